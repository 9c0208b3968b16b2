"""From groups to a report. Use `heteroanova.analyze`; the modules here are private."""

"""Files in. Use `heteroanova.read_groups`; the modules here are private."""

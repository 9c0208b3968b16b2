"""The tests. Use them through the names that `heteroanova` exports; the modules here are private."""

"""Designs, the engine and power. Use them through the names that `heteroanova` exports."""

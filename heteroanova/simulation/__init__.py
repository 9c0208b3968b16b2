"""Designs, the engine that simulates them, and power."""

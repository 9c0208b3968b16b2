"""Validated data, with typed notes on how they were read: the one form that every test takes."""

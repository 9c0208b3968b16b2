"""`Groups` in, frozen results out: the tests and fits that users call on their own data."""

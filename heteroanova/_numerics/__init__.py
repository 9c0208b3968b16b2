"""How things are computed quickly: batches of data sets, censored likelihoods and special functions.

The tests themselves are in `methods`. Nothing here knows of `Groups`, labels or results.
"""

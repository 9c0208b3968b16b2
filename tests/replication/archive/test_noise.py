"""A rerun with few runs states rough errors, which must raise no false alarm."""

import pandas as pd

from heteroanova.replication.archive._noise import compare_tables


def table(**row):
    return pd.DataFrame([row]).astype(str)


def test_an_adjusted_power_is_tested_only_with_enough_runs():
    was = table(runs=10_000, adjusted=0.17, adjusted_error=0.006)
    assert compare_tables(was, table(runs=100, adjusted=0.01, adjusted_error=0.01), True)[0] == "noise"
    assert compare_tables(was, table(runs=5000, adjusted=0.01, adjusted_error=0.002), True)[0] == "changed"


def test_an_error_of_zero_from_few_runs_is_not_believed():
    was, now = table(size=0.05, size_error=0.0015), table(size=0.0, size_error=0.0)
    assert [compare_tables(was, now, True, fewer)[0] for fewer in (1000, 1)] == ["noise", "changed"]


def test_a_rate_is_still_tested_with_few_runs():
    was = table(runs=10_000, rate=0.05, mc_error=0.002)
    assert compare_tables(was, table(runs=100, rate=0.3, mc_error=0.046), True)[0] == "changed"

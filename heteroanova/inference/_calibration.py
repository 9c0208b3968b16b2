"""What a procedure for pairs returns, and the estimates that it works on."""

from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from ..errors import InputError
from ..groups._notes import Caution, Note
from ..methods._classical import satterthwaite_df


class Pairs(NamedTuple):
    """The positions of the two groups in each pair."""

    first: Array
    second: Array

    @property
    def size(self) -> int:
        return self.first.size

    def welch_df(self, variance: Array, df: Array) -> Array:
        """Each pair's degrees of freedom, from each group's variance of the mean and its own."""
        parts = np.column_stack([variance[self.first], variance[self.second]])
        return satterthwaite_df(parts, np.column_stack([df[self.first], df[self.second]]))


class Calibration(NamedTuple):
    """Each group's mean and its variance, in units of `unit_of`; and how far apart a pair must be."""

    title: str
    mean: Array
    variance: Array
    critical_value: float | Array
    pvalue: Array
    mc_error: Array
    draws: Array | None = None
    notes: tuple[Note, ...] = ()
    limits: tuple[Array, Array] | None = None  # of each difference, where the interval is not symmetric
    is_bound: Array | None = None  # whether each p-value is at the floor of its resamples
    open_at_zero: Array | None = None  # whether a limit of zero is outside its interval


def critical_draw(draws: Array, alpha: float) -> float:
    """The draw above which a statistic's Monte Carlo p-value is at most `alpha`."""
    rank = int(alpha * (draws.size + 1) + 1e-9)
    if rank < 1:
        raise InputError(f"This confidence level needs n_resamples of at least {np.ceil(1 / alpha):.0f}.")
    return float(np.sort(draws)[-rank])


def at_floor(pvalue: float | Array, draws: Array) -> Array:
    """Whether no draw reached the statistic, so that more draws could give any smaller p-value."""
    return np.asarray(pvalue * (draws.size + 1) < 1.5)


def undefined_notes(draws: Array) -> tuple[Note, ...]:
    """A note on the resamples that gave no statistic, if there are any."""
    failures = int(np.isnan(draws).sum())
    if not failures:
        return ()
    left = draws.size - failures
    note = Note(f"The statistic was undefined on {failures:,} of the resamples; {left:,} remain.")
    return (note, *filter(None, [few_resamples_caution(left, failures)]))


def few_resamples_caution(defined: int, failures: int) -> Caution | None:
    if failures <= defined:
        return None
    return Caution(
        "most resamples have no statistic, so the p-value rests on an unusual few and may be far off. "
        "The groups have too few failures or different values for this test; add data."
    )

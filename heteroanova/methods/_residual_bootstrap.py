"""A test of equal means for skewed data, calibrated by resampling standardised residuals.

Arrays here have groups along the first axis. The three constants were chosen on the grid of the
`which_test` notebook, which confirms them on other designs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..checks import Array
from ._batch import Options, Outcome, Resampler, Samples

_BORROWED = 10  # a group of n values takes the share n / (n + this) of its shape from itself
_CLEAR_SKEWNESS = 0.25  # from which the correction for skew has its full strength
_DEVIATION = 16  # the squared t of a clear difference, by which the resamples' variances are widened

FEWEST_TO_RESAMPLE = 3  # values in a group; the residuals of two are always -1 and 1
FEWEST_UNTIED = 5  # values that must differ, in a group with so many tied at its lowest or highest

_LOST_DF = 1.5  # a group weighs n less this, which makes its term nearly chi-square on normal data
_STEPS = 3  # towards the common mean; more change no size
_NO_VARIANCE = 1e-10  # of residuals whose variance is 1
_SAME_RESIDUAL = 1e-7
_PAIR_VALUES = 2**15  # numbers in a temporary array that should stay in the processor's cache


class Moments(NamedTuple):
    """What the statistic needs of each group. The variance has divisor n, and is NaN if it is 0."""

    n: Array
    mean: Array
    var: Array
    lean: Array  # the direction of skew: -1 for clearly left, 1 for clearly right

    def groups(self, index: Array) -> "Moments":
        return Moments(*(field[index] for field in self))

    def pairs(self, first: Array, second: Array) -> "Moments":
        """Each pair as a data set of two groups, along a new second axis."""
        return self.groups(np.array([first, second]))


def skew_ratio(groups: Moments) -> Array:
    """The normal likelihood ratio for equal means, with each variance corrected for skew.

    Under right skew, a sample whose mean is too low also has too small a variance. So a group below
    the common mean has its variance raised, and one above has it lowered, by up to a factor of e.
    """
    n, mean, var, lean = groups
    weight = n - _LOST_DF
    precision = weight / var
    for _ in range(_STEPS):
        gap = mean - (precision * mean).sum(axis=0) / precision.sum(axis=0)
        square = gap * gap
        corrected = var * np.exp(-lean * gap / np.sqrt(var + square))
        precision = weight / (corrected + square)
    return (weight * np.log1p(square / corrected)).sum(axis=0)


def largest_pair(first: Array, second: Array) -> Callable[[Moments], Array]:
    """The statistic for simultaneous comparisons: the largest `skew_ratio` among these pairs."""

    def statistic(groups: Moments) -> Array:
        step = max(1, _PAIR_VALUES // groups.mean[0].size)
        parts = (slice(start, start + step) for start in range(0, first.size, step))
        return np.max([skew_ratio(groups.pairs(first[at], second[at])).max(axis=0) for at in parts], axis=0)

    return statistic


def moments_of(data: Samples) -> Moments:
    n, mean, var = _summaries(data)
    skewness = np.array([(r * r * r).mean(axis=1) for r in _residuals(data)])
    return Moments(n, mean, var, _lean(n, skewness))


def is_mostly_tied(values: Array) -> Array:
    """For each row, whether a few values carry the whole mean, so that resamples cannot show its error."""
    ends = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
    others = np.min([(values != end).sum(axis=1) for end in ends], axis=0)
    # A few ties in a very small group come from rounding, and do no harm.
    return (others < FEWEST_UNTIED) & (values.shape[1] - others >= FEWEST_UNTIED)


def has_few_residuals(data: Samples) -> Array:
    """For each data set, whether ties leave a group of three so few resamples that they have no tail."""
    if data.n.min() > FEWEST_TO_RESAMPLE or data.n.size < 2:
        return np.zeros(len(data.values[0]), bool)
    pool = np.sort(np.hstack(_residuals(data)), axis=1)
    return 1 + (np.diff(pool, axis=1) > _SAME_RESIDUAL).sum(axis=1) < 2 * FEWEST_TO_RESAMPLE


def residual_test(data: Samples, options: Options) -> Outcome:
    refused = np.any([has_few_residuals(data), *map(is_mostly_tied, data.values)], axis=0)
    return Outcome(np.where(refused, np.nan, skew_ratio(moments_of(data))))


def residual_resampler(
    data: Samples, options: Options, statistic: Callable[[Moments], Array] = skew_ratio
) -> Resampler:
    """Draw each value from its own group's residuals or from all groups', and restore the group's spread."""
    n, _, var = _summaries(data)
    # Where a test rejects, a group with little weight has strayed far, and the null fit widens it most.
    weight_share = n / var / (n / var).sum(axis=0)
    widened = var * (1 + _DEVIATION * (1 - weight_share) / n)

    # Sorted, so that the order of a file's rows has no effect. Then shuffled, each data set in its own
    # way, so that data sets which share their random numbers still get unrelated resamples.
    shuffle = np.random.default_rng(0)
    pool = np.hstack([shuffle.permuted(np.sort(r, axis=1), axis=1) for r in _residuals(data)]).T
    powers = np.stack([pool, pool * pool, pool * pool * pool], axis=1)

    sizes, total = data.n, len(pool)
    own_size, own_start = np.repeat(sizes, sizes), np.repeat(np.cumsum(sizes) - sizes, sizes)
    own_share = _own_share(own_size)

    def positions(rng: np.random.Generator, count: int) -> Array:
        """One uniform number chooses both the source and the place in it."""
        u = rng.random((count, total))
        own = own_start + u * (own_size / own_share)
        borrowed = (u - own_share) * (total / (1 - own_share))
        return np.where(u < own_share, own, borrowed).astype(np.int32).clip(max=total - 1)

    def resampled(rows: Array, picks: Array) -> Array:
        # A sparse matrix with a row for each resample and group averages all data sets' powers at once.
        ends = np.append(0, np.cumsum(np.tile(sizes, len(picks))))
        averaging = sparse.csr_array(
            (np.tile(1 / own_size, len(picks)), picks.ravel(), ends), shape=(ends.size - 1, total)
        )
        averages = averaging @ powers[:, :, rows].reshape(total, -1)
        by_power = averages.reshape(len(picks), sizes.size, 3, rows.size).transpose(2, 1, 0, 3)
        mean, second, third = np.ascontiguousarray(by_power)
        spread = second - mean * mean
        spread[spread < _NO_VARIANCE] = np.nan
        skewness = (third - mean * (3 * spread + mean * mean)) / (spread * np.sqrt(spread))
        size, scale = n[:, None], widened[:, None, rows]
        return statistic(Moments(size, mean * np.sqrt(scale), spread * scale, _lean(size, skewness))).T

    return Resampler(positions, resampled, shared=True)


def _summaries(data: Samples) -> tuple[Array, Array, Array]:
    n, mean, var = data.summaries()
    var = np.where(var > 0, var * (n - 1) / n, np.nan)
    return n[:, None], mean.T, var.T


def _residuals(data: Samples) -> list[Array]:
    """Each group's, with mean 0 and variance 1 in every data set."""
    standardised = []
    for values in data.values:
        residual = values - values[:, :1]  # loses nothing to a large offset
        residual -= residual.mean(axis=1, keepdims=True)
        standardised.append(residual / np.sqrt((residual * residual).mean(axis=1, keepdims=True)))
    return standardised


def _own_share(n: Array) -> Array:
    return n / (n + _BORROWED)


def _lean(n: Array, skewness: Array) -> Array:
    weight, own = n - _LOST_DF, _own_share(n)
    common = (weight * skewness).sum(axis=0) / weight.sum()
    return ((own * skewness + (1 - own) * common) / _CLEAR_SKEWNESS).clip(-1, 1)

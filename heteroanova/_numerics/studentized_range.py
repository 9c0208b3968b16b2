"""The studentized range and maximum modulus, for thousands of degrees of freedom at once.

SciPy integrates each value on its own, which takes many minutes for the pairs of 100 groups.
"""

import numpy as np
from scipy import special

from .._common.checks import Array

_LARGEST_RANGE = 60
_RANGES = np.linspace(0, _LARGEST_RANGE, 3001)
_AROUND_THE_LARGEST = np.linspace(-10, 10, 401)  # nodes for the largest value, about half the range
_NEGLIGIBLE_LOG = -40  # below this log probability, "any of k" is k times "one"
_SD_STEPS = 500  # of the integral over the estimated standard deviation
_SD_WIDTHS, _SMALL_DF_ALLOWANCE = 9, 25  # how far that integral reaches
_VALUES_AT_ONCE = 1000


def studentized_range(groups: int) -> "Studentized":
    # P(range > w) for standard normals, as an integral over the largest of them.
    z = _RANGES[:, None] / 2 + _AROUND_THE_LARGEST
    log_below = special.log_ndtr(z)
    log_any_far = _log_any(special.log_ndtr(z - _RANGES[:, None]) - log_below, groups - 1)  # by w or more
    log_tail = special.logsumexp((groups - 1) * log_below - z**2 / 2 + log_any_far, axis=1)
    return Studentized(log_tail - log_tail[0], groups * (groups - 1) // 2)


def maximum_modulus(comparisons: int) -> "Studentized":
    """Times the root of 2, as the range is: the largest of so many independent differences."""
    return Studentized(
        _log_any(np.log(2) + special.log_ndtr(-_RANGES / np.sqrt(2)), comparisons), comparisons
    )


def _log_any(log_one: Array, count: int) -> Array:
    """The log of the chance that any of `count` independent events happens."""
    with np.errstate(divide="ignore"):
        log_any = np.log(-np.expm1(count * np.log1p(-np.exp(np.minimum(log_one, -1e-300)))))
    return np.where(log_one < _NEGLIGIBLE_LOG, log_one + np.log(count), log_any)


class Studentized:
    """The largest of so many differences of standard normals, over an estimated standard deviation."""

    def __init__(self, log_tail: Array, differences: int) -> None:
        from scipy.interpolate import CubicSpline

        self._log_range_tail, self._differences = CubicSpline(_RANGES, log_tail), differences

    def sf(self, q: Array, df: Array) -> Array:
        parts = zip(*(np.split(x[:, None], range(_VALUES_AT_ONCE, q.size, _VALUES_AT_ONCE)) for x in (q, df)))
        return np.concatenate([self._sf(*part) for part in parts])

    def _sf(self, q: Array, df: Array) -> Array:
        # Average over the log of the estimated standard deviation, from below the integrand's peak.
        width = 1 / np.sqrt(2 * df)
        low = -np.log1p(q**2 / (2 * df)) / 2 - _SD_WIDTHS * width - _SMALL_DF_ALLOWANCE / df
        high = np.minimum(_SD_WIDTHS * width, np.log(_LARGEST_RANGE / np.maximum(q, 1e-300)))
        step = np.maximum(high - low, 0) / _SD_STEPS
        x = low + step * np.arange(_SD_STEPS + 1)
        half = df / 2
        log_density = np.log(2) + half * (np.log(half) - 1) - special.gammaln(half)
        log_density = log_density + half * (2 * x - np.expm1(2 * x))
        log_tail = self._log_range_tail(np.minimum(q * np.exp(x), _LARGEST_RANGE))
        return np.minimum((np.exp(log_density + log_tail) * step).sum(axis=1), 1)

    def isf(self, alpha: float, df: Array) -> Array:
        from scipy.optimize.elementwise import find_root  # slow to import

        # The quantile lies between those of one comparison and of Bonferroni's bound.
        low, high = (-np.sqrt(2) * special.stdtrit(df, alpha / 2 / m) for m in (1, self._differences))
        bracket = 0.99 * low, 1.01 * high

        def excess(q: Array, df: Array) -> Array:
            return np.log(self.sf(q, df) / alpha)

        return find_root(excess, bracket, args=(df,), tolerances={"xrtol": 1e-12}).x

"""The studentized range for thousands of degrees of freedom at once.

SciPy integrates each value on its own, which takes many minutes for the pairs of 100 groups.
"""

import numpy as np
from scipy import special

from .._common.checks import Array

_LARGEST_RANGE, _RANGE_KNOTS = 60, 3001
_AROUND_THE_LARGEST = np.linspace(-10, 10, 401)  # nodes for the largest value, about half the range
_NEGLIGIBLE_LOG = -40  # below this log probability, "any of k" is k times "one"
_SD_STEPS = 500  # of the integral over the estimated standard deviation
_SD_WIDTHS, _SMALL_DF_ALLOWANCE = 9, 25  # how far that integral reaches
_VALUES_AT_ONCE = 1000


class StudentizedRange:
    def __init__(self, groups: int) -> None:
        from scipy.interpolate import CubicSpline

        # P(range > w) for standard normals, as an integral over the largest of them.
        w = np.linspace(0, _LARGEST_RANGE, _RANGE_KNOTS)[:, None]
        z = w / 2 + _AROUND_THE_LARGEST
        log_below = special.log_ndtr(z)
        log_far = np.minimum(special.log_ndtr(z - w) - log_below, -1e-300)  # one other value is w below
        with np.errstate(divide="ignore"):
            any_far = np.log(-np.expm1((groups - 1) * np.log1p(-np.exp(log_far))))
        any_far = np.where(log_far < _NEGLIGIBLE_LOG, log_far + np.log(groups - 1), any_far)
        log_tail = special.logsumexp((groups - 1) * log_below - z**2 / 2 + any_far, axis=1)
        self._log_range_tail = CubicSpline(w[:, 0], log_tail - log_tail[0])
        self._groups = groups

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
        pairs = self._groups * (self._groups - 1) / 2
        low, high = (-np.sqrt(2) * special.stdtrit(df, alpha / 2 / m) for m in (1, pairs))
        bracket = 0.99 * low, 1.01 * high

        def excess(q: Array, df: Array) -> Array:
            return np.log(self.sf(q, df) / alpha)

        return find_root(excess, bracket, args=(df,), tolerances={"xrtol": 1e-12}).x

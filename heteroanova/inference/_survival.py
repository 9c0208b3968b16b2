"""The Kaplan-Meier table of a user's sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.checks import Array, one_of
from .._common.tables import Shown
from .._numerics.batch import RANGES
from ..errors import UndefinedError
from ..groups._runouts import clean_sample
from ..methods._kaplan_meier import km_curve, km_mean_and_variance
from ._batches import with_ties_restored

_ROUNDING = 1e-10  # of a product of many steps


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(Shown):
    """A survival table, with one entry for each distinct time, and the mean under it.

    Attributes
    ----------
    mean, mean_variance : float
        The restricted mean, and the variance of that mean without a small-sample factor. Both are NaN for a
        sample with only run-outs.
    upto : str
        Whether the mean ends at the last failure or at the last observation.
    time, at_risk, failures, runouts, survival : ndarray
        Each distinct time, the counts there, and the share that is estimated to outlast it.
    dropped : int
        Missing values that were dropped.
    """

    mean: float
    mean_variance: float
    upto: str
    time: Array
    at_risk: Array
    failures: Array
    runouts: Array
    survival: Array
    dropped: int

    _COLUMNS = ("time", "at_risk", "failures", "runouts", "survival")

    @property
    def median(self) -> float:
        """Where the curve falls to a half, or the middle of a step at a half. NaN if it stays above."""
        steps = self.failures > 0
        time, survival = self.time[steps], self.survival[steps]
        reached = np.flatnonzero(survival <= 0.5 + _ROUNDING)
        if not reached.size:
            return np.nan
        first = reached[0]
        if survival[first] < 0.5 - _ROUNDING or reached.size == 1:
            return float(time[first])
        return float(time[first] / 2 + time[first + 1] / 2)

    @property
    def end(self) -> float:
        """The time at which the area under the curve ends. NaN for a sample with only run-outs."""
        if not self.failures.any():
            return np.nan
        return float(self.time[self.failures > 0][-1] if self.upto == "last_failure" else self.time[-1])

    @property
    def corrected_mean_variance(self) -> float:
        """`mean_variance` times m / (m - 1), for m failures."""
        if (m := int(self.failures.sum())) < 2:
            found = "one failure" if m else "only run-outs"
            raise UndefinedError(f"The sample has {found}; the corrected variance needs two.")
        return self.mean_variance * m / (m - 1)

    def _heading(self) -> str:
        if not self.failures.any():
            return f"Kaplan-Meier curve of only run-outs: no failure up to {self.time[-1]:.6g}, so no mean"
        median = "not reached" if np.isnan(self.median) else f"{self.median:.6g}"
        return (
            f"Kaplan-Meier mean {self.mean:.6g} (to the {self.upto.replace('_', ' ')}, {self.end:.6g}), "
            f"variance of the mean {self.mean_variance:.4g}, median {median}"
        )

    def _footnotes(self) -> list[str]:
        return [f"Missing values dropped: {self.dropped}."] if self.dropped else []


def kaplan_meier(times: Any, censored: Any = None, *, upto: str = "last_failure") -> KaplanMeier:
    """Estimate the survival curve of one sample, its mean and its median.

    Assumes that censoring is independent of life. When the longest time is a run-out the curve
    does not reach zero, and the mean is a restricted mean: it understates the true one.

    Parameters
    ----------
    times : sequence of float
        Negative values, such as logs, are allowed.
    censored : sequence of bool, optional
        True for a run-out. In a tie, failures come first.
    upto : {"last_failure", "last_observation"}
        Where the area under the curve ends. The default is Li's equation 4.15;
        `"last_observation"` covers the whole range, and is less biased.

    Returns
    -------
    KaplanMeier
        The survival table, with the mean, its variance and the median.

    Notes
    -----
    If d_j of the r_j specimens at risk fail at time t_j, and A_j is the area under S to the right of t_j::

        S(t) = product over t_j <= t of (1 - d_j / r_j)
        mean = the first time + the area under S from there to the end
        mean_variance = sum A_j^2 d_j / (r_j (r_j - d_j))

    References
    ----------
    - Kaplan, E. L. and Meier, P. (1958). Nonparametric estimation from incomplete observations. Journal of
      the American Statistical Association 53, 457-481.
    - Li, L. (2007). Monte Carlo methods for modified ANOVA. Master's thesis, TU Kaiserslautern and TU
      Eindhoven. Equations 4.13 to 4.17.

    Examples
    --------
    >>> km = kaplan_meier([3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10, 12, 15], [0, 1, 1, 0, 0, 1, 0, 1, 0, 0])
    >>> round(km.mean, 4), round(km.mean_variance, 4), km.median
    (10.0875, 1.9429, 10.0)
    """
    one_of(upto, RANGES, "upto")
    values, flags, missing = clean_sample(times, censored, "The sample")
    curve = km_curve(with_ties_restored(values)[None], flags[None])
    mean, variance = km_mean_and_variance(curve, upto)
    time, first, counts = np.unique(curve.times[0], return_index=True, return_counts=True)
    failures = np.add.reduceat(curve.failed[0].astype(int), first)
    return KaplanMeier(
        mean=float(mean[0]),
        mean_variance=float(variance[0]) if failures.any() else np.nan,
        upto=upto,
        time=time,
        at_risk=values.size - first,
        failures=failures,
        runouts=counts - failures,
        survival=curve.survival[0, first + counts - 1],
        dropped=missing,
    )

"""The Kaplan-Meier estimate and its mean."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import Array, one_of
from ..errors import UndefinedError
from ..groups import clean_sample
from ..results import Shown
from ._batch import RANGES, Samples, Summaries


class _Curve(NamedTuple):
    times: Array
    failed: Array
    survival: Array  # just after each observation


def _curve(values: Array, censored: Array) -> _Curve:
    """One step for each observation. Tied steps multiply up to the usual grouped estimate."""
    times, n = np.sort(values, axis=1), values.shape[1]
    failed = np.arange(n) < n - np.count_nonzero(censored, axis=1)[:, None]
    # Run-outs come last when a test stops at one time. Otherwise sort, with failures first in a tie.
    last_failure = np.take_along_axis(times, failed.sum(axis=1, keepdims=True) - 1, axis=1)
    if (censored & (values < last_failure)).any() or (~censored & (values > last_failure)).any():
        failed = ~np.take_along_axis(censored, np.lexsort((censored, values), axis=1), axis=1)
    return _Curve(times, failed, np.cumprod(1 - failed / np.arange(n, 0, -1), axis=1))


def _mean_and_variance(curve: _Curve, upto: str) -> tuple[Array, Array]:
    """The mean and the uncorrected variance of that mean; NaN without a failure."""
    times, failed, survival = curve
    widths = np.diff(times, axis=1)
    if upto == "last_failure":
        widths *= np.logical_or.accumulate(failed[:, :0:-1], axis=1)[:, ::-1]
    areas = survival[:, :-1] * widths
    area_to_right = np.cumsum(areas[:, ::-1], axis=1)[:, ::-1]
    at_risk = np.arange(times.shape[1], 1.0, -1)
    variance = (area_to_right**2 * failed[:, :-1]) @ (1 / (at_risk * (at_risk - 1)))
    return np.where(failed.any(axis=1), times[:, 0] + areas.sum(axis=1), np.nan), variance


def km_summaries(data: Samples, upto: str) -> Summaries:
    """Kaplan-Meier means, with variances that equal the sample variances when nothing is censored."""
    means, variances = [], []
    for values, censored in zip(data.values, data.censored):
        curve = _curve(values - data.values[0][:, :1], censored)
        mean, variance = _mean_and_variance(curve, upto)
        failures = curve.failed.sum(axis=1)
        means.append(mean)
        variances.append(variance * values.shape[1] * failures / np.maximum(failures - 1, 1))
    var = np.array(variances).T
    # One failure gives a variance of 0. A trace instead gives Welch's test its limit.
    return Summaries(data.n.astype(float), np.array(means).T, np.maximum(var, 1e-16 * var.max(1)[:, None]))


def censoring_limits(data: Samples) -> list[Array]:
    """When each specimen's test would have stopped: the pattern that a bootstrap imitates.

    A group's limits are evenly spaced quantiles of its reverse Kaplan-Meier curve. A group without
    run-outs borrows the first run-out time of any group that lies beyond all its failures.
    """
    stops = np.where(np.hstack(data.censored), np.hstack(data.values), np.inf)
    limits = []
    for values, censored in zip(data.values, data.censored):
        times, failed, _ = _curve(values, censored)
        count, n = values.shape
        stopped = 1 - np.cumprod(1 - ~failed / np.arange(n, 0, -1), axis=1)
        row = np.arange(count)[:, None]  # offsets let one search serve all rows
        index = np.searchsorted((stopped + 2 * row).ravel(), (np.arange(n) + 0.5) / n + 2 * row) - n * row
        limit = np.take_along_axis(np.hstack([times, np.full((count, 1), np.inf)]), index, axis=1)
        bare = ~censored.any(axis=1)
        limit[bare] = np.where(stops[bare] >= times[bare, -1:], stops[bare], np.inf).min(axis=1)[:, None]
        limits.append(limit)
    return limits


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(Shown):
    """A survival table, with one entry for each distinct time, and the mean under it.

    Attributes
    ----------
    mean, mean_variance : float
        The mean restricted to `upto`, and the variance of that mean without a small-sample factor.
    time, at_risk, failures, runouts, survival : ndarray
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

    @property
    def corrected_mean_variance(self) -> float:
        """`mean_variance` times m / (m - 1), for m failures."""
        if (m := int(self.failures.sum())) < 2:
            raise UndefinedError("The sample has one failure; the corrected variance needs two.")
        return self.mean_variance * m / (m - 1)

    def to_frame(self) -> pd.DataFrame:
        """The survival table."""
        names = ("time", "at_risk", "failures", "runouts", "survival")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def _heading(self) -> str:
        end = self.upto.replace("_", " ")
        return (
            f"Kaplan-Meier mean {self.mean:.6g} (to the {end}), variance of the mean {self.mean_variance:.4g}"
        )

    def _footnotes(self) -> list[str]:
        return [f"Missing values dropped: {self.dropped}."] if self.dropped else []


def kaplan_meier(times: Any, censored: Any = None, *, upto: str = "last_failure") -> KaplanMeier:
    """Estimate the survival curve of one sample, and its mean.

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

    Examples
    --------
    >>> km = kaplan_meier([3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10, 12, 15], [0, 1, 1, 0, 0, 1, 0, 1, 0, 0])
    >>> round(km.mean, 4), round(km.mean_variance, 4)
    (10.0875, 1.9429)
    """
    one_of(upto, RANGES, "upto")
    values, flags, dropped = clean_sample(times, censored, "The sample")
    if flags.all():
        raise UndefinedError("The sample has only run-outs, so its mean has no estimate.")
    curve = _curve(values[None], flags[None])
    mean, variance = _mean_and_variance(curve, upto)
    time, first, counts = np.unique(curve.times[0], return_index=True, return_counts=True)
    failures = np.add.reduceat(curve.failed[0].astype(int), first)
    table = time, values.size - first, failures, counts - failures, curve.survival[0, first + counts - 1]
    return KaplanMeier(float(mean[0]), float(variance[0]), upto, *table, dropped)

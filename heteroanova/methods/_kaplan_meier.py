"""The Kaplan-Meier estimate and its mean."""

from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Samples, Summaries

_TRACE = 1e-16  # of the largest variance, in place of a variance of 0


class Curve(NamedTuple):
    times: Array
    failed: Array
    survival: Array  # just after each observation


def km_curve(values: Array, censored: Array) -> Curve:
    """One step for each observation. Tied steps multiply up to the usual grouped estimate."""
    times, n = np.sort(values, axis=1), values.shape[1]
    failed = np.arange(n) < n - np.count_nonzero(censored, axis=1)[:, None]
    # Run-outs come last when a test stops at one time. Otherwise sort, with failures first in a tie.
    last_failure = np.take_along_axis(times, failed.sum(axis=1, keepdims=True) - 1, axis=1)
    if (censored & (values < last_failure)).any() or (~censored & (values > last_failure)).any():
        failed = ~np.take_along_axis(censored, np.argsort(values, axis=1), axis=1)
        misplaced = ((times[:, 1:] == times[:, :-1]) & failed[:, 1:] & ~failed[:, :-1]).any(axis=1)
        flags = censored[misplaced]  # a sort by two keys is twice as slow
        failed[misplaced] = ~np.take_along_axis(flags, np.lexsort((flags, values[misplaced]), axis=1), axis=1)
    return Curve(times, failed, np.cumprod(1 - failed / np.arange(n, 0, -1), axis=1))


def km_mean_and_variance(curve: Curve, upto: str) -> tuple[Array, Array]:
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


def _with_runouts_last(values: Array, censored: Array, end: Array) -> tuple[Array, Array]:
    """The same without sorting. If no failure follows a run-out, each run-out acts as a failure at `end`."""
    n, end = values.shape[1], np.nan_to_num(end, neginf=0)
    before_end = values - end
    before_end *= ~censored
    mean = before_end.sum(axis=1) / n
    return end[:, 0] + mean, (np.einsum("ij,ij->i", before_end, before_end) / n - mean * mean) / n


def km_summaries(data: Samples, upto: str) -> Summaries:
    """Kaplan-Meier means, with variances that equal the sample variances when nothing is censored."""
    means, variances = [], []
    for values, censored in zip(data.values, data.censored):
        # Sums over a group are fastest with data sets side by side in memory.
        values, censored = np.subtract(values, data.values[0][:, :1], order="F"), np.asfortranarray(censored)
        last_failure = np.where(censored, -np.inf, values).max(axis=1, keepdims=True)
        if (censored & (values < last_failure)).any():
            mean, variance = km_mean_and_variance(km_curve(values, censored), upto)
        else:
            end = last_failure if upto == "last_failure" else values.max(axis=1, keepdims=True)
            mean, variance = _with_runouts_last(values, censored, end)
        failures = values.shape[1] - censored.sum(axis=1, dtype=np.int32)
        mean[failures == 0] = np.nan
        means.append(mean)
        variances.append(variance * values.shape[1] * failures / np.maximum(failures - 1, 1))
    var = np.array(variances).T
    # One failure gives a variance of 0. A trace instead gives Welch's test its limit.
    return Summaries(data.n.astype(float), np.array(means).T, np.maximum(var, _TRACE * var.max(1)[:, None]))


def _counts_below(rows: Array, levels: Array) -> Array:
    """How many of each row's values are below each rising level. No row affects another's rounding."""
    width = levels.size + 1
    first_above = np.searchsorted(levels, rows, side="right") + width * np.arange(len(rows))[:, None]
    counts = np.bincount(first_above.ravel(), minlength=len(rows) * width).reshape(-1, width)
    return np.cumsum(counts[:, :-1], axis=1)


def censoring_limits(data: Samples) -> list[Array]:
    """When each specimen's test would have stopped: the pattern that a bootstrap imitates.

    A group's limits are evenly spaced quantiles of its reverse Kaplan-Meier curve. A group without
    run-outs borrows the first run-out time of any group that lies beyond all its failures.
    """
    stops = np.where(np.hstack(data.censored), np.hstack(data.values), np.inf)
    limits = []
    for values, censored in zip(data.values, data.censored):
        times, failed, _ = km_curve(values, censored)
        count, n = values.shape
        stopped = 1 - np.cumprod(1 - ~failed / np.arange(n, 0, -1), axis=1)
        index = _counts_below(stopped, (np.arange(n) + 0.5) / n)
        limit = np.take_along_axis(np.hstack([times, np.full((count, 1), np.inf)]), index, axis=1)
        bare = ~censored.any(axis=1)
        limit[bare] = np.where(stops[bare] >= times[bare, -1:], stops[bare], np.inf).min(axis=1)[:, None]
        limits.append(limit)
    return limits

"""The maximum likelihood fit of normal groups with one mean, and a variance for each."""

import numpy as np

from .._common.checks import Array
from .batch import Summaries
from .newton import newton_in_bracket

_GRID = np.linspace(-1, 1, 7)  # where peaks are looked for, in standard deviations about each group's mean
_TOLERANCE = 1e-12  # on a step, in the smallest standard deviation


def variances_about(data: Summaries, centre: Array) -> Array:
    """The maximum likelihood variances, given a common mean: (n - 1) s^2 / n + (mean - centre)^2."""
    return data.var * (data.n - 1) / data.n + (data.mean - centre[:, None]) ** 2


def restricted_variances(data: Summaries) -> Array:
    """The variances that maximise the likelihood under equal means."""
    return variances_about(data, common_mean(data))


def profile_deviance(data: Summaries, centre: Array) -> Array:
    return np.log(variances_about(data, centre)) @ data.n


def common_mean(data: Summaries) -> Array:
    """The global maximum of the profile likelihood, which can have one peak for each group."""
    n, mean, spread = data.n, data.mean, data.var * (data.n - 1) / data.n

    # The profile is concave only within one standard deviation of some group's mean, so every peak
    # lies there. A grid over those stretches brackets each peak.
    grid = mean[:, :, None] + np.sqrt(spread)[:, :, None] * _GRID
    grid = np.sort(grid.reshape(len(mean), _GRID.size * n.size), axis=1)
    slope = np.zeros(grid.shape)
    for size, own, squares in zip(n, mean.T[:, :, None], spread.T[:, :, None]):
        gap = own - grid
        slope += size * gap / (squares + gap * gap)
    rising = slope > 0
    rising[:, 0], rising[:, -1] = True, False
    rows, left = np.nonzero(rising[:, :-1] & ~rising[:, 1:])
    peaks = _peaks(n, mean.T[:, rows], spread.T[:, rows], grid[rows, left], grid[rows, left + 1])
    order = np.lexsort((profile_deviance(data.rows(rows), peaks), rows))
    highest = np.unique(rows[order], return_index=True)[1]  # the first of each data set's peaks
    return peaks[order[highest]]


def _peaks(n: Array, mean: Array, spread: Array, low: Array, high: Array) -> Array:
    """Where the slope of the profile is zero, in each bracket."""

    def step_at(centre: Array, index: Array) -> tuple[Array, Array]:
        own, gap = spread.take(index, axis=1), mean.take(index, axis=1) - centre
        precision = 1 / (own + gap * gap)
        slope, curvature = n @ (gap * precision), n @ (precision * (2 * own * precision - 1))
        return slope > 0, slope / np.where(curvature > 0, curvature, np.nan)

    tolerance = _TOLERANCE * np.sqrt(spread.min(axis=0))
    return newton_in_bracket(step_at, (low + high) / 2, low, high, atol=tolerance)[0]

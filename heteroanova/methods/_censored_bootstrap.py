"""Censored resamples from the fit with equal means."""

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options, Samples
from .._numerics.likelihood import fits_of
from .._numerics.quick_ratios import QuickRatios
from ._kaplan_meier import km_curve


class NullModel:
    """Each data set's fit with equal means and its pattern of censoring, as a source of resamples."""

    def __init__(self, data: Samples, options: Options) -> None:
        fits = fits_of(data, options)
        self._data, self.model, self.fit = data, fits.model, fits.null
        self.observed = 2 * (fits.full.loglik - fits.null.loglik)
        # A group of run-outs that this fit leaves with no spread never fails.
        self.never_fails = self.model.unfailed & (self.fit.centre >= self.model.longest)
        self.never_fails &= not options.equal_var
        self.limits = censoring_limits(data)
        if all((limit == limit[:, :1]).all() for limit in self.limits):
            self.limits = [limit[:, :1] for limit in self.limits]

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        return self.model.family.noise(rng, (count, self.model.size))

    def draw(self, rows: Array, noise: Array) -> Samples:
        """One resample for each row of `noise`, of the data set that `rows` names for it."""
        fit = self.fit._replace(centre=np.where(self.never_fails, np.inf, self.fit.centre))
        # Sums over a group are fastest with resamples side by side in memory.
        lives = self.model.lives(fit, rows, self._data.split(np.asfortranarray(noise)))
        return Samples.stopped(lives, [limit.T.take(rows, axis=1).T for limit in self.limits])

    def quick_ratios(self) -> QuickRatios:
        return QuickRatios(self.model, self.fit, self.never_fails, self.limits, self._data.n)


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


def _counts_below(rows: Array, levels: Array) -> Array:
    """How many of each row's values are below each rising level. No row affects another's rounding."""
    width = levels.size + 1
    first_above = np.searchsorted(levels, rows, side="right") + width * np.arange(len(rows))[:, None]
    counts = np.bincount(first_above.ravel(), minlength=len(rows) * width).reshape(-1, width)
    return np.cumsum(counts[:, :-1], axis=1)

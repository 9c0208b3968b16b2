"""Censored resamples from the fit with equal means."""

import math

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options, Samples
from .._numerics.likelihood import Fits
from ._kaplan_meier import km_curve

_TAIL = 0.8  # the quantile at which a fit's tail begins
_EARLIER = 1e6  # times, than the shortest life


class NullModel:
    """Each data set's fit with equal means and its pattern of censoring, as a source of resamples."""

    def __init__(self, data: Samples, options: Options) -> None:
        fits = Fits(without_spreadless(data, options), options)
        self._data, self.observed = data, 2 * (fits.full.loglik - fits.null.loglik)
        # A single specimen counts only if it runs out, so it would pull the common mean up. Resamples come
        # from the fit to the other groups. Every single specimen is drawn again, with their widest spread.
        left_out = (_spreadless(data) | (data.n == 1)[:, None]) & (not options.equal_var)
        if (data.n == 1).any():
            fits = Fits(_without(data, left_out, options), options)
        self.model, self.fit = fits.model, fits.null
        # A group of run-outs that this fit leaves with no spread never fails.
        self.never_fails = self.model.unfailed & (self.fit.centre >= self.model.longest)
        self.never_fails &= ~left_out & (not options.equal_var)
        self.limits = [self.model.on_own_scale(limit.T).T for limit in censoring_limits(data)]
        if all((limit == limit[:, :1]).all() for limit in self.limits):
            self.limits = [limit[:, :1] for limit in self.limits]

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        return self.model.family.noise(rng, (count, self.model.size))

    def draw(self, rows: Array, noise: Array) -> Samples:
        """A resample on the family's own scale for each row of `noise`, of the data set that `rows` names."""
        fit = self.fit._replace(centre=np.where(self.never_fails, np.inf, self.fit.centre))
        # Sums over a group are fastest with resamples side by side in memory.
        lives = self.model.lives(fit, rows, self._data.split(np.asfortranarray(noise)))
        limits = [limit.T.astype(noise.dtype).take(rows, axis=1).T for limit in self.limits]
        for i in np.flatnonzero(self._data.n == 1).tolist():
            limits[i] = self._single_limit(i, rows, lives[i], limits[i])
        return Samples.stopped(lives, limits)

    def _single_limit(self, group: int, rows: Array, life: Array, limit: Array) -> Array:
        """When the resamples stop a single specimen.

        If it ran out far in the fit's tail, no resample would last as long, although a fit to a few values
        can be far too narrow. So each resampled life then counts as a run-out at its own end. That gives the
        p-value of predicting one more life, which allows for the errors of the fit.
        """
        fit, family = self.fit, self.model.family
        location = fit.centre - family.centre_offset(fit.log_scale)
        tails = location + np.exp(fit.log_scale) * family.quantile(_TAIL)
        is_far_out = self._data.censored[group][rows] & (limit > tails[group, rows, None])
        return np.where(is_far_out, np.nextafter(life, -np.inf), limit)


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


def without_spreadless(data: Samples, options: Options) -> Samples:
    """Leave out each group that has no value above its first failure, since its likelihood has no maximum."""
    return data if options.equal_var else _without(data, _spreadless(data), options)


def _without(data: Samples, left_out: Array, options: Options) -> Samples:
    """The groups that are `left_out` become run-outs so early that they count for nothing."""
    if not left_out.any():
        return data
    pooled = np.hstack(data.values)
    least = pooled.min(axis=1, keepdims=True)
    if options.family == "normal":
        early = least - np.ptp(pooled, axis=1, keepdims=True)
    else:
        early = least - math.log(_EARLIER) if options.own_scale else least / _EARLIER
    values = [np.where(is_out[:, None], early, x) for is_out, x in zip(left_out, data.values)]
    censored = [is_out[:, None] | flags for is_out, flags in zip(left_out, data.censored)]
    return Samples(tuple(values), tuple(censored))


def _spreadless(data: Samples) -> Array:
    """Of shape (groups, data sets)."""
    return np.array([np.where(flags, np.inf, x).min(axis=1) == x.max(axis=1) for x, flags in zip(*data)])

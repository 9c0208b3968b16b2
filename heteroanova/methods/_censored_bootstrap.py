"""Censored resamples from the fit with equal means."""

import functools
from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options, Samples, Screened
from .._numerics.group_terms import blocks_of, first_guess, stacked, unpooled
from .._numerics.likelihood import fits_of
from .._numerics.quick_ratios import Resamples, quick_ratios, rough_ratios, screen_ratios
from ._kaplan_meier import censoring_limits

_NEVER = 1e6  # in place of an infinite stopping time, in units of about the scale


class _Standard(NamedTuple):
    """The populations measured from their common centre, and in a unit that suits single precision."""

    location: Array
    log_scale: Array
    stops: list[Array]  # for each block of groups
    longest_noise: list[Array]  # that gives a failure


class NullModel:
    """Each data set's fit with equal means and its pattern of censoring, as a source of resamples."""

    def __init__(self, data: Samples, options: Options) -> None:
        fits = fits_of(data, options)
        self._data, self._model, self._fit = data, fits.model, fits.null
        self._centre, self._blocks = fits.null.centre, blocks_of(data.n)
        self.observed = 2 * (fits.full.loglik - fits.null.loglik)
        if not options.equal_var:  # a group that this fit leaves with no spread never fails
            never_fails = self._model.unfailed & (self._fit.centre >= self._model.longest)
            self._fit = self._fit._replace(centre=np.where(never_fails, np.inf, self._fit.centre))
        self._limits = censoring_limits(data)
        self._stops_at_once = all((limit == limit[:, :1]).all() for limit in self._limits)
        if self._stops_at_once:
            self._limits = [limit[:, :1] for limit in self._limits]

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        return self._model.noise(rng, (count, self._model.size))

    def draw(self, rows: Array, noise: Array) -> Samples:
        # Sums over a group are fastest with resamples side by side in memory.
        lives = self._model.lives(self._fit, rows, self._data.split(np.asfortranarray(noise)))
        return Samples.stopped(lives, [limit.T.take(rows, axis=1).T for limit in self._limits])

    def screen(self, rows: Array, noise: Array) -> Screened:
        """Only with a spread for each group, as for `ratios`."""
        observed = self.observed.astype(np.float32)[rows]
        return screen_ratios(self._resamples(rows, noise, np.float32), observed)

    def ratios(self, rows: Array, noise: Array, rough: bool = False) -> Array:
        """The likelihood ratio of each ordinary resample, and NaN for any other."""
        if rough:
            return rough_ratios(self._resamples(rows, noise, np.float32))
        return quick_ratios(self._resamples(rows, noise, np.float64))

    def _resamples(self, rows: Array, noise: Array, precision: type) -> Resamples:
        """Those of `draw`, on the family's own scale."""
        model, standard = self._model, self._standard

        def of_rows(each: Array) -> Array:
            return each.astype(precision).take(rows, axis=-1)

        location, log_scale = of_rows(standard.location), of_rows(standard.log_scale)
        scale, y, censored, stops, unfailed_end = np.exp(log_scale), [], [], [], []
        for index, block in enumerate(unpooled(noise, self._data.n)):
            own, stop = self._blocks[index], of_rows(standard.stops[index])
            flags, block = block > standard.longest_noise[index].take(rows, axis=-1), block.astype(precision)
            if model.weibull:
                np.log(block, out=block)
            block *= scale[own, None]
            block += location[own, None]
            unfailed = flags.all(axis=1, keepdims=True)
            unfailed_end.append(np.where(unfailed, stop.max(axis=1, keepdims=True), -np.inf)[:, 0])
            stop = np.where(unfailed, -_NEVER, stop)  # run-outs so early add nothing to a likelihood
            y.append(np.minimum(block, stop, out=block))
            censored.append(flags)
            stops.append(stop)
        groups = model.family(y, censored, stops if self._stops_at_once else None)
        start = first_guess(y, None if self._stops_at_once else censored, groups)
        end = np.concatenate(unfailed_end).max(axis=0)
        return Resamples(groups, model.law, model.size, log_scale, start, end)

    @functools.cached_property
    def _standard(self) -> _Standard:
        model, log_scale = self._model, self._fit.log_scale
        location = -model.law.log_mean(log_scale) if model.law else np.zeros(log_scale.shape)
        unit = 0 if model.law else log_scale.max(axis=0)
        log_scale, stops, longest_noise = log_scale - unit, [], []
        for own in self._blocks:
            limits = model.on_own_scale(stacked(self._limits[own]))
            stop = (limits - self._centre[own, None]) * np.exp(-unit)
            longest = (stop - location[own, None]) * np.exp(-log_scale[own, None])
            if model.weibull:
                longest = np.exp(longest)
            stops.append(stop.clip(max=_NEVER))
            longest_noise.append(np.where(np.isinf(self._fit.centre[own, None]), -np.inf, longest))
        return _Standard(location, log_scale, stops, longest_noise)

"""Censored resamples from the fit with equal means."""

import numpy as np

from ..checks import Array
from ._batch import Options, Samples, Screened
from ._families import Family
from ._kaplan_meier import censoring_limits
from ._quick_ratios import quick_ratios, screen_ratios
from ._shared_fits import fits_of

_NEVER = 1e6  # in place of an infinite stopping time, in units of about the scale


class NullModel:
    """Each data set's fit with equal means and its pattern of censoring, as a source of resamples."""

    def __init__(self, data: Samples, options: Options) -> None:
        fits = fits_of(data, options)
        self._data, self._model, self._fit = data, fits.model, fits.null
        self.observed = 2 * (fits.full.loglik - fits.null.loglik)
        if not options.equal_var:  # a group that this fit leaves with no spread never fails
            never_fails = self._model.unfailed & (self._fit.centre >= self._model.longest)
            self._fit = self._fit._replace(centre=np.where(never_fails, np.inf, self._fit.centre))
        self._limits = censoring_limits(data)
        self.stops_at_once = all((limit == limit[:, :1]).all() for limit in self._limits)
        if self.stops_at_once:
            self._limits = [limit[:, :1] for limit in self._limits]

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        return self._model.noise(rng, (count, self._model.size))

    def draw(self, rows: Array, noise: Array) -> Samples:
        # Sums over a group are fastest with resamples side by side in memory.
        lives = self._model.lives(self._fit, rows, self._data.split(np.asfortranarray(noise)))
        return Samples.stopped(lives, [limit.T.take(rows, axis=1).T for limit in self._limits])

    def screen(self, rows: Array, noise: Array) -> Screened:
        """Only if the test `stops_at_once`, as for `ratios`."""
        groups, log_scale = self._groups(rows, noise, np.float32)
        observed = self.observed.astype(np.float32)[rows]
        return screen_ratios(groups, self._model.law, log_scale, self._model.size, observed)

    def ratios(self, rows: Array, noise: Array) -> Array:
        """The likelihood ratio of each ordinary resample, and NaN for any other."""
        groups, log_scale = self._groups(rows, noise, np.float64)
        return quick_ratios(groups, self._model.law, log_scale, self._model.size)

    def _groups(self, rows: Array, noise: Array, precision: type) -> tuple[list[Family], Array]:
        """The resamples of `draw` on the family's own scale, and the log scales that they are drawn with."""
        model, log_scale = self._model, self._fit.log_scale
        location = -model.law.log_mean(log_scale) if model.law else np.zeros(log_scale.shape)
        stops = model.on_own_scale(np.hstack(self._limits).T) - self._fit.centre
        if not model.law:
            unit = log_scale.max(axis=0)
            log_scale, stops = log_scale - unit, stops * np.exp(-unit)
        longest_noise = (stops - location) * np.exp(-log_scale)
        if model.weibull:
            longest_noise = np.exp(longest_noise)
        location, log_scale, stops = (
            x.astype(precision).take(rows, axis=1) for x in (location, log_scale, stops.clip(max=_NEVER))
        )

        groups = []
        for i, own in enumerate(self._data.split(noise)):
            y = own.T.copy()
            censored, y = y > longest_noise[i, rows], y.astype(precision, copy=False)
            if model.weibull:
                np.log(y, out=y)
            y *= np.exp(log_scale[i])
            y += location[i]
            groups.append(model.family(np.minimum(y, stops[i], out=y), censored, stops[i]))
        return groups, log_scale

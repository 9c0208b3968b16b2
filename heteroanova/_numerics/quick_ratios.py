"""The likelihood ratios of ordinary resamples, from no more arithmetic than each question needs.

The fits are those of `Likelihood` with a spread for each group, but in single precision and without its
safeguards. A resample that is unusual in any way, such as one with two peaks, is left to `Likelihood`.
The groups here hold values that are measured from their populations' common centre.

A group with only run-outs is left out. That is exact if the common centre is beyond its last time, and
otherwise gives too low a ratio.
"""

from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .batch import Screened
from .families import NORMAL, Family, LogFamily
from .group_terms import GroupLikelihood, blocks_of, first_guess, stacked, unpooled
from .likelihood import Fit, Likelihood
from .newton import ONE_PEAK_DEVIANCE, likeliest_means, weighted_mean
from .rough_fit import Ending, RoughFit, rough_fit, rough_terms

# A fit ends when twice the rise that its next step promises is below one of these: near enough to
# decide, to go on in double precision, and to give a ratio seven decimals.
_NEAR, _READY, _THERE = 0.1, 3e-3, 1e-5
_ROUNDING, _ROUNDING_PER_VALUE = 1e-3, 1e-5  # of a log-likelihood in single precision
_LEAST_ROUGH_RATIO = 1e-6
_LEAST_LOG_SCALE = -5  # below that of the population: failures so close that rounding blurs their spread
_REWEIGHTINGS = 3  # of the starting centre
_LARGEST_CORRECTION = 0.5  # of a starting log scale, along its correlation with the centre
_BESIDE_A_SPIKE = 0.3  # standard errors
_CONCAVE_MARGIN = 0.2  # as a share of the groups' precision
_NEVER = 1e6  # in place of an infinite stopping time, in units of about the scale
_FAR = 1e6  # as the centre of a group with only run-outs, this makes it the last choice of a start


class _Resamples(NamedTuple):
    """Resamples with what a rough fit needs to know of them."""

    groups: GroupLikelihood
    family: Family
    size: int  # values in each
    drawn_log_scale: Array
    start: tuple[Array, Array]  # locations and scales
    unfailed_end: Array  # the last time of the groups with only run-outs, or minus infinity


class QuickRatios:
    """The resamples of fits with equal means, as `Likelihood.lives` draws them and stopped at `limits`.

    Each row of `noise` gives one resample, of the data set that `rows` names for it.
    """

    def __init__(
        self, model: Likelihood, fit: Fit, never_fails: Array, limits: list[Array], n: Array
    ) -> None:
        self._family, self._n, self._blocks = model.family, n, blocks_of(n)
        self._stops_at_once = all(limit.shape[1] == 1 for limit in limits)
        # The populations are measured from their common centre, in a unit that suits single precision.
        log_unit = 0 if model.log_family else fit.log_scale.max(axis=0)
        self._location = -model.family.centre_offset(fit.log_scale)
        self._log_scale = fit.log_scale - log_unit
        self._stops, self._longest_noise = [], []  # for each block; larger noise gives a run-out
        for own in self._blocks:
            stop = (model.on_own_scale(stacked(limits[own])) - fit.centre[own, None]) * np.exp(-log_unit)
            z = (stop - self._location[own, None]) * np.exp(-self._log_scale[own, None])
            self._stops.append(stop.clip(max=_NEVER))
            self._longest_noise.append(np.where(never_fails[own, None], -np.inf, model.family.noise_at(z)))

    def screen(self, rows: Array, noise: Array, observed: Array) -> Screened:
        """Whether each resample reaches the `observed` ratio of its data set."""
        resamples, observed = self._resamples(rows, noise, np.float32), observed.astype(np.float32)[rows]
        fits = _RoughFits(resamples, _NEAR)
        # The null fit decides by staying under the first of these, or by passing the second.
        under = fits.full.low - observed / 2 - fits.rounding
        over = fits.full.high - observed / 2 + fits.rounding
        null = fits.null(ends=lambda columns, value, _: value > over[columns])
        reaches, falls_short = (null.high < under) & np.isfinite(over), null.low > over
        falls_short &= null.low_centre > resamples.unfailed_end
        reaches &= ~fits.may_peak_above(under, null, ratio=np.where(reaches, observed, np.nan))
        return Screened(reaches, unsure=~(reaches | falls_short))

    def ratios(self, rows: Array, noise: Array, rough: bool = False) -> Array:
        """The ratio of each ordinary resample to seven decimals, or if `rough` to three. Else NaN."""
        resamples = self._resamples(rows, noise, np.float32 if rough else np.float64)
        groups = resamples.groups
        fits = _RoughFits(
            resamples if rough else resamples._replace(groups=groups.in_single_precision()), _READY
        )
        null = fits.null()

        def finished(start: RoughFit) -> Array:
            """The maximum, from last steps in double precision."""
            centre = np.where(np.isfinite(start.rise), start.centre, np.nan).astype(float)
            fit = rough_fit(groups, self._family, centre, start.log_scale.astype(float), _THERE)
            return fit.low + fit.rise

        if rough:
            ratio = 2 * ((fits.full.low - null.low).astype(float) + fits.full.rise - null.rise)
            # Zeros must stay apart from ratios that are only small.
            can_differ = np.count_nonzero(groups.failures, axis=0) > 1
            ratio = np.maximum(ratio, _LEAST_ROUGH_RATIO) * can_differ
        else:
            ratio = 2 * (finished(fits.full) - finished(null))
        is_beyond_unfailed = np.minimum(null.low_centre, null.centre[0]) > resamples.unfailed_end
        ratio[~(np.isfinite(ratio + null.rise) & is_beyond_unfailed)] = np.nan
        ratio[fits.may_peak_above(null.high + fits.rounding, null, ratio)] = np.nan
        return ratio

    def _resamples(self, rows: Array, noise: Array, precision: type) -> _Resamples:
        def of_rows(each: Array) -> Array:
            return each.astype(precision).take(rows, axis=-1)

        location, log_scale = of_rows(self._location), of_rows(self._log_scale)
        scale, y, censored, stops, unfailed_end = np.exp(log_scale), [], [], [], []
        for index, block in enumerate(unpooled(noise, self._n)):
            own, stop = self._blocks[index], of_rows(self._stops[index])
            flags = block > self._longest_noise[index].take(rows, axis=-1)
            lives = self._family.z_of(block.astype(precision))
            lives *= scale[own, None]
            lives += location[own, None]
            unfailed = flags.all(axis=1, keepdims=True)
            unfailed_end.append(np.where(unfailed, stop.max(axis=1, keepdims=True), -np.inf)[:, 0])
            stop = np.where(unfailed, -_NEVER, stop)  # run-outs so early add nothing to a likelihood
            y.append(np.minimum(lives, stop, out=lives))
            censored.append(flags)
            stops.append(stop)
        groups = self._family.groups(y, censored, stops if self._stops_at_once else None)
        start = first_guess(y, None if self._stops_at_once else censored, groups)
        end = np.concatenate(unfailed_end).max(axis=0)
        return _Resamples(groups, self._family, int(self._n.sum()), log_scale, start, end)


class _RoughFits:
    def __init__(self, resamples: _Resamples, near: float) -> None:
        groups, family, size, drawn_log_scale, (location, scale), _ = resamples
        self._groups, self._family, self._near = groups, family, near
        self.rounding = _ROUNDING + _ROUNDING_PER_VALUE * size
        unfailed = groups.failures == 0
        location = np.where(unfailed, 0, location).astype(np.float32)
        log_scale = np.where(unfailed, drawn_log_scale, np.log(scale)).astype(np.float32)
        location, terms = rough_terms(groups, family, location, log_scale)
        self.full = rough_fit(groups, family, location, log_scale, near, terms=terms)
        self.full.rise[(self.full.log_scale < drawn_log_scale + _LEAST_LOG_SCALE).any(axis=0)] = np.inf

        self._own = self.full.centre
        if isinstance(family, LogFamily):
            offset = family.offset_expansion(self.full.log_scale)
            self._own, terms = self._own + offset[0], family.in_centre(terms, offset)
        self._scale_slope = terms.ab / terms.bb
        self._precision = np.abs(terms.aa - self._scale_slope * terms.ab) * ~unfailed

    def null(self, ends: Ending | None = None) -> RoughFit:
        """It starts at a weighted mean, in which a group counts less the more it must widen to get there."""
        variance, weight = np.exp(2 * self.full.log_scale), self._precision
        for _ in range(_REWEIGHTINGS):
            centre = weighted_mean(self._own, weight)[None]
            gap = self._own - centre
            narrowness = variance / (variance + gap * gap)
            weight = self._precision * narrowness
        correction = (self._scale_slope * gap * narrowness).clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
        log_scale = NORMAL.widened(self.full.log_scale, gap) + correction
        return rough_fit(self._groups, self._family, centre, log_scale, self._near, ends)

    def may_peak_above(self, height: Array, null: RoughFit, ratio: Array) -> Array:
        """Whether a second peak might pass `height`. There is none at a `ratio` that is low, or NaN.

        A fit from a group's own centre is harmless if it ends below that height, or if it comes
        within one standard error of the known peak. It must come closer beside a group of one failure,
        whose peak can be as narrow as a spike.
        """
        failures = self._groups.failures
        fewest = np.where(failures > 0, failures, np.inf).min(axis=0)
        doubtful = np.flatnonzero(ratio >= ONE_PEAK_DEVIANCE * fewest)
        own, log_scale, failures, precision = (
            x.take(doubtful, axis=1) for x in (self._own, self.full.log_scale, failures, self._precision)
        )
        peak, error = null.centre[0, doubtful], precision.sum(axis=0) ** -0.5
        may_spike = fewest[doubtful] == 1
        error[may_spike] *= _BESIDE_A_SPIKE
        variance = np.exp(2 * log_scale)
        likeliest = likeliest_means(np.where(failures > 0, own, _FAR), variance, failures)
        likeliest[likeliest == _FAR] = np.nan
        starts = np.vstack([likeliest, weighted_mean(own, failures / variance)])  # as `Likelihood` starts
        is_apart = np.abs(starts - peak) > error
        for apart, start in zip(is_apart, starts):
            apart &= may_spike | ~_is_concave(start, peak, own, variance, precision)
        start, of = np.nonzero(is_apart)
        centre, columns = starts[start, of][None], doubtful[of]

        def has_returned(fits: Array, value: Array, centre: Array) -> Array:
            at = of[fits]
            return (np.abs(centre - peak[at]) < error[at]) & (value < height[columns[fits]])

        log_scale = self._family.widened(log_scale[:, of], own[:, of] - centre)
        groups = self._groups.take(columns)
        again = rough_fit(groups, self._family, centre, log_scale, _NEAR, has_returned)
        harmless = has_returned(np.arange(of.size), again.low, again.centre[0])
        harmless |= again.high < height[columns]
        return np.bincount(columns[~harmless], minlength=ratio.size) > 0


def _is_concave(start: Array, peak: Array, own: Array, variance: Array, precision: Array) -> Array:
    """Whether the null profile is clearly concave all the way between two centres, so that it has one peak.

    For complete normal data, a group that is t spreads away keeps (1 - t^2) / (1 + t^2)^2 of its precision
    as curvature, which is at least 1 - 3 t^2 and at least -1/8. The margin is for run-outs and skewness.
    """
    farthest = np.abs(own - (start + peak) / 2) + np.abs(start - peak) / 2
    kept = np.maximum(1 - 3 * farthest**2 / variance, -1 / 8)
    return weighted_mean(kept, precision) > _CONCAVE_MARGIN

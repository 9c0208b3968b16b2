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
from .families import LogLaw
from .group_terms import Family
from .newton import ONE_PEAK_DEVIANCE, likeliest_means, weighted_mean, widened
from .rough_fit import Climb, Ending, rough_climb, rough_terms

# A climb ends when twice the rise that its next step promises is below one of these: near enough to
# decide, to go on in double precision, and to give a ratio seven decimals.
_NEAR, _READY, _THERE = 0.1, 3e-3, 1e-5
_ROUNDING, _ROUNDING_PER_VALUE = 1e-3, 1e-5  # of a log-likelihood in single precision
_LEAST_ROUGH_RATIO = 1e-6
_LEAST_LOG_SCALE = -5  # below that of the population: failures so close that rounding blurs their spread
_REWEIGHTINGS = 3  # of the starting centre
_LONGEST_LEAN = 0.5  # of a starting log scale, along its correlation with the centre
_BESIDE_A_SPIKE = 0.3  # standard errors
_CONCAVE_MARGIN = 0.2  # as a share of the groups' precision
_FAR = 1e6  # as the centre of a group with only run-outs, this makes it the last choice of a start


class Resamples(NamedTuple):
    """Resamples with what a rough fit needs to know of them."""

    groups: Family
    law: LogLaw | None
    size: int  # values in each
    drawn_log_scale: Array
    start: tuple[Array, Array]  # locations and scales
    unfailed_end: Array  # the last time of the groups with only run-outs, or minus infinity


def screen_ratios(resamples: Resamples, observed: Array) -> Screened:
    """Whether each resample reaches its `observed` ratio."""
    fits = _RoughFits(resamples, _NEAR)
    # The null fit decides by staying under the first of these, or by passing the second.
    under = fits.full.low - observed / 2 - fits.rounding
    over = fits.full.high - observed / 2 + fits.rounding
    null = fits.null(ends=lambda columns, value, _: value > over[columns])
    reaches, falls_short = (null.high < under) & np.isfinite(over), null.low > over
    falls_short &= null.low_centre > resamples.unfailed_end
    reaches &= ~fits.may_peak_above(under, null, ratio=np.where(reaches, observed, np.nan))
    return Screened(reaches, unsure=~(reaches | falls_short))


def quick_ratios(resamples: Resamples) -> Array:
    """Each resample's ratio, or NaN. The groups are in double precision, for the last step of each fit."""
    groups, law = resamples.groups, resamples.law
    fits = _RoughFits(resamples._replace(groups=groups.in_single_precision()), _READY)
    null = fits.null()

    def finished(rough: Climb, law: LogLaw | None) -> Array:
        centre = np.where(np.isfinite(rough.rise), rough.centre, np.nan).astype(float)
        climb = rough_climb(groups, law, centre, rough.log_scale.astype(float), _THERE)
        return climb.low + climb.rise

    ratio = 2 * (finished(fits.full, None) - finished(null, law))
    return _where_sure(ratio, fits, null, resamples.unfailed_end)


def rough_ratios(resamples: Resamples) -> Array:
    """The same to about three decimals, from groups in single precision."""
    fits = _RoughFits(resamples, _READY)
    null = fits.null()
    ratio = 2 * ((fits.full.low - null.low).astype(float) + fits.full.rise - null.rise)
    # Zeros must stay apart from ratios that are only small.
    can_differ = np.count_nonzero(resamples.groups.failures, axis=0) > 1
    return _where_sure(np.maximum(ratio, _LEAST_ROUGH_RATIO) * can_differ, fits, null, resamples.unfailed_end)


def _where_sure(ratio: Array, fits: "_RoughFits", null: Climb, unfailed_end: Array) -> Array:
    is_beyond_unfailed = np.minimum(null.low_centre, null.centre[0]) > unfailed_end
    ratio[~(np.isfinite(ratio + null.rise) & is_beyond_unfailed)] = np.nan
    ratio[fits.may_peak_above(null.high + fits.rounding, null, ratio)] = np.nan
    return ratio


class _RoughFits:
    def __init__(self, resamples: Resamples, near: float) -> None:
        groups, law, size, drawn_log_scale, (location, scale), _ = resamples
        self._groups, self._law, self._near = groups, law, near
        self.rounding = _ROUNDING + _ROUNDING_PER_VALUE * size
        unfailed = groups.failures == 0
        location = np.where(unfailed, 0, location).astype(np.float32)
        log_scale = np.where(unfailed, drawn_log_scale, np.log(scale)).astype(np.float32)
        location, terms = rough_terms(groups, None, location, log_scale)
        self.full = rough_climb(groups, None, location, log_scale, near, terms=terms)
        self.full.rise[(self.full.log_scale < drawn_log_scale + _LEAST_LOG_SCALE).any(axis=0)] = np.inf

        self._own = self.full.centre
        if law:
            log_mean = law.log_mean_expansion(self.full.log_scale)
            self._own, terms = self._own + log_mean[0], law.in_log_mean(terms, log_mean)
        self._lean = terms.ab / terms.bb
        self._precision = np.abs(terms.aa - self._lean * terms.ab) * ~unfailed

    def null(self, ends: Ending | None = None) -> Climb:
        """It starts at a weighted mean, in which a group counts less the more it must widen to get there."""
        variance, weight = np.exp(2 * self.full.log_scale), self._precision
        for _ in range(_REWEIGHTINGS):
            centre = weighted_mean(self._own, weight)[None]
            gap = self._own - centre
            narrowness = variance / (variance + gap * gap)
            weight = self._precision * narrowness
        leaning = (self._lean * gap * narrowness).clip(-_LONGEST_LEAN, _LONGEST_LEAN)
        log_scale = widened(None, self.full.log_scale, gap) + leaning
        return rough_climb(self._groups, self._law, centre, log_scale, self._near, ends)

    def may_peak_above(self, height: Array, null: Climb, ratio: Array) -> Array:
        """Whether a second peak might pass `height`. There is none at a `ratio` that is low, or NaN.

        A climb from a group's own centre is harmless if it ends below that height, or if it comes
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

        def has_returned(climbs: Array, value: Array, centre: Array) -> Array:
            at = of[climbs]
            return (np.abs(centre - peak[at]) < error[at]) & (value < height[columns[climbs]])

        log_scale = widened(self._law, log_scale[:, of], own[:, of] - centre)
        groups = self._groups.take(columns)
        again = rough_climb(groups, self._law, centre, log_scale, _NEAR, has_returned)
        harmless = has_returned(np.arange(of.size), again.low, again.centre[0])
        harmless |= again.high < height[columns]
        return np.bincount(columns[~harmless], minlength=ratio.size) > 0


def _is_concave(start: Array, peak: Array, own: Array, variance: Array, precision: Array) -> Array:
    """Whether the null profile clearly bends down all the way between two centres, so that it has one peak.

    For complete normal data, a group that is t spreads away keeps (1 - t^2) / (1 + t^2)^2 of its precision
    as curvature, which is at least 1 - 3 t^2 and at least -1/8. The margin is for run-outs and skewness.
    """
    farthest = np.abs(own - (start + peak) / 2) + np.abs(start - peak) / 2
    kept = np.maximum(1 - 3 * farthest**2 / variance, -1 / 8)
    return weighted_mean(kept, precision) > _CONCAVE_MARGIN

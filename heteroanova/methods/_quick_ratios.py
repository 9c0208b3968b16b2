"""The likelihood ratios of ordinary resamples, from no more arithmetic than each question needs.

The fits are those of `Likelihood` with a spread for each group, but in single precision and without its
safeguards. A resample that is unusual in any way, such as one with two peaks, is left to `Likelihood`.
The groups here hold values that are measured from their populations' common centre.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ._batch import Screened
from ._families import Family, Terms
from ._laws import LogLaw
from ._newton import ONE_PEAK_DEVIANCE, likeliest_means, newton_step, terms_at, weighted_mean, widened

# A climb ends when twice the rise that its next step promises is below one of these: near enough to
# decide, to go on in double precision, and to give a ratio seven decimals.
_NEAR, _READY, _THERE = 0.1, 3e-3, 1e-5
_MOST_RISE = 3  # times that promise, which is all that a fit may then still gain
_MOST_STEPS = 8
_ROUNDING, _ROUNDING_PER_VALUE = 1e-3, 1e-5  # of a log-likelihood in single precision
_LEAST_LOG_SCALE = -5  # below that of the population: failures so close that rounding blurs their spread
_LONGEST_SHARED_STEP, _LONGEST_OWN_STEP = 0.8, 2  # of a centre, in scales
_LONGEST_NARROWING, _LONGEST_WIDENING = 0.5, 1  # of a log scale
_REWEIGHTINGS = 3
_FAR = 1e6  # the centre of a group with only run-outs, which makes it the last choice of a start
_LONGEST_LEAN = 0.5  # of a starting log scale, along its correlation with the centre

_Ending = Callable[[Array, Array, Array], Array]  # of some climbs' columns, values and next centres


class _Climb(NamedTuple):
    """The log-likelihood that was reached, the rise that is still promised, and where that leads."""

    low: Array
    low_centre: Array  # where that was, if the centre is common
    rise: Array  # infinite if the climb did not come near a maximum
    centre: Array
    log_scale: Array

    @property
    def high(self) -> Array:
        return self.low + _MOST_RISE * self.rise


class Resamples(NamedTuple):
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

    def finished(rough: _Climb, law: LogLaw | None) -> Array:
        centre = np.where(np.isfinite(rough.rise), rough.centre, np.nan).astype(float)
        climb = _climb(groups, law, centre, rough.log_scale.astype(float), _THERE)
        return climb.low + climb.rise

    ratio = 2 * (finished(fits.full, None) - finished(null, law))
    ratio[~np.isfinite(ratio) | (np.minimum(null.low_centre, null.centre[0]) <= resamples.unfailed_end)] = (
        np.nan
    )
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
        terms = _terms(groups, None, location, log_scale)
        self.full = _climb(groups, None, location, log_scale, near, terms=terms)
        self.full.rise[(self.full.log_scale < drawn_log_scale + _LEAST_LOG_SCALE).any(axis=0)] = np.inf

        self._own = self.full.centre
        if law:
            log_mean = law.log_mean_expansion(self.full.log_scale)
            self._own, terms = self._own + log_mean[0], law.in_log_mean(terms, log_mean)
        self._lean = terms.ab / terms.bb
        self._precision = np.abs(terms.aa - self._lean * terms.ab) * ~unfailed

    def null(self, ends: _Ending | None = None) -> _Climb:
        """It starts at a weighted mean, in which a group counts less the more it must widen to get there."""
        variance, weight = np.exp(2 * self.full.log_scale), self._precision
        for _ in range(_REWEIGHTINGS):
            centre = weighted_mean(self._own, weight)[None]
            gap = self._own - centre
            narrowness = variance / (variance + gap * gap)
            weight = self._precision * narrowness
        leaning = (self._lean * gap * narrowness).clip(-_LONGEST_LEAN, _LONGEST_LEAN)
        log_scale = widened(None, self.full.log_scale, gap) + leaning
        return _climb(self._groups, self._law, centre, log_scale, self._near, ends)

    def may_peak_above(self, height: Array, null: _Climb, ratio: Array) -> Array:
        """Whether a second peak might pass `height`. There is none at a `ratio` that is low, or NaN.

        A climb from a group's own centre is harmless if it ends below that height, or if it comes
        within one standard error of the known peak. That is no guide beside a group of one failure, whose
        peak can be as narrow as a spike.
        """
        failures = self._groups.failures
        fewest = np.where(failures > 0, failures, np.inf).min(axis=0)
        doubtful = np.flatnonzero(ratio >= ONE_PEAK_DEVIANCE * fewest)
        own, log_scale, failures, precision = (
            x.take(doubtful, axis=1) for x in (self._own, self.full.log_scale, failures, self._precision)
        )
        peak, error = null.centre[0, doubtful], precision.sum(axis=0) ** -0.5
        error[fewest[doubtful] == 1] = 0
        variance = np.exp(2 * log_scale)
        likeliest = likeliest_means(np.where(failures > 0, own, _FAR), variance, failures)
        likeliest[likeliest == _FAR] = np.nan
        starts = np.vstack([likeliest, weighted_mean(own, failures / variance)])
        start, of = np.nonzero(np.abs(starts - peak) > error)
        centre, columns = starts[start, of][None], doubtful[of]

        def has_returned(climbs: Array, value: Array, centre: Array) -> Array:
            at = of[climbs]
            return (np.abs(centre - peak[at]) < error[at]) & (value < height[columns[climbs]])

        log_scale = widened(self._law, log_scale[:, of], own[:, of] - centre)
        groups = self._groups.take(columns)
        again = _climb(groups, self._law, centre, log_scale, _NEAR, has_returned)
        harmless = (again.high < height[columns]) | has_returned(
            np.arange(of.size), again.low, again.centre[0]
        )
        return np.bincount(columns[~harmless], minlength=ratio.size) > 0


def _climb(
    groups: Family,
    law: LogLaw | None,
    a: Array,
    b: Array,
    near: float,
    ends: _Ending | None = None,
    terms: Terms | None = None,
) -> _Climb:
    """One row of `a` means a common centre. `terms` are those at the start, if they are known."""
    found, columns = None, np.arange(a.shape[1])
    for _ in range(_MOST_STEPS):
        if terms is None:
            terms = _terms(groups, law, a, b)
        step_a, step_b = newton_step(terms, shared_a=len(a) == 1, shared_b=False)
        value, gain = terms.value.sum(axis=0), (terms.a * step_a + terms.b * step_b).sum(axis=0)
        before, (a, b) = a[0].copy(), _short_step(terms, a, b, step_a)
        now = _Climb(value, before, np.where(gain < near, gain / 2, np.inf), a, b)
        if found is None:
            found = now
        else:
            for whole, part in zip(found, now):
                whole[..., columns] = part
        going = gain >= near
        if ends:
            going &= ~ends(columns, value, a[0])
        keep = np.flatnonzero(going)
        if not keep.size:
            break
        columns, a, b, terms = columns[keep], a.take(keep, axis=1), b.take(keep, axis=1), None
        if keep.size < going.size:
            groups = groups.take(keep)
    assert found
    return found


def _short_step(terms: Terms, a: Array, b: Array, step_a: Array) -> tuple[Array, Array]:
    """A rough climb never goes back, so it must not overshoot, least of all to a narrow scale."""
    reach = _LONGEST_SHARED_STEP * np.exp(b.min(axis=0)) if len(a) == 1 else _LONGEST_OWN_STEP * np.exp(b)
    step_a = np.minimum(np.maximum(step_a, -reach), reach)
    step_b = (terms.b - terms.ab * step_a) / np.abs(terms.bb)
    return a + step_a, b + step_b.clip(-_LONGEST_NARROWING, _LONGEST_WIDENING)


def _terms(groups: Family, law: LogLaw | None, a: Array, b: Array) -> Terms:
    """A unit curvature with no slope keeps the own parameters of a group with only run-outs in place."""
    terms, unfailed = terms_at(groups, law, np.broadcast_to(a, b.shape), b), groups.failures == 0
    if unfailed.any():
        terms.bb[unfailed] = 1
        if len(a) > 1:
            terms.aa[unfailed] = 1
    return terms

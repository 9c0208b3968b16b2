"""Whether resamples reach a likelihood ratio, from fits that are only as precise as that question needs.

The fits are those of `Likelihood` with a spread for each group, but in single precision and stopped early.
Each gives limits on its maximum. A resample whose limits leave the answer open, or that is unusual in any
way, is left to the precise fit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ._batch import Screened
from ._families import Family, Terms
from ._laws import LogLaw
from ._newton import ONE_PEAK_DEVIANCE, damping, likeliest_means, newton_step, terms_at, widened

_NEAR = 0.1  # twice the rise that a Newton step promises, from which a fit counts as near its maximum
_MOST_RISE = 3  # times that promise, which is then all that the fit may still gain
_MOST_STEPS = 8
_ROUNDING, _ROUNDING_PER_VALUE = 1e-3, 1e-5  # of a log-likelihood in single precision
_FEWEST_FAILURES = 2
_LEAST_LOG_SCALE = -5  # below that of the population: failures so close that rounding blurs their spread
_LONGEST_LEAN = 0.5  # of a starting log scale, along its correlation with the centre

_Ending = Callable[[Array, Array, Array], Array]  # of some climbs' columns, values and next centres


class _Climb(NamedTuple):
    """The maximum lies from `low` to `high`, and near this centre and log scale."""

    low: Array
    high: Array
    centre: Array
    log_scale: Array


def screen_ratios(
    groups: list[Family], law: LogLaw | None, drawn_log_scale: Array, size: int, observed: Array
) -> Screened:
    """`groups` hold resamples of `size` values in all, measured from their populations' common centre."""
    failures = np.array([group.failures for group in groups])
    location = np.array([group.start_location for group in groups])
    log_scale = np.log([group.start_scale for group in groups])
    log_scale[failures < _FEWEST_FAILURES] = np.nan
    terms = terms_at(groups, None, location, log_scale)
    full = _climb(groups, None, location, log_scale, terms=terms)

    # The null fit decides by staying under the first of these, or by passing the second.
    rounding = _ROUNDING + _ROUNDING_PER_VALUE * size
    under, over = full.low - observed / 2 - rounding, full.high - observed / 2 + rounding
    over[(full.log_scale < drawn_log_scale + _LEAST_LOG_SCALE).any(axis=0)] = np.inf

    # It starts where the full fit's curvature puts it.
    own = full.centre
    if law:
        own, terms = own + law.log_mean(full.log_scale), law.in_log_mean(terms, full.log_scale)
    lean = terms.ab / terms.bb
    precision = np.abs(terms.aa - lean * terms.ab)
    centre = (precision * own).sum(axis=0, keepdims=True) / precision.sum(axis=0)
    gap = own - centre
    log_scale = widened(None, full.log_scale, gap) + (lean * gap).clip(-_LONGEST_LEAN, _LONGEST_LEAN)
    null = _climb(groups, law, centre, log_scale, ends=lambda columns, value, _: value > over[columns])
    reaches, falls_short = (null.high < under) & np.isfinite(over), null.low > over

    # A higher peak could bring the ratio below the observed one, unless that is too low for two peaks.
    doubtful = np.flatnonzero(reaches & (observed >= ONE_PEAK_DEVIANCE * failures.min(axis=0)))
    if doubtful.size:
        parts = own, full.log_scale, failures, null.centre[0], precision.sum(axis=0) ** -0.5, under
        reaches[doubtful] = _has_no_higher_peak(groups, law, doubtful, *(x[..., doubtful] for x in parts))
    return Screened(reaches, unsure=~(reaches | falls_short))


def _has_no_higher_peak(
    groups: list[Family],
    law: LogLaw | None,
    columns: Array,
    own: Array,
    log_scale: Array,
    failures: Array,
    peak: Array,
    error: Array,
    height: Array,
) -> Array:
    """Whether each climb from a group's `own` centre stays below `height`, or returns to the known `peak`.

    It has returned once it is within one standard `error` of it.
    """
    starts = likeliest_means(own, np.exp(2 * log_scale), failures)
    start, of = np.nonzero(np.abs(starts - peak) > error)
    centre = starts[start, of][None]

    def has_returned(climbs: Array, value: Array, centre: Array) -> Array:
        at = of[climbs]
        return (np.abs(centre - peak[at]) < error[at]) & (value < height[at])

    log_scale = widened(law, log_scale[:, of], own[:, of] - centre)
    again = _climb([group.take(columns[of]) for group in groups], law, centre, log_scale, ends=has_returned)
    harmless = (again.high < height[of]) | has_returned(np.arange(of.size), again.low, again.centre[0])
    return np.bincount(of[~harmless], minlength=columns.size) == 0


def _climb(
    groups: list[Family],
    law: LogLaw | None,
    a: Array,
    b: Array,
    ends: _Ending | None = None,
    terms: Terms | None = None,
) -> _Climb:
    """One row of `a` means a common centre. `terms` are those at the start, if they are known."""
    found, columns = None, np.arange(a.shape[1])
    for _ in range(_MOST_STEPS):
        if terms is None:
            terms = terms_at(groups, law, np.broadcast_to(a, b.shape), b)
        step_a, step_b = newton_step(terms, shared_a=len(a) == 1, shared_b=False)
        value, gain = terms.value.sum(axis=0), (terms.a * step_a + terms.b * step_b).sum(axis=0)
        share = damping(step_a, step_b, b)
        a, b = a + share * step_a, b + share * step_b
        high = np.where(gain < _NEAR, value + _MOST_RISE * gain / 2, np.inf)
        if found is None:
            found = _Climb(value, high, a, b)
        else:
            for whole, part in zip(found, (value, high, a, b)):
                whole[..., columns] = part
        going = gain >= _NEAR
        if ends:
            going &= ~ends(columns, value, a[0])
        keep = np.flatnonzero(going)
        if not keep.size:
            break
        columns, a, b, terms = columns[keep], a.take(keep, axis=1), b.take(keep, axis=1), None
        groups = [group.take(keep) for group in groups]
    assert found
    return found

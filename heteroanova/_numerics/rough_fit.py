"""A few Newton steps up a censored likelihood, with none of the safeguards of `Likelihood`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .families import Family
from .group_terms import GroupLikelihood, Terms
from .newton import newton_step

_MOST_STEPS = 8
_MOST_RISE = 3  # times what the next step promises, which is all that a fit may gain once it has ended
_FLAT = 0.2  # the curvature of a profile, as a share of that in the centre alone
_LONGEST_SHARED_STEP, _LONGEST_OWN_STEP = 0.8, 2  # of a centre, in scales
_LONGEST_NARROWING, _LONGEST_WIDENING = 0.5, 1  # of a log scale
_CORRECTION, _CORRECTED_STEPS = 0.8, (-1, 0.6)  # of a step in a log scale, for its curvature

Ending = Callable[[Array, Array, Array], Array]  # of some fits' columns, values and next centres


class RoughFit(NamedTuple):
    """The log-likelihood that was reached, the rise that is still promised, and where that leads."""

    low: Array
    low_centre: Array  # where that was, if the centre is common
    rise: Array  # infinite if the fit did not come near a maximum
    centre: Array
    log_scale: Array

    @property
    def high(self) -> Array:
        return self.low + _MOST_RISE * self.rise


def rough_fit(
    groups: GroupLikelihood,
    family: Family,
    a: Array,
    b: Array,
    near: float,
    ends: Ending | None = None,
    terms: Terms | None = None,
) -> RoughFit:
    """Take steps until twice the promised rise is below `near`, or until the caller `ends` it.

    One row of `a` means a common centre. `terms` are those at the start, if they are known.
    """
    steps: list[RoughFit] = []
    columns, latest = np.arange(a.shape[1]), np.zeros(a.shape[1], int)  # each fit's last place in `steps`
    for _ in range(_MOST_STEPS):
        if terms is None:
            a, terms = rough_terms(groups, family, a, b)
        step_a, step_b = newton_step(terms, shared_a=len(a) == 1, shared_b=False)
        value, gains = terms.value.sum(axis=0), terms.a * step_a + terms.b * step_b
        gain = gains.sum(axis=0)
        if len(a) == 1:
            # A long step with little gain is on a flat stretch, and says nothing of the rise beyond it.
            farthest = np.maximum(gain, _FLAT * np.abs(terms.aa).sum(axis=0) * step_a[0] ** 2)
        else:
            # Groups that share nothing are fitted side by side, so each needs only to be near its own peak.
            farthest = gains.max(axis=0)
        before = a[0].copy()
        a, b = _short_step(terms, a, b, step_a)
        latest[columns] = sum(step.low.size for step in steps) + np.arange(columns.size)
        steps.append(RoughFit(value, before, np.where(farthest < near, gain / 2, np.inf), a, b))
        going = farthest >= near
        if ends:
            going &= ~ends(columns, value, a[0])
        keep = np.flatnonzero(going)
        if not keep.size:
            break
        columns, a, b, terms = columns[keep], a.take(keep, axis=1), b.take(keep, axis=1), None
        if keep.size < going.size:
            groups = groups.take(keep)
    return RoughFit(*(np.concatenate(parts, axis=-1).take(latest, axis=-1) for parts in zip(*steps)))


def _short_step(terms: Terms, a: Array, b: Array, step_a: Array) -> tuple[Array, Array]:
    """A rough fit never goes back, so it must not overshoot, least of all to a narrow scale."""
    reach = _LONGEST_SHARED_STEP * np.exp(b.min(axis=0)) if len(a) == 1 else _LONGEST_OWN_STEP * np.exp(b)
    step_a = np.minimum(np.maximum(step_a, -reach), reach)
    step_b = (terms.b - terms.ab * step_a) / np.abs(terms.bb)
    # The slope in a log scale is nearly exponential, so Newton's step narrows too much and widens too little.
    step_b /= 1 - _CORRECTION * step_b.clip(*_CORRECTED_STEPS)
    return a + step_a, b + step_b.clip(-_LONGEST_NARROWING, _LONGEST_WIDENING)


def rough_terms(groups: GroupLikelihood, family: Family, a: Array, b: Array) -> tuple[Array, Terms]:
    """The centres, which may have moved, and the terms there."""
    is_shared, unfailed = len(a) == 1, groups.failures == 0
    if is_shared:
        terms = family.terms_at(groups, np.broadcast_to(a, b.shape), b)
    else:
        a, terms = groups.improved_terms(a, b)
    if unfailed.any():  # a unit curvature with no slope keeps such a group's own parameters in place
        terms.bb[unfailed] = 1
        if not is_shared:
            terms.aa[unfailed] = 1
    return a, terms

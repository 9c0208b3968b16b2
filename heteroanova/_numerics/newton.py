"""What every climb of a censored likelihood shares: its terms, its step, and where it starts again.

Every model has a mean parameter a and a spread parameter b for each group; either can be shared.
Arrays of parameters have shape (groups, data sets).
"""

import numpy as np

from .._common.checks import Array
from .families import LogLaw
from .group_terms import Family, Terms

_LONGEST_MEAN_STEP = 3  # in units of the scale; a log scale moves by at most 1
_LEAST_CURVATURE = 1e-8  # as a share of that in the mean alone
# Without censoring, the null profile has one peak if the deviance is below log 2 for each value of every
# group. Above this lower figure for each failure, the fit is repeated from the likeliest groups' means.
ONE_PEAK_DEVIANCE, RESTARTS = 0.4, 4


def terms_at(groups: Family, law: LogLaw | None, centre: Array, log_scale: Array) -> Terms:
    """With a `law` the centre is the log of the mean life, and otherwise the location."""
    if not law:
        return groups.terms(centre, log_scale)
    log_mean = law.log_mean_expansion(log_scale)
    return law.in_log_mean(groups.terms(centre - log_mean[0], log_scale), log_mean)


def newton_step(
    terms: Terms, shared_a: bool, shared_b: bool, least_a: float | Array = -np.inf
) -> tuple[Array, Array]:
    """Solve for the step by eliminating one parameter of each group. It always points uphill."""
    _, a, b, aa, ab, bb = terms
    if shared_a and shared_b:
        a, b, aa, ab, bb = (x.sum(axis=0, keepdims=True) for x in (a, b, aa, ab, bb))
    elif shared_b:
        swapped = terms._replace(a=b, b=a, aa=bb, bb=aa)
        step_b, step_a = newton_step(swapped, shared_a=True, shared_b=False)
        return step_a, step_b
    bb = np.abs(bb)
    ratio = ab / bb
    slope, curvature, size = a - ratio * b, aa - ratio * ab, np.abs(aa)
    if shared_a:
        slope, curvature, size = (x.sum(axis=0, keepdims=True) for x in (slope, curvature, size))
    step_a = np.maximum(slope / np.maximum(np.abs(curvature), _LEAST_CURVATURE * size), least_a)
    return step_a, b / bb - ratio * step_a


def damping(step_a: Array, step_b: Array, log_scale: Array) -> Array:
    """For each data set, the share of its step that is short enough to trust."""
    reach = np.maximum(np.abs(step_b), np.abs(step_a) * np.exp(-log_scale) / _LONGEST_MEAN_STEP)
    return 1 / np.maximum(reach.max(axis=0), 1)


def widened(law: LogLaw | None, log_scale: Array, gap: Array) -> Array:
    """A first guess at each group's log scale, when its centre is moved `gap` below its estimate."""
    return law.start(log_scale, gap) if law else np.log(np.exp(2 * log_scale) + gap**2) / 2


def weighted_mean(own: Array, weight: Array) -> Array:
    return (weight * own).sum(axis=0) / weight.sum(axis=0)


def likeliest_means(own: Array, variance: Array, failures: Array, count: int = RESTARTS) -> Array:
    """The few of the groups' own centres that would serve best as a common one, one row for each."""
    rough = [(failures * np.log(variance + (own - at) ** 2)).sum(0) for at in own]
    return np.take_along_axis(own, np.argsort(rough, axis=0)[:count], axis=0)

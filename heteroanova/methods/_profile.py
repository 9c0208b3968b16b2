"""Limits for means, and for their differences, from the profile likelihood of one data set."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ..checks import Array
from ._batch import Options, Samples
from ._likelihood import Fit, Likelihood
from ._splines import rising_cubic

# Where a profile is computed, in rough standard errors: closely near the estimate, and then far out.
_KNOTS = np.sinh(16 * np.linspace(0, 1, 81)[1:] ** 1.75)
_LONGEST_LOG_GAP = 300  # beyond this a mean, or its square, would overflow
_SLAB = 2**20  # values held at a time
_ANGLES = np.linspace(0, np.pi / 2, 361)  # the ways in which two groups can share a deviance
_UNFAILED_KNOTS = np.linspace(8, -40, 481)  # scales beyond the last time of a group with only run-outs

_Limit = Callable[[Array], Array]


class Profile(NamedTuple):
    """The lowest and the highest mean within a deviance, as functions of that deviance's square root."""

    low: _Limit
    high: _Limit


def mean_profile(model: Likelihood, fit: Fit, group: int, equal_means: bool = False) -> Profile:
    """Of a group that has a fitted mean. A limit that the likelihood never reaches is infinite."""
    centre = fit.centre[group, 0]
    gaps = _KNOTS * np.exp(fit.log_scale[group, 0]) / np.sqrt(max(model.failures[group, 0], 1))
    if model.law:
        gaps = gaps[gaps < _LONGEST_LOG_GAP]
    centres = centre + np.concatenate([-gaps, gaps])
    parts = np.array_split(centres, min(centres.size, 1 + centres.size * model.size // _SLAB))
    loglik = np.concatenate([model.profile(fit, group, part, equal_means) for part in parts])
    below, above = np.sqrt(np.maximum(2 * (fit.loglik[0] - loglik), 0)).reshape(2, -1)
    down, up = _inverse(below, gaps), _inverse(above, gaps)
    return Profile(
        lambda root: model.mean_at(centre - down(root)), lambda root: model.mean_at(centre + up(root))
    )


def unfailed_profile(pair: Samples, options: Options, group: int) -> Profile:
    """Of the group with only run-outs in a pair, with no spread or with that of the other group."""
    model = Likelihood(pair, options)
    log_scale, longest = model.full().log_scale[group], model.longest[group]
    location = longest + _UNFAILED_KNOTS * np.exp(log_scale)
    parts = np.array_split(location, min(location.size, 1 + location.size * model.size // _SLAB))

    def loglik_at(locations: Array) -> Array:
        both = np.broadcast_arrays(np.tile(locations, (2, 1)), log_scale)
        return model.groups.take(np.zeros(locations.size, int)).terms(*both).value[group]

    loglik = np.concatenate([loglik_at(part) for part in parts])
    top = location[0] + (model.law.log_mean(log_scale) if model.law else 0)
    down = _inverse(np.sqrt(-2 * loglik), location[0] - location)
    return Profile(
        lambda root: model.mean_at(np.minimum(top - down(root), longest)),
        lambda root: np.full(root.shape, np.inf),
    )


def lowest_difference(first: Profile, second: Profile, deviance: float) -> float:
    """The least that the first mean can exceed the second, when their deviances add up to this."""
    root = np.sqrt(deviance)
    return float(np.min(first.low(root * np.cos(_ANGLES)) - second.high(root * np.sin(_ANGLES))))


def unfailed_bound(stops: Array, family: str, alpha: float) -> float:
    """A lower bound on the mean of a group with only run-outs, that holds whatever its spread.

    If m specimens all outlast a time, a share of at least alpha^(1/m) does so. The bound is the least
    mean that allows such a share.
    """
    stops = np.sort(stops)
    share = alpha ** (1 / np.arange(stops.size, 0, -1))
    if family == "lognormal":
        bounds = stops * np.exp(-(special.ndtri(share).clip(max=0) ** 2) / 2)
    elif family == "weibull":
        scale = np.geomspace(1e-6, 100, 2000)[:, None]
        hazard, index = np.unique(-np.log(share.clip(max=0.6)), return_inverse=True)  # above 0.57 it is 1
        bounds = stops * np.exp((special.gammaln(1 + scale) - scale * np.log(hazard)).min(axis=0))[index]
    else:
        # A very wide normal gives any share below a half. Lives cannot be negative, though (Markov).
        bounds = np.where(share > 0.5, stops, stops * share if stops[0] > 0 else -np.inf)
    return float(bounds.max())


def _inverse(roots: Array, gaps: Array) -> _Limit:
    """The gap at which the deviance first has a given root. Knots whose fit failed are passed over."""
    roots = np.append(0, np.where(np.isfinite(roots), roots, 0))
    rising = np.append(True, roots[1:] > np.maximum.accumulate(roots)[:-1] + 1e-9)
    if rising.sum() < 2:
        return lambda root: np.full(root.shape, np.inf)
    # Gaps grow exponentially in the tail, where their inverse sinh is nearly straight.
    unit = gaps[gaps > 0][0] / _KNOTS[0]
    curve = rising_cubic(roots[rising], np.arcsinh(np.append(0, gaps)[rising] / unit))
    return lambda root: np.nan_to_num(unit * np.sinh(curve(root)), nan=np.inf)

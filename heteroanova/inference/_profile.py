"""Limits for means, and for their differences, from the profile likelihood of one data set."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Samples
from .._numerics.likelihood import Fit, Fits, Likelihood
from ..groups._groups import Groups
from ._batches import samples_of, subset, unit_of
from ._requirements import fitted_groups

# Where a profile is computed, in rough standard errors: closely near the estimate, and then far out.
_KNOTS = np.sinh(16 * np.linspace(0, 1, 81)[1:] ** 1.75)
_LONGEST_LOG_GAP = 300  # beyond this a mean, or its square, would overflow
_VALUES_AT_ONCE = 2**20
_ANGLES = np.linspace(0, np.pi / 2, 361)  # the ways in which two groups can share a deviance
_UNFAILED_KNOTS = np.linspace(8, -40, 481)  # scales beyond the last time of a group with only run-outs

_Limit = Callable[[Array], Array]
_ABSURD = 1e6  # times the longest time recorded


class Profile(NamedTuple):
    """The lowest and the highest mean within a deviance, as functions of that deviance's square root."""

    low: _Limit
    high: _Limit


def mean_profile(model: Likelihood, fit: Fit, group: int, equal_means: bool = False) -> Profile:
    """Of a group that has a fitted mean. A limit that the likelihood never reaches is infinite."""
    centre = fit.centre[group, 0]
    gaps = _KNOTS * np.exp(fit.log_scale[group, 0]) / np.sqrt(max(model.failures[group, 0], 1))
    if model.log_family:
        gaps = gaps[gaps < _LONGEST_LOG_GAP]
    centres = centre + np.concatenate([-gaps, gaps])
    parts = np.array_split(centres, min(centres.size, 1 + centres.size * model.size // _VALUES_AT_ONCE))
    loglik = np.concatenate([model.profile(fit, group, part, equal_means) for part in parts])
    below, above = np.sqrt(np.maximum(2 * (fit.loglik[0] - loglik), 0)).reshape(2, -1)
    down, up = _inverse(below, gaps), _inverse(above, gaps)
    return Profile(
        lambda root: model.mean_at(centre - down(root)), lambda root: model.mean_at(centre + up(root))
    )


def unfailed_profile(pair: Samples, options: Options) -> Profile:
    """Of a pair's first group, which has only run-outs, with no spread or with that of the second."""
    model = Likelihood(pair, options)
    log_scale, longest = model.full().log_scale[0], model.longest[0]
    location = longest + _UNFAILED_KNOTS * np.exp(log_scale)
    parts = np.array_split(location, min(location.size, 1 + location.size * model.size // _VALUES_AT_ONCE))

    def loglik_at(locations: Array) -> Array:
        both = np.broadcast_arrays(np.tile(locations, (2, 1)), log_scale)
        return model.groups.take(np.zeros(locations.size, int)).terms(*both).value[0]

    loglik = np.concatenate([loglik_at(part) for part in parts])
    top = location[0] + model.family.centre_offset(log_scale)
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
    from scipy.interpolate import PchipInterpolator  # slow to import

    roots = np.append(0, np.where(np.isfinite(roots), roots, 0))
    rising = np.append(True, roots[1:] > np.maximum.accumulate(roots)[:-1] + 1e-9)
    if rising.sum() < 2:
        return lambda root: np.full(root.shape, np.inf)
    # Gaps grow exponentially in the tail, where their inverse sinh is nearly straight.
    unit = gaps[gaps > 0][0] / _KNOTS[0]
    curve = PchipInterpolator(roots[rising], np.arcsinh(np.append(0, gaps)[rising] / unit), extrapolate=False)
    return lambda root: np.nan_to_num(unit * np.sinh(curve(root)), nan=np.inf)


def mean_limits(groups: Groups, options: Options, equal_means: bool, alpha: float) -> Array:
    """The lower limits and the upper ones. NaN for a group that has no spread."""
    assert groups.samples is not None
    limits = np.full((2, len(groups.labels)), np.nan)
    unfailed, fitted = groups.runouts == groups.n, fitted_groups(groups, options)
    for i in np.flatnonzero(unfailed):
        limits[:, i] = unfailed_bound(groups.samples[i], options.family, alpha), np.inf
    failing = fitted[~unfailed[fitted]]
    for together in [fitted] if equal_means else [failing] if options.equal_var else failing[:, None]:
        if together.size:
            limits[:, together] = _limits(subset(groups, together), options, equal_means, alpha)
    return limits


def _limits(groups: Groups, options: Options, equal_means: bool, alpha: float) -> Array:
    """From one fit of these groups: a column for each mean, or one for their common mean."""
    # The deviance that gives Student's interval on complete normal data.
    means = 1 if equal_means and options.equal_var else len(groups.labels)
    size = groups.n.sum()
    deviance = size * np.log1p(special.stdtrit(size - means, alpha / 2) ** 2 / (size - means))
    with np.errstate(all="ignore"):
        data = samples_of(groups)
        fits = Fits(data, options)
        model, fit = fits.model, fits.null if equal_means else fits.full
        root, count = np.sqrt([deviance]), 1 if equal_means else len(groups.labels)
        profiles = [mean_profile(model, fit, group, equal_means) for group in range(count)]
        limits = np.array([np.concatenate([profile.low(root), profile.high(root)]) for profile in profiles])
    return unit_of(groups) * unbounded_if_absurd(limits, data).T


def unbounded_if_absurd(limits: Array, data: Samples) -> Array:
    """A few failures can allow a tail so long that a limit like 1e53 is better given as none."""
    far = _ABSURD * max(np.abs(values).max() for values in data.values)
    return np.where(limits * [-1, 1] > far, [-np.inf, np.inf], limits)

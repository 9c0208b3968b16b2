"""An interval for each censored group's mean, from its profile likelihood."""

import numpy as np
from scipy import special

from ..checks import Array
from ..groups import Groups
from ..methods import Options, Samples, fits_of, mean_profile, unfailed_bound
from ._batches import samples_of, subset, unit_of
from ._requirements import fitted_groups

_ABSURD = 1e6  # times the longest time recorded


def mean_limits(groups: Groups, options: Options, equal_means: bool, alpha: float) -> Array:
    """The lower limits and the upper ones. NaN for a group that has no spread."""
    assert groups.samples is not None
    limits = np.full((2, len(groups.labels)), np.nan)
    unfailed, fitted = groups.runouts == groups.n, fitted_groups(groups, options)
    for i in np.flatnonzero(unfailed):
        limits[:, i] = unfailed_bound(groups.samples[i], options.family, alpha), np.inf
    if equal_means and fitted.size:
        limits[:, fitted] = _limits(subset(groups, fitted), options, equal_means, alpha)
        return limits
    failing = fitted[~unfailed[fitted]]
    if options.equal_var and failing.size:
        limits[:, failing] = _limits(subset(groups, failing), options, equal_means, alpha)
        return limits
    for i in failing:
        limits[:, [i]] = _limits(subset(groups, [i]), options, equal_means, alpha)
    return limits


def _limits(groups: Groups, options: Options, equal_means: bool, alpha: float) -> Array:
    """From one fit of these groups: a column for each mean, or one for their common mean."""
    # The deviance that gives Student's interval on complete normal data.
    means = 1 if equal_means and options.equal_var else len(groups.labels)
    size = groups.n.sum()
    deviance = size * np.log1p(special.stdtrit(size - means, alpha / 2) ** 2 / (size - means))
    with np.errstate(all="ignore"):
        data = samples_of(groups)
        fits = fits_of(data, options)
        model, fit = fits.model, fits.null if equal_means else fits.full
        root, count = np.sqrt([deviance]), 1 if equal_means else len(groups.labels)
        profiles = [mean_profile(model, fit, group, equal_means) for group in range(count)]
        limits = np.array([np.concatenate([profile.low(root), profile.high(root)]) for profile in profiles])
    return unit_of(groups) * unbounded_if_absurd(limits, data).T


def unbounded_if_absurd(limits: Array, data: Samples) -> Array:
    """A few failures can allow a tail so long that a limit like 1e53 is better given as none."""
    far = _ABSURD * max(np.abs(values).max() for values in data.values)
    return np.where(limits * [-1, 1] > far, [-np.inf, np.inf], limits)

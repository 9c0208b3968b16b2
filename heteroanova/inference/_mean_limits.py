"""An interval for each censored group's mean, from its profile likelihood."""

import numpy as np
from scipy import special

from ..checks import Array
from ..groups import Groups
from ..methods import Likelihood, Options, Samples, mean_profile, unfailed_bound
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
        limits[:, fitted] = _limits(subset(groups, fitted), 0, options, equal_means, alpha)[:, None]
        return limits
    failing = fitted[~unfailed[fitted]]
    for position, i in enumerate(failing):
        if options.equal_var:
            limits[:, i] = _limits(subset(groups, failing), position, options, equal_means, alpha)
        else:
            limits[:, i] = _limits(subset(groups, [i]), 0, options, equal_means, alpha)
    return limits


def _limits(groups: Groups, group: int, options: Options, equal_means: bool, alpha: float) -> Array:
    # The deviance that gives Student's interval on complete normal data.
    means = 1 if equal_means and options.equal_var else len(groups.labels)
    size = groups.n.sum()
    deviance = size * np.log1p(special.stdtrit(size - means, alpha / 2) ** 2 / (size - means))
    with np.errstate(all="ignore"):
        data = samples_of(groups)
        model = Likelihood(data, options)
        full = model.full(thorough=True)
        fit = model.null(full, thorough=True) if equal_means else full
        profile, root = mean_profile(model, fit, group, equal_means), np.sqrt([deviance])
        limits = np.concatenate([profile.low(root), profile.high(root)])
    return unit_of(groups) * unbounded_if_absurd(limits, data)


def unbounded_if_absurd(limits: Array, data: Samples) -> Array:
    """A few failures can allow a tail so long that a limit like 1e53 is better given as none."""
    far = _ABSURD * max(np.abs(values).max() for values in data.values)
    return np.where(limits * [-1, 1] > far, [-np.inf, np.inf], limits)

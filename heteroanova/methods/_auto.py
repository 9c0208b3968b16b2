"""Our rule for choosing a test from the data. `benchmarks/auto.py` judges it on other designs.

Where the rule names several tests, the largest p-value stands. So no finding rests on a family that the data
cannot tell from another, or on a shape that two tiny groups cannot show.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Batch, Options, Samples
from .._numerics.likelihood import Likelihood
from ._censored_bootstrap import without_spreadless
from ._residual_bootstrap import FEWEST_TO_RESAMPLE, has_few_residuals, residuals_of

LARGE = 50_000  # values, beyond which they are resampled only if a group is small
MANY_FAILURES = 200  # in every group, from which a likelihood ratio is as good as its chi-square limit
PLAUSIBLE = 4.0  # the log-likelihood by which a family may trail the best
_SKEW_FADES = 1000  # values in every group
_LOPSIDED = 0.15  # the range of 1 / (n - 1), from which the parametric bootstrap rejects too often
_TINY_PAIR = 13  # values in two groups, too few to show the skew that would mislead that test
_MISFIT_LEVEL, _STRETCHES = 0.01, 6


class Candidate(NamedTuple):
    method: str
    family: str
    reason: str
    applies: Array  # to each data set


def candidates(data: Batch, options: Options) -> list[Candidate]:
    """The tests whose largest p-value is that of `"auto"`."""
    if not isinstance(data, Samples):
        return [_for_normal(data.n, np.ones(len(data.mean), bool))]
    by_fit: Any = np.hstack(data.censored).any(axis=1) | (options.family != "normal" and not options.families)
    found = [] if by_fit.all() else _for_complete(data, ~by_fit)
    found += _for_censored(data, options, by_fit) if by_fit.any() else []
    return [candidate for candidate in found if candidate.applies.any()]


def _has_tiny_group(n: Array) -> bool:
    return bool(n.min() <= 2 or np.ptp(1 / (n - 1)) > _LOPSIDED or (n.size == 2 and n.sum() <= _TINY_PAIR))


def _for_normal(n: Array, applies: Array) -> Candidate:
    if _has_tiny_group(n):
        return Candidate("ob", "normal", "a group is too small for the parametric bootstrap", applies)
    return Candidate("pb", "normal", "nothing known of the groups calls for a more cautious test", applies)


def _for_complete(data: Samples, applies: Array) -> list[Candidate]:
    """A small group beside larger ones is easily misled by skew, so it needs less evidence of it.

    Groups of three need more, since resampling so few values costs much power.
    """
    n = data.n
    if n.min() < FEWEST_TO_RESAMPLE or (n.min() >= _SKEW_FADES and n.sum() > LARGE):
        return [_for_normal(n, applies)]
    clear = max(0.4, (1.45 if n.max() == 3 else 1.15) - 5 * np.ptp(1 / (n - 1)))
    skewed, tied = applies & (np.abs(_skew(data)) > clear), has_few_residuals(data)
    both, why = n.size == 2 and _has_tiny_group(n), "the values look skewed"
    few = f"{why}, and are so few that the more cautious of resampling and objective Bayes must decide"
    return [
        _for_normal(n, applies & ~skewed),
        Candidate("residual_bootstrap", "normal", few if both else why, skewed & ~tied),
        Candidate("ob", "normal", few, skewed & (tied | both)),
    ]


def _skew(data: Samples) -> Array:
    """The residuals' skewness in standard errors. Small, noisy groups count most, as theirs misleads most."""
    n, _, var = data.summaries()
    influence = (1 - (n / var) / (n / var).sum(axis=1, keepdims=True)) / np.sqrt(n)
    cubes = np.transpose([(r * r * r).sum(axis=1) for r in residuals_of(data)])
    return (influence * cubes).sum(axis=1) / np.sqrt(influence**2 @ (6 * n / (n + 1) * n / (n + 3) * (n - 2)))


def _for_censored(data: Samples, options: Options, applies: Array) -> list[Candidate]:
    is_large = (
        data.n.sum() > LARGE and min((~flags).sum(axis=1).min() for flags in data.censored) >= MANY_FAILURES
    )
    test = "lr" if is_large else "lr_bootstrap"
    if not options.families:
        return [Candidate(test, options.family, "that family was named", applies)]
    loglik, fit_pvalue = np.swapaxes([family_fit(data, family) for family in options.families], 0, 1)
    plausible = (loglik >= np.fmax.reduce(loglik) - PLAUSIBLE) & ~(fit_pvalue < _MISFIT_LEVEL)
    # A life of zero rules out the skewed families, which leaves the normal without a rival.
    plausible &= np.hstack(data.values).min(axis=1) != 0
    reason = "it has the largest p-value among the families that fit"
    found = [
        Candidate(test, family, reason, applies & own) for family, own in zip(options.families, plausible)
    ]
    return [
        *found,
        Candidate("restricted_mean", "normal", "no family fits", applies & ~plausible.any(axis=0)),
    ]


def family_fit(data: Samples, family: str) -> tuple[Array, Array]:
    """Each data set's log-likelihood with a mean and a spread for each group, and a p-value for that fit.

    Under the right family, the fitted cumulative hazards are censored unit exponentials (Cox and Snell's
    residuals). So in any stretch of them, the failures should be about as many as the hazard spent there.
    The deviance over stretches with equally many failures is referred to a chi-square.
    """
    options = Options(family, thorough=False)
    model = Likelihood(data := without_spreadless(data, options), options)
    fit, failed = model.full(), ~np.hstack(data.censored)
    hazard = np.nan_to_num(model.cumulative_hazards(fit, data))
    ranks = np.arange(1, _STRETCHES) * failed.sum(axis=1, keepdims=True) // _STRETCHES
    cuts = np.take_along_axis(np.sort(np.where(failed, hazard, np.inf)), ranks, axis=1)
    ends = [*cuts.T[:, :, None], np.inf]
    seen = np.diff([(failed & (hazard <= end)).sum(axis=1) for end in ends], axis=0, prepend=0)
    spent = np.diff([np.minimum(hazard, end).sum(axis=1) for end in ends], axis=0, prepend=0)
    deviance = 2 * special.kl_div(seen, spent).sum(axis=0)
    return model.loglik_of_times(fit, data), special.chdtrc(_STRETCHES - 2, deviance)

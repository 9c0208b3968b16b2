"""The computational approach test (CAT) of Gökpınar and Gökpınar."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Summaries
from .._numerics.chi_square_mixture import chi_square_mixture_tail
from .._numerics.common_mean import restricted_variances
from ._classical import between

_SLAB = 2**17  # entries of the matrices that are decomposed at a time
_SAFELY_BELOW = 1 - 1e-6


def cat(data: Summaries, options: Options) -> Outcome:
    """Given the restricted fit, the statistic is a weighted sum of chi-squares, so p is exact."""
    statistic = between(data.mean, data.n)
    pvalue = np.full(statistic.shape, np.nan)
    usable = np.flatnonzero((data.var > 0).all(axis=1))
    pvalue[usable] = 1
    # The restricted variances are at least the groups' own, so many data sets need no fit.
    own = data.var[usable] * (data.n - 1) / data.n
    usable = usable[_may_reject(statistic[usable], own, data.n, options.cutoff)]
    step = max(1, _SLAB // data.n.size**2)
    share = np.sqrt(data.n / data.n.sum())
    projection = np.eye(share.size) - np.outer(share, share)
    for start in range(0, usable.size, step):
        rows = usable[start : start + step]
        variances = restricted_variances(data.rows(rows))
        needed = _may_reject(statistic[rows], variances, data.n, options.cutoff)
        rows, sd = rows[needed], np.sqrt(variances[needed])
        weights = np.linalg.eigvalsh(sd[:, :, None] * projection * sd[:, None, :])[:, 1:]
        pvalue[rows] = chi_square_mixture_tail(weights.clip(0), statistic[rows])
    return Outcome(statistic, pvalue)


def _may_reject(statistic: Array, variances: Array, n: Array, cutoff: float) -> Array:
    """False where the p-value under these variances is surely above `cutoff`.

    The sum is no smaller than its largest term. Nor is its tail thinner than if every weight were their
    geometric mean, since the distribution function is log-concave and symmetric in the weights' logs.
    """
    share, df = n / n.sum(), n.size - 1
    largest_at_least = (variances * (1 - share)).max(axis=1)
    geometric_mean = np.exp((np.log(variances).sum(axis=1) + np.log((1 / variances) @ share)) / df)
    least = np.maximum(
        largest_at_least * special.chdtri(1, cutoff), geometric_mean * special.chdtri(df, cutoff)
    )
    return ~(statistic < least * _SAFELY_BELOW)


def cat_resampler(data: Summaries, options: Options) -> Resampler:
    se = np.sqrt(restricted_variances(data) / data.n)
    return Resampler(
        lambda rng, count: rng.standard_normal((count, data.n.size)),
        lambda rows, noise: between(se[rows] * noise, data.n),
    )

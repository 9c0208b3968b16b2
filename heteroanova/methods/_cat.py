"""The computational approach test (CAT) of Gökpınar and Gökpınar."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Summaries
from .._numerics.chi_square_mixture import chi_square_mixture_tail
from .._numerics.common_mean import restricted_variances
from ._classical import between_squares

_ENTRIES_AT_ONCE = 2**17  # of the matrices that are decomposed
_SAFELY_BELOW = 1 - 1e-6


def cat(data: Summaries, options: Options) -> Outcome:
    """The CAT: Gökpınar and Gökpınar (2012), section 2, steps 1 to 5.

    1. The statistic is eta = sum n_i (m_i - m)^2, where m is the grand mean.
    2. Equation 7 is maximised under equal means, which gives the restricted variances v_i. The paper
       iterates, which can end on a lower peak; `_numerics.common_mean` finds the highest.
    3. Group means are drawn from normal distributions with one mean and the variances v_i / n_i.
    4. Each set of them gives another eta.
    5. The p-value is the share of those that reach the observed eta. (The paper prints the other tail.)

    `cat_resampler` draws as steps 3 and 4 say. Here the p-value is their limit for infinitely many draws:
    eta is then a sum of chi-squares on 1, whose weights are the eigenvalues of its quadratic form.
    """
    statistic = between_squares(data.mean, data.n)
    pvalue = np.full(statistic.shape, np.nan)
    usable = np.flatnonzero((data.var > 0).all(axis=1))
    pvalue[usable] = 1
    # The restricted variances are at least the groups' own, so in a simulation many data sets need no fit.
    own = data.var[usable] * (data.n - 1) / data.n
    usable = usable[_may_reject(statistic[usable], own, data.n, options.cutoff)]
    step = max(1, _ENTRIES_AT_ONCE // data.n.size**2)
    for start in range(0, usable.size, step):
        rows = usable[start : start + step]
        variances = restricted_variances(data.rows(rows))
        needed = _may_reject(statistic[rows], variances, data.n, options.cutoff)
        pvalue[rows[needed]] = _tail(statistic[rows[needed]], variances[needed], data.n)
    return Outcome(statistic, pvalue)


def cat_resampler(data: Summaries, options: Options) -> Resampler:
    """Steps 3 and 4, with the draws of equation 8."""
    se = np.sqrt(restricted_variances(data) / data.n)
    return Resampler(
        noise=lambda rng, count: rng.standard_normal((count, data.n.size)),
        statistic=lambda rows, noise: between_squares(se[rows] * noise, data.n),
    )


def _tail(statistic: Array, variances: Array, n: Array) -> Array:
    """The probability that eta reaches `statistic`, if the populations have one mean and these variances."""
    share, sd = np.sqrt(n / n.sum()), np.sqrt(variances)
    projection = np.eye(n.size) - np.outer(share, share)
    weights = np.linalg.eigvalsh(sd[:, :, None] * projection * sd[:, None, :])[:, 1:]
    return chi_square_mixture_tail(weights.clip(0), statistic)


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

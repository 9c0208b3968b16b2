"""Tests that refer a ratio of mean squares to an F distribution."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Samples, Summaries

_UPPER_TAIL = 0.25  # the largest level at which F's quantile is known to exceed its chi-square limit


def centred(mean: Array, weight: Array) -> Array:
    """Each group's distance from the weighted mean of its data set."""
    return mean - (weight * mean).sum(axis=-1, keepdims=True) / weight.sum(axis=-1, keepdims=True)


def between(mean: Array, weight: Array) -> Array:
    """The weighted sum of squares between groups."""
    return (weight * centred(mean, weight) ** 2).sum(axis=-1)


def f_test(data: Summaries, options: Options) -> Outcome:
    return _refer_to_f(_pooled_ratio(data), data.n.size - 1, (data.n - 1).sum(), options)


def welch(data: Summaries, options: Options) -> Outcome:
    k, weight = data.n.size, data.n / data.var
    imbalance = ((1 - weight / weight.sum(axis=-1, keepdims=True)) ** 2 / (data.n - 1)).sum(axis=-1)
    statistic = between(data.mean, weight) / (k - 1) / (1 + 2 * (k - 2) / (k**2 - 1) * imbalance)
    return _refer_to_f(statistic, k - 1, (k**2 - 1) / (3 * imbalance), options)


def brown_forsythe(data: Summaries, options: Options) -> Outcome:
    parts = (1 - data.n / data.n.sum()) * data.var
    statistic = between(data.mean, data.n) / parts.sum(axis=-1)
    return _refer_to_f(statistic, data.n.size - 1, satterthwaite_df(parts, data.n - 1), options)


def mehrotra(data: Summaries, options: Options) -> Outcome:
    """The Brown-Forsythe statistic. Unequal variances cost its numerator degrees of freedom too."""
    share = data.n / data.n.sum()
    parts = (1 - share) * data.var
    statistic = between(data.mean, data.n) / parts.sum(axis=-1)
    relative = data.var / parts.sum(axis=-1, keepdims=True)
    df1 = 1 / (relative**2 @ (1 - 2 * share) + (relative @ share) ** 2)
    df2 = _rounded(satterthwaite_df(parts, data.n - 1), options)
    return Outcome(statistic, special.fdtrc(df1, df2, statistic), (df1, df2))


def satterthwaite(data: Summaries, options: Options) -> Outcome:
    """Li's test: Welch's t squared for two groups; for more, the pooled F with fewer degrees of freedom."""
    df = satterthwaite_df(data.var / data.n, data.n - 1)
    return _refer_to_f(satterthwaite_statistic(data), data.n.size - 1, df, options)


def satterthwaite_statistic(data: Summaries) -> Array:
    if data.n.size > 2:
        return _pooled_ratio(data)
    return (data.mean[:, 0] - data.mean[:, 1]) ** 2 / (data.var / data.n).sum(axis=-1)


def satterthwaite_df(parts: Array, df: Array) -> Array:
    """Degrees of freedom of a sum of independent variance estimates."""
    return 1 / ((parts / parts.sum(axis=-1, keepdims=True)) ** 2 / df).sum(axis=-1)


def rank_f(data: Samples, options: Options) -> Outcome:
    ranks = _ranks(np.hstack(data.values))
    return f_test(Samples(tuple(data.split(ranks)), data.censored).summaries(), options)


def _ranks(values: Array) -> Array:
    """Along each row. SciPy's function is slow to import, and takes several times as long without ties."""
    order = np.argsort(values, axis=1) + values.shape[1] * np.arange(len(values))[:, None]
    rising = values.take(order)
    if not (rising[:, 1:] > rising[:, :-1]).all():
        from scipy.stats import rankdata

        return rankdata(values, axis=1)
    ranks = np.empty(values.size)
    ranks[order] = np.arange(1.0, values.shape[1] + 1)
    return ranks.reshape(values.shape)


def _pooled_ratio(data: Summaries) -> Array:
    within = ((data.n - 1) * data.var).sum(axis=-1) / (data.n - 1).sum()
    return between(data.mean, data.n) / (data.n.size - 1) / within


def _rounded(df: float | Array, options: Options) -> float | Array:
    if not options.round_df:
        return df
    return np.ceil(df - 1e-9)  # a whole number plus rounding error must not go up


def _refer_to_f(statistic: Array, df1: int, df2: float | Array, options: Options) -> Outcome:
    df2 = np.broadcast_to(_rounded(df2, options), statistic.shape)
    # A statistic below the chi-square limit of the critical value cannot reject, so it needs no tail area.
    floor = special.chdtri(df1, options.cutoff) / df1 if options.cutoff <= _UPPER_TAIL else 0
    needed = ~(statistic < floor)
    pvalue = np.ones(statistic.shape)
    pvalue[needed] = special.fdtrc(df1, df2[needed], statistic[needed])
    return Outcome(statistic, pvalue, (df1, df2))

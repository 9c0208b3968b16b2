"""Tests that refer a ratio of mean squares to an F distribution."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Samples, Summaries


def centred(mean: Array, weight: Array) -> Array:
    """Each group's distance from the weighted mean of its data set."""
    return mean - (weight * mean).sum(axis=-1, keepdims=True) / weight.sum(axis=-1, keepdims=True)


def between_squares(mean: Array, weight: Array) -> Array:
    """The weighted sum of squares between groups: Gökpınar and Gökpınar (2012), equation 2.

        S_b(w) = sum w_i (m_i - m)^2,   where m = sum w_i m_i / sum w_i

    The papers multiply this out to sum w_i m_i^2 - (sum w_i m_i)^2 / sum w_i, which loses more digits.
    """
    return (weight * centred(mean, weight) ** 2).sum(axis=-1)


def f_test(data: Summaries, options: Options) -> Outcome:
    """The classical F test: Agudelo (2007), Definitions 2.1.7 and 2.1.8; Li (2007), equation 2.2.

    F = [S_b(n) / (k - 1)] / [sum (n_i - 1) s_i^2 / (N - k)],   on k - 1 and N - k degrees of freedom
    """
    return _refer_to_f(_f_ratio(data), data.n.size - 1, (data.n - 1).sum(), options)


def _f_ratio(data: Summaries) -> Array:
    within = ((data.n - 1) * data.var).sum(axis=-1) / (data.n - 1).sum()
    return between_squares(data.mean, data.n) / (data.n.size - 1) / within


def rank_f(data: Samples, options: Options) -> Outcome:
    """The F test on the ranks of the pooled values: Agudelo (2007), section 2.1. Ties get mid-ranks."""
    from scipy.stats import rankdata  # slow to import

    ranks = data.split(rankdata(np.hstack(data.values), axis=1))
    return f_test(Samples(tuple(ranks), data.censored).summaries(), options)


def welch(data: Summaries, options: Options) -> Outcome:
    """Welch's test: Gökpınar and Gökpınar (2012), equation 4; F_W in Agudelo (2007), section 2.1.

        L = sum (1 - w_i / sum w_j)^2 / (n_i - 1)
        W = [S_b(w) / (k - 1)] / [1 + 2 (k - 2) L / (k^2 - 1)]

    on k - 1 and (k^2 - 1) / (3 L) degrees of freedom.
    """
    k, weight = data.n.size, data.n / data.var
    imbalance = ((1 - weight / weight.sum(axis=-1, keepdims=True)) ** 2 / (data.n - 1)).sum(axis=-1)
    statistic = between_squares(data.mean, weight) / (k - 1) / (1 + 2 * (k - 2) / (k**2 - 1) * imbalance)
    return _refer_to_f(statistic, k - 1, (k**2 - 1) / (3 * imbalance), options)


def brown_forsythe(data: Summaries, options: Options) -> Outcome:
    """The Brown-Forsythe test: Gökpınar and Gökpınar (2012), section 2; F_M in Agudelo (2007), section 2.1.

        B = S_b(n) / sum c_i,   where c_i = (1 - n_i / N) s_i^2

    on k - 1 and (sum c_i)^2 / sum [c_i^2 / (n_i - 1)] degrees of freedom.
    """
    parts = (1 - data.n / data.n.sum()) * data.var
    statistic = between_squares(data.mean, data.n) / parts.sum(axis=-1)
    return _refer_to_f(statistic, data.n.size - 1, satterthwaite_df(parts, data.n - 1), options)


def mehrotra(data: Summaries, options: Options) -> Outcome:
    """Mehrotra's (1997) test: the Brown-Forsythe test, with these degrees of freedom in place of k - 1.

    (sum c_i)^2 / [sum (1 - 2 n_i / N) s_i^4 + (sum n_i s_i^2 / N)^2]
    """
    share = data.n / data.n.sum()
    parts = (1 - share) * data.var
    statistic = between_squares(data.mean, data.n) / parts.sum(axis=-1)
    relative = data.var / parts.sum(axis=-1, keepdims=True)
    df1 = 1 / (relative**2 @ (1 - 2 * share) + (relative @ share) ** 2)
    return _refer_to_f(statistic, df1, satterthwaite_df(parts, data.n - 1), options)


def satterthwaite(data: Summaries, options: Options) -> Outcome:
    """Satterthwaite's approximation as Li (2007) applies it, in equations 4.22 to 4.24.

    For two groups the statistic is (m_1 - m_2)^2 / (c_1 + c_2), where c_i = s_i^2 / n_i. For more it is the
    classical F. Either has k - 1 and (sum c_i)^2 / sum [c_i^2 / (n_i - 1)] degrees of freedom.
    """
    df = satterthwaite_df(data.var / data.n, data.n - 1)
    return _refer_to_f(satterthwaite_statistic(data), data.n.size - 1, df, options)


def satterthwaite_statistic(data: Summaries) -> Array:
    if data.n.size > 2:
        return _f_ratio(data)
    return (data.mean[:, 0] - data.mean[:, 1]) ** 2 / (data.var / data.n).sum(axis=-1)


def satterthwaite_df(parts: Array, df: Array) -> Array:
    """The degrees of freedom of a sum of independent variance estimates: (sum c_i)^2 / sum (c_i^2 / df_i)."""
    return 1 / ((parts / parts.sum(axis=-1, keepdims=True)) ** 2 / df).sum(axis=-1)


def _refer_to_f(statistic: Array, df1: float | Array, df2: float | Array, options: Options) -> Outcome:
    if options.round_df:  # up, as Agudelo does
        df2 = np.ceil(df2 - 1e-9)  # a whole number plus rounding error must stay as it is
    return Outcome(statistic, special.fdtrc(df1, df2, statistic), (df1, df2))

"""What a competent user would write without this package."""

import numpy as np
from scipy import stats


def weighted_ss(mean, weight):
    """Groups are on the first axis, where NumPy sums fastest."""
    centre = (weight * mean).sum(axis=0) / weight.sum(axis=0)
    return (weight * (mean - centre) ** 2).sum(axis=0)


def largest_t(mean, variance):
    i, j = np.triu_indices(len(mean), 1)
    return ((mean[i] - mean[j]) ** 2 / (variance[i] + variance[j])).max(axis=0)


def plain_pvalue(method, n, mean, var, draws, rng):
    """One p-value from fresh, vectorised draws."""
    n, mean, variance = n[:, None], mean[:, None], (var / n)[:, None]
    shape = (len(n), draws)
    if method == "ob":
        drawn = np.sqrt(variance) * rng.standard_t(n - 1, shape)
        return np.mean(weighted_ss(drawn, 1 / variance) >= weighted_ss(mean, 1 / variance))
    factor = rng.chisquare(n - 1, shape) / (n - 1)
    if method == "generalized_f":
        return np.mean(rng.chisquare(len(n) - 1, draws) >= weighted_ss(mean, factor / variance))
    drawn = np.sqrt(variance) * rng.standard_normal(shape)
    if method == "pb":
        return np.mean(weighted_ss(drawn, 1 / (variance * factor)) >= weighted_ss(mean, 1 / variance))
    return np.mean(largest_t(drawn, variance * factor) >= largest_t(mean, variance))


def nested_rate(method, design, runs, draws, rng):
    n, sd = np.array(design.n), np.array(design.sd)
    means = rng.normal(0, sd / np.sqrt(n), (runs, n.size))
    variances = sd**2 * rng.chisquare(n - 1, (runs, n.size)) / (n - 1)
    return np.mean([plain_pvalue(method, n, *data, draws, rng) < 0.05 for data in zip(means, variances)])


def welch_rate(design, runs, rng):
    samples = [rng.normal(0, sd, (runs, n)) for n, sd in zip(design.n, design.sd)]
    return np.mean(stats.f_oneway(*samples, axis=1, equal_var=False).pvalue < 0.05)


def fitted_means(family, values, censored):
    law, fixed = (stats.norm, {}) if family == "normal" else (stats.weibull_min, {"floc": 0})
    fits = [law.fit(stats.CensoredData.right_censored(*data), **fixed) for data in zip(values, censored)]
    return law.mean(*np.transpose(fits))

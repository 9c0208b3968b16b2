"""Censored likelihoods written out with SciPy's distributions."""

import numpy as np
from scipy import optimize, special, stats


def distribution(family, mean, sd):
    if family == "normal":
        return stats.norm(mean, sd)
    if family == "lognormal":
        log_variance = np.log1p((sd / mean) ** 2)
        return stats.lognorm(np.sqrt(log_variance), scale=mean * np.exp(-log_variance / 2))

    def excess(shape):
        return (
            special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape) - np.log1p((sd / mean) ** 2)
        )

    shape = optimize.brentq(excess, 0.02, 1e4, xtol=1e-13)
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def literal_loglik(groups, family, means, sds):
    total = 0
    for x, censored, mean, sd in zip(groups.samples, groups.censored, means, sds):
        population = distribution(family, mean, sd)
        total += population.logpdf(x[~censored]).sum() + population.logsf(x[censored]).sum()
    return total

"""What a competent user would write without this package."""

import numpy as np
from scipy import stats


def weighted_ss(mean, weight):
    """Groups are on the first axis, where NumPy sums fastest."""
    centre = (weight * mean).sum(axis=0) / weight.sum(axis=0)
    return (weight * (mean - centre) ** 2).sum(axis=0)


def largest_t_squared(mean, variance):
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
    return np.mean(largest_t_squared(drawn, variance * factor) >= largest_t_squared(mean, variance))


def nested_rate(method, design, runs, draws, rng):
    n, sd = np.array(design.n), np.array(design.sd)
    means = rng.normal(0, sd / np.sqrt(n), (runs, n.size))
    variances = sd**2 * rng.chisquare(n - 1, (runs, n.size)) / (n - 1)
    return np.mean([plain_pvalue(method, n, *data, draws, rng) < 0.05 for data in zip(means, variances)])


def welch_rate(design, runs, rng):
    samples = [rng.normal(0, sd, (runs, n)) for n, sd in zip(design.n, design.sd)]
    return np.mean(stats.f_oneway(*samples, axis=1, equal_var=False).pvalue < 0.05)


def fitted_means(family, values, censored):
    population, fixed = (stats.norm, {}) if family == "normal" else (stats.weibull_min, {"floc": 0})
    fits = [
        population.fit(stats.CensoredData.right_censored(*data), **fixed) for data in zip(values, censored)
    ]
    return population.mean(*np.transpose(fits))


def skew_statistic(samples):
    """The residual bootstrap's statistic, for samples along the last axis."""
    n = np.array([x.shape[-1] for x in samples])[:, None]
    mean = np.array([x.mean(axis=-1) for x in samples])
    centred = [x - m[:, None] for x, m in zip(samples, mean)]
    var = np.array([(x * x).mean(axis=-1) for x in centred])
    skewness = np.array([(x * x * x).mean(axis=-1) for x in centred]) / var**1.5
    weight, own = n - 1.5, n / (n + 10)
    common = (weight * skewness).sum(axis=0) / weight.sum()
    skew_direction = np.clip((own * skewness + (1 - own) * common) / 0.25, -1, 1)
    precision = weight / var
    for _ in range(3):
        gap = mean - (precision * mean).sum(axis=0) / precision.sum(axis=0)
        corrected = var * np.exp(-skew_direction * gap / np.sqrt(var + gap**2))
        precision = weight / (corrected + gap**2)
    return (weight * np.log1p(gap**2 / corrected)).sum(axis=0)


def residual_pvalue(samples, draws, rng):
    n, var = np.array([x.size for x in samples]), np.array([x.var() for x in samples])
    residuals = [(x - x.mean()) / x.std() for x in samples]
    pool, share = np.concatenate(residuals), n / var / (n / var).sum()
    resamples = []
    for own, size, sd in zip(residuals, n, np.sqrt(var * (1 + 16 * (1 - share) / n))):
        shape = draws, size
        mixed = np.where(
            rng.random(shape) < size / (size + 10), rng.choice(own, shape), rng.choice(pool, shape)
        )
        resamples.append(sd * mixed)
    return np.mean(skew_statistic(resamples) >= skew_statistic([x[None] for x in samples]))


def residual_rate(design, runs, draws, rng):
    """On shifted exponential data with equal means."""
    data = [sd * (rng.standard_exponential((runs, n)) - 1) for n, sd in zip(design.n, design.sd)]
    return np.mean([residual_pvalue(samples, draws, rng) < 0.05 for samples in zip(*data)])

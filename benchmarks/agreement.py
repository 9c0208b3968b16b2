"""How often the fits behind `lr_bootstrap` stop at different peaks, on simulated data that are hard to fit.

Run it with: .venv/bin/python benchmarks/agreement.py
It compares the rough fits with full ones, and those with fits that start from every group.
"""

from collections import Counter

import numpy as np

from heteroanova._numerics.batch import Options, Samples
from heteroanova._numerics.likelihood import Likelihood
from heteroanova._numerics.monte_carlo import TIE
from heteroanova.methods._censored_bootstrap import NullModel
from heteroanova.methods._table import METHODS

SEEDS = range(2000, 2100)
DATA_SETS, RESAMPLES = 100, 60
APART = 1e-4  # in a likelihood ratio


def hard_data(rng, family):
    """Two to ten groups of 2 to 20, of which 5% to 60% are run-outs, at one time or at many."""
    k = rng.choice([2, 2, 3, 4, 7, 10])
    sizes = np.full(k, rng.choice([3, 4, 6, 10, 20])) if rng.random() < 0.5 else rng.integers(2, 13, k)
    scales = np.exp(rng.uniform(-1, 0, k)) * rng.choice([0.01, 0.05, 0.2, 0.6, 1.5])
    lives = []
    for size, scale in zip(sizes, scales):
        shape = DATA_SETS, size
        noise = np.log(rng.standard_exponential(shape)) if family == "weibull" else rng.standard_normal(shape)
        lives.append(scale * noise if family == "normal" else np.exp(scale * noise))
    failing, staggered = rng.choice([0.4, 0.6, 0.8, 0.95]), rng.random() < 0.3
    shares = [rng.uniform(failing - 0.3, 1, size) if staggered else failing for size in sizes]
    return Samples.stopped(lives, [np.quantile(np.hstack(lives), share) for share in shares])


def compared(seed):
    rng, family = np.random.default_rng(seed), ["normal", "weibull", "lognormal"][seed % 3]
    data, method, options = hard_data(rng, family), METHODS["lr_bootstrap"], Options(family, thorough=False)
    observed = method.test(data, options).statistic
    null, rows = NullModel(data, options), np.repeat(np.flatnonzero(observed > 0), RESAMPLES)
    if not rows.size:
        return Counter()
    noise = null.noise(rng, rows.size)
    model = Likelihood(null.draw(rows, noise), Options(family, own_scale=True))
    full = model.full()
    full_fit, thorough = (2 * (full.loglik - model.null(full, thorough=x).loglik) for x in (False, True))
    resampler, threshold = method.resampler(data, options), TIE * observed[rows]
    rough = resampler.rough(rows, noise)  # NaN where a precise fit would follow
    differs = (rough >= threshold) != (resampler.statistic(rows, noise) >= threshold)
    counts = {
        "resamples": rows.size,
        "the rough fit decides otherwise": np.sum(differs & ~np.isnan(rough)),
        "a start from every group finds a higher peak": np.sum(full_fit - thorough > APART),
    }
    return Counter(counts)


def main():
    with np.errstate(all="ignore"):
        totals = sum(map(compared, SEEDS), Counter())
    for name, count in totals.items():
        print(f"{name:46} {count:9,} {count / totals['resamples']:10.4%}")


if __name__ == "__main__":
    main()

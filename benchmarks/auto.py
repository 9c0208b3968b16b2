"""How often the default, "auto", finds a false difference, and what power it gives up, on simulated data.

Run it with: .venv/bin/python benchmarks/auto.py {complete,corners,power,censored}

The rule was chosen on a grid of 38 sets of sizes. These designs are drawn at random, and had no part in that.
"""

import sys

import numpy as np
from scipy import stats

import heteroanova as ha

RNG = np.random.default_rng(2026)
SKEWED = {
    "exponential": "shifted_exponential",
    "lognormal, skewness 2": stats.lognorm(0.55),
    "gamma 4": stats.gamma(4),
}


def random_sizes_and_spreads(most_groups=6):
    """Groups of 3 to 100, with ratios of size up to 10 and of spread up to 4."""
    k, smallest = RNG.integers(2, most_groups + 1), np.exp(RNG.uniform(np.log(3), np.log(30)))
    n = (smallest * RNG.choice([1, 2, 4, 10]) ** RNG.permutation(np.linspace(0, 1, k))).clip(max=100)
    return n.astype(int), RNG.choice([1, 2, 4, 4]) ** RNG.permutation(np.linspace(0, 1, k))


def complete():
    plans = [random_sizes_and_spreads() for _ in range(60)]
    for name, family in {"normal": "normal", **SKEWED}.items():
        designs = [ha.Design(n, sd, 0, family) for n, sd in plans]
        rates = ha.simulate(designs, ["auto", "pb"], runs=4000, n_resamples=400, alpha=[0.05, 0.01])
        for (alpha, method), rows in rates.groupby(["alpha", "method"]):
            worst, over = rows.loc[rows.rate.idxmax()], (rows.rate > max(1.5 * alpha, 0.02)).sum()
            print(
                f"{name:22} {alpha:.0%} {method:5} over: {over:2}, worst {worst.rate:.1%}",
                worst.n,
                np.round(worst.sd, 1),
            )


def corners():
    """A search where the rule is weakest: small groups, the first exponential and four times as wide.

    An earlier search of these set the size up to which two groups count as tiny.
    """
    shapes = ((RNG.choice([6, 9, 16]), RNG.choice([2, 2, 3, 4])) for _ in range(70))
    sizes = {tuple(sorted(RNG.integers(3, top, k))) for top, k in shapes}
    for others in ("shifted_exponential", "normal"):
        designs = [
            ha.Design(n, [4] + [1] * (len(n) - 1), 0, ["shifted_exponential"] + [others] * (len(n) - 1))
            for n in sorted(sizes)
        ]
        rates = ha.simulate(designs, "auto", runs=10_000, n_resamples=400).nlargest(len(designs), "rate")
        print(f"beside {others}, {(rates.rate > 0.075).sum()} of {len(rates)} are over 7.5%. The worst:")
        print(rates[["n", "rate", "mc_error"]].head(6).to_string(index=False))


def power():
    for n in (3, 4, 5, 6, 7, 9, 14, 25):
        designs = []
        for k, ratio in [(2, 1), (2, 4), (3, 1), (3, 3), (6, 2)]:
            sd = np.geomspace(ratio, 1, k)
            gap = np.hypot(ratio, 1) / np.sqrt(n) * (2.5 + 4 / n)
            designs.append(ha.Design([n] * k, sd, gap * np.linspace(0, 1, k)))
        rates = (
            ha.simulate(designs, ["auto", "pb"], runs=6000, n_resamples=1000).rate.to_numpy().reshape(-1, 2)
        )
        print(f"groups of {n:2}: points behind pb", (100 * (rates[:, 1] - rates[:, 0])).round(1))


def censored():
    """The means are equal, and a test stops at 1.4 times that mean."""
    for family in ("normal", "weibull", "lognormal", "gamma"):
        for n, cv in [((8, 12), (0.5, 0.25)), ((25, 20, 30), (0.3, 0.5, 0.8)), ((100, 80), (0.9, 0.45))]:
            cv = np.array(cv) / (2 if family == "normal" else 1)
            shapes = [stats.gamma(x**-2.0) for x in cv] if family == "gamma" else family
            design, settings = ha.Design(n, 10 * cv, 10, shapes, 14), {"runs": 1000, "n_resamples": 200}
            chosen, normal = (
                ha.simulate(design, "auto", **settings),
                ha.simulate(design, "lr", family="normal", **settings),
            )
            print(
                f"{family:10} {n!s:14} auto {chosen.rate[0]:.1%}, normal family {normal.rate[0]:.1%}",
                flush=True,
            )


if __name__ == "__main__":
    {"complete": complete, "corners": corners, "power": power, "censored": censored}[sys.argv[1]]()

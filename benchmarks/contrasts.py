"""The sizes of contrasts and two-way tests, on simulated normal groups with equal means.

Run it with: .venv/bin/python benchmarks/contrasts.py
No method was tuned on any design. Each data set gets 1,999 plain draws of the library's pivots.
"""

import itertools

import numpy as np
import pandas as pd

from heteroanova._numerics.batch import Summaries, keep_freed_memory
from heteroanova._numerics.pivot import inner_draws, variance_ratios
from heteroanova._numerics.studentized_range import maximum_modulus
from heteroanova.inference._calibration import Pairs
from heteroanova.methods._parametric_bootstrap import (
    ContrastBootstrap,
    JointBootstrap,
    contrast_t,
    joint_statistic,
    pair_contrasts,
)

RUNS, DRAWS, BLOCK, ALPHA = 10_000, 1999, 20, 0.05
SIZES = {"3": (3, 3), "3 to 12": (3, 12), "5": (5, 5), "5 to 20": (5, 20), "10": (10, 10)}
SPREADS = {"equal": (1, 1), "rising": (1, 5), "falling": (5, 1)}  # falling: the smallest group varies most
RNG = np.random.default_rng(1)


def simulated(n, sd, runs):
    mean = RNG.standard_normal((runs, n.size)) * sd / np.sqrt(n)
    return Summaries(n, mean, variance_ratios(n, runs, RNG).T * sd**2)


def size(n, sd, contrasts, kind):
    rejected = 0
    for _ in range(RUNS // BLOCK):
        data = simulated(n, sd, BLOCK)
        if kind == "joint":
            pivot, observed = JointBootstrap(data, contrasts), joint_statistic(data, contrasts)
        else:
            t, one_sided = contrast_t(data, contrasts), kind == "one-sided"
            pivot = ContrastBootstrap(data, contrasts, one_sided)
            observed = (t * (abs(t) if one_sided else t)).max(axis=1)
        [(z, u)] = inner_draws(n, DRAWS, RNG)
        reached = pivot.reaches(np.arange(BLOCK), observed, z, u).sum(axis=1)
        rejected += np.sum((1 + reached) / (1 + DRAWS) <= ALPHA)
    return rejected / RUNS


def size_of_t3(n, sd):
    data, pairs = simulated(n, sd, RUNS), Pairs(*np.triu_indices(n.size, 1))
    df = np.array([pairs.welch_df(var / n, n - 1) for var in data.var])
    knots = np.geomspace(df.min(), df.max(), 200)
    critical = np.interp(df, knots, maximum_modulus(pairs.size).isf(ALPHA, knots) / np.sqrt(2))
    return (abs(contrast_t(data, pair_contrasts(*pairs, n.size))) > critical).any(axis=1).mean()


def one_factor(k, n, sd):
    steps = np.arange(k) - (k - 1) / 2
    trend, bend, rest = steps, steps**2 - np.mean(steps**2), np.append(1 - k, np.ones(k - 1))
    planned = np.array([trend, bend, rest] if k > 3 else [trend, rest])
    control = pair_contrasts(np.arange(1, k), np.zeros(k - 1, int), k)
    yield "a trend alone", size(n, sd, planned[:1], "two-sided")
    yield "planned contrasts", size(n, sd, planned, "two-sided")
    yield "their joint test", size(n, sd, planned, "joint")
    yield "one-sided, against a control", size(n, sd, control, "one-sided")
    yield "Dunnett's T3", size_of_t3(n, sd)


def two_factors(shape, n, sd):
    a, b = (np.diff(np.eye(levels), axis=0) for levels in shape)
    yield "main effects", size(n, sd, np.kron(a, np.ones(shape[1])), "joint")
    yield "main effects", size(n, sd, np.kron(np.ones(shape[0]), b), "joint")
    yield "interaction", size(n, sd, np.kron(a, b), "joint")


if __name__ == "__main__":
    keep_freed_memory()
    rows = []
    for shape, sizes, spreads in itertools.product([3, 5, 8, (2, 2), (2, 4), (3, 3)], SIZES, SPREADS):
        k = int(np.prod(shape))
        n, sd = np.linspace(*SIZES[sizes], k).round(), np.geomspace(*SPREADS[spreads], k)
        tests = (two_factors if isinstance(shape, tuple) else one_factor)(shape, n, sd)
        rows += [(test, shape, sizes, spreads, n.min() >= 5, rate) for test, rate in tests]
    table = pd.DataFrame(rows, columns=["test", "groups", "n", "sd", "five or more", "size"])
    print(table.groupby(["five or more", "test"])["size"].agg(["count", "min", "max"]))
    print(
        "Outside Bradley's limits:",
        table[~table["size"].between(ALPHA / 2, 1.5 * ALPHA)].to_string(),
        sep="\n",
    )

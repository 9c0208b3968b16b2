"""How long the commands take, as multiples of starting Python and importing pandas and scipy.stats.

Run it with: .venv/bin/python benchmarks/waiting.py
All files are simulated. Each command alternates with the baseline, and each side gives its best time.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

BASELINE = ["-c", "import pandas, scipy.stats"]
REPEATS = 3
RNG = np.random.default_rng(1)


def groups_file(path, k, n, effect, censored, failing=0.8, staggered=False):
    """Spreads double from the first group to the last, whose mean is `effect` of its spreads higher."""
    position = np.repeat(np.linspace(0, 1, k), n)
    values = 100 + 6 * effect * position + 3 * (1 + position) * RNG.standard_normal(position.size)
    stop = np.quantile(values, failing) if censored else np.inf
    if staggered:  # each specimen has a stopping time of its own
        stop = stop + RNG.uniform(-8, 12, position.size)
    columns = {
        "g": np.repeat(range(k), n),
        "y": np.minimum(values, stop).round(3),
        "out": 1 * (values > stop),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return ["analyze", path, "--value", "y", "--group", "g", *(["--censored", "out"] if censored else [])]


def two_factor_file(path, a, b, n):
    first, second = np.indices((a, b, n)).reshape(3, -1)[:2]
    values = 100 + 2 * first / a + 3 * second / b + (1 + first / a) * RNG.standard_normal(first.size)
    pd.DataFrame({"g": first, "h": second, "y": values.round(3)}).to_csv(path, index=False)
    return ["analyze", path, "--value", "y", "--group", "g", "--by", "h"]


def fatigue_file(path, loads, n):
    load = np.repeat(np.linspace(270, 400, loads).round(), n)
    limit = np.exp(RNG.normal(5.4, 0.03, load.size))
    cycles = np.exp(30 - 5 * np.log(load - limit) + 0.3 * RNG.standard_normal(load.size))
    stop = np.quantile(cycles, 0.93)
    pd.DataFrame({"s": load, "y": np.minimum(cycles, stop), "out": 1 * (cycles > stop)}).to_csv(
        path, index=False
    )
    return ["woehler", path, "--load", "s", "--cycles", "y", "--censored", "out"]


def commands(file):
    """Each command's name, arguments, limit and aim. The file is written anew for each."""
    yield "--version", ["--version"], 0.25, 0.1
    yield "--help", ["--help"], 0.25, 0.1
    file.write_text("g,n,mean,sd\nA,120,178,13\nB,120,179,15\nC,120,200,16.5\nD,120,164,15\n")
    yield "analyze, four clear summaries", ["analyze", file], 3, 1.5
    for k, n, effect in [(3, 20, 0), (4, 120, 3), (10, 5, 0), (10, 5, 5), (10, 100, 3)]:
        yield f"analyze, {k} x {n}, effect {effect}", groups_file(file, k, n, effect, False), 3, 1.5
    yield "analyze, 10 x 100, skewed", [*groups_file(file, 10, 100, 1, False), "--skewed"], 3, 1.5
    for k, n, effect in [(2, 10, 1), (4, 10, 3), (10, 5, 1), (10, 30, 1), (10, 100, 0)]:
        words = groups_file(file, k, n, effect, True)
        for family in ("normal", "weibull"):
            yield f"analyze, {k} x {n} censored, {family}", [*words, "--family", family], 3, 1.5
        yield f"analyze, {k} x {n} censored, any family", words, 6, 3  # up to three are tried
    for loads, n in [(5, 25), (10, 100)]:
        words = fatigue_file(file, loads, n)
        for model in ("line", "fatigue_limit"):
            yield f"woehler, {loads} x {n}, {model}", [*words, "--model", model], 3, 1.5
    awkward = {
        "7 x 6": {"k": 7, "n": 6},
        "10 x 3": {"k": 10, "n": 3},
        "10 x 8 to 26": {"k": 10, "n": np.arange(8, 28, 2)},
        "10 x 8, 60% run-outs": {"k": 10, "n": 8, "failing": 0.4},
        "10 x 5, staggered": {"k": 10, "n": 5, "staggered": True},
        "10 x 100, staggered": {"k": 10, "n": 100, "staggered": True},
    }
    for name, design in awkward.items():
        words = groups_file(file, effect=1, censored=True, **design)
        for family in ("normal", "weibull"):
            yield f"analyze, {name}, censored, {family}", [*words, "--family", family], 3, 1.5
    yield from next_questions(file)


def next_questions(file):
    for k, n, effect in [(4, 6, 1), (10, 5, 2)]:
        words, steps = groups_file(file, k, n, effect, False), np.arange(k) - (k - 1) / 2
        planned = ["--contrast", "trend", *map(str, steps), "--contrast", "ends", "0=-1", f"{k - 1}=1"]
        yield f"next: {k} x {n}, two contrasts", [*words, *planned], 3, 1.5
        yield f"next: {k} x {n}, one-sided", [*words, "--control", "0", "--alternative", "greater"], 3, 1.5
        yield f"next: {k} x {n}, Dunnett's T3", [*words, "--pairwise", "dunnett_t3"], 3, 1.5
    for a, b, n in [(2, 2, 10), (2, 3, 10), (2, 5, 5), (3, 4, 5), (5, 5, 5)]:
        yield f"next: {a} x {b} cells of {n}", two_factor_file(file, a, b, n), 3, 1.5
    words = [*fatigue_file(file, 5, 24), "--at-life", "1e3", "--reliability", "0.99"]
    pd.read_csv(file).assign(steel=[*"ABC"] * 40).to_csv(file, index=False)
    for model in ("line", "fatigue_limit"):
        yield f"next: a strength, {model}", [*words, "--model", model], 3, 1.5
    for model in ("line", "auto"):
        yield f"next: three series, {model}", [*words, "--model", model, "--series", "steel"], 3, 1.5


def seconds(arguments):
    start = time.perf_counter()
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # users have bytecode
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    print(f"{'command':50} {'baseline, s':>11} {'ours, s':>8} {'ratio':>6} {'limit':>6} {'aim':>5}")
    over = []
    with tempfile.TemporaryDirectory() as folder:
        for name, words, limit, aim in commands(Path(folder) / "data.csv"):
            if not all(word in name for word in sys.argv[1:]):
                continue
            times = [(seconds(BASELINE), seconds(["-m", "heteroanova", *words])) for _ in range(REPEATS)]
            baseline, ours = np.min(times, axis=0)
            print(
                f"{name:50} {baseline:11.2f} {ours:8.2f} {ours / baseline:6.2f} {limit:6} {aim:5}", flush=True
            )
            if ours / baseline > limit:
                over.append(name)
    if over:
        sys.exit(f"Over the limit: {'; '.join(over)}")


if __name__ == "__main__":
    main()

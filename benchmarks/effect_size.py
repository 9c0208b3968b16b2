"""The bias of the report's effect size, and the coverage of its interval, on simulated normal groups."""

import numpy as np
import pandas as pd

import heteroanova as ha
from heteroanova.reports._means import effect_sizes

RUNS = 2000
DESIGNS = [  # sizes, standard deviations, and where the test stops
    ((6, 6), (1, 1), np.inf),
    ((5, 8, 12), (3, 2, 1), np.inf),
    ((6,) * 8, (1, 2) * 4, np.inf),
    ((30,) * 4, (1, 1, 2, 3), np.inf),
    ((15,) * 3, (1, 1.5, 2), 2.5),
]


def row(n: tuple[int, ...], sd: tuple[float, ...], stop: float, f: float, rng: np.random.Generator) -> dict:
    weight, mean = np.array(n) / np.array(sd) ** 2, np.linspace(0, 1, len(n))
    mean *= f / np.sqrt(weight @ (mean - np.average(mean, weights=weight)) ** 2 / sum(n))
    found = []
    for _ in range(RUNS):
        lives = [rng.normal(*group) for group in zip(mean, sd, n)]
        groups = ha.Groups.from_samples([x.clip(max=stop) for x in lives], [x > stop for x in lives])
        plain, corrected = effect_sizes(groups, "normal", 0.05)
        found.append([plain, *corrected])
    plain, corrected, low, high = np.transpose(found)
    means = {"plain": plain.mean(), "corrected": corrected.mean()}
    return {"n": n, "stop": stop, "f": f, **means, "coverage": np.mean((low <= f) & (f <= high))}


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    rows = [row(*design, f, generator) for design in DESIGNS for f in (0, 0.25, 0.6)]
    print(pd.DataFrame(rows).round(3).to_string(index=False))

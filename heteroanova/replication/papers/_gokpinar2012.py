"""How the iteration that Gökpınar and Gökpınar print for the CAT behaves. The library does not use it."""

import numpy as np

from ..._numerics.common_mean import common_mean, profile_deviance, variances_about
from ...simulation._design import Design, draw_summaries

_ITERATIONS = 1000
_LOWER_PEAK = 1e-4  # a deviance this far above the best is another peak, not slow convergence


def cat_iteration_misses(design: Design, runs: int, seed: int) -> float:
    """How often the iteration in CAT's step 2, started at the sample variances, ends on a lower peak."""
    data = draw_summaries(design, runs, np.random.default_rng(seed))
    variance = data.var * (data.n - 1) / data.n
    for _ in range(_ITERATIONS):
        centre = np.average(data.mean, axis=1, weights=data.n / variance)
        variance = variances_about(data, centre)
    return float(
        np.mean(profile_deviance(data, centre) > profile_deviance(data, common_mean(data)) + _LOWER_PEAK)
    )

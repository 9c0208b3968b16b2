"""Rules that a paper follows and the library does not."""

import numpy as np
import pandas as pd

from ..._numerics.common_mean import common_mean, profile_deviance, variances_about
from ...methods._table import SIMULATED
from ...simulation._design import Design, draw_summaries
from ...simulation._rates import among_answered

_ITERATIONS = 1000
_LOWER_PEAK = 1e-4  # a deviance this far above the best is another peak, not slow convergence


def as_in_thesis(rates: pd.DataFrame) -> pd.DataFrame:
    """Rates by Li's rule: a run in which a group has only run-outs is a rejection.

    The rule applies to the methods for censored data. Runs without a p-value for any other reason
    are left out of `runs`, and stay in `failures`.
    """
    applies = rates.method.map(lambda name: SIMULATED[name].censored)
    forced = rates.all_censored.where(applies, 0)
    return among_answered(
        rates.assign(rate=rates.rate + forced / rates.runs, failures=rates.failures - forced)
    )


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

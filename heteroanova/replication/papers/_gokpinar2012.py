"""How the iteration that Gökpınar and Gökpınar print for the CAT behaves. The library does not use it."""

import numpy as np

from ..._numerics.common_mean import common_mean, profile_deviance, variances_about
from ...simulation._design import Design, draw_summaries

_ITERATIONS = 1000
_LOWER_PEAK = 1e-4  # a deviance this far above the best is another peak, not slow convergence


def cat_iteration_misses(design: Design, runs: int, seed: int) -> float:
    """Simulate how often the iteration in the CAT's step 2 ends on a lower peak of the likelihood.

    Parameters
    ----------
    design : Design
        Normal populations and their group sizes.
    runs, seed : int
        The number of data sets, and the seed that draws them.

    Returns
    -------
    float
        The share of the data sets in which it does.

    Notes
    -----
    With each group's mean m_i and variance S_i^2 (divisor n_i), it starts at v_i = S_i^2 and repeats::

        mu = sum (n_i m_i / v_i) / sum (n_i / v_i),   v_i = S_i^2 + (m_i - mu)^2

    References
    ----------
    - Gökpınar, E. Y. and Gökpınar, F. (2012). A test based on the computational approach for equality of
      means under the unequal variance assumption.

    Examples
    --------
    >>> cat_iteration_misses(Design(n=(50, 50)), runs=100, seed=1)
    0.0
    """
    data = draw_summaries(design, runs, np.random.default_rng(seed))
    variance = data.var * (data.n - 1) / data.n
    for _ in range(_ITERATIONS):
        centre = np.average(data.mean, axis=1, weights=data.n / variance)
        variance = variances_about(data, centre)
    return float(
        np.mean(profile_deviance(data, centre) > profile_deviance(data, common_mean(data)) + _LOWER_PEAK)
    )

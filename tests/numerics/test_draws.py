"""Random draws, against SciPy's distributions."""

import numpy as np
from scipy import stats

from heteroanova._numerics.pivot import variance_ratios


def test_drawn_variances_follow_the_chi_square():
    n = np.array([2.0, 3, 4, 7, 13, 15])
    for df, ratios in zip(n - 1, variance_ratios(n, 50_000, np.random.default_rng(0))):
        assert stats.kstest(df * ratios, stats.chi2(df).cdf).pvalue > 0.001

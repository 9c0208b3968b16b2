"""The numerical routines behind the p-values, against SciPy and brute force."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from heteroanova._numerics.batch import Summaries
from heteroanova._numerics.chi_square_mixture import chi_square_mixture_tail
from heteroanova._numerics.common_mean import common_mean
from heteroanova._numerics.families import WEIBULL
from heteroanova._numerics.splines import log_f_tail, log_gamma_quantile


@pytest.mark.parametrize("shape", [0.1, 1, 2, 35.7, 150])
def test_a_weibulls_shape_is_recovered_from_its_mean_and_spread(shape):
    cv = np.sqrt(special.gamma(1 + 2 / shape) / special.gamma(1 + 1 / shape) ** 2 - 1)
    assert np.exp(-WEIBULL.log_scale(np.log(cv))) == pytest.approx(shape, rel=1e-10)


@pytest.mark.parametrize("shape", [0.5, 1, 7.5, 5000])
def test_interpolated_gamma_quantiles_match_scipy(shape):
    probability = np.random.default_rng(0).random(2000) ** np.geomspace(1e-5, 30, 2000)
    found = np.exp(log_gamma_quantile(shape)(np.log(-np.log(probability))))
    assert found == pytest.approx(stats.gamma(shape).ppf(probability), rel=1e-6, abs=1e-30)


@pytest.mark.parametrize("df", [(1, 2), (3, 476), (9, 40), (99, 1e6)])
def test_the_interpolated_f_tail_matches_scipy(df):
    ratio = stats.f(*df).isf(np.geomspace(1e-12, 0.999, 500))
    assert np.exp(log_f_tail(*df)(np.log(ratio))) == pytest.approx(stats.f(*df).sf(ratio), rel=1e-6, abs=0)


@pytest.mark.parametrize("terms", [4, 5, 6, 23])
def test_equal_weights_give_a_chi_square_however_often_the_contour_turns(terms):
    x = stats.chi2(terms).isf(np.geomspace(1e-40, 0.999, 300))
    found = chi_square_mixture_tail(np.ones((x.size, terms)), x)
    assert found == pytest.approx(stats.chi2(terms).sf(x), rel=1e-6, abs=0)


def test_cat_finds_the_global_maximum():
    rng, n = np.random.default_rng(0), np.array([3.0, 5, 7])
    mean, var = rng.normal([0, 2, 4], 1 / np.sqrt(n), (300, 3)), rng.chisquare(n - 1, (300, 3)) / (n - 1)
    found = common_mean(Summaries(n, mean, var))
    for centre, means, spread in zip(found, mean, var * (n - 1) / n):
        candidates = np.append(np.linspace(means.min(), means.max(), 4001), centre)
        deviance = np.log(spread + (means - candidates[:, None]) ** 2) @ n
        assert deviance[-1] <= deviance.min() + 1e-10


@pytest.mark.parametrize("x", [1e-3, 0.5, 3, 20, 300])
def test_chi_square_mixture_tail(x):
    for terms in (2, 9, 200):
        found = chi_square_mixture_tail(np.ones((1, terms)), np.array([x]))[0]
        assert found == pytest.approx(stats.chi2.sf(x, terms), rel=1e-7)
    # In polar coordinates, two weights leave one smooth integral.
    area = integrate.quad(lambda t: np.exp(-x / 2 / (0.01 + 0.99 * np.cos(t) ** 2)), 0, np.pi / 2, epsabs=0)
    found = chi_square_mixture_tail(np.array([[0.01, 1]]), np.array([x]))[0]
    assert found == pytest.approx(area[0] * 2 / np.pi, rel=1e-7)

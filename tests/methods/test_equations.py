"""Each faster form against the equation that its docstring gives, written out for one draw at a time."""

import itertools

import numpy as np
import pytest
from scipy import stats

from heteroanova._numerics.batch import Samples, Summaries
from heteroanova._numerics.families import FAMILY_NAMED
from heteroanova._numerics.pivot import inner_draws
from heteroanova.methods._kaplan_meier import km_curve, km_mean_and_variance, km_summaries
from heteroanova.methods._table import SIMULATED

RNG = np.random.default_rng(0)
N = np.array([4.0, 6, 9, 15])
DATA = Summaries(N, RNG.normal(size=(5, 4)), RNG.lognormal(size=(5, 4)))
[(Z, U)] = inner_draws(N, 40, RNG)
ROWS = np.arange(5)


def s_b(mean, w):
    return (w * mean**2).sum() - (w * mean).sum() ** 2 / w.sum()


def pb(mean, var, z, u):
    return s_b(z * np.sqrt(var / N), N / (var / u))


def ob(mean, var, z, u):
    return s_b(z * np.sqrt(u * var / N), N / var)


def predictive(mean, var, z, u):
    return pb(mean, var * (N**2 - 1) / (N * (N - 3)), z, u)


def generalized_f(mean, var, z, u):
    return s_b(mean, N / var) * (z[1:] ** 2).sum() / s_b(mean, N / var / u)


def pairwise(mean, var, z, u):
    m, v = z * np.sqrt(var / N), var / u / N
    return max((m[i] - m[j]) ** 2 / (v[i] + v[j]) for i, j in itertools.combinations(range(N.size), 2))


EQUATIONS = {
    "pb": pb,
    "ob": ob,
    "ob_pred": predictive,
    "generalized_f": generalized_f,
    "pb_pairwise": pairwise,
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_a_pivot_and_its_short_cuts_follow_the_equation(name):
    pivot, equation = SIMULATED[name].pivot(DATA), EQUATIONS[name]
    expected = np.array(
        [[equation(*row, *draw) for draw in zip(Z.T, U.T)] for row in zip(DATA.mean, DATA.var)]
    )
    assert pivot.values(ROWS, Z, U) == pytest.approx(expected)
    middle = np.median(expected, axis=1)
    assert np.array_equal(pivot.reaches(ROWS, middle, Z, U), expected >= middle[:, None])
    assert (pivot.ceiling(Z, U) >= expected).all()
    assert pivot.values(ROWS, Z + pivot.flat_direction(U), U)[0] == pytest.approx(expected[0])
    if name != "pb_pairwise":
        assert np.einsum("ia,aij,ja->a", Z, pivot.quadratic_form(U), Z) == pytest.approx(expected[0])


@pytest.mark.parametrize("upto", ["last_failure", "last_observation"])
def test_kaplan_meier_means_need_no_sorting_when_run_outs_come_last(upto):
    data = Samples.stopped([np.random.default_rng(1).normal(20, 5, (50, 12))], [24])
    [values], [censored] = data
    mean, variance = km_mean_and_variance(km_curve(values, censored), upto)
    failures, found = (~censored).sum(axis=1), km_summaries(data, upto)
    assert found.mean[:, 0] + values[:, 0] == pytest.approx(mean)
    assert found.var[:, 0] == pytest.approx(12 * variance * failures / (failures - 1))


@pytest.mark.parametrize(("name", "error"), [("normal", stats.norm), ("weibull", stats.gumbel_l)])
@pytest.mark.parametrize("stops", [0.6, np.linspace(-0.5, 1.5, 9)[:, None]])
def test_a_groups_log_likelihood_is_the_sum_of_its_specimens_terms(name, error, stops):
    family, lives = FAMILY_NAMED[name], np.random.default_rng(2).normal(size=(1, 9, 1))
    y, censored = np.minimum(lives, stops), lives > stops
    location, scale, failed = 0.3, 1.7, ~censored.ravel()
    z = (y.ravel() - location) / scale
    value, slope, curvature = family.terms(z, failed)
    assert value == pytest.approx(np.where(failed, error.logpdf(z), error.logsf(z)))
    group = family.groups([y], [censored]).terms(np.array([[location]]), np.log([[scale]]))
    constant = np.log(scale) - (np.log(2 * np.pi) / 2 if name == "normal" else 0)
    expected = value.sum() - failed.sum() * constant, -slope.sum() / scale, curvature.sum() / scale**2
    assert np.ravel([group.value, group.a, group.aa]) == pytest.approx(expected)

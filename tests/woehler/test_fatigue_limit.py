"""The random fatigue-limit model, against Pascual and Meeker (1999) and plain integration."""

import numpy as np
import pytest
from helpers import laminate
from scipy import integrate, optimize, stats

import heteroanova as ha

pytestmark = pytest.mark.filterwarnings("ignore::heteroanova.DataWarning")
STRESSES = [270, 280, 300, 340, 380]


@pytest.fixture(scope="module")
def fit():
    panel = laminate()
    return ha.fit_woehler(panel.stress_mpa, panel.kilocycles, event=1 - panel.runout, model="fatigue_limit")


def test_the_laminate_panel_gives_the_printed_table(fit):
    found = fit.log_capacity, fit.exponent, fit.sigma, fit.limit_mean, fit.limit_sd
    assert found == pytest.approx((30.272, 5.100, 0.289, 5.366, 0.031), abs=1e-3)
    assert fit.loglik + np.log(fit.cycles[~fit.censored]).sum() == pytest.approx(-86.22119, abs=1e-4)
    assert fit.quantile(STRESSES, 0.05) == pytest.approx([6136, 2963, 884, 144, 38], abs=1)


@pytest.mark.parametrize(("load", "share"), [(215, 0.3), (230, 0.9), (270, 0.001), (380, 0.5)])
def test_quantiles_match_plain_integration(fit, load, share):
    life, limit = np.log(fit.quantile(load, share)), stats.norm(fit.limit_mean, fit.limit_sd)

    def given(v):
        mean = fit.log_capacity - fit.exponent * np.log(load - np.exp(v))
        return limit.pdf(v) * stats.norm.cdf(life, mean, fit.sigma)

    top = min(np.log(load), limit.isf(1e-12))
    assert integrate.quad(given, limit.ppf(1e-12), top)[0] == pytest.approx(share, rel=1e-4)


def test_bounds_match_a_literal_profile_likelihood(fit):
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    u, weights = u[np.abs(u) < 4.5], weights[np.abs(u) < 4.5] / weights.sum()
    y = np.log(fit.cycles)[:, None]

    def log_excess(load, mean, sd):
        return np.log(np.maximum(np.reshape(load, (-1, 1)) - np.exp(mean + sd * u), 1e-9))

    def loss(level, exponent, sigma, mean, sd):
        e = (y - level + exponent * (log_excess(fit.load, mean, sd) - 4.5)) / sigma
        terms = np.where(fit.censored[:, None], stats.norm.sf(e), np.exp(-e * e / 2) / sigma)
        return -np.log(terms @ weights).sum()

    def with_life(life, exponent, sigma, mean, sd):
        shifts = exponent * (log_excess(340, mean, sd)[0] - 4.5)
        share = lambda level: stats.norm.cdf((life - level + shifts) / sigma) @ weights - 0.1  # noqa: E731
        return loss(optimize.brentq(share, -50, 50), exponent, sigma, mean, sd)

    best = np.array(
        [fit.log_capacity - 4.5 * fit.exponent, fit.exponent, fit.sigma, fit.limit_mean, fit.limit_sd]
    )

    def ratio(function, start):
        found = optimize.minimize(lambda step: function(*(start + step / 100)), np.zeros(4), method="BFGS")
        return 2 * (found.fun - loss(*best))

    # With 125 specimens the critical values are near those of chi-square, and a little larger.
    for end in fit.exponent_interval:
        found = ratio(lambda level, *rest, end=end: loss(level, end, *rest), best[[0, 2, 3, 4]])
        assert 1 < found / stats.chi2.ppf(0.95, 1) < 1.1
    life = np.log(fit.design_life(340, 0.1, 0.95))
    assert 1 < ratio(lambda *rest: with_life(life, *rest), best[1:]) / stats.chi2.ppf(0.9, 1) < 1.3


def test_under_the_limit_lives_are_infinite(fit):
    assert np.isinf(fit.quantile([100, 210], 0.5)).all()
    assert np.isinf(fit.design_life(100))
    assert np.isinf(fit.quantile(203, 0.1)) and fit.quantile(270, 0.1) < fit.design_life(203) < np.inf


def test_units_and_order_do_not_matter(fit):
    order = np.random.default_rng(0).permutation(125)
    series = 1e6 * fit.load[order], 1e3 * fit.cycles[order], fit.censored[order]
    other = ha.fit_woehler(*series, model="fatigue_limit")
    assert other.exponent_interval == pytest.approx(fit.exponent_interval, rel=1e-3)
    assert other.limit_mean == pytest.approx(fit.limit_mean + np.log(1e6), abs=1e-4)
    assert other.design_life(300e6) == pytest.approx(1e3 * fit.design_life(300), rel=1e-3)


def test_refusals_name_a_remedy():
    load = np.repeat([200.0, 250, 300, 350], 4)
    bent_the_other_way = np.exp(20 - (load / 100) ** 2 + np.tile([-0.3, -0.1, 0.1, 0.3], 4))
    with pytest.raises(ha.UndefinedError, match="another model"):
        ha.fit_woehler(load, bent_the_other_way, model="fatigue_limit")
    with pytest.raises(ha.UndefinedError, match="3 loads"):
        ha.fit_woehler(load[:8], bent_the_other_way[:8], model="fatigue_limit")
    with pytest.raises(ha.InputError, match="lognormal"):
        ha.fit_woehler(load, bent_the_other_way, family="weibull", model="fatigue_limit")
    with pytest.raises(ha.InputError, match="Did you mean 'fatigue_limit'"):
        ha.fit_woehler(load, bent_the_other_way, model="fatigue-limit")


@pytest.mark.slow
def test_a_limit_is_seldom_chosen_for_a_true_line():
    rng, load = np.random.default_rng(0), np.repeat([200, 230, 260, 300, 340], 4)
    series = 1e6 * (load / 200) ** -7 * np.exp(0.4 * rng.standard_normal((60, load.size)))
    assert [ha.fit_woehler(load, cycles).model for cycles in series].count("fatigue_limit") <= 3


def short_series(seed):
    """Simulated from the laminate's fit, with four specimens at each of its loads."""
    rng, load = np.random.default_rng(seed), np.repeat(STRESSES, 4)
    excess = load - np.exp(rng.normal(5.366, 0.031, 20))
    lives = np.exp(30.272 - 5.1 * np.log(excess) + rng.normal(0, 0.289, 20))
    return load, lives.clip(max=20_000), lives > 20_000


@pytest.mark.slow
def test_a_short_series_has_a_design_life_that_falls_with_load_whatever_the_order_and_units():
    load, cycles, runout = short_series(1)  # with most seeds, so short a series has no fit
    fit, loads = ha.fit_woehler(load, cycles, runout, model="fatigue_limit"), np.arange(270, 381)
    design = fit.design_life(loads)
    assert (design > 0).all() and (design < fit.quantile(loads, 0.1)).all()
    assert (np.diff(design) < 0).all()
    assert fit.design_life(301) == design[31]
    other = ha.fit_woehler(load[::-1] / 6.895, cycles[::-1] * 1000, runout[::-1], model="fatigue_limit")
    assert other.design_life(loads / 6.895) == pytest.approx(1000 * design, rel=0.005)
    low, high = fit.limit_interval
    assert 0 <= low < np.exp(fit.limit_mean) < high
    assert other.limit_interval == pytest.approx((low / 6.895, high / 6.895), rel=0.005)

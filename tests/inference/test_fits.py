"""Intervals for fitted means, and the choice of a family."""

import numpy as np
import pytest
from helpers import censored_groups, laminate, normal_samples
from literal import literal_loglik
from scipy import optimize, stats

import heteroanova as ha
from heteroanova.inference._maximum import family_fits

SAMPLES = normal_samples(2, n=(2, 7, 30))


@pytest.mark.parametrize("level", [0.8, 0.99])
def test_complete_normal_samples_get_students_interval(level):
    for x in SAMPLES:
        fit = ha.fit_censored(x, confidence_level=level)
        low, high = stats.t.interval(level, x.size - 1, 0, stats.sem(x))
        assert (fit.low[0] - x.mean(), fit.high[0] - x.mean()) == pytest.approx((low, high), rel=1e-3)


def test_one_variance_gives_the_pooled_interval_even_to_a_single_specimen():
    samples = [*SAMPLES, np.array([4.0])]
    fit, n = ha.fit_censored(ha.Groups.from_samples(samples), equal_var=True), np.array([2, 7, 30, 1])
    pooled = sum(x.size * x.var() for x in samples) / 36
    assert fit.high - fit.mean == pytest.approx(stats.t.ppf(0.975, 36) * np.sqrt(pooled / n), rel=1e-3)
    both, x = ha.fit_censored(fit.groups, equal_var=True, equal_means=True), np.concatenate(samples)
    assert both.high - both.mean == pytest.approx([stats.t.ppf(0.975, 39) * stats.sem(x)] * 4, rel=1e-3)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
@pytest.mark.parametrize("equal_var", [False, True])
def test_limits_are_where_a_literal_profile_reaches_students_deviance(family, equal_var):
    groups = censored_groups(3, n=(10, 12), staggered=True)
    fit = ha.fit_censored(groups, family, equal_var=equal_var)
    n, df = (22, 20) if equal_var else (10, 9)
    for end in (fit.low[0], fit.high[0]):

        def loss(logs, end=end):
            other, *sds = np.exp(logs)
            return -literal_loglik(groups, family, [end, other], np.broadcast_to(sds, 2))

        best = optimize.minimize(loss, np.log([fit.mean[1], *fit.sd[equal_var:]]), method="L-BFGS-B")
        expected = n * np.log1p(stats.t.ppf(0.975, df) ** 2 / df)
        assert 2 * (fit.loglik + best.fun) == pytest.approx(expected, abs=0.01)


def test_a_single_sample_is_fitted_as_a_group_is():
    groups = censored_groups(0)
    alone = ha.fit_censored([*groups.samples[1], None], "weibull", censored=[*groups.censored[1], False])
    expected = ha.fit_censored(groups, "weibull").to_frame().iloc[1, 1:]
    assert alone.to_frame().iloc[0, 1:].tolist() == pytest.approx(expected.tolist(), rel=1e-5)
    assert "1 with a missing value" in repr(alone)


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ([[1, 2], [3, 4]], {}, "Groups.from_samples"),
        ({"a": [1, 2]}, {}, "Groups.from_samples"),
        (censored_groups(0), {"censored": [0, 1]}, "single sample"),
        ([1, 2, 3], {"censored": [0, 1]}, "3 censoring flags"),
        ([1, 2, 3], {"confidence_level": 95}, "confidence_level"),
        ([4], {}, "'1'"),
    ],
)
def test_bad_input_is_refused(given, options, words):
    with pytest.raises(ha.InputError, match=words):
        ha.fit_censored(given, **options)


def test_family_fits_match_scipy_and_the_laminate_panel_is_lognormal():
    groups = ha.Groups.from_frame(laminate(), "kilocycles", "stress_mpa", "runout")
    fits = family_fits(groups)
    populations = [(stats.norm, {}), (stats.weibull_min, {"floc": 0}), (stats.lognorm, {"floc": 0})]
    for found, (population, fixed) in zip(fits.loglik, populations, strict=True):
        expected = 0
        for x, flags in zip(groups.samples, groups.censored):
            fitted = population(*population.fit(stats.CensoredData.right_censored(x, flags), **fixed))
            expected += fitted.logpdf(x[~flags]).sum() + fitted.logsf(x[flags]).sum()
        assert found == pytest.approx(expected, abs=1e-3)


def test_the_fit_with_equal_means_finds_a_peak_that_only_an_unlikely_group_leads_to():
    simulated = [[52.8, 54.9, 57], [44.7, 46.4, 51.2], [35.4, 54.1, 57], [56.5, 57, 57], [37.1, 44.7, 45.8]]
    values = np.array([*simulated, [48.1, 53.6, 57]])
    runout = values == 57

    # SciPy's densities on a grid of means and spreads, with axes (group, mean, spread, specimen).
    means, sds = np.linspace(40, 62, 441)[:, None, None], np.geomspace(0.05, 60, 400)[:, None]
    y, stopped = values[:, None, None], runout[:, None, None]
    terms = np.where(stopped, stats.norm.logsf(y, means, sds), stats.norm.logpdf(y, means, sds))
    profiles = terms.sum(axis=3).max(axis=2)
    common = profiles.sum(axis=0)

    groups = ha.Groups.from_samples(list(values), list(runout))
    ratio = 2 * (profiles.max(axis=1).sum() - common.max())
    assert ha.anova(groups, "lr").statistic == pytest.approx(ratio, abs=0.02)
    fit = ha.fit_censored(groups, equal_means=True)
    assert fit.mean[0] == pytest.approx(means.ravel()[common.argmax()], abs=0.05)

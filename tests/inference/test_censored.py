"""Kaplan-Meier and likelihood methods, against R's survival package and SciPy."""

import itertools

import numpy as np
import pytest
from helpers import CENSORED, censored_groups, laminate, normal_samples
from literal import distribution, literal_loglik
from scipy import optimize, stats

import heteroanova as ha
from heteroanova._numerics import likelihood
from heteroanova._numerics.batch import Options, Samples
from heteroanova.methods._likelihood_ratio import lr_statistic


def test_remission_example_matches_r():
    km = ha.kaplan_meier([3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10, 12, 15], [0, 1, 1, 0, 0, 1, 0, 1, 0, 0])
    assert (km.mean, km.mean_variance**0.5) == pytest.approx((10.0875, 1.39388029))
    assert km.corrected_mean_variance == pytest.approx(km.mean_variance * 6 / 5)


@pytest.mark.parametrize("upto", ["last_failure", "last_observation"])
@pytest.mark.parametrize("seed", range(6))
def test_kaplan_meier_with_ties_and_negative_times(seed, upto):
    rng = np.random.default_rng(seed)
    times, censored = rng.integers(-5, 6, 25).astype(float), rng.random(25) < 0.4
    curve = stats.ecdf(stats.CensoredData.right_censored(times, censored)).sf
    km = ha.kaplan_meier(times, censored, upto=upto)
    assert km.survival == pytest.approx(curve.probabilities)

    end = times[~censored].max() if upto == "last_failure" else times.max()

    def area_from(start):
        return sum(curve.evaluate(t) for t in np.arange(start, end))

    variance = 0
    for t in np.unique(times[~censored]):
        at_risk, failures = np.sum(times >= t), np.sum((times == t) & ~censored)
        variance += area_from(t) ** 2 * failures / (at_risk * max(at_risk - failures, 1))
    assert (km.mean, km.mean_variance) == pytest.approx((-5 + area_from(-5), variance))


@pytest.mark.parametrize(
    ("censored", "complete"),
    [("km_f", "f"), ("km_satterthwaite", "satterthwaite"), ("welch_km", "welch"), ("welch_mle", "welch")],
)
def test_without_censoring_a_test_is_its_classical_form(censored, complete):
    groups = ha.Groups.from_samples(normal_samples(0))
    assert ha.anova(groups, censored).pvalue == pytest.approx(ha.anova(groups, complete).pvalue, rel=1e-6)


def test_likelihood_ratio_on_the_laminate_panel_matches_r():
    frame = laminate().query("stress_mpa <= 280")
    groups = ha.Groups.from_frame(frame, "kilocycles", "stress_mpa", "runout").transform("log")
    assert ha.anova(groups, "lr").statistic == pytest.approx(12.12321881, abs=1e-6)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
@pytest.mark.parametrize(("equal_var", "equal_means"), list(itertools.product([False, True], repeat=2)))
def test_fit_matches_a_general_optimiser(family, equal_var, equal_means):
    groups = censored_groups(4, staggered=equal_var)
    fit = ha.fit_censored(groups, family, equal_var=equal_var, equal_means=equal_means)
    count = 1 if equal_means else 3

    def loss(logs):
        means, sds = (np.broadcast_to(np.exp(part), 3) for part in (logs[:count], logs[count:]))
        return -literal_loglik(groups, family, means, sds)

    best = optimize.minimize(loss, np.log([20] * count + [6] * (1 if equal_var else 3)), method="L-BFGS-B")
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-5)
    assert fit.loglik == pytest.approx(literal_loglik(groups, family, fit.mean, fit.sd), abs=1e-7)
    assert fit.mean == pytest.approx(np.broadcast_to(np.exp(best.x[:count]), 3), rel=1e-3)


def test_weibull_fit_matches_scipy():
    groups = censored_groups(1, staggered=True)
    fit = ha.fit_censored(groups, "weibull")
    for i, (x, censored) in enumerate(zip(groups.samples, groups.censored)):
        shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(x, censored), floc=0)
        assert (fit.shape[i], fit.scale[i]) == pytest.approx((shape, scale), rel=1e-4)


def test_lognormal_fit_matches_scipy():
    groups = censored_groups(1, staggered=True)
    fit = ha.fit_censored(groups, "lognormal")
    for i, (x, censored) in enumerate(zip(groups.samples, groups.censored)):
        shape, _, scale = stats.lognorm.fit(stats.CensoredData.right_censored(x, censored), floc=0)
        assert (fit.shape[i], fit.scale[i]) == pytest.approx((shape, scale), rel=1e-3)
        assert fit.mean[i] == pytest.approx(stats.lognorm.mean(shape, scale=scale), rel=1e-3)


def test_lognormal_null_fit_takes_the_highest_peak():
    # Without censoring, the best variance at a given arithmetic mean solves a quadratic.
    rng, n = np.random.default_rng(0), (3, 5, 7)
    logs = [rng.normal(mean, sd, (300, size)) for mean, sd, size in zip((0, 1, 3), (0.2, 1.5, 0.5), n)]
    data = Samples(tuple(map(np.exp, logs)), tuple(np.zeros(x.shape, bool) for x in logs))
    with np.errstate(all="ignore"):
        found = lr_statistic(data, Options("lognormal"))
    log_mean, profile = np.linspace(-2, 8, 10_001)[:, None], 0
    for size, y in zip(n, logs):
        gap, v = y.mean(axis=1) - log_mean, y.var(axis=1)
        best = 2 * (np.sqrt(1 + v + gap**2) - 1)
        profile += size * (np.log(best / v) + (v + (gap + best / 2) ** 2) / best - 1)
    assert found.statistic == pytest.approx(profile.min(axis=0), abs=5e-3)


@pytest.mark.parametrize("groups", [10, 70, 300])
def test_a_data_set_of_many_small_groups_gets_the_highest_peak(groups):
    rng = np.random.default_rng(groups)
    values = rng.normal(np.linspace(0, 6, groups)[:, None], 1, (groups, 3))
    grid = np.linspace(0, 6, 20_001)[:, None]
    profile = 3 * np.log1p((values.mean(axis=1) - grid) ** 2 / values.var(axis=1)).sum(axis=1)
    found = ha.anova(ha.Groups.from_samples(list(values)), "lr")
    assert found.statistic == pytest.approx(profile.min(), abs=2e-3)


@pytest.mark.filterwarnings("ignore:equal variances do not suit")
def test_under_equal_variances_a_scattered_group_can_take_a_small_mean_and_a_long_tail():
    lives = [np.array([82, 92.5, 100, 107.5, 118])] * 10 + [np.array([44, 68, 87, 144, 211])]
    runouts = [x > 200 for x in lives]
    groups = ha.Groups.from_samples(lives, censored=runouts)
    fit = ha.fit_censored(groups, "weibull", equal_var=True)

    def loglik(group, mean, sd):
        population = distribution("weibull", mean, sd)
        return (
            population.logpdf(lives[group][~runouts[group]]).sum()
            + population.logsf(lives[group][runouts[group]]).sum()
        )

    def loss(logs):
        usual, scattered, sd = np.exp(logs)
        return -10 * loglik(0, usual, sd) - loglik(10, scattered, sd)

    starts = np.log([[100, 20, 15], [100, 140, 25]])
    long_tail, usual = (optimize.minimize(loss, start, method="Nelder-Mead") for start in starts)
    assert long_tail.fun < usual.fun - 5
    assert fit.loglik == pytest.approx(-long_tail.fun, abs=1e-3)
    assert fit.low[10] < fit.mean[10] < fit.high[10]
    assert "equal_var=False" in str(fit)
    assert not ha.fit_censored(ha.Groups.from_samples(lives[:10]), "weibull", equal_var=True).notes
    null = ha.fit_censored(groups, "weibull", equal_var=True, equal_means=True)
    found = ha.anova(groups, "lr", family="weibull", equal_var=True)
    assert found.statistic == pytest.approx(2 * (-long_tail.fun - null.loglik), abs=2e-3)


def test_null_fit_takes_the_highest_of_several_peaks():
    # Without censoring the profile has a closed form, so a grid finds its maximum.
    rng, n = np.random.default_rng(0), np.array([3, 5, 7])
    values = tuple(rng.normal(mean, 1, (500, size)) for mean, size in zip((0, 2, 4), n))
    with np.errstate(all="ignore"):
        found = lr_statistic(Samples(values, tuple(np.zeros(x.shape, bool) for x in values)), Options())
    grid = np.linspace(-3, 7, 10_001)[:, None]
    profile = sum(m * np.log1p((x.mean(axis=1) - grid) ** 2 / x.var(axis=1)) for m, x in zip(n, values))
    assert found.statistic == pytest.approx(profile.min(axis=0), abs=2e-3)


def test_permutation_test_matches_full_enumeration():
    x, flags = np.array([1.0, 2.5, 3, 9, 4, 6, 7.5, 8, 9]), np.arange(9) == 8

    def statistic(first):
        second = [i for i in range(9) if i not in first]
        a, b = (ha.kaplan_meier(x[list(part)], flags[list(part)]) for part in (first, second))
        return (a.mean - b.mean) ** 2 / (a.corrected_mean_variance + b.corrected_mean_variance)

    every = np.array([statistic(first) for first in itertools.combinations(range(9), 4)])
    result = ha.anova(ha.Groups.from_samples([x[:4], x[4:]], [flags[:4], flags[4:]]), "km_permutation")
    assert result.statistic == pytest.approx(every[0])
    assert abs(result.pvalue - np.mean(every >= every[0] - 1e-9)) < 4 * result.mc_error


@pytest.mark.slow
@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
@pytest.mark.parametrize(("method", "plain"), [("lr_bootstrap", "lr"), ("km_bootstrap", "km_satterthwaite")])
def test_bootstrap_draws_match_a_literal_bootstrap(method, plain, family):
    groups, rng = censored_groups(3, n=(20, 25)), np.random.default_rng(1)
    assert groups.runouts.any()
    null = ha.fit_censored(groups, family, equal_means=True)
    populations = [distribution(family, mean, sd) for mean, sd in zip(null.mean, null.sd)]
    literal = []
    for _ in range(400):
        lives = [population.rvs(n, random_state=rng) for population, n in zip(populations, groups.n)]
        again = ha.Groups.from_samples([np.minimum(x, 25) for x in lives], [x > 25 for x in lives])
        literal.append(ha.anova(again, plain, family=family if plain == "lr" else "normal").statistic)
    assert stats.ks_2samp(literal, ha.anova(groups, method, family=family).draws).pvalue > 0.001


@pytest.mark.parametrize("method", CENSORED)
def test_shift_scale_and_order_change_nothing(method):
    groups = censored_groups(6, staggered=True)
    samples, flags = [np.round(x * 1024) / 1024 for x in groups.samples], groups.censored
    options = {"n_resamples": 500} if method.endswith(("bootstrap", "permutation")) else {}
    expected = ha.anova(ha.Groups.from_samples(samples, flags), method, **options).pvalue
    changed = [([change(x) for x in samples], flags) for change in (lambda x: x + 1e9, lambda x: x * 1e150)]
    changed += [([x * 1e-150 for x in samples], flags)]
    changed += [([x[::-1] for x in samples[::-1]], [c[::-1] for c in flags[::-1]])]
    for other in changed:
        found = ha.anova(ha.Groups.from_samples(*other), method, **options).pvalue
        assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", [name for name in CENSORED if not name.startswith(("lr", "restricted"))])
def test_a_test_of_estimated_means_refuses_a_group_with_only_runouts(method):
    groups = ha.Groups.from_samples({"a": [1, 2, 4], "strong": [9, 9, 9]}, {"a": [0] * 3, "strong": [1] * 3})
    with pytest.raises(ha.UndefinedError, match="'strong'"):
        ha.anova(groups, method)


def test_one_failure_has_a_likelihood_but_no_kaplan_meier_variance():
    groups = ha.Groups.from_samples({"a": [1, 2, 4, 5], "b": [6, 9, 9]}, {"a": [0] * 4, "b": [0, 1, 1]})
    expected = stats.norm.fit(stats.CensoredData(uncensored=[6], right=[9, 9]))
    fit = ha.fit_censored(groups)
    assert (fit.mean[1], fit.sd[1]) == pytest.approx(expected, rel=1e-4)
    assert 0 < ha.anova(groups).pvalue < 1
    with pytest.raises(ha.UndefinedError, match="'b'"):
        ha.anova(groups, "km_f")


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("function", [ha.anova, ha.pairwise])
def test_lives_must_be_positive(function, family):
    with pytest.raises(ha.UndefinedError, match="'b' has the value -1"):
        function(ha.Groups.from_samples({"a": [1, 2, 4], "b": [-1, 3, 5]}), "lr", family=family)


def test_a_fit_that_does_not_converge_names_its_group(monkeypatch):
    monkeypatch.setattr(likelihood, "_PRECISE", likelihood._PRECISE._replace(steps=1))
    groups = ha.Groups.from_samples({"a": [1, 2, 4], "b": [6, 9, 9]}, {"a": [0] * 3, "b": [0, 1, 1]})
    with pytest.raises(ha.UndefinedError, match="'b'"):
        ha.anova(groups, "lr")


def test_censoring_is_never_ignored_unasked():
    groups = censored_groups(0)
    assert ha.anova(groups).method == "lr_bootstrap"
    assert list(ha.compare(groups).method) == CENSORED
    with pytest.raises(ha.UndefinedError, match="run-outs"):
        ha.anova(groups, "f")
    ignored = ha.anova(groups, "f", ignore_censoring=True)
    assert ignored.pvalue == pytest.approx(stats.f_oneway(*groups.samples).pvalue)


@pytest.mark.parametrize(
    ("times", "censored", "median"),
    [
        ([1, 2, 7], [0, 0, 0], 2),
        ([1, 2, 4, 7, 9, 20], [0] * 6, 5.5),
        ([1, 2, 3, 8], [0, 0, 1, 0], 5),  # the curve is at a half from 2 to 8
        ([1, 2, 3, 4, 5], [1, 1, 0, 0, 1], 4),  # it is 2/3, then 1/3
        ([1, 5, 5], [0, 1, 1], np.nan),
    ],
)
def test_kaplan_meier_median(times, censored, median):
    assert ha.kaplan_meier(times, censored).median == pytest.approx(median, nan_ok=True)


def test_only_runouts_have_a_flat_curve_and_no_mean():
    curve = ha.kaplan_meier([4, 9, 9], [1, 1, 1])
    assert (curve.survival.tolist(), curve.at_risk.tolist()) == ([1, 1], [3, 2])
    assert np.isnan([curve.mean, curve.mean_variance, curve.median, curve.end]).all()
    assert "no failure up to 9" in repr(curve)


def test_rounding_noise_does_not_put_a_failure_after_a_runout():
    """The mean is that of R's survival package."""
    curve = ha.kaplan_meier([0.1 + 0.2, 0.3, 0.5, 0.7, 0.9, 1], [0, 1, 0, 0, 1, 0])
    assert curve.mean == pytest.approx(0.7167, abs=1e-4)

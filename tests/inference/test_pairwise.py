import itertools

import numpy as np
import pytest
from helpers import CENSORED, censored_groups, laminate, normal_samples
from literal import literal_loglik
from scipy import optimize, stats

import heteroanova as ha
from heteroanova.inference._censored_pairs import holm_steps

SAMPLES = normal_samples(5, n=(4, 6, 9, 12), sd=(3, 2, 1, 2), mean=(0, 1, 3, 0))
GROUPS = ha.Groups.from_samples(dict(zip("abcd", SAMPLES)))


def literal_holm(raw):
    return [min(1, max(sum(r >= q for r in raw) * q for q in raw if q <= p)) for p in raw]


def test_games_howell_matches_scipy():
    expected, result = stats.tukey_hsd(*SAMPLES, equal_var=False), ha.pairwise(GROUPS, "games_howell")
    pairs, interval = np.triu_indices(4, 1), expected.confidence_interval(0.95)
    assert result.pvalue == pytest.approx(expected.pvalue[pairs], rel=1e-6)
    assert result.low == pytest.approx(interval.low[pairs], rel=1e-6)
    assert result.high == pytest.approx(interval.high[pairs], rel=1e-6)


@pytest.mark.parametrize("control", [None, "b"])
def test_bootstrap_matches_the_literal_algorithm(control):
    rng, n = np.random.default_rng(0), GROUPS.n
    mean = rng.normal(0, GROUPS.sd / np.sqrt(n), (400_000, 4))
    variance = GROUPS.var * rng.chisquare(n - 1, mean.shape) / (n - 1) / n
    pairs = [pair for pair in itertools.combinations(range(4), 2) if control is None or 1 in pair]
    t = [np.abs(mean[:, i] - mean[:, j]) / np.sqrt(variance[:, i] + variance[:, j]) for i, j in pairs]
    se = [np.sqrt(GROUPS.var[i] / n[i] + GROUPS.var[j] / n[j]) for i, j in pairs]
    for options in ({}, {"n_resamples": 200_000}):
        result = ha.pairwise(GROUPS, "pb", control=control, **options)
        assert result.critical_value == pytest.approx(np.quantile(np.max(t, axis=0), 0.95), abs=0.03)
        expected = [np.mean(np.max(t, axis=0) >= observed) for observed in np.abs(result.difference) / se]
        assert result.pvalue == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("options", [{}, {"n_resamples": 999}, {"method": "games_howell"}])
def test_intervals_and_pvalues_agree_at_the_boundary(options):
    for index, pvalue in enumerate(ha.pairwise(GROUPS, **options).pvalue):
        for alpha in (pvalue * 0.9999, pvalue * 1.0001):
            if 0.002 < alpha < 0.99:
                result = ha.pairwise(GROUPS, confidence_level=1 - alpha, **options)
                excludes = result.low[index] > 0 or result.high[index] < 0
                assert excludes == (result.pvalue[index] <= alpha)


def test_difference_is_first_minus_second_under_any_order_shift_and_scale():
    table = ha.pairwise(GROUPS).to_frame().set_index(["first", "second"])
    assert table.difference["a", "c"] == pytest.approx(SAMPLES[0].mean() - SAMPLES[2].mean())
    moved = {label: (x + 1e6) * 1e150 for label, x in zip("dcba", SAMPLES[::-1])}
    other = ha.pairwise(ha.Groups.from_samples(moved)).to_frame().set_index(["second", "first"])
    assert other.pvalue[table.index].to_numpy() == pytest.approx(table.pvalue.to_numpy(), rel=1e-6)
    assert other.low[table.index].to_numpy() == pytest.approx(-1e150 * table.high.to_numpy(), rel=1e-6)


def test_pvalues_that_differ_only_by_rounding_share_holms_step():
    assert holm_steps(np.array([0.01 + 1e-12, 0.3, 0.01, 0.0101]))[2].tolist() == [4, 1, 4, 2]


def test_censored_pairs_get_holms_adjustment():
    groups = censored_groups(2, n=(12, 15, 10, 14))
    raw = [
        ha.anova(
            ha.Groups.from_samples([groups.samples[i] for i in p], [groups.censored[i] for i in p]), "lr"
        )
        for p in itertools.combinations(range(4), 2)
    ]
    expected = literal_holm([result.pvalue for result in raw])
    assert ha.pairwise(groups, "lr").pvalue == pytest.approx(expected)
    assert ha.pairwise(groups).method == "lr_bootstrap"
    with pytest.raises(ha.UndefinedError, match="censored"):
        ha.pairwise(groups, "pb")


@pytest.mark.parametrize("method", ["lr_bootstrap", "km_permutation", "km_bootstrap"])
@pytest.mark.parametrize("staggered", [False, True])
def test_pairs_that_are_resampled_together_get_the_pvalues_they_get_alone(method, staggered):
    groups = censored_groups(3, n=(9, 12, 9, 9, 12), staggered=staggered)
    settings = {"n_resamples": 499, "rng": 4}
    alone = [
        ha.Groups.from_samples([groups.samples[i] for i in pair], [groups.censored[i] for i in pair])
        for pair in itertools.combinations(range(5), 2)
    ]
    raw = [ha.anova(two, method, **settings).pvalue for two in alone]
    expected = literal_holm(raw)
    assert len(set(expected)) > 2
    assert ha.pairwise(groups, method, **settings).pvalue == pytest.approx(expected)


@pytest.mark.parametrize("method", ["welch_mle", "welch_km", "km_satterthwaite"])
def test_censored_intervals_are_welchs_on_complete_data(method):
    result = ha.pairwise(ha.Groups.from_samples(SAMPLES[:2]), method)
    expected = stats.ttest_ind(*SAMPLES[:2], equal_var=False).confidence_interval()
    assert (result.low[0], result.high[0]) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_likelihood_intervals_end_where_a_literal_profile_reaches_the_critical_value(family):
    groups = censored_groups(5, n=(9, 12))
    result, fit = ha.pairwise(groups, "lr", family=family), ha.fit_censored(groups, family)
    assert result.difference[0] == pytest.approx(fit.mean[0] - fit.mean[1])
    for end in (result.low[0], result.high[0]):

        def loss(logs, end=end):
            mean, *sds = np.exp(logs)
            return -literal_loglik(groups, family, [mean + end, mean], sds)

        best = optimize.minimize(loss, np.log([fit.mean.mean() - end / 2, *fit.sd]), method="Nelder-Mead")
        assert 2 * (fit.loglik + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


@pytest.mark.parametrize("method", CENSORED)
def test_censored_intervals_and_pvalues_agree_at_the_boundary(method):
    groups = censored_groups(8)
    options = {"n_resamples": 299} if method.endswith(("bootstrap", "permutation")) else {}
    pvalues = ha.pairwise(groups, method, **options).pvalue
    levels = [p * side for p in pvalues for side in (0.999, 1.001) if 0.02 < p < 0.99]
    assert levels
    for alpha in levels:
        result = ha.pairwise(groups, method, confidence_level=1 - alpha, **options)
        assert (((result.low > 0) | (result.high < 0)) == (result.pvalue <= alpha)).all()
        assert ((result.low < result.difference) & (result.difference < result.high)).all()


def test_laminate_pairs_are_bounds_beside_intervals_that_exclude_zero():
    groups = ha.Groups.from_frame(laminate(), "kilocycles", "stress_mpa", "runout")
    result = ha.pairwise(groups, n_resamples=499)
    assert (result.high < 0).all()
    assert result.pvalue[0] == pytest.approx(10 / 500)
    assert result.pvalue_is_bound[0]
    assert "< 0.02" in repr(result)
    assert "&lt; 0.02" in result._repr_html_()
    assert result.to_frame().pvalue.dtype == float


def test_many_censored_pairs_use_a_scaled_chi_square_that_agrees_with_its_intervals(monkeypatch):
    monkeypatch.setattr("heteroanova.inference._censored_pairs._BUDGET_IF_SCALABLE", 1)
    lives = [*normal_samples(1, (8,) * 4, (2,) * 4, (10, 11, 15, 16)), np.full(8, 30)]
    result = ha.pairwise(ha.Groups.from_samples([x.clip(max=20) for x in lives], [x > 20 for x in lives]))
    assert any("scaled" in note for note in result.notes)
    assert (((result.low > 0) | (result.high < 0)) == (result.pvalue <= 0.05)).all()
    assert 0 < (result.pvalue <= 0.05).sum() < 10
    assert not result.pvalue_is_bound.any()


@pytest.mark.parametrize("family", ["normal", "weibull"])
def test_a_scaled_chi_square_has_the_mean_of_the_pairs_own_draws_without_their_zeros(monkeypatch, family):
    monkeypatch.setattr("heteroanova.inference._censored_pairs._BUDGET_IF_SCALABLE", 1)
    lives = normal_samples(2, (6,) * 4, (2,) * 4, (20, 19, 21, 20))
    stops = [17.5, 30, 30, 30]  # the first group often has only run-outs, which gives draws of zero
    lives[0][0] = 16
    values, flags = list(map(np.minimum, lives, stops)), list(map(np.greater, lives, stops))
    result = ha.pairwise(ha.Groups.from_samples(values, flags), family=family, rng=1)
    raw, zeros = [], 0
    for i, j in zip(*np.triu_indices(4, 1)):
        two = ha.Groups.from_samples([values[i], values[j]], [flags[i], flags[j]])
        test = ha.anova(two, "lr_bootstrap", family=family, n_resamples=199, rng=1)
        floor = stats.f(1, 5).sf(5 * np.expm1(test.statistic / 6))
        raw.append(max(stats.chi2(1).sf(test.statistic / test.draws[test.draws > 0].mean()), floor))
        zeros += np.count_nonzero(test.draws == 0)
    assert zeros > 20 and 6 * min(raw) < 1
    assert result.pvalue.min() == pytest.approx(6 * min(raw), rel=1e-4)


@pytest.mark.parametrize("method", ["pb", "cat", "residual_bootstrap", "km_permutation", "lr_bootstrap"])
@pytest.mark.parametrize(("gap", "is_bound"), [(0, False), (30, True)])
def test_a_pvalue_is_a_bound_only_at_the_floor(method, gap, is_bound):
    groups = ha.Groups.from_samples(normal_samples(0, (30, 30), (1, 1), (0, gap)))
    result = ha.anova(groups, method, n_resamples=299)
    assert result.pvalue_is_bound == is_bound
    assert ("< 0.0034" in repr(result)) == is_bound  # 1/300, rounded up
    if method != "cat":
        assert ha.pairwise(groups, method, n_resamples=299).pvalue_is_bound.tolist() == [is_bound]
    assert not ha.anova(groups, "welch").pvalue_is_bound


CONSTANT = {"a": [1, 2, 4, 3], "b": [5, 5, 5, 5], "d": [3, 6, 4, 9]}


def test_games_howell_takes_a_constant_group():
    """The values are the studentized range for three groups, on 3, 4.35 and 3 degrees of freedom."""
    result = ha.pairwise(ha.Groups.from_samples(CONSTANT), "games_howell")
    assert result.pvalue == pytest.approx([0.0607, 0.2106, 0.9261], abs=1e-4)


def test_against_a_constant_group_the_bootstrap_is_students_test():
    result = ha.pairwise(ha.Groups.from_samples({label: CONSTANT[label] for label in "ab"}))
    assert result.pvalue[0] == pytest.approx(stats.ttest_1samp(CONSTANT["a"], 5).pvalue, rel=1e-3)


@pytest.mark.parametrize("method", ["pb", "games_howell"])
def test_two_constant_groups_cost_only_their_own_pair(method):
    result = ha.pairwise(ha.Groups.from_samples(CONSTANT | {"e": [7, 7]}), method)
    assert np.isnan(result.pvalue).tolist() == [False] * 4 + [True, False]
    assert "'b', 'e' are constant" in repr(result)
    with pytest.raises(ha.UndefinedError, match="constant"):
        ha.pairwise(ha.Groups.from_samples([[1, 1], [2, 2]]), method)


@pytest.mark.parametrize("method", ["pb", "games_howell", "residual_bootstrap", *CENSORED])
def test_a_group_of_one_leaves_the_other_pairs_as_they_were(method):
    options = {"n_resamples": 199} if method.endswith(("bootstrap", "permutation")) else {}
    expected = ha.pairwise(GROUPS, method, **options).to_frame()
    groups = ha.Groups.from_samples({"one": [2.0]} | dict(zip("abcd", SAMPLES)))
    result = ha.pairwise(groups, method, **options)
    assert np.isnan(result.pvalue[:4]).all()
    assert result.to_frame().iloc[4:, 2:].to_numpy() == pytest.approx(expected.iloc[:, 2:].to_numpy())
    assert "'one'" in repr(result)
    with pytest.raises(ha.UndefinedError, match="'one'"):
        ha.pairwise(groups, method, control="one")


def test_a_hundred_groups():
    groups = ha.Groups.from_summary([6] * 100, np.arange(100) / 10, 1 + np.arange(100) % 3)
    result = ha.pairwise(groups)
    assert len(result.to_frame()) == 4950
    assert ((result.high < 0) == (result.pvalue <= 0.05)).all()


def test_unknown_control_is_refused():
    with pytest.raises(ha.InputError, match="'z' is not among"):
        ha.pairwise(GROUPS, control="z")


def test_a_scaled_chi_square_is_never_below_students_t_for_the_smaller_group(monkeypatch):
    monkeypatch.setattr("heteroanova.inference._censored_pairs._BUDGET_IF_SCALABLE", 1)
    small, large = np.array([1.0, 1.5, 2.5, 3]), np.linspace(9.99, 10.01, 12)
    result = ha.pairwise(
        ha.Groups.from_samples([small, large, large + 0.001]), "lr_bootstrap", confidence_level=0.99
    )
    assert any("scaled" in note for note in result.notes)
    # The large group's mean is as good as known, so the one-sample test is the exact one.
    assert result.pvalue[:2] == pytest.approx(3 * stats.ttest_1samp(small, 10).pvalue, rel=0.01)
    assert (result.high[:2] < 0).all()


def test_pairs_take_the_arguments_that_anova_takes():
    groups = ha.Groups.from_samples([[1, 2, 4, 9], [5, 7, 9, 9]], [[0, 0, 0, 1], [0, 0, 1, 1]])
    assert ha.pairwise(groups, n_resamples=1e2).pvalue == ha.pairwise(groups, n_resamples=100).pvalue
    assert "Run-outs were taken for failures." in ha.pairwise(groups, "pb", ignore_censoring=True).notes

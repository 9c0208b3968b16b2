"""The test that is chosen from the data, and the tests that only it needed. All samples are simulated."""

import numpy as np
import pytest
from helpers import censored_groups, normal_samples
from scipy import stats

import heteroanova as ha
from heteroanova._numerics.batch import Options
from heteroanova.methods._auto import family_fit
from heteroanova.methods._table import AUTO
from heteroanova.simulation._design import draw_samples
from heteroanova.simulation._task import Task, task_pvalues


def quantiles(population, *sizes):
    return [population.ppf((np.arange(n) + 0.5) / n) + 0.1 * i for i, n in enumerate(sizes)]


def stopped(lives, at):
    return ha.Groups.from_samples([x.clip(max=at) for x in lives], [x > at for x in lives])


CURED = [np.append(x, [99] * 60) for x in quantiles(stats.gamma(9), 60, 50)]


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        (ha.Groups.from_samples(quantiles(stats.norm, 3, 3, 3)), "pb"),
        (ha.Groups.from_samples(quantiles(stats.norm, 3, 30)), "ob"),
        (ha.Groups.from_summary([2, 10, 10], [0, 1, 2], [1, 1, 1]), "ob"),
        (ha.Groups.from_samples(quantiles(stats.expon, 8, 12, 20)), "residual_bootstrap"),
        (stopped(quantiles(stats.lognorm(1), 40, 40), 3), "lr_bootstrap"),
        (stopped(CURED, 60), "restricted_mean"),
    ],
)
def test_the_result_is_that_of_the_test_that_it_names(groups, expected):
    result = ha.anova(groups)
    assert (result.method, ha.pairwise(groups).method) == (expected, expected) and result.reason
    assert result.pvalue == ha.anova(groups, expected, family=result.family).pvalue


def test_censored_results_are_the_most_cautious_among_the_families_that_fit():
    groups, families = censored_groups(0), ("normal", "weibull", "lognormal")
    assert ha.anova(groups).pvalue == max(ha.anova(groups, family=x).pvalue for x in families)
    pairs, each = ha.pairwise(groups), [ha.pairwise(groups, family=x) for x in families]
    assert pairs.pvalue == pytest.approx(np.max([x.pvalue for x in each], axis=0))
    assert pairs.low == pytest.approx(np.min([x.low for x in each], axis=0))


def test_two_tiny_skewed_groups_get_the_more_cautious_of_two_tests():
    groups = ha.Groups.from_samples([[1, 1.2, 1.6, 5], [6, 6.4, 7, 13]])
    expected = max(ha.anova(groups, name).pvalue for name in ("ob", "residual_bootstrap"))
    found = ha.anova(groups), ha.pairwise(groups), ha.contrasts(groups, {"gap": [1, -1]})
    assert np.hstack([each.pvalue for each in found]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_a_true_family_is_seldom_rejected(family):
    data = draw_samples(ha.Design((30, 60), (8, 5), 20, family, 25), 2000, np.random.default_rng(0))
    with np.errstate(all="ignore"):
        assert np.mean(family_fit(data, family)[1] < 0.01) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [ha.Design((4, 12), (3, 1), 0, "shifted_exponential"), ha.Design((9, 12), (8, 5), 20, "weibull", 25)],
)
def test_a_simulation_chooses_as_anova_does(design):
    task = Task(design, 1, 0, 8, (AUTO,), (0.05,), 4000, Options())
    with np.errstate(all="ignore"):
        data, simulated = draw_samples(design, 8, task.stream("data")), task_pvalues(task)[0]["auto"]
    each = [
        ha.Groups.from_samples(values, flags) for values, flags in zip(zip(*data.values), zip(*data.censored))
    ]
    assert simulated == pytest.approx([ha.anova(groups).pvalue for groups in each], abs=0.035)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        ha.Design((3, 30)),
        ha.Design((2, 10, 10)),
        ha.Design((3, 3), (4, 1), 0, "shifted_exponential"),
        ha.Design((6, 8, 10), (3, 2, 1), 0, "shifted_exponential"),
        ha.Design((40, 40), (600, 1500), 1000, "lognormal", 1500),
    ],
)
def test_it_holds_its_level_where_the_fixed_tests_do_not(design):
    fixed = "lr_bootstrap" if design.censor_at else "pb"
    settings = {"runs": 1000 if design.censor_at else 6000, "n_resamples": 200, "workers": 1}
    assert ha.simulate(design, "auto", **settings).rate[0] < 0.075
    assert ha.simulate(design, fixed, family="normal", **settings).rate[0] > 0.08


@pytest.mark.parametrize("method", ["ob", "residual_bootstrap"])
def test_a_contrast_of_two_groups_is_their_own_test(method):
    samples = normal_samples(1, mean=(0, 3, 2))
    two, three = ha.Groups.from_samples(samples[:2]), ha.Groups.from_samples(samples)
    expected = ha.anova(two, method).pvalue
    assert ha.contrasts(three, {"gap": [2, -2, 0]}, method).pvalue[0] == pytest.approx(expected, rel=0.01)


def test_objective_bayes_contrasts_match_draws_from_the_posterior():
    groups, weights = (
        ha.Groups.from_summary([3, 6, 12, 5], [0, 2, 5, 1], [3, 2, 1, 2]),
        np.array([[1, 1, -2, 0], [0, 1, 0, -1]]),
    )
    variance = groups.var / groups.n
    draws = np.random.default_rng(0).standard_t(groups.n - 1, (400_000, 4)) * np.sqrt(variance) @ weights.T
    covariance, estimate = weights * variance @ weights.T, weights @ groups.mean
    largest = np.abs(draws / np.sqrt(np.diag(covariance))).max(axis=1)
    joint = np.einsum("ij,ij->i", draws @ np.linalg.inv(covariance), draws)
    found = ha.contrasts(groups, dict(zip("ab", weights)), "ob")
    assert found.critical_value == pytest.approx(np.quantile(largest, 0.95), rel=0.01)
    assert found.joint.pvalue == pytest.approx(
        np.mean(joint > estimate @ np.linalg.solve(covariance, estimate)), rel=0.03
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_skewed_contrasts_are_significant_exactly_when_their_intervals_leave_out_zero(alternative):
    for seed in range(4):
        groups = ha.Groups.from_samples(np.random.default_rng(seed).exponential([[1], [2], [4]], (3, 14)))
        weights = {"trend": [-1, 0, 1], "rest": [2, -1, -1], "two": [1, -1, 0]}
        found = ha.contrasts(groups, weights, "residual_bootstrap", alternative=alternative)
        assert found.differs.tolist() == ((found.low > 0) | (found.high < 0)).tolist()


def test_restricted_means_match_r():
    # The leukaemia data of R's survival package, and its summary(survfit(...), rmean=40).
    weeks = [[9, 13, 13, 18, 23, 28, 31, 34, 45, 48, 161], [5, 5, 8, 8, 12, 16, 23, 27, 30, 33, 43, 45]]
    groups = ha.Groups.from_samples(weeks, [np.isin(range(11), [2, 5, 8, 10]), np.arange(12) == 5])
    mean, error = np.array([28.89772727, 21.93055556]), np.array([3.467577679, 3.835641163])
    report = ha.analyze(groups, horizon=40)
    assert report.means["mean"].tolist() == pytest.approx(mean)
    assert report.statistic == pytest.approx(np.diff(mean)[0] ** 2 / (error @ error))
    assert report.pairwise.pvalue[0] == report.pvalue and "up to 40" in report.answer


def test_the_horizon_is_the_end_of_the_shortest_follow_up():
    groups = ha.Groups.from_samples([[1, 2, 3], [2, 4, 6], [3, 5, 9]], [[0, 0, 0], [0, 0, 1], [0, 0, 1]])
    assert ha.anova(groups, "restricted_mean").horizon == 6  # a curve that reaches zero sets no limit
    with pytest.raises(ha.UndefinedError, match="6"):
        ha.anova(groups, horizon=7)


@pytest.mark.slow
def test_restricted_means_hold_their_level_when_only_they_are_equal():
    # Nearly every life is seen, so the restricted means are the means.
    design = ha.Design((15, 30), (2, 1), 10, stats.uniform(), censor_at=13.4)
    assert ha.simulate(design, "restricted_mean", runs=2000, n_resamples=200, workers=1).rate[0] < 0.075

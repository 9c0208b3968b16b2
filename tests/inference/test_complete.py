"""Tests for complete data, against reference values, other libraries and literal algorithms."""

import numpy as np
import pandas as pd
import pytest
from helpers import COMPLETE, PIVOTS, ROOT, normal_samples
from scipy import stats

import heteroanova as ha

REFERENCE = pd.read_csv(ROOT / "tests" / "reference" / "values.csv")
TINY = ha.Groups.from_summary([4, 5, 7], [0, 2, 4], var=[4, 2, 1])


@pytest.mark.parametrize("row", list(REFERENCE.itertuples()), ids=lambda row: f"{row.case}-{row.quantity}")
def test_reference_value(row):
    n, mean, var = (np.array(text.split(), float) for text in (row.n, row.mean, row.var))
    groups = ha.Groups.from_summary(n, mean, var=var)
    if row.quantity == "pairwise_q95":
        assert ha.pairwise(groups, "pb").critical_value == pytest.approx(
            row.value, abs=5 * row.standard_error
        )
        return
    result = ha.anova(groups, row.quantity)
    allowed = 4 * np.hypot(row.standard_error, result.mc_error) + 1e-6 * row.value
    assert abs(result.pvalue - row.value) <= allowed
    assert result.mc_error <= 0.005 * result.pvalue


# The second is `pvalue2` of statsmodels 0.15's anova_oneway(use_var="bf").
@pytest.mark.parametrize(
    ("seed", "brown_forsythe"), [(0, 0.240623620569), (1, 0.551571926895), (2, 0.312120560109)]
)
def test_classical_tests_match_scipy_and_statsmodels(seed, brown_forsythe):
    samples = normal_samples(seed)
    groups = ha.Groups.from_samples(samples)
    ranks = np.split(stats.rankdata(np.concatenate(samples).round()), [5, 12])
    expected = {
        "f": stats.f_oneway(*samples).pvalue,
        "welch": stats.f_oneway(*samples, equal_var=False).pvalue,
        "brown_forsythe": brown_forsythe,
    }
    for method, pvalue in expected.items():
        assert ha.anova(groups, method).pvalue == pytest.approx(pvalue, rel=1e-10)
    tied = ha.Groups.from_samples([x.round() for x in samples])
    assert ha.anova(tied, "rank_f").pvalue == pytest.approx(stats.f_oneway(*ranks).pvalue)
    two = ha.anova(ha.Groups.from_samples(samples[:2]), "satterthwaite")
    assert two.pvalue == pytest.approx(stats.ttest_ind(*samples[:2], equal_var=False).pvalue)


def test_satterthwaite_keeps_the_pooled_f_for_three_groups():
    samples = normal_samples(1)
    parts = [x.var(ddof=1) / x.size for x in samples]
    df = sum(parts) ** 2 / sum(part**2 / (x.size - 1) for part, x in zip(parts, samples))
    result = ha.anova(ha.Groups.from_samples(samples), "satterthwaite")
    assert result.pvalue == pytest.approx(stats.f.sf(stats.f_oneway(*samples).statistic, 2, df))


def weighted_ss(mean, weight):
    return (weight * mean**2).sum(axis=-1) - (weight * mean).sum(axis=-1) ** 2 / weight.sum(axis=-1)


def literal_pvalue(method, groups, draws, rng):
    """Each algorithm as its paper states it, with uncentred formulas."""
    n, mean, var = groups.n, groups.mean, groups.var
    shape, observed = (draws, n.size), weighted_ss(mean, n / var)
    z, chi = rng.standard_normal(shape), rng.chisquare(n - 1, shape)
    if method == "ob_pred":
        var = var * (n**2 - 1) / (n * (n - 3))
    if method in ("pb", "ob_pred"):
        return np.mean(weighted_ss(z * np.sqrt(var / n), n / (var * chi / (n - 1))) >= observed)
    if method == "ob":
        posterior_means = z * np.sqrt((n - 1) * var / chi / n)
        return np.mean(weighted_ss(posterior_means, n / var) >= observed)
    if method == "generalized_f":
        return stats.chi2.sf(weighted_ss(mean, chi / (var * (n - 1) / n)), n.size - 1).mean()
    spread = var * (n - 1) / n
    grid = np.linspace(mean.min(), mean.max(), 100_001)
    common = grid[np.argmin(np.log(spread + (mean - grid[:, None]) ** 2) @ n)]
    return np.mean(weighted_ss(z * np.sqrt((spread + (mean - common) ** 2) / n), n) >= weighted_ss(mean, n))


@pytest.mark.parametrize("method", [*PIVOTS, "cat"])
@pytest.mark.parametrize("k", [2, 3, 6])
def test_precise_and_plain_pvalues_match_the_literal_algorithm(method, k):
    groups = ha.Groups.from_summary(4 + np.arange(k), np.arange(k) % 3 * 1.5, var=np.arange(k, 0, -1))
    expected = literal_pvalue(method, groups, 400_000, np.random.default_rng(k))
    noise = np.sqrt(expected / 400_000)
    for result in (ha.anova(groups, method), ha.anova(groups, method, n_resamples=100_000, rng=2)):
        assert abs(result.pvalue - expected) < 4 * np.hypot(noise, result.mc_error)


def test_plain_monte_carlo_adds_one_and_keeps_its_draws():
    result = ha.anova(TINY, "pb", n_resamples=999, rng=1)
    assert result.draws.size == 999
    assert result.pvalue == (1 + np.sum(result.draws >= result.statistic)) / 1000
    assert result.pvalue != ha.anova(TINY, "pb", n_resamples=999, rng=2).pvalue


@pytest.mark.slow
@pytest.mark.parametrize("n", [(2, 2), (3, 3, 3), (2, 5, 30), (3, 3, 4, 5), (2, 3, 5, 7, 20), (10,) * 5])
@pytest.mark.parametrize("method", ["pb", "ob", "generalized_f"])
def test_default_error_is_half_a_percent_down_to_small_pvalues(method, n):
    k, gap, result = len(n), 1.0, None
    while result is None or result.pvalue > 3e-4:
        result = ha.anova(ha.Groups.from_summary(n, gap * np.arange(k), np.arange(k, 0, -1)), method)
        assert result.mc_error <= 0.005 * result.pvalue or result.pvalue < 1e-4
        gap *= 3


@pytest.mark.slow
@pytest.mark.parametrize("n_resamples", [None, 2000])
def test_reported_error_matches_the_spread_over_seeds(n_resamples):
    groups = ha.Groups.from_summary([4, 6, 8, 10], [10, 11.5, 9, 12], var=[9, 4, 4, 1])
    results = [ha.anova(groups, "pb", rng=seed, n_resamples=n_resamples) for seed in range(200)]
    reported = np.sqrt(np.mean([result.mc_error**2 for result in results]))
    assert 0.82 < np.std([result.pvalue for result in results], ddof=1) / reported < 1.18


@pytest.mark.parametrize("method", COMPLETE)
@pytest.mark.parametrize("k", [3, 4])
def test_shift_scale_order_and_labels_change_nothing(method, k):
    n, sd, mean = (5, 7, 9, 6)[:k], (3, 2, 1, 2)[:k], (0, 1, 2, 0)[:k]
    samples = [np.round(x * 1024) / 1024 for x in normal_samples(3, n, sd, mean)]
    expected = ha.anova(ha.Groups.from_samples(samples), method).pvalue
    changed = [[x + 1e9 for x in samples], [x * 1e150 for x in samples], [x * 1e-150 for x in samples]]
    changed += [[x[::-1] for x in samples[::-1]], dict(zip("zyxw", samples))]
    for other in changed:
        assert ha.anova(ha.Groups.from_samples(other), method).pvalue == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("method", COMPLETE)
def test_equal_means_give_a_pvalue_of_one(method):
    groups = ha.Groups.from_samples([[-1, 0, 0, 1], [-3, -2, 2, 3], [-5, -4, 0, 4, 5]])
    assert ha.anova(groups, method).pvalue == pytest.approx(1)


@pytest.mark.parametrize("method", ["welch", *PIVOTS, "cat"])
@pytest.mark.parametrize("bad", [[0.1] * 7, [3.0]])
def test_a_group_without_variance_is_named(method, bad):
    groups = ha.Groups.from_samples({"fine": [1, 2, 4, 8], "odd": bad, "also": [2, 3, 7, 9]})
    with pytest.raises(ha.UndefinedError, match="'odd'"):
        ha.anova(groups, method)
    assert ha.anova(groups, "f").pvalue == pytest.approx(stats.f_oneway(*groups.samples).pvalue)


@pytest.mark.parametrize("n", [(2, 5, 7), (3, 3, 3)])
def test_predictive_bayes_is_undefined_for_the_smallest_groups(n):
    with pytest.raises(ha.UndefinedError, match="'1'"):
        ha.anova(ha.Groups.from_summary(n, [0, 1, 2], [1, 1, 1]), "ob_pred")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "welsh"}, "Did you mean 'welch'"),
        ({"method": "welch", "n_resamples": 10}, "no effect"),
        ({"method": "pb", "family": "weibull"}, "no effect"),
        ({"n_resamples": 0}, "at least 1"),
        ({"n_resamples": 10**12}, "limit"),
        ({"rng": "seed"}, "whole number"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ha.InputError, match=message):
        ha.anova(TINY, **arguments)


def test_compare_lists_what_applies_and_says_why_not():
    table = ha.compare(TINY)
    assert list(table.method) == [
        method for method in COMPLETE if method not in ("rank_f", "residual_bootstrap")
    ]
    assert "raw values" in table.attrs["skipped"]["rank_f"]


def test_results_are_frozen():
    result = ha.anova(TINY, "pb", n_resamples=10)
    with pytest.raises(AttributeError):
        result.pvalue = 0
    with pytest.raises(ValueError, match="read-only"):
        result.draws[0] = 0


def test_rounding_noise_does_not_split_tied_ranks():
    noisy = ha.Groups.from_samples([[1.1 - 0.8, 2.5 - 2.2, 0.1, 0.2], [0.3, 0.4, 0.7 - 0.4, 1.2]])
    ranks = stats.rankdata([0.3, 0.3, 0.1, 0.2, 0.3, 0.4, 0.3, 1.2])
    assert ha.anova(noisy, "rank_f").pvalue == pytest.approx(stats.f_oneway(ranks[:4], ranks[4:]).pvalue)

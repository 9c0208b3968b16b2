"""What a report says: its answer, means, letters, ratios and effect size. Samples are simulated."""

import dataclasses
import itertools
import json

import numpy as np
import pytest
from helpers import INPUTS, censored_groups, normal_samples
from scipy import stats

import heteroanova as ha
from heteroanova._common.formatting import pvalue_text, to_match
from heteroanova.reports._means import effect_sizes, means_table

SAMPLES = dict(zip("abc", normal_samples(0, mean=(10, 20, 11))))
GROUPS = ha.Groups.from_samples(SAMPLES)


def test_means_have_students_intervals():
    expected = [stats.ttest_1samp(x, 0).confidence_interval(0.9) for x in SAMPLES.values()]
    assert ha.analyze(GROUPS, "pb", alpha=0.1).means[["low", "high"]].to_numpy() == pytest.approx(
        np.array(expected)
    )


def test_intervals_for_skewed_means_cover_better_than_students():
    groups = ha.Groups.from_samples(np.random.default_rng(0).exponential(size=(1000, 25)))
    tables = (means_table(groups, method, 0.05) for method in ("residual_bootstrap", "pb"))
    too_low, too_low_for_student = ((table.high < 1).mean() for table in tables)
    assert too_low < 0.055 < too_low_for_student


@pytest.mark.parametrize(
    ("method", "family"),
    [("lr", "weibull"), ("lr", "lognormal"), ("welch_km", "normal"), ("restricted_mean", None)],
)
def test_censored_differences_are_those_of_the_means_shown(method, family):
    report = ha.analyze(censored_groups(0), method, family=family)
    mean, pairs = report.means.set_index("group")["mean"], report.pairwise
    assert pairs.difference == pytest.approx(mean[list(pairs.first)].to_numpy() - mean[list(pairs.second)])
    assert ("probability" in report.figures()) == (method == "lr")


def test_logs_give_geometric_means_and_their_ratios():
    report = ha.analyze(GROUPS.transform("log"))
    a, b, c = map(stats.gmean, SAMPLES.values())
    assert report.means.geometric_mean.tolist() == pytest.approx([a, b, c])
    assert report.ratios.ratio.tolist() == pytest.approx([a / b, a / c, b / c])
    assert "geometric means" in report.answer and f"'b' over 'c' is {b / c:.3f}" in report.answer
    assert ha.analyze(GROUPS.transform(0.5)).ratios is None


def test_a_staircase_series_gets_a_whole_report(tmp_path):
    groups = ha.read_groups(INPUTS / "staircase.csv", "cycles", "load", "runout")
    report = ha.analyze(groups, family="lognormal")
    report.save(tmp_path)
    assert report.size is not None
    assert "nan" not in str(report).lower().split()
    json.loads((tmp_path / "report.json").read_text(), parse_constant=pytest.fail)


def test_a_bound_on_a_group_of_run_outs_grows_with_the_evidence():
    def groups(count, time):
        return ha.Groups.from_samples([[time] * count, SAMPLES["b"]], [[1] * count, [0] * 7])

    evidence = [(1, 30), (3, 30), (3, 60), (3, 90), (6, 90)]
    lows = [ha.pairwise(groups(*each), "lr").low[0] for each in evidence]
    assert lows == sorted(lows)
    assert 0 < lows[0] < lows[-1] < 90 - SAMPLES["b"].mean()
    report = ha.analyze(groups(3, 30), "lr")
    assert "without 0" in report.answer
    assert "No specimen failed in '1'" in report.sentence


def test_restricted_means_draw_a_warning_and_order_the_letters():
    groups = ha.Groups.from_samples(
        [[1, 2, 3, *[50] * 5], [20, 21, 23, 24, 26]], [[0] * 3 + [1] * 5, [0] * 5]
    )
    report = ha.analyze(groups, "welch_km")
    assert "--method restricted_mean" in report.sentence
    assert report.means.letters.tolist() == ["b", "a"]


def test_the_only_pair_has_the_tests_pvalue():
    report = ha.analyze(censored_groups(0, n=(8, 9)))
    assert report.pairwise.pvalue[0] == report.result.pvalue


def test_a_group_of_one_is_left_out_in_the_open():
    report = ha.analyze(ha.Groups.from_samples(SAMPLES | {"d": [5]}))
    assert report.result.pvalue == ha.anova(GROUPS).pvalue
    assert "leaves out 'd'" in report.sentence
    assert report.means.letters.tolist() == ["b", "a", "b", ""]


@pytest.mark.parametrize("k", [2, 4, 7, 30])
def test_groups_share_a_letter_exactly_when_they_do_not_differ(k):
    rng = np.random.default_rng(k)
    pairs = ha.pairwise(ha.Groups.from_summary([5] * k, range(k), [1] * k), "games_howell")
    for share in (0, 0.2, 0.5, 0.8, 1):
        differs = rng.random(pairs.pvalue.size) < share
        letters = dataclasses.replace(pairs, pvalue=np.where(differs, 0.01, 0.5)).letters().values()
        sets = [set(text.split() if text[-1].isdigit() else text) for text in letters]
        assert [not one & other for one, other in itertools.combinations(sets, 2)] == differs.tolist()


def test_letters_need_all_pairs():
    with pytest.raises(ha.InputError, match="without a control"):
        ha.pairwise(GROUPS, control="a").letters()
    assert "letters" not in ha.analyze(GROUPS, control="a").means


def test_the_effect_sizes_limits_put_welchs_statistic_in_the_tails():
    welch = ha.anova(GROUPS, "welch")
    limits = np.array(effect_sizes(GROUPS, "normal", 0.05)[1][1:])
    assert stats.ncf.cdf(welch.statistic, *welch.df, GROUPS.n.sum() * limits**2) == pytest.approx(
        [0.975, 0.025]
    )


def test_the_squared_effect_size_loses_its_upward_bias():
    rng = np.random.default_rng(0)
    sets = [ha.Groups.from_samples(rng.normal([[0.6], [-0.6]] * 2, 1, (4, 8))) for _ in range(500)]
    assert np.mean([effect_sizes(g, "normal", 0.05)[0] ** 2 for g in sets]) > 0.5
    squares = [effect_sizes(g, "normal", 0.05)[1].estimate ** 2 for g in sets]
    assert np.mean(squares) == pytest.approx(0.36, abs=0.05)


@pytest.mark.parametrize("gap", [0, 1, 1e3, 1e6, 1e12])
def test_any_size_of_effect_has_an_interval_around_it(gap):
    estimate, low, high = effect_sizes(ha.Groups.from_summary([20, 20], [0, gap], [1, 1]), "normal", 0.05)[1]
    assert low <= estimate <= high
    assert low <= gap / 2 <= high


def test_rounding_keeps_what_matters():
    assert to_match(1e9 + 0.5, 1e9 + 0.25, 1e9 + 0.75)[0] == "1,000,000,000.50"
    assert to_match(2.3456e-9, 2.1e-9, 2.6e-9) == ("2.35e-09", "2.1e-09", "2.6e-09")
    assert [pvalue_text(p) for p in (0.0496, 0.0504, 0.2345, 1e-300)] == [
        "0.0496",
        "0.0504",
        "0.23",
        "< 1e-15",
    ]

"""The report."""

import dataclasses
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import COMPLETE, RAW, ROOT, censored_groups, normal_samples
from scipy import stats
from statsmodels.stats.oneway import effectsize_oneway

import heteroanova as ha
from heteroanova import plots
from heteroanova.groups._notes import Caution, Note
from heteroanova.methods._table import METHODS

GROUPS = ha.Groups.from_samples(normal_samples(0))


def test_the_recommendation_is_the_one_that_which_test_computes():
    decision = pd.read_csv(ROOT / "data" / "results" / "which_test" / "decision.csv")
    reports = ha.analyze(GROUPS), ha.analyze(GROUPS, skewed=True), ha.analyze(censored_groups(0))
    found = {data: report.result.method for data, report in zip(("normal", "skewed", "censored"), reports)}
    assert found == dict(zip(decision.data, decision.method))


def test_the_recommendation_is_among_the_best_in_every_situation():
    advice = pd.read_csv(ROOT / "data" / "results" / "which_test" / "advice.csv").query("rule")
    assert len(advice) == 12
    assert advice.tied.all()


def test_skewed_data_get_matching_pairs_or_a_fallback_that_says_why():
    report = ha.analyze(GROUPS, skewed=True)
    assert report.result.method == report.pairwise.method == "residual_bootstrap"
    summaries = ha.Groups.from_summary(GROUPS.n, GROUPS.mean, GROUPS.sd)
    zeros = ha.Groups.from_samples([[0] * 9 + [4], [0, 1, 2, 5, 3, 0, 1]])
    for groups, why in [(summaries, "resamples values"), (zeros, "tied at one end")]:
        report = ha.analyze(groups, skewed=True)
        assert report.result.method == "mehrotra"
        assert why in report.warnings[0]


def test_a_size_warning_names_a_test_that_then_draws_none():
    groups = ha.Groups.from_summary([30] * 10, [0] * 10, [5] + [1] * 9)
    [warning] = ha.analyze(groups, "brown_forsythe").warnings
    assert "Use `method='pb'`" in warning
    assert not ha.analyze(groups, "pb").warnings


def test_effect_size_matches_statsmodels():
    squared = effectsize_oneway(GROUPS.mean, GROUPS.var, GROUPS.n, use_var="unequal")
    assert ha.analyze(GROUPS, "welch").effect_size == pytest.approx(np.sqrt(squared))


def test_size_check_uses_the_users_sizes_and_spreads():
    groups, rng = ha.Groups.from_summary([4, 10, 20], [0, 5, 1], [5, 2, 1]), np.random.default_rng(0)
    samples = [rng.normal(0, sd, (40_000, n)) for n, sd in zip(groups.n, groups.sd)]
    report = ha.analyze(groups, "f")
    assert report.size["size"][0] == pytest.approx(
        np.mean(stats.f_oneway(*samples, axis=1).pvalue < 0.05), abs=0.015
    )
    assert "far from the nominal" in report.warnings[0]
    assert not ha.analyze(GROUPS).warnings


def test_size_check_keeps_the_proportions_of_large_groups():
    groups = ha.Groups.from_samples(normal_samples(0, n=(1000, 4000), sd=(3, 1), mean=(0, 0)))
    report = ha.analyze(groups, "rank_f")
    assert report.size.largest_n[0] == 800
    assert "far from the nominal" in report.warnings[0]


def test_size_check_does_not_censor_a_group_that_stops_early_out_of_existence():
    groups = ha.Groups.from_samples([[8, 9, 10, 11, 12], [20, 24, 27, 30, 35]], [[0, 0, 0, 0, 1]] * 2)
    size = ha.analyze(groups, "lr").size.iloc[0]
    assert size.failures < 0.01 * size.runs


@pytest.mark.parametrize("groups", [GROUPS, censored_groups(1)], ids=["complete", "censored"])
def test_size_check_does_not_depend_on_units_or_rounding(groups):
    rescaled = ha.Groups.from_samples([x * 0.3 + 7 for x in groups.samples], groups.censored)
    pd.testing.assert_frame_equal(ha.analyze(groups).size, ha.analyze(rescaled).size)


@pytest.mark.filterwarnings("ignore:column 'position' is crossed")
def test_skewed_values_draw_a_warning():
    report = ha.analyze(ha.read_groups(RAW / "kuehl_hermit_crabs.csv", "count", "site"), "welch")
    assert any("`skewed=True`" in warning for warning in report.warnings)
    assert list(report.size.population) == ["normal", "shifted_exponential"]


def test_parts_that_are_undefined_are_explained():
    report = ha.analyze(ha.Groups.from_samples({"a": [1, 2, 4], "flat": [3, 3, 3]}), "f")
    assert report.effect_size is report.size is None
    assert all("'flat'" in warning for warning in report.warnings)
    assert json.loads(report.to_json())["effect_size"] is None


def test_labels_stay_text_everywhere(tmp_path):
    labels = ["=1+1", "<b>x</b>", r"$\nonsense$", "_hidden", "\x1b[31m", "試験"]
    report = ha.analyze(
        ha.Groups.from_samples({label: [i, i + 2, 7.5] for i, label in enumerate(labels)}), "welch"
    )
    report.save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>x" not in page
    assert "\x1b" not in str(report)
    assert pd.read_csv(tmp_path / "report_groups.csv").group.tolist()[:4] == ["'=1+1", *labels[1:4]]
    ticks = plots.plot_groups(report.result.groups).get_xticklabels()
    assert [tick.get_text() for tick in ticks[:4]] == labels[:4]
    assert [row["group"] for row in json.loads(report.to_json())["groups"]] == labels


def test_a_note_is_placed_by_its_type_not_by_its_words():
    notes = Note("Warning: lights were on."), Note("Rows dropped out of sight."), Caution("look twice.")
    report = ha.analyze(dataclasses.replace(GROUPS, notes=notes), "welch")
    assert report.warnings == ("look twice.",)
    assert report.notes == notes[:2]


def test_each_test_runs_once(monkeypatch):
    calls = Counter()
    for name, method in METHODS.items():

        def counted(data, options, method=method):
            calls[method.name] += 1
            return method.test(data, options)

        monkeypatch.setitem(METHODS, name, method._replace(test=counted))
    ha.analyze(GROUPS)
    assert calls == dict.fromkeys(COMPLETE, 1)

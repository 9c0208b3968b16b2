"""The report."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import censored_groups, normal_samples
from scipy import stats

import heteroanova as ha

GROUPS = ha.Groups.from_samples(normal_samples(0))


def test_skewed_data_get_matching_pairs_and_contrasts():
    report = ha.analyze(GROUPS, skewed=True, control="1", contrasts={"trend": [-1, 0, 1]})
    assert {report.result.method, report.pairwise.method, report.contrasts.method} == {"residual_bootstrap"}


def test_effect_size_matches_statsmodels():
    # The root of statsmodels 0.15's effectsize_oneway(use_var="unequal").
    assert ha.analyze(GROUPS, "welch").effect_size == pytest.approx(0.476884570494)


def test_size_check_uses_the_users_sizes_and_spreads():
    groups, rng = ha.Groups.from_summary([4, 10, 20], [0, 5, 1], [5, 2, 1]), np.random.default_rng(0)
    samples = [rng.normal(0, sd, (40_000, n)) for n, sd in zip(groups.n, groups.sd)]
    report = ha.analyze(groups, "f")
    assert report.size["size"][0] == pytest.approx(
        np.mean(stats.f_oneway(*samples, axis=1).pvalue < 0.05), abs=0.025
    )
    assert report.warnings[0] in report.sentence


def test_size_check_keeps_the_proportions_of_large_groups():
    groups = ha.Groups.from_samples(normal_samples(0, n=(1000, 4000), sd=(3, 1), mean=(0, 0)))
    report = ha.analyze(groups, "rank_f")
    assert report.size.largest_n[0] == 800
    assert report.warnings[0] in report.sentence


def test_size_check_does_not_censor_a_group_that_stops_early_out_of_existence():
    groups = ha.Groups.from_samples([[8, 9, 10, 11, 12], [20, 24, 27, 30, 35]], [[0, 0, 0, 0, 1]] * 2)
    size = ha.analyze(groups, "lr").size.iloc[0]
    assert size.failures < 0.01 * size.runs


@pytest.mark.parametrize("groups", [GROUPS, censored_groups(1)], ids=["complete", "censored"])
def test_size_check_does_not_depend_on_units_or_rounding(groups):
    rescaled = ha.Groups.from_samples([x * 0.3 + 7 for x in groups.samples], groups.censored)
    pd.testing.assert_frame_equal(*(ha.analyze(g, family="normal").size for g in (groups, rescaled)))


def test_parts_that_are_undefined_are_explained():
    report = ha.analyze(ha.Groups.from_samples({"a": [1, 2, 4], "flat": [3, 3, 3]}), "f")
    assert report.effect_size is report.size is None
    assert sum("'flat'" in note for note in report.notes) == 2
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
    assert "\\\\" not in report.sentence  # as `repr` would double it
    assert [row["group"] for row in json.loads(report.to_json())["groups"]] == labels

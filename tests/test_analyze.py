"""The report and the command line."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import RAW, ROOT, censored_groups, normal_samples
from scipy import stats
from statsmodels.stats.oneway import effectsize_oneway

import heteroanova as ha
from heteroanova import plots
from heteroanova.cli import main

GROUPS = ha.Groups.from_samples(normal_samples(0))
DOUGHNUTS = [str(RAW / "doughnuts.csv"), "--value", "absorbed", "--group", "fat"]


def test_the_recommendation_is_the_one_that_which_test_computes():
    decision = pd.read_csv(ROOT / "data" / "results" / "which_test" / "decision.csv")
    reports = ha.analyze(GROUPS), ha.analyze(GROUPS, skewed=True), ha.analyze(censored_groups(0))
    found = {data: report.result.method for data, report in zip(("normal", "skewed", "censored"), reports)}
    assert found == dict(zip(decision.data, decision.method))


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


def test_skewed_values_draw_a_warning():
    report = ha.analyze(ha.read_groups(RAW / "kuehl_hermit_crabs.csv", "count", "site"), "welch")
    assert "--skewed" in report.warnings[0]
    assert list(report.size.population) == ["normal", "shifted_exponential"]


def test_parts_that_are_undefined_are_explained():
    report = ha.analyze(ha.Groups.from_samples({"a": [1, 2, 4], "flat": [3, 3, 3]}), "f")
    assert report.pairwise is report.effect_size is report.size is None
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


def test_plots_draw_what_they_are_given():
    fit = ha.regression.fit_wls([1, 2, 3, 4], [1, 3, 2, 6], [1, 4, 9, 16])
    assert plots.plot_response(fit).lines[0].get_ydata() == pytest.approx([1, 6, 6, 24])
    assert plots.plot_residuals(fit).lines[0].get_ydata() == pytest.approx([1, 6, 6, 24] - fit.fitted)
    lines = plots.plot_woehler(ha.fit_woehler([1, 1, 2, 2], [8, 9, 3, 4], [0, 1, 0, 0])).lines
    assert [line.get_label() for line in lines] == [
        "failure",
        "run-out",
        "10% failed",
        "50% failed",
        "90% failed",
    ]
    assert lines[1].get_xydata().tolist() == [[9, 1]]
    assert len({plots.method_style(method)["color"] for method in ha.METHODS}) == len(ha.METHODS)


def test_json_matches_the_printed_example_and_repeats(capsys):
    outputs = []
    for _ in range(2):
        assert main(["analyze", *DOUGHNUTS, "--method", "f", "--json"]) == 0
        outputs.append(capsys.readouterr().out)
    report = json.loads(outputs[0])
    assert outputs[0] == outputs[1]
    assert (report["method"], round(report["statistic"], 2), round(report["pvalue"], 4)) == (
        "f",
        5.41,
        0.0069,
    )
    assert (report["mc_error"], report["groups"][0]["mean"], len(report["pairwise"])) == (0, 72, 6)


def test_the_command_passes_on_its_options(capsys, tmp_path):
    options = [
        "--log",
        "--pairwise",
        "games_howell",
        "--control",
        "4",
        "--alpha",
        "0.1",
        "--out",
        str(tmp_path),
    ]
    assert main(["analyze", *DOUGHNUTS, "--method", "welch", *options]) == 0
    text = capsys.readouterr().out
    assert "natural log" in text
    assert "Games-Howell comparisons, 90%" in text
    assert pd.read_csv(tmp_path / "report_pairwise.csv").second.tolist() == [4, 4, 4]


def test_power_command(capsys):
    # Two groups, one sd apart: the textbook answer for 80% power is 17 each.
    assert main(["power", "--mean", "0", "1", "--sd", "1", "--target", "0.8", "--method", "f"]) == 0
    assert "(17, 17)" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["analyze", "absent.csv"],
        ["analyze", str(RAW)],
        ["analyze", *DOUGHNUTS[:3]],
        ["analyze", *DOUGHNUTS, "--method", "nope"],
        ["analyze", *DOUGHNUTS, "--alpha", "five"],
        ["analyze", *DOUGHNUTS, "--control", "9"],
        ["analyze", *DOUGHNUTS, "--family", "weibull"],
        ["analyze", str(RAW / "kuehl_hermit_crabs.csv"), "--value", "count", "--group", "site", "--log"],
        ["power", "--mean", "0", "1", "--sd", "1"],
        ["verify", "absent"],
    ],
)
def test_a_mistake_ends_in_one_line(arguments, capsys):
    assert main(arguments) == 2
    captured = capsys.readouterr()
    assert (captured.out, captured.err.count("\n")) == ("", 1)

"""Answers whose numbers are right, but whose words could lead a reader astray. All data are made up."""

import json

import pytest
from helpers import INPUTS, RAW, normal_samples

import heteroanova as ha
from heteroanova.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::heteroanova.DataWarning")
LAMINATE = [
    RAW / "laminate_panel.csv",
    "--load",
    "stress_mpa",
    "--cycles",
    "kilocycles",
    "--censored",
    "runout",
]


def printed(capsys, *words):
    assert main(list(map(str, words))) == 0
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("means", [(0, 0, 0), (0, 9, 0)])
def test_with_a_control_the_answer_speaks_of_no_other_pair(means):
    report = ha.analyze(ha.Groups.from_summary([9] * 3, means, [1] * 3), "welch", control="1")
    assert "pair" not in report.answer
    assert "with the control '1'" in report.answer and "with the control '1'" in report.sentence


def test_where_the_residual_bootstrap_misses_a_plain_difference_the_answer_says_so():
    groups = ha.read_groups(INPUTS / "skewed_tenfold.csv")
    report = ha.analyze(groups, skewed=True)
    assert not report.pairwise.differs[0]
    assert "--log" in report.warnings[-1] and report.warnings[-1] in report.sentence
    assert ha.pairwise(groups.transform("log")).differs[0]  # as it advises
    alike = ha.Groups.from_samples(normal_samples(0, (8, 8, 8), (1, 1, 1), (9, 9, 9)))
    assert "--log" not in ha.analyze(alike, skewed=True).sentence


def test_a_rejected_line_is_not_offered_for_design(capsys):
    line = json.loads(printed(capsys, "woehler", *LAMINATE, "--model", "line", "--json"))
    assert "design life is" not in line["answer"] and line["warnings"]
    chosen = json.loads(printed(capsys, "woehler", *LAMINATE, "--json"))
    assert "design life is" in chosen["answer"] and chosen["model"] == "fatigue_limit"


def test_a_missing_bound_is_said_in_words(tmp_path, capsys):
    (tmp_path / "few.csv").write_text("load,cycles\n100,90000\n200,2000\n200,30000\n")
    words = ["woehler", tmp_path / "few.csv"]
    assert "no design life" in printed(capsys, *words)
    lives = json.loads(printed(capsys, *words, "--json"))["lives"]
    assert all(row["design_life"] is None and not row["has_bound"] for row in lives)


def test_a_gap_that_a_group_of_two_hides_is_pointed_out():
    report = ha.analyze(ha.Groups.from_summary([100, 100, 2], [10, 11, 10.5], [1, 1, 1]))
    assert report.pvalue > 0.05 and report.effect.low == 0 and "--omit 3" in report.warnings[-1]


def test_a_time_of_zero_does_not_leave_the_normal_family_as_the_winner():
    lives = {"a": [0, 2, 3, 5, 9, 30, 60], "b": [4, 9, 15, 28, 60, 60, 60]}
    groups = ha.Groups.from_samples(lives, {key: [x == 60 for x in lives[key]] for key in lives})
    assert ha.anova(groups).method == "restricted_mean"

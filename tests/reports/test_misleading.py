"""Answers whose numbers are right, but whose words could lead a reader astray. All data are made up."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, RAW, normal_samples

import heteroanova as ha
from heteroanova.cli import main
from heteroanova.reports.reading._lives import read_lives
from heteroanova.woehler._checks import approximate_pvalue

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


def warnings_of(groups):
    return " ".join(note for note in groups.notes if note.startswith("Warning"))


@pytest.mark.parametrize("means", [(0, 0, 0, 0, 0, 0), (0, 9, 0, 0, 0, 0), (0, 9, 9, 9, 9, 0)])
def test_with_a_control_the_answer_speaks_of_no_other_pair(means):
    report = ha.analyze(ha.Groups.from_summary([9] * 6, means, [1] * 6), "welch", control="1")
    assert "pair" not in report.answer
    assert "with the control '1' only" in report.answer
    assert "against the control '1'" in report.sentence


def test_blocks_draw_a_warning_under_the_answer(capsys):
    text = printed(capsys, "analyze", INPUTS / "blocks.csv", "--value", "yield", "--group", "variety")
    assert text.index("column 'block' is crossed") < text.index("Data:")


def long_frame(effect=0):
    rng = np.random.default_rng(0)
    group, unit = np.indices((3, 12)).reshape(2, -1)
    return (
        pd.DataFrame({"g": group, "y": rng.normal(size=36) + effect * rng.normal(size=12)[unit]}),
        unit,
        rng,
    )


@pytest.mark.parametrize(
    ("name", "cells", "effect", "words"),
    [
        ("Subject ID", lambda unit, rng: unit, 0, "is crossed"),
        ("oven", lambda unit, rng: np.array([*"xyz"])[unit % 3], 0, "is crossed"),
        ("day", lambda unit, rng: unit // 4, 0, "is crossed"),
        ("block", lambda unit, rng: (unit + 6 * (np.arange(36) // 12)) % 18, 0, "is crossed"),  # incomplete
        ("rep", lambda unit, rng: unit, 3, "is crossed"),
        ("animal", lambda unit, rng: np.arange(36) // 3, 0, "repeats within"),
        ("patient", lambda unit, rng: np.arange(36) - (unit % 4 == 1), 0, "repeats within"),
        ("mouse", lambda unit, rng: unit // 3, 0, "repeats within"),  # numbered anew in each group
        ("heart rate", lambda unit, rng: rng.integers(55, 90, 36), 0, None),
        ("tags", lambda unit, rng: [[1]] * 36, 0, None),
        ("rep", lambda unit, rng: unit, 0, None),
        ("id", lambda unit, rng: np.arange(36), 0, None),
        ("age", lambda unit, rng: rng.integers(20, 45, 36), 0, None),
        ("weight", lambda unit, rng: rng.normal(70, 9, 36).round(1), 0, None),
        ("dose", lambda unit, rng: 10 * (np.arange(36) // 12), 0, None),
    ],
)
def test_an_unused_column_draws_a_warning_only_if_it_ties_rows_together(name, cells, effect, words, tmp_path):
    frame, unit, rng = long_frame(effect)
    frame[name] = cells(unit, rng)
    frame.sample(frac=1, random_state=0).to_csv(tmp_path / "data.csv", index=False)
    for groups in (ha.Groups.from_frame(frame, "y", "g"), ha.read_groups(tmp_path / "data.csv", "y", "g")):
        assert f"{name!r} {words}" in warnings_of(groups) if words else not warnings_of(groups)


@pytest.mark.parametrize("columns", [None, ["before", "after"]])
def test_a_row_for_each_subject_draws_the_warning_too(columns, tmp_path):
    rows = [f"S{i},{10 + 3 * i}.5,{11 + 3 * i}.{i}" for i in range(8)]
    (tmp_path / "data.csv").write_text("\n".join(["subject,before,after", *rows]))
    assert "'subject' is crossed" in warnings_of(ha.read_groups(tmp_path / "data.csv", columns=columns))


def test_where_the_residual_bootstrap_misses_a_plain_difference_the_answer_says_so():
    groups = ha.read_groups(INPUTS / "skewed_tenfold.csv")
    report = ha.analyze(groups, skewed=True)
    assert not report.pairwise.differs[0]
    assert "cannot settle whether 'a' and 'b' differ" in report.answer
    assert ha.pairwise(groups.transform("log")).differs[0]  # as it advises
    alike = ha.Groups.from_samples(normal_samples(0, (8, 8, 8), (1, 1, 1), (9, 9, 9)))
    assert "settle" not in ha.analyze(alike, skewed=True).answer


def test_a_rejected_line_is_not_offered_for_design(capsys):
    text = printed(capsys, "woehler", *LAMINATE)
    assert "Do not design to this curve: the lives depart from a straight line" in text
    assert "The lives depart from a straight line (p = 0.0003" in text
    assert "esign to the design life" not in text and "The line is straight" not in text
    assert "Design to the design life" in printed(capsys, "woehler", *LAMINATE, "--model", "fatigue_limit")


@pytest.mark.parametrize(
    ("file", "column", "flags"),
    [("two_materials", "material", ["--censored", "runout"]), ("two_stress_ratios", "R", [])],
)
def test_two_series_in_one_file_get_no_design_life(file, column, flags, capsys):
    text = printed(capsys, "woehler", INPUTS / f"{file}.csv", *flags)
    assert f"differ in column {column!r}" in text
    assert "Do not design to this curve: the file mixes series" in text
    assert "fatigue_limit" not in text


@pytest.mark.parametrize("style", ["filled", "first row", "only one"])
@pytest.mark.parametrize(("factor", "exponent"), [(4, 6), (1, 2)])
def test_series_are_found_however_they_are_marked_and_differ(style, factor, exponent, tmp_path):
    rng, load = np.random.default_rng(0), np.repeat([200, 250, 310, 390], 3)
    lives = np.concatenate([1e6 * (load / 280) ** -6.0, factor * 1e6 * (load / 280) ** -float(exponent)])
    marks = {
        "filled": [*"A" * 12, *"B" * 12],
        "first row": ["A", *[""] * 11, "B", *[""] * 11],
        "only one": [*[""] * 12, *"B" * 12],
    }
    columns = {"load": np.tile(load, 2), "cycles": lives * rng.lognormal(0, 0.2, 24), "steel": marks[style]}
    pd.DataFrame(columns).to_csv(tmp_path / "log.csv", index=False)
    assert any("so do their lives" in note for note in read_lives(tmp_path / "log.csv").notes)


def test_a_missing_bound_is_said_in_words(tmp_path, capsys):
    (tmp_path / "few.csv").write_text("load,cycles\n100,90000\n200,2000\n200,30000\n")
    words = ["woehler", tmp_path / "few.csv"]
    assert "no bound" in printed(capsys, *words)
    lives = json.loads(printed(capsys, *words, "--json"))["lives"]
    assert all(row["design_life"] is None and not row["has_bound"] for row in lives)
    with pytest.warns(ha.DataWarning, match="no lower bound"):
        assert ha.fit_woehler([100, 200, 200], [90000, 2000, 30000]).design_life(100) == 0


def test_a_woehler_pvalue_shows_its_side_of_the_level():
    assert [approximate_pvalue(p) for p in (0.0496, 0.0504)] == ["p = 0.0496", "p = 0.0504"]


def test_a_page_has_a_title_and_sets_options_as_code(tmp_path, capsys):
    printed(capsys, "woehler", *LAMINATE, "--out", tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h2>Woehler curve: laminate_panel.csv</h2>" in page
    assert "<code>--model fatigue_limit</code>" in page and "`" not in page


def test_a_refusal_while_saving_names_the_commands_own_option(tmp_path, monkeypatch, capsys):
    def meanwhile(*_):
        (tmp_path / "report.txt").write_text("from another command")

    monkeypatch.setattr("heteroanova.reports._writer.write_csv", meanwhile)
    assert (
        main(
            [
                "analyze",
                str(RAW / "doughnuts.csv"),
                "--value",
                "absorbed",
                "--group",
                "fat",
                "--out",
                str(tmp_path),
            ]
        )
        == 2
    )
    assert "`--force`" in capsys.readouterr().err

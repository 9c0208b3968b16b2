"""What the user can say outright: the cells, the header, the rows and the stop. All values are made up."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from helpers import INPUTS, contents
from test_kinds import workbook

import heteroanova as ha
from heteroanova._common.remedies import for_the_shell
from heteroanova.cli import main

GROUPS = {"A": [1.5, 2.5, 4.0, 3.0], "B": [5.5, 7.0, 6.5, 9.5]}
WIDE = [list(GROUPS), *map(list, zip(*GROUPS.values()))]
LONG = [["g", "y"], *([label, x] for label, values in GROUPS.items() for x in values)]


def text(rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


@pytest.fixture
def run(capsys):
    def run(line):
        command, file, *options = shlex.split(line)
        status = main([command, str(INPUTS / file), *options, "--json"])
        out, error = capsys.readouterr()
        return error if status else json.loads(out)

    return run


@pytest.mark.parametrize(
    ("line", "sizes", "pvalue"),  # Welch's, by statsmodels
    [
        ("percent_beside_rep.csv", [5, 5, 5], 0.0005568),
        ("percent_beside_rep.csv --value sprouted --group soil", [5, 5, 5], 0.0005568),
        ("no_header_side_note.csv --no-header", [6, 6, 6], 0.00719),
        ("accents_two_ways.csv", [6, 6], 0.1172),
        ("row_number_named_n.csv --value score --group arm", [7, 7], 0.03168),
        ("workings_under_table.xlsx", [6, 6, 6], 0.389),
        ("workings_under_table.xlsx --columns Alder Beech Cedar", [6, 6, 6], 0.389),
        ("workings_under_table.xlsx --range A1:C7", [6, 6, 6], 0.389),
        ("toolpak_summary.xlsx", [9, 9, 9], 0.07103),
        ("toolpak_summary.xlsx --summary n=Count mean=Average var=Variance", [9, 9, 9], 0.07103),
        ("spss.sav", [5, 5, 5], 0.003363),
        ("libreoffice.ods", [5, 5, 5], 0.003363),
        ("old_excel.xls", [5, 5, 5], 0.003363),
    ],
)
def test_files_of_groups(run, line, sizes, pvalue):
    report = run(f"analyze {line} --method welch")
    assert [group["n"] for group in report["groups"]] == sizes
    assert report["pvalue"] == pytest.approx(pvalue, rel=1e-3)
    assert not [warning for warning in report["warnings"] if "column" in warning or "row" in warning]


@pytest.mark.parametrize(
    ("line", "runouts", "exponent"),  # by a separate likelihood fit
    [
        ("two_stress_ratios.csv --where R=-1", 0, 10.024),
        ("two_stress_ratios.csv --where R=0,10", 0, 11.293),
        ("sn_comment_header.txt --no-header --load 1 --censored 2 --cycles 3", 3, 12.533),
        ("stopped_unmarked.csv --stopped-at 10^7", 3, 12.533),
        ("cross_marks_failure.xlsx --event Anriss", 3, 12.000),
        ("censor_one_is_failure.csv --event censor", 7, 8.345),
        ("greater_than_runout.csv", 3, 12.533),
        ("units_row_with_limit.csv --load load --cycles cycles", 3, 12.533),
        ("units_row_with_limit.csv", 3, 12.533),
    ],
)
def test_logs_of_fatigue_tests(run, line, runouts, exponent):
    report = run(f"woehler {line}")
    assert (sum(report["censored"]), report["exponent"]) == (runouts, pytest.approx(exponent, abs=1e-3))
    assert not [warning for warning in report["warnings"] if "column" in warning or "backwards" in warning]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze no_header_side_note.csv", "add `--no-header`"),
        ("woehler sn_comment_header.txt", "add `--no-header`"),
        ("analyze nondetect_flag.csv --value Zn --group site", "'ZnCen' marks the lowest values"),
        ("analyze nondetect_flag.csv --value Zn --group site --censored ZnCen", "marks 18 of 30 values"),
        ("analyze less_than.csv", "does not support them"),
        ("woehler two_stress_ratios.csv", "`--where R=-1`"),
        ("woehler stopped_unmarked.csv", "`--stopped-at 10000000`"),
        ("woehler cross_marks_failure.xlsx", "add `--event Anriss`."),
        ("woehler cross_marks_failure.xlsx --censored Anriss", "use `--event Anriss` instead"),
        ("woehler censor_one_is_failure.csv", "add `--event censor`."),
        ("woehler censor_one_is_failure.csv --censored censor", "use `--event censor` instead"),
    ],
)
def test_a_message_names_the_way_out(run, line, words):
    said = run(line)
    said = said if isinstance(said, str) else " ".join(said["warnings"])
    assert words in said
    assert not any(advice in said for advice in ("cell empty", "--runout x", "Add data"))


WORKINGS = {
    "a heading": [["Answer:"], ["F", 2.1], ["Between", 2, 90.5]],
    "named means": [["Mean", 7.1], ["SD", 1.7]],
    "another language": [["Mittelwert", 7.1], ["Streuung", 1.7]],
    "excel's output": [
        ["Anova: Single Factor"],
        [],
        ["Groups", "Count", "Sum", "Average", "Variance"],
        ["A", 4, 11, 2.75, 1.08],
        ["B", 4, 28.5, 7.125, 2.9],
    ],
    "to one side": [[None, None, "F", 2.1], [], ["see the lab book"]],
}


@pytest.mark.filterwarnings("ignore::heteroanova.DataWarning")
@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize("table", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("under", WORKINGS)
def test_a_table_ends_above_its_workings(read, save, table, under):
    groups = read(save([*table, [], *WORKINGS[under]]))
    assert contents(groups) == GROUPS
    assert any("left out" in note.lower() for note in groups.notes)


@pytest.mark.parametrize(
    "rows",
    [
        [*WIDE, [], [2.75, 7.125], [1.04, 1.7]],
        [*LONG, [], ["A", 2.75], ["B", 7.125]],
        [*WIDE, [], [11, 28.5]],
        [*WIDE, [], [2.8, 7.1]],
    ],
)
def test_totals_without_a_name_end_a_table_too(read, rows):
    with pytest.warns(ha.DataWarning, match="table ends in row"):
        assert contents(read(text(rows))) == GROUPS


@pytest.mark.filterwarnings("ignore::heteroanova.DataWarning")
@pytest.mark.parametrize("table", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("seed", range(20))
def test_empty_rows_among_the_data_lose_none(read, table, seed):
    rng = np.random.default_rng(seed)
    rows = [row for old in table for row in [old, *[[]] * rng.binomial(2, 0.25)]]
    assert contents(read(text(rows))) == GROUPS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rows", "sizes"),
    [
        ([*LONG[:5], [], LONG[0], *LONG[5:]], [4, 4]),
        ([["dose", "y"], *([0, x + 0.5] for x in range(9)), [], [10, 7.5], [10, 9.1], [10, 8.2]], [9, 3]),
        (
            [
                [*"ABC"],
                [3, 4, 2],
                [4, 5, 3],
                [2, 3, 4],
                [],
                [3, 4, 3],
                [5, 4, 2],
                [2, 5, 3],
                [1, 2, 5],
                [4, 3, 3],
                [2, 2, 1],
                [5, 3, 4],
            ],
            [10, 10, 10],
        ),
    ],
    ids=["the header again", "a short last dose", "scores that equal their means"],
)
def test_more_of_the_table_draws_no_warning(read, rows, sizes):
    assert read(text(rows)).n.tolist() == sizes


@pytest.mark.parametrize(
    ("rows", "doubt", "sizes"),
    [
        ([["conc", "abs"], [0.5, 0.01], [1, 0.11], [2, 0.2], [], *LONG], "cell_range='A6:B'", [3, 3]),
        ([*LONG, [], ["C", 12.5]], "follow an empty one", [4, 4, 1]),
        ([*WIDE, [2.8, 7.1, "mean"], [1.0, 1.7, "sd"]], "cell_range='A1:B5'", [6, 6]),
        ([["rep", *WIDE[0]], *([i, *WIDE[i]] for i in range(1, 5)), [None, 2.8, 7.1]], "row 6", [4, 4]),
    ],
)
def test_doubtful_rows_draw_a_warning(read, rows, doubt, sizes):
    groups = read(text(rows))
    assert any(doubt in note and note.startswith("Warning") for note in groups.notes)
    assert groups.n.tolist() == sizes


def test_a_label_of_two_words_ends_no_aligned_table(read):
    content = "site        n   mean   sd\nA           4   1.5    0.5\nB           5   2.5    0.7\n\n"
    assert read(content + "low dose    6   3.5    0.9\n").labels == ("A", "B", "low dose")


def test_workings_right_under_whole_numbers_lose_no_group(read):
    with pytest.raises(ha.InputError, match="cell_range='A1:C5'"):
        read("A,B,C\n4,5,1\n2,7,3\n9,6,2\n3,9,8\nMean,6.75,3.5\n", layout="wide")


@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize("seed", range(10))
def test_a_range_finds_a_table_among_clutter(read, save, seed):
    rng = np.random.default_rng(seed)
    table, top, left = [WIDE, LONG][seed % 2], int(rng.choice([1, 4, 250])), int(rng.choice([0, 3, 26]))
    sheet = rng.choice(np.array([7, 0.5, "x", "total"], object), (top + 12, left + 5)).tolist()
    for row, cells in enumerate(table, top - 1):
        sheet[row][left : left + 2] = cells
    first, last = {0: "AB", 3: "DE", 26: ("AA", "AB")}[left]
    corners = f"{first}{top}:{last}{top + len(table) - 1}"
    assert contents(read(save(sheet), cell_range=corners)) == GROUPS
    body = f"${first.lower()}${top + 1}:{last}{top + len(table) - 1}"
    assert list(contents(read(save(sheet), cell_range=body, header=False)).values()) == list(GROUPS.values())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cell_range": "A1"}, "is no range"),
        ({"cell_range": "A1:7"}, "is no range"),
        ({"cell_range": "K40:L50"}, "K40:L50 is empty"),
        ({"cell_range": "A1:A9"}, "one column"),
        ({"where": {"g": "C"}}, "never has 'C'. It has 'A', 'B'"),
        ({"where": {"site": "C"}}, "No column is named 'site'"),
        ({"where": "g=A"}, "must map columns to values"),
        ({"header": 0}, "True or False"),
        ({"stopped_at": "soon"}, "Give a number"),
    ],
)
def test_a_bad_option_is_named(read, options, cause):
    with pytest.raises(ha.InputError, match=cause):
        read(text(LONG), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize("table", [WIDE, LONG], ids=["wide", "long"])
def test_where_chooses_rows_in_any_layout(read, save, table):
    header, *body = table
    others = [[year, *row[:-1], "spoilt"] for year in (2020, 2022) for row in body]
    content = save([["year", *header], *others[:5], *([2021, *row] for row in body), *others[5:]])
    assert contents(read(content, where={"Year": 2021.0})) == GROUPS


def test_where_refuses_a_series_that_is_named_once(read):
    with pytest.raises(ha.InputError, match="Fill each label down"):
        read("s,g,y\nI,A,1\n,A,2\n,B,3\nII,A,4\n,B,5\n,B,6\n", "y", "g", where={"s": "I"})


@pytest.mark.parametrize("table", [WIDE, LONG], ids=["wide", "long"])
def test_values_from_the_stop_up_are_runouts(read, table):
    with pytest.warns(ha.DataWarning, match="well past the stop"):
        groups = read(text(table), stopped_at=7)
    assert (contents(groups), groups.censored[1].tolist()) == (GROUPS, [False, True, False, True])
    with pytest.warns(ha.DataWarning, match="no value reaches 7,000"):
        read(text(table), stopped_at="7e3")


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        ("mass (g)", '"mass (g)"'),
        ("a&b", '"a&b"'),
        (",", '","'),
        ("", '""'),
        ("it's", '"it\'s"'),
        ('5" bolt', '"5"" bolt"'),
        ("C:\\my data\\", '"C:\\my data\\\\"'),
        ("R=-1", "R=-1"),
    ],
)
def test_windows_gets_double_quotes(monkeypatch, word, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert for_the_shell([word]) == typed


def test_a_suggested_command_runs_in_a_shell(tmp_path):
    (tmp_path / "it's $mine.csv").write_text('site,"mass\n(g)",age\nA,1.5,30\nA,2,41\nB,3,52\nB,5,28\n')
    command = [sys.executable, "-m", "heteroanova", "analyze", "it's $mine.csv"]
    refusal = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    pasted = subprocess.run(refusal.split("`")[1], shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert "mass" in pasted.stdout


def test_an_option_is_never_wrapped(read):
    for length in range(1, 40, 3):
        name = "failed " + "x" * length
        with pytest.warns(ha.DataWarning):
            groups = read(
                text([[*LONG[0], name], *([*row, i % 2] for i, row in enumerate(LONG[1:]))]), "y", "g"
            )
        assert all(line.count("`") % 2 == 0 for line in str(ha.analyze(groups, "welch")).splitlines())

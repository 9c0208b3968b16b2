"""The made-up files in inputs/. Expected p-values are from SciPy, statsmodels or R."""

import pandas as pd
import pytest
from helpers import INPUTS

import heteroanova as ha

LONG = {"value": "v", "group": "g"}


def read(name, **options):
    return ha.read_groups(INPUTS / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "sizes", "pvalue"),
    [
        ("groups_in_rows.csv", {"layout": "rows"}, [4, 4, 4], 5.15e-5),
        ("summary_in_columns.csv", {}, [12, 10, 14], 0.00104),
        ("aligned_ragged.txt", {}, [3, 4, 5], 6.78e-7),
        ("r_write_table.txt", {"value": "y", "group": "g"}, [4, 4], 0.01429),
        ("r_write_table.txt", {}, [4, 4], 0.01429),
        ("side_note.xlsx", {"value": "strength", "group": "batch"}, [4, 4], 0.01429),
        ("long_note.csv", LONG, [6, 6, 6], 0.044467),
        ("prefixed_header.dat", {"value": "Strength", "group": "Batch"}, [3, 3], 0.0390),
        ("prefixed_header.dat", {}, [3, 3], 0.0390),
        ("summary_suffixes.csv", {}, [20, 18], 0.02615),
        ("summary_plus_minus.csv", {}, [20, 18], 0.02615),
        ("summary_brackets.csv", {}, [20, 18], 0.02615),
    ],
)
def test_welchs_pvalue(name, options, sizes, pvalue):
    groups = read(name, **options)
    assert groups.n.tolist() == sizes
    digits = len(f"{pvalue:e}".partition("e")[0].rstrip("0")) - 1  # as many as are known
    assert float(f"{ha.anova(groups, 'welch').pvalue:.{digits}g}") == pvalue


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("mean_sd_n_columns.tsv", {}, "These are summaries"),
        ("ditto_marks.csv", LONG, "Row 4 opens a quotation"),
        ("open_quote_cr.csv", LONG, "Row 10 opens a quotation"),
        ("open_quote_last.csv", LONG, "Row 18 opens a quotation"),
        ("uncalculated_zero.xlsx", LONG, "never calculated. Open the workbook"),
        ("uncalculated_blank.xlsx", {}, "never calculated. Open the workbook"),
    ],
)
def test_refusals(name, options, cause):
    with pytest.raises(ha.InputError, match=cause):
        read(name, **options)


def test_one_text_cell_leaves_a_workbooks_numbers_alone():
    assert read("one_text_cell.xlsx", **LONG).mean == pytest.approx([1.23325, 1.37125])


def test_merged_labels_cover_their_rows():
    assert read("merged_labels.xlsx", **LONG).n.tolist() == [6, 6, 6]


def test_a_hidden_row_draws_a_warning():
    with pytest.warns(ha.DataWarning, match="hides row"):
        read("hidden_row.xlsx", **LONG)


def test_a_hidden_sheet_does_not_win():
    sheets = pd.read_excel(INPUTS / "hidden_sheet.xlsx", sheet_name=None)
    hidden, visible = (sheet.groupby("g").v.mean().tolist() for sheet in sheets.values())
    assert read("hidden_sheet.xlsx", **LONG).mean == pytest.approx(visible)
    assert hidden != pytest.approx(visible)


def test_counts_are_used_or_draw_a_warning():
    columns = {"value": "hours", "group": "design", "censored": "status"}
    with pytest.warns(ha.DataWarning, match="'count' looks like counts"):
        read("counts.csv", **columns)
    from_file = read("counts.csv", **columns, count="count")
    from_frame = ha.Groups.from_frame(pd.read_csv(INPUTS / "counts.csv"), **columns, count="count")
    for groups in (from_file, from_frame):
        assert groups.n.sum() == 25
        assert ha.anova(groups, "lr").pvalue == pytest.approx(0.01208, abs=1e-5)


def test_failures_given_as_runouts_draw_a_warning():
    columns = {"value": "cycles", "group": "alloy"}
    with pytest.warns(ha.DataWarning, match="suggests that it marks failures"):
        read("fracture_two_groups.csv", **columns, censored="fracture")
    groups = read("fracture_two_groups.csv", **columns, event="fracture")
    assert ha.anova(groups.transform("log"), "lr").pvalue == pytest.approx(0.0573, abs=1e-4)


def test_a_woehler_fit_takes_flags_of_failure():
    lives = pd.read_csv(INPUTS / "fracture_flag.csv")
    with pytest.warns(ha.DataWarning, match="event="):
        ha.fit_woehler(lives.load, lives.cycles, lives.fracture)
    for flags in ({"event": lives.fracture}, {"censored": lives.fracture + 1, "runout": 1}):
        assert ha.fit_woehler(lives.load, lives.cycles, **flags).exponent == pytest.approx(11.0952, abs=1e-4)


def test_lives_tied_at_the_maximum_draw_a_warning():
    lives = pd.read_csv(INPUTS / "unmarked_runouts.csv")
    with pytest.warns(ha.DataWarning, match="4 values are tied at the maximum, 10,000,000"):
        ha.fit_woehler(lives.load, lives.cycles)
    with pytest.warns(ha.DataWarning, match="tied at the maximum"):
        read("unmarked_runouts.csv", value="cycles", group="load")
    with pytest.warns(ha.DataWarning, match="scatter changes with load"):
        fit = ha.fit_woehler(lives.load, lives.cycles, lives.cycles == 10**7)
    assert fit.exponent == pytest.approx(17.9231, abs=1e-4)


def test_a_staircase_has_a_woehler_fit():
    lives = pd.read_csv(INPUTS / "staircase.csv")
    assert ha.fit_woehler(lives.load, lives.cycles, lives.runout).exponent == pytest.approx(14.0215, abs=1e-4)

"""The made-up files in inputs/. P-values are Welch's, from SciPy; exponents from a separate fit."""

import pytest
from helpers import INPUTS

import heteroanova as ha
from heteroanova.reports.reading._lives import read_lives

LONG = {"value": "v", "group": "g"}
CAGES = {"value": "mass", "group": "diet"}
COUNTS = {"value": "hours", "group": "design", "censored": "status"}
NIST = {"header": False, "value": "2", "group": "1"}
SUFFIXES = {"n": "n", "mean": "mean_score", "sd": "sd_score"}
SEALS = {"value": "hours_to_failure", "group": "seal", "event": "status"}


@pytest.mark.parametrize(
    ("name", "options", "sizes", "pvalue"),
    [
        ("groups_in_rows.csv", {"layout": "rows"}, [4, 4, 4], 5.15e-5),
        ("summary_in_columns.csv", {}, [12, 10, 14], 0.00104),
        ("aligned_ragged.txt", {}, [3, 4, 5], 6.78e-7),
        ("r_write_table.txt", {"header": False}, [4, 4], 0.01429),
        ("side_note.xlsx", {"value": "strength", "group": "batch"}, [4, 4], 0.01429),
        ("long_note.csv", LONG, [6, 6, 6], 0.044467),
        ("prefixed_header.dat", NIST | {"delimiter": " ", "cell_range": "2:"}, [3, 3], 0.0390),
        ("summary_suffixes.csv", {"summary": SUFFIXES}, [20, 18], 0.02615),
        ("summary_plus_minus.csv", {}, [20, 18], 0.02615),
        ("summary_brackets.csv", {}, [20, 18], 0.02615),
        ("percent_beside_rep.csv", {"value": "sprouted", "group": "soil"}, [5, 5, 5], 0.0005568),
        ("no_header_side_note.csv", {"header": False, "layout": "wide"}, [6, 6, 6], 0.00719),
        ("accents_two_ways.csv", {}, [6, 6], 0.1172),
        ("row_number_named_n.csv", {"value": "score", "group": "arm"}, [7, 7], 0.03168),
        ("workings_under_table.xlsx", {"cell_range": "Data!A1:C7"}, [6, 6, 6], 0.389),
        ("toolpak_summary.xlsx", {"cell_range": "4:7"}, [9, 9, 9], 0.07103),
        ("spss.sav", {}, [5, 5, 5], 0.003363),
        ("cages.csv", CAGES | {"unit": "box"}, [4, 4], 0.2616),
        ("cages.csv", CAGES | {"as_is": True}, [24, 24], 0.002015),
        ("paired_wide.csv", {"as_is": True}, [10, 10], 0.7199),
        ("unlabelled_total.csv", {"cell_range": "A1:C7"}, [6, 6, 6], 0.1096),
        ("summary_total.csv", {}, [6, 6, 6], 0.1096),
        ("label_case.csv", {}, [7, 7], 0.01123),
    ],
)
def test_welchs_pvalue(name, options, sizes, pvalue):
    groups = ha.read_groups(INPUTS / name, **options)
    assert groups.n.tolist() == sizes
    assert ha.anova(groups, "welch").pvalue == pytest.approx(pvalue, rel=4e-3)


@pytest.mark.parametrize(
    ("name", "options", "named"),
    [
        ("mean_sd_n_columns.tsv", {}, "'A_MEAN'"),
        ("ditto_marks.csv", LONG, "row 4"),
        ("open_quote_cr.csv", LONG, "row 10"),
        ("open_quote_last.csv", LONG, "row 18"),
        ("uncalculated_zero.xlsx", LONG, "B4"),
        ("uncalculated_blank.xlsx", {}, "A5"),
        ("old_excel.xls", {}, "xlsx"),
        ("libreoffice.ods", {}, "xlsx"),
        ("workings_under_table.xlsx", {}, "--range 1:7"),
        ("hidden_row.xlsx", LONG, "row 4.*--as-is"),
        ("no_header_side_note.csv", {}, "--no-header"),
        ("less_than.csv", {}, "'<0.5' in row 2"),
        ("nondetect_flag.csv", {"value": "Zn", "group": "site"}, "'ZnCen'"),
        ("nondetect_flag.csv", {"value": "Zn", "group": "site", "censored": "ZnCen"}, "'ZnCen'.*limit"),
        ("counts.csv", COUNTS, "--count count"),
        ("fracture_two_groups.csv", {"value": "cycles", "censored": "fracture"}, "--runout False"),
        ("unmarked_runouts.csv", {"value": "cycles", "group": "load"}, "--stopped-at 10000000"),
        ("blocks.csv", {"value": "yield", "group": "variety"}, "'block'"),
        ("cages.csv", CAGES, "--unit box.*--as-is"),
        ("paired_wide.csv", {}, "pairs.*--as-is"),
        ("unlabelled_total.csv", {}, "row 8.*--range 1:7"),
        ("unlabelled_mean.csv", {}, "row 8.*--range 1:7"),
        ("unused_flag.csv", {"value": "weeks", "group": "arm"}, "--event delta.*--as-is"),
        ("coded_status.csv", {"value": "OS_MONTHS", "group": "sex"}, "--event OS_STATUS --runout 0:LIVING"),
        ("blank_runouts.csv", SEALS, "--stopped-at"),
        ("life_table.csv", {"value": "day", "group": "food"}, "'dead'"),
        ("life_table.csv", {"value": "day", "group": "food", "count": "dead"}, "'censored'"),
        ("excel_two_factor_output.xlsx", {}, "--sheet Sheet1"),
    ],
)
def test_refusals(name, options, named):
    with pytest.raises(ha.InputError, match=f"(?s){named}"):
        ha.read_groups(INPUTS / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "runouts", "exponent"),
    [
        ("two_stress_ratios.csv", {"where": {"R": "-1"}}, 0, 10.024),
        ("two_stress_ratios.csv", {"where": {"R": "0.1"}}, 0, 11.293),
        ("sn_comment_header.txt", {"header": False, "load": "1", "censored": "2", "cycles": "3"}, 3, 12.533),
        ("stopped_unmarked.csv", {"stopped_at": "10^7"}, 3, 12.533),
        ("cross_marks_failure.xlsx", {"event": "Anriss"}, 3, 12.000),
        ("censor_one_is_failure.csv", {"event": "censor"}, 7, 8.345),
        ("greater_than_runout.csv", {}, 3, 12.533),
        ("units_row_with_limit.csv", {"omit": ["kN"]}, 3, 12.533),
        ("fracture_flag.csv", {"event": "fracture"}, 3, 11.0952),
        ("unmarked_runouts.csv", {"stopped_at": 1e7}, 4, 17.9231),
        ("staircase.csv", {"censored": "runout"}, 3, 14.0215),
        ("blank_runouts_sn.csv", {"event": "result", "stopped_at": "2e6"}, 6, 9.62),
        ("labelled_loads.sav", {}, 0, 4.977),
    ],
)
@pytest.mark.filterwarnings("ignore::heteroanova.DataWarning")
def test_logs_of_fatigue_tests(name, options, runouts, exponent):
    lives = read_lives(INPUTS / name, **options)
    fit = ha.fit_woehler(lives.load, lives.cycles, lives.censored, model="line")
    assert (lives.censored.sum(), fit.exponent) == (runouts, pytest.approx(exponent, rel=5e-4))


@pytest.mark.parametrize(
    ("name", "options", "named"),
    [
        ("sn_comment_header.txt", {}, "--no-header"),
        ("two_stress_ratios.csv", {}, "--where R=-1.*--series R"),
        ("two_materials.csv", {"censored": "runout"}, "--series material"),
        ("stopped_unmarked.csv", {}, "--stopped-at 10000000"),
        ("cross_marks_failure.xlsx", {}, "--stopped-at"),
        ("cross_marks_failure.xlsx", {"censored": "Anriss"}, "--runout ''"),
        ("censor_one_is_failure.csv", {}, "--event censor --runout 0"),
        ("censor_one_is_failure.csv", {"censored": "censor"}, "--runout 0"),
        ("blank_runouts_sn.csv", {"event": "result"}, "row 14.*--stopped-at"),
    ],
)
def test_refused_logs(name, options, named):
    with pytest.raises(ha.InputError, match=f"(?s){named}"):
        read_lives(INPUTS / name, **options)


def test_counts_flags_and_stops_reach_the_likelihood():
    counted = ha.read_groups(INPUTS / "counts.csv", **COUNTS, count="count")
    assert (counted.n.sum(), ha.anova(counted, "lr").pvalue) == (25, pytest.approx(0.01208, abs=1e-5))
    alloys = ha.read_groups(INPUTS / "fracture_two_groups.csv", "cycles", "alloy", event="fracture")
    assert ha.anova(alloys.transform("log"), "lr").pvalue == pytest.approx(0.0573, abs=1e-4)
    seals = ha.read_groups(INPUTS / "blank_runouts.csv", **SEALS, stopped_at=420)
    assert ha.anova(seals, "lr", family="lognormal").pvalue == pytest.approx(0.0003, abs=5e-5)


def test_the_notes_say_what_was_done():
    notes = ha.read_groups(INPUTS / "cages.csv", **CAGES, unit="box").notes
    assert any("'box'" in note and "4 in 'chow'" in note for note in notes)
    assert any(
        "as it stands" in note for note in ha.read_groups(INPUTS / "paired_wide.csv", as_is=True).notes
    )

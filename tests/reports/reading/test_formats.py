"""Workbooks, and the files of SPSS, Stata and Parquet. All values are made up."""

import datetime
import importlib.util
import struct

import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, contents

import heteroanova as ha
from heteroanova.reports.reading import _grid

ROWS = [["g", "y"], ["A", 1.5], ["A", 2.5], ["B", 5.5], ["B", 7]]
CODED = pd.DataFrame(
    {"arm": [1, 1, 1, 2, 2, 2, 2], "y": [1.5, 2, 4, 5, -99, 7, 6.5], "dead": [1, 1, 0, 1, 1, 1, 0]}
)
LABELS = {"arm": {1: "placebo", 2: "drug"}, "dead": {0: "alive", 1: "dead"}}


def test_what_a_workbook_shows_is_read():
    assert ha.read_groups(INPUTS / "one_text_cell.xlsx").mean == pytest.approx([1.23325, 1.37125])
    assert ha.read_groups(INPUTS / "merged_labels.xlsx").n.tolist() == [6, 6, 6]
    visible = pd.read_excel(INPUTS / "hidden_sheet.xlsx", "Data", engine="openpyxl").groupby("g").v.mean()
    assert ha.read_groups(INPUTS / "hidden_sheet.xlsx").mean == pytest.approx(visible.tolist())


def test_a_merged_value_counts_once(read):
    assert read([*ROWS, ["B"]], change=lambda sheet: sheet.merge_cells("B5:B6")).n.tolist() == [2, 2]


def test_a_date_is_a_label_but_no_value(read):
    days = {"g": "day", "A": datetime.date(2024, 3, 1), "B": datetime.date(2024, 3, 2)}
    assert read([[days[g], y] for g, y in ROWS]).labels == ("2024-03-01", "2024-03-02")
    for cell, named in ((days["A"], "row 6"), ("#DIV/0!", "B6"), ("=B2", "B6")):
        with pytest.raises(ha.InputError, match=f"(?s){named}"):
            read([*ROWS, ["B", cell]])


def test_a_hidden_column_is_not_read_unasked(read):
    with pytest.raises(ha.InputError, match=r"(?s)column 2.*--as-is"):
        read(ROWS, change=lambda sheet: sheet.column_dimensions.group("B", hidden=True))


@pytest.fixture
def pyreadstat():
    return pytest.importorskip("pyreadstat")


@pytest.fixture(params=["sav", "zsav", "dta", "old dta", "parquet"])
def coded(request, tmp_path):
    library = pytest.importorskip("pyarrow" if request.param == "parquet" else "pyreadstat")
    path, named = tmp_path / "data", CODED.replace(-99, np.nan)
    named = named.assign(**{name: pd.Categorical(named[name].map(labels)) for name, labels in LABELS.items()})
    if "sav" in request.param:
        settings = {"variable_value_labels": LABELS, "missing_ranges": {"y": [-99]}}
        library.write_sav(CODED, path, compress=request.param == "zsav", **settings)
    elif "dta" in request.param:
        named.to_stata(path, write_index=False, version=114 if "old" in request.param else 118)
    else:
        named.set_index("arm").to_parquet(path)
    return path


def test_labels_and_missing_codes_are_used(coded):
    groups = ha.read_groups(coded, "y", "arm", event="dead")
    assert contents(groups) == {"placebo": [1.5, 2, 4], "drug": [5, 7, 6.5]}
    assert (groups.missing.tolist(), groups.runouts.tolist()) == ([0, 1], [1, 1])
    assert ha.read_groups(coded, where={"dead": "dead"}).n.tolist() == [2, 2]


def test_damage_size_and_a_missing_extra_are_refused(coded, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ha.InputError, match="rows is 7"):
        patch.setattr(_grid, "MAX_ROWS", 6 - _grid.HEAD)
        ha.read_groups(coded)
    coded.write_bytes(coded.read_bytes()[:150])
    with pytest.raises(ha.InputError, match="data"):
        ha.read_groups(coded)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ha.InputError, match="pip install"):
        ha.read_groups(coded)


def test_options_see_the_labels_and_not_the_codes(pyreadstat, tmp_path):
    frame, path = CODED.replace(-99, 3), tmp_path / "data.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels={"dead": {0: "1", 1: "0"}})
    assert ha.read_groups(path, "y", "arm", "dead", runout="1").runouts.tolist() == [1, 1]
    assert ha.read_groups(path, "y", "arm", where={"dead": 0}).n.tolist() == [2, 3]


def test_a_word_on_a_value_is_refused_and_two_codes_stay_two_groups(pyreadstat, tmp_path):
    frame, path = pd.DataFrame({"arm": [1, 1, 2, 2], "y": [1, 2, 9, 5]}), tmp_path / "data.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels={"arm": {1: "x", 2: "x"}, "y": {9: "refused"}})
    with pytest.raises(ha.InputError, match=r"(?s)'refused' in row 3.*--as-is"):
        ha.read_groups(path, "y", "arm")
    assert contents(ha.read_groups(path, "y", "arm", as_is=True)) == {"x (1)": [1, 2], "x (2)": [9, 5]}


def test_a_weighted_file_is_not_read_unweighted(pyreadstat, read, tmp_path):
    frame = pd.DataFrame({"arm": ["a long label"] * 2 + ["b"] * 2, "w": [1, 3, 2, 5], "y": [1, 2, 9, 5]})
    pyreadstat.write_sav(frame, tmp_path / "data.sav")
    content = bytearray((tmp_path / "data.sav").read_bytes())
    struct.pack_into("=i", content, 76, 3)  # the header's weight index; the text takes two places
    with pytest.raises(ha.InputError, match="--count w"):
        read(bytes(content), "y", "arm")
    assert read(bytes(content), "y", "arm", count="w").n.tolist() == [4, 7]


def test_single_precision_reads_as_it_prints(pyreadstat, tmp_path):
    frame = pd.DataFrame({"dose": [0.1, 0.1, 0.3, 0.3], "y": [1.1, 2.2, 3.3, 4.4]}, dtype="float32")
    frame.to_stata(tmp_path / "data.dta")
    assert contents(ha.read_groups(tmp_path / "data.dta", "y", "dose")) == {
        "0.1": [1.1, 2.2],
        "0.3": [3.3, 4.4],
    }

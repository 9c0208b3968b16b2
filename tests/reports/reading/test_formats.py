"""Files of SPSS, Stata and Parquet, and the formats that are refused. All values are made up."""

import importlib.util
import io
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import INPUTS, contents

import heteroanova as ha
from heteroanova.reports.reading import _datasets, _formats, _workbook

CODED = pd.DataFrame(
    {"arm": [1, 1, 1, 2, 2, 2, 2], "y": [1.5, 2, 4, 5, -99, 7, 6.5], "dead": [1, 1, 0, 1, 1, 0, 1]}
)
EXPECTED = {"placebo": [1.5, 2, 4], "drug": [5, 7, 6.5]}
LABELS = {"arm": {1: "placebo", 2: "drug"}, "dead": {0: "alive", 1: "dead"}}


@pytest.fixture(params=["sav", "zsav", "dta", "old dta", "parquet"])
def coded(request, tmp_path):
    path, named = tmp_path / "data", CODED.replace(-99, np.nan)
    named = named.assign(**{name: pd.Categorical(named[name].map(labels)) for name, labels in LABELS.items()})
    if "sav" in request.param:
        settings = {"variable_value_labels": LABELS, "missing_ranges": {"y": [-99]}}
        pyreadstat.write_sav(CODED, path, compress=request.param == "zsav", **settings)
    elif "dta" in request.param:
        named.to_stata(path, write_index=False, version=114 if "old" in request.param else 118)
    else:
        named.to_parquet(path)
    return path


def test_labels_and_missing_codes_are_used(coded):
    groups = ha.read_groups(coded, "y", "arm", event="dead")
    assert (contents(groups), groups.missing.tolist(), groups.runouts.tolist()) == (EXPECTED, [0, 1], [1, 1])
    assert ha.read_groups(coded, where={"dead": "dead"}).n.tolist() == [2, 2]


def test_without_the_extra_the_format_and_the_command_are_named(coded, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(
        ha.InputError, match=r"is a (SPSS|Stata|Parquet) file.*-m pip install py(readstat|arrow)`"
    ):
        ha.read_groups(coded)


def test_damage_and_size_are_refused(coded, monkeypatch):
    monkeypatch.setattr(_datasets, "MAX_ROWS", 6)
    with pytest.raises(ha.InputError, match="7 rows of 3 columns"):
        ha.read_groups(coded)
    coded.write_bytes(coded.read_bytes()[:150])
    with pytest.raises(ha.InputError, match="not a readable"):
        ha.read_groups(coded)


@pytest.mark.parametrize(("module", "limit"), [(_formats, "MAX_UNPACKED_BYTES"), (_workbook, "MAX_CELLS")])
def test_the_limits_hold_for_ods(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 20)
    with pytest.raises(ha.InputError, match="than the limit"):
        ha.read_groups(INPUTS / "libreoffice.ods")


def test_labelled_values_are_numbers_and_a_labelled_code_draws_a_warning(tmp_path):
    frame = pd.DataFrame({"arm": [1, 1, 2, 2], "y": [1, 2, 9, 5]})
    labels = {"arm": {1: "same", 2: "same"}, "y": {9: "refused"}}
    pyreadstat.write_sav(frame, tmp_path / "data.sav", variable_value_labels=labels)
    with pytest.warns(ha.DataWarning, match="9 is 'refused'"):
        assert contents(ha.read_groups(tmp_path / "data.sav", "y", "arm")) == {
            "same (1)": [1, 2],
            "same (2)": [9, 5],
        }


def test_single_precision_reads_as_it_prints(tmp_path):
    frame = pd.DataFrame({"dose": [0.1, 0.1, 0.3, 0.3], "y": [1.1, 2.2, 3.3, 4.4]}, dtype="float32")
    frame.to_stata(tmp_path / "data.dta")
    frame.to_parquet(tmp_path / "data.parquet")
    for file in tmp_path.iterdir():
        assert contents(ha.read_groups(file, "y", "dose")) == {"0.1": [1.1, 2.2], "0.3": [3.3, 4.4]}


def test_what_an_ods_file_hides_draws_a_warning(read):
    source, copy = zipfile.ZipFile(INPUTS / "libreoffice.ods"), io.BytesIO()
    with zipfile.ZipFile(copy, "w") as hidden:
        for name in source.namelist():
            hidden.writestr(
                name,
                source.read(name).replace(
                    b"<table:table-row", b'<table:table-row table:visibility="filter"', 1
                ),
            )
    with pytest.warns(ha.DataWarning, match="hides rows"):
        read(copy.getvalue())


@pytest.mark.parametrize("content", [b"RDX3\nX\n\x00\x00\x00\x03\x81\x8d" * 9, b"<html><table><tr><td>1"])
def test_another_format_is_not_told_to_name_its_encoding(read, content):
    with pytest.raises(ha.InputError, match=r"(?i)save it as (CSV or xlsx|xlsx or CSV)\.$"):
        read(content)

"""What version 1.0.0 promised: its names, its notebooks, and the files that it wrote."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import RAW
from interface import describe

from heteroanova.cli import main

RELEASE = Path(__file__).parent / "1.0.0"
PINNED = json.loads((RELEASE / "interface.json").read_text())
TODAY = describe()
RESULTS = Path("data", "results", "zhang2021")
REPORTS = {
    "doughnuts": "doughnuts.csv --value absorbed --group fat",
    "laminate": "laminate_panel.csv --value kilocycles --group stress_mpa --censored runout --log",
}


def accepts_every_call(today, released):
    """Each old argument keeps its kind, default and position, and each new one is optional."""
    by_position = [argument for argument in released if " positional" in argument]
    added = [argument for argument in today if argument not in released]
    kept = set(released) <= set(today) and today[: len(by_position)] == by_position
    return kept and not any(argument.endswith(" required") for argument in added)


def test_every_public_name_takes_its_released_arguments():
    assert [name for name in PINNED["python"] if name not in TODAY["python"]] == []
    assert [
        name for name, was in PINNED["python"].items() if not accepts_every_call(TODAY["python"][name], was)
    ] == []
    assert set(PINNED["methods"]) <= set(TODAY["methods"])


@pytest.mark.parametrize(
    "today",
    [
        ["a positional_or_keyword required"],
        ["b positional_or_keyword 1", "a positional_or_keyword required"],
        ["a positional_or_keyword required", "b positional_or_keyword 2"],
        ["a positional_or_keyword required", "b positional_or_keyword 1", "c keyword_only required"],
    ],
)
def test_the_check_of_arguments_sees_a_break(today):
    assert not accepts_every_call(today, ["a positional_or_keyword required", "b positional_or_keyword 1"])


def test_every_flag_is_as_released():
    for flag, was in PINNED["flags"].items():
        now = TODAY["flags"][flag]
        assert set(was["choices"]) <= set(now["choices"]), flag
        assert now | {"choices": was["choices"]} == was, flag
    commands = {flag.split()[0] for flag in PINNED["flags"]}
    added = [flag for flag in TODAY["flags"] if flag not in PINNED["flags"] and flag.split()[0] in commands]
    assert not [flag for flag in added if TODAY["flags"][flag]["required"]]


def test_every_notebook_parameter_is_as_released():
    assert PINNED["notebook parameters"].items() <= TODAY["notebook parameters"].items()


@pytest.mark.slow
def test_a_released_notebook_gives_its_tables_on_todays_package(tmp_path):
    command = [
        sys.executable,
        "-m",
        "papermill",
        RELEASE / "run" / "notebooks" / "zhang2021.ipynb",
        "out.ipynb",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    tables = json.loads((RELEASE / "run" / RESULTS / "run.json").read_text(encoding="utf-8"))["tables"]
    assert {"table_1", "claims"} <= set(tables)
    for table in tables:
        was, now = (
            pd.read_csv(root / RESULTS / f"{table}.csv") for root in (RELEASE / "run", tmp_path / "output")
        )
        pd.testing.assert_frame_equal(now, was, rtol=2e-5)


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(RELEASE / "run", tmp_path / "run")


def test_verify_explains_a_released_run_and_still_sees_damage(run, capsys):
    assert main(["verify", str(run)]) == 0
    found = capsys.readouterr().out
    assert "noise     zhang2021/table_2.csv" in found
    assert "version   zhang2021/claims.csv  revised in heteroanova 1.1.0; this run is from 1.0.0" in found

    table = pd.read_csv(run / RESULTS / "table_2.csv")
    table.assign(rate=1 - table.rate).to_csv(run / RESULTS / "table_2.csv", index=False)
    assert main(["verify", str(run)]) == 1


@pytest.mark.slow
def test_a_released_run_feeds_the_overview_and_the_site(run, tmp_path):
    assert main(["replicate", "overview", "--out", str(run)]) == 0
    gathered = pd.read_csv(run / "data" / "results" / "overview" / "claims.csv").query("paper == 'zhang2021'")
    assert gathered.claim.tolist() == pd.read_csv(run / RESULTS / "claims.csv").claim.tolist()
    assert main(["html", "--source", str(run), "--out", str(tmp_path / "site")]) == 0
    assert (tmp_path / "site" / RESULTS / "table_1.csv").read_bytes() == (
        run / RESULTS / "table_1.csv"
    ).read_bytes()


def is_within(was, now):
    """Whether everything in `was` is in `now`, which may have more keys."""
    if isinstance(was, dict):
        return all(key in now and is_within(value, now[key]) for key, value in was.items())
    if isinstance(was, list):
        return len(was) == len(now) and all(map(is_within, was, now))
    return now == (pytest.approx(was, rel=1e-4, abs=1e-9) if isinstance(was, float) else was)


@pytest.mark.parametrize("name", REPORTS)
def test_todays_json_report_holds_all_of_a_released_one(name, capsys):
    file, *options = REPORTS[name].split()
    assert main(["analyze", str(RAW / file), *options, "--json"]) == 0
    was, now = json.loads((RELEASE / f"{name}.json").read_text()), json.loads(capsys.readouterr().out)
    assert set(was) <= set(now)
    released_tests = {row["method"] for row in was["others"]}
    now["others"] = [row for row in now["others"] if row["method"] in released_tests]
    if name == "laminate":  # its intervals could disagree with their p-values, and were corrected
        for old, new in zip(was["pairwise"], now["pairwise"]):
            assert new["low"] < old["difference"] < new["high"]
            del old["low"], old["high"]
    worded_anew = ("version", "sentence", "reason")
    assert [key for key in was if key not in worded_anew and not is_within(was[key], now[key])] == []

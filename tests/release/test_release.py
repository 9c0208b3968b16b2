"""What each release wrote still opens."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import RAW, snapshot, table, verdicts

from heteroanova.cli import main
from heteroanova.replication import Study
from heteroanova.replication.archive._verify import verify

HERE = Path(__file__).parent
RUNS = {  # the notebook, a table, and how that compares with the archive's
    "1.0.0": ("your_data", "groups.csv", "same"),
    "1.1.0": ("your_data", "groups.csv", "same"),
    "1.2.0": ("zhang2014", "table_2.csv", "noise"),
}
DOUGHNUTS = "analyze doughnuts.csv --value absorbed --group fat"
LAMINATE = "laminate_panel.csv --value kilocycles --group stress_mpa --censored runout"
REPORTS = {
    "1.0.0/doughnuts.json": DOUGHNUTS,
    "1.1.0/laminate.json": f"analyze {LAMINATE} --log",
    "1.2.0/doughnuts.json": DOUGHNUTS,
    "1.2.0/woehler_line.json": f"woehler {LAMINATE} --model line",
}
WORDS = ("version", "sentence", "reason", "answer", "warnings", "notes")


@pytest.mark.parametrize("release", RUNS)
def test_a_run_is_verified_and_cited(release, capsys):
    run, (_, file, expected) = HERE / release / "run", RUNS[release]
    status = verify(run).set_index("file").status
    assert status[file] == expected and "changed" not in set(status)
    assert main(["cite", "--source", str(run)]) == 0
    assert f"Version {release}." in capsys.readouterr().out


def test_a_run_without_checksums_is_not_overwritten(tmp_path):
    run = shutil.copytree(HERE / "1.0.0/run", tmp_path / "run")
    before = snapshot(run)
    assert (main(["replicate", "your_data", "--out", str(run)]), snapshot(run)) == (2, before)


@pytest.mark.parametrize(("release", "figure"), [("1.1.0", "groups.png"), ("1.2.0", "sizes.png")])
def test_released_checksums_show_an_edit_and_let_the_rest_be_replaced(release, figure, tmp_path):
    run, name = shutil.copytree(HERE / release / "run", tmp_path / "run"), RUNS[release][0]
    parameters = json.loads((run / f"data/results/{name}/run.json").read_bytes())["parameters"]
    study = Study(name, parameters | {"out_dir": run})
    (run / "figures" / name / figure).write_text("mine")
    assert verify(run).query("status == 'changed'").file.tolist() == [figure]
    study.finish()
    assert {path.name for path in run.rglob("[!.]*.*")} == {"run.json", figure}


@pytest.mark.slow
def test_a_released_notebook_gives_its_rates_and_verdicts_on_todays_package(tmp_path):
    run, output = HERE / "1.2.0/run", tmp_path / "output"
    command = [sys.executable, "-m", "papermill", run / "notebooks/zhang2014.ipynb", "out.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    now, was = (table(folder, "zhang2014", "cells") for folder in (output, run))
    pd.testing.assert_frame_equal(now, was)
    assert verdicts(output, "zhang2014").equals(verdicts(run, "zhang2014"))


def is_within(was, now):
    """Whether everything in `was` is in `now`, which may have more keys."""
    if isinstance(was, dict):
        return all(key in now and is_within(value, now[key]) for key, value in was.items())
    if isinstance(was, list):
        return len(was) == len(now) and all(map(is_within, was, now))
    return now == (pytest.approx(was, rel=1e-4, abs=1e-9) if isinstance(was, float) else was)


@pytest.mark.parametrize("stored", REPORTS)
def test_todays_json_has_every_key_and_number_of_a_released_one(stored, capsys):
    command, file, *options = REPORTS[stored].split()
    assert main([command, str(RAW / file), *options, "--json"]) == 0
    was, now = json.loads((HERE / stored).read_text()), json.loads(capsys.readouterr().out)
    assert set(was) <= set(now)
    if "others" in was:  # later releases have more tests
        now["others"] = [
            row for row in now["others"] if row["method"] in {x["method"] for x in was["others"]}
        ]
    for key in ("size", "families"):  # whose numbers the changelog says have changed
        assert all(set(row) <= set(now[key][0]) for row in was.pop(key, None) or [])
    assert [key for key in was if key not in WORDS and not is_within(was[key], now[key])] == []

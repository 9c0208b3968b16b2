"""What each release promised: its names, its notebooks, and the files that it wrote."""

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
from heteroanova.replication.archive._verify import verify

HERE = Path(__file__).parent
RELEASES = ["1.0.0", "1.1.0"]
NOTEBOOKS = [
    (name, path.stem) for name in RELEASES for path in sorted(HERE.glob(f"{name}/run/notebooks/[!.]*"))
]
TODAY = describe()
RESULTS = Path("data", "results", "zhang2021")
REPORTS = {
    "doughnuts": "doughnuts.csv --value absorbed --group fat",
    "laminate": "laminate_panel.csv --value kilocycles --group stress_mpa --censored runout --log",
}
WOEHLER = ["woehler", str(RAW / "laminate_panel.csv"), "--load", "stress_mpa", "--cycles", "kilocycles"]
WOEHLER += ["--censored", "runout"]


@pytest.fixture(params=RELEASES)
def pinned(request):
    return json.loads((HERE / request.param / "interface.json").read_text())


def accepts_every_call(today, released):
    """Each old argument keeps its kind, default and position, and each new one is optional."""
    by_position = [argument for argument in released if " positional" in argument]
    added = [argument for argument in today if argument not in released]
    kept = set(released) <= set(today) and today[: len(by_position)] == by_position
    return kept and not any(argument.endswith(" required") for argument in added)


def test_every_public_name_takes_its_released_arguments(pinned):
    assert [name for name in pinned["python"] if name not in TODAY["python"]] == []
    assert [
        name for name, was in pinned["python"].items() if not accepts_every_call(TODAY["python"][name], was)
    ] == []
    assert set(pinned["methods"]) <= set(TODAY["methods"])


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


def test_every_flag_is_as_released(pinned):
    for flag, was in pinned["flags"].items():
        now = TODAY["flags"][flag]
        assert set(was["choices"]) <= set(now["choices"]), flag
        assert now | {"choices": was["choices"]} == was, flag
    commands = {flag.split()[0] for flag in pinned["flags"]}
    added = [flag for flag in TODAY["flags"] if flag not in pinned["flags"] and flag.split()[0] in commands]
    assert not [flag for flag in added if TODAY["flags"][flag]["required"]]


def test_every_notebook_parameter_is_as_released(pinned):
    assert pinned["notebook parameters"].items() <= TODAY["notebook parameters"].items()


@pytest.mark.slow
@pytest.mark.parametrize(("release", "notebook"), NOTEBOOKS)
def test_a_released_notebook_gives_its_tables_on_todays_package(release, notebook, tmp_path):
    run, results = HERE / release / "run", Path("data", "results")
    if notebook == "overview":  # which reads the others' results
        shutil.copytree(run / results, tmp_path / "output" / results, ignore=shutil.ignore_patterns(notebook))
    command = [sys.executable, "-m", "papermill", run / "notebooks" / f"{notebook}.ipynb", "out.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    tables = json.loads((run / results / notebook / "run.json").read_text(encoding="utf-8"))["tables"]
    assert tables
    for table in tables:
        file = results / notebook / f"{table}.csv"
        was, now = pd.read_csv(run / file), pd.read_csv(tmp_path / "output" / file)
        pd.testing.assert_frame_equal(now, was, rtol=2e-5, obj=table)


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(HERE / "1.0.0" / "run", tmp_path / "run")


def test_released_checksums_prove_a_run_whole_and_show_an_edit(tmp_path, capsys):
    run = shutil.copytree(HERE / "1.1.0" / "run", tmp_path / "run")
    figure = run / "figures" / "zhang2021" / "figure_1.png"
    assert not verify(run).detail.str.contains("missing|damaged|changed since").any()
    shutil.copy(figure.with_stem("theorem_1"), figure)
    assert verify(run).query("detail == 'changed since the run wrote it'").file.tolist() == [figure.name]
    assert main(["replicate", "zhang2021", "--out", str(run)]) == 2
    assert "changed since: figures/zhang2021/figure_1.png." in capsys.readouterr().err


@pytest.mark.parametrize("report", ["report", "woehler_report"])
def test_released_checksums_let_a_report_be_replaced_without_a_copy(report, tmp_path):
    folder = shutil.copytree(HERE / "1.1.0" / report, tmp_path / "report")
    assert main([*WOEHLER, "--out", str(folder)]) == 0
    assert {path.name for path in folder.glob("[!.]*")} == {
        path.name for path in (HERE / "1.1.0/woehler_report").glob("[!.]*")
    }


def test_verify_explains_a_released_run_and_still_sees_damage(run, capsys):
    assert main(["verify", str(run)]) == 0
    found = capsys.readouterr().out
    assert "noise     zhang2021/table_2.csv" in found
    assert "version   zhang2021/claims.csv  revised in heteroanova 1.1.0; this run is from 1.0.0" in found

    table = pd.read_csv(run / RESULTS / "table_2.csv")
    table.assign(rate=1 - table.rate).to_csv(run / RESULTS / "table_2.csv", index=False)
    assert main(["verify", str(run)]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_run_feeds_the_overview_and_the_site(release, tmp_path):
    run = shutil.copytree(HERE / release / "run", tmp_path / "run")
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


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", REPORTS)
def test_todays_json_report_holds_all_of_a_released_one(release, name, capsys):
    file, *options = REPORTS[name].split()
    assert main(["analyze", str(RAW / file), *options, "--json"]) == 0
    was, now = json.loads((HERE / release / f"{name}.json").read_text()), json.loads(capsys.readouterr().out)
    assert set(was) <= set(now)
    released_tests = {row["method"] for row in was["others"]}
    now["others"] = [row for row in now["others"] if row["method"] in released_tests]
    if (release, name) == ("1.0.0", "laminate"):
        # Its intervals could disagree with their p-values, and were corrected.
        for old, new in zip(was["pairwise"], now["pairwise"]):
            assert new["low"] < old["difference"] < new["high"]
            del old["low"], old["high"]
    worded_anew = ("version", "sentence", "reason")
    assert [key for key in was if key not in worded_anew and not is_within(was[key], now[key])] == []


@pytest.mark.parametrize("model", ["line", "fatigue_limit"])
def test_todays_woehler_json_holds_all_of_a_released_one(model, capsys):
    assert main([*WOEHLER, "--model", model, "--json"]) == 0
    was, now = (
        json.loads((HERE / f"1.1.0/woehler_{model}.json").read_text()),
        json.loads(capsys.readouterr().out),
    )
    assert set(was) <= set(now) and len(now["warnings"]) == len(was["warnings"])
    if model == "fatigue_limit":  # its search for a bound was corrected, and is precise to half a per cent
        for old, new in zip(was["lives"], now["lives"]):
            assert new["design_life"] == pytest.approx(old.pop("design_life"), rel=0.005)
    worded_anew = ("version", "answer", "warnings")
    assert [key for key in was if key not in worded_anew and not is_within(was[key], now[key])] == []

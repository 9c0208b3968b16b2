"""Runs and pages among a user's files."""

import json
import shutil
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from helpers import ROOT, snapshot
from nbformat.v4 import new_code_cell, new_notebook

from heteroanova import InputError
from heteroanova.cli import main
from heteroanova.replication import Study
from heteroanova.replication.archive._verify import verify

RESULTS = Path("out/data/results/zhang2021")
NOTEBOOK = Path("out/notebooks/zhang2021.ipynb")
REPLICATE = ["replicate", "zhang2021", "--out", "out"]


def small_study(out_dir, tables=("table_1",)):
    with matplotlib.rc_context():
        study = Study("zhang2021", {"out_dir": out_dir})
    for name in tables:
        study.table(name, pd.DataFrame({"x": [1]}), "A caption.", shown=False)
    study.finish()


@pytest.fixture(autouse=True)
def during_a_run(monkeypatch):
    """A stand-in for the kernel, which also calls whatever is added to this list."""
    actions = []

    def execute(job, staged, *_):
        small_study(staged, ("table_1", "new"))
        for action in actions:
            action()
        return json.dumps(new_notebook(cells=[new_code_cell("Study('zhang2021', globals())")]))

    monkeypatch.setattr("heteroanova.replication.archive._runner.execute", execute)
    return actions


@pytest.fixture(params=["today's", "released"])
def earlier(request, rerun):
    """An earlier run in out/."""
    shutil.copytree(rerun if request.param == "today's" else ROOT / "tests/release/1.0.0/run", "out")


def test_a_users_files_are_named_before_any_work(capsys):
    for path in (NOTEBOOK, RESULTS / "run.json", RESULTS / "table_1.csv"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    before = snapshot(Path())
    assert main(REPLICATE) == 2
    printed, errors = capsys.readouterr()
    assert "run.json, data/results/zhang2021/table_1.csv, notebooks/zhang2021.ipynb. Move" in errors
    assert (printed, snapshot(Path())) == ("", before)
    assert main([*REPLICATE, "--force"]) == 0
    assert main(REPLICATE) == 0


@pytest.mark.slow
def test_an_earlier_run_is_replaced_and_its_outdated_files_go(earlier):
    assert main(REPLICATE) == 0
    assert {path.stem for path in RESULTS.iterdir()} == {"run", "table_1", "new"}


def test_an_edited_file_is_neither_replaced_unasked_nor_ever_deleted(rerun, capsys):
    shutil.copytree(rerun, "out")
    for path in (NOTEBOOK, RESULTS / "table_2.tex"):
        path.write_text(path.read_text(encoding="utf-8") + "\n", encoding="utf-8")
    assert main(REPLICATE) == 2
    assert "since: data/results/zhang2021/table_2.tex, notebooks/zhang2021.ipynb." in capsys.readouterr().err
    assert main([*REPLICATE, "--force"]) == 0
    assert [path.name for path in RESULTS.glob("table_2.*")] == ["table_2.tex"]


@pytest.mark.parametrize("on_its_own", [False, True])
def test_a_run_without_checksums_is_kept_before_any_file_is_replaced(on_its_own):
    shutil.copytree(ROOT / "tests/release/1.0.0/run", "out")
    for path in (NOTEBOOK, RESULTS / "table_2.tex"):
        path.write_text("my edit")
    if on_its_own:
        small_study("out")
    assert main(REPLICATE) == 0
    [kept] = Path("out").glob("replaced-*")
    for path in (NOTEBOOK, RESULTS / "table_2.tex"):
        assert (kept / path.relative_to("out")).read_text() == "my edit"


def test_a_link_into_the_archive_is_refused_even_with_force(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("heteroanova.replication._records.ARCHIVE", tmp_path / "archive")
    Path("out").mkdir()
    Path("out/data").symlink_to(tmp_path / "archive" / "data")
    assert main([*REPLICATE, "--force"]) == 2
    assert "leads into the archive" in capsys.readouterr().err


def test_a_notebook_on_its_own_replaces_only_our_files(earlier):
    small_study("out")
    with matplotlib.rc_context():
        Study("zhang2021", {"out_dir": "out"})  # left unfinished
    (RESULTS / "extra.csv").write_text("mine")
    with pytest.raises(InputError, match=r"extra\.csv"):
        small_study("out", ["extra"])
    (RESULTS / "table_2.csv").write_text("mine")
    with pytest.raises(InputError, match=r"since: data/results/zhang2021/table_2.csv\. .* out_dir"):
        small_study("out")
    assert (RESULTS / "extra.csv").read_text() == (RESULTS / "table_2.csv").read_text() == "mine"


def take_the_kept_run(errors):
    kept = Path(errors.split("copy what you need from ")[1].strip())
    return kept.rename("kept")


@pytest.mark.parametrize("path", [NOTEBOOK, RESULTS / "table_1.csv", RESULTS / "new.csv"])
def test_a_file_saved_during_the_run_stays_and_so_does_the_run(rerun, during_a_run, path, capsys):
    shutil.copytree(rerun, "out")
    before = snapshot(Path("out"))
    during_a_run.append(lambda: path.write_text("mine"))
    assert main(REPLICATE) == 2
    assert (take_the_kept_run(capsys.readouterr().err) / "notebooks/zhang2021.ipynb").is_file()
    assert snapshot(Path("out")) == before | {path: b"mine"}


@pytest.mark.parametrize("failing", ["claims.csv", "new.tex", ".heteroanova-zhang2021.json"])
def test_a_failure_while_publishing_is_undone_and_the_run_is_kept(rerun, failing, monkeypatch, capsys):
    shutil.copytree(rerun, "out")
    before, move, failures = snapshot(Path("out")), shutil.move, [OSError("No space left on device")]

    def fail_once(source, target):
        staging = ".replicate-" in str(source) and ".replicate-" in str(target)
        if target.name == failing and not staging and failures:
            raise failures.pop()
        return move(source, target)

    monkeypatch.setattr(shutil, "move", fail_once)
    assert main(REPLICATE) == 2
    kept = take_the_kept_run(capsys.readouterr().err)
    assert snapshot(Path("out")) == before
    assert not {"table_1.tex", "new.tex", "zhang2021.ipynb"} & set(
        verify(kept).query("status == 'changed'").file
    )


@pytest.mark.slow
def test_pages_replace_only_pages(rerun, capsys):
    html = ["html", "--source", str(rerun), "--out", "site"]
    Path("site").mkdir()
    Path("site/index.html").write_text("mine")
    assert main(html) == 2
    assert [path.name for path in Path("site").iterdir()] == ["index.html"]
    assert main([*html, "--force"]) == 0
    Path("site/.heteroanova-site.json").unlink()  # as a copy without hidden files leaves it
    Path("site/searchindex.js").write_text("edited")
    assert main(html) == 0
    assert [path.read_text() for path in Path("site").glob("replaced-*/searchindex.js")] == ["edited"]
    Path("site/overview.html").write_text("mine")
    assert main(html) == 2
    assert "since: overview.html." in capsys.readouterr().err


def test_pages_do_not_replace_a_runs_tables(earlier, capsys):
    assert main(["html", "--out", "out"]) == 2
    assert "were changed since: data/results/" in capsys.readouterr().err

"""Saving a report among a user's files. Runs and pages are saved by the same code."""

import dataclasses
import shutil
import signal

import pytest
from helpers import RAW, ROOT, normal_samples, snapshot

import heteroanova as ha
from heteroanova._common.saving import Destination
from heteroanova.cli import main

ANALYZE = ["analyze", str(RAW / "doughnuts.csv"), "--value", "absorbed", "--group", "fat", "--method", "f"]


@pytest.fixture(scope="module")
def report():
    return ha.analyze(ha.Groups.from_samples(normal_samples(1)), "welch")


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(ROOT / "tests/release/1.0.0/report", tmp_path / "report")


def test_the_command_names_a_users_files_before_any_work(tmp_path, capsys):
    for name in ("report.txt", "report.json", "report_means.csv"):
        (tmp_path / name).write_text("{}")
    before = snapshot(tmp_path)
    assert main(["analyze", "not yet read.csv", "--out", str(tmp_path)]) == 2
    assert "report.json, report.txt, report_means.csv. Move them" in capsys.readouterr().err
    assert snapshot(tmp_path) == before
    assert main([*ANALYZE, "--out", str(tmp_path), "--force"]) == 0
    assert (tmp_path / "report.txt").read_text(encoding="utf-8").startswith("Answer")


def test_a_second_report_replaces_the_first_but_not_an_edit(report, tmp_path):
    report.save(tmp_path)
    dataclasses.replace(report, pairwise=None).save(tmp_path)
    assert not list(tmp_path.glob("report_pairwise.*"))
    report.save(tmp_path)
    (tmp_path / "report_pairwise.csv").write_text("my edit")
    with pytest.raises(ha.InputError, match=r"since: report_pairwise.csv\. .*force=True"):
        report.save(tmp_path)
    dataclasses.replace(report, pairwise=None).save(tmp_path, force=True)
    assert (tmp_path / "report_pairwise.csv").read_text() == "my edit"


@pytest.mark.parametrize("dead", [False, True])
def test_nothing_is_written_through_a_link(report, tmp_path, dead):
    target, link = tmp_path / "thesis.txt", tmp_path / "report.txt"
    link.symlink_to(target)
    if not dead:
        target.write_text("mine")
    with pytest.raises(ha.InputError, match=r"report\.txt"):
        report.save(tmp_path)
    report.save(tmp_path, force=True)
    assert not link.is_symlink()
    assert not target.exists() if dead else target.read_text() == "mine"


def test_force_removes_no_folder(report, tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(ha.InputError, match="is a folder"):
        report.save(tmp_path, force=True)


def test_a_released_report_is_replaced_even_over_a_later_one(report, released, tmp_path):
    report.save(tmp_path / "later")
    shutil.copytree(released, tmp_path / "later", dirs_exist_ok=True)
    for folder in (released, tmp_path / "later"):
        report.save(folder)
        assert (folder / "report.json").read_text(encoding="utf-8") == report.to_json() + "\n"


def test_without_checksums_every_earlier_file_is_kept_once(report, released, capsys):
    with (released / "report_test.csv").open("a") as file:
        file.write("my note")
    before = {path.name: path.read_bytes() for path in released.iterdir()}
    for _ in range(2):
        report.save(released)
    [kept] = released.glob("replaced-*")
    assert {path.name: path.read_bytes() for path in kept.iterdir()} == before
    assert capsys.readouterr().err.count(str(kept)) == 1


def test_a_stopped_command_leaves_no_staging_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "heteroanova.reports._writer.write_csv", lambda *_: signal.raise_signal(signal.SIGTERM)
    )
    assert main([*ANALYZE, "--out", str(tmp_path)]) == 130
    assert not list(tmp_path.iterdir())


def test_a_tilde_is_the_home_folder(report, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    report.save("~/report")
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert (tmp_path / "home/report/report.html").is_file()


def test_files_are_staged_in_a_folder_that_is_no_more_private_than_its_parent(tmp_path):
    """On Windows a file takes its permissions from the folder in which it is made, and keeps them."""
    (tmp_path / "ordinary").mkdir()
    destination = Destination(tmp_path, "")
    destination.claim("writer")
    with destination.writing("writer") as staged:
        assert staged.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert not staged.exists()


@pytest.mark.parametrize(
    ("vector", "start", "picture"), [("svg", b"<?xml", b"<image"), ("pdf", b"%PDF", b"/Subtype /Image")]
)
def test_each_figure_can_be_saved_as_a_vector_file_that_repeats(report, vector, start, picture, tmp_path):
    report.save(tmp_path / "first", vector=vector)
    report.save(tmp_path / "again", vector=vector)
    figures = list((tmp_path / "first").glob("*.png"))
    assert figures
    for figure in figures:
        content = figure.with_suffix(f".{vector}").read_bytes()
        assert content.startswith(start) and picture not in content
        assert content == (tmp_path / "again" / f"{figure.stem}.{vector}").read_bytes()


def test_a_users_vector_file_matters_only_if_one_is_asked_for(tmp_path, capsys):
    (tmp_path / "report_groups.svg").write_text("mine")
    assert main([*ANALYZE, "--out", str(tmp_path)]) == 0
    assert main([*ANALYZE, "--out", str(tmp_path), "--vector", "svg"]) == 2
    assert (tmp_path / "report_groups.svg").read_text() == "mine"
    assert main([*ANALYZE, "--vector", "svg"]) == 2
    assert "Give one to --out" in capsys.readouterr().err

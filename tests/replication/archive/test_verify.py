"""Comparing a rerun with the archive."""

import re
import shutil

import pandas as pd
import pytest
from helpers import ROOT

from heteroanova.cli import main
from heteroanova.replication._records import read_record
from heteroanova.replication.archive._verify import verify


def test_verify_tells_noise_from_a_real_change(rerun, tmp_path, capsys):
    assert main(["verify", str(rerun)]) == 0
    assert re.search(r"noise +zhang2021/table_2.csv", capsys.readouterr().out)

    shutil.copytree(rerun, "copy")
    folder = tmp_path / "copy/data/results/zhang2021"
    for name, column, change in (("table_2", "rate", 0.12), ("theorem_1", "pb", 0.001)):
        table = pd.read_csv(folder / f"{name}.csv")
        table.loc[0, column] += change
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "claims.csv").unlink()
    assert set(verify(tmp_path / "copy").query("status == 'changed'").file) == {
        "table_2.csv",
        "theorem_1.csv",
        "claims.csv",
    }
    assert main(["verify", "copy"]) == 1


def changed(folder):
    return set(verify(folder).query("status == 'changed'").file)


def replace_in(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("wheel", [False, True])
def test_verify_sees_damage_to_every_kind_of_file(rerun, released, wheel, tmp_path, monkeypatch):
    if wheel:
        shutil.copytree(ROOT / "data" / "results", tmp_path / "wheel" / "data" / "results")
        monkeypatch.setattr("heteroanova.replication.archive._verify.ARCHIVE", tmp_path / "wheel")
    run = shutil.copytree(ROOT / "tests/release/1.0.0/run" if released else rerun, tmp_path / "run")
    assert changed(run) == set()
    tables = run / "data/results/zhang2021"
    (tables / "cells.tex").unlink()
    (tables / "claims.tex").write_bytes(b"\xff")
    replace_in(tables / "table_1.tex", r"\end{longtable}}", "")
    replace_in(tables / "table_2.tex", " & ", " ")
    (run / "notebooks/zhang2021.ipynb").unlink()
    (run / "figures/zhang2021/figure_1.png").unlink()
    (run / "figures/zhang2021/theorem_1.png").write_bytes(b"")
    stems = {"cells": "tex", "claims": "tex", "table_1": "tex", "zhang2021": "ipynb"}
    if released:
        assert verify(run).detail.str.startswith("no checksums").any()
    else:
        stems["table_2"] = "tex"
    assert changed(run) == {*map(".".join, stems.items()), "figure_1.png", "theorem_1.png"}
    shutil.rmtree(run / "figures")
    assert "rat_boxplot.png" in changed(run)


def test_verify_sees_one_changed_digit_in_latex(rerun, tmp_path):
    resampled, copied = shutil.copytree(rerun, tmp_path / "run"), tmp_path / "copied"
    for folder in ("data/results/zhang2021", "figures/zhang2021"):
        shutil.copytree(ROOT / folder, copied / folder)
    for run in (resampled, copied):
        replace_in(run / "data/results/zhang2021/table_1.tex", "3,5,7", "3,5,8")
        assert changed(run) == {"table_1.tex"}
    replace_in(
        copied / "data/results/zhang2021/run.json",
        read_record(ROOT, "zhang2021")["versions"]["heteroanova"],
        "1.0.0",
    )
    assert verify(copied).set_index("file").status["table_1.tex"] == "version"


@pytest.mark.parametrize("released", [False, True])
def test_verify_sees_damage_to_what_it_cannot_compare(rerun, released, tmp_path):
    run = shutil.copytree(ROOT / "tests/release/1.0.0/run" if released else rerun, tmp_path / "run")
    tables = run / "data/results/zhang2021"
    (tables / "claims.csv").write_text("garbage\n")
    shutil.copy(ROOT / "notebooks/your_data.ipynb", run / "notebooks/zhang2021.ipynb")
    assert changed(run) == {"claims.csv", "zhang2021.ipynb"}
    (tables / "run.json").write_text("{")
    assert changed(run) == {"run.json"}
    shutil.rmtree(tables)
    assert changed(run) == {"run.json"}


def test_the_archives_own_files_are_whole():
    assert changed(ROOT) == set()

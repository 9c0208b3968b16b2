"""Comparing a rerun with the archive, and citing it."""

import json
import re
import shutil

import pandas as pd
import pytest
from helpers import ROOT

from heteroanova.cli import main
from heteroanova.replication.archive._citation import citation_of, fingerprint, identity, released_fingerprint
from heteroanova.replication.archive._noise import compare_tables
from heteroanova.replication.archive._verify import verify

RESULTS = "data/results/zhang2021"


def having(status, run):
    found = verify(run)
    return set(found.file[found.status == status])


def scale_rates(run, factor):
    table = pd.read_csv(run / RESULTS / "table_1.csv", dtype=str, na_filter=False)
    table.assign(rate=table.rate.astype(float) * factor).to_csv(run / RESULTS / "table_1.csv", index=False)


def replace_in(path, old, new):
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


@pytest.mark.parametrize(
    ("was", "now", "fewer", "expected"),
    [
        ({"runs": 10_000, "rate": 0.05, "mc_error": 0.002}, (100, 0.09, 0.029), 1, "noise"),
        ({"runs": 10_000, "rate": 0.05, "mc_error": 0.002}, (100, 0.3, 0.046), 1, "changed"),
        # An adjusted power is tested only with enough runs.
        ({"runs": 10_000, "adjusted": 0.17, "adjusted_error": 0.006}, (100, 0.01, 0.01), 1, "noise"),
        ({"runs": 10_000, "adjusted": 0.17, "adjusted_error": 0.006}, (5000, 0.01, 0.002), 1, "changed"),
        # An error of zero from few runs is not believed.
        ({"size": 0.05, "size_error": 0.0015}, (0.0, 0.0), 1000, "noise"),
        ({"size": 0.05, "size_error": 0.0015}, (0.0, 0.0), 1, "changed"),
    ],
)
def test_noise_is_told_from_a_real_change(was, now, fewer, expected):
    old, new = (pd.DataFrame([row]).astype(str) for row in (was, dict(zip(was, now))))
    assert compare_tables(old, new, True, fewer)[0] == expected


@pytest.mark.slow
def test_another_seed_is_noise_and_an_edit_or_a_loss_is_not(rerun, tmp_path):
    run = shutil.copytree(rerun, tmp_path / "run")
    notebook = run / "notebooks/zhang2021.ipynb"
    notebook.write_text(json.dumps(json.loads(notebook.read_bytes()), indent=3))  # saving it is no edit
    assert (main(["verify", "run"]), main(["cite", "--source", "run"])) == (0, 0)
    assert "table_2.csv" in having("noise", run) and "claims.csv" in having("derived", run)

    replace_in(notebook, "Verdict: holds", "Verdict: does not hold")
    assert (main(["verify", "run"]), main(["cite", "--source", "run"])) == (1, 2)
    replace_in(run / RESULTS / "claims.csv", "holds", "does not hold")
    replace_in(run / RESULTS / "table_1.tex", "3,5,7", "3,5,8")
    (run / "figures/zhang2021/figure_1.svg").unlink()
    assert having("changed", run) == {"zhang2021.ipynb", "claims.csv", "table_1.tex", "figure_1.svg"}


def test_with_the_same_seed_any_difference_is_a_change_unless_the_release_differs(copy):
    assert set(verify(copy).status) == {"same", "not rerun"}
    scale_rates(copy, 1 + 1e-4)
    replace_in(copy / RESULTS / "table_2.tex", "3,5,7", "3,5,8")
    shutil.copy(copy / "figures/zhang2021/theorem_1.png", copy / "figures/zhang2021/figure_1.png")
    (copy / RESULTS / "cells.csv").unlink()
    differing = {"table_1.csv", "table_2.tex", "figure_1.png"}
    assert having("changed", copy) == {*differing, "cells.csv"}
    replace_in(copy / RESULTS / "run.json", '"heteroanova": "', '"heteroanova": "0.')
    assert (having("version", copy), having("changed", copy)) == (differing, {"cells.csv"})


def test_cite_prints_both_forms_with_the_archives_fingerprint(capsys):
    assert released_fingerprint() == fingerprint(ROOT), "Put the new one in CITATION.cff"
    assert main(["cite"]) == 0
    plain, bibtex = capsys.readouterr().out.split("\n\n")
    assert re.fullmatch(rf"The heteroanova project \(20\d\d\)\. .+ Results {fingerprint(ROOT)}\.", plain)
    assert bibtex.startswith("@misc{") and bibtex.count("{") == bibtex.count("}")
    assert main(["cite", "--source", "."]) == main(["verify", "."]) == 2


@pytest.mark.parametrize(("factor", "is_kept"), [(1 - 1e-5, True), (1 + 1e-4, False)])
def test_only_a_processors_last_digit_keeps_the_fingerprint(copy, factor, is_kept):
    scale_rates(copy, factor)
    assert (fingerprint(copy) == fingerprint(ROOT, ["zhang2021"])) == ("part of" in identity(copy)) == is_kept
    assert "A rerun" in citation_of(copy)["plain"]


def test_other_code_is_named_though_the_results_are_the_same(copy):
    assert "zhang2021" not in identity(copy).splitlines()[1]
    replace_in(copy / RESULTS / "run.json", '"package": "', '"package": "0')
    assert "zhang2021" in identity(copy).splitlines()[1]


def test_a_deposit_adds_its_doi(copy, monkeypatch):
    (copy / "CITATION.cff").write_bytes((ROOT / "CITATION.cff").read_bytes() + b"doi: 10.0000/made-up\n")
    monkeypatch.setattr("heteroanova.replication.archive._citation.ARCHIVE", copy)
    assert citation_of(None)["plain"].endswith("doi:10.0000/made-up")
    assert "doi = {10.0000/made-up}" in citation_of(None)["bibtex"]

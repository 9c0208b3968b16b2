"""The site."""

import shutil
import sys
import tempfile

import nbformat
import pytest
from dead_links import Page, faults
from helpers import ROOT
from nbformat.v4 import new_code_cell, new_output

from heteroanova.cli import main
from heteroanova.replication._records import notebook_names, notebook_path, recorded_files

RELEASED = ROOT / "tests/release/1.0.0/run"
LABELS = ['<script id="label">alert(1)</script>', 'a <img id="label" src="x">', "{download}`/README.md`"]


def links(path):
    return {attributes.get("href") for _, attributes in Page(path).tags}


@pytest.mark.slow
def test_the_archives_site_is_whole_and_builds_without_a_warning(tmp_path, capfd):
    assert (main(["html"]), capfd.readouterr().err) == (0, "")
    site = tmp_path / "site"
    assert faults(site, [str(ROOT), sys.prefix + "/lib", tempfile.gettempdir() + "/"]) == []
    for name in notebook_names():
        assert all((site / file.relative_to(ROOT)).is_file() for file in recorded_files(ROOT, name))
    assert {f"{page.stem}.html" for page in ROOT.glob("docs/[!.]*.md")} <= links(site / "docs/contents.html")
    assert "heteroanova.anova" in Page(site / "docs/reference.html").anchors


@pytest.mark.slow
def test_a_partial_released_run_gets_a_site_and_its_labels_stay_inert(tmp_path, capfd):
    run = shutil.copytree(RELEASED, tmp_path / "run")
    (run / "figures/your_data/groups.png").unlink()
    notebook = nbformat.read(notebook_path(run, "your_data"), 4)
    said = [*LABELS, "Computed: $x^2$, and [the manual](../docs/data.md#caveats)."]
    outputs = [new_output("display_data", {"text/markdown": text}) for text in said]
    notebook.cells.append(new_code_cell("1 / 0", outputs=outputs))
    nbformat.write(notebook, notebook_path(run, "your_data"))

    assert (main(["html", "--source", "run"]), capfd.readouterr().err) == (0, "")
    page = tmp_path / "site/notebooks/your_data.html"
    assert "label" not in Page(page).anchors and "../docs/data.html#caveats" in links(page)
    assert r"\(x^2\)" in page.read_text(encoding="utf-8")
    assert "notebooks/your_data.html" in (tmp_path / "site/index.html").read_text()


def test_a_users_page_is_not_replaced(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["html", "--out", "."]) == 2 and "index.html" in capsys.readouterr().err


def test_the_link_check_can_fail(tmp_path):
    (tmp_path / "index.html").write_text('<a href="#gone"></a><img src="gone.png"><link href="//x.invalid">')
    assert len(faults(tmp_path)) == 3

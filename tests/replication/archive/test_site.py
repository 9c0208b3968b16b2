"""The site."""

import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from dead_links import Page, faults
from helpers import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

import heteroanova as ha
from heteroanova.cli import main
from heteroanova.replication._records import EXHIBIT_KEY, notebook_names, notebook_path, recorded_files
from heteroanova.replication.archive._citation import citation_of

RELEASED = ROOT / "tests/release/1.0.0/run"
LABELS = [
    '<script id="label">alert(1)</script>',
    '<img id="label" src="x" onerror="alert(1)">',
    "![picture](https://example.invalid/x.png)",
    "[link](javascript:alert(1))",
    '```{raw} html\n<b id="label">x</b>\n```',
    '> ~~~ {raw} html\n> <b id="label">x</b>\n> ~~~',
    "{download}`/contents.md`",
]


def links(path):
    return {attributes.get("href") for _, attributes in Page(path).tags}


def check_the_archives_site(site):
    """One test makes all these checks, so that parallel workers do not each build the site."""
    assert faults(site, [str(ROOT), sys.prefix + "/lib", tempfile.gettempdir() + "/"]) == []
    assert (site / "index.html").read_bytes() == (site / "overview.html").read_bytes()
    for name in notebook_names():
        for file in recorded_files(ROOT, name):
            assert (site / file.relative_to(ROOT)).read_bytes() == file.read_bytes()
        check_exhibits(site, name)
    assert {f"docs/{page.stem}.html" for page in ROOT.glob("docs/[!.]*.md")} <= links(site / "contents.html")
    anchors = {anchor for page in site.glob("reference/*.html") for anchor in Page(page).anchors}
    for module in (ha, ha.regression, ha.plots, ha.replication):
        assert {f"{module.__name__}.{name}" for name in module.__all__ if name != "regression"} <= anchors
    assert (
        set(pd.read_csv(ROOT / "data/published/references.csv").key)
        <= Page(site / "bibliography.html").anchors
    )
    assert {"bibliography.html#bradley1978", "#table-1"} <= links(site / "zhang2014.html")
    assert "zhang2014.html#figure-sizes" in links(site / "exhibits.html")
    assert {"notebooks/li2007.ipynb", "docs/heteroanova.pdf", "cite.html"} <= links(site / "li2007.html")
    assert (site / "notebooks/li2007.ipynb").read_bytes() == notebook_path(ROOT, "li2007").read_bytes()
    assert citation_of(None).plain in (site / "cite.html").read_text(encoding="utf-8")
    check_the_search(site)


def check_the_search(site):
    index = json.loads((site / "searchindex.js").read_text(encoding="utf-8").partition("(")[2][:-1])

    def pages(stem):
        return {index["docnames"][number] for number in np.atleast_1d(index["terms"][stem])}

    assert "bibliography" in pages("bradley") & pages("gokpinar")
    assert "li2007" in pages("wöhler")
    objects = json.loads((site / "_static/objects.js").read_text().partition("=")[2].rstrip(";\n"))
    assert "heteroanova.pairwise" in {name for _, name, words in objects if "howell" in words.split()}


def check_exhibits(site, name):
    cells = nbformat.read(notebook_path(ROOT, name), 4).cells
    about = [
        output.get("metadata", {}).get(EXHIBIT_KEY, {})
        for cell in cells
        for output in cell.get("outputs", ())
    ]
    exhibits = [each for each in about if each.get("kind") in ("table", "figure")]
    page = Page(site / f"{name}.html")
    anchors = [attributes["id"] for tag, attributes in page.tags if tag == "figure"]
    assert len(anchors) == len(set(anchors)) >= len(exhibits), name
    assert {path for each in exhibits for path in each["data"]} <= links(site / f"{name}.html"), name
    assert all(attributes.get("alt") for tag, attributes in page.tags if tag == "img"), name


@pytest.mark.slow
def test_the_archives_site_is_whole_and_builds_without_a_warning(tmp_path):
    done = subprocess.run([sys.executable, "-m", "heteroanova", "html"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Wrote site/index.html\n", "")
    check_the_archives_site(tmp_path / "site")


@pytest.mark.slow
def test_a_partial_released_run_has_no_dead_link_and_its_labels_stay_inert(tmp_path, capfd):
    run = shutil.copytree(RELEASED, tmp_path / "run")
    (run / "figures/zhang2021/theorem_1.png").unlink()
    notebook = nbformat.read(notebook_path(run, "zhang2021"), 4)
    said = [*LABELS, "Computed: $x^2$, <mark>marked</mark>, and [the manual](../docs/data.md#caveats)."]
    outputs = [new_output("display_data", {"text/markdown": text}) for text in said]
    notebook.cells.append(new_code_cell("1 / 0", outputs=outputs))
    notebook.cells.append(new_markdown_cell("[Absent](li2007.ipynb), [renamed](#Gone), [here](#Claims)"))
    nbformat.write(notebook, notebook_path(run, "zhang2021"))

    assert main(["html", "--source", "run"]) == 0
    assert capfd.readouterr().err == ""
    site = tmp_path / "site"
    assert faults(site) == []
    page = Page(site / "index.html")
    assert "label" not in page.anchors
    assert not (site / "_downloads").exists()
    assert {"figure-1", "table-1", "figure-theorem-1", "Claims"} <= page.anchors
    assert {"data/results/zhang2021/table_1.csv", "docs/data.html#caveats"} <= links(site / "index.html")
    assert r"\(x^2\)</span>, <mark>marked</mark>" in (site / "index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_released_site_is_replaced_and_its_pages_are_kept():
    shutil.copytree(RELEASED, "site", ignore=shutil.ignore_patterns("notebooks"))
    for name in ("index", "zhang2021"):
        Path(f"site/{name}.html").write_text("perhaps edited")
    assert main(["html", "--source", str(RELEASED)]) == 0
    assert [path.read_text() for path in Path("site").glob("replaced-*/*.html")] == ["perhaps edited"] * 2


def test_a_damaged_notebook_is_named(tmp_path, capsys):
    notebook_path(shutil.copytree(RELEASED, tmp_path / "run"), "zhang2021").write_text("{")
    assert main(["html", "--source", "run"]) == 2
    assert "zhang2021.ipynb is damaged" in capsys.readouterr().err


def test_a_missing_extra_is_named_before_any_work(monkeypatch, capsys):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "myst_nb" else find(name))
    assert main(["html"]) == 2
    refusal = capsys.readouterr().err
    assert "needs the html extra" in refusal and "-m pip install myst-nb`" in refusal
    assert not Path("site").exists()


@pytest.mark.parametrize(
    "markup",
    [
        '<a href="gone.csv">',
        '<a href="#gone">',
        '<img src="gone.png">',
        '<script src="https://example.invalid/x.js"></script>',
        '<link href="//example.invalid/x.css">',
        "/home/someone",
    ],
)
def test_the_link_check_sees_each_fault(markup, tmp_path):
    (tmp_path / "index.html").write_text(f'<a id="top" href="index.html#top"></a>{markup}')
    assert len(faults(tmp_path, ["/home/"])) == 1

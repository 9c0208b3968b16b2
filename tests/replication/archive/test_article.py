"""The article. Its staleness is checked everywhere; the other tests need `./run_all.sh setup pdf`."""

import importlib.util
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from helpers import ROOT
from nbformat.v4 import new_code_cell, new_output
from pypdf import PdfReader

from heteroanova.cli import main
from heteroanova.replication._records import ARTICLE, notebook_path
from heteroanova.replication.archive._citation import citation_of
from heteroanova.replication.archive.article._build import _chapters, stamp_of

needs_tools = pytest.mark.skipif(not importlib.util.find_spec("typst"), reason="./run_all.sh setup pdf")
RELEASED = ROOT / "tests/release"
LABELS = [
    '#panic("label") and ] [ ) " \\ @work <label> // /* * _ `',
    '$#panic("label")$, $\\text{"#panic(1)}$ and $\\unknown{x}$',
    "costs $a and b$; 鋼",
    '<b>open <img src="/etc/hostname"> <a href="#panic(1)">x',
    "![picture](https://example.invalid/x.png) [absent](li2007.ipynb#Gone) [gone](#Gone)",
    "<table><tr><td colspan=2>a</td></tr><tr><td>b</td><td>c</td></tr></table>",
]


@pytest.fixture
def copy(tmp_path):
    for folder in ("data/results", "figures", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / "copy" / folder)
    return tmp_path / "copy"


def text_of(pdf):
    return re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in pdf.pages))


def test_the_committed_article_is_not_stale():
    is_current = stamp_of(ROOT).encode() in ARTICLE.read_bytes()
    assert is_current, "Run: ./run_all.sh pdf --out docs/heteroanova.pdf"


@pytest.mark.parametrize(
    ("file", "old", "new", "is_stale"),
    [
        ("notebooks/zhang2014.ipynb", "parametric", "nonparametric", True),
        ("data/results/zhang2014/claims.csv", "does not hold", "holds", True),
        ("figures/zhang2014/sizes.svg", "<!-- ", "<!-- Another label ", True),
        ("figures/zhang2014/sizes.svg", "#ffffff", "#eeeeee", True),
        ("figures/zhang2014/sizes.svg", "1 \nL", "2 \nL", False),
        ("notebooks/zhang2014.ipynb", '"image/png": "iVBOR', '"image/png": "iVBOS', False),
    ],
)
def test_words_and_results_make_it_stale_but_a_processors_pixels_do_not(copy, file, old, new, is_stale):
    text = (copy / file).read_text(encoding="utf-8")
    assert old in text
    (copy / file).write_text(text.replace(old, new), encoding="utf-8")
    assert (stamp_of(copy) != stamp_of(ROOT)) == is_stale


@needs_tools
@pytest.mark.slow
def test_the_archives_article_has_every_exhibit_and_algorithm_and_is_the_same_each_time():
    assert main(["pdf"]) == 0
    first = Path("heteroanova.pdf").read_bytes()
    assert main(["pdf"]) == 0
    assert Path("heteroanova.pdf").read_bytes() == first
    assert stamp_of(ROOT).encode() in first

    pdf = PdfReader("heteroanova.pdf")
    text = text_of(pdf)
    exhibits = [exhibit for notebook in _chapters(ROOT) for exhibit in notebook.exhibits]
    assert len(set(re.findall(r"(?:Table|Figure)[IV]+\.A?[\d.]*\d[a-z]?(?=\.[A-Z])", text))) == len(exhibits)
    for exhibit in exhibits:  # no column is cut off
        assert [x for x in re.findall(r">(\d*\.\d+)<", exhibit.content) if x not in text] == [], exhibit.name
    assert "defparametric_bootstrap(" in text and "defcontrast_tests(" in text and "plt." not in text
    assert text.count("Robustness?British") == 1 and citation_of(ROOT).bibtex.split(",")[0] in text
    assert "$" not in text  # a formula that could not be set
    assert len(pdf.outline) > 7 and sum(len(page.annotations or ()) for page in pdf.pages) > 300


@needs_tools
@pytest.mark.slow
@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_released_run_is_set_and_its_labels_stay_text(release, tmp_path):
    run = shutil.copytree(RELEASED / release / "run", tmp_path / "run")
    notebook = nbformat.read(notebook_path(run, "zhang2021"), 4)
    outputs = [
        new_output("display_data", {kind: text}) for text in LABELS for kind in ("text/markdown", "text/html")
    ]
    notebook.cells.append(new_code_cell("pass", outputs=outputs))
    nbformat.write(notebook, notebook_path(run, "zhang2021"))
    assert main(["pdf", "--source", "run", "--out", "new/run.pdf"]) == 0
    text = text_of(PdfReader("new/run.pdf"))
    assert citation_of(run).fingerprint in text and "#panic(“label”)and][)" in text and "Table" in text


@needs_tools
def test_a_users_file_is_replaced_only_by_force(rerun, capsys):
    Path("mine.pdf").write_text("notes")
    command = ["pdf", "--source", str(rerun), "--out"]
    assert main([*command, "mine.pdf"]) == main([*command, str(ARTICLE)]) == main([*command, "folder"]) == 2
    assert Path("mine.pdf").read_text() == "notes" and "--force" in capsys.readouterr().err
    assert main([*command, "mine.pdf", "--force"]) == 0
    assert Path("mine.pdf").read_bytes().startswith(b"%PDF")


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "typst" else name)
    assert main(["pdf"]) == 2
    assert "needs the pdf extra" in capsys.readouterr().err

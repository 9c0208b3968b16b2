"""What must hold at a release, but not between two. `.ci/release` installs the pdf extra and runs this."""

import re

from helpers import ROOT
from pypdf import PdfReader

from heteroanova.cli import main
from heteroanova.replication._records import ARTICLE, notebook_names, package_fingerprint, read_record
from heteroanova.replication.archive._citation import citation_of


def pages_of(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def test_this_code_made_the_archive():
    recorded = {read_record(ROOT, name)["code"]["package"] for name in notebook_names()}
    assert recorded == {package_fingerprint()}, "Run ./run_all.sh"


def test_the_committed_article_is_short_and_current_and_replaces_no_file_unasked(tmp_path):
    (mine := tmp_path / "mine.pdf").write_text("notes")
    assert (main(["pdf", "--out", str(mine)]), mine.read_text()) == (2, "notes")
    assert main(["pdf", "--out", str(mine), "--force"]) == 0
    assert (pages := pages_of(mine)) == pages_of(ARTICLE), "Run ./run_all.sh pdf --out docs/heteroanova.pdf"
    assert len(pages) <= 20 and citation_of(ROOT)["fingerprint"] in re.sub(r"\s", "", pages[0])


def test_a_partial_run_is_sent_to_the_site(tmp_path, capsys):
    assert (
        main(["pdf", "--source", str(ROOT / "tests/release/1.2.0/run"), "--out", str(tmp_path / "a.pdf")])
        == 2
    )
    assert "html" in capsys.readouterr().err

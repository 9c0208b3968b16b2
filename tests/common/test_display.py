"""Tables as LaTeX and HTML. benchmarks/latex_tables.py checks the archive's with pdflatex."""

import re

import pandas as pd

from heteroanova._common.tables import as_html
from heteroanova.replication._latex import as_latex

WIDE = pd.DataFrame({"n": ["3,5", "3,5"], "sd": ["1,1", "1,2"]} | {f"c{i}": ".0118±.0008" for i in range(12)})


def headers(latex):
    return [row.split(" & ") for row in re.findall(r"\\toprule\n(.*) \\\\\n\\midrule\n\\endhead", latex)]


def test_latex_escapes_labels():
    assert r"a\_b \& 5\% \textbackslash{}x" in as_latex(
        pd.DataFrame({"g": [r"a_b & 5% \x"]}), "Caption", "tab:x"
    )


def test_latex_spells_out_what_pdflatex_cannot_read():
    latex = as_latex(pd.DataFrame({"g": ["Ö ı Δ ≥ × − 鋼"]}), "Caption", "tab:x")
    assert r"\"{O} {\i} $\Delta$ $\geq$ $\times$ $-$ (U+92FC)" in latex


def test_only_a_deviating_line_is_bold():
    latex = as_latex(pd.DataFrame({"g": [".5 ◄\n.05"]}), "Caption", "tab:x")
    assert r"\textbf{\boldmath .5 $\blacktriangleleft$}\\\strut .05" in latex


def test_a_wide_table_goes_on_in_blocks_that_repeat_its_keys():
    blocks = headers(as_latex(WIDE, "Caption", "tab:x"))
    assert [block[:2] for block in blocks] == [["n", "sd"]] * 2
    assert [name for block in blocks for name in block[2:]] == list(WIDE)[2:]


def test_the_document_numbers_a_table_once_however_many_blocks_it_has():
    latex = as_latex(WIDE, "5% of [these]", "tab:x")
    assert latex.count(r"\caption{5\% of {[}these]}\label{tab:x}") == latex.count(r"\label") == 1
    assert latex.count(r"\begin{longtable}") - latex.count(r"\addtocounter{table}{-1}") == 1


def test_rows_that_no_key_tells_apart_are_numbered():
    assert {block[0] for block in headers(as_latex(WIDE.assign(sd="1,1"), "Caption", "tab:x"))} == {"Row"}


def test_long_headers_wrap_before_a_table_is_split():
    table = pd.DataFrame({f"Share of runs that test {i} rejects": [0.5] for i in range(6)})
    [header] = headers(as_latex(table, "Caption", "tab:x"))
    assert all(cell.startswith(r"\parbox") for cell in header)


def test_only_a_wide_html_table_gets_smaller_type():
    assert "font-size" in as_html(WIDE)
    assert "font-size" not in as_html(WIDE.iloc[:, :6])

"""Numbers, tables and results as text, HTML, LaTeX and CSV."""

from ._latex import as_latex
from ._numbers import number, plain, pvalue_in_a_sentence, pvalue_text, to_match
from ._tables import (
    DEVIATES,
    Shown,
    as_html,
    as_page,
    as_text,
    file_names,
    heading_of,
    printable,
    with_numbers,
    write_csv,
)

__all__ = [
    "DEVIATES",
    "Shown",
    "as_html",
    "as_latex",
    "as_page",
    "as_text",
    "file_names",
    "heading_of",
    "number",
    "plain",
    "printable",
    "pvalue_in_a_sentence",
    "pvalue_text",
    "to_match",
    "with_numbers",
    "write_csv",
]

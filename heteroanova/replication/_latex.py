"""A table as LaTeX that fits the text width of a portrait page."""

import math

import pandas as pd

from .._common.tables import DEVIATES, cell_texts, numeric_columns
from ._columns import Column, cell_width, laid_out, pieces_of
from ._spelling import escaped

_DIGIT = 1 / 84  # of the line, at \scriptsize in the standard classes at 10, 11 or 12 points
_LINE = 83  # one to spare, for rounding
# Within the table's group. A caption starts with \tablename, which so gives it larger type than the rows.
_SETTINGS = r"""\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}
\let\plaintablename\tablename\def\tablename{\small\plaintablename}"""


def as_latex(frame: pd.DataFrame, caption: str, label: str) -> str:
    """Longtables with booktabs rules. Columns that do not fit go on in another block, under one number."""
    first, *others = laid_out(cell_texts(frame), numeric_columns(frame), _LINE)
    tables = [_longtable(first, rf"\caption{{{_line(caption)}}}\label{{{label}}}")]
    for part, block in enumerate(others, 2):
        # The same number again, but another anchor for hyperref.
        same_number = rf"\addtocounter{{table}}{{-1}}\def\theHtable{{{label}.{part}}}"
        tables += [same_number, _longtable(block, r"\caption[]{Further columns.}")]
    return "{" + "\n".join([_SETTINGS, *tables]) + "}\n"


def _longtable(columns: list[Column], caption: str) -> str:
    def row(cells: list[str] | tuple[str, ...], position: str) -> str:
        return " & ".join(_cell(*each, position) for each in zip(cells, columns)) + r" \\"

    kinds = "".join("r" if column.numeric else "l" for column in columns)
    header = [r"\toprule", row([column.header for column in columns], "b"), r"\midrule"]
    lines = [rf"\begin{{longtable}}{{@{{}}{kinds}@{{}}}}", rf"{caption} \\", *header, r"\endfirsthead"]
    lines += [r"\caption[]{Continued.} \\", *header, r"\endhead"]
    lines += [row(cells, "t") for cells in zip(*(column.cells for column in columns))]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}"])


def _cell(text: str, column: Column, position: str) -> str:
    """A parbox wraps without the array package, which documents that hold these tables need not load."""
    if "\n" not in text and cell_width(text) <= column.width:
        return _line(text)
    lines = r"\\".join(rf"\strut {_line(line)}" for line in text.split("\n"))
    ragged = r"\raggedleft" if column.numeric else r"\raggedright"
    share = math.ceil(1000 * column.width * _DIGIT) / 1000
    below = r"\vspace{2pt}" if position == "t" else ""  # shows where a row of several lines ends
    return rf"\parbox[{position}]{{{share}\linewidth}}{{{ragged}{lines}\strut{below}}}"


def _line(text: str) -> str:
    words = (r"\allowbreak{}".join(map(escaped, pieces_of(word))) for word in text.split())
    line = " ".join(words)
    return rf"\textbf{{\boldmath {line}}}" if text.endswith(DEVIATES) else line

"""Tables and results as text, HTML and CSV, with labels kept as plain text in each."""

import html
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .checks import read_only

_DIGITS, _PVALUE_DIGITS, _ERROR_DIGITS, _MOST_DIGITS = 5, 4, 2, 16
_DIFFERENCE_DIGITS = 3  # that a column of means keeps of the differences between them
_LONGEST_LABEL = 24  # characters; in HTML, a wider column is prose and wraps
# In pixels: the width in JupyterLab and on the site in a window of 1280, and the sizes of a table's type.
_PAGE_WIDTH, _USUAL_TYPE, _SMALLEST_TYPE = 760, 12, 9.5
_CHARACTER, _PADDING, _BOLD = 0.64, 1.0, 1.1  # in ems, for a wide font; and how much wider a header is

DEVIATES = "◄"  # ends a line of a cell that the eye should find

Part: TypeAlias = str | pd.DataFrame  # a paragraph or a table

_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
_PROSE, _LABEL = ' style="text-align:left"', ' style="text-align:left;white-space:nowrap"'


class Shown:
    """Text and HTML views of anything that has a heading and a table."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and value.flags.writeable:
                object.__setattr__(self, name, read_only(value))

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def _heading(self) -> str:
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        return self.to_frame()

    def _footnotes(self) -> Sequence[str]:
        return []

    def __repr__(self) -> str:
        return parts_as_text([self._heading(), self._table(), *self._footnotes()])

    def _repr_html_(self) -> str:
        heading = f"<p><strong>{html.escape(self._heading())}</strong></p>"
        return without_formulas(heading + parts_as_html([self._table(), *self._footnotes()]))


def heading_of(result: Shown) -> str:
    return result._heading()


def parts_as_text(parts: Iterable[Part], width: int | None = None) -> str:
    """With a `width`, paragraphs are wrapped. An option stays on one line, so that it can be pasted."""

    def paragraph(text: str) -> str:
        if not width:
            return text
        # A printable text holds no null, so nulls can stand for the spaces that must not break.
        text = re.sub(r"`[^`]+`", lambda option: option[0].replace(" ", "\0"), text)
        return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False).replace("\0", " ")

    return "\n".join(paragraph(printable(part)) if isinstance(part, str) else as_text(part) for part in parts)


def parts_as_html(parts: Iterable[Part]) -> str:
    """A table that is wider than the screen scrolls by itself."""
    return "".join(
        f"<p>{prose_as_html(part)}</p>"
        if isinstance(part, str)
        else f'<div style="overflow-x:auto">{as_html(part)}</div>'
        for part in parts
    )


def prose_as_html(text: str) -> str:
    """An option between backticks is set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))


def without_formulas(markup: str) -> str:
    """Stop MathJax from reading a label's dollar signs as a formula."""
    return f'<div class="{_NO_FORMULAS}">{markup}</div>'


def cell_texts(frame: pd.DataFrame) -> list[list[str]]:
    """The header, then each row, as strings."""
    columns = [[str(name), *column_texts(str(name), column)] for name, column in frame.items()]
    return [list(row) for row in zip(*columns)]


def column_texts(name: str, column: pd.Series) -> list[str]:
    if column.dtype.kind != "f":
        return ["" if pd.isna(item) is True else str(item) for item in column.tolist()]
    if name.endswith("error"):
        digits = _ERROR_DIGITS
    elif "pvalue" in name:
        digits = _PVALUE_DIGITS
    else:
        digits = _DIGITS
    finite = column[np.isfinite(column)].to_numpy()
    spread = np.ptp(finite) if finite.size else 0
    if name == "mean" and 0 < spread < np.inf:  # show the differences, however large the offset
        digits = int(
            np.clip(_DIFFERENCE_DIGITS + np.log10(np.abs(finite).max() / spread), digits, _MOST_DIGITS)
        )
    return ["" if np.isnan(item) else f"{item:.{digits}g}" for item in column]


def with_numbers(frame: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """The table, with these columns of text aligned as numbers are."""
    frame = frame.copy()
    frame.attrs["numbers"] = tuple(columns)
    return frame


def numeric_columns(frame: pd.DataFrame) -> list[bool]:
    return [
        kind.kind in "fiu" or name in frame.attrs.get("numbers", ()) for name, kind in frame.dtypes.items()
    ]


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(len(line) for cell in column for line in cell.split("\n")) for column in zip(*rows)]


def file_names(paths: Sequence[str]) -> list[str]:
    """Each file's name, with its folder if another has the same."""
    parts = [path.split("/") for path in paths]
    names = [part[-1] for part in parts]
    return ["/".join(part[-2:]) if names.count(part[-1]) > 1 else part[-1] for part in parts]


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def as_text(frame: pd.DataFrame) -> str:
    rows = [[printable(cell) for cell in row] for row in cell_texts(frame)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    pads = [str.rjust if is_numeric else str.ljust for is_numeric in numeric_columns(frame)]
    return "\n".join(
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths)).rstrip() for row in rows
    )


def as_html(frame: pd.DataFrame) -> str:
    header, *rows = cells = cell_texts(frame)
    styles = []
    for is_numeric, width in zip(numeric_columns(frame), _widths(rows or cells)):
        if is_numeric:
            styles.append("")
        else:
            styles.append(_PROSE if width > _LONGEST_LABEL else _LABEL)

    def line(row: list[str], tag: str, styles: list[str]) -> str:
        cells = (f"<{tag}{style}>{_html_cell(cell)}</{tag}>" for style, cell in zip(styles, row))
        return f"<tr>{''.join(cells)}</tr>"

    head = line(header, "th", [style and _PROSE for style in styles])  # a header may always wrap
    body = "\n".join(line(row, "td", styles) for row in rows)
    opening = f'<table class="{_NO_FORMULAS}"{_type_size(header, rows, styles)}>'
    return f"{opening}<thead>{head}</thead><tbody>\n{body}\n</tbody></table>"


def _type_size(header: list[str], rows: list[list[str]], styles: list[str]) -> str:
    """A wide table gets smaller type. JupyterLab keeps this style, even in a notebook that is not trusted."""
    needed = 0.0
    for name, *cells, style in zip(header, *rows, styles):
        unbroken = [part for cell in cells for part in cell.split(None if style == _PROSE else "\n")]
        widths = [*map(_ems, unbroken), *(_BOLD * _ems(word) for word in name.split())]
        needed += max(widths, default=0) + _PADDING
    if needed * _USUAL_TYPE <= _PAGE_WIDTH:
        return ""
    return f' style="font-size:{max(_PAGE_WIDTH / needed, _SMALLEST_TYPE):.1f}px"'


def _ems(text: str) -> float:
    return _CHARACTER * (len(text) - sum(map(text.count, " .,-()fijlrt")) / 2)


def _html_cell(text: str) -> str:
    lines = html.escape(text).split("\n")
    return "<br>".join(f"<mark>{line}</mark>" if line.endswith(DEVIATES) else line for line in lines)


_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 66rem; margin: 0 auto; padding: 1rem; color: #1a1a1a }
table { border-collapse: collapse; font-size: 0.8rem; font-variant-numeric: tabular-nums; margin: 0.5rem 0 }
th, td { padding: 0.2rem 0.5rem; text-align: right; vertical-align: top; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #555; vertical-align: bottom }
img { max-width: 100%; height: auto }
h2, p { overflow-wrap: anywhere }
"""


def as_page(title: str, body: str) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    head += f"<title>{html.escape(title)}</title><style>{_STYLE}</style>"
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def write_csv(frame: pd.DataFrame, path: Path, digits: int = 15) -> None:
    """Write a CSV file in which a spreadsheet runs no label as a formula."""

    def guarded(item: Any) -> Any:
        risky = isinstance(item, str) and re.match(r"\s*[=+@-]|[\t\r]", item)
        return "'" + item if risky and not re.fullmatch(r"-[\d. -]+", item) else item

    text = {name: column.map(guarded) for name, column in frame.items() if column.dtype.kind not in "fiub"}
    safe = frame.assign(**text).rename(columns=guarded)
    safe.to_csv(path, index=False, float_format=f"%.{digits}g", lineterminator="\n", encoding="utf-8")

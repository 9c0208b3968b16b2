"""A table as LaTeX that fits the text width of a portrait page. Widths are counted in digits."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from ._latex_text import escaped, width
from ._tables import DEVIATES, cell_texts, numeric_columns

_DIGIT = 1 / 84  # of the line, at \scriptsize in the standard classes at 10, 11 or 12 points
_LINE = 83  # one to spare, for rounding
_GAP = 1.5  # between columns
_BOLD = 1.16  # times as wide
_LONGEST_WORD = 24
_LABEL, _PROSE = 11, 24  # the least that each wraps to
_LONGEST_LABEL = 70
_MOST_LINES = 25  # in a cell, which cannot go on over a page
_MOST_FOR_KEYS, _MOST_FOR_PROSE = 0.55 * _LINE, 45


@dataclass(frozen=True)
class _Column:
    header: str
    cells: list[str]
    numeric: bool
    least: float  # its width if it wraps as far as it may
    unwrapped: float  # if only its header wraps


def as_latex(frame: pd.DataFrame, caption: str) -> str:
    """Longtables with booktabs rules. Text wraps, and columns that do not fit go on in another block."""
    texts = zip(zip(*cell_texts(frame)), numeric_columns(frame))
    blocks = _blocks([_column(header, cells, numeric) for (header, *cells), numeric in texts])
    parts = [f" (Part {number} of {len(blocks)}.)" for number in range(1, len(blocks) + 1)]
    tables = [_longtable(block, caption + part * (len(blocks) > 1)) for block, part in zip(blocks, parts)]
    return "{\\scriptsize\\setlength{\\tabcolsep}{3pt}\n" + "\n".join(tables) + "}\n"


def _column(header: str, cells: list[str], numeric: bool) -> _Column:
    distinct = set(cells)
    unwrapped = max(map(_cell_width, distinct), default=0)
    readable = _PROSE if numeric or unwrapped > _LONGEST_LABEL else _LABEL
    longest = max(map(width, distinct), default=0)
    readable = max(readable, min(math.ceil(longest / _MOST_LINES), _MOST_FOR_PROSE))
    least = max(min(unwrapped, readable), *map(_widest_piece, [header, *distinct]))
    return _Column(header, cells, numeric, least, unwrapped)


def _cell_width(cell: str) -> float:
    return max(width(line) * _weight(line) for line in cell.split("\n"))


def _widest_piece(cell: str) -> float:
    pieces = [(piece, line) for line in cell.split("\n") for word in line.split() for piece in _pieces(word)]
    return max((width(piece) * _weight(line) for piece, line in pieces), default=0)


def _weight(line: str) -> float:
    return _BOLD if line.endswith(DEVIATES) else 1


def _pieces(word: str) -> list[str]:
    """Where a word may break: after a separator if it is long, and anywhere if that is not enough."""
    if width(word) <= _LABEL:
        return [word]
    parts = re.split(r"(?<=[,_/])", word)
    return [piece for part in parts for piece in ([part] if width(part) <= _LONGEST_WORD else part)]


def _total(widths: list[float]) -> float:
    return sum(widths) + _GAP * (len(widths) - 1)


def _least(columns: list[_Column]) -> float:
    return _total([column.least for column in columns])


def _blocks(columns: list[_Column]) -> list[list[_Column]]:
    """As few blocks as fit the line, about equally wide. Each starts with the key columns."""
    if _least(columns) <= _LINE:
        return [columns]
    keys, others = _keys_and_others(columns)

    def filled_to(room: int) -> list[list[_Column]]:
        blocks: list[list[_Column]] = []
        for column in others:
            if not blocks or _least([*blocks[-1], column]) > room:
                blocks.append([*keys])
            blocks[-1].append(column)
        return blocks

    return min(map(filled_to, range(_LINE + 1)), key=len)  # the first of the fewest is the most even


def _keys_and_others(columns: list[_Column]) -> tuple[list[_Column], list[_Column]]:
    """The keys are the leading columns that tell the rows apart. If those lack room, rows are numbered."""
    rows = len(columns[0].cells)
    room = min(_MOST_FOR_KEYS, _LINE - _GAP - max(column.least for column in columns))
    for count in range(1, len(columns)):
        keys = columns[:count]
        if _least(keys) <= room and len(set(zip(*(key.cells for key in keys)))) == rows:
            return keys, columns[count:]
    numbers = _column("Row", [str(row + 1) for row in range(rows)], numeric=True)
    count = int(_least([numbers, columns[0]]) <= room)
    return [numbers, *columns[:count]], columns[count:]


def _widths(columns: list[_Column]) -> list[float]:
    """Spare room goes to the cells first, and then to the headers."""
    for_cells = _widened([column.least for column in columns], [column.unwrapped for column in columns])
    return _widened(for_cells, [_cell_width(column.header) for column in columns])


def _widened(widths: list[float], wanted: list[float]) -> list[float]:
    for most in range(_LINE, 0, -1):
        wider = [max(now, min(wish, most)) for now, wish in zip(widths, wanted)]
        if _total(wider) <= _LINE:
            return wider
    return widths


def _longtable(columns: list[_Column], caption: str) -> str:
    widths = _widths(columns)

    def row(cells: list[str] | tuple[str, ...], position: str) -> str:
        boxes = [_cell(*each, position) for each in zip(cells, columns, widths)]
        return " & ".join(boxes) + r" \\"

    body = [row(cells, "t") for cells in zip(*(column.cells for column in columns))]
    kinds = "".join("r" if column.numeric else "l" for column in columns)
    title = rf"\rlap{{\parbox[b]{{\linewidth}}{{\raggedright\small {_line(caption)}\strut}}}}"
    top = [
        rf"\begin{{longtable}}[l]{{@{{}}{kinds}@{{}}}}",
        rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{title}}} \\",
    ]
    header = [r"\toprule", row([column.header for column in columns], "b"), r"\midrule", r"\endhead"]
    return "\n".join([*top, *header, *body, r"\bottomrule", r"\end{longtable}"])


def _cell(text: str, column: _Column, room: float, position: str) -> str:
    """A parbox wraps without the array package, which documents that hold these tables need not load."""
    if "\n" not in text and _cell_width(text) <= room:
        return _line(text)
    lines = r"\\".join(rf"\strut {_line(line)}" for line in text.split("\n"))
    ragged = r"\raggedleft" if column.numeric else r"\raggedright"
    share = math.ceil(1000 * room * _DIGIT) / 1000
    below = r"\vspace{2pt}" if position == "t" else ""  # shows where a row of several lines ends
    return rf"\parbox[{position}]{{{share}\linewidth}}{{{ragged}{lines}\strut{below}}}"


def _line(text: str) -> str:
    words = (r"\allowbreak{}".join(map(escaped, _pieces(word))) for word in text.split())
    line = " ".join(words)
    return rf"\textbf{{\boldmath {line}}}" if text.endswith(DEVIATES) else line

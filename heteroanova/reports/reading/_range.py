"""Ranges of cells, as a spreadsheet names them."""

import itertools
import re
import string
import sys
from typing import NamedTuple

from ...errors import InputError
from ...groups._notes import Note
from ._cells import HEAD, Grid, Row, is_blank

_CORNER = r"\$?([A-Za-z]{0,3})\$?([1-9]\d{0,8}|)"
_RANGE = re.compile(rf"=?(?:\$?'?(.+?)'?[!.])?{_CORNER}:{_CORNER}")
OPEN = sys.maxsize  # an end that the range does not give


class Range(NamedTuple):
    """Rows count from 1 and columns from 0. Both ends belong to it."""

    top: int
    bottom: int
    left: int
    right: int
    sheet: str | None = None

    def __str__(self) -> str:
        first, last = ("", "") if self.right == OPEN else (_letters(self.left), _letters(self.right))
        return f"{first}{self.top}:{last}{'' if self.bottom == OPEN else self.bottom}"


def parse_range(text: object) -> Range:
    match = _RANGE.fullmatch(str(text).strip())
    sheet, first, top, last, bottom = match.groups() if match else [""] * 5
    if bool(first) != bool(last) or not (first or (top and bottom)):
        raise InputError(
            f"{text!r} is no range. Write its corners, as in A1:C7; or A5:C for a table that starts in "
            "row 5; or only rows, as in 5:12."
        )
    rows = sorted([int(top or 1), int(bottom or OPEN)])
    columns = sorted(map(_position, (first, last))) if first else [0, OPEN]
    return Range(rows[0], rows[1], columns[0], columns[1], sheet and sheet.replace("''", "'"))


def cropped(grid: Grid, cells: Range) -> Grid:
    """Where spaces separate the cells, a short row's columns are not known yet, so only rows are cut."""
    columns = slice(cells.left, cells.right + 1) if grid.spans is None else slice(None)
    above = itertools.takewhile(lambda row: row.number <= cells.bottom, itertools.chain(grid.head, grid.rest))
    within = (Row(row.number, row.cells[columns]) for row in above if row.number >= cells.top)
    rows = (row for row in within if not all(map(is_blank, row.cells)))
    return grid._replace(
        head=list(itertools.islice(rows, HEAD)),
        rest=rows,
        notes=[*grid.notes, Note(f"Only the range {cells} was read.")],
        left=cells.left,
        hidden_columns=frozenset(column - cells.left for column in grid.hidden_columns),
    )


def _position(letters: str) -> int:
    digits = (string.ascii_uppercase.index(letter) + 1 for letter in reversed(letters.upper()))
    return sum(digit * 26**place for place, digit in enumerate(digits)) - 1


def _letters(position: int) -> str:
    return ("" if position < 26 else _letters(position // 26 - 1)) + string.ascii_uppercase[position % 26]

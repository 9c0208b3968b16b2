"""Finding the row that names the columns."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from ._cells import Cell, Grid, Quantity, Row, as_text, is_blank
from ._numbers import is_missing, is_number, unit_of
from ._words import is_limit, is_statistic, is_unit, split_pair

_NIST_MARK, _NUMPY_MARK = "Data:", "#"  # that open the header in NIST's data sets, and in what NumPy saves
_OPENS_WITH_A_NUMBER = re.compile(r"\W*\d")
_UNIT_LETTERS = set("gmshlLNVK")


class Header(NamedTuple):
    at: int  # its place among the grid's first rows
    names: list[str]
    is_text: bool = True  # numbers can be a header too, but are weaker evidence of one
    is_nist: bool = False
    is_made_up: bool = False  # the file has none, and `at` is the row before the data


def plain(name: str) -> str:
    """A header without the differences that people do not see or mean."""
    return "".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").split()).casefold()


def names_in(row: Row) -> list[str]:
    return ["" if is_blank(cell) else as_text(cell).strip() for cell in row.cells]


def texts_in(row: Row) -> list[str]:
    """Those of the cells that are not missing."""
    return [as_text(cell).strip() for cell in row.cells if not is_missing(cell)]


def find_header(grid: Grid, wanted: list[str]) -> Header | None:
    """The first row that has all the `wanted` names, or without names the likeliest."""
    if not grid.head:
        return None
    header = _marked_header(grid)
    if header is None and wanted:
        for index, row in enumerate(grid.head):
            if _has(names_in(row), wanted) and len(row.cells) > 1:
                return Header(index, names_in(row), is_text=not holds_values(row))
    header = header or _likely_header(grid.head)
    return header if _has(header.names, wanted) and len(header.names) > 1 else None


def first_row_as_header(grid: Grid, wanted: list[str]) -> Header | None:
    """For a range that the user gave. It may still open with a title."""
    for index, row in enumerate(grid.head):
        if _filled(row) > 1 and _has(names_in(row), wanted):
            return Header(index, names_in(row), is_text=not holds_values(row))
    return None


def numbered_columns(grid: Grid, wanted: list[str]) -> Header | None:
    """For a file that the user says has no header."""
    for index, row in enumerate(grid.head):
        if (holds_values(row) and row.cells[0] != "#") or (
            _filled(row) > 1 and _is_observation(grid.head, index)
        ):
            names = [str(i + 1) for i in range(max(map(width, filter(holds_values, grid.head)), default=0))]
            if len(names) > 1 and _has(names, wanted):
                return Header(index - 1, names, is_text=False, is_made_up=True)
            break
    return None


def with_quantities(grid: Grid) -> Grid:
    """Mark the cells of each column that mostly has one unit. Alone, "10 mg" may as well be a name."""
    positions = []
    for at in range(max((len(row.cells) for row in grid.head), default=0)):
        cells = [row.cells[at] for row in grid.head if at < len(row.cells)]
        units = Counter(unit for cell in cells if (unit := unit_of(cell)))
        if max(units.values(), default=0) > max(1, sum(map(is_number, cells))):
            positions.append((at, units.most_common(1)[0][0]))
    if not positions:
        return grid

    def marked(row: Row) -> Row:
        for at, unit in positions:
            cell = row.cells[at] if at < len(row.cells) else ""
            if isinstance(cell, str) and unit[-1] in cell and _OPENS_WITH_A_NUMBER.match(cell):
                row.cells[at] = Quantity(cell)
        return row

    return grid._replace(head=list(map(marked, grid.head)), rest=map(marked, grid.rest))


def likeliest_names(grid: Grid) -> list[str]:
    return (_marked_header(grid) or _likely_header(grid.head)).names


def is_value(cell: Cell) -> bool:
    return is_number(cell) or isinstance(cell, Quantity) or (isinstance(cell, str) and bool(split_pair(cell)))


def holds_values(row: Row) -> bool:
    return any(map(is_value, row.cells))


def width(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return max((i + 1 for i, cell in enumerate(row.cells) if not is_blank(cell)), default=0)


def is_rule(row: Row) -> bool:
    """Whether the row only draws a line, as under the header of a Markdown table."""
    return all(
        is_blank(cell) or re.fullmatch(r"[:+ ]*[-=_]{2,}[-=_:+ ]*", as_text(cell)) for cell in row.cells
    )


def holds_units(row: Row) -> bool:
    """Whether a row of text reads as units, rather than as names of columns."""
    texts = texts_in(row)
    if holds_values(row) or any(is_statistic(text) and not is_unit(text) for text in texts if len(text) > 1):
        return False
    repeats = len(set(texts)) == 1 < len(texts) and not is_limit(texts[0])
    only_letters = set(texts) <= _UNIT_LETTERS and is_missing(row.cells[0])
    return repeats or only_letters or any(map(is_unit, texts))


def _has(names: list[str], wanted: list[str]) -> bool:
    return {plain(name) for name in wanted} <= {plain(name) for name in names}


def _marked_header(grid: Grid) -> Header | None:
    if grid.spans is None:
        return None
    for index, (row, below) in enumerate(zip(grid.head, grid.head[1:])):
        fits = len(below.cells) == len(row.cells) - 1 and is_number(below.cells[-1])
        if row.cells[0] == _NIST_MARK:  # which opens a line of the preamble too
            fits = fits and all(map(is_number, below.cells))
        if row.cells[0] in (_NIST_MARK, _NUMPY_MARK) and fits and not holds_values(row):
            return Header(index, names_in(row)[1:], is_nist=row.cells[0] == _NIST_MARK)
    return None


def _likely_header(head: list[Row]) -> Header:
    first = _first_row_of_data(head)
    if first is None:
        return Header(0, names_in(head[0]), is_text=False)
    # The row above the data can be narrower than they are: row names and notes need no header.
    least = max(2, min(_filled(row) for row in head[first : first + 3]) - 1)
    above = [i for i in range(first) if not is_rule(head[i])]
    sparse = []  # a title, the name of pandas' index, one unit, or names that each span several columns
    while above and _filled(head[above[-1]]) < least and not holds_values(head[above[-1]]):
        sparse.append(above.pop())
    while len(above) > 1 and _is_observation(head, above[-1]) and _filled(head[above[-2]]) >= least:
        above.pop()
    if (
        len(above) > 1
        and holds_units(head[above[-1]])
        and _filled(head[above[-2]]) >= _filled(head[above[-1]])
    ):
        above.pop()
    if above and _label_recurs(head, above[-1]) and any(map(is_limit, names_in(head[above[-1]]))):
        first = above.pop()
    if above and not holds_values(head[above[-1]]):
        return Header(above[-1], names_in(head[above[-1]]))
    spanning = [i for i in sparse if _filled(head[i]) > 1 and 2 * width(head[i]) > width(head[first])]
    if spanning:
        fullest = max(spanning, key=lambda index: _filled(head[index]))
        return Header(fullest, names_in(head[fullest]))
    if _label_recurs(head, first) or _is_like_the_next(head, first):
        widest = max(width(row) for row in head[first:] if holds_values(row))
        return Header(first - 1, [f"column {i + 1}" for i in range(widest)], is_text=False, is_made_up=True)
    return Header(first, names_in(head[first]), is_text=False)


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row.cells)


def _first_row_of_data(head: list[Row]) -> int | None:
    """Rows such as "Batch, 7" can stand above a table. Unlike them, data lead straight on to more data."""
    with_values = [i for i, row in enumerate(head) if holds_values(row)]
    if not with_values:
        return None
    widths = sorted(width(head[i]) for i in with_values)
    usual = widths[len(widths) // 2]
    last_text = 0
    for index, row in enumerate(head[: with_values[-1] + 1]):
        if index not in with_values:
            last_text = index
        elif 2 * width(row) < usual and index < with_values[-1] and head[index + 1].number > row.number + 1:
            last_text = index + 1  # a setting, which an empty row parts from the table
        elif (
            all(is_value(c) or is_missing(c) for c in row.cells)
            or _label_recurs(head, index)
            or (width(row) >= max(usual, 3) and _is_shaped_like(row, head[index + 1 : index + 2]))
            or all(
                _has_several_values(other) and width(other) == width(row) for other in head[index : index + 3]
            )
        ):
            break
    return next(i for i in with_values if i >= last_text)


def _has_several_values(row: Row) -> bool:
    return sum(map(is_value, row.cells)) > 1


def _is_shaped_like(row: Row, others: list[Row]) -> bool:
    return all(is_value(row.cells[0]) == is_value(other.cells[0]) and holds_values(other) for other in others)


def _label_recurs(head: list[Row], index: int) -> bool:
    """Whether some text in this row comes again further down its column, as a group's label does."""
    for position, cell in enumerate(head[index].cells):
        if not is_missing(cell) and (isinstance(cell, Quantity) or not is_value(cell)):
            below = (row.cells[position] for row in head[index + 1 :] if position < len(row.cells))
            if as_text(cell) in map(as_text, below):
                return True
    return False


def _is_observation(head: list[Row], index: int) -> bool:
    """Whether a row without a number is data all the same: its values are missing, mistyped or limits."""
    cells = head[index].cells
    return _label_recurs(head, index) or all(is_missing(c) or is_limit(as_text(c).strip()) for c in cells[1:])


def _is_like_the_next(head: list[Row], index: int) -> bool:
    """Whether a label with numbers beside it is a group, rather than a header that numbers its columns."""
    label, *numbers = names_in(head[index])
    if is_value(label) or not label or not all(is_value(text) or not text for text in numbers):
        return False
    return not all(re.fullmatch(r"\d*", text) for text in numbers)

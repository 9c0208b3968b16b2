"""The table in a grid: its header and its rows."""

import itertools
from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np

from ..._common.checks import MAX_ROWS, listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Caution, Note
from ._aligned import Alignment
from ._cells import HEAD, Cell, CellError, Column, Grid, Row, as_text, is_blank
from ._ending import ELLIPSES, Ending, abridged
from ._header import Header, holds_units, holds_values, is_rule, is_value, names_in, plain, texts_in, width
from ._labels import rows_where
from ._numbers import is_missing, is_number, number_in
from ._range import OPEN
from ._request import Request
from ._surroundings import Surroundings
from ._words import is_unit


class Fit(IntEnum):
    NONE = 0
    BY_COUNT = 1  # cells that spaces separate are as many as the names, but do not stand under them
    CLEAR = 2


class Table:
    """`header` has a name for each column, which is empty where the file gives none.

    `columns` reads the rows, once. Only then are the `notes` complete.
    """

    def __init__(self, grid: Grid, header: Header, request: Request) -> None:
        self.delimiter, self.is_nist, self.notes = grid.delimiter, header.is_nist, list(grid.notes)
        self.is_numbered, self.is_said_headless = header.is_made_up, not request.header
        self._grid, self._request, self._where = grid, request, request.where
        self._header_row = None if header.is_made_up else grid.head[header.at].number
        self._accounted: set[int] = set()
        self.header = list(header.names)
        self._declared = len(self.header)  # the cells that a row may have without doubt
        while self.header and not self.header[-1]:
            self.header.pop()
        self._ending = Ending(list(self.header), request.cells is not None and request.cells.bottom != OPEN)
        top = grid.head[header.at + header.is_made_up].number
        self.around = Surroundings(grid, self.header, top, self._ending, self.notes)
        self._rest: Iterator[Row] = itertools.chain(grid.head[header.at + 1 :], grid.rest)
        if not grid.is_tidy:
            self._rest = self._ending.rows(self._rest)
        self._body = list(itertools.islice(self._rest, HEAD))
        if self._has_row_names():
            self.header.insert(0, "")
            self._declared += 1
        if header.is_made_up:
            self.notes.append(Note("The file has no header, so its columns were numbered."))
        elif not (header.is_text or grid.is_tidy) and self._header_is_like_data():
            how = remedy("If those are values, add {}.", header=False)
            self.around.doubt(f"the header in row {self._header_row} has numbers.{how}")
        if not grid.is_tidy:
            self.around.note_rows_above(header)
            self._skip_rows_under_the_header()

    def fit(self) -> Fit:
        """How well the first rows are split as the header is. Another way to split them may do better."""
        rows = [row for row in self._body if holds_values(row)]
        spans = self._grid.spans
        if spans is None or not rows:
            return Fit.CLEAR if rows else Fit.NONE
        if max(len(row.cells) for row in rows) != len(self.header):
            return Fit.NONE
        alignment = Alignment(spans, self._header_row, self._body, len(self.header))
        return Fit.CLEAR if alignment.is_clear() else Fit.BY_COUNT

    def reach(self) -> int:
        """Its last row, if it ends among the first. Text that is split wrongly can seem to end early."""
        return self._ending.last if self._ending.under and self._grid.spans is not None else OPEN

    def position(self, name: str) -> int:
        found = [i for i, cell in enumerate(self.header) if cell == name.strip()]
        found = found or [i for i, cell in enumerate(self.header) if plain(cell) == plain(name)]
        if len(found) > 1:
            raise InputError(f"Column {name!r} appears more than once in the header. Rename one.")
        if not found:
            raise InputError(f"No column is named {name!r}. The columns are {listed(self.header, 20)}.")
        return found[0]

    def columns(self, positions: list[int] | None = None) -> list[Column]:
        """Read the rows, keeping these columns or else all, and the rows that the user chose."""
        full = len(self.header)
        positions = list(range(full)) if positions is None else positions
        filters = {self.position(name): values for name, values in self._where.items()}
        numbers: list[int] = []
        kept: dict[int, list[Cell]] = {position: [] for position in (*positions, *filters)}
        targets = [(position, cells.append) for position, cells in kept.items()]
        beside: list[Row] = []
        for row in itertools.islice(self._rows(), MAX_ROWS + 1):
            cells = row.cells
            if len(cells) < full:
                cells += [""] * (full - len(cells))
            elif len(cells) > full and width(row) > full:
                beside.append(self._cells_beside(row))
                if all(map(is_blank, cells[:full])):
                    continue
            numbers.append(row.number)
            for position, append in targets:
                append(cells[position])
        if not numbers:
            raise InputError("The file has a header but no rows under it.")
        if len(numbers) > MAX_ROWS:
            raise InputError(f"The file has more rows than the limit of {MAX_ROWS:,}.")
        self.around.note_cells_beside(beside)
        self.around.note_remarks()
        self.around.note_the_end()
        columns = {at: Column(self.header[at], cells, numbers) for at, cells in kept.items()}
        if filters:
            chosen = np.all([rows_where(columns[at], x, self.notes) for at, x in filters.items()], axis=0)
            if not chosen.any():
                raise InputError(f"No row has the chosen values in all of {listed(self._where)}.")
            columns = {at: column.take(np.flatnonzero(chosen).tolist()) for at, column in columns.items()}
            self._accounted |= set(filters)
        self.around.warn_of_hidden_rows(columns[positions[0]].rows)
        return [columns[position] for position in positions]

    def chosen(self, labels: Iterable[str]) -> set[str]:
        """Those of the labels whose groups the user wants."""
        outside = (*self._ending.remarks, *self._ending.headings, *self._ending.under)
        return self._request.chosen(labels, self.notes, [text for row in outside for text in texts_in(row)])

    def constant_columns(self) -> list[int]:
        """Those in which the user chose one value."""
        return [self.position(name) for name, values in self._where.items() if len(values) == 1]

    def blocks(self) -> list[range]:
        """The runs of columns that empty ones set apart."""
        blocks = [range(0)]
        for at, name in enumerate(self.header):
            if name or any(map(is_value, self.first_cells(at))):
                blocks[-1] = range(blocks[-1].start, at + 1)
            else:
                blocks.append(range(at + 1, at + 1))
        return list(filter(None, blocks))

    def first_cells(self, position: int) -> list[Cell]:
        """The top of a column, which is known before the rows are read."""
        return [row.cells[position] for row in self._body if position < len(row.cells)]

    def note_row_names(self, position: int) -> None:
        name = f", {self.header[position]!r}," if self.header[position] else ""
        self.notes.append(Note(f"The first column{name} only names the rows, and was left out."))
        self._accounted.add(position)

    def note_unused(self, used: Iterable[int], reason: str) -> None:
        """Account for the columns that are not `used`, and warn about hidden ones that are."""
        used = {*used, *self._accounted}
        unused = []
        for position, name in enumerate(self.header):
            if position not in used and (name or not all(map(is_blank, self.first_cells(position)))):
                unused.append(name or f"column {position + 1}")
        if unused:
            self.notes.append(Note(f"Left out, since {reason}: {listed(unused)}."))
        self.warn_of_hidden_columns(used)

    def warn_of_hidden_columns(self, used: Iterable[int]) -> None:
        if hidden := sorted(self._grid.hidden_columns.intersection(used)):
            names = listed(self.header[position] for position in hidden)
            self.notes.append(Caution(f"hidden columns were read too: {names}."))

    def _has_row_names(self) -> bool:
        """R and pandas write a name before each row, and no header above those names."""
        rows = [row for row in self._body if holds_values(row)]
        if self.delimiter is None or not rows or self._declared != len(self.header):
            return False
        longer = [row for row in rows if len(row.cells) == len(self.header) + 1]
        names = [row.cells[0] for row in rows]
        if len(set(names)) < len(names) or not any(not is_blank(row.cells[-1]) for row in longer):
            return False
        # Where commas also split a number in two, the pieces at the end of each row are bare digits.
        split_number = self.delimiter == "," and not all(as_text(name).isdigit() for name in names)
        if split_number and all(as_text(row.cells[-1]).isdigit() for row in longer):
            return False
        return len(longer) == len(rows) or (self._grid.spans is not None and 2 * len(longer) > len(rows))

    def _header_is_like_data(self) -> bool:
        """Names such as doses are numbers too, but are seldom of the size of the values under them."""
        near = []
        for at, name in enumerate(self.header):
            values = [number_in(cell) for cell in self.first_cells(at) if is_value(cell)]
            if values and np.isfinite(values).all() and not is_missing(name):
                near.append(abs(number_in(name) - np.median(values)) <= 3 * np.ptp(values))
        return all(map(is_number, self.header)) or (bool(near) and all(near))

    def _skip_rows_under_the_header(self) -> None:
        if self._body and holds_values(row := self._body[0]) and self._has_units_among_numbers(row):
            self.notes.append(
                Note(f"Row {row.number} was read as units, not values: {listed(texts_in(row))}.")
            )
            del self._body[0]
        while self._body and not holds_values(row := self._body[0]):
            texts = [as_text(cell) for cell in row.cells if not is_missing(cell)]
            later = {as_text(cell) for below in self._body[1:] for cell in below.cells}
            if is_rule(row) and len(self._body) > 1:
                pass
            elif width(row) == 1 and not self.header[0] and texts and texts[0] not in later:
                self.header[0] = texts[0]  # pandas names its index on a line of its own
            elif texts and holds_units(row) and not later & set(texts):
                self.notes.append(Note(f"Row {row.number} was read as units, not values: {listed(texts)}."))
            else:
                return
            del self._body[0]

    def _has_units_among_numbers(self, row: Row) -> bool:
        """A row of units may also hold a number, such as the limit of the cycles."""
        units = 0
        for at, name in enumerate(names_in(row)):
            column = self.first_cells(at)
            units += (
                is_unit(name) and column.count(name) == 1 and 2 * sum(map(is_value, column)) > len(column)
            )
        return units >= sum(map(is_value, row.cells))

    def _rows(self) -> Iterator[Row]:
        if any(name in ELLIPSES for name in self.header):
            raise abridged("The header")
        rows = itertools.chain(self._body, self._rest)
        if self._grid.spans is None:
            return rows
        return Alignment(self._grid.spans, self._header_row, self._body, len(self.header)).filled(rows)

    def _cells_beside(self, row: Row) -> Row:
        """The cells to the right of the table, unless they may be the end of a cell that was split."""
        full = len(self.header)
        last, extra = row.cells[full - 1 : full + 1]
        is_remark = (
            is_blank(extra)
            or all(map(is_blank, row.cells[:full]))
            or (is_number(last) and not is_number(extra) and self.delimiter != " ")
        )
        if self.delimiter is not None and len(row.cells) > self._declared and not is_remark:
            raise CellError(
                f"Row {row.number} has {len(row.cells)} cells, but the header has {full}. Name the extra "
                "column, or put quotes around any number or label that holds the delimiter.",
                row.number,
            )
        return Row(row.number, row.cells[full:])

"""The table in a grid: its header and its rows. Whatever lies around it is accounted for in a note."""

import itertools
import re
from collections.abc import Iterable, Iterator
from enum import IntEnum

from ..._common.checks import MAX_ROWS, listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Caution, Note
from ._aligned import Alignment
from ._cells import Cell, Column, Grid, Row, as_text, is_blank, quoted, rows_named
from ._header import (
    Header,
    find_header,
    holds_units,
    holds_values,
    is_rule,
    likeliest_names,
    names_in,
    plain,
    width,
)
from ._numbers import is_missing, is_number
from ._remarks import ELLIPSES, abridged, is_comment, without_remarks


class Fit(IntEnum):
    NONE = 0
    BY_COUNT = 1  # cells that spaces separate are as many as the names, but do not stand under them
    CLEAR = 2


class Table:
    """`header` has a name for each column, which is empty where the file gives none.

    `columns` reads the rows, once. Only then are the `notes` complete.
    """

    def __init__(self, grid: Grid, header: Header) -> None:
        self.delimiter, self.is_nist, self.notes = grid.delimiter, header.is_nist, list(grid.notes)
        self.has_header = not header.is_made_up
        self._grid, under = grid, grid.head[header.at + 1 :]
        self._remarks = [row for row in under if is_comment(row)]
        self._body = [row for row in under if not is_comment(row)]
        self._header_row = None if header.is_made_up else grid.head[header.at].number
        self._accounted: set[int] = set()
        self.header = list(header.names)
        self._declared = len(self.header)  # the cells that a row may have without doubt
        while self.header and not self.header[-1]:
            self.header.pop()
        if self._has_row_names():
            self.header.insert(0, "")
            self._declared += 1
        self._note_rows_above(header)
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

    def position(self, name: str) -> int:
        found = [i for i, cell in enumerate(self.header) if cell == name.strip()]
        found = found or [i for i, cell in enumerate(self.header) if plain(cell) == plain(name)]
        if len(found) > 1:
            raise InputError(f"Column {name!r} appears more than once in the header. Rename one.")
        if not found:
            raise InputError(f"No column is named {name!r}. The columns are {listed(self.header, 20)}.")
        return found[0]

    def columns(self, positions: list[int] | None = None) -> list[Column]:
        """Read the rows, keeping these columns or else all."""
        full = len(self.header)
        positions = list(range(full)) if positions is None else positions
        numbers: list[int] = []
        kept: list[list[Cell]] = [[] for _ in positions]
        targets = [(position, cells.append) for position, cells in zip(positions, kept)]
        beside: list[Row] = []
        headings: list[int] = []  # rows of text after an empty one
        for row in itertools.islice(self._rows(), MAX_ROWS + 1):
            cells = row.cells
            if len(cells) < full:
                cells += [""] * (full - len(cells))
            elif len(cells) > full and width(row) > full:
                beside.append(self._cells_beside(row))
                if all(map(is_blank, cells[:full])):
                    continue
            if numbers and row.number > numbers[-1] + 1 and not holds_values(row):
                headings.append(row.number)
            numbers.append(row.number)
            for position, append in targets:
                append(cells[position])
        if not numbers:
            raise InputError("The file has a header but no rows under it.")
        if len(numbers) > MAX_ROWS:
            raise InputError(f"The file has more rows than the limit of {MAX_ROWS:,}.")
        if headings and headings[0] < numbers[-1]:
            doubt = f"row {headings[0]} looks like the heading of a second table."
            self.notes.append(Caution(f"{doubt} The rows under it were read; delete any that are no data."))
        self._note_cells_beside(beside)
        self._note_remarks()
        self._warn_of_hidden_rows(numbers)
        return [Column(self.header[position], cells, numbers) for position, cells in zip(positions, kept)]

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

    def _note_rows_above(self, header: Header) -> None:
        above = self._grid.head[: header.at + 1 if header.is_made_up else header.at]
        if header.is_made_up:
            self.notes.append(Note("The file has no header, so its columns were numbered."))
        elif not header.is_text and all(map(is_number, self.header)):
            doubt = f"the header in row {self._header_row} is all numbers. If those are values, add a header."
            self.notes.append(Caution(doubt))
        if not above:
            return
        start = self._grid.head[len(above)].number
        where = f"The table starts in row {start}, and the text above it was left out."
        like_data = [row.number for row in above if holds_values(row) and width(row) == len(self.header)]
        if len(like_data) > 1 and not header.is_nist:
            self.notes.append(Caution(f"{where} It has numbers in {rows_named(like_data)}."))
        else:
            self.notes.append(Note(where))

    def _skip_rows_under_the_header(self) -> None:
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

    def _rows(self) -> Iterator[Row]:
        if any(name in ELLIPSES for name in self.header):
            raise abridged("The header")
        rows = without_remarks(itertools.chain(self._body, self._grid.rest), self._body, self._remarks)
        if self._grid.spans is None:
            return rows
        return Alignment(self._grid.spans, self._header_row, self._body, len(self.header)).filled(rows)

    def _cells_beside(self, row: Row) -> Row:
        """The cells to the right of the table, unless they may be the end of a cell that was split."""
        full = len(self.header)
        last, extra = row.cells[full - 1 : full + 1]
        is_remark = is_blank(extra) or (is_number(last) and not is_number(extra) and self.delimiter != " ")
        if self.delimiter is not None and len(row.cells) > self._declared and not is_remark:
            raise InputError(
                f"Row {row.number} has {len(row.cells)} cells, but the header has {full}. Name the extra "
                "column, or put quotes around any number or label that holds the delimiter."
            )
        return Row(row.number, row.cells[full:])

    def _note_cells_beside(self, rows: list[Row]) -> None:
        if not rows:
            return
        example = next(cell for cell in rows[0].cells if not is_blank(cell))
        where = f"cells without a header were left out, in {rows_named([row.number for row in rows])}"
        if any(is_number(row.cells[0]) for row in rows):
            self.notes.append(
                Caution(f"{where}. Some are numbers next to the table; if they are data, name them.")
            )
        else:
            self.notes.append(Note(f"Beside the table, {where}, such as {quoted(example)}."))

    def _note_remarks(self) -> None:
        for row in self._remarks:
            if re.search(r"\d more rows?\b", " ".join(names_in(row))):
                raise InputError(
                    f"Row {row.number} says that rows are left out. Save the data with write.csv."
                )
        if self._remarks:
            where = rows_named([row.number for row in self._remarks])
            text = " ".join(names_in(self._remarks[0]))
            self.notes.append(Note(f"Left out as remarks: {where}, such as {quoted(text)}."))

    def _warn_of_hidden_rows(self, numbers: list[int]) -> None:
        if self._grid.hidden_rows and (hidden := sorted(self._grid.hidden_rows.intersection(numbers))):
            doubt = f"the workbook hides {rows_named(hidden)}, but hidden rows were read too."
            self.notes.append(Caution(f"{doubt} Delete any that should not count."))


def find_table(grids: Iterable[Grid], wanted: list[str]) -> Table:
    """The first table that has the `wanted` columns, preferring one whose header and rows agree."""
    first, ranks = None, {}
    for grid in grids:
        if grid.head and first is None:
            first = grid
        if header := find_header(grid, wanted):
            table = Table(grid, header)
            fit = table.fit()
            if fit is Fit.CLEAR and (header.is_text or grid.sheet):
                return table
            ranks[table] = fit > Fit.NONE, header.is_text, fit
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    if first is None:
        raise InputError("The file is empty, or all its sheets are hidden or empty.")
    likeliest = likeliest_names(first)
    if absent := [name for name in wanted if plain(name) not in map(plain, likeliest)]:
        raise InputError(f"No column is named {listed(absent)}. The columns are {listed(likeliest, 20)}.")
    how = "" if grid.sheet else remedy("If it has more, name the delimiter, as in {}.", delimiter=":")
    raise InputError(f"The file has one column, {likeliest[0]!r}, but groups need two.{how}")

"""The table in a grid: its header and its rows. Whatever lies around it is accounted for in a note."""

import itertools
import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any

import numpy as np

from ..._common.checks import MAX_ROWS, listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Caution, Note
from ._aligned import Alignment
from ._cells import HEAD, Cell, CellError, Column, Grid, Row, as_text, is_blank, quoted, rows_named
from ._ending import ELLIPSES, Ending, abridged
from ._header import Header, holds_units, holds_values, is_rule, is_value, names_in, plain, texts_in, width
from ._labels import rows_where
from ._numbers import is_missing, is_number, number_in
from ._range import OPEN, Range
from ._request import Request
from ._words import is_unit

_FEWEST_ROWS = 3  # of a table whose range is suggested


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
        self._top = grid.head[header.at + header.is_made_up].number
        self._doubts: list[str] = []  # about the table's bounds, which may explain an error
        self._accounted: set[int] = set()
        self.header = list(header.names)
        self._declared = len(self.header)  # the cells that a row may have without doubt
        while self.header and not self.header[-1]:
            self.header.pop()
        self._ending = Ending(list(self.header), request.cells is not None and request.cells.bottom != OPEN)
        self._rest: Iterator[Row] = itertools.chain(grid.head[header.at + 1 :], grid.rest)
        if not grid.is_tidy:
            self._rest = self._ending.rows(self._rest)
        self._body = list(itertools.islice(self._rest, HEAD))
        if self._has_row_names():
            self.header.insert(0, "")
            self._declared += 1
        if not grid.is_tidy:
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
        self._note_cells_beside(beside)
        self._note_remarks()
        self._note_the_end()
        columns = {at: Column(self.header[at], cells, numbers) for at, cells in kept.items()}
        if filters:
            chosen = np.all([rows_where(columns[at], x, self.notes) for at, x in filters.items()], axis=0)
            if not chosen.any():
                raise InputError(f"No row has the chosen values in all of {listed(self._where)}.")
            columns = {at: column.take(np.flatnonzero(chosen).tolist()) for at, column in columns.items()}
            self._accounted |= set(filters)
        self._warn_of_hidden_rows(columns[positions[0]].rows)
        return [columns[position] for position in positions]

    def chosen(self, labels: Iterable[str]) -> set[str]:
        """Those of the labels whose groups the user wants."""
        outside = (*self._ending.remarks, *self._ending.headings, *self._ending.under)
        return self._request.chosen(labels, self.notes, [text for row in outside for text in texts_in(row)])

    def constant_columns(self) -> list[int]:
        """Those in which the user chose one value."""
        return [self.position(name) for name, values in self._where.items() if len(values) == 1]

    def to_read(self, sentence: str, top: int = 0, bottom: int = OPEN, columns: range | None = None) -> str:
        """The sentence, with the options that read these cells. By default, they are the table's."""
        if self._grid.is_tidy or (self._grid.spans is not None and (columns or bottom == OPEN)):
            return ""
        columns, left = columns or range(len(self.header)), self._grid.left
        right = OPEN if self._grid.spans else left + columns[-1]
        sheet: dict[str, Any] = {"sheet": self._grid.sheet} if self._grid.has_other_sheets else {}
        return remedy(
            sentence, **sheet, cell_range=str(Range(top or self._top, bottom, left + columns[0], right))
        )

    def blocks(self) -> list[range]:
        """The runs of columns that empty ones set apart."""
        filled = [
            bool(name or any(map(is_value, self.first_cells(at)))) for at, name in enumerate(self.header)
        ]
        runs = (
            list(run)
            for is_filled, run in itertools.groupby(range(len(filled)), filled.__getitem__)
            if is_filled
        )
        return [range(run[0], run[-1] + 1) for run in runs]

    def explained(self, error: InputError) -> InputError:
        """The error, with the options that help if other cells were meant."""
        more = "".join(f" Also check: {doubt}" for doubt in self._doubts)
        if len(blocks := self.blocks()) > 1 and len(blocks[0]) > 1 and "`" not in str(error):
            more += self.to_read("If only the first of the tables is meant, add {}.", columns=blocks[0])
        elif isinstance(error, CellError) and error.row - self._top > max(
            _FEWEST_ROWS, self._ending.last - error.row
        ):
            more += self.to_read("If the table ends above that row, add {}.", bottom=error.row - 1)
        return type(error)(f"{error}{more}")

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
        elif not header.is_text and self._header_is_like_data():
            how = remedy("If those are values, add {}.", header=False)
            self._doubt(f"the header in row {self._header_row} has numbers.{how}")
        if not above:
            return
        start = self._grid.head[len(above)].number
        where = f"The table starts in row {start}, and the text above it was left out."
        like_data = [row.number for row in above if holds_values(row) and width(row) == len(self.header)]
        if len(like_data) > 1 and not header.is_nist:
            how = self.to_read(
                "To read those, give their range, as in {}.", max(like_data[0] - 1, 1), like_data[-1]
            )
            self._doubt(f"{where} It has numbers in {rows_named(like_data)}.{how}")
        else:
            self.notes.append(Note(where))

    def _header_is_like_data(self) -> bool:
        """Names such as doses are numbers too, but are seldom of the size of the values under them."""
        near = []
        for at, name in enumerate(self.header):
            values = [number_in(cell) for cell in self.first_cells(at) if is_value(cell)]
            if values and np.isfinite(values).all() and not is_missing(name):
                near.append(abs(number_in(name) - np.median(values)) <= 3 * np.ptp(values))
        return all(map(is_number, self.header)) or (bool(near) and all(near))

    def _doubt(self, message: str) -> None:
        self._doubts.append(message)
        self.notes.append(Caution(message))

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
        units = [at for at, name in enumerate(names_in(row)) if is_unit(name) and not is_value(name)]
        return any(2 * sum(map(is_value, self.first_cells(at))) > len(self._body) for at in units)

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
        remarks = self._ending.remarks
        for row in (*remarks, *self._ending.under):
            if re.search(r"\d more rows?\b", " ".join(names_in(row))):
                raise InputError(
                    f"Row {row.number} says that rows are left out. Save the data with write.csv."
                )
        if remarks:
            where, text = rows_named([row.number for row in remarks]), " ".join(names_in(remarks[0]))
            self.notes.append(Note(f"Left out as remarks: {where}, such as {quoted(text)}."))

    def _note_the_end(self) -> None:
        ending = self._ending
        for row in ending.headings[:1]:
            how = self.to_read("If they are a second table, add {}.", bottom=row.number - 1)
            self._doubt(f"row {row.number} looks like a heading, but the rows under it were read too.{how}")
        if ending.appended:
            how = self.to_read("If they are workings, add {}.", bottom=ending.appended[0])
            self._doubt(f"the rows from {ending.appended[1]} on follow an empty one, but were read too.{how}")
        if not ending.under:
            return
        first = ending.under[0]
        end = f"The table ends in row {ending.last}. The rows from {first.number} on were left out, "
        end += f"starting with {quoted(' '.join(texts_in(first)))}."
        if ending.leaves_data() or ending.leaves_a_longer_table():
            how = ""
            if ending.leaves_data():
                how = self.to_read("To read them too, add {}.", bottom=ending.end_of_file)
            if not holds_values(first):
                columns = range(max(map(width, ending.under)))
                how += self.to_read(
                    "To read them instead, give their cells, as in {}.", first.number, columns=columns
                )
            self._doubt(f"t{end[1:]} Some look like data.{how}")
        else:
            self.notes.append(Note(end))

    def _warn_of_hidden_rows(self, numbers: list[int]) -> None:
        if self._grid.hidden_rows and (hidden := sorted(self._grid.hidden_rows.intersection(numbers))):
            doubt = f"the workbook hides {rows_named(hidden)}, but hidden rows were read too."
            self.notes.append(Caution(f"{doubt} Delete any that should not count."))

"""What lies around a table: a note on each part that is left out, and the range that would read it."""

import re
from typing import Any

from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Caution, Note
from ._cells import CellError, Grid, Row, is_blank, quoted, rows_named
from ._ending import Ending
from ._header import Header, holds_values, names_in, texts_in, width
from ._numbers import is_number
from ._range import OPEN, Range

_FEWEST_ROWS = 3  # of a table whose range is suggested


class Surroundings:
    """It shares the table's `header` and `notes`. `top` is the number of the table's first row."""

    def __init__(self, grid: Grid, header: list[str], top: int, ending: Ending, notes: list[Note]) -> None:
        self._grid, self._header, self._top, self._ending, self._notes = grid, header, top, ending, notes
        self._doubts: list[str] = []  # which may explain an error

    def to_read(self, sentence: str, top: int = 0, bottom: int = OPEN, columns: range | None = None) -> str:
        """The sentence, with the options that read these cells. By default, they are the table's."""
        if self._grid.is_tidy or (self._grid.spans is not None and (columns or bottom == OPEN)):
            return ""
        columns, left = columns or range(len(self._header)), self._grid.left
        right = OPEN if self._grid.spans else left + columns[-1]
        sheet: dict[str, Any] = {"sheet": self._grid.sheet} if self._grid.has_other_sheets else {}
        return remedy(
            sentence, **sheet, cell_range=str(Range(top or self._top, bottom, left + columns[0], right))
        )

    def explained(self, error: InputError, blocks: list[range]) -> InputError:
        """The error, with the options that help if other cells were meant."""
        more, row = "".join(f" Also check: {doubt}" for doubt in self._doubts), 0
        if isinstance(error, CellError):
            row, error = error.row, InputError(str(error))
        if len(blocks) > 1 and len(blocks[0]) > 1 and "`" not in str(error):
            more += self.to_read("If only the first of the tables is meant, add {}.", columns=blocks[0])
        elif row - self._top > max(_FEWEST_ROWS, self._ending.last - row):
            more += self.to_read("If the table ends above that row, add {}.", bottom=row - 1)
        return type(error)(f"{error}{more}")

    def doubt(self, message: str) -> None:
        self._doubts.append(message)
        self._notes.append(Caution(message))

    def note_rows_above(self, header: Header) -> None:
        above = self._grid.head[: header.at + 1 if header.is_made_up else header.at]
        if not above:
            return
        start = self._grid.head[len(above)].number
        where = f"The table starts in row {start}, and the text above it was left out."
        like_data = [row.number for row in above if holds_values(row) and width(row) == len(self._header)]
        if len(like_data) > 1 and not header.is_nist:
            how = self.to_read(
                "To read those, give their range, as in {}.", max(like_data[0] - 1, 1), like_data[-1]
            )
            self.doubt(f"{where} It has numbers in {rows_named(like_data)}.{how}")
        else:
            self._notes.append(Note(where))

    def note_cells_beside(self, rows: list[Row]) -> None:
        if not rows:
            return
        example = next(cell for cell in rows[0].cells if not is_blank(cell))
        where = f"cells without a header were left out, in {rows_named([row.number for row in rows])}"
        if any(is_number(row.cells[0]) for row in rows):
            self._notes.append(
                Caution(f"{where}. Some are numbers next to the table; if they are data, name them.")
            )
        else:
            self._notes.append(Note(f"Beside the table, {where}, such as {quoted(example)}."))

    def note_remarks(self) -> None:
        remarks = self._ending.remarks
        for row in (*remarks, *self._ending.under):
            if re.search(r"\d more rows?\b", " ".join(names_in(row))):
                raise InputError(
                    f"Row {row.number} says that rows are left out. Save the data with write.csv."
                )
        if remarks:
            where, text = rows_named([row.number for row in remarks]), " ".join(names_in(remarks[0]))
            self._notes.append(Note(f"Left out as remarks: {where}, such as {quoted(text)}."))

    def note_the_end(self) -> None:
        ending = self._ending
        for row in ending.headings[:1]:
            how = self.to_read("If they are a second table, add {}.", bottom=row.number - 1)
            self.doubt(f"row {row.number} looks like a heading, but the rows under it were read too.{how}")
        if ending.appended:
            how = self.to_read("If they are workings, add {}.", bottom=ending.appended[0])
            self.doubt(f"the rows from {ending.appended[1]} on follow an empty one, but were read too.{how}")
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
            self.doubt(f"t{end[1:]} Some look like data.{how}")
        else:
            self._notes.append(Note(end))

    def warn_of_hidden_rows(self, numbers: list[int]) -> None:
        if self._grid.hidden_rows and (hidden := sorted(self._grid.hidden_rows.intersection(numbers))):
            doubt = f"the workbook hides {rows_named(hidden)}, but hidden rows were read too."
            self._notes.append(Caution(f"{doubt} Delete any that should not count."))

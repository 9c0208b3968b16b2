"""What a file holds, before any meaning is given to it: numbered rows of typed cells."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...groups._notes import Note

HEAD = 200  # rows in which a header and a delimiter are looked for
_QUOTED_CHARACTERS = 60  # of a cell that a message quotes


class Uncalculated(NamedTuple):
    """A workbook's formula that has no result."""

    formula: str


class Merged(NamedTuple):
    """A workbook's cell that lies under a merged one. It shares that one's label, but repeats no value."""

    shown: "Cell"


class Labelled(NamedTuple):
    """A code with a value label, as SPSS and Stata keep them. It serves as a label or as a number."""

    code: float
    label: str


class Quantity(str):
    """A number with the unit that its whole column has, such as "12 mg". It can be a label too."""


# Every cell of a text file is a string. Other files' cells keep their types.
Moment = datetime.date | datetime.time | datetime.timedelta
Cell = str | int | float | bool | Moment | Uncalculated | Merged | Labelled
Span = tuple[int, int]


class CellError(InputError):
    """A cell cannot be used. It may belong to something else, under the table."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    """One way to split a file into cells: a sheet of a workbook, or text at one delimiter.

    Blank rows are left out. `rest` reads the rows after `head` as they are needed.
    """

    head: list[Row]
    rest: Iterator[Row]
    notes: list[Note]
    delimiter: str | None = None  # None for a workbook
    spans: Callable[[int], list[Span]] | None = None  # where a row's cells stand, if spaces separate them
    sheet: str | None = None
    has_other_sheets: bool = False
    is_tidy: bool = False  # the format holds named columns and nothing else
    left: int = 0  # columns of the file that stand before the grid's first
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


class Column(NamedTuple):
    name: str
    cells: list[Cell]
    rows: list[int]

    def cite(self, index: int) -> str:
        return f"Column {self.name!r} has {quoted(self.cells[index])} in row {self.rows[index]}"

    def take(self, indices: Sequence[int]) -> "Column":
        return Column(self.name, [self.cells[i] for i in indices], [self.rows[i] for i in indices])


def as_text(cell: Cell) -> str:
    """The cell as a person sees it, to serve as a header, a label or a code."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Merged):
        return as_text(cell.shown)
    if isinstance(cell, Uncalculated):
        return cell.formula
    if isinstance(cell, Labelled):
        return cell.label
    if isinstance(cell, float):
        return f"{cell:.15g}"  # as many digits as a spreadsheet shows
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, Merged) or (isinstance(cell, str) and not cell.strip())


def quoted(cell: Cell) -> str:
    return repr(as_text(cell).strip()[:_QUOTED_CHARACTERS])


def rows_named(numbers: Sequence[int], most: int = 5) -> str:
    """Such as "row 3" or "rows 3, 4 and 9"."""
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    last = f"{len(numbers) - most:,} more" if len(numbers) > most + 1 else numbers[-1]
    return f"rows {', '.join(map(str, numbers[: min(most, len(numbers) - 1)]))} and {last}"

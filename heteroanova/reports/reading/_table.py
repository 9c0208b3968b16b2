"""Step 2: the table in a grid. It runs from its header to the end, so that no number is left out unasked."""

import dataclasses
import re
from pathlib import Path

import pandas as pd

from ..._common.checks import listed
from ...errors import InputError
from ...groups._labels import usual_form
from ...groups._notes import Note, Source
from ._grid import HEAD, Grid, column_position, read_grid
from ._numbers import unit_of
from ._request import Readings, Request, Unclear

_RANGE = re.compile(r"(?i)(?:'?(.+?)'?!)?(?:([A-Z]{1,3})(\d*):([A-Z]{1,3})(\d*)|(\d+):(\d*))")
_DELIMITERS: Readings = {f"If {mark!r} parts the columns": {"delimiter": mark} for mark in " :"}


@dataclasses.dataclass
class Table:
    """The cells under the header, with the grid's numbers for rows and columns."""

    cells: pd.DataFrame
    names: dict[int, str]
    top: int  # the header's row, or the first if there is none
    grid: Grid
    request: Request
    is_turned: bool = False
    source: Source = dataclasses.field(default_factory=Source)
    unused: tuple[int, ...] = ()  # the columns of a long table that no option names

    def note(self, text: str, kind: type[Note] = Note) -> None:
        self.grid.notes.append(kind(text))

    def position(self, name: object) -> int:
        found = [at for at, x in self.names.items() if x == str(name)]
        found = found or [at for at, x in self.names.items() if _plain(x) == _plain(name)]
        if len(found) != 1:
            cause = f"Exactly one column must be named {name!r}, among {listed(self.names.values(), 20)}."
            raise Unclear(cause, self.grid.other_sheets)
        return found[0]

    def column(self, at: int) -> pd.Series:
        """A column of labels or flags. Unlike a value, a merged one holds for all its rows."""
        cells = self.cells[at] if self.grid.merged is None else self.grid.merged[at][self.cells.index]
        return cells.rename(self.names[at])

    def cite(self, row: int, at: int) -> str:
        line, place = ("Row", "column") if self.is_turned else ("Column", "row")
        return f"{line} {self.names[at]!r} has {self.cells.at[row, at]!r} in {place} {row}"

    def ending_above(self, row: int) -> Readings:
        """The ways to leave out what starts in this row, or after an empty row just above it."""
        rows = self.cells.index[self.cells.index <= row]
        rows = rows[rows < max((x for x in rows[1:][-3:] if x - 1 not in rows), default=row)]
        start = re.sub(r"\d+$", "", self.request.cell_range or f"{self.top}:")
        ends = {f"If the table ends in row {x}": {"cell_range": f"{start}{x}"} for x in rows[-1:] if self.top}
        return ends | self.grid.other_sheets

    def turn(self) -> None:
        """Make the first column the header, and the header the first column."""
        header = pd.Series(self.names, name=0, dtype=object)
        cells = pd.concat([header, self.cells.T], axis=1).rename(lambda at: at + 1)
        self.cells, self.names, self.top, self.is_turned = cells[1:], cells.iloc[0].to_dict(), 0, True
        self.grid.merged = None


def find_table(path: Path, request: Request) -> Table:
    sheet, rows, columns = request.sheet, slice(None), slice(None)
    if request.cell_range is not None:
        if not (parts := _RANGE.fullmatch(str(request.cell_range).replace("$", "").strip())):
            raise InputError(f"{request.cell_range!r} is no range. Write it as A1:C7, A5:C or 5:12.")
        sheet, last = parts[1] or sheet, parts[5] or parts[7]
        rows = slice(int(parts[3] or parts[6] or 0), int(last) if last else None)
        columns = slice(column_position(parts[2]), column_position(parts[4])) if parts[2] else columns
    grid = read_grid(path, request, sheet)
    filled = (cells := grid.cells.loc[rows, columns]).to_numpy() != ""
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    has_numbers = holds_numbers(head := cells[:HEAD]).any(axis=1)
    if min(cells.shape) < 2 or not has_numbers.any():
        raise Unclear("There is no table of numbers with two columns.", grid.other_sheets | _DELIMITERS)
    # A title or a row of units has neither a number nor one of the data's labels.
    is_data = has_numbers | (head.ne("") & head.isin(head[has_numbers].to_dict("list"))).any(axis=1)
    if request.cell_range is not None or cells.index[0] == 0:  # a data set's header is row 0
        top = cells.index[0]
    else:
        top = _header_row(head, is_data, request) if request.header else is_data.idxmax()
    cells = cells.loc[:, cells.loc[top:].to_numpy(bool).any(axis=0)]  # a title may have a column to itself
    numbered = {at: str(at - cells.columns[0] + 1) for at in cells}
    names = cells.loc[top].to_dict() if request.header else numbered
    body = cells.loc[top + request.header :]
    if len(body) < 2:
        raise InputError(f"The header in row {top} needs two rows or more under it.")
    has_units = top and not is_data.get(body.index[0], True)
    table = Table(body[1:] if has_units else body, names, top, grid, request)
    if texts := [x for x in head.drop([top, *table.cells.index[:HEAD]], errors="ignore").values.flat if x]:
        table.note(f"Left out above the data: {listed(texts, 5)}.")
    _refuse_shifted_cells(table)
    return table


def holds_numbers(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.map(lambda cell: unit_of(cell) is not None).astype(bool)


def _plain(name: object) -> str:
    return "".join(usual_form(str(name)).split()).casefold()


def _header_row(head: pd.DataFrame, is_data: pd.Series, request: Request) -> int:
    """The row with the named columns, or else the first with two cells, if it is words right over data."""
    names = set(map(_plain, request.named_columns()))
    for row, *texts in head.itertuples() if len(names) > 1 else ():
        if names <= set(map(_plain, texts)):
            return row
    top = (head.ne("").sum(axis=1) > 1).idxmax()
    if is_data.get(top + 1) and (not is_data[top] or (request.for_lives and request.layout == "wide")):
        return top
    tops = sorted({top, *head.index[~is_data & is_data.shift(-1, fill_value=False)][:2]})
    readings: Readings = {f"If it is row {top}": {"cell_range": f"{top}:"} for top in tops}
    raise Unclear(
        "It is not plain which row is the header.", readings | {"If there is no header": {"header": False}}
    )


def _refuse_shifted_cells(table: Table) -> None:
    """A delimiter too many or too few puts a value in another column."""
    cells, named = table.cells, [at for at, name in table.names.items() if name]
    if table.request.stated_layout == "rows":
        return
    for at in (at + 1 for at in named if table.names.get(at + 1) == ""):
        for row in (row for row, cell in cells[at].items() if cell and unit_of(cell) is not None):
            readings = table.ending_above(row) | {"To number the columns": {"header": False}}
            raise Unclear(f"Row {row} has {cells.at[row, at]!r} under no header. Name its column.", readings)
    for row in cells.index[cells[named].eq("").any(axis=1)] if table.grid.delimiter == " " else ():
        raise Unclear(f"The header has more words than row {row}. Write NA in gaps.", table.ending_above(row))

"""Choosing the table: among the sheets of a workbook, or the ways to split a text."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..._common.checks import listed
from ..._common.remedies import remedy
from ...errors import InputError
from ._cells import Grid
from ._formats import grids
from ._header import (
    Header,
    find_header,
    first_row_as_header,
    likeliest_names,
    numbered_columns,
    plain,
    width,
    with_quantities,
)
from ._range import OPEN, cropped
from ._request import Request
from ._table import Fit, Table


@contextlib.contextmanager
def opened_table(path: str | os.PathLike[str], request: Request) -> Iterator[Table]:
    """An error within the block gains the table's doubts about which cells were meant."""
    found: Iterable[Grid] = grids(Path(path).expanduser(), request)
    if cells := request.cells:
        found = (cropped(grid, cells) for grid in found)
    table = _likeliest_table(map(with_quantities, found), request)
    if cells and table.delimiter == " " and (cells.left or cells.right + 1 < len(table.header)):
        raise InputError("Spaces separate this file's cells, so a range can only choose rows, as in 5:12.")
    try:
        names = request.named_columns()
        if len({table.position(name) for name in names}) < len(names):
            raise InputError(f"One column is named twice among {listed(names)}. Each needs its own.")
        yield table
    except InputError as error:
        raise table.around.explained(error, table.blocks()) from None


def _likeliest_table(candidates: Iterable[Grid], request: Request) -> Table:
    """The first table that has the named columns, preferring one whose header and rows agree."""
    wanted = [*request.named_columns(), *request.where]
    first, ranks = None, {}
    for grid in candidates:
        if grid.head and first is None:
            first = grid
        # A summary's names may head its columns, or its rows.
        exact = _header(grid, request, [*wanted, *request.summary.values()])
        if header := exact or _header(grid, request, wanted):
            table = Table(grid, header, request)
            fit = table.fit()
            if exact and fit is Fit.CLEAR and (header.is_text or grid.sheet) and table.reach() == OPEN:
                return table
            ranks[table] = bool(exact), fit > Fit.NONE, header.is_text or bool(grid.sheet), table.reach(), fit
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    if first is None:
        what = f"The range {request.cells} is" if request.cells else "The file is"
        raise InputError(f"{what} empty, or all its sheets are hidden or empty.")
    raise _no_table(first, request, wanted)


def _header(grid: Grid, request: Request, wanted: list[str]) -> Header | None:
    if not request.header:
        return numbered_columns(grid, wanted)
    if grid.is_tidy:
        return first_row_as_header(grid._replace(head=grid.head[:1]), wanted)
    return first_row_as_header(grid, wanted) if request.cells else find_header(grid, wanted)


def _no_table(grid: Grid, request: Request, wanted: list[str]) -> InputError:
    names = likeliest_names(grid._replace(head=grid.head[:1]) if grid.is_tidy else grid)
    if not request.header:
        names = [str(i + 1) for i in range(max(map(width, grid.head)))]
    if absent := [name for name in wanted if plain(name) not in map(plain, names)]:
        how = ""
        if request.header and not grid.is_tidy:
            how = remedy(
                "If the header is elsewhere, give the table's cells, as in {}.", cell_range="B300:D320"
            )
            if all(map(str.isdigit, absent)):
                how = remedy("To name columns by their numbers, add {}.", header=False)
        return InputError(f"No column is named {listed(absent)}. The columns are {listed(names, 20)}.{how}")
    if len(names) > 1:
        return InputError("The file has no rows of numbers.")
    how = remedy("If it has more, name the delimiter, as in {}.", delimiter=":") if grid.delimiter else ""
    return InputError(f"The table has one column, {listed(names)}, but groups need two.{how}")

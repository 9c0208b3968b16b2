"""The sheets of a workbook as rows of typed cells. Calamine reads xls and ods."""

import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..._common.checks import MAX_CELLS, listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Caution, Note
from ._cells import HEAD, Cell, Grid, Merged, Row, Uncalculated, is_blank


class Marks(NamedTuple):
    """What a sheet says about its cells. Rows and columns count from 1."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    uncalculated: dict[int, dict[int, Uncalculated]]  # by row, then column
    merged: dict[int, dict[int, int]]  # by first row, then first column: the last row


class Book(NamedTuple):
    is_visible: dict[str, bool]  # for each sheet
    values: Callable[[str, Marks], Iterable[Sequence[Any]]]  # a sheet's rows; it also fills in the marks
    notes: list[Note]


def sheet_grids(data: bytes, name: str, wanted: str | None, parts: zipfile.ZipFile | None) -> Iterator[Grid]:
    """The sheet that is `wanted`, or else each visible one."""
    try:
        if parts is not None and not {"content.xml", "xl/workbook.bin"} & set(parts.namelist()):
            from ._xlsx import xlsx_book  # openpyxl is slow to import

            book = xlsx_book(parts)
        else:
            book = _other_book(data, parts)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged workbook can fail in any of several parsers, and Rust's panic
        raise InputError(
            f"{name} is not a readable xlsx, xls or ods workbook: it is damaged, has a password, or is "
            "something else. Save it as xlsx or CSV."
        ) from None
    if wanted is not None and wanted not in book.is_visible:
        raise InputError(f"{name} has no sheet {wanted!r}. Its sheets are {listed(book.is_visible)}.")

    def read(title: str, marks: Marks) -> Iterator[Row]:
        try:
            yield from _rows(book.values(title, marks), marks)
        except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:
            raise InputError(f"Sheet {title!r} of {name} is damaged ({error}). Save it again.") from None

    for title, is_visible in book.is_visible.items():
        if title == wanted or (wanted is None and is_visible):
            marks, notes = Marks(set(), set(), {}, {}), list(book.notes)
            rows = read(title, marks)
            head = list(itertools.islice(rows, HEAD))
            if others := [other for other in book.is_visible if other != title]:
                how = remedy("To read another, name it, as in {}.", sheet=others[0])
                notes.append(Note(f"Read sheet {title!r}, and not {listed(others)}.{how}"))
            yield Grid(
                head,
                rows,
                notes,
                sheet=title,
                has_other_sheets=bool(others),
                hidden_rows=frozenset(marks.hidden_rows),
                hidden_columns=frozenset(column - 1 for column in marks.hidden_columns),
            )


def _other_book(data: bytes, parts: zipfile.ZipFile | None) -> Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def values(title: str, marks: Marks) -> Iterable[Sequence[Any]]:
        sheet = book.get_sheet_by_name(title)
        if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
            raise InputError(f"Sheet {title!r} spans more than the limit of {MAX_CELLS:,} cells.")
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            marks.merged.setdefault(top + 1, {})[left + 1] = bottom + 1
        return sheet.to_python(skip_empty_area=False)

    # Calamine tells neither what is hidden nor which cells are errors. An ods file's text shows if any are.
    notes = [
        Note("In this format, hidden rows are read too, and an error such as #DIV/0! is a missing value.")
    ]
    if parts is not None and "content.xml" in parts.namelist():
        content, notes = parts.read("content.xml"), []
        if re.search(rb'table:visibility="(collapse|filter)"', content):
            notes.append(Caution("the workbook hides rows or columns, and any in the table were read too."))
        if b'calcext:value-type="error"' in content:
            notes.append(
                Caution("the workbook has errors such as #DIV/0!, which were read as missing values.")
            )
    visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata}
    return Book(visible, values, notes)


def _rows(values: Iterable[Sequence[Cell | None]], marks: Marks) -> Iterator[Row]:
    covering: dict[int, tuple[Merged, int]] = {}  # by column: what a merge above shows, and its last row
    for number, row in enumerate(values, 1):
        cells: list[Cell] = ["" if value is None else value for value in row]
        for column, formula in marks.uncalculated.get(number, {}).items():
            _put(cells, column, formula)
        covering = {column: merge for column, merge in covering.items() if number <= merge[1]}
        for column, (merged, _) in covering.items():
            _put(cells, column, merged)
        for column, bottom in marks.merged.get(number, {}).items():
            if column <= len(cells):
                covering[column] = Merged(cells[column - 1]), bottom
        if not all(map(is_blank, cells)):
            yield Row(number, cells)


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells += [""] * (column - len(cells))
    cells[column - 1] = cell

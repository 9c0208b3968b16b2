"""The sheets of an xlsx workbook as rows of typed cells.

openpyxl reads the values. Its fast mode leaves out what is hidden, merged or never calculated, so
those are read from the XML.
"""

import io
import itertools
import posixpath
import warnings
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from ..._common.checks import MAX_FILE_BYTES, listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Note
from ._cells import HEAD, Cell, Grid, Merged, Row, Uncalculated, is_blank

_MOST_UNPACKED_BYTES = 4 * MAX_FILE_BYTES
_MOST_COLUMNS = 16_384
_TRUE = ("1", "true")
# A strict workbook differs from an ordinary one in the names of its XML namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_ORDINARY = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}


class _Marks(NamedTuple):
    """What a sheet says about its cells. Rows and columns count from 1."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    uncalculated: dict[int, dict[int, Uncalculated]]  # by row, then column
    merged: dict[int, dict[int, int]]  # by first row, then first column: the last row


def sheet_grids(data: bytes, name: str, wanted: str | None) -> Iterator[Grid]:
    """The sheet that is `wanted`, or else each visible one."""
    try:
        archive = _as_ordinary(zipfile.ZipFile(io.BytesIO(data)), name)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True)
        paths, recalculates = _contents(archive)
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail in any of several parsers
        raise InputError(f"{name} is not a readable xlsx workbook. Save it as xlsx or CSV.") from None
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in sheets:
        raise InputError(f"{name} has no sheet {wanted!r}. Its sheets are {listed(sheets)}.")

    def read(title: str, marks: _Marks) -> Iterator[Row]:
        try:
            _find_marks(archive, paths[title], recalculates, marks)
            sheets[title].reset_dimensions()  # some programs record a wrong size
            yield from _rows(sheets[title].iter_rows(values_only=True), marks)
        except Exception as error:
            raise InputError(
                f"Sheet {title!r} of {name} is damaged ({error}). Save the workbook again."
            ) from None

    for title, sheet in sheets.items():
        if title == wanted or (wanted is None and sheet.sheet_state == "visible"):
            marks = _Marks(set(), set(), {}, {})
            rows = read(title, marks)
            head = list(itertools.islice(rows, HEAD))
            yield Grid(
                head,
                rows,
                notes=_which_sheet(title, list(sheets)),
                sheet=title,
                hidden_rows=frozenset(marks.hidden_rows),
                hidden_columns=frozenset(column - 1 for column in marks.hidden_columns),
            )


def _which_sheet(title: str, titles: list[str]) -> list[Note]:
    others = [other for other in titles if other != title]
    if not others:
        return []
    how = remedy("To read another, name it, as in {}.", sheet=others[0])
    return [Note(f"Read sheet {title!r}, and not {listed(others)}.{how}")]


def _as_ordinary(archive: zipfile.ZipFile, name: str) -> zipfile.ZipFile:
    if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {_MOST_UNPACKED_BYTES // 10**6:,} MB.")
    if _STRICT not in archive.read("_rels/.rels"):
        return archive
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as renamed:
        for path in archive.namelist():
            content = archive.read(path)
            for strict, ordinary in _ORDINARY.items():
                content = content.replace(strict, ordinary)
            renamed.writestr(path, content)
    return zipfile.ZipFile(copy)


def _contents(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """The path of each sheet, and whether the workbook asks to be calculated when it is opened."""

    def targets(relations: str, folder: str) -> dict[str, str]:
        found = ElementTree.fromstring(archive.read(relations))
        paths = {entry.attrib["Id"]: posixpath.join("/", folder, entry.attrib["Target"]) for entry in found}
        return {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}

    path = next(path for path in targets("_rels/.rels", "").values() if "workbook" in path)
    folder, file = posixpath.split(path)
    by_id, book = targets(f"{folder}/_rels/{file}.rels", folder), ElementTree.fromstring(archive.read(path))
    paths = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        [key] = [value for attribute, value in sheet.items() if attribute.endswith("}id")]
        paths[sheet.attrib["name"]] = by_id[key]
    return paths, any(entry.get("fullCalcOnLoad") in _TRUE for entry in book.iterfind("{*}calcPr"))


def _find_marks(archive: zipfile.ZipFile, path: str, recalculates: bool, marks: _Marks) -> None:
    number = 0
    for _, element in ElementTree.iterparse(archive.open(path)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            number = int(element.get("r", number + 1))
            if element.get("hidden") in _TRUE:
                marks.hidden_rows.add(number)
            for position, cell in enumerate(element, 1):
                if formula := _uncalculated(cell, recalculates):
                    column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else position
                    marks.uncalculated.setdefault(number, {})[column] = formula
            element.clear()
        elif tag == "col" and element.get("hidden") in _TRUE:
            last = min(int(element.attrib["max"]), _MOST_COLUMNS)
            marks.hidden_columns.update(range(max(int(element.attrib["min"]), 1), last + 1))
        elif tag == "mergeCell":
            left, top, _, bottom = range_boundaries(element.attrib["ref"])
            marks.merged.setdefault(top, {})[left] = bottom


def _uncalculated(cell: ElementTree.Element, recalculates: bool) -> Uncalculated | None:
    """Programs that cannot calculate store no result, or store 0 and ask for a calculation."""
    parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
    if "f" not in parts:
        return None
    result = parts.get("v", "")
    is_empty_text = cell.get("t") == "str" and "v" in parts and not recalculates
    if (not result and not is_empty_text) or (recalculates and result == "0"):
        return Uncalculated(f"={parts['f']}")
    return None


def _rows(values: Iterator[tuple[Cell | None, ...]], marks: _Marks) -> Iterator[Row]:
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

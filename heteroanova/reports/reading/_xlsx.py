"""The sheets of an xlsx workbook.

openpyxl reads the values. Its fast mode leaves out what is hidden, merged or never calculated, so
those are read from the XML.
"""

import io
import posixpath
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from ._cells import Uncalculated
from ._workbook import Book, Marks

_MOST_COLUMNS = 16_384
_TRUE = ("1", "true")
# A strict workbook differs from an ordinary one in the names of its XML namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_ORDINARY = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}


def xlsx_book(parts: zipfile.ZipFile) -> Book:
    archive = _as_ordinary(parts)
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True)
    paths, recalculates = _contents(archive)

    def values(title: str, marks: Marks) -> Iterator[tuple[Any, ...]]:
        _find_marks(archive, paths[title], recalculates, marks)
        book[title].reset_dimensions()  # some programs record a wrong size
        return book[title].iter_rows(values_only=True)

    return Book({sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}, values, [])


def _as_ordinary(archive: zipfile.ZipFile) -> zipfile.ZipFile:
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


def _find_marks(archive: zipfile.ZipFile, path: str, recalculates: bool, marks: Marks) -> None:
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

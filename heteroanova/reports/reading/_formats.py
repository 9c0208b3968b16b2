"""Which format a file has, by its content."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..._common.checks import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from ...errors import InputError
from ._cells import Grid
from ._datasets import dataset_grid, format_of
from ._encoding import decode
from ._request import Request
from ._text import text_grids
from ._workbook import sheet_grids

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)")


def grids(path: Path, request: Request) -> Iterator[Grid]:
    """The ways to split the file into cells, likeliest first."""
    data = _content(path)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return sheet_grids(data, path.name, request.sheet, _parts(data, path.name))
    if request.sheet is not None:
        raise InputError(f"{path.name} is no workbook, so it has no sheet {request.sheet!r}.")
    if kind := format_of(data):
        if request.cells is not None or not request.header:
            raise InputError(
                f"{path.name} is a {kind} file, which has named columns and no cells. Name those."
            )
        return iter([dataset_grid(data, path.name, kind, request.encoding)])
    if _MARKUP.match(data):
        raise InputError(f"{path.name} is HTML or XML. Open it in a spreadsheet, and save it as xlsx or CSV.")
    text, notes = decode(data, path.name, request.encoding)
    return text_grids(text, notes, request.delimiter)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path.absolute())!r}: {error.strerror}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return data


def _parts(data: bytes, name: str) -> zipfile.ZipFile | None:
    """Those of a workbook that is a zip archive, as all but the old xls are."""
    if not data.startswith(_ZIP):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # damage shows as any of several errors
        raise InputError(f"{name} is not a readable xlsx or ods workbook. Save it again.") from None
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB.")
    return archive

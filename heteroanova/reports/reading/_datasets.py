"""The files of SPSS and Stata, and Parquet: named and typed columns, with nothing around them."""

import decimal
import importlib.util
import io
import itertools
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..._common.checks import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from ..._common.remedies import install_command
from ...errors import InputError
from ...groups._notes import Note
from ._cells import HEAD, Cell, Grid, Labelled, Moment, Row, as_text

_OPENINGS = {
    "SPSS": rb"\$FL[23]@",
    "Stata": rb"<stata_dta>|[f-s][\x01\x02]\x01\x00",
    "Parquet": rb"PAR1[\x00-\x1f]",
}
_ValueLabels = Mapping[str, Mapping[Any, str]]  # by column, then code


def format_of(data: bytes) -> str | None:
    return next((kind for kind, opening in _OPENINGS.items() if re.match(opening, data)), None)


def dataset_grid(data: bytes, name: str, kind: str, encoding: str | None) -> Grid:
    """The header is row 0, so that rows have the numbers that the file's own program shows."""
    library = "pyarrow" if kind == "Parquet" else "pyreadstat"
    if importlib.util.find_spec(library) is None:
        raise InputError(
            f"{name} is a {kind} file, which needs the formats extra. Run {install_command([library])}."
        )
    try:
        frame, labels = (_parquet(data), {}) if kind == "Parquet" else _with_labels(data, kind, encoding)
    except InputError:
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"{name} is not a readable {kind} file ({error}). Save it again.") from None
    notes = []
    if kind != "Parquet":
        notes.append(
            Note(f"Read as {kind} data, with their value labels and their codes for missing values.")
        )
    columns = [_cells(column, labels.get(str(name), {})) for name, column in frame.items()]
    rows = (Row(number, list(cells)) for number, cells in enumerate(zip(*columns), 1))
    header = Row(0, [str(name) for name in frame.columns])
    return Grid([header, *itertools.islice(rows, HEAD)], rows, notes, is_tidy=True)


def _check_size(rows: int, columns: int, unpacked: int = 0) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS or unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file has {rows:,} rows of {columns:,} columns. The limits are {MAX_ROWS:,} rows, "
            f"{MAX_CELLS:,} cells and {MAX_UNPACKED_BYTES // 10**6:,} MB unpacked. Save only what you need."
        )


def _parquet(data: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    about = parquet.read_metadata(io.BytesIO(data))
    unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    _check_size(about.num_rows, about.num_columns, unpacked)
    frame = pd.read_parquet(io.BytesIO(data))
    return frame.reset_index() if any(frame.index.names) else frame


def _with_labels(data: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, _ValueLabels]:
    import pyreadstat

    read: Any = pyreadstat.read_sav if kind == "SPSS" else pyreadstat.read_dta
    _, about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)
    _check_size(about.number_rows or 0, about.number_columns)
    frame, about = read(io.BytesIO(data), row_limit=MAX_ROWS + 1, encoding=encoding)
    single = [name for name, stored in about.readstat_variable_types.items() if stored == "float"]
    return frame.astype(dict.fromkeys(single, "float32")), about.variable_value_labels


def _cells(column: pd.Series, labels: Mapping[Any, str]) -> list[Cell]:
    if str(column.dtype).lower() == "float32":  # as it prints: 0.1, and not 0.10000000149
        column = pd.Series(column.to_numpy("float32", na_value=float("nan")).astype(str).astype(float))
    cells = column.astype(object).where(column.notna(), "").tolist()
    if labels:
        uses = Counter(labels.values())  # two codes with one label stay two groups
        unique = {
            code: label if uses[label] == 1 else f"{label} ({as_text(code)})"
            for code, label in labels.items()
        }
        shown = {
            code: label if isinstance(code, str) else Labelled(code, label) for code, label in unique.items()
        }
        return [shown.get(cell, cell) for cell in cells]
    return cells if column.dtype.kind in "fiub" else list(map(_as_cell, cells))


def _as_cell(item: object) -> Cell:
    if isinstance(item, str | int | float | Moment):
        return item
    if isinstance(item, bytes):
        return item.decode(errors="replace")
    return float(item) if isinstance(item, decimal.Decimal) else str(item)

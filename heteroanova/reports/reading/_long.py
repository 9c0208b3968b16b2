"""A row for each observation, or for each count of equal ones."""

import dataclasses

import numpy as np
import pandas as pd

from ..._common.checks import Array
from ..._common.remedies import option, remedy
from ...errors import InputError
from ...groups._groups import Groups, groups_by_label, repeated_rows
from ...groups._notes import Caution, Note, Source
from ...groups._runouts import decode_runouts, looks_like_status
from ...groups._unused_columns import dependence_cautions, series_cautions
from ._cells import Cell, Column, as_text, is_blank
from ._numbers import is_missing, is_number, read_numbers, refuse_uncalculated
from ._request import Request, labels_in
from ._table import Table
from ._words import is_count, is_ditto, is_frequency, is_remark

PLUS = Note("A trailing + was read as a run-out.")
_MANY_UNLABELLED = 1 / 3  # of the rows
_MOST_FACTORS, _MOST_FRACTIONS = 20, 12  # unused columns that are read; and different fractions in one
_SAMPLED = 1000  # cells of an unused column that are looked at


def needed_columns(table: Table, request: Request) -> list[int]:
    """Those that the request names, and those that may have been forgotten."""
    named = [table.position(name) for name in request.named_columns()]
    doubtful = [i for i, name in enumerate(table.header) if is_count(name) or looks_like_status(name)]
    # Blocks and series go by names or whole numbers. Other measurements would only fill the memory.
    factors = [
        i for i in range(len(table.header)) if i not in named and not _is_measured(table.first_cells(i))
    ]
    return list(dict.fromkeys(named + doubtful + factors[:_MOST_FACTORS]))


def _is_measured(cells: list[Cell]) -> bool:
    fractions = {
        cell for cell in cells if is_number(cell) and not as_text(cell).strip().lstrip("-").isdigit()
    }
    return len(fractions) > _MOST_FRACTIONS


def read_long(
    table: Table, columns: dict[int, Column], value_at: int, group_at: int, request: Request
) -> Groups:
    groups = groups_by_label(*long_rows(table, columns, value_at, group_at, request))
    flags = None if request.status is None else columns[table.position(request.status)].name
    source = Source(value=columns[value_at].name, group=columns[group_at].name, flags=flags)
    return dataclasses.replace(groups, source=source)


def long_rows(
    table: Table,
    columns: dict[int, Column],
    value_at: int,
    group_at: int,
    request: Request,
) -> tuple[Array, pd.Series, Array | None]:
    """Each observation's value, label and run-out flag."""
    used = [value_at, group_at, *map(table.position, request.named_columns())]
    labels = labels_in(columns[group_at])
    if request.keep or request.omit:
        chosen = request.chosen(labels, table.notes)
        rows = [i for i, label in enumerate(labels) if label in chosen or not label]
        labels, columns = [labels[i] for i in rows], {at: column.take(rows) for at, column in columns.items()}
    _check_labels(columns[group_at], labels, table.notes)

    numeric = [columns[value_at], columns[group_at]] if request.as_lives else [columns[value_at]]
    numbers, [runouts, *_], notes = read_numbers(numeric, request.decimal, table.delimiter)
    values = numbers[0]
    table.notes += notes
    if request.as_lives:
        for column, found in zip(numeric, numbers):
            _require_positive(column, found)
    if runouts.any():
        table.notes.append(PLUS)
    if request.status is not None:
        status = columns[table.position(request.status)]
        flags, notes = _decoded(status, request)
        if (conflict := runouts & (flags == 0)).any():
            cited = columns[value_at].cite(int(conflict.argmax()))
            raise InputError(f"{cited}, but column {status.name!r} says it failed. Correct one of the two.")
        values[np.isnan(flags) & ~runouts] = np.nan
        runouts |= flags == 1
        table.notes += notes
    table.note_unused(used, "no option names them")
    table.notes += _forgotten([column for at, column in columns.items() if at not in used], request)

    series = pd.Series(numbers[1] if request.as_lives else labels, name=columns[group_at].name)
    unused = {
        column.name: pd.Series(
            [None if is_missing(cell) else as_text(cell).strip() for cell in column.cells], dtype=object
        )
        for at, column in columns.items()
        if at not in used
        and not looks_like_status(column.name)
        and not is_remark(column.name)
        and not is_frequency(column.name)
    }
    if request.as_lives:
        table.notes += series_cautions(numbers[1], values, runouts, unused)
    else:
        table.notes += dependence_cautions(values, series, unused)
    if request.counts is None:
        return values, series, runouts
    column = columns[table.position(request.counts)]
    [counts], _, _ = read_numbers([column], request.decimal, table.delimiter)
    values, series, stopped, note = repeated_rows(values, series, runouts, counts, column.name, column.rows)
    table.notes.append(note)
    return values, series, stopped


def _require_positive(column: Column, numbers: Array) -> None:
    if (bad := numbers <= 0).any():
        raise InputError(
            f"{column.cite(int(bad.argmax()))}, but a Woehler curve takes logs. "
            "Give loads as positive amplitudes, and leave out a specimen that broke at once."
        )


def _decoded(status: Column, request: Request) -> tuple[Array, list[Note]]:
    refuse_uncalculated(status)
    codes = np.array([as_text(cell) for cell in status.cells], dtype=object)
    return decode_runouts(
        codes,
        f"Column {status.name!r}",
        name=status.name,
        event=request.status_is_event,
        runout=request.runout,
        rows=status.rows,
    )


def _check_labels(column: Column, labels: list[str], notes: list[Note]) -> None:
    """People write a label once for the rows under it, and merged labels lose their merging in a CSV file."""
    if ditto := next(filter(is_ditto, set(labels)), None):
        raise InputError(f"{column.cite(labels.index(ditto))}, a ditto mark. Fill each label down its rows.")
    blanks = labels.count("")
    if blanks >= len(labels) / 2 and len(set(labels)) - 1 == len(labels) - blanks > 0:
        row = column.rows[labels.index("")]
        raise InputError(
            f"Column {column.name!r} has each label once, and is empty in other rows, such as row {row}. "
            "Fill each label down its rows."
        )
    if blanks > _MANY_UNLABELLED * len(labels):
        doubt = (
            f"{blanks:,} of {len(labels):,} rows have no label in column {column.name!r}, and were dropped."
        )
        notes.append(Caution(f"{doubt} If a label holds for the rows under it, fill it down."))


def _forgotten(unused: list[Column], request: Request) -> list[Caution]:
    cautions = []
    for column in unused:
        cells = [cell for cell in column.cells[:_SAMPLED] if not is_missing(cell)]
        texts = {as_text(cell).strip() for cell in cells}
        whole = all(is_number(cell) for cell in cells) and all(t.removesuffix(".0").isdigit() for t in texts)
        named_so = is_frequency(column.name) or (is_count(column.name) and len(texts) < len(cells))
        if request.counts is None and named_so and whole and texts - {"1"}:
            doubt = f"column {column.name!r} looks like counts, but each row was taken as one observation."
            cautions.append(Caution(doubt + remedy("If it holds frequencies, add {}.", count=column.name)))
        marks = len(texts) + any(map(is_blank, column.cells[:_SAMPLED]))
        if request.status is None and looks_like_status(column.name) and marks in (2, 3):
            doubt = f"column {column.name!r} may mark run-outs, but every value was taken as complete."
            how = f"{option(censored=column.name)}, or {option(event=column.name)} if it marks failures"
            cautions.append(Caution(f"{doubt} If so, add {how}."))
    return cautions

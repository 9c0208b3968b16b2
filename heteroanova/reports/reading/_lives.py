"""A log of fatigue tests: a load and a life for each specimen. Unlike a group's label, a load is a number."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._common.checks import Array, listed
from ..._common.progress import working_on
from ..._common.remedies import option, remedy
from ...errors import InputError
from ...groups._notes import Note
from ...groups._runouts import looks_like_status, status_column
from ._cells import Column
from ._long import long_rows, needed_columns
from ._numbers import is_number, read_numbers
from ._read import open_table, read_table, stated_layout
from ._request import Request
from ._table import Table
from ._words import is_life, is_load


class Lives(NamedTuple):
    """A missing load or life is NaN. The columns are None where loads head a file's columns or rows."""

    load: Array
    cycles: Array
    censored: Array | None
    file: str
    load_column: str | None
    cycles_column: str | None
    notes: list[Note]


@working_on("reading the file")
def read_lives(
    path: str | os.PathLike[str],
    load: str | None = None,
    cycles: str | None = None,
    *,
    censored: str | None = None,
    event: str | None = None,
    runout: object = None,
    count: str | None = None,
    layout: str | None = None,
    columns: Sequence[str] | None = None,
    keep: Sequence[str] | None = None,
    omit: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
) -> Lives:
    """The options are those of `read_groups`, with the loads for groups."""
    if layout == "summary":
        raise InputError("A Woehler curve needs each specimen's life, not summaries. Give the test log.")
    request = Request(
        layout=layout,
        value=cycles,
        group=load,
        status=status_column(censored, event, runout),
        status_is_event=event is not None,
        runout=runout,
        counts=count,
        columns=list(columns or ()),
        summary={},
        keep=list(keep or ()),
        omit=list(omit or ()),
        decimal=decimal,
        as_lives=True,
    )
    table = open_table(path, request, sheet, encoding, delimiter)
    if layout in ("wide", "rows") or columns:
        return _by_level(table, request._replace(layout=stated_layout(request)), Path(path).name)

    load = _plainly_named(table, request, is_load, "loads") if load is None else load
    request = request._replace(group=load)
    cycles = _plainly_named(table, request, is_life, "lives") if cycles is None else cycles
    request = request._replace(value=cycles)
    stated_layout(request)  # refuses options that contradict each other
    needed, at_cycles, at_load = needed_columns(table, request), table.position(cycles), table.position(load)
    found = dict(zip(needed, table.columns(needed)))
    values, loads, runouts = long_rows(table, found, at_cycles, at_load, request)
    names = table.header[at_load], table.header[at_cycles]
    return Lives(loads.to_numpy(), values, runouts, Path(path).name, *names, table.notes)


def _plainly_named(table: Table, request: Request, fits: Callable[[str], bool], what: str) -> str:
    taken = {table.position(name) for name in request.named_columns()}
    names = [name for at, name in enumerate(table.header) if at not in taken and not looks_like_status(name)]
    if len(found := list(filter(fits, names))) != 1:
        raise InputError(
            f"Name the columns of loads and lives with {option(load='COLUMN', cycles='COLUMN')}. "
            f"The columns are {listed(table.header, 20)}."
            + remedy("If each column holds the lives at one load, give {}.", layout="wide")
        )
    table.notes.append(Note(f"Column {found[0]!r} was read as the {what}."))
    return found[0]


def _by_level(table: Table, request: Request, file: str) -> Lives:
    groups = read_table(table, request)
    assert groups.samples is not None and groups.censored is not None
    loads = _loads_in([str(label) for label in groups.labels], request.decimal, table.delimiter)
    for label, load, lives in zip(groups.labels, loads, groups.samples):
        if not min(load, lives.min()) > 0:
            raise InputError(f"A Woehler curve takes logs, so load {label!r} and its lives must be positive.")
    # A missing life keeps its row, so that the fit counts it.
    load = np.concatenate([np.repeat(loads, groups.n), np.repeat(loads, groups.missing)])
    cycles = np.concatenate([*groups.samples, np.full(groups.missing.sum(), np.nan)])
    flags = np.concatenate([*groups.censored, np.zeros(groups.missing.sum(), bool)])
    return Lives(load, cycles, flags, file, None, None, [*table.notes, *groups.notes])


def _loads_in(labels: list[str], decimal: str | None, delimiter: str | None) -> Array:
    """Labels such as "300" or "300 MPa". All must have the same unit."""
    numbers = [re.sub(r"(?<=\d)\s*[^\W\d_][^\d]*$", "", label.strip()) for label in labels]
    units = {label.strip().removeprefix(number).strip() for label, number in zip(labels, numbers)}
    if len(units) > 1 or not all(map(is_number, numbers)):
        raise InputError(f"The groups {listed(labels)} are not loads in one unit. Name each by its load.")
    column = Column("load", list(numbers), list(range(1, len(labels) + 1)))
    return read_numbers([column], decimal, delimiter).values[0]

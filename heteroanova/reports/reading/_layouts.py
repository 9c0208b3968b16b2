"""Step 3: a table of values as observations, whether it is long, wide or has a row for each group.

Each has its `row`, a `label`, a `value`, and a `flag` that is 1 for a run-out.
A missing label is empty, and a missing value or flag is NaN.
"""

import re

import numpy as np
import pandas as pd

from ..._common.checks import listed
from ..._common.remedies import option
from ...errors import InputError
from ...groups._notes import Source
from ...groups._runouts import decode_runouts
from ._checks import STATISTIC
from ._columns import labels_in, numbers_in, wanted_groups, with_second_factor
from ._grid import HEAD
from ._numbers import is_missing, number_in
from ._request import Readings, Unclear
from ._table import Table, holds_numbers

_ROW_NAME = re.compile(r"(?i)|#|(.*[\W_])?(id|no|nr)\.?|n|index|rep|run|obs|specimen|subject|sample|patient")


def observations(table: Table) -> pd.DataFrame:
    request = table.request
    if request.stated_layout == "rows":
        table.turn()
        table.cells = table.cells[~table.cells[0].str.fullmatch(STATISTIC)]  # a last column may hold means
        found = _wide(table, [*table.cells][1:])
    elif request.columns:
        found = _wide(table, [*map(table.position, request.columns)])
    elif request.value is not None and request.group is not None:
        found = _long(table, table.position(request.value), table.position(request.group))
    else:
        found = _detected(table)
    if request.stop is not None:
        found.loc[found.value.isna() & (found.flag == 1), "value"] = request.stop
        found.loc[found.value >= request.stop, "flag"] = 1
        table.note(f"The test stopped at {request.stop:,.12g}, so values from there up are run-outs.")
    for row in found.row[found.value.isna() & (found.flag == 1)]:
        how = f"Fill in when each run-out was stopped, or give one time with {option(stopped_at='TIME')}."
        raise InputError(f"The run-out in row {row} has no value, and must not be dropped. {how}")
    return found


def _long(table: Table, value: int, group: int) -> pd.DataFrame:
    if value == group:
        raise InputError(f"Column {table.names[value]!r} cannot hold both the values and the labels.")
    request, labels, status = table.request, labels_in(table, group), None
    wanted = wanted_groups(table, labels) & ((labels != "") | (table.cells[value] != ""))
    table.cells = table.cells[wanted]
    found = numbers_in(table, table.cells[[value]]).set_axis(table.cells.index)
    found["label"] = with_second_factor(table, labels[wanted])
    if request.status is not None:
        column = labels_in(table, table.position(request.status), verbatim=True)
        status, is_event = str(column.name), request.event is not None
        flags, notes = decode_runouts(column, f"Column {status!r}", event=is_event, runout=request.runout)
        for row in found.row[(found.flag == 1) & (flags == 0)]:
            raise InputError(f"{table.cite(row, value)}, but column {status!r} says that it failed.")
        found["flag"] = np.where(found.flag, 1, flags)
        table.grid.notes += notes
    used = {value, group, *map(table.position, request.named_columns())}
    table.unused = tuple(at for at in table.cells if at not in used)
    table.source = Source(None, table.names[value], table.names[group], status)
    if table.unused:
        table.note(f"Columns that were not used: {listed(map(table.names.get, table.unused))}.")
    return found


def _wide(table: Table, columns: list[int]) -> pd.DataFrame:
    labels = pd.Series(table.names, dtype=object)[columns]
    if labels.eq("").any() or not labels.is_unique:
        readings = {"To read the others": {"columns": [x for x in labels if x]}}
        raise Unclear(f"Each group needs a name of its own, but they are {listed(labels)}.", readings)
    labels = labels[wanted_groups(table, labels)]
    table.note(f"The groups were read from {'rows' if table.is_turned else 'columns'} {listed(labels)}.")
    found = numbers_in(table, cells := table.cells[labels.index])
    found["label"] = labels.repeat(len(cells)).set_axis(found.index)
    # The empty cells under a shorter column are no missing values.
    return found[cells.ne("")[::-1].cummax()[::-1].to_numpy().ravel("F")]


def _detected(table: Table) -> pd.DataFrame:
    """Plain are one column of labels beside one of numbers, and columns of measurements alone."""
    request, names, layout = table.request, table.names, table.request.stated_layout
    head = table.cells[:HEAD].drop(columns=[*map(table.position, request.named_columns())])
    head = head.loc[:, : max((at for at in names if names[at]), default=0)]  # side notes have no header
    filled, numeric = (~head.map(is_missing).astype(bool)).sum(), holds_numbers(head).sum()
    texts = [at for at in head if filled[at] > 2 * numeric[at]]
    # A column with any number in it is read, so that its words are refused and not lost.
    columns = [at for at in head if numeric[at] and not _counts_rows(head[at].tolist(), names[at])]
    numbers = [at for at in columns if at not in texts]
    codes = [at for at in numbers if head[at].nunique() <= filled[at] * 2 / 3]
    value = numbers if request.value is None else [table.position(request.value)]
    group = texts + codes if request.group is None else [table.position(request.group)]
    pairs = [(v, g) for g in group for v in value if v != g]
    if len(pairs) == 1 and layout != "wide" and (pairs[0][1] not in codes or layout == "long"):
        return _long(table, *pairs[0])
    likely = [(v, g) for v, g in pairs if v not in codes] or pairs  # a code is seldom the measurement
    offers = [(names[v], names[g]) for v, g in likely if not table.cells[g][:HEAD].is_unique][:3]
    readings: Readings = {f"If {g!r} labels {v!r}": {"value": v, "group": g} for v, g in offers}
    if layout != "long" and (request.group, request.by) == (None, None) and numbers:
        # Doses, and the numbers of subjects, rise or fall down the first column.
        steps = np.sign(head[numbers[0]].map(number_in).dropna().diff()[1:])
        is_coded = steps.nunique() == 1 or _ROW_NAME.fullmatch(names[numbers[0]])
        if layout == "wide" or not (texts or codes or is_coded):
            return _wide(table, columns)
        if not texts or not offers:
            readings["If each column of numbers is a group"] = {"layout": "wide"}
        if is_coded and not texts:
            readings["If each but the first is"] = {"columns": [names[at] for at in numbers[1:]]}
        if head.iloc[:, 0].is_unique:
            readings["If each row is a group"] = {"layout": "rows"}
    how = "" if readings else f" Name two of them with {option(value='COLUMN', group='COLUMN')}."
    cause = f"The layout is not plain. The columns are {listed(names.values(), 20)}.{how}"
    raise Unclear(cause, readings | table.grid.other_sheets)


def _counts_rows(cells: list[str], name: str) -> bool:
    """From six rows on, 1, 2, 3 and so on are no measurements under any name."""
    counts = any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))
    return counts and (len(cells) >= 6 or bool(_ROW_NAME.fullmatch(name)))

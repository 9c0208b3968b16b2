"""A size, a mean and a spread for each group: in columns or in rows, apart or as "mean ± SD"."""

import dataclasses
import re
from collections.abc import Mapping

import numpy as np

from ..._common.checks import listed
from ..._common.remedies import in_full, remedy
from ...errors import InputError
from ...groups._groups import Groups
from ...groups._notes import Note, Source
from ._cells import Cell, Column, as_text
from ._fields import FIELDS, SPREADS, field_of, fields_in, holds_pairs, name_summaries, recognised
from ._header import plain
from ._labels import labels_in
from ._numbers import is_missing, is_number, read_numbers
from ._request import Request
from ._table import Table
from ._words import is_identifier, is_statistic, split_pair

_MOST_STATISTICS = 100  # rows of a transposed summary
_SIZE_IN_LABEL = re.compile(r"(.*?)[\s,]*[(\[]\s*n\s*=\s*(\d+)\s*[)\]]\s*", re.IGNORECASE)


def is_summary(columns: list[Column]) -> bool:
    """Whether the headers, or else the first cell of each row, name a mean and something more."""
    if name_summaries(columns):
        return True
    return any(map(holds_pairs, columns)) or _is_transposed(columns, {})


def read_summary(table: Table, columns: list[Column], request: Request) -> Groups:
    if _is_transposed(columns, request.summary):
        table.notes.append(Note("Each column was read as the summary of a group."))
        columns = _transposed(columns)
    elif not request.summary and (side_by_side := _groups_side_by_side(columns)):
        table.notes.append(Note("Each group's summary was read from the columns that bear its name."))
        columns = side_by_side
    sources = _named(columns, request.summary) if request.summary else recognised(columns)
    fields = _with_pairs_split(sources)
    by = [] if request.by is None else [_named(columns, {"by": request.by})["by"]]
    label_column = _label_column(columns, [*sources.values(), *by], request.group)
    labels = (
        labels_in(label_column, table.notes)
        if label_column
        else [str(i + 1) for i in range(len(columns[0].cells))]
    )
    if "n" not in fields and all(sized := [_SIZE_IN_LABEL.fullmatch(label) for label in labels]):
        labels, sizes = ([match[i] for match in sized if match] for i in (1, 2))
        fields["n"] = Column("the labels", list(sizes), columns[0].rows)

    spread = next((field for field in SPREADS if field in fields), None)
    if spread is None or not {"n", "mean"} <= set(fields):
        raise _incomplete(columns)
    fields = {field: fields[field] for field in ("n", "mean", spread)}
    chosen = table.chosen(labels)
    rows = [i for i, label in enumerate(labels) if label in chosen]
    values, runouts, notes = read_numbers(
        [c.take(rows) for c in fields.values()], request.decimal, table.delimiter, hint=""
    )
    if np.any(runouts) or request.stopped_at is not None:
        raise InputError("A summary cannot have run-outs. Censored data need a row for each specimen.")
    names = list(zip(labels, labels_in(by[0], table.notes))) if by else labels
    if len({names[i] for i in rows}) < len(rows) and label_column and not by:
        words = [
            c.name for c in columns if c is not label_column and not any(c is x for x in sources.values())
        ]
        if words and (how := remedy("If it is a second factor, add {}.", by=words[0])):
            raise InputError(
                f"Column {label_column.name!r} repeats its labels, beside column {words[0]!r}.{how}"
            )
    groups = Groups.from_summary(labels=[names[i] for i in rows], **dict(zip(fields, values)))

    meanings = ", ".join(f"{column.name!r} as {field}" for field, column in fields.items())
    table.notes += [*notes, Note(f"Read summaries: {meanings}.")]
    used = [column.name for column in (*fields.values(), label_column, *by) if column]
    if unused := [c.name for c in columns if c.name not in used and not all(map(is_missing, c.cells))]:
        table.notes.append(Note(f"Left out, since a summary does not need them: {listed(unused)}."))
    table.warn_of_hidden_columns(range(len(table.header)))
    source = Source(group=label_column.name if by and label_column else None)
    return dataclasses.replace(groups, unlabelled=labels.count(""), source=source)


def _is_transposed(columns: list[Column], named: Mapping[str, str]) -> bool:
    """Whether each column is a group's summary. Raw values with a row of means under them are not."""
    if len(columns) < 3 or len(columns[0].cells) > _MOST_STATISTICS:
        return False
    names = [as_text(cell).strip() for cell in columns[0].cells]
    if named:
        return {plain(name) for name in named.values()} <= set(map(plain, names))
    if any(map(holds_pairs, _transposed(columns)[1:])):  # a whole row of "11.2 ± 2.1"
        return True
    all_statistics = all(is_statistic(name) or fields_in(name)[0] for name in names)
    return all_statistics and any("mean" in fields_in(name)[0] for name in names)


def _transposed(columns: list[Column]) -> list[Column]:
    names, *groups = columns
    groups = [column for column in groups if not all(map(is_missing, column.cells))]
    turned = [Column("", [column.name for column in groups], [names.rows[0] - 1] * len(groups))]
    for index, row in enumerate(names.rows):
        cells = [column.cells[index] for column in groups]
        turned.append(Column(as_text(names.cells[index]).strip(), cells, [row] * len(groups)))
    return turned


def _groups_side_by_side(columns: list[Column]) -> list[Column] | None:
    """One row under headers such as A_mean, A_sd, A_n, B_mean, as a row for each group."""
    by_group: dict[str, dict[str, Cell]] = {}
    for column in columns:
        fields, rest = fields_in(column.name)
        if fields and rest:
            by_group.setdefault(rest, {})[fields[0]] = column.cells[0]
    complete = [found for found in by_group.values() if {"n", "mean"} < set(found)]
    if len(complete) < 2 or len(complete) < len(by_group) or len(columns[0].cells) > 1:
        return None
    rows = columns[0].rows * len(by_group)
    shared = [field for field in FIELDS if all(field in found for found in complete)]
    return [
        Column("", list(by_group), rows),
        *(Column(f, [found[f] for found in complete], rows) for f in shared),
    ]


def _named(columns: list[Column], named: Mapping[str, str]) -> dict[str, Column]:
    sources = {}
    for field, name in named.items():
        matches = [column for column in columns if plain(column.name) == plain(name)]
        if len(matches) != 1:
            problem = "No column is" if not matches else "More than one column is"
            raise InputError(
                f"{problem} named {name!r}. The columns are {listed((c.name for c in columns), 20)}."
            )
        sources[field] = matches[0]
    return sources


def _with_pairs_split(sources: dict[str, Column]) -> dict[str, Column]:
    fields = dict(sources)
    for field, column in sources.items():
        if field != "n" and holds_pairs(column):
            part = 0 if field == "mean" else 1
            pairs = [split_pair(as_text(cell)) or (cell, "") for cell in column.cells]
            fields[field] = column._replace(cells=[pair[part] for pair in pairs])
    return fields


def _label_column(columns: list[Column], used: list[Column], name: str | None) -> Column | None:
    """The one that is named; or else one that tells the rows apart, preferring text to row numbers."""
    if name is not None:
        return _named(columns, {"group": name})["group"]
    free = [c for c in columns if not any(c is other for other in used) and not all(map(is_missing, c.cells))]
    free = [c for c in free if not any(map(is_number, c.cells)) or not (is_statistic(c.name) or field_of(c))]

    def unsuitable(column: Column) -> tuple[bool, bool]:
        numbers_the_rows = is_identifier(column.name) and all(map(is_number, column.cells))
        return len(set(column.cells)) < len(column.cells), numbers_the_rows

    return min((column for column in free if not holds_pairs(column)), key=unsuitable, default=None)


def _incomplete(columns: list[Column]) -> InputError:
    names = listed(column.name for column in columns)
    example = in_full(summary={"n": "COLUMN", "mean": "COLUMN", "sd": "COLUMN"})
    return InputError(
        f"A summary file needs n, mean and one of sd, variance or se, but has {names}. Name them, as in "
        f"{example}. If each row is one observation: {in_full(value='COLUMN', group='COLUMN')}. "
        f"If each column is a group: {in_full(layout='wide')}. If each row is: {in_full(layout='rows')}."
    )

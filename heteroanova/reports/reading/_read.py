"""From a file to groups: cells, then the table, then its layout."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ..._common.checks import MAX_FILE_BYTES, listed, one_of
from ..._common.choices import LAYOUTS
from ..._common.progress import working_on
from ..._common.remedies import entry_point, option, remedy
from ...errors import InputError
from ...groups._groups import Groups
from ...groups._notes import Caution, Note, warn
from ...groups._runouts import status_column, tied_maximum
from ._cells import Grid
from ._encoding import decode
from ._fields import FIELDS
from ._layout import Long, Rows, Wide, choose_layout, telling_columns
from ._long import needed_columns, read_long
from ._request import Request
from ._summary import is_summary, read_summary
from ._table import Table, find_table
from ._text import text_grids
from ._wide import read_chosen_columns, read_rows, read_wide
from ._words import is_total

_ROUNDED = 0.01  # of a group's sd, by which a printed mean may be off
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@entry_point()
@working_on("reading the file")
def read_groups(
    path: str | os.PathLike[str],
    value: str | None = None,
    group: str | None = None,
    censored: str | None = None,
    *,
    event: str | None = None,
    runout: object = None,
    count: str | None = None,
    layout: str | None = None,
    columns: Sequence[str] | None = None,
    summary: Mapping[str, str] | None = None,
    keep: Sequence[object] | None = None,
    omit: Sequence[object] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
) -> Groups:
    """Read groups from a text file or an xlsx workbook.

    The result's `notes` say how the file was read, and why anything in it was left out. A doubt is
    also raised as a `DataWarning`. If two layouts fit, the error gives the arguments for each.

    Parameters
    ----------
    path : path
        The file.
    value, group : str, optional
        The columns of a long file, which has a row for each observation. Case and spaces do not
        matter. Labels are read as text. In a summary file, `group` may name the labels.
    censored, event : str, optional
        A column that marks run-outs, or one that marks failures. A trailing + on a value also
        marks a run-out.
    runout : optional
        The code of a run-out, where the coding is ambiguous.
    count : str, optional
        A column of a long file that says how many observations each row stands for.
    layout : {"long", "wide", "rows", "summary"}, optional
        Wide has a column for each group, and rows a row for each. By default it is detected.
    columns : sequence of str, optional
        The columns of a wide file to use.
    summary : mapping, optional
        The columns of a summary file, under the keys "n", "mean" and one of "sd", "var" or "se".
        A column of "mean ± SD" serves two keys.
    keep, omit : sequence of labels, optional
        The groups to read, or those to leave out.
    sheet, encoding, decimal, delimiter : str, optional
        Each is detected if not given.

    Returns
    -------
    Groups

    Examples
    --------
    >>> from heteroanova.replication import DATA
    >>> g = read_groups(DATA / "raw/laminate_panel.csv", "kilocycles", "stress_mpa", "runout")
    >>> len(g.labels), int(g.n.sum()), int(g.runouts.sum())
    (5, 125, 10)
    """
    request = Request(
        layout=layout,
        value=_name(value),
        group=_name(group),
        status=_name(status_column(censored, event, runout)),
        status_is_event=event is not None,
        runout=runout,
        counts=_name(count),
        columns=_names(columns),
        summary={
            one_of(field, FIELDS, "summary field"): str(name) for field, name in (summary or {}).items()
        },
        keep=_names(keep),
        omit=_names(omit),
        decimal=decimal,
    )
    request = request._replace(layout=stated_layout(request))
    table = open_table(path, request, sheet, encoding, delimiter)
    groups = read_table(table, request)
    notes = [*table.notes, *_doubts(groups)]
    warn(notes)
    source = groups.source._replace(file=Path(path).name)
    return dataclasses.replace(groups, notes=(*notes, *groups.notes), source=source)


def open_table(
    path: str | os.PathLike[str],
    request: Request,
    sheet: str | None,
    encoding: str | None,
    delimiter: str | None,
) -> Table:
    names = request.named_columns()
    table = find_table(grids(Path(path).expanduser(), sheet, encoding, delimiter), names)
    if len({table.position(name) for name in names}) < len(names):
        raise InputError(f"One column is named twice among {listed(names)}. Each needs its own.")
    return table


def summary_columns(words: Iterable[str]) -> dict[str, str]:
    """The `summary` argument, from words such as "mean=score"."""
    columns = {}
    for word in words:
        field, equals, name = word.partition("=")
        if not equals:
            raise InputError(
                f"{word!r} does not name a summary's column. Write FIELD=COLUMN, as in mean={word}."
            )
        columns[field] = name
    return columns


def _name(name: object) -> str | None:
    return None if name is None else str(name)


def _names(names: Sequence[object] | None) -> list[str]:
    if names is None:
        return []
    return [str(names)] if isinstance(names, str | int | float) else [str(name) for name in names]


def stated_layout(request: Request) -> str | None:
    """The layout that the options imply, if they do. Options of two layouts are refused."""
    if request.keep and request.omit:
        raise InputError("Name the groups to keep or those to omit, not both.")
    implied = {
        "long": any(name is not None for name in (request.value, request.status, request.counts)),
        "wide": bool(request.columns),
        "summary": bool(request.summary),
    }
    layouts = {layout for layout, is_implied in implied.items() if is_implied}
    if request.layout is not None:
        layouts.add(one_of(request.layout, LAYOUTS, "layout"))
    if request.group is not None and layouts & {"wide", "rows"}:
        layouts.add("long")
    if len(layouts) > 1:
        raise InputError(
            f"These options describe two layouts, {' and '.join(sorted(layouts))}. Give those of one."
        )
    if layouts == {"long"} and (request.value is None or request.group is None):
        raise InputError(
            f"A long file needs both its columns named: {option(value='COLUMN', group='COLUMN')}."
        )
    return layouts.pop() if layouts else None


def read_table(table: Table, request: Request) -> Groups:
    if request.value is not None and request.group is not None:
        needed = needed_columns(table, request)
        columns = dict(zip(needed, table.columns(needed)))
        return read_long(
            table, columns, table.position(request.value), table.position(request.group), request
        )
    if request.columns:
        return read_chosen_columns(table, request)

    columns = telling_columns(table, table.columns())
    seems_summary = request.layout is None and is_summary(list(columns.values()))
    if request.layout == "summary" or request.group is not None or seems_summary:
        return read_summary(table, list(columns.values()), request)
    match choose_layout(table, columns, request.layout):
        case Long(value, group):
            how = f"Column {columns[group].name!r} was read as the labels of {columns[value].name!r}."
            table.notes.append(Note(how))
            return read_long(table, columns, value, group, request)
        case Wide(groups, row_names):
            return read_wide(table, columns, groups, row_names, request)
        case Rows(labels, values):
            return read_rows(table, columns, labels, values, request)


def _doubts(groups: Groups) -> list[Caution]:
    doubts = []
    for index, label in enumerate(map(str, groups.labels)):
        is_last = index == len(groups.labels) - 1
        is_a_grade = label.casefold() in ("average", "all") and not is_last  # as in poor, average, good
        if (is_total(label) and not is_a_grade) or _pools_the_others(groups, index):
            how = remedy("If it sums up the others, add {}.", omit=[label])
            doubts.append(Caution(f"{label!r} was read as a group.{how}"))
        elif label.startswith("#") and not label[1:].strip().isdigit():
            how = remedy("If its rows are commented out, add {}.", omit=[label])
            doubts.append(Caution(f"{label!r} was read as a group.{how}"))
    if groups.samples is not None and groups.censored is not None:
        doubts += tied_maximum(groups.samples, groups.censored)
    return doubts


def _pools_the_others(groups: Groups, index: int) -> bool:
    """Whether this group has the size and the mean of all others together, as a summary's last row may."""
    if groups.samples is not None or len(groups.labels) < 3 or 2 * groups.n[index] != groups.n.sum():
        return False
    overall = (groups.n * groups.mean).sum() / groups.n.sum()
    return bool(abs(groups.mean[index] - overall) < _ROUNDED * groups.sd[index])


def grids(path: Path, sheet: str | None, encoding: str | None, delimiter: str | None) -> Iterator[Grid]:
    """The ways to split the file into cells, likeliest first."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_FILE_BYTES // 10**6} MB.")
    if data.startswith(_ZIP):
        from ._workbook import sheet_grids  # openpyxl is slow to import

        return sheet_grids(data, path.name, sheet)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path.name} is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path.name} is no workbook, so it has no sheet {sheet!r}.")
    text, notes = decode(data, path.name, encoding)
    return text_grids(text, notes, delimiter)

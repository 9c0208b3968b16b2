"""From a file to groups, in four steps."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ..._common.checks import listed
from ...errors import InputError
from ...groups._groups import Groups, counted_rows, groups_by_label
from ...groups._notes import Chosen
from ._checks import check_counts, check_flags, check_losses, check_ties, check_totals
from ._columns import choose_rows, labels_in, numbers_in
from ._dependence import check_independence
from ._layouts import observations
from ._numbers import is_missing
from ._request import Request, Unclear, read_or_ask
from ._summary import is_summary, read_summary
from ._table import Table, find_table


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
    where: Mapping[str, object] | None = None,
    cell_range: str | None = None,
    header: bool = True,
    stopped_at: float | str | None = None,
    unit: str | None = None,
    as_is: bool = False,
) -> Groups:
    """Read groups from text, an xlsx workbook, or a file of SPSS, Stata or Parquet.

    The result's `notes` say how the file was read, and what was left out. If the file can be read in two
    ways, or its rows are not independent, the error names the cause and the option for each reading.

    Parameters
    ----------
    path : path
        The file.
    value, group : str, optional
        The columns of a long file, which has a row for each observation. Case and spaces do not
        matter. Labels are read as text. In a summary file, `group` may name the labels.
    censored, event : str, optional
        A column that marks run-outs, or one that marks failures. A value written as 900+ or >900 is
        a run-out too.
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
        By default the first visible sheet is read, and the others are detected.
    where : mapping, optional
        Read only the rows that have this value in this column, as in {"R": "0.1"}. A list allows
        several values.
    cell_range : str, optional
        The table's cells with its header, such as "A1:C7".
    header : bool
        False if the columns have no names. They are then named "1", "2" and so on.
    stopped_at : float, optional
        Where the test was stopped. Values from there up are run-outs, as is a flagged one with no value.
    unit : str, optional
        A column of cages, subjects or plots. The mean of each is then one observation.
    as_is : bool
        Take the table as it stands, without checking that it is what it seems.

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
    options = dict(locals())
    return read_requested(options.pop("path"), Request(**options))


def read_requested(path: str | os.PathLike[str], request: Request) -> Groups:
    """With `request.by`, each label is a pair: the group, and the level of that second factor."""
    return read_or_ask(lambda request: _read(Path(path), request), request)


def _read(path: Path, request: Request) -> Groups:
    table = chosen_table(path, request)
    groups = read_summary(table) if is_summary(table) else _read_values(table)
    source = groups.source._replace(file=path.name)
    return dataclasses.replace(groups, notes=tuple(dict.fromkeys(table.grid.notes)), source=source)


def chosen_table(path: Path, request: Request) -> Table:
    table = find_table(path, request)
    if table.grid.doubt and not request.as_is:
        raise table.grid.doubt
    if request.as_is:
        table.note("The table was taken as it stands, without checks of its rows and columns.", Chosen)
    choose_rows(table)
    return table


def _read_values(table: Table) -> Groups:
    request, found = table.request, checked_observations(table)
    valueless = set(found.label.unique()) - {*found.label[found.value.notna()].unique()}
    if empty := sorted(label for label in valueless if not is_missing(str(label))):
        readings = {"To leave it out": {"omit": [*request.omit, *empty]}}
        raise Unclear(f"Group {listed(empty)} has no values.", readings)
    found.loc[found.label.isin(valueless), "label"] = ""  # as where R wrote NA for both
    if request.unit is not None:
        found = _unit_means(table, complete(found))
    if not request.as_is and request.count is None:
        check_independence(table, complete(found))
    groups = groups_by_label(found.value.to_numpy(), found.label, found.flag.to_numpy())
    return dataclasses.replace(groups, source=table.source)


def complete(found: pd.DataFrame) -> pd.DataFrame:
    """The observations that lack nothing, each with the number of its `group`."""
    known = found[(found.value + found.flag).notna() & (found.label.to_numpy() != "")]
    if known.empty:
        raise InputError("No row has both a label and a value.")
    return known.assign(group=pd.factorize(known.label)[0])


def checked_observations(table: Table) -> pd.DataFrame:
    """Each is there as often as a column of counts says."""
    found = observations(table)
    if not table.request.as_is:
        check_losses(found[found.value.notna()])
        known = complete(found)
        for check in (check_counts, check_flags, check_totals, check_ties):
            check(table, known)
    if table.request.count is None:
        return found
    counts = numbers_in(table, table.cells[[table.position(table.request.count)]]).set_index("row").value
    chosen, note = counted_rows(counts.rename(table.request.count))
    table.note(note)
    return found.iloc[chosen].reset_index(drop=True)


def _unit_means(table: Table, known: pd.DataFrame) -> pd.DataFrame:
    """A unit belongs to its group, so cages may be numbered anew in each."""
    name, at = table.request.unit, table.position(table.request.unit)
    units = labels_in(table, at)[known.row].to_numpy()
    for row in known.row[(units == "") | (known.flag == 1)]:
        raise InputError(f"No mean can be taken, as row {row} is a run-out or has no {name!r}.")
    by_unit = known.groupby([known.group, units])
    means = by_unit.head(1).assign(value=by_unit.value.transform("mean"))
    table.unused += (at,)  # a unit may be in each group
    sizes = ", ".join(f"{n:,} in {label!r}" for label, n in means.label.value_counts(sort=False).items())
    table.note(f"The mean of each {name!r} was analysed, from {len(known):,} rows. Units: {sizes}.", Chosen)
    return means

"""Step 3 for summaries: each group's size, mean and spread, in a row or in a column."""

import dataclasses
import re

from ..._common.checks import listed
from ..._common.remedies import option
from ...errors import InputError
from ...groups._groups import Groups
from ...groups._notes import Source
from ._checks import TOTAL
from ._columns import labels_in, numbers_in, wanted_groups, with_second_factor
from ._grid import HEAD
from ._numbers import PAIR
from ._request import AS_IS, Unclear
from ._table import Table, holds_numbers

_FIELDS = {
    "n": r"n|count|nobs|(sample |group )?size|number( of values)?",
    "mean": r"mean( s[de]m?)?|average|avg|^m$",
    "sd": r"(std?|standard) ?dev(iation)?|(mean )?sd|s d|std|^s$",
    "var": r"var|variance|^s2$",
    "se": r"(mean )?sem?|s e( m)?|(std?|standard) ?err(or)?( (of )?(the )?mean)?",
}


def _words(name: str) -> str:
    """A unit in brackets is not among them, nor what stands around "mean ± SD"."""
    name = re.sub(r"(?is).*(mean ?(±|\+/-) ?s[de]m?)\b.*", r"\1", name)
    return " ".join(re.findall(r"[^\W_]+|%", re.sub(r"(?<=.)[(\[](?!s[de])[^%]*?[)\]]", "", name.casefold())))


def _name_a_summary(names: list[str]) -> bool:
    """Groups may be named N or M, so it takes three fields, or a mean in words and one more."""
    fields = [x for x in _FIELDS.values() if any(re.search(rf"\b({x})\b", _words(name)) for name in names)]
    return len(fields) > (1 if any(re.search("(?i)mean|average", name) for name in names) else 2)


def is_summary(table: Table) -> bool:
    """One with a column for each group is turned. Statistics under rows of values are no such table."""
    first, stated = table.cells.iloc[:HEAD, 0].tolist(), table.request.summary.values()
    if table.request.stated_layout not in (None, "summary"):
        return False
    starts_with_a_field = any(re.fullmatch(x, _words(first[0])) for x in _FIELDS.values())
    if set(stated) <= set(first) if stated else starts_with_a_field and _name_a_summary(first):
        table.turn()
    has_pairs = any(map(PAIR.fullmatch, table.cells.iloc[0]))
    return bool(table.request.stated_layout) or has_pairs or _name_a_summary([*table.names.values()])


def read_summary(table: Table) -> Groups:
    request, names = table.request, [*table.names.values()]
    if request.stop is not None:
        raise InputError("These are summaries, but run-outs need each specimen's value.")
    # A header that says more, as "SD log life" does, may mean something else.
    plain = [(field, name) for field, x in _FIELDS.items() for name in names if re.fullmatch(x, _words(name))]
    sources = request.summary or dict(plain[:3])
    if set(sources) not in [{"n", "mean", spread} for spread in ("sd", "var", "se")]:
        how = option(summary=dict.fromkeys(["n", "mean", "sd"], "COLUMN"))
        raise InputError(f"Name three columns among {listed(names)}: {how}. For standard errors, write se=.")
    taken = {table.position(name) for name in [*sources.values(), *request.named_columns()]}
    free = [at for at in table.cells if at not in taken and (at < min(taken) or all(table.cells[at]))]
    texts = [at for at in free if not holds_numbers(table.cells[[at]]).all(axis=None)]
    named = [] if request.group is None else [table.position(request.group)]
    at = next(iter(named + texts + [at for at in free if at < min(taken)]), None)
    numbers = table.cells.index.to_series().rank().astype(int).map(str)
    labels = numbers if at is None else labels_in(table, at)
    if (totals := labels.str.fullmatch(TOTAL)).any():
        table.note(f"Left out as a total: {listed(labels[totals])}.")
    wanted, labels = wanted_groups(table, labels) & ~totals, with_second_factor(table, labels)
    table.cells, fields = table.cells[wanted & (labels != "")], {}
    for field, name in sources.items():
        cells = table.cells[[table.position(name)]]
        if [*sources.values()].count(name) > 1:  # as in 11.2 ± 2.1
            cells = cells.replace(f"^{PAIR.pattern}$", r"\1" if field == "mean" else r"\2\3", regex=True)
        fields[field] = numbers_in(table, cells).value
    table.note(f"The table was read as summaries: {', '.join(f'{sources[x]!r} as {x}' for x in sources)}.")
    groups = Groups.from_summary(labels=labels[table.cells.index].tolist(), **fields)
    if not request.as_is:
        _check_margins(table, groups)
    source = Source(group=None if at is None else table.names[at] or None)
    return dataclasses.replace(groups, source=source, unlabelled=int(labels.eq("").sum()))


def _check_margins(table: Table, groups: Groups) -> None:
    """A total, or a second block of margins, counts every observation again."""
    n, rows, largest = groups.n, table.cells.index, str(groups.labels[groups.n.argmax()])
    parts = [n.max(), *(n[rows >= row].sum() for row in rows if row - 1 not in rows)]
    if n.size > 2 and n.sum() / 2 in parts:
        omit = {"omit": [*table.request.omit, largest]}
        readings = {"If that is a total": omit} if n.max() == n.sum() / 2 else table.grid.other_sheets
        raise Unclear("One group or block is as large as all the rest, as a margin is.", readings | AS_IS)

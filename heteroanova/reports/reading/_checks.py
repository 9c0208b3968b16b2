"""Step 4: is the table what it seems? Each check passes or refuses, and `as_is` skips them all."""

import re

import numpy as np
import pandas as pd

from ..._common.checks import listed
from ...groups._runouts import FAILURE, RUNOUT, code_of
from ._grid import HEAD
from ._numbers import BELOW_A_LIMIT, UNDETECTED, unit_of
from ._request import AS_IS, Readings, Unclear
from ._table import Table

TOTAL = re.compile(r"(?i)((.* |sub-?)?(totals?|means?)|sum|overall|avg)\W*")
STATISTIC = re.compile(
    rf"{TOTAL.pattern}|average|median|min|max|n|count|var(iance)?|s\.?d\.?|std?\W*dev\w*|sem?|cv"
)
_COUNT = re.compile(r"(?i)counts?|freq(uency)?|n|nobs|qty|quantity|(number|no\.?)[ _](of|in)[ _](?!cyc).*")
_FAILED = r"(?<!no.)(?<!not.)(?<!un)(fail|fractur|broke|ruptur|(?<![a-z])event|dea(d|th)|died)"
_FAILED += r"|^(delta|fustat|((os|[dpr]fs|dss|vital|test)[\W_]?)?status)$"
_RAN_OUT = r"run.?out|(?<!un)censored|suspen|survived|alive|^cnsr$"
_FLAG = re.compile(rf"(?i){_FAILED}|{_RAN_OUT}|censor|cens?$|surviv")
_LIMIT = re.compile(r"(?i)no[nt].?detect|^detect(ed)?$|(?<![a-z])(nd|bdl|lo[dq]|blq)(?![a-z])|^qualifier")
_CHANCE = 0.01  # that the last values equal the means or totals of the others by accident
_OVERSHOOT = 0.001  # a counter runs a little past its limit
_CONTINUOUS = 0.8  # the share of distinct values, from which ties are no rounding


def check_losses(found: pd.DataFrame) -> None:
    """For values that would be dropped with their label or flag, and for codes that stand for none."""
    blank = found.label == ""
    if blank.sum() > 1 and (blank.mean() > 1 / 3 or found.label[~blank].is_unique):
        raise Unclear(f"There is no label in rows {listed(found.row[blank])}. Fill each label down.", AS_IS)
    is_nines = found.value.abs().isin([99, 999, 9999, 99999]) & (found.flag == 0)
    others = found.value[~is_nines]
    for row in found.row[
        is_nines & ((found.value - others.median()).abs() > 5 * (others.max() - others.min()))
    ]:
        raise Unclear(f"The nines in row {row} may be a code for a missing value. Empty such cells.", AS_IS)
    for row in found.row[found.flag.isna()]:
        raise Unclear(f"There is no flag in row {row}.", {"If a blank is a run-out": {"runout": ""}} | AS_IS)


def check_totals(table: Table, known: pd.DataFrame) -> None:
    """By their names, by standing alone in a group, and by their values."""
    sizes = known.label.value_counts(sort=False)
    alone = known.label[known.label.isin(sizes.index[sizes == 1]) & (known.flag == 0)]
    has_total = any(TOTAL.fullmatch(str(x)) for x in sizes.index)  # without one, N and Max may be groups
    odd = {x for x in sizes.index if has_total and STATISTIC.fullmatch(str(x))}
    odd |= {x for x in alone if unit_of(str(x)) is None}
    if table.source.value is None and len(sizes) > 2 and _summing_up(known, "row", 1):
        odd.add(sizes.index[-1])
    if odd and table.request.by is None and not table.request.for_lives:
        readings: Readings = {"To leave that out": {"omit": [*table.request.omit, *sorted(odd)]}}
        raise Unclear(f"{listed(sorted(odd))} may be a total or a slip, and no group.", readings | AS_IS)
    names = table.cells.iloc[-HEAD:, 0].drop_duplicates(keep=False)  # a grade such as Average recurs
    rows = [row for row in names.index[names.str.fullmatch(STATISTIC)] if (known.row == row).any()]
    for back in range(4, 0, -1):  # the standard deviations and more may follow the means
        rows = rows or _summing_up(known, "group", back)
    if rows:
        place = f"{'column' if table.is_turned else 'row'} {listed(rows)}"
        readings = table.ending_above(rows[0]) if rows[-1] - rows[0] < 2 * len(rows) else {}
        raise Unclear(f"The values in {place} seem to sum up earlier ones. Delete them.", readings | AS_IS)


def _summing_up(known: pd.DataFrame, key: str, back: int) -> list[int]:
    """The rows of each line's value `back` from the end, if that is the earlier ones' mean or total."""
    lines, values = pd.factorize(known[key])[0], known.value.to_numpy()
    from_end = known.groupby(lines).cumcount(ascending=False).to_numpy() + 1
    is_last = (from_end == back) & (np.bincount(lines)[lines] > back + 1)
    earlier = pd.Series(np.where(from_end > back, values, np.nan)).groupby(lines)
    n, mean, sd = (x.to_numpy()[lines[is_last]] for x in (earlier.count(), earlier.mean(), earlier.std()))
    last = values[is_last]
    step = next((10.0**-d for d in range(9) if np.allclose(last, last.round(d), 1e-13, 0)), 1e-9)
    for expected, margin in ((mean, 0.51 * step), (n * mean, step * n**0.5 / 2)):
        chance = np.prod(np.minimum(1, margin / np.maximum(sd + abs(expected - mean), step)))
        if chance * back**2 < _CHANCE and (abs(last - expected) <= margin).all():
            return sorted(set(known.row[is_last]))
    return []


def check_counts(table: Table, known: pd.DataFrame) -> None:
    """For an unused column that counts individuals, as in a life table, whose groups list the same days."""
    for at in (at for at in table.unused if table.request.count is None or _FLAG.search(table.names[at])):
        name, numbers = table.names[at], pd.to_numeric(table.cells[at][:HEAD], errors="coerce").dropna()
        if (numbers % 1 == 0).all() and numbers.max() > 1 and (numbers.diff() == 1).mean() < 0.5:
            lines = [np.sort(x) for _, x in known.groupby("group").value]
            days = np.unique(max(lines, key=len))
            is_life_table = len(lines) > 1 and all(np.array_equal(x, days[: x.size]) for x in lines)
            if is_life_table or _COUNT.fullmatch(name):
                cause = f"Column {name!r} may count individuals, as in a life table or a frequency table."
                how = "Failures and run-outs then need rows of their own, with a flag and a count."
                readings: Readings = {} if _FLAG.search(name) else {"If it does": {"count": name}}
                raise Unclear(f"{cause} {how}", readings | AS_IS)


def check_flags(table: Table, known: pd.DataFrame) -> None:
    """For flags that no option names, and for those that may run backwards or mark a detection limit."""
    request = table.request
    unused = () if known.flag.any() else table.unused
    for at in unused if request.status is None else [table.position(request.status)]:
        name, codes = table.names[at], {code_of(cell): cell for cell in table.cells[at].unique()[:10]}
        marks = [codes[code] for code in sorted(set(codes) - FAILURE) if code or len(codes) == 2]
        readings: Readings = {f"If {x!r} marks a run-out": {"runout": x} for x in marks}
        is_limit = _LIMIT.search(name) or any(map(UNDETECTED.fullmatch, marks))
        if request.status is None:
            is_flag = _FLAG.search(name) or set(codes) & (RUNOUT - {"+"}) or is_limit
            if is_flag and len(codes) > 1 and len(set(codes) - {""}) <= 2:
                cause = f"Column {name!r} may flag run-outs.{f' {BELOW_A_LIMIT}' if is_limit else ''}"
                raise Unclear(cause, {when: {"event": name} | x for when, x in readings.items()} | AS_IS)
        elif request.runout is None and not set(codes) & (RUNOUT - {"censored"}):
            is_opposite = re.search(_RAN_OUT if request.event else _FAILED, name.casefold())
            if is_limit or _lie_lowest(known) or (is_opposite and not set(codes) & (RUNOUT | FAILURE)):
                raise Unclear(f"Column {name!r} may run the other way. {BELOW_A_LIMIT}", readings)


def _lie_lowest(known: pd.DataFrame) -> bool:
    """Whether nearly all pairs of a run-out and a failure have the run-out below, and not by chance."""
    k, others = known.flag.sum(), (1 - known.flag).sum()
    if not k or not others:
        return False
    centred = known.value - known.groupby("group").value.transform("mean")  # each may have its own limit
    above = min((x.rank()[known.flag == 1].mean() - (k + 1) / 2) / others for x in (known.value, centred))
    return bool(above < min(0.1, 0.5 - 2.33 * np.sqrt((k + others + 1) / (12 * k * others))))  # Mann-Whitney


def check_ties(table: Table, known: pd.DataFrame) -> None:
    """Values pile up where a test was stopped, for all groups or for each, or at a detection limit."""
    top, stop, values = known.value.max(), table.request.stop, known.value[known.flag == 0]
    if stop is not None and top > stop + 0.05 * abs(stop):
        raise Unclear(f"Values run up to {top:,.12g}, well past the stop. Mark run-outs in a column.", AS_IS)

    def pile_up(is_tied: pd.Series, fewest: int, share: float) -> bool:
        enough = is_tied.sum() >= max(fewest, share * values.size)
        return enough and values[~is_tied].nunique() >= max(3, _CONTINUOUS * np.sum(~is_tied))

    is_top = values >= top - _OVERSHOOT * min(np.ptp(known.value), abs(top))
    highest, lowest = (values.groupby(known.group).transform(end) for end in ("max", "min"))
    in_group = (values == highest) & (highest > lowest)
    in_group &= in_group.groupby(known.group).transform("sum") > 2
    if pile_up(is_top, 2 if table.request.for_lives else 3, 0.05) or pile_up(in_group, 3, 0.1):
        readings = {"If the test stopped there": {"stopped_at": f"{values[is_top | in_group].min():.15g}"}}
        raise Unclear("Values are tied at a maximum. If they are run-outs, mark them by >.", readings | AS_IS)
    if values.min() > 0 and pile_up((values == values.min()) & (highest > lowest), 4, 0.1):
        raise Unclear(f"Many values are tied at the minimum, {values.min():,.12g}. {BELOW_A_LIMIT}", AS_IS)

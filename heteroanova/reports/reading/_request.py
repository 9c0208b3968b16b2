"""What the user asked for, and the options to offer when that leaves the file unclear."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ..._common.checks import listed, one_of
from ..._common.choices import LAYOUTS
from ..._common.remedies import option
from ...errors import InputError
from ...groups._runouts import status_column
from ._numbers import number_in

Readings = dict[str, dict[str, Any]]  # for each "If ...", the options that say so
AS_IS: Readings = {"To take the table as it stands": {"as_is": True}}
_FOR_LIVES = {"value": "cycles", "group": "load", "by": "series"}
_DEEPEST = 3  # doubts in a row, such as the header, the layout and then cages
_Result = TypeVar("_Result")


@dataclasses.dataclass
class Request:
    """The arguments of `read_groups`, checked."""

    value: str | None = None
    group: str | None = None
    censored: str | None = None
    event: str | None = None
    runout: object = None
    count: str | None = None
    unit: str | None = None
    by: str | None = None  # a second factor, or the series of a fatigue log
    layout: str | None = None
    columns: Any = None
    summary: Any = None
    keep: Any = None
    omit: Any = None
    where: Any = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    cell_range: str | None = None
    header: bool = True
    stopped_at: Any = None
    as_is: bool = False
    for_lives: bool = False  # the groups are the loads of a fatigue test

    def __post_init__(self) -> None:
        self.status = status_column(self.censored, self.event, self.runout)
        self.columns, self.keep, self.omit = _texts(self.columns), _texts(self.keep), _texts(self.omit)
        if not all(isinstance(pairs or {}, dict) for pairs in (self.where, self.summary)):
            raise InputError("where and summary must be dicts, such as where={'R': '0.1'}.")
        self.where = {str(name): _texts(values) or [""] for name, values in (self.where or {}).items()}
        self.summary = self.summary or {}
        if not isinstance(self.header, bool) or self.decimal not in (None, ".", ","):
            raise InputError("header must be True or False, and the decimal mark a point or a comma.")
        self.stop = None if self.stopped_at is None else number_in(str(self.stopped_at))
        if self.stop is not None and not np.isfinite(self.stop):
            raise InputError(f"A test cannot stop at {self.stopped_at!r}. Give a number, such as 1e7.")
        is_long = any(name is not None for name in (self.value, self.status, self.count, self.unit))
        is_long |= bool(self.columns or self.layout in ("wide", "rows")) and bool(self.group or self.by)
        implied = {"long": is_long, "wide": self.columns, "summary": self.summary}
        implied |= {one_of(self.layout, LAYOUTS, "layout"): True} if self.layout else {}
        if len(layouts := [layout for layout in implied if implied[layout]]) > 1:
            raise InputError(f"These options describe the layouts {listed(layouts)}. Choose one.")
        self.stated_layout = layouts[0] if layouts else None

    def named_columns(self) -> list[str]:
        names = [self.value, self.group, self.status, self.count, self.unit, self.by, *self.columns]
        return [str(name) for name in (*names, *self.summary.values(), *self.where) if name is not None]


class Unclear(InputError):
    """The file can be read in more than one way."""

    def __init__(self, cause: str, readings: Readings) -> None:
        super().__init__(cause)
        self.readings = readings


def read_or_ask(read: Callable[[Request], _Result], request: Request) -> _Result:
    """Where the file is unclear, try each reading, and offer the options that lead to a result."""
    names, failures = _FOR_LIVES if request.for_lives else {}, []

    def offers(doubts: list[Unclear], earlier: dict[str, Any]) -> Iterator[str]:
        """A line for each reading of the last doubt, and under it those of any doubt that it raises."""
        for condition, options in doubts[-1].readings.items():
            given, opening = earlier | options, f"{'  ' * (len(doubts) - 1)}- {condition}"
            typed = option(**{names.get(name, name): x for name, x in given.items()})
            try:
                read(dataclasses.replace(request, **given))
                yield f"{opening}, give {typed}."
            except InputError as error:
                if isinstance(error, Unclear) and len(doubts) < _DEEPEST and str(error) != str(doubts[-1]):
                    further = [*offers([*doubts, error], given)]
                    yield from further and [f"{opening}: {error}", *further]
                failures.append(f"Nor is {typed} enough: {error}")

    try:
        return read(request)
    except Unclear as doubt:
        raise InputError("\n".join([str(doubt), *([*offers([doubt], {})] or failures[-1:])])) from None


def typed_pairs(name: str, words: list[str]) -> dict[str, Any]:
    """The option `where` or `summary` from words such as R=0.1. Only `where` has several values for a key."""
    pairs: dict[str, Any] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"{word!r} needs an equals sign, as in R=0.1 or sd=spread.")
        pairs[key] = [*pairs.get(key, ()), value] if name == "where" else value
    return pairs


def _texts(names: Any) -> list[str]:
    several = names if np.iterable(names) and not isinstance(names, str) else [names]
    return [] if names is None else [str(name) for name in several]

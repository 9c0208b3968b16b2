"""The kinds of statement that a claim is made of, each with its evidence in plain numbers."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from uncertainties import nominal_value, std_dev

from ..methods._table import SIMULATED
from ..simulation._rates import bradley_limits
from ._estimates import CLEAR, Estimate, magnitude
from ._words import short_vector

Values: TypeAlias = pd.Series | Estimate

_MOST_EXCEPTIONS_NAMED = 4
_PREFIXES = {"n": "n = ", "sd": "σ = ", "mean": "μ = ", "alpha": "level ", "effect": "effect "}


class Grade(IntEnum):
    FAILS = 0
    IN_PART = 1
    HOLDS = 2


class Case(NamedTuple):
    label: str
    margin: Estimate  # positive where the statement is true
    numbers: str

    @property
    def is_true(self) -> bool:
        return nominal_value(self.margin) > CLEAR * std_dev(self.margin)

    @property
    def is_false(self) -> bool:
        return nominal_value(self.margin) <= -CLEAR * std_dev(self.margin)


class Statement(NamedTuple):
    """Something said about some cases. It holds if it is true in at least `share` of them."""

    cases: list[Case]
    sentence: str
    share: float = 1
    strict: bool = False  # its words allow no exception, so it cannot hold in part
    aside: bool = False  # a side clause, which can weaken a claim but not rescue it

    @property
    def true(self) -> int:
        return sum(case.is_true for case in self.cases)

    def grades(self) -> tuple[Grade, Grade]:
        """The grade if every close case were false, and if every one were true."""
        not_false = sum(not case.is_false for case in self.cases)
        return self._grade(self.true), self._grade(not_false)

    def holds_as_simulated(self) -> bool:
        """Whether it holds if every simulated rate is taken as exact."""
        return self._grade(sum(nominal_value(case.margin) > 0 for case in self.cases)) == Grade.HOLDS

    def _grade(self, true: int) -> Grade:
        if true >= max(1, self.share * len(self.cases)):
            return Grade.HOLDS
        return Grade.IN_PART if 2 * true >= len(self.cases) and not self.strict else Grade.FAILS

    def evidence(self) -> str:
        total, true = len(self.cases), self.true
        false = sorted((c for c in self.cases if c.is_false), key=lambda case: nominal_value(case.margin))
        close = total - true - len(false)
        if true == total:
            return f"{self.sentence}."
        if close == total:
            return f"{self.sentence}; too close to call."
        if len(false) == total:
            return f"{self.sentence}; this goes against the claim."
        if self.share == 0 and true:
            return f"{self.sentence}; {true} of {total} cases show it."
        counts = [f"true in {true} of {total} cases"]
        if close:
            counts.append(f"too close to call in {close}")
        if false:
            counts.append(f"false in {len(false)}")
        text = f"{self.sentence}; {', '.join(counts)}"
        if self.share < 1:
            text += f" (the claim needs {max(1, math.ceil(self.share * total))})"
        if not false or len(false) > true or self._grade(true) == Grade.HOLDS:
            return f"{text}."
        named = "; ".join(f"{case.label} ({case.numbers})" for case in false[:_MOST_EXCEPTIONS_NAMED])
        return f"{text}{', most of all' if len(false) > _MOST_EXCEPTIONS_NAMED else ''}: {named}."


def exceeds(
    first: Values,
    second: Values,
    sentence: str,
    *,
    share: float = 1,
    rates: bool = True,
    by: float = 0,
    strict: bool = False,
) -> Statement:
    """State that `first` is above `second`.

    Parameters
    ----------
    first, second : Series or number
        Values from `estimates`, one for each case. A constant has no error.
    sentence : str
        The evidence. It may use `{first}`, `{second}` and `{gap}`.
    share : float
        The share of the cases in which a hedged statement must be true. 0 means in one at least.
    rates : bool
        Whether the values print as percentages.
    by : float
        The gap that it must exceed. Where that is missed, the evidence names it as our limit.
    strict : bool
        Whether one exception refutes it, as with "at each point" or "at least".

    Returns
    -------
    Statement
        For `Claims.judge`.

    Examples
    --------
    >>> exceeds(0.102, 0.05, "The size is {first}, {gap} too high").evidence()
    'The size is 10.2%, 5.2 points too high.'
    """
    labels, ones, others = _aligned(first, second)
    cases = [
        Case(label, one - other - by, _against(*_in_order_of(sentence, one, other), rates))
        for label, one, other in zip(labels, ones, others)
    ]
    return Statement(cases, _filled(sentence, ones, others, rates) + _missed(by, cases, rates), share, strict)


def alike(
    first: Values,
    second: Values,
    within: float,
    sentence: str,
    *,
    share: float = 1,
    rates: bool = True,
    aside: bool = False,
) -> Statement:
    """State that two values differ by less than a limit.

    Parameters
    ----------
    first, second, sentence, share, rates
        As in `exceeds`.
    within : float
        The limit. The evidence names it as ours.
    aside : bool
        Whether this is a side clause, such as "a little". If it is false the claim holds only in part, and
        if it is true it cannot rescue a false main comparison.

    Returns
    -------
    Statement
        For `Claims.judge`.
    """
    labels, ones, others = _aligned(first, second)
    cases = [
        Case(label, within - magnitude(one - other), _against(one, other, rates))
        for label, one, other in zip(labels, ones, others)
    ]
    text = f"{_filled(sentence, ones, others, rates)} (our limit is {_gap(within, rates)})"
    return Statement(cases, text, share, aside=aside)


def nearer(
    first: pd.Series, second: pd.Series, sentence: str, *, share: float = 1, by: float = 0
) -> Statement:
    """State that each size in `first` is nearer to its level than that in `second`.

    Parameters
    ----------
    first, second : Series
        Sizes from `estimates`. The level is the index's `alpha`, or else 0.05.
    sentence, share, by
        As in `exceeds`.

    Returns
    -------
    Statement
        For `Claims.judge`.
    """
    labels, ones, others = _aligned(first, second)
    cases = [
        Case(label, magnitude(other - level) - magnitude(one - level) - by, _against(one, other, rates=True))
        for label, one, other, level in zip(labels, ones, others, _levels(first))
    ]
    return Statement(cases, _filled(sentence, ones, others, rates=True) + _missed(by, cases, True), share)


def holds_level(
    sizes: pd.Series, sentence: str, *, share: float = 1, from_above_only: bool = False
) -> Statement:
    """State that each size is within Bradley's liberal limits, as `within_bradley` defines them.

    Parameters
    ----------
    sizes : Series
        Sizes from `estimates`. The level is the index's `alpha`, or else 0.05.
    sentence : str
        The evidence. It may use `{size}`, and `{ratio}` for size over level.
    share : float
        As in `exceeds`.
    from_above_only : bool
        Let a conservative test hold its level too.

    Returns
    -------
    Statement
        For `Claims.judge`.
    """
    labels, values, nominals = _aligned(sizes, _levels(sizes))
    cases = []
    for label, size, level in zip(labels, values, nominals):
        low, high = bradley_limits(level)
        below_level = nominal_value(size) < level and not from_above_only
        cases.append(Case(label, size - low if below_level else high - size, percent([size])))
    ratio = _span([size / level for size, level in zip(values, nominals)], "{:.1f}")
    return Statement(cases, sentence.format(size=percent(values), ratio=ratio), share)


def percent(rates: Sequence[Estimate] | pd.Series) -> str:
    """Give the range of some rates in per cent.

    Parameters
    ----------
    rates : sequence
        Numbers, or values from `estimates`.

    Returns
    -------
    str

    Examples
    --------
    >>> percent([0.0512, 0.027, 0.04])
    '2.7% to 5.1%'
    """
    return _span([100 * rate for rate in rates], "{:.1f}%")


def _gap(gap: float, rates: bool) -> str:
    return f"{100 * gap:g} point{'' if gap == 0.01 else 's'}" if rates else f"{gap:g}"


def _missed(gap: float, cases: list[Case], rates: bool) -> str:
    is_met = not gap or all(case.is_true for case in cases)
    return "" if is_met else f" (we count a gap only if it is over {_gap(abs(gap), rates)})"


def _levels(sizes: pd.Series) -> pd.Series:
    levels = sizes.index.get_level_values("alpha").to_numpy() if "alpha" in sizes.index.names else 0.05
    return pd.Series(levels, sizes.index, dtype=float)


def _span(values: Sequence[Estimate], form: str) -> str:
    known = [number for number in map(nominal_value, values) if not math.isnan(number)]
    if not known:
        return "(unknown at these run counts)"
    # Adding zero turns a rounded -0.0 into 0.0.
    ends = dict.fromkeys(form.format(round(end, 1) + 0.0) for end in (min(known), max(known)))
    return " to ".join(ends)


def _shown(values: Sequence[Estimate], rates: bool) -> str:
    return percent(values) if rates else _span(values, "{:.1f}")


def _in_order_of(sentence: str, first: Estimate, second: Estimate) -> tuple[Estimate, Estimate]:
    """An exception's two numbers follow the sentence, or they would seem to support it."""
    opens_with_second = "{second}" in sentence.partition("{first}")[0]
    return (second, first) if opens_with_second else (first, second)


def _against(one: Estimate, other: Estimate, rates: bool) -> str:
    if std_dev(one) and nominal_value(one - other) == std_dev(one - other) == 0:
        return "the two tests are identical there"
    return f"{_shown([one], rates)} against {_shown([other], rates)}"


def _filled(sentence: str, ones: list[Estimate], others: list[Estimate], rates: bool) -> str:
    gaps = [one - other for one, other in zip(ones, others)]
    gap = _span([100 * gap for gap in gaps], "{:.1f}") + " points" if rates else _span(gaps, "{:.1f}")
    return sentence.format(first=_shown(ones, rates), second=_shown(others, rates), gap=gap)


def _aligned(first: Values, second: Values) -> tuple[list[str], list[Estimate], list[Estimate]]:
    """Labels, and the two sides case by case. Series are matched by position, not by their labels."""
    series = [side for side in (first, second) if isinstance(side, pd.Series)]
    if series:
        labels = [_label(series[0].index.names, key) for key in series[0].index]
    else:  # an average over no cases is a plain NaN
        labels = [] if any(isinstance(side, float) and np.isnan(side) for side in (first, second)) else [""]
    ones, others = (list(s) if isinstance(s, pd.Series) else [s] * len(labels) for s in (first, second))
    if len(ones) != len(others):
        raise ValueError(f"{len(ones)} cases cannot be compared with {len(others)}.")
    return labels, ones, others


def _label(names: Sequence[str | None], key: object) -> str:
    words = []
    for name, value in zip(names, key if isinstance(key, tuple) else (key,)):
        if name == "method":
            words.append(SIMULATED[value].title)
        elif name in ("n", "sd", "mean") and " " in str(value):
            words.append(f"{_PREFIXES[name]}({short_vector(value)})")
        else:
            words.append(f"{_PREFIXES.get(name or '', '')}{value}")
    return ", ".join(words)

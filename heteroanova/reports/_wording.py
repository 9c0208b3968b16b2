"""The report's opening: whether the means differ, which, and by how much."""

import re

import numpy as np

from .._common.formatting import number, percent, pvalue_in_a_sentence, to_match
from ..groups._groups import Groups
from ..inference._results import AnovaResult, PairwiseResult
from ..inference._skewness import is_transformed
from ..methods._table import METHODS
from ._effect import Effect
from ._means import is_logged

MOST_PAIRS_NAMED = 3


def answer(result: AnovaResult, pairs: PairwiseResult | None, alpha: float, value: str, group: str) -> str:
    differ = result.pvalue <= alpha
    count = len(result.groups.labels)
    some = f"{count - len(result.left_out):,} of " if result.left_out else ""
    groups = f"{some}the {count:,} groups" + ("" if group == "group" else f" of {group!r}")
    subject = compared(result.groups, result.method) + ("" if value == "value" else f" of {value!r}")
    test = f"{in_a_sentence(result.title).replace(' (', ', ').rstrip(')')}, "
    test += pvalue_in_a_sentence(result.pvalue, result.pvalue_is_bound)
    if differ:
        sentences = [f"The {subject} differ between {groups} ({test})."]
    else:
        sentences = [f"These data do not show that the {subject} differ between {groups} ({test})."]
    if pairs is not None:
        sentences.append(_which(pairs, differ))
    if result.left_out:
        names = ", ".join(repr(str(label)) for label in result.left_out[:MOST_PAIRS_NAMED])
        more = " and others" if len(result.left_out) > MOST_PAIRS_NAMED else ""
        sentences.append(f"The test leaves out {names}{more}, where there are too few values for a spread.")
    return " ".join(sentences)


def compared(groups: Groups, method: str) -> str:
    """What the test is about."""
    if method == "rank_f":
        return "mean ranks"
    restricted = "restricted " if "upto" in METHODS[method].options else ""
    if is_logged(groups):
        return f"{restricted}geometric means"
    if is_transformed(groups):
        return f"{restricted}transformed means"
    return f"{restricted}means"


def _which(pairs: PairwiseResult, overall: bool) -> str:
    """It speaks only of the pairs that were tested."""
    tested, differing = np.flatnonzero(np.isfinite(pairs.pvalue)), np.flatnonzero(pairs.differs)
    level = f"{100 * pairs.confidence_level:g}% interval"
    has_control = has_a_control(pairs)
    kind, versus = ("group", " from the control") if has_control else ("pair", "")
    which = "" if tested.size == pairs.pvalue.size else " that can be compared"
    differs, differ = "differs clearly", "differ"
    if side := {"greater": "higher", "less": "lower"}.get(pairs.alternative):
        differs, differ, level = f"is clearly {side}", f"are {side}", f"one-sided {level}"
        versus = (
            " than the control" if pairs.control is not None else " in the first group than in the second"
        )
        kind = "group" if pairs.control is not None else kind
    opening = "" if overall else "Compared as a pair, though, "
    if not differing.size:
        gaps = {"higher": np.positive, "lower": np.negative, None: np.abs}[side](pairs.difference[tested])
        largest = int(tested[np.argmax(np.nan_to_num(gaps, nan=-np.inf))])
        gap = gap_in_words(pairs, largest, level)
        none = f"{'But no' if overall else 'No'} single {kind}{which} {differs}{versus}"
        nearest = "nearest to that" if side else "at the widest gap"
        text = (
            f"In these samples {gap}."
            if pairs.pvalue.size == 1 and not side
            else f"{none}; {nearest}, {gap}."
        )
    elif differing.size <= MOST_PAIRS_NAMED:
        named = "; ".join(
            gap_in_words(pairs, int(at), level if at == differing[0] else "") for at in differing
        )
        rest = "" if differing.size == tested.size else f"; no other {kind}{which} {differs}{versus}"
        text = f"{opening}{'group' if opening else 'Group'} {named}{rest}."
    else:
        # The gap that is surely largest: a wide interval should not win on its estimate.
        surest = int(differing[np.argmax(np.maximum(pairs.low, -pairs.high)[differing])])
        count = f"{differing.size:,} of the {tested.size:,}"
        if differing.size == tested.size:
            count = f"{'all' if opening else 'All'} {tested.size:,}"
        kinds = "other groups" if has_control else "pairs"
        gap = gap_in_words(pairs, surest, level)
        text = f"{opening}{count} {kinds}{which} {differ}{versus}; most clearly, {gap}."
    if has_control:
        text += (
            f" Each group was compared with the control {str(pairs.control)!r} only, and not with the others."
        )
    return text


def has_a_control(pairs: PairwiseResult) -> bool:
    """With two groups, a control leaves no pair out."""
    return pairs.control is not None and len(pairs.groups.labels) > 2


def gap_in_words(pairs: PairwiseResult, at: int, level: str) -> str:
    """One pair, with the higher group first; but a control comes second, and a one-sided pair as tested."""
    names = [repr(str(pairs.first[at])), repr(str(pairs.second[at]))]
    gap, low, high = pairs.difference[at], pairs.low[at], pairs.high[at]
    is_one_sided, wording = pairs.alternative != "two-sided", "{} is above {} by {}"
    is_below_control = pairs.control is not None and gap < 0 and not pairs.open_at_zero[at]
    if is_one_sided or (is_below_control and is_logged(pairs.groups)):
        wording = "{} minus {} is {}"
    elif gap < 0 or (np.isnan(gap) and high < np.inf):
        names, (gap, low, high) = names[::-1], (-gap, -high, -low)
        wording = "{1} is below {0} by {2}" if is_below_control else wording
    if is_logged(pairs.groups):
        wording = "{0} is {2} times {1}"
        with np.errstate(over="ignore"):
            gap, low, high = np.exp([gap, low, high])
    middle, lower, upper = to_match(gap, low, high)
    if pairs.open_at_zero[at]:
        lower = "> 1" if is_logged(pairs.groups) else "> 0"
    if np.isnan(gap):
        if not pairs.differs[at]:
            return f"{names[0]} has only run-outs, too early to set it above {names[1]}"
        if pairs.open_at_zero[at]:
            return f"{names[0]} is above {names[1]}, by an amount that run-outs alone cannot show"
        confidence = f" ({level.replace('interval', 'confidence')})" if level else ""
        return wording.format(*names, f"at least {lower}") + confidence
    interval = limits_in_words(low, high, lower, upper)
    return f"{wording.format(*names, middle)} ({f'{level} {interval}'.strip()})"


def limits_in_words(low: float, high: float, lower: str, upper: str) -> str:
    if np.isfinite([low, high]).all():
        return f"{lower} to {upper}"
    if np.isfinite(low):
        return f"from {lower}, with no upper limit"
    return f"up to {upper}, with no lower limit" if np.isfinite(high) else "without limits"


def figures_of(result: AnovaResult) -> list[str]:
    figures = [f"statistic = {number(result.statistic, 4)}"]
    if result.df:
        figures.append("df = " + ", ".join(f"{df:.4g}" if df < 1000 else f"{df:.0f}" for df in result.df))
    figures.append(pvalue_in_a_sentence(result.pvalue, result.pvalue_is_bound))
    if result.draws is not None:
        figures.append(f"{result.draws.size:,} resamples")
    return figures


def effect_in_words(effect: Effect, alpha: float) -> str:
    estimate, low, high = (f"{value:.2f}" if value < 10 else number(value) for value in effect)
    return f"variance-weighted Cohen's f = {estimate} ({percent(1 - alpha)} interval {low} to {high})"


def in_a_sentence(title: str) -> str:
    """A title keeps its capital if it opens with a surname."""
    credits = " ".join(["Kaplan", *(method.credit for method in METHODS.values())])
    first_word = re.split(r"\W", title)[0]
    return title if first_word in re.split(r"\W", credits) else title[0].lower() + title[1:]

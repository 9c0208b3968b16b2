"""The report's opening and its paragraph: whether the means differ, which, and by how much."""

import re

import numpy as np
import pandas as pd

from .._common.formatting import number, pvalue_in_a_sentence, rows_to_match, to_match
from .._version import __version__
from ..groups._groups import Groups
from ..groups._notes import Transformed
from ..inference._contrasts import ContrastResult, weights_in_words
from ..inference._results import AnovaResult, PairwiseResult, intervals_named
from ..methods._table import METHODS
from ._effect import Effect
from ._means import is_logged

_MOST_PAIRS_NAMED = 3
_MOST_IN_A_PARAGRAPH = 12  # means, or comparisons
_PROCEDURES = {
    "pb": "Zhang's (2014) parametric bootstrap",
    "games_howell": "the Games-Howell procedure",
    "dunnett_t3": "Dunnett's (1980) T3 procedure",
    "residual_bootstrap": "the residual bootstrap of the largest pair",
}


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
        names = ", ".join(repr(str(label)) for label in result.left_out[:_MOST_PAIRS_NAMED])
        more = " and others" if len(result.left_out) > _MOST_PAIRS_NAMED else ""
        sentences.append(f"The test leaves out {names}{more}, where there are too few values for a spread.")
    return " ".join(sentences)


def compared(groups: Groups, method: str) -> str:
    """What the test is about."""
    if method == "rank_f":
        return "mean ranks"
    restricted = "restricted " if "upto" in METHODS[method].options else ""
    if is_logged(groups):
        return f"{restricted}geometric means"
    if any(isinstance(note, Transformed) for note in groups.notes):
        return f"{restricted}transformed means"
    return f"{restricted}means"


def _which(pairs: PairwiseResult, overall: bool) -> str:
    """It speaks only of the pairs that were tested."""
    tested, differing = np.flatnonzero(np.isfinite(pairs.pvalue)), np.flatnonzero(pairs.differs)
    level = f"{100 * pairs.confidence_level:g}% interval"
    has_control = _has_control(pairs)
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
        gap = _gap(pairs, largest, level)
        none = f"{'But no' if overall else 'No'} single {kind}{which} {differs}{versus}"
        nearest = "nearest to that" if side else "at the widest gap"
        text = f"In these samples {gap}." if pairs.pvalue.size == 1 else f"{none}; {nearest}, {gap}."
    elif differing.size <= _MOST_PAIRS_NAMED:
        named = "; ".join(_gap(pairs, int(at), level if at == differing[0] else "") for at in differing)
        rest = "" if differing.size == tested.size else f"; no other {kind}{which} {differs}{versus}"
        text = f"{opening}{'group' if opening else 'Group'} {named}{rest}."
    else:
        # The gap that is surely largest: a wide interval should not win on its estimate.
        surest = int(differing[np.argmax(np.maximum(pairs.low, -pairs.high)[differing])])
        count = f"{differing.size:,} of the {tested.size:,}"
        if differing.size == tested.size:
            count = f"{'all' if opening else 'All'} {tested.size:,}"
        kinds = "other groups" if has_control else "pairs"
        text = (
            f"{opening}{count} {kinds}{which} {differ}{versus}; most clearly, {_gap(pairs, surest, level)}."
        )
    if has_control:
        text += (
            f" Each group was compared with the control {str(pairs.control)!r} only, and not with the others."
        )
    return text


def _has_control(pairs: PairwiseResult) -> bool:
    """With two groups, a control leaves no pair out."""
    return pairs.control is not None and len(pairs.groups.labels) > 2


def _gap(pairs: PairwiseResult, at: int, level: str) -> str:
    """One pair, with the higher group first; or, if it is one-sided, in the order in which it was tested."""
    names = [repr(str(pairs.first[at])), repr(str(pairs.second[at]))]
    gap, low, high = pairs.difference[at], pairs.low[at], pairs.high[at]
    is_one_sided = pairs.alternative != "two-sided"
    if not is_one_sided and (gap < 0 or (np.isnan(gap) and high < np.inf)):
        names, (gap, low, high) = names[::-1], (-gap, -high, -low)
    wording = "{} minus {} is {}" if is_one_sided else "{} is above {} by {}"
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


def contrasts_in_words(found: ContrastResult) -> str:
    """Each contrast's estimate, interval and p-value; of very many, those with the smallest p-values."""
    parts = []
    for at in np.sort(np.argsort(found.pvalue, kind="stable")[:_MOST_IN_A_PARAGRAPH]):
        numbers, kind = np.array([found.estimate[at], found.low[at], found.high[at]]), ""
        if is_logged(found.groups):
            # Only a difference of two averages of logs is the log of a ratio.
            is_a_ratio = np.isclose(np.abs(found.weights[at]).sum(), 2)
            numbers, kind = (np.exp(numbers), "a ratio of ") if is_a_ratio else (numbers, "in logs ")
        estimate, *ends = to_match(*numbers)
        limits = limits_in_words(found.low[at], found.high[at], *ends)
        pvalue = pvalue_in_a_sentence(found.pvalue[at], found.pvalue_is_bound[at])
        parts.append(
            f"{found.names[at]}, {kind}{estimate} ({limits}; {'adjusted ' * (found.pvalue.size > 1)}{pvalue})"
        )
    more = found.pvalue.size - len(parts)
    return "; ".join(parts) + (f"; and {more:,} more with larger p-values." if more else ".")


def contrasts_answer(found: ContrastResult) -> str:
    clear = [
        repr(str(name))
        for name, p in zip(found.names, found.pvalue)
        if p <= round(1 - found.confidence_level, 14)
    ]
    what = {"two-sided": "not zero", "greater": "above zero", "less": "below zero"}[found.alternative]
    which = (
        f"Clearly {what}: {', '.join(clear)}."
        if clear
        else f"None is shown to be {what.replace('not', 'other than')}."
    )
    intervals = intervals_named(found.confidence_level, found.alternative)
    return f"The planned contrasts, with {intervals}, are: {contrasts_in_words(found)} {which}"


def means_in_words(means: pd.DataFrame, labels: list[str], alpha: float) -> str:
    """With standard deviations, unless they belong to another scale than the means, or to a fit."""
    is_geometric = "geometric_mean" in means
    name = "geometric mean" if is_geometric else means.attrs["name"]
    columns = (
        ["geometric_mean", "geometric_low", "geometric_high"] if is_geometric else ["mean", "low", "high"]
    )
    parts = []
    texts = rows_to_match(*(means[column] for column in columns))
    for label, row, (mean, low, high) in zip(labels, means.itertuples(), texts):
        spread = f"SD {number(row.sd)}" if name == "mean" else limits_in_words(row.low, row.high, low, high)
        n = row.n
        if np.isnan(row.mean):
            parts.append(f"not estimable for {label} (n = {n:,})")
        else:
            parts.append(f"{mean} ({f'{spread}; ' if n > 1 else ''}n = {n:,}) for {label}")
    if len(parts) > _MOST_IN_A_PARAGRAPH:
        return f"The {name}s ran from {parts[means['mean'].argmin()]} to {parts[means['mean'].argmax()]}."
    intervals = "" if name == "mean" else f", with {100 * (1 - alpha):.10g}% intervals,"
    return f"The {name}s{intervals} were {', '.join(parts[:-1])} and {parts[-1]}."


def _pairs_in_words(pairs: PairwiseResult) -> str:
    """Every comparison if they are few or were planned, and otherwise those that differ."""
    tested = np.isfinite(pairs.pvalue)
    matter = tested if pairs.control is not None or tested.sum() <= _MOST_PAIRS_NAMED else pairs.differs
    ranked = [at for at in np.argsort(pairs.pvalue, kind="stable") if matter[at]]
    parts = [
        f"{_gap(pairs, at, '')}, adjusted {pvalue_in_a_sentence(pairs.pvalue[at], pairs.pvalue_is_bound[at])}"
        for at in sorted(ranked[:_MOST_IN_A_PARAGRAPH])
    ]
    sentences = [f"Group {'; '.join(parts)}."] if parts else []
    if unnamed := pairs.differs[ranked[_MOST_IN_A_PARAGRAPH:]].sum():
        sentences.append(f"Another {unnamed:,} pairs differ, with larger p-values.")
    elif len(parts) < tested.sum():
        sentences.append(f"No {'other ' * bool(parts)}pair that was compared differs at that level.")
    return " ".join(sentences)


def paragraph(
    result: AnovaResult,
    pairs: PairwiseResult | None,
    planned: ContrastResult | None,
    means: pd.DataFrame | None,
    effect: Effect | None,
    alpha: float,
    value: str,
) -> str:
    groups = result.groups
    tested = np.array([label not in result.left_out for label in groups.labels])
    data = f"N = {groups.n[tested].sum():,}"
    if groups.runouts.any():
        data += f", {groups.runouts[tested].sum():,} right-censored"
    sentences: list[str] = [note for note in groups.notes if isinstance(note, Transformed)]
    test = f"{in_a_sentence(result.title)} ({METHODS[result.method].credit})"
    if result.method == "residual_bootstrap":  # not a published test
        test = f"package's own {test.replace('(', '(after ')}"
    figures = figures_of(result)
    if effect is not None:
        figures.append(f"bias-corrected, {effect_in_words(effect, alpha)}")
    subject = "geometric means" if is_logged(groups) else "means"
    of = "of" if value == "value" else f"of {value!r} in"
    sentences.append(
        f"The {subject} {of} {tested.sum()} groups ({data}) were compared in heteroanova {__version__} "
        f"with the {test}: {'; '.join(figures)}."
    )
    if means is not None:
        sentences.append(means_in_words(means, [repr(str(label)) for label in groups.labels], alpha))
    if planned is not None:
        sentences.append(
            f"Planned contrasts were tested by Zhang's (2014) parametric bootstrap, with "
            f"{intervals_named(planned.confidence_level, planned.alternative)}: {contrasts_in_words(planned)}"
        )
        if planned.pvalue.size > 1:
            sentences.append(f"The joint test that all are zero gave {'; '.join(figures_of(planned.joint))}.")
        sentences += weights_in_words(planned.names, planned.weights, planned.groups.labels)
    if pairs is not None:
        which = (
            f"each group against the control {str(pairs.control)!r}" if _has_control(pairs) else "all pairs"
        )
        how = (
            _PROCEDURES.get(pairs.method)
            or f"the {in_a_sentence(METHODS[pairs.method].title)}, with Holm's adjustment"
        )
        intervals = intervals_named(pairs.confidence_level, pairs.alternative)
        one_sided = "" if pairs.alternative == "two-sided" else ", one-sided,"
        sentences.append(f"The comparisons of {which}{one_sided} and their {intervals} come from {how}.")
        sentences.append(_pairs_in_words(pairs))
    return " ".join(sentences)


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
    return f"variance-weighted Cohen's f = {estimate} ({100 * (1 - alpha):.10g}% interval {low} to {high})"


def in_a_sentence(title: str) -> str:
    """A title keeps its capital if it opens with a surname."""
    credits = " ".join(["Kaplan", *(method.credit for method in METHODS.values())])
    first_word = re.split(r"\W", title)[0]
    return title if first_word in re.split(r"\W", credits) else title[0].lower() + title[1:]

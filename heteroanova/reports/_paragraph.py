"""The paragraph for a manuscript, and its sentences on means, contrasts and pairs."""

import numpy as np
import pandas as pd

from .._common.formatting import number, percent, pvalue_in_a_sentence, rows_to_match, to_match
from .._version import __version__
from ..groups._notes import Chosen, Transformed
from ..inference._contrasts import ContrastResult, weights_in_words
from ..inference._results import AnovaResult, PairwiseResult, intervals_named
from ..methods._table import METHODS
from ._effect import Effect
from ._means import is_logged
from ._wording import (
    MOST_PAIRS_NAMED,
    effect_in_words,
    figures_of,
    gap_in_words,
    has_a_control,
    in_a_sentence,
    limits_in_words,
)

_MOST_IN_A_PARAGRAPH = 12  # means, or comparisons
_PROCEDURES = {
    "pb": "Zhang's (2014) parametric bootstrap",
    "games_howell": "the Games-Howell procedure",
    "dunnett_t3": "Dunnett's (1980) T3 procedure",
    "residual_bootstrap": "the residual bootstrap of the largest pair",
}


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
    sentences: list[str] = [note for note in groups.notes if isinstance(note, Chosen | Transformed)]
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
            f"each group against the control {str(pairs.control)!r}" if has_a_control(pairs) else "all pairs"
        )
        how = (
            _PROCEDURES.get(pairs.method)
            or f"the {in_a_sentence(METHODS[pairs.method].title)}, with Holm's adjustment"
        )
        intervals = intervals_named(pairs.confidence_level, pairs.alternative)
        side = {"greater": "higher", "less": "lower"}.get(pairs.alternative)
        one_sided = f", one-sided for a {side} mean in the first group," if side else ""
        sentences.append(f"The comparisons of {which}{one_sided} and their {intervals} come from {how}.")
        sentences.append(_pairs_in_words(pairs))
        if planned is not None:
            sentences.append("The contrasts and the pairs were adjusted as two separate families.")
    return " ".join(sentences)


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
    intervals = "" if name == "mean" else f", with {percent(1 - alpha)} intervals,"
    return f"The {name}s{intervals} were {', '.join(parts[:-1])} and {parts[-1]}."


def contrasts_in_words(found: ContrastResult, count: int | None = None) -> str:
    """Each contrast's estimate, interval and p-value; or the `count` with the smallest p-values."""
    count = found.pvalue.size if count is None else count
    parts = []
    for at in np.sort(np.argsort(found.pvalue, kind="stable")[: min(count, _MOST_IN_A_PARAGRAPH)]):
        numbers, kind = np.array([found.estimate[at], found.low[at], found.high[at]]), ""
        if is_logged(found.groups):
            # Only a difference of two averages of logs is the log of a ratio.
            is_a_ratio = np.isclose(np.abs(found.weights[at]).sum(), 2)
            numbers, kind = (np.exp(numbers), "a ratio of ") if is_a_ratio else (numbers, "in logs ")
        estimate, *ends = to_match(*numbers)
        limits = limits_in_words(found.low[at], found.high[at], *ends)
        pvalue = pvalue_in_a_sentence(found.pvalue[at], found.pvalue_is_bound[at])
        parts.append(
            f"{found.names[at]}: {kind}{estimate} ({limits}; {'adjusted ' * (found.pvalue.size > 1)}{pvalue})"
        )
    more = count - len(parts)
    return "; ".join(parts) + (f"; and {more:,} more with larger p-values." if more else ".")


def contrasts_answer(found: ContrastResult) -> str:
    clear = [
        repr(str(name))
        for name, p in zip(found.names, found.pvalue)
        if p <= round(1 - found.confidence_level, 14)
    ]
    what = {"two-sided": "other than", "greater": "above", "less": "below"}[found.alternative]
    what += " zero in logs, which is a ratio of 1" if is_logged(found.groups) else " zero"
    which = f"Clearly {what}: {', '.join(clear)}." if clear else f"None is shown to be {what}."
    intervals = intervals_named(found.confidence_level, found.alternative)
    weights = " ".join(weights_in_words(found.names, found.weights, found.groups.labels))
    return f"Planned contrasts, with {intervals}: {contrasts_in_words(found)} {which} {weights}"


def _pairs_in_words(pairs: PairwiseResult) -> str:
    """Every comparison if they are few or were planned, and otherwise those that differ."""
    tested = np.isfinite(pairs.pvalue)
    matter = tested if pairs.control is not None or tested.sum() <= MOST_PAIRS_NAMED else pairs.differs
    ranked = [at for at in np.argsort(pairs.pvalue, kind="stable") if matter[at]]
    parts = []
    for at in sorted(ranked[:_MOST_IN_A_PARAGRAPH]):
        pvalue = pvalue_in_a_sentence(pairs.pvalue[at], pairs.pvalue_is_bound[at])
        parts.append(f"{gap_in_words(pairs, at, '')}, adjusted {pvalue}")
    sentences = [f"Group {'; '.join(parts)}."] if parts else []
    if unnamed := pairs.differs[ranked[_MOST_IN_A_PARAGRAPH:]].sum():
        sentences.append(f"Another {unnamed:,} comparisons are significant, with larger p-values.")
    elif len(parts) < tested.sum():
        sentences.append(f"No {'other ' * bool(parts)}comparison is significant at that level.")
    return " ".join(sentences)

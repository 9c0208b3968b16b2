"""What was done, in words for a methods section."""

import re

import numpy as np

from .._version import __version__
from ..display import number, pvalue_in_a_sentence
from ..groups import Transformed
from ..inference import AnovaResult, PairwiseResult
from ..methods import METHODS
from ._effect import Effect
from ._means import is_logged

_PROCEDURES = {
    "pb": "Zhang's (2014) parametric bootstrap",
    "games_howell": "the Games-Howell procedure",
    "residual_bootstrap": "the residual bootstrap of the largest pair",
}


def methods_sentence(
    result: AnovaResult, pairs: PairwiseResult | None, effect: Effect | None, alpha: float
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
    means = "geometric means" if is_logged(groups) else "means"
    sentences.append(
        f"The {means} of {tested.sum()} groups ({data}) were compared in heteroanova {__version__} "
        f"with the {test}: {'; '.join(figures)}."
    )
    if pairs is not None and pairs.method in _PROCEDURES:
        sentences.append(f"Simultaneous intervals for pairs come from {_PROCEDURES[pairs.method]}.")
    elif pairs is not None:
        test = in_a_sentence(METHODS[pairs.method].title)
        sentences.append(f"Pairs were compared by the {test}, with Holm's adjustment.")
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

"""What was done, in words for a methods section."""

import re

from .._version import __version__
from ..groups import Transformed
from ..inference import AnovaResult, PairwiseResult
from ..methods import METHODS

_SMALLEST_P = 1e-15
_PROCEDURES = {
    "pb": "Zhang's (2014) parametric bootstrap",
    "games_howell": "the Games-Howell procedure",
    "residual_bootstrap": "the residual bootstrap of the largest pair",
}


def methods_sentence(result: AnovaResult, pairs: PairwiseResult | None, effect: float | None) -> str:
    groups = result.groups
    data = f"N = {groups.n.sum():,}"
    if groups.runouts.any():
        data += f", {groups.runouts.sum():,} right-censored"
    sentences: list[str] = [note for note in groups.notes if isinstance(note, Transformed)]
    test = f"{_in_a_sentence(result.title)} ({METHODS[result.method].credit})"
    sentences.append(
        f"The means of {len(groups.labels)} groups ({data}) were compared in heteroanova {__version__} "
        f"with the {test}: {_figures(result, effect)}."
    )
    if pairs is not None and pairs.method in _PROCEDURES:
        sentences.append(f"Simultaneous intervals for pairs come from {_PROCEDURES[pairs.method]}.")
    elif pairs is not None:
        test = _in_a_sentence(METHODS[pairs.method].title)
        sentences.append(f"Pairs were compared by the {test}, with Holm's adjustment.")
    return " ".join(sentences)


def _figures(result: AnovaResult, effect: float | None) -> str:
    figures = [f"statistic = {result.statistic:.4g}"]
    if result.df:
        figures.append("df = " + ", ".join(f"{df:.4g}" for df in result.df))
    figures.append(f"p = {result.pvalue:.2g}" if result.pvalue > _SMALLEST_P else f"p < {_SMALLEST_P}")
    if result.draws is not None:
        figures.append(f"{result.draws.size:,} resamples")
    if effect is not None:
        figures.append(f"variance-weighted Cohen's f = {effect:.2f}")
    return "; ".join(figures)


def _in_a_sentence(title: str) -> str:
    """A title keeps its capital if it opens with a surname."""
    credits = " ".join(["Kaplan", *(method.credit for method in METHODS.values())])
    first_word = re.split(r"\W", title)[0]
    return title if first_word in re.split(r"\W", credits) else title[0].lower() + title[1:]

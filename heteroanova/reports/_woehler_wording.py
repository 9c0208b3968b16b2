"""The fit in words, with the digits that it deserves."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .._common.formatting import number, percent
from .._version import __version__
from ..groups._notes import Backwards, MixedSeries
from ..woehler._checks import LEVEL, approximate_pvalue
from ..woehler._result import DESIGN_CONFIDENCE, WoehlerFit

_CURVED, _UNEVEN = "the lives depart from a straight line", "the scatter changes with load"


def outlasting(reliability: float) -> str:
    return f"{percent(reliability)} of specimens outlast with {DESIGN_CONFIDENCE:.0%} confidence"


def sentence_of(message: str) -> str:
    return message[:1].upper() + message[1:]


def objections(fit: WoehlerFit, notes: Iterable[str]) -> list[str]:
    """The findings that speak against designing to this curve. `notes` are on how the file was read."""
    if any(isinstance(note, MixedSeries) for note in notes):
        return ["the file mixes series whose lives differ"]
    if any(isinstance(note, Backwards) for note in notes):
        return ["the flags of the run-outs seem to be backwards"]
    found = []
    if fit.lack_of_fit is not None and fit.lack_of_fit.pvalue < LEVEL:
        found.append(_CURVED)
    if fit.constant_scatter is not None and fit.constant_scatter.pvalue < LEVEL:
        found.append(_UNEVEN)
    if fit.limit_pvalue is not None and fit.limit_pvalue > LEVEL:
        found.append("the lives do not clearly show a fatigue limit")
    if fit.exponent < 0:
        found.append("the fitted life rises with load")
    return found


def advice(against: list[str], has_warnings: bool, reliability: float) -> str:
    """It stands under the table of lives."""
    if against:
        return (
            f"Do not design to this table: {' and '.join(against)}. The design life, which "
            f"{outlasting(reliability)}, "
            "holds only if the curve is right."
        )
    first = "Once the warnings above are settled, design" if has_warnings else "Design"
    return f"{first} to the design life, which {outlasting(reliability)}. The other lives have no margin."


def curve_answer(fit: WoehlerFit, lives: pd.Series, against: list[str], reliability: float) -> str:
    """The curve, and what it means at the load of one row of the table."""
    exponent = f"exponent {_with_interval(fit, fit.exponent, fit.exponent_interval)}"
    if fit.limit_mean is not None and fit.limit_interval is not None:
        limit = _with_interval(fit, np.exp(fit.limit_mean), fit.limit_interval)
        curve = f"The median fatigue limit is {limit}; above it, life falls with {exponent}."
        if fit.limit_pvalue is not None and fit.limit_pvalue > LEVEL:
            curve = f"These tests do not clearly show a fatigue limit. The best fit puts it at {limit}."
    elif fit.exponent_interval[0] <= 0 <= fit.exponent_interval[1]:
        curve = f"These tests do not show that life depends on load: the line has {exponent}."
    elif fit.exponent < 0:
        curve = f"Life rises with load, with {exponent}."
    else:
        curve = (
            f"Life falls with load, with {exponent}: 10% more load costs {_cost(fit.exponent)} of the life."
        )
    if against:
        return f"{curve} Do not design to this curve: {' and '.join(against)}."
    median = f"the median life is {number(lives['median'])}"
    if np.isinf(lives["median"]):
        median = "most specimens never fail"
    design = f"the design life, which {outlasting(reliability)}, is {number(lives.design_life)}"
    if not lives.has_bound:
        design = "the data are too few for a design life"
    where = f"At load {lives.load:g}"
    if not fit.load[~fit.censored].min() <= lives.load <= fit.load.max():
        where += ", by an extrapolation that the data cannot check,"
    return f"{curve} {where} {median}, and {design}."


def strengths_in_words(strengths: pd.DataFrame, reliability: float) -> str:
    sentences, meaning = [], f", a load that {outlasting(reliability)},"
    for row in strengths.itertuples():
        design = "the data are too few for a design strength"
        if row.has_bound:
            design, meaning = f"the design strength{meaning} is {number(row.design_strength)}", ""
        life = f"For a life of {row.life:,.12g}{', by extrapolation,' * row.extrapolated}"
        sentences.append(f"{life} the median strength is {number(row.median)}, and {design}.")
    return " ".join(sentences)


def method_in_words(fit: WoehlerFit, subject: str) -> str:
    model = (
        "a straight line of log life on log load"
        if fit.model == "line"
        else "Pascual and Meeker's (1999) random fatigue-limit model"
    )
    return (
        f"{subject} fitted in heteroanova {__version__} by maximum likelihood, with {model}, "
        f"{fit.family.replace('weibull', 'Weibull')} scatter, and any run-outs as right-censored. "
        "Intervals and bounds are from the profile likelihood, corrected for small samples."
    )


def specimens_in_words(fit: WoehlerFit) -> str:
    loads = f"loads {fit.load.min():g} to {fit.load.max():g}"
    return f"{fit.load.size:,} specimens at {loads}, of which {fit.censored.sum():,} ran out"


def _with_interval(fit: WoehlerFit, estimate: float, ends: tuple[float, float]) -> str:
    interval = " to ".join(map(number, ends)).replace("infinite", "infinity")
    return f"{number(estimate)} ({100 * fit.confidence_level:g}% interval {interval})"


def _cost(exponent: float) -> str:
    share = 1 - 1.1**-exponent
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def curve(fit: WoehlerFit) -> list[str]:
    """Its equation has the digits that it takes to recompute a life."""
    load = "load" if fit.limit_mean is None else "load - limit"
    slope = f"{'-' if fit.exponent >= 0 else '+'} {number(abs(fit.exponent), 5)}"
    equation = f"ln(life) = {number(fit.log_capacity, 5)} {slope} ln({load}) + {number(fit.sigma)} e"
    error = "e is standard normal."
    if fit.family == "weibull":
        error = f"e is the log of a standard exponential, so the Weibull shape is {number(1 / fit.sigma)}."
    if fit.limit_mean is not None and fit.limit_sd is not None:
        error += (
            f" Each specimen's ln(limit) is normal, with mean {number(fit.limit_mean, 5)} and "
            f"standard deviation {number(fit.limit_sd)}."
        )
    return [
        equation,
        f"Here {error} The fit is by maximum likelihood; its log-likelihood is {fit.loglik:.2f}.",
    ]


def _finding(what: str, pvalue: float, detail: str = "") -> str:
    """`what` is what a small p-value shows."""
    found = sentence_of(what) if pvalue < LEVEL else f"These tests do not show that {what}"
    return f"{found} ({approximate_pvalue(pvalue)}{detail and '; '}{detail})."


def checks(fit: WoehlerFit) -> list[str]:
    lines = [_finding("life depends on load", fit.pvalue, f"likelihood ratio {number(fit.statistic)}")]
    for what, check in ((_CURVED, fit.lack_of_fit), (_UNEVEN, fit.constant_scatter)):
        if check is None:
            continue
        if np.isnan(check.pvalue):
            lines.append(f"Whether {what} was {check.against}.")
        else:
            ratio = f"likelihood ratio {number(check.statistic)} on {check.df} df, against {check.against}"
            lines.append(_finding(what, check.pvalue, ratio))
    if fit.limit_pvalue is not None:
        limit = _finding("a curve with a fatigue limit fits better than a line", fit.limit_pvalue)
        return [*lines, limit, "P-values and bounds are approximate. The curve itself has no test of fit."]
    if fit.family == "lognormal" and not fit.censored.any():
        how = "For complete lognormal lives, all but the test of scatter are exact, as are the bounds."
    else:
        how = "P-values and bounds are approximate, with a correction for small samples."
    return [*lines, f"{how} A short series can pass these checks and still follow a curve."]

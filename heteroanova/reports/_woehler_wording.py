"""The fit in words, with the digits that it deserves."""

import numpy as np
import pandas as pd

from .._common.formatting import number
from ..woehler._checks import LEVEL, approximate_pvalue
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit

DESIGN_LIFE = f"which {1 - DESIGN_SHARE:.0%} of specimens outlast with {DESIGN_CONFIDENCE:.0%} confidence"


def sentence_of(message: str) -> str:
    return message[:1].upper() + message[1:]


def curve_answer(fit: WoehlerFit, lives: pd.Series) -> str:
    """The curve, and what it means at the load of one row of the table."""
    low, high = fit.exponent_interval
    interval = f"{100 * fit.confidence_level:g}% interval {number(low)} to {number(high)}"
    exponent = f"exponent {number(fit.exponent)} ({interval.replace('infinite', 'infinity')})"
    if fit.limit_mean is not None:
        limit = number(np.exp(fit.limit_mean))
        curve = f"The median fatigue limit is {limit}; above it, life falls with {exponent}."
        if fit.limit_pvalue is not None and fit.limit_pvalue > LEVEL:
            curve = f"These tests do not clearly show a fatigue limit. The best fit puts it at {limit}."
    elif low <= 0 <= high:
        curve = f"These tests do not show that life depends on load: the line has {exponent}."
    elif fit.exponent < 0:
        curve = f"Life rises with load, with {exponent}."
    else:
        curve = (
            f"Life falls with load, with {exponent}: 10% more load costs {_cost(fit.exponent)} of the life."
        )
    median = f"the median life is {number(lives['median'])}"
    if np.isinf(lives["median"]):
        median = "most specimens never fail"
    design = f"the design life, {DESIGN_LIFE}, is {number(lives.design_life)}"
    if not lives.design_life:
        design = "the data are too few for a design life"
    where = f"At load {lives.load:g}"
    if not fit.load[~fit.censored].min() <= lives.load <= fit.load.max():
        where += ", by an extrapolation that the data cannot check,"
    return f"{curve} {where} {median}, and {design}."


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


def tests(fit: WoehlerFit) -> list[str]:
    ratio = f"likelihood ratio {number(fit.statistic)}"
    lines = [f"Life does not depend on load: {approximate_pvalue(fit.pvalue)} ({ratio})."]
    checks = {"The line is straight": fit.lack_of_fit, "The scatter is constant": fit.constant_scatter}
    for claim, check in checks.items():
        if check is None:
            continue
        if np.isnan(check.pvalue):
            lines.append(f"{claim}: {check.against}.")
        else:
            ratio = f"likelihood ratio {number(check.statistic)} on {check.df} df, against {check.against}"
            lines.append(f"{claim}: {approximate_pvalue(check.pvalue)} ({ratio}).")
    if fit.limit_pvalue is not None:
        return [
            *lines,
            f"There is no limit: {approximate_pvalue(fit.limit_pvalue)}.",
            "P-values and bounds are approximate.",
        ]
    if fit.family == "lognormal" and not fit.censored.any():
        how = "For complete lognormal lives, all but the test of scatter are exact, as are the bounds."
    else:
        how = "P-values and bounds are approximate, with a correction for small samples."
    return [*lines, f"{how} A short series can pass these tests and still follow a curve."]

"""Our rule for choosing a curve. `benchmarks/woehler_choice.py` judges it on other designs."""

import contextlib
from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .._numerics.families import FAMILY_NAMED
from ..errors import UndefinedError
from ..methods._auto import PLAUSIBLE
from ._checks import CONTRADICTED, LEVEL, check_line
from ._fatigue_limit import FatigueLimit
from ._likelihood import Series, standardised
from ._line import Line

# A knee is hard to show in a short series, and leaving out the low loads costs little. So doubt is enough.
_DOUBT = 0.3
_BENDING = 1.65  # standard errors, by which the failures must curve upwards: a one-sided test at 5%


class Choice(NamedTuple):
    model: str
    family: str
    line: Line  # of the whole series, or of its finite-life zone
    curves: list[Line | FatigueLimit]  # the first is reported; the design life is the shortest of all
    reason: str = ""


def named(series: Series, model: str, family: str) -> Choice:
    line = Line(series.finite_life_zone() if model == "finite_life" else series, FAMILY_NAMED[family])
    return Choice(
        model, family, line, [FatigueLimit(series, line.loglik) if model == "fatigue_limit" else line]
    )


def chosen(series: Series, families: tuple[str, ...]) -> Choice:
    whole = best = _lines(series, "line", families, "these lives show no clear bend")
    if (
        series.finite_life_zone().x.size < series.x.size
        and (_checks(whole.line) < (_DOUBT, CONTRADICTED)).any()
    ):
        with contextlib.suppress(UndefinedError):
            why = (
                "a line through all loads may miss those with run-outs, where this one errs on the short side"
            )
            best = _lines(series.finite_life_zone(), "finite_life", families, why)
    if "lognormal" in families and (_bend(series) > _BENDING or (_checks(best.line) < CONTRADICTED).any()):
        with contextlib.suppress(UndefinedError):
            limit = FatigueLimit(series, Line(series, FAMILY_NAMED["lognormal"]).loglik)
            if limit.equivalent.pvalue(limit.gain, 2) < LEVEL:
                why = "The curve with a fatigue limit was chosen because the lives level off."
                return Choice("fatigue_limit", "lognormal", best.line, [limit], why)
    return best


def _lines(series: Series, model: str, families: tuple[str, ...], why: str) -> Choice:
    """A line for each family that the data cannot tell from the best."""
    lines = {family: Line(series, FAMILY_NAMED[family]) for family in families}
    best = max(line.loglik for line in lines.values())
    lines = {family: line for family, line in lines.items() if line.loglik >= best - PLAUSIBLE}
    both = ", and the design life holds for lognormal and Weibull scatter alike" * (len(lines) > 1)
    reason = f"The {model.replace('_life', '-life line')} was chosen because {why}{both}."
    return Choice(model, next(iter(lines)), next(iter(lines.values())), [*lines.values()], reason)


def _checks(line: Line) -> Array:
    """The p-values of its straightness and its constant scatter."""
    return np.array([check.pvalue for check in check_line(line.series, line.family, line.loglik)])


def _bend(series: Series) -> float:
    """Student's t for a parabola through the failures. Beside a sharp knee they stay on a line."""
    x, y = standardised(series.x[series.failed]), series.y[series.failed]
    if np.unique(x).size < 3 or x.size < 5:
        return 0.0
    coefficients, covariance = np.polyfit(x, y, 2, cov=True)
    return float(coefficients[0] / np.sqrt(covariance[0, 0]))

"""The report on a series of fatigue tests."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array, probability
from .._common.formatting import number, percent, pvalue_in_a_sentence
from .._common.remedies import option
from .._version import __version__
from ..errors import InputError
from ..groups._notes import Caution, Note
from ..woehler._fit import fit_woehler
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, MODELS, WoehlerFit
from ._report import Report, Section
from ._wording import framed
from .reading._lives import Lives

_MOST_LOADS, _SPREAD_LOADS = 12, 5  # that the table lists one by one, and that it lists otherwise
_SMALLEST_SHOWN = 1e-4  # of p-values whose calibration is not known further out


def woehler_report(
    lives: Lives, *, at: Sequence[float], at_life: Sequence[float], reliability: float, **settings: Any
) -> Report:
    """`at` are the loads at which lives are wanted, if not those tested; and `at_life` the reverse."""
    if probability(reliability, "The reliability") < 0.5:
        raise InputError(f"The reliability is the share that must survive, such as 0.9, not {reliability:g}.")
    fit = fit_woehler(lives.load, lives.cycles, lives.censored, runout=True, **settings)
    share, tested = round(1 - reliability, 14), np.unique(fit.load)[::-1]
    if tested.size > _MOST_LOADS:
        tested = tested[np.linspace(0, tested.size - 1, _SPREAD_LOADS).round().astype(int)]
    table = _lives(fit, np.array(at) if at else tested, share)
    strengths = _strengths(fit, np.array(at_life), share)

    meaning = f"{percent(reliability)} of specimens outlast it with {DESIGN_CONFIDENCE:.0%} confidence."
    quoted = table if at else table[table.has_bound].tail(1) if table.has_bound.any() else table.tail(1)
    found = [
        *(_bound("life", f"At load {row.load:g}", row.design_life) for row in quoted.itertuples()),
        *(
            _bound("strength", f"For a life of {row.life:,.12g}", row.design_strength)
            for row in strengths.itertuples()
        ),
    ]
    has_bound = [*quoted.has_bound, *strengths.has_bound]
    if any(has_bound):
        found.append(meaning if all(has_bound) else f"Where there is one, {meaning}")
    answer = " ".join([_curve_in_words(fit), *([] if fit.objections else found)])
    specimens = (
        f"{fit.load.size:,} specimens at loads {fit.load.min():g} to {fit.load.max():g}, of which "
        f"{fit.censored.sum():,} ran out"
    )
    method = (
        f"The lives of {specimens}, were fitted in heteroanova {__version__} by maximum likelihood, with "
        f"{MODELS[fit.model]} and {fit.family} scatter. Bounds are from the profile likelihood, corrected "
        "for small samples."
    )
    body = [
        Section(
            "Lives",
            [_shown(table, share), f"Design to the design life: {meaning} Other lives have no margin."],
        ),
        Section("Strengths", [_shown(strengths, share), "These are loads."] if at_life else []),
        Section("Curve", [*filter(None, [fit.reason]), *_equation(fit), *_checks(fit)]),
        Section(
            "Data",
            [f"File {lives.file}, with {specimens}. Rows dropped for a missing value: {fit.dropped:,}."],
        ),
    ]
    notes = [*lives.notes, *(note for note in fit.notes if isinstance(note, Caution))]
    if fit.reason and (at or at_life) and not all(has_bound):
        notes.append(
            Note(f"The default stays within the tests. To go beyond, give {option(model=fit.model)}.")
        )
    if (table.has_bound & ~table.load.between(fit.load.min(), fit.load.max())).any() or (
        strengths.has_bound & strengths.extrapolated
    ).any():
        notes.append(Caution("Some results lie beyond the tests, where the data cannot check the model."))
    sections, record = framed(answer, body, [method, fit.reason, answer, *_checks(fit)], notes, ["woehler"])
    record = {name: value for name, value in vars(fit).items() if not name.startswith("_")} | record
    record |= {name: getattr(lives, name) for name in ("file", "load_column", "cycles_column")}
    record |= {"design_probability": share, "design_confidence_level": DESIGN_CONFIDENCE}
    record |= {"lives": table, "strengths": strengths}
    tables = {"fit": fit.to_frame(), "lives": table, "strengths": strengths if at_life else None}
    results = {"fit": fit, "method": method}
    return Report(
        f"Woehler curve: {lives.file}", sections, record, tables, drawing(fit, lives, share), results
    )


def drawing(fits: Any, lives: Lives, share: float) -> Any:
    def draw(plots: Any) -> dict[str, Any]:
        ax, name = plots.plot_woehler(fits, probability=share), plots._canvas.axis_name
        ax.set(xlabel=name(lives.cycles_column, "cycles"), ylabel=name(lives.load_column, "load"))
        return {"woehler": ax}

    return draw


def approximate_pvalue(pvalue: float) -> str:
    return pvalue_in_a_sentence(max(pvalue, _SMALLEST_SHOWN), is_bound=pvalue < _SMALLEST_SHOWN)


def _lives(fit: WoehlerFit, loads: Array, share: float) -> pd.DataFrame:
    here, design = fit.load == loads[:, None], fit.design_life(loads, share)
    # The observed median is known unless it depends on how long the run-outs would have lasted.
    lives = pd.DataFrame({"least": fit.cycles, "most": np.where(fit.censored, np.inf, fit.cycles)})
    observed = lives.groupby(fit.load).median().reindex(loads)
    return pd.DataFrame(
        {
            "load": loads,
            "design_life": design,
            "life_p": fit.quantile(loads, share),
            "median": fit.quantile(loads),
            "observed_median": observed.least.where(observed.least == observed.most).to_numpy(),
            "specimens": here.sum(axis=1),
            "runouts": (here & fit.censored).sum(axis=1),
            "life_10": fit.quantile(loads, DESIGN_SHARE),
            "has_bound": design > 0,
        }
    )


def _strengths(fit: WoehlerFit, lives: Array, share: float) -> pd.DataFrame:
    table = pd.DataFrame({"life": lives, "design_strength": fit.design_strength(lives, share)})
    table["strength_p"], table["median"] = fit.strength(lives, share), fit.strength(lives)
    is_inside = table.design_strength.between(fit.load.min(), fit.load.max()) & (lives <= fit.cycles.max())
    return table.assign(has_bound=table.design_strength > 0, extrapolated=~is_inside)


def _shown(table: pd.DataFrame, share: float) -> pd.DataFrame:
    shown = table.drop(columns=["life_10", "has_bound", "extrapolated"], errors="ignore")
    asked, bound, *others = shown.select_dtypes(float)
    shown[others], shown[asked] = shown[others].map(number), shown[asked].map("{:,.12g}".format)
    shown[bound] = shown[bound].map(number).replace("", "none")
    names = dict.fromkeys(["life_p", "strength_p"], f"{percent(share)} failed") | {"runouts": "run-outs"}
    return shown.rename(columns=lambda name: names.get(name, name.replace("_", " ")))


def _bound(kind: str, where: str, value: float) -> str:
    return f"{where}, " + (
        f"the design {kind} is {number(value)}." if value > 0 else f"the data support no design {kind}."
    )


def _curve_in_words(fit: WoehlerFit) -> str:
    def with_interval(estimate: float, ends: tuple[float, float]) -> str:
        return (
            f"{number(estimate)} ({percent(fit.confidence_level)} interval {' to '.join(map(number, ends))})"
        )

    exponent = f"the exponent is {with_interval(fit.exponent, fit.exponent_interval)}"
    if fit.limit_mean is None or fit.limit_interval is None:
        return f"On {MODELS[fit.model]}, {exponent}."
    limit = with_interval(np.exp(fit.limit_mean), fit.limit_interval)
    return f"The median fatigue limit is {limit}, and {exponent}."


def _equation(fit: WoehlerFit) -> Iterator[str]:
    """It has the digits that it takes to recompute a life."""
    load = "load" if fit.limit_mean is None else "load - limit"
    error = "standard normal" if fit.family == "lognormal" else "the log of a standard exponential"
    yield f"ln(life) = {fit.log_capacity:.5g} {-fit.exponent:+.5g} ln({load}) + {fit.sigma:.3g} e"
    yield f"Here e is {error}."
    if fit.limit_mean is not None:
        yield f"ln(limit) is normal, with mean {fit.limit_mean:.5g} and sd {fit.limit_sd:.3g}."


def _checks(fit: WoehlerFit) -> list[str]:
    tests = {
        "dependence on load": fit.pvalue,
        "departure from the line": fit.lack_of_fit and fit.lack_of_fit.pvalue,
        "change of scatter with load": fit.constant_scatter and fit.constant_scatter.pvalue,
        "the fatigue limit, against a line": fit.limit_pvalue,
    }
    found = [
        f"{what}, {'not testable' if np.isnan(p) else approximate_pvalue(p)}"
        for what, p in tests.items()
        if p is not None
    ]
    return [f"Likelihood ratio tests: {'; '.join(found)}."]

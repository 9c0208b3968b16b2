"""The report on several series of fatigue tests."""

from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import whole
from .._common.formatting import number
from ..errors import UndefinedError
from ..groups._notes import Caution
from ..woehler._checks import LEVEL
from ..woehler._compare import compare_woehler, comparison_cautions, life_ratios
from . import _wording as wording
from ._report import Report, Section
from ._woehler import approximate_pvalue, drawing, woehler_report
from .reading._lives import Lives

_MOST_SERIES = 20


def series_report(lives: Lives, **settings: Any) -> Report:
    """The settings are those of `woehler_report`."""
    assert lives.series is not None
    names, reports = [name for name in dict.fromkeys(lives.series.tolist()) if name], {}
    whole(len(names), f"The number of series in column {lives.series_column!r}", 2, _MOST_SERIES)
    for name in names:
        own = lives.series == name
        part = lives._replace(
            load=lives.load[own], cycles=lives.cycles[own], censored=lives.censored[own], notes=[]
        )
        try:
            reports[name] = woehler_report(part, **settings)
        except UndefinedError as error:
            raise UndefinedError(f"Series '{name}': {error} Or compare the others, with `--where`.") from None
    fits = {name: report.fit for name, report in reports.items()}
    notes = [
        *lives.notes,
        *(Caution(f"Series '{name}': {text}") for name in names for text in reports[name].warnings),
    ]
    each = [f"Series '{name}': {report.answer}" for name, report in reports.items()]
    answer = "Curves with a fatigue limit are drawn, but not compared."
    body = [Section("Each series", each)]
    sentences = []
    comparison = ratios = None
    if settings["model"] != "fatigue_limit":
        comparison, load = compare_woehler(fits), _common_load(list(fits.values()), settings["at"])
        slopes, curves = (
            f"{'differ' if p <= LEVEL else 'are not shown to differ'} ({approximate_pvalue(p)})"
            for p in comparison.pvalue
        )
        pairs, what = life_ratios(fits, load), f"ratios of median lives at load {load:g}"
        table = wording.comparisons_table(
            pairs, wording.pair_names(zip(pairs.first, pairs.second), True), True
        )
        tests = f"The curves of the {len(names)} series {curves}, and their slopes {slopes}."
        answer = f"{tests} {wording.comparisons_in_words(pairs, table, what)}"
        sentences = [
            "The series were compared by a likelihood form of the Welch-James test (Johansen, 1980), and "
            "their lives by Dunnett's T3 procedure, each with its own scatter.",
            tests,
            wording.comparisons_in_words(pairs, table, what, wording.MOST_IN_A_PARAGRAPH),
        ]
        shown = comparison.assign(
            statistic=comparison.statistic.map(number),
            pvalue=[approximate_pvalue(p).lstrip("p =") for p in comparison.pvalue],
        )
        body = [
            wording.comparisons_section(pairs, table, [f"These are {what}."]),
            Section("Comparison", [shown]),
            *body,
        ]
        ratios = wording.ratios_of(pairs).assign(load=load)
        notes += comparison_cautions(fits)
    for name, report in reports.items():
        body += [part._replace(title=f"{part.title} of series '{name}'") for part in report.sections[1:-1]]
        sentences.append(f"Series '{name}': {report.method} {report.reason} {report.answer}")
    sections, record = wording.framed(answer, body, sentences, notes, ["woehler"])
    shared = {"comparison": comparison, "ratios": ratios}
    record |= shared | {"series": {name: report.record for name, report in reports.items()}}
    tables = {
        kind: pd.concat(
            {name: own.tables()[kind] for name, own in reports.items()}, names=["series"]
        ).reset_index(0)
        for kind in reports[names[0]].tables()
    }
    draw = drawing(fits, lives, reports[names[0]].design_probability)
    return Report(f"Woehler curves: {lives.file}", sections, record, tables | shared, draw, {})


def _common_load(fits: list[Any], asked: list[float]) -> float:
    """One at which every line has failures on both sides: the first that was asked for, or the middle."""
    failing = [np.exp(fit._line.series.x[fit._line.series.failed]) for fit in fits]
    low, high = max(map(min, failing)), min(map(max, failing))
    return next(
        (load for load in asked if low * 0.999 <= load <= high * 1.001), float(f"{np.sqrt(low * high):.3g}")
    )

"""What the report on a test series holds."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array, probability
from .._common.formatting import number, percent, plain
from .._common.progress import working_on
from .._common.tables import with_numbers
from .._version import __version__
from ..errors import InputError, UndefinedError
from ..groups._notes import Backwards, Caution, Chosen, MixedSeries
from ..woehler._fit import fit_woehler
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit
from . import _woehler_wording as wording
from ._sections import PARAGRAPH
from ._writer import WOEHLER_FILES, Document, Section
from .reading._lives import Lives

_MOST_LOADS = 12  # that the table lists one by one
_SPREAD_LOADS = 5  # that it lists otherwise
_JSON_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class WoehlerReport(Document):
    _FILES = WOEHLER_FILES

    source: Lives
    fit: WoehlerFit
    lives: pd.DataFrame
    answer: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    reliability: float
    strengths: pd.DataFrame  # at the lives that were asked for

    @property
    def sentence(self) -> str:
        subject = f"The lives of {wording.specimens_in_words(self.fit)}, were"
        chosen = [note for note in self.notes if isinstance(note, Chosen)]
        checks = wording.checks(self.fit)[1:-1]  # of its assumptions
        return " ".join([*chosen, wording.method_in_words(self.fit, subject), self.answer, *checks])

    def to_json(self) -> str:
        """The fit's fields, and the rest of the report. A number that is not finite is null."""
        record = {"format": _JSON_FORMAT, "version": __version__, "answer": self.answer}
        record |= {name: getattr(self.source, name) for name in ("file", "load_column", "cycles_column")}
        record |= {field.name: getattr(self.fit, field.name) for field in fields(self.fit)}
        record |= {
            "design_probability": failing(self.reliability),
            "design_confidence_level": DESIGN_CONFIDENCE,
        }
        record |= {"strengths": self.strengths, "sentence": self.sentence}
        record |= {"lives": self.lives.to_dict("records"), "warnings": self.warnings, "notes": self.notes}
        return json.dumps(plain(record), indent=1, allow_nan=False)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"fit": self.fit.to_frame(), "lives": self.lives} | (
            {"strengths": self.strengths} if len(self.strengths) else {}
        )

    def _title(self) -> str:
        return f"Woehler curve: {self.source.file}"

    def _sections(self) -> Iterator[Section]:
        fit, source = self.fit, self.source
        yield Section("Answer", [self.answer, *(f"Warning: {text}" for text in self.warnings)], "woehler")
        columns = "with the lives grouped by load"
        if source.load_column is not None:
            columns = f"loads in column {source.load_column!r} and lives in column {source.cycles_column!r}"
        counts = (
            f"Specimens: {fit.load.size:,}, at {np.unique(fit.load).size:,} loads from {fit.load.min():g} to "
            f"{fit.load.max():g}. Run-outs: {fit.censored.sum():,}. Rows dropped for a missing value: "
            f"{fit.dropped:,}."
        )
        yield Section("Data", [f"File {source.file}, {columns}. Units are the file's.", counts, *self.notes])
        yield from self.results()
        yield Section(PARAGRAPH, [self.sentence])

    def results(self) -> Iterator[Section]:
        fit, failed = self.fit, f"{percent(failing(self.reliability))} failed"
        names = {
            "observed_median": "observed median",
            "median": "fitted median",
            "life_p": failed,
            "design_life": "design life",
        }
        shown = self.lives[["load", "specimens", "runouts"]].join(self.lives[list(names)].map(number))
        shown = shown.assign(load=shown.load.map("{:g}".format))
        shown.loc[~self.lives.has_bound, "design_life"] = "no bound"
        if (self.lives.specimens < 2).all():  # the loads stand for a range, and not for levels
            shown = shown.drop(columns=["specimens", "runouts", "observed_median"])
        shown = shown.rename(columns=names | {"runouts": "run-outs"})
        against = wording.objections(fit, self.source.notes)
        key = wording.advice(against, bool(self.warnings), self.reliability)
        yield Section("Lives", [with_numbers(shown, shown.columns), key])
        if len(self.strengths):
            names = {"median": "median strength", "strength_p": failed, "design_strength": "design strength"}
            shown = self.strengths[list(names)].map(number).rename(columns=names).replace("", "no bound")
            shown.insert(0, "life", self.strengths.life.map("{:,.12g}".format))
            key = f"These are loads. The design strength is one that {wording.outlasting(self.reliability)}."
            yield Section(
                "Strengths",
                [with_numbers(shown, shown.columns), key + " Do not design to them." * bool(against)],
            )
        yield Section("Curve", wording.curve(fit))
        yield Section("Checks", wording.checks(fit))

    def _draw(self) -> dict[str, Any]:
        against = wording.objections(self.fit, self.source.notes)
        return {"woehler": woehler_figure(self.fit, self.source, self.reliability, against)}


def woehler_figure(fits: Any, source: Lives, reliability: float, against: list[str]) -> Any:
    from ..plots import plot_woehler  # Matplotlib is slow to import
    from ..plots._labels import axis_name

    ax = plot_woehler(fits, probability=failing(reliability))
    ax.set_xlabel(axis_name(source.cycles_column, "cycles"), parse_math=False)
    ax.set_ylabel(axis_name(source.load_column, "load"), parse_math=False)
    if against:
        ax.set_title(f"Not for design: {against[0]}", fontsize=9)
    return ax.figure


def failing(reliability: float) -> float:
    return round(1 - reliability, 14)


@working_on("report")
def woehler_report(
    lives: Lives,
    *,
    family: str,
    model: str,
    confidence_level: float,
    at: Sequence[float],
    at_life: Sequence[float] = (),
    reliability: float = 1 - DESIGN_SHARE,
) -> WoehlerReport:
    """`at` are the loads at which lives are wanted, if not those tested; and `at_life` the reverse."""
    if probability(reliability, "The reliability") < 0.5:
        raise InputError(f"The reliability is the share that must survive, such as 0.9, not {reliability:g}.")
    if bad := [load for load in at if not 0 < load < np.inf]:
        raise InputError(f"A life cannot be given at load {bad[0]:g}. Give positive loads.")
    cautions = [note for note in lives.notes if isinstance(note, Caution)]
    try:
        settings: dict[str, Any] = {"confidence_level": confidence_level, "model": model}
        fit = fit_woehler(lives.load, lives.cycles, lives.censored, family, runout=True, **settings)
    except UndefinedError as error:
        if backwards := [caution for caution in cautions if isinstance(caution, Backwards)]:
            raise UndefinedError(f"The curve has no estimate, since {backwards[0].message}") from None
        raise UndefinedError(" ".join([str(error), *cautions])) from None  # a slip may be its cause
    if not any(isinstance(note, MixedSeries | Backwards) for note in cautions):  # which explain any misfit
        # The reader has judged the flags already, as they were written.
        cautions += [note for note in fit.notes if type(note) is Caution]
    cautions += _doubts(fit, at)
    table = _lives(fit, np.array(at, float) if at else _tested_loads(fit), failing(reliability))
    strengths = _strengths(fit, np.array(at_life, float), failing(reliability))
    if far := [f"{life:,.12g}" for life in strengths.life[strengths.extrapolated]]:
        doubt = f"for a life of {' or '.join(far)}, the strength or its bound lies beyond the tests."
        cautions.append(Caution(f"{doubt} It is an extrapolation, which the data cannot check."))
    if unbounded := [f"{load:g}" for load in table.load[~table.has_bound]]:
        doubt = f"the data are too few to bound the life from below at load {', '.join(unbounded)}"
        cautions.append(Caution(f"{doubt}, so there is no design life there. Add specimens."))
    if endless := [f"{load:g}" for load in table.load[np.isinf(table.design_life)]]:
        doubt = f"the infinite design life at load {', '.join(endless)} rests on the lower tail of the limit"
        cautions.append(
            Caution(f"{doubt}, which the tests hardly show. Do not design to it without tests there.")
        )
    warnings = tuple(wording.sentence_of(caution.message) for caution in cautions)
    notes = tuple(note for note in lives.notes if not isinstance(note, Caution))
    supported = table[table.load.between(fit.load[~fit.censored].min(), fit.load.max())]
    quoted = (supported if len(supported) else table).iloc[0 if at else -1]
    against = wording.objections(fit, lives.notes)
    answer = wording.curve_answer(fit, quoted, against, reliability)
    if not against:
        answer = f"{answer} {wording.strengths_in_words(strengths, reliability)}".strip()
    return WoehlerReport(lives, fit, table, answer, warnings, notes, reliability, strengths)


def _strengths(fit: WoehlerFit, lives: Array, share: float) -> pd.DataFrame:
    table = pd.DataFrame({"life": lives, "median": lives, "strength_p": lives, "design_strength": lives})
    if lives.size:
        table = table.assign(median=fit.strength(lives), strength_p=fit.strength(lives, share))
        table["design_strength"] = fit.design_strength(lives, share)
    table = table.where(table > 0)
    is_inside = table["median"].between(fit.load[~fit.censored].min(), fit.load.max()) & (
        lives <= fit.cycles.max()
    )
    is_inside &= ~(table.design_strength < fit.load.min())
    return table.assign(has_bound=table.design_strength.notna(), extrapolated=~is_inside)


def _tested_loads(fit: WoehlerFit) -> Array:
    """From the highest to the lowest."""
    loads = np.unique(fit.load)[::-1]
    if loads.size <= _MOST_LOADS:
        return loads
    return loads[np.linspace(0, loads.size - 1, _SPREAD_LOADS).round().astype(int)]


def _lives(fit: WoehlerFit, loads: Array, share: float) -> pd.DataFrame:
    here, design = fit.load == loads[:, None], fit.design_life(loads, share)
    return pd.DataFrame(
        {
            "load": loads,
            "specimens": here.sum(axis=1),
            "runouts": (here & fit.censored).sum(axis=1),
            "observed_median": [_observed_median(fit.cycles[row], fit.censored[row]) for row in here],
            "median": fit.quantile(loads),
            "life_10": fit.quantile(loads, DESIGN_SHARE),
            "design_life": np.where(design > 0, design, np.nan),
            "has_bound": design > 0,
            "life_p": fit.quantile(loads, share),
        }
    )


def _observed_median(cycles: Array, censored: Array) -> float:
    """NaN if it depends on how long the run-outs would have lasted."""
    if not cycles.size:
        return np.nan
    median = float(np.median(cycles))
    return median if median == np.median(np.where(censored, np.inf, cycles)) else np.nan


def _doubts(fit: WoehlerFit, at: Sequence[float]) -> list[Caution]:
    doubts = []
    low, high, lowest_failing = fit.load.min(), fit.load.max(), fit.load[~fit.censored].min()
    if fit.exponent < 0:
        doubts.append(Caution("life rises with load here. Check the columns and the marks of run-outs."))
    if outside := [f"{load:g}" for load in at if not low <= load <= high]:
        doubts.append(
            Caution(
                f"the lives at {', '.join(outside)} are an extrapolation, which the data cannot check: "
                f"the tested loads run from {low:g} to {high:g}."
            )
        )
    if any(low <= load < lowest_failing for load in at or [low]):
        doubts.append(
            Caution(f"no specimen failed below load {lowest_failing:g}, so lives there are an extrapolation.")
        )
    return doubts

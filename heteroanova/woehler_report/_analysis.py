"""What the report on a test series holds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import InputError, UndefinedError
from ..groups import Caution
from ..progress import working_on
from ..reading import Lives
from ..woehler import DESIGN_SHARE, WoehlerFit, fit_woehler
from ._report import WoehlerReport
from ._wording import answer, sentence_of

_MOST_LOADS = 12  # that the table lists one by one
_SPREAD_LOADS = 5  # that it lists otherwise


@working_on("report")
def woehler_report(
    lives: Lives, *, family: str, model: str, confidence_level: float, at: Sequence[float]
) -> WoehlerReport:
    """`at` are the loads at which lives are wanted, if not those tested."""
    if bad := [load for load in at if not 0 < load < np.inf]:
        raise InputError(f"A life cannot be given at load {bad[0]:g}. Give positive loads.")
    cautions = [note for note in lives.notes if isinstance(note, Caution)]
    try:
        fit = fit_woehler(
            lives.load, lives.cycles, lives.censored, family, confidence_level=confidence_level, model=model
        )
    except UndefinedError as error:  # a slip in reading may be its cause
        raise UndefinedError(" ".join([str(error), *cautions])) from None
    cautions += [note for note in fit.notes if isinstance(note, Caution)]
    cautions += _doubts(fit, at)
    table = _lives(fit, np.array(at, float) if at else _tested_loads(fit))
    if not table.design_life.all():
        cautions.append(Caution("a design life of 0 means that no bound was found. Add specimens."))
    warnings = tuple(sentence_of(caution.message) for caution in cautions)
    notes = tuple(note for note in lives.notes if not isinstance(note, Caution))
    supported = table[table.load.between(fit.load[~fit.censored].min(), fit.load.max())]
    quoted = (supported if len(supported) else table).iloc[0 if at else -1]
    return WoehlerReport(lives, fit, table, answer(fit, quoted), warnings, notes)


def _tested_loads(fit: WoehlerFit) -> Array:
    """From the highest to the lowest."""
    loads = np.unique(fit.load)[::-1]
    if loads.size <= _MOST_LOADS:
        return loads
    return loads[np.linspace(0, loads.size - 1, _SPREAD_LOADS).round().astype(int)]


def _lives(fit: WoehlerFit, loads: Array) -> pd.DataFrame:
    here = fit.load == loads[:, None]
    return pd.DataFrame(
        {
            "load": loads,
            "specimens": here.sum(axis=1),
            "runouts": (here & fit.censored).sum(axis=1),
            "observed_median": [_observed_median(fit.cycles[row], fit.censored[row]) for row in here],
            "median": fit.quantile(loads),
            "life_10": fit.quantile(loads, DESIGN_SHARE),
            "design_life": fit.design_life(loads),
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

"""The ways people write down which specimens ran out."""

import re
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._common.checks import Array, listed, numbers_of, read_only
from .._common.remedies import option
from ..errors import InputError
from ._notes import Note

MISSING_MARKS = frozenset(
    {"", ".", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan"}
    | {"null", "none", "nil", "missing", "\\n"}
)
YES, NO = {"1", "true", "t", "yes", "y"}, {"0", "false", "f", "no", "n"}
RUNOUT = {"runout", "ro", "censored", "rightcensored", "suspended", "suspension", "survived", "alive", "+"}
FAILURE = {"failure", "failed", "fail", "fracture", "fractured", "broken", "uncensored", "notcensored"}
FAILURE |= {"event", "observed", "dead", "died", "death"}

_Status = TypeVar("_Status")  # a column, or its name


def code_of(flag: Any) -> str:
    """One spelling for each code, so that "Run-out" is "runout" and 1.0 is "1". A missing one is empty."""
    text = "" if pd.isna(flag) else str(flag).strip().casefold()
    return "" if text in MISSING_MARKS else re.sub(r"(?<=[a-z])[\s_-]+|(?<=\d)[.,]0+$", "", text)


def decode_runouts(
    flags: Any, owner: str, *, event: bool = False, runout: object = None, blank_is_missing: bool = False
) -> tuple[Array, list[Note]]:
    """Return 1 for a run-out, 0 for a failure and NaN for a missing flag, and how they were read.

    With `event`, yes means a failure. `runout` names the code of a run-out outright. In a table, one mark
    among blanks means yes; in an array a blank is a missing flag.
    """
    if np.ndim(flags) != 1:
        raise InputError(f"{owner} must hold one flag for each value.")
    column = pd.Series(flags, dtype=object)
    index, items = pd.factorize(column, use_na_sentinel=False)
    codes = [code_of(item) for item in items]
    written = {code: str(item).strip() if code else "" for code, item in zip(codes, items)}
    present = set(codes) - {""}
    if runout is None:
        meaning = _usual_meaning(present, event, "" in codes and not blank_is_missing)
    elif len(others := present - {code_of(runout)}) > 1:
        found = listed(written.values())
        raise InputError(f"{owner} holds {found}: expected {runout!r} and one code for all failures.")
    else:
        meaning = dict.fromkeys(others or {""}, 0.0) | {code_of(runout): 1.0}
    if unknown := [code for code in codes if code and code not in meaning]:
        row = column.index[np.argmax(index == codes.index(unknown[0]))]
        marks = [written[code] for code in sorted(present)] if len(present) <= 2 else []
        how = "".join(f" If {mark!r} marks a run-out, add {option(runout=mark)}." for mark in marks)
        raise InputError(
            f"{owner} has {written[unknown[0]]!r} in row {row}, which is no known code."
            + (how or " Give all run-outs one code, and all failures another.")
        )
    readings = [
        f"{listed(marks) if any(marks) else 'a blank'} as {word}"
        for flag, word in ((1, "a run-out"), (0, "a failure"))
        if (marks := [mark for code, mark in written.items() if meaning.get(code) == flag])
    ]
    decoded = np.array([meaning.get(code, np.nan) for code in codes])[index]
    return decoded, [Note(f"{owner}: read {' and '.join(readings)}.")] if readings else []


def _usual_meaning(present: set[str], event: bool, has_blanks: bool) -> dict[str, float]:
    yes = 0.0 if event else 1.0
    meaning = dict.fromkeys(RUNOUT, 1.0) | dict.fromkeys(FAILURE, 0.0)
    meaning |= dict.fromkeys(YES, yes) | dict.fromkeys(NO, 1 - yes)
    if event and "t" not in present:
        del meaning["f"]  # without a T beside it, F may be false or a failure
    if has_blanks and len(present) == 1 and not present & NO:
        [mark] = present
        meaning[""] = 1 - meaning.setdefault(mark, yes)
    return meaning


def status_column(censored: _Status | None, event: _Status | None, runout: object) -> _Status | None:
    """The one column that holds the censoring flags, or None."""
    if censored is not None and event is not None:
        raise InputError("Give censored or event, not both: one is the opposite of the other.")
    if runout is not None and censored is None and event is None:
        raise InputError("A run-out's code needs its column too. Name that as censored.")
    return event if censored is None else censored


def clean_sample(values: Any, censored: Any, owner: str) -> tuple[Array, Array, int]:
    """The values and flags of the rows that lack neither, and the number of the others."""
    x = numbers_of(values, owner)
    flags = np.zeros(x.size)
    if censored is not None:
        if np.ndim(censored) != 1 or len(censored) != x.size:
            raise InputError(f"{owner} has {x.size} values, so it needs {x.size} censoring flags.")
        flags = np.array(censored)
        if flags.dtype != bool:
            column = pd.Series(flags, range(1, x.size + 1))
            flags, _ = decode_runouts(column, f"{owner}: the censoring", blank_is_missing=True)
    if np.isinf(x).any():
        raise InputError(f"{owner} has an infinite value. Remove it, or give the time it was censored at.")
    if (np.isnan(x) & (flags == 1)).any():
        raise InputError(f"{owner} has a run-out without a value. Give the time at which its test stopped.")
    kept = ~np.isnan(x) & ~np.isnan(flags)
    if not kept.any():
        raise InputError(f"{owner} has no values. Leave it out.")
    return read_only(x[kept]), read_only(flags[kept] == 1), int(np.sum(~kept))

"""The ways people write down which specimens ran out."""

import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._common.checks import Array, listed
from .._common.remedies import option, remedy
from ..errors import InputError
from ._notes import Caution, Note

MISSING_MARKS = frozenset(
    {"", ".", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan"}
    | {"null", "none", "nil", "missing", "\\n"}
)
_YES = {"1", "true", "t", "yes", "y"}
_NO = {"0", "false", "f", "no", "n"}
_RUNOUT = {"runout", "ro", "censored", "rightcensored", "suspended", "suspension", "survived", "alive", "+"}
_FAILURE = {"failure", "failed", "fail", "fracture", "fractured", "broken", "uncensored", "notcensored"}
_FAILURE |= {"event", "observed", "dead", "died", "death"}

# What a column's name suggests that "yes" means. A negation in front turns it round.
_FAILURE_NAME = r"fail|fractur|broke|break|ruptur|crack|event|dead|death|died|bruch"
_RUNOUT_NAME = r"run.?out|censor|^cens$|suspen|surviv|alive|durchl"
_NEGATION = r"(^|[\W_])(no|not|non|un)[\W_]?"

_Status = TypeVar("_Status")  # a column, or its name

_FEWEST_TIED = 3
_CONTINUOUS = 0.8  # the share of distinct values among the others, from which ties are no rounding


def _code(item: Any) -> str:
    """One spelling for each code; the empty string for a missing one."""
    if isinstance(item, bool | np.bool_):
        return str(bool(item)).lower()
    if isinstance(item, numbers.Real):
        return f"{item:g}"
    text = str(item).strip().casefold()
    return "" if text in MISSING_MARKS else re.sub(r"(?<=[a-z])[\s_-]+|(?<=\d)[.,]0+$", "", text)


def decode_runouts(
    flags: Any,
    owner: str,
    *,
    name: str = "",
    event: bool = False,
    runout: object = None,
    rows: Sequence[int] | Array | None = None,
    blank_is_missing: bool = False,
) -> tuple[Array, list[Note]]:
    """Return 1 for a run-out, 0 for a failure and NaN for a missing flag, and how they were read.

    With `event`, yes means a failure. `runout` names the code of a run-out outright. The column's
    `name` is checked against that reading. In a file, a blank beside one kind of mark may be a failure;
    in an array it is a missing flag.
    """
    if np.ndim(flags) != 1:
        raise InputError(f"{owner} must hold one flag for each value.")
    series = pd.Series(flags)
    index, found = pd.factorize(series.astype(object), use_na_sentinel=False)
    codes = ["" if pd.isna(item) else _code(item) for item in found]
    present = set(codes) - {""}
    how = remedy(
        "Say which code marks a run-out, as in {}.",
        "Give True for a run-out and False for a failure.",
        runout=_example_code(found, codes),
    )
    if runout is not None:
        others = present - {_code(runout)}
        if len(others) > 1:
            raise InputError(
                f"{owner} holds {listed(sorted(present))}: expected {runout!r} and at most one other code. "
                "Give all failures the same code."
            )
        # Where only run-outs are marked, a blank is a failure.
        meaning = dict.fromkeys(others or {""}, 0.0) | {_code(runout): 1.0}
    else:
        meaning = dict.fromkeys(_RUNOUT | (_NO if event else _YES), 1.0)
        meaning |= dict.fromkeys(_FAILURE | (_YES if event else _NO), 0.0)
        if "2" in present and present <= {"1", "2"}:
            raise InputError(f"{owner} is coded 1/2, which is ambiguous.{how}")
        if "f" in present and "t" not in present:
            meaning["f"] = 0.0 if not event or present & _RUNOUT else np.nan  # F: false, or failure?
        for position, code in enumerate(codes):
            if code and np.isnan(meaning.get(code, np.nan)):
                row = (series.index if rows is None else rows)[int(np.argmax(index == position))]
                raise InputError(
                    f"{owner} has {found[position]!r} in row {row}, which is no censoring code.{how}"
                )
        if "" in codes and not blank_is_missing and len({meaning[code] for code in present}) < 2:
            raise InputError(
                f"{owner} has blanks and only one kind of mark, so a blank is ambiguous. "
                "Fill in the blanks."
                + remedy("Or, if they are failures, add {}.", runout=_example_code(found, codes))
            )
    decoded = np.array([meaning.get(code, np.nan) for code in codes])
    readings = []
    for flag, word in ((1, "a run-out"), (0, "a failure")):
        if marks := [str(item).strip() for item in found[decoded == flag]]:
            readings.append(f"{listed(marks)} as {word}")
    notes = [Note(f"{owner}: read {' and '.join(readings)}.")] if readings else []
    if runout is None and present & (_YES | _NO) and _suggests_failures(name) == (not event):
        suggested, given, other = (
            ("run-outs", "failures", "censored") if event else ("failures", "run-outs", "event")
        )
        doubt = f"the name {name!r} suggests that it marks {suggested}, but it was given as marking {given}."
        notes.append(Caution(doubt + remedy("If that is backwards, use {} instead.", **{other: name})))
    return decoded[index], notes


def _example_code(found: Iterable[object], codes: list[str]) -> str:
    """The likeliest code of a run-out, to show in a remedy."""
    marks = {str(item).strip(): code for item, code in zip(found, codes) if code}
    return min(marks, key=lambda mark: (marks[mark] in _FAILURE | _NO, mark), default="CODE")


def _suggests_failures(name: str) -> bool | None:
    """True if the name says that "yes" is a failure, False if a run-out, and None if it says neither."""
    for pattern, failures in ((_RUNOUT_NAME, False), (_FAILURE_NAME, True)):
        if re.search(rf"{_NEGATION}({pattern})", name, re.IGNORECASE):
            return not failures
        if re.search(pattern, name, re.IGNORECASE):
            return failures
    return None


def looks_like_status(name: str) -> bool:
    """Whether a column of this name may say which specimens ran out."""
    is_a_time = re.search(r"time|cycles|hours|days|life|load|stress|length", name, re.IGNORECASE)
    return not is_a_time and (_suggests_failures(name) is not None or name.strip().casefold() == "status")


def tied_maximum(samples: Sequence[Array], censored: Sequence[Array]) -> list[Caution]:
    """A warning if several failures share a sample's longest life, among lives that otherwise differ."""
    at_the_top = np.concatenate([x[(x == x.max()) & ~flags] for x, flags in zip(samples, censored)])
    tops, ties = np.unique(at_the_top, return_counts=True)
    # A constant group below every other value is not one whose test was stopped.
    suspect = (ties >= _FEWEST_TIED) & (tops > min(x.min() for x in samples))
    if not suspect.any():
        return []
    failures = np.concatenate([values[~flags] for values, flags in zip(samples, censored)])
    _, others = np.unique(failures[~np.isin(failures, tops[suspect])], return_counts=True)
    if others.size < max(_FEWEST_TIED, _CONTINUOUS * others.sum()):
        return []
    how = remedy(
        "If the test stopped there, mark them in a column, and name it with {}.",
        "If the test stopped there, mark them as run-outs.",
        censored="COLUMN",
    )
    longest, count = tops[suspect][-1], ties[suspect][-1]
    top = "the maximum" if longest == max(x.max() for x in samples) else "their group's maximum"
    return [Caution(f"{count:,} values are tied at {top}, {longest:,.12g}, and none is a run-out.{how}")]


def status_column(censored: _Status | None, event: _Status | None, runout: object) -> _Status | None:
    """The one column that holds the censoring flags, or None."""
    if censored is not None and event is not None:
        raise InputError("Give censored or event, not both: one is the opposite of the other.")
    if runout is not None and censored is None and event is None:
        raise InputError(f"A run-out's code needs its column too: add {option(censored='COLUMN')}.")
    return event if censored is None else censored

"""Limits, and checks of the arguments that many functions share."""

import difflib
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError

Array = NDArray[Any]
Seed = int | np.random.Generator | None

MAX_GROUPS = 1_000
MAX_PAIRS = 20_000
MAX_RESAMPLES = 10_000_000
MAX_RESAMPLED_VALUES = 2_000_000_000
MAX_RUNS = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 30_000_000
MAX_WORKERS = 4096


def whole(value: Any, name: str, low: int = 1, high: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)  # type: ignore[call-overload]
    if number < low:
        raise InputError(f"{name} must be at least {low}, not {number}.")
    if number > high:
        raise InputError(f"{name} is {number:,}; the limit is {high:,}.")
    return number


def probability(value: Any, name: str) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def significance_level(alpha: Any) -> float:
    if probability(alpha, "alpha") > 0.5:
        raise InputError(f"alpha is {alpha:g}. For {100 * alpha:g}% confidence, give {1 - alpha:.10g}.")
    return float(alpha)


def one_of(value: Any, choices: Collection[str], name: str) -> str:
    if not isinstance(value, str) or value not in choices:
        close = difflib.get_close_matches(str(value).lower(), choices, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")
    return value


def seed_of(rng: Seed) -> int:
    """Reduce `rng` to an integer. None is seed 0, so that a result repeats by default."""
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**63))
    return 0 if rng is None else whole(rng, "rng", 0)


def numbers_of(values: Any, owner: str) -> Array:
    """A new one-dimensional float array, with NaN for each missing value."""
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    if isinstance(values, Iterable) and not isinstance(values, str | dict) and not hasattr(values, "shape"):
        values = np.array(list(values), dtype=object)
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"{owner} must be a flat sequence of numbers.")
    if array.dtype.kind in "fiub":
        return array.astype(float)
    if array.dtype.kind not in "OUS":
        raise InputError(f"{owner} holds {array.dtype} values. Convert them to real numbers.")
    array = np.where(pd.isna(array), np.nan, array.astype(object))
    rows = values.index if isinstance(values, pd.Series) else range(1, array.size + 1)
    for at, item in enumerate(array):
        try:
            array[at] = float(item)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{owner} has {item!r} in row {rows[at]}, which is not a number.") from None
    return array.astype(float)


def finite_numbers(values: Any, owner: str) -> Array:
    array = numbers_of(values, owner)
    if (bad := np.flatnonzero(~np.isfinite(array))).size:
        raise InputError(f"{owner} has {array[bad[0]]} in position {bad[0] + 1}. Give finite numbers.")
    return array


def read_only(values: Any) -> Array:
    array = np.array(values)
    array.flags.writeable = False
    return array


def quoted(label: object) -> str:
    """Unlike `repr`, it leaves a backslash as it is."""
    return f"'{label}'" if isinstance(label, str) else str(label)


def listed(items: Iterable[Any], most: int = 8) -> str:
    shown = list(map(quoted, items))
    text = ", ".join(shown[:most])
    return f"{text} and {len(shown) - most:,} more" if len(shown) > most else text


def is_foreign_table(item: Any) -> bool:
    """Whether this is a table of another library, such as polars or Arrow."""
    return not isinstance(item, pd.DataFrame) and (hasattr(item, "column_names") or hasattr(item, "columns"))


def as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    try:
        if is_foreign_table(table):
            names = getattr(table, "column_names", None) or table.columns
            table = {name: np.asarray(table[name]) for name in names}
        return pd.DataFrame(dict(table.items()))
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"Expected a table, not {type(table).__name__}. Give a DataFrame, or a dict of columns."
        ) from None

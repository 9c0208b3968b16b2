"""Whether two runs' tables differ by more than Monte Carlo noise."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from ...simulation._rates import fisher_pvalue
from .._records import ARCHIVE, read_table

# Under another seed, a value is a real change if noise explains it less often than this. With about
# 20,000 simulated values in the archive, one rerun in 500 raises a false alarm at most.
_LEVEL = 1e-7
_COUNTS = {"ours": "our_runs", "rate": "runs", "size": "runs"}  # each rate, and the column of its runs
_FOLLOW_THE_SEED = {"seed", "runs", "our_runs", "failures", "all_censored", "verdict", "note"}
# A size-adjusted power is read off at a level that the null's rejections determine. With fewer of them than
# this, its noise is far from normal, and it is not tested.
_FEWEST_REJECTIONS = 40
_NORMAL_UP_TO = 3  # standard errors; further out, counts are compared exactly
_LAST_DIGIT, _ZERO = 2e-5, 1e-12  # the last of six stored digits can depend on the processor


def as_archived(run: Path, table: Path) -> Path:
    """The archive's copy of a run's table, if the two agree within `verify`'s tolerance; else the run's.

    Rounding before a checksum would not do: some value always lies next to where rounding flips.
    """
    archived = ARCHIVE / table.relative_to(run)
    try:
        if archived.read_bytes() == table.read_bytes():
            return archived
        status, _ = compare_tables(read_table(archived), read_table(table), resampled=False)
    except (OSError, ValueError):
        return table
    return archived if status == "same" else table


def compare_tables(
    was: pd.DataFrame, now: pd.DataFrame, resampled: bool, fewer: float = 1
) -> tuple[str, str]:
    """The status of a table of text against the archive's, which is same, noise or changed, and why.

    The rerun has `fewer` times fewer runs. That is needed only for a table that does not state its own.
    """
    if list(was.columns) != list(now.columns) or len(was) != len(now):
        shape = f"has {len(now)} rows of {now.shape[1]} columns, or other names; the archive has {len(was)}"
        return "changed", shape
    old, new = (table.apply(pd.to_numeric, errors="coerce").astype(float) for table in (was, now))
    differs = (was != now) & ~np.isclose(old, new, rtol=_LAST_DIGIT, atol=_ZERO)
    for column in was.columns[differs.any()]:
        if resampled and (column in _FOLLOW_THE_SEED or column.endswith("error")):
            continue
        for row in np.flatnonzero(differs[column]):
            if not resampled or not _is_noise(old.iloc[row], new.iloc[row], column, fewer):
                return "changed", f"row {row + 1}, {column}: {now[column][row]}, not {was[column][row]}"
    count = int(differs.sum().sum())
    if not count:
        return "same", ""
    detail = f"{count} values differ"
    if "verdict" in differs and differs.verdict.any():
        detail += f", with {differs.verdict.sum()} verdicts"
    return "noise", detail


def _error_column(row: pd.Series, column: str) -> str | None:
    if f"{column}_error" in row:
        return f"{column}_error"
    return "mc_error" if "mc_error" in row and column in (*_COUNTS, "pvalue") else None


def _is_noise(old: pd.Series, new: pd.Series, column: str, fewer: float) -> bool:
    error = _error_column(old, column)
    if error is None:
        return False
    runs = _COUNTS.get(column, "runs")
    if np.isnan([old[column], new[column]]).any():
        # An adjusted power has none where the size stays below the level, nor a rate without any p-value.
        return column == "adjusted" or (runs in old and 0 in (old[runs], new[runs]))
    if column == "adjusted" and min(old[runs], new[runs]) * old.get("alpha", 0.05) < _FEWEST_REJECTIONS:
        return bool(0 <= new[column] <= 1)
    # Few runs can state far too small an error, so the archive's is scaled to their number too.
    fewer = old[runs] / new[runs] if runs in old else fewer
    variance = old[error] ** 2 + np.fmax(new[error] ** 2, fewer * old[error] ** 2)
    if runs in old:  # a rate of zero states no error, but is uncertain by one count
        variance += 1 / old[runs] ** 2 + 1 / new[runs] ** 2
    with np.errstate(divide="ignore"):
        z = abs(old[column] - new[column]) / np.sqrt(variance)
    is_count = column in _COUNTS and runs in old and 0 <= new[column] <= 1
    if is_count and z > _NORMAL_UP_TO:
        return fisher_pvalue(old[column], old[runs], new[column], new[runs]) > _LEVEL
    return bool(2 * special.ndtr(-z) > _LEVEL)

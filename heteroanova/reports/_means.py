"""Each group's mean with its interval: the mean that the report's test compares."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options
from ..groups._groups import Groups
from ..groups._notes import Transformed
from ..inference._fit import plain_fit
from ..inference._results import PairwiseResult
from ..inference._survival import kaplan_meier
from ..methods._table import METHODS


class _Estimates(NamedTuple):
    mean: Array
    low: Array
    high: Array
    sd: Array
    how: str
    name: str = "mean"


def is_logged(groups: Groups) -> bool:
    return [note.power for note in groups.notes if isinstance(note, Transformed)] == [0]


def unlogged(name: str) -> str:
    """The name of the values before logs were taken."""
    return name[4:-1] if name.startswith("log(") and name.endswith(")") else name


def means_table(
    groups: Groups, method: str, family: str, alpha: float, pairs: PairwiseResult | None
) -> pd.DataFrame:
    """One row for each group. `attrs` say in words what its means and intervals are."""
    if "upto" in METHODS[method].options:
        found = _restricted(groups, alpha)
    elif METHODS[method].fits_a_family:
        found = _fitted(groups, family, alpha)
    else:
        found = _plain(groups, alpha, skewed=method == "residual_bootstrap")
    columns = {"group": groups.labels, "n": groups.n, "runouts": groups.runouts}
    table = pd.DataFrame(columns | {name: getattr(found, name) for name in ("mean", "low", "high", "sd")})
    if is_logged(groups):
        table[["geometric_mean", "geometric_low", "geometric_high"]] = _exp(table[["mean", "low", "high"]])
    k = len(groups.labels)
    if pairs is not None and pairs.pvalue.size == k * (k - 1) // 2 and pairs.alternative == "two-sided":
        table["letters"] = list(pairs.letters().values())
    table.attrs = {"how": found.how, "name": found.name}
    return table


def ratios_table(pairs: PairwiseResult) -> pd.DataFrame:
    """Differences of logs, as ratios of geometric means."""
    table = pairs.to_frame().rename(columns={"difference": "ratio"})
    table[["ratio", "low", "high"]] = _exp(table[["ratio", "low", "high"]])
    return table


def _exp(logs: pd.DataFrame) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(logs.to_numpy())


def _plain(groups: Groups, alpha: float, skewed: bool) -> _Estimates:
    t, error = -special.stdtrit(groups.n - 1, alpha / 2), groups.sd / np.sqrt(groups.n)
    below, above, how = t, t, "Intervals are Student's, which assume normal values in small groups."
    if skewed:
        assert groups.samples is not None
        skewness = np.array(
            [np.mean(((x - m) / s) ** 3) for x, m, s in zip(groups.samples, groups.mean, groups.sd)]
        )
        skew = skewness / (6 * np.sqrt(groups.n))
        below, above = _unskewed(t, skew), -_unskewed(-t, skew)
        how = "Intervals are Student's, corrected for each group's skewness."
    return _Estimates(groups.mean, groups.mean - below * error, groups.mean + above * error, groups.sd, how)


def _unskewed(t: Array, skew: Array) -> Array:
    """Undo the cubic that takes the skewness out of Student's t, in a form that allows `skew` = 0."""
    root = np.cbrt(1 + 6 * skew * (t - skew))
    return 3 * (t - skew) / (root * root + root + 1)


def _fitted(groups: Groups, family: str, alpha: float) -> _Estimates:
    fit = plain_fit(groups, Options(family), level=1 - alpha)
    how = f"Means are those of a {family.replace('weibull', 'Weibull')} distribution fitted to each group"
    how += ", which allows for the run-outs." if groups.runouts.any() else "."
    return _Estimates(fit.mean, fit.low, fit.high, fit.sd, " ".join([how, *fit.notes]), "fitted mean")


def _restricted(groups: Groups, alpha: float) -> _Estimates:
    assert groups.samples is not None and groups.censored is not None
    curves = [kaplan_meier(*sample) for sample in zip(groups.samples, groups.censored)]
    mean = np.array([curve.mean for curve in curves])
    error = np.sqrt([curve.corrected_mean_variance for curve in curves])
    margin = -special.stdtrit(groups.n - groups.runouts - 1, alpha / 2) * error
    how = "Means are Kaplan-Meier means up to each group's last failure, which understate the whole means."
    return _Estimates(mean, mean - margin, mean + margin, np.full(mean.size, np.nan), how, "restricted mean")

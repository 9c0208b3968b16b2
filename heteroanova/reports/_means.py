"""Each group's mean as the report's test compares it, and how far apart the means are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..inference._batches import lives_of, samples_of, summaries_of, unit_of
from ..inference._choice import up_to_horizon
from ..inference._fit import fit_censored
from ..inference._maximum import maximum_likelihood
from ..inference._requirements import require_suitable
from ..inference._survival import kaplan_meier
from ..methods._classical import between_squares, welch
from ..methods._restricted_mean import restricted_means
from ..methods._table import METHODS
from ._wording import is_logged

_NO_NOISE = 1e7  # a noncentrality beyond which only the variances' errors count; SciPy is slow there


def means_table(
    groups: Groups, method: str, alpha: float, families: Sequence[str] = (), horizon: float | None = None
) -> pd.DataFrame:
    """One row for each group. The first of the `families` gives the means, and all of them the intervals."""
    mean, sd, name, how = groups.mean, groups.sd, "mean", "Intervals are Student's."
    error, df = sd / np.sqrt(groups.n), groups.n - 1
    if method == "restricted_mean":
        stopped, horizon = up_to_horizon(groups, horizon)
        n, [mean], [var] = restricted_means(samples_of(stopped))
        mean, error = unit_of(stopped) * mean, unit_of(stopped) * np.sqrt(var / n)
        error[stopped.runouts == stopped.n] = np.nan
        name, how, sd = "restricted mean", f"Means are Kaplan-Meier means up to {horizon:,.10g}.", sd * np.nan
    elif "upto" in METHODS[method].options:
        curves = [kaplan_meier(*lives) for lives in lives_of(groups)]
        mean, error = np.transpose([(curve.mean, curve.corrected_mean_variance**0.5) for curve in curves])
        name, how = "restricted mean", "Means are Kaplan-Meier means up to each group's last failure."
        sd, df = sd * np.nan, df - groups.runouts
    below = above = -special.stdtrit(df, alpha / 2)
    if method == "residual_bootstrap":
        cubes = [np.mean(((x - m) / s) ** 3) for (x, _), m, s in zip(lives_of(groups), mean, sd)]
        skew, how = cubes / (6 * np.sqrt(groups.n)), "Intervals are Student's, corrected for skewness."
        below, above = _unskewed(below, skew), -_unskewed(-above, skew)
    low, high = mean - below * error, mean + above * error
    if families and name == "mean":
        fits = [fit_censored(groups, family, confidence_level=1 - alpha) for family in families]
        mean, sd, name = fits[0].mean, fits[0].sd, "fitted mean"
        low, high = np.min([fit.low for fit in fits], axis=0), np.max([fit.high for fit in fits], axis=0)
        how = f"Means are those of a {families[0]} distribution, fitted to each group."
        how += f" Intervals also allow for the {' and the '.join(families[1:])}." * (len(families) > 1)

    columns = {"group": groups.labels, "n": groups.n, "runouts": groups.runouts}
    table = pd.DataFrame(columns | {"mean": mean, "low": low, "high": high, "sd": sd})
    if is_logged(groups):
        name = name.replace("mean", "geometric mean")
        with np.errstate(over="ignore"):
            table[["geometric_mean", "geometric_low", "geometric_high"]] = np.exp([mean, low, high]).T
    table.attrs = {"how": how, "name": name}
    return table


def _unskewed(t: Array, skew: Array) -> Array:
    """Undo the cubic that takes the skewness out of Student's t, in a form that allows `skew` = 0."""
    root = np.cbrt(1 + 6 * skew * (t - skew))
    return 3 * (t - skew) / (root * root + root + 1)


class Effect(NamedTuple):
    """Cohen's f less what noise adds to it, and its interval."""

    estimate: float
    low: float
    high: float


def effect_sizes(groups: Groups, family: str, alpha: float) -> tuple[float, Effect]:
    """The sample's own f, which is too large in small samples; and the corrected one.

    That comes from Welch's statistic, which is nearly a noncentral F with noncentrality N times f squared.
    """
    plain = moments = groups
    if groups.runouts.any():
        mean, sd, *_ = maximum_likelihood(groups, Options(family))
        if (groups.n - groups.runouts < 2).any() or np.isnan(sd).any():
            raise UndefinedError("A group has too few different failures to give a spread.")
        # A run-out counts as half a failure. Fitted spreads have divisor n, and Welch's have n - 1.
        plain, n = Groups.from_summary(groups.n, mean, sd), groups.n - groups.runouts // 2
        moments = Groups.from_summary(n, mean, sd * np.sqrt(n / (n - 1)))
    require_suitable(moments, METHODS["welch"], Options())
    outcome = welch(summaries_of(moments), Options())
    assert outcome.df
    statistic, df1, df2 = (float(np.ravel(x)[0]) for x in (outcome.statistic, *outcome.df))
    unbiased = df1 * (statistic * (df2 - 2) / df2 - 1)
    low, high = (_noncentrality(statistic, df1, df2, share) for share in (1 - alpha / 2, alpha / 2))
    # With hardly any degrees of freedom the correction overshoots, even past the interval.
    estimate = np.clip(unbiased, low, high)
    n, mean, var = summaries_of(plain)
    corrected = Effect(*np.sqrt(np.array([estimate, low, high]) / moments.n.sum()).tolist())
    return float(np.sqrt(between_squares(mean, n / var)[0] / n.sum())), corrected


def _noncentrality(statistic: float, df1: float, df2: float, share_below: float) -> float:
    """At which this share of the noncentral F lies below the statistic; 0 if it is always less."""
    from scipy.optimize import brentq  # slow to import

    without_noise = statistic * df1 * special.chdtri(df2, share_below) / df2
    if without_noise > _NO_NOISE:
        return float(without_noise)

    def excess(noncentrality: float) -> float:
        # SciPy gives NaN far out in the tail, where the share is 0 or 1.
        below = special.ncfdtr(df1, df2, noncentrality, statistic)
        return float(np.nan_to_num(below, nan=noncentrality < statistic * df1) - share_below)

    if excess(0) <= 0:
        return 0.0
    high = 2 * without_noise + 10
    while excess(high) > 0:
        high *= 2
    return float(brentq(excess, 0, high))

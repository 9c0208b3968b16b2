"""How far apart the means are, in standard deviations: Cohen's f, with weights n / variance."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..inference._batches import summaries_of
from ..inference._fit import plain_fit
from ..inference._requirements import own_variances
from ..methods._classical import between_squares, welch

_NO_NOISE = 1e7  # a noncentrality beyond which only the variances' errors count; SciPy is slow there


class Effect(NamedTuple):
    """Cohen's f less what noise adds to it, and its interval."""

    estimate: float
    low: float
    high: float


def plain_effect(groups: Groups, family: str) -> float:
    """The sample's own f, which is too large in small samples."""
    data = summaries_of(_moments(groups, family))
    return float(np.sqrt(between_squares(data.mean, data.n / data.var)[0] / data.n.sum()))


def corrected_effect(groups: Groups, family: str, alpha: float) -> Effect:
    """From Welch's statistic, which is nearly a noncentral F whose noncentrality is N times f squared."""
    moments = _moments(groups, family)
    if groups.runouts.any():
        # A run-out counts as half a failure. Fitted spreads have divisor n, and Welch's have n - 1.
        n = groups.n - groups.runouts // 2
        moments = Groups.from_summary(n, moments.mean, moments.sd * np.sqrt(n / (n - 1)))
    outcome = welch(summaries_of(moments), Options())
    assert outcome.df
    statistic, df1, df2 = (float(np.ravel(x)[0]) for x in (outcome.statistic, *outcome.df))
    unbiased = df1 * (statistic * (df2 - 2) / df2 - 1)
    low, high = (_noncentrality(statistic, df1, df2, share) for share in (1 - alpha / 2, alpha / 2))
    # With hardly any degrees of freedom the correction overshoots, even past the interval.
    estimate = np.clip(unbiased, low, high)
    return Effect(*np.sqrt(np.array([estimate, low, high]) / moments.n.sum()).tolist())


def _moments(groups: Groups, family: str) -> Groups:
    if groups.runouts.any():
        failures = groups.n - groups.runouts
        fit = plain_fit(groups, Options(family))
        if (lacking := (failures < 2) | np.isnan(fit.sd)).any():
            label = groups.labels[np.argmax(lacking)]
            raise UndefinedError(f"Group {label!r} has too few different failures to give a spread.")
        groups = Groups.from_summary(groups.n, fit.mean, fit.sd)
    own_variances(groups, Options())
    return groups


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

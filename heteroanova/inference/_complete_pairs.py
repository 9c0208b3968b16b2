"""Simultaneous comparisons of complete groups: Zhang's bootstrap, Games and Howell's, and Dunnett's T3."""

from collections.abc import Callable

import numpy as np

from .._common.checks import Array, one_of
from .._common.choices import ALTERNATIVES
from .._numerics.batch import Summaries
from .._numerics.far_tail import any_contrast_bound
from .._numerics.integration import (
    SMALLEST_P,
    SMALLEST_PRECISE_P,
    SMALLEST_TRUSTED_P,
    Mixture,
    refined_mixture,
)
from .._numerics.monte_carlo import TIE, pivot_draws, share_reaching
from .._numerics.studentized_range import maximum_modulus, studentized_range
from ..errors import InputError
from ..groups._groups import Groups
from ..groups._notes import Note
from ..methods._parametric_bootstrap import ContrastBootstrap, contrast_t, pair_contrasts
from ._batches import canonical_order, subset, summaries_of
from ._calibration import Calibration, Pairs, at_floor, critical_draw
from ._requirements import varies

_LARGEST_TINY_ERROR = 0.05  # as a share of a tiny p-value; beyond it a bound says more
_PAIR_TAILS = 10**5  # that such bounds may compute
_LEAST_VARIANCE = 1e-16
_MOST_KNOTS = 300  # statistics at which the tail is computed; more pairs than this are interpolated
_SMALLEST_KNOT = 1e-3
_LOG_STATISTICS = -40, 100  # the range in which a quantile is looked for
# So many pairs cost as much as one group, in a plain draw and in an integration point.
_PAIRS_PER_DRAWN_GROUP, _PAIRS_PER_INTEGRATED_GROUP = 10, 25


class _AllBelow(ContrastBootstrap):
    """Minus the one-sided pivot. It is positive where every contrast is negative."""

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        return -super().values(rows, z, u)


def side_of(alternative: str, alpha: float) -> int:
    """1 for "greater", -1 for "less" and 0 for both sides."""
    side = (0, 1, -1)[ALTERNATIVES.index(one_of(alternative, ALTERNATIVES, "alternative"))]
    if side and alpha >= 0.5:
        raise InputError(f"One-sided intervals need a confidence above 50%, not {1 - alpha:.0%}.")
    return side


def interval(estimate: Array, margin: Array, side: int) -> tuple[Array, Array]:
    return estimate - (np.inf if side < 0 else margin), estimate + (np.inf if side > 0 else margin)


def bootstrap(
    groups: Groups, contrasts: Array, side: int, alpha: float, count: int | None, seed: int
) -> Calibration:
    """Refer each contrast to the largest bootstrapped t: from `count` plain draws, or else by integration."""
    order = canonical_order(groups)
    ordered, contrasts = _with_positive_variances(subset(groups, order)), (side or 1) * contrasts[:, order]
    pivot, t = ContrastBootstrap(ordered, contrasts, bool(side)), contrast_t(ordered, contrasts)[0]
    observed = t * np.abs(t) if side else t * t

    draws = None
    if count is None:
        critical, pvalue, error = _by_integration(pivot, observed.clip(0), alpha, seed)
        if side and (against := observed <= 0).any():
            # Integration gives the tails of positive values only, so the rest is found from the other end.
            short = np.maximum(-observed[against], _SMALLEST_KNOT**2)
            below, error[against] = _tails(
                _mixture(_AllBelow(ordered, contrasts, True), lambda _: [], seed), short
            )
            pvalue[against] = 1 - below
        # Well below the level, so that a bound never disagrees with its interval.
        tiny = min(SMALLEST_PRECISE_P, alpha / 10)
        far_out = (pvalue < tiny) & ((pvalue < SMALLEST_TRUSTED_P) | (error > _LARGEST_TINY_ERROR * pvalue))
        bounds = _bounds(ordered, contrasts, observed[far_out]) / (2 if side else 1)
        pvalue[far_out], error[far_out] = bounds.clip(SMALLEST_P, 2 * tiny), 0
        is_bound = far_out & ((t.size > 1) | (pvalue == SMALLEST_P))  # the sum over one contrast is exact
    else:
        draws = pivot_draws(pivot, count, seed, ordered.n.size + t.size // _PAIRS_PER_DRAWN_GROUP)
        critical = critical_draw(draws, alpha) / TIE
        pvalue, error = share_reaching(draws, observed)
        is_bound = at_floor(pvalue, draws)
    data = summaries_of(groups)
    return Calibration(
        title="Parametric bootstrap comparisons",
        mean=data.mean[0],
        variance=data.var[0] / data.n,
        critical_value=float(_signed_root(critical)),
        pvalue=pvalue,
        mc_error=error,
        draws=None if draws is None else _signed_root(draws),
        is_bound=is_bound,
    )


def _signed_root(pivot: Array | float) -> Array:
    return np.sign(pivot) * np.sqrt(np.abs(pivot))


def _bounds(data: Summaries, contrasts: Array, statistics: Array) -> Array:
    """Bonferroni's, which are close in the far tail. Among very many, some take a lower statistic's."""
    knots = np.sort(statistics)[:: 1 + statistics.size * len(contrasts) // _PAIR_TAILS]
    bounds = any_contrast_bound(data.n, data.var[0] / data.n, contrasts, knots)
    return bounds[np.searchsorted(knots, statistics, side="right") - 1]


def _with_positive_variances(groups: Groups) -> Summaries:
    """A tiny variance in a constant group gives the procedure its limit, with finite weights."""
    data, varying = summaries_of(groups), varies(groups)
    return data._replace(
        var=np.where(varying, data.var, _LEAST_VARIANCE * (data.var[0] / data.n)[varying].min())
    )


def welch_pairs(groups: Groups, pairs: Pairs, alpha: float, method: str) -> Calibration:
    """Each pair's t on Welch's degrees of freedom, against the range or the maximum modulus."""
    data, k = summaries_of(groups), len(groups.labels)
    variance = data.var[0] / data.n
    df, t = pairs.welch_df(variance, data.n - 1), contrast_t(data, pair_contrasts(*pairs, k))[0]
    notes: tuple[Note, ...] = ()
    if method == "dunnett_t3":
        title, distribution = "Dunnett's T3 comparisons", maximum_modulus(pairs.size)
    else:
        title, distribution = "Games-Howell comparisons", studentized_range(k)
        if pairs.size < k * (k - 1) / 2:
            notes = (Note("Games-Howell allows for all pairs, so it is conservative here; pb is not."),)
    return Calibration(
        title=title,
        mean=data.mean[0],
        variance=variance,
        critical_value=distribution.isf(alpha, df) / np.sqrt(2),
        pvalue=distribution.sf(np.sqrt(2) * np.abs(t), df),
        mc_error=np.zeros(pairs.size),
        notes=notes,
    )


def _by_integration(
    pivot: ContrastBootstrap, observed: Array, alpha: float, seed: int
) -> tuple[float, Array, Array]:
    """The critical value of the squared t, and each contrast's p-value and its error."""

    def targets(mixture: Mixture) -> list[float]:
        """The critical value, and the most extreme contrast as far as its p-value must be precise."""
        binned = mixture.binned()
        most = min(observed.max(), _quantile(binned, SMALLEST_PRECISE_P))
        return [_quantile(binned, alpha), most]

    mixture = _mixture(pivot, targets, seed)
    critical = _quantile(mixture, alpha)
    pvalue, error = _tails(mixture, observed, critical)
    return critical, np.where(observed > 0, pvalue, 1), error


def _mixture(pivot: ContrastBootstrap, targets: Callable[[Mixture], list[float]], seed: int) -> Mixture:
    extra_cost = len(pivot.contrasts) / _PAIRS_PER_INTEGRATED_GROUP
    # Among many groups some pair nearly always has a p-value near 1e-4, and would use up the whole budget.
    return refined_mixture(pivot, targets, seed, extra_cost, small_budget=True).binned()


def _tails(mixture: Mixture, statistics: Array, critical: float = 1) -> Array:
    """The chance of reaching each statistic, and its error."""
    knots = np.unique(statistics)
    if knots.size > _MOST_KNOTS:
        # The critical value is a knot, so interpolation changes no decision.
        evenly = np.geomspace(max(knots[0], _SMALLEST_KNOT), max(knots[-1], 1), _MOST_KNOTS)
        some_observed = knots[:: knots.size // (_MOST_KNOTS // 2)]
        knots = np.unique([*some_observed, *evenly, knots[-1], critical])
    tails = np.array([mixture.tail(knot) for knot in knots]).clip(SMALLEST_P)
    return np.exp([np.interp(statistics, knots, np.log(column)) for column in tails.T])


def _quantile(mixture: Mixture, alpha: float) -> float:
    def excess(log_statistic: float) -> float:
        return float(mixture.terms(np.exp(log_statistic)).sum(axis=1).mean() - alpha)

    low, high = _LOG_STATISTICS
    if excess(low) > 0:
        from scipy.optimize import brentq  # slow to import

        return float(np.exp(brentq(excess, low, high, xtol=1e-13)))
    return 0.0

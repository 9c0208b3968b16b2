"""Simultaneous comparisons of complete groups: Zhang's bootstrap, and Games and Howell's procedure."""

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Summaries
from .._numerics.far_tail import any_pair_bound
from .._numerics.integration import (
    SMALLEST_P,
    SMALLEST_PRECISE_P,
    SMALLEST_TRUSTED_P,
    Mixture,
    refined_mixture,
)
from .._numerics.monte_carlo import TIE, pivot_draws, share_reaching
from .._numerics.studentized_range import StudentizedRange
from ..groups._groups import Groups
from ..groups._notes import Note
from ..methods._parametric_bootstrap import PairwiseBootstrap, pairwise_t_squared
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


def bootstrap(groups: Groups, pairs: Pairs, alpha: float, count: int | None, seed: int) -> Calibration:
    """Refer each pair to the largest bootstrapped t: from `count` plain draws, or else by integration."""
    order = canonical_order(groups)
    ordered, position = _with_positive_variances(subset(groups, order)), np.argsort(order)
    moved = Pairs(position[pairs.first], position[pairs.second])
    pivot = PairwiseBootstrap(ordered, moved)
    observed = pairwise_t_squared(ordered, moved)[0]

    draws = None
    if count is None:
        critical, pvalue, error = _by_integration(pivot, observed, alpha, seed)
        # Well below the level, so that a bound never disagrees with its interval.
        tiny = min(SMALLEST_PRECISE_P, alpha / 10)
        far_out = (pvalue < tiny) & ((pvalue < SMALLEST_TRUSTED_P) | (error > _LARGEST_TINY_ERROR * pvalue))
        pvalue[far_out], error[far_out] = (
            _bounds(ordered, moved, observed[far_out]).clip(SMALLEST_P, 2 * tiny),
            0,
        )
        is_bound = far_out & ((pairs.size > 1) | (pvalue == SMALLEST_P))  # the sum over one pair is exact
    else:
        draws = pivot_draws(pivot, count, seed, ordered.n.size + pairs.size // _PAIRS_PER_DRAWN_GROUP)
        critical = critical_draw(draws, alpha) / TIE
        pvalue, error = share_reaching(draws, observed)
        is_bound = at_floor(pvalue, draws)
    data = summaries_of(groups)
    return Calibration(
        title="Parametric bootstrap comparisons",
        mean=data.mean[0],
        variance=data.var[0] / data.n,
        critical_value=float(np.sqrt(critical)),  # the pivot is a squared t
        pvalue=pvalue,
        mc_error=error,
        draws=None if draws is None else np.sqrt(draws),
        is_bound=is_bound,
    )


def _bounds(data: Summaries, pairs: Pairs, statistics: Array) -> Array:
    """Bonferroni's, which are close in the far tail. Among very many, some take a lower statistic's."""
    knots = np.sort(statistics)[:: 1 + statistics.size * pairs.size // _PAIR_TAILS]
    bounds = any_pair_bound(data.n, data.var[0] / data.n, pairs, knots)
    return bounds[np.searchsorted(knots, statistics, side="right") - 1]


def _with_positive_variances(groups: Groups) -> Summaries:
    """A tiny variance in a constant group gives the procedure its limit, with finite weights."""
    data, varying = summaries_of(groups), varies(groups)
    return data._replace(
        var=np.where(varying, data.var, _LEAST_VARIANCE * (data.var[0] / data.n)[varying].min())
    )


def games_howell(groups: Groups, pairs: Pairs, alpha: float) -> Calibration:
    data, k = summaries_of(groups), len(groups.labels)
    variance = data.var[0] / data.n
    df, distribution = pairs.welch_df(variance, data.n - 1), StudentizedRange(k)
    notes: tuple[Note, ...] = ()
    if pairs.size < k * (k - 1) / 2:
        notes = (Note("Games-Howell allows for all pairs, so it is conservative here; pb is not."),)
    return Calibration(
        title="Games-Howell comparisons",
        mean=data.mean[0],
        variance=variance,
        critical_value=distribution.isf(alpha, df) / np.sqrt(2),
        pvalue=distribution.sf(np.sqrt(2 * pairwise_t_squared(data, pairs)[0]), df),
        mc_error=np.zeros(pairs.size),
        notes=notes,
    )


def _by_integration(
    pivot: PairwiseBootstrap, observed: Array, alpha: float, seed: int
) -> tuple[float, Array, Array]:
    """The critical value of the squared t, and each pair's p-value and its error."""

    def targets(mixture: Mixture) -> list[float]:
        """The critical value, and the most extreme pair as far as its p-value must be precise."""
        binned = mixture.binned()
        return [_quantile(binned, alpha), min(observed.max(), _quantile(binned, SMALLEST_PRECISE_P))]

    extra_cost = observed.size / _PAIRS_PER_INTEGRATED_GROUP
    # Among many groups some pair nearly always has a p-value near 1e-4, and would use up the whole budget.
    mixture = refined_mixture(pivot, targets, seed, extra_cost, small_budget=True).binned()
    critical = _quantile(mixture, alpha)
    knots = np.unique(observed)
    if knots.size > _MOST_KNOTS:
        # The critical value is a knot, so interpolation changes no decision.
        evenly = np.geomspace(max(knots[0], _SMALLEST_KNOT), max(knots[-1], 1), _MOST_KNOTS)
        some_observed = knots[:: knots.size // (_MOST_KNOTS // 2)]
        knots = np.unique([*some_observed, *evenly, knots[-1], critical])
    tails = np.array([mixture.tail(knot) for knot in knots]).clip(SMALLEST_P)
    pvalue, error = (np.exp(np.interp(observed, knots, np.log(column))) for column in tails.T)
    return critical, np.where(observed > 0, pvalue, 1), error


def _quantile(mixture: Mixture, alpha: float) -> float:
    def excess(log_statistic: float) -> float:
        return float(mixture.terms(np.exp(log_statistic)).sum(axis=1).mean() - alpha)

    low, high = _LOG_STATISTICS
    if excess(low) > 0:
        from scipy.optimize import brentq  # slow to import

        return float(np.exp(brentq(excess, low, high, xtol=1e-13)))
    return 0.0

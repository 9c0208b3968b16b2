"""Simultaneous comparisons of skewed groups, by the residual bootstrap of the largest pair."""

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options
from .._numerics.monte_carlo import TIE, default_resamples, resampled_draws, share_reaching
from ..groups._groups import Groups
from ..methods._residual_bootstrap import Moments, largest_pair, moments_of, residual_resampler, skew_ratio
from ._batches import canonical_order, samples_of, subset, summaries_of
from ._calibration import Calibration, Pairs, at_floor, critical_draw, undefined_notes

_VALUES_PER_PAIR = 10  # a pair's statistic costs as much as resampling so many values
_LOG_GAPS = -30.0, 60.0  # the range in which an interval's end is looked for, in standard errors


def residual_bootstrap(
    groups: Groups, pairs: Pairs, alpha: float, count: int | None, seed: int
) -> Calibration:
    """An interval holds the differences that the test would not reject, so skew makes it lopsided."""
    order = canonical_order(groups)
    data, position = samples_of(subset(groups, order)), np.argsort(order)
    first, second = position[pairs.first], position[pairs.second]
    if count is None:
        count = default_resamples(max(int(groups.n.sum()), _VALUES_PER_PAIR * pairs.size))
        count = max(count, int(np.ceil(2 / alpha)))  # leaves room for undefined resamples
    with np.errstate(all="ignore"):
        resampler = residual_resampler(data, Options(), largest_pair(first, second))
        [draws] = resampled_draws(resampler, 1, count, seed, cost=int(groups.n.sum()))
    defined = draws[~np.isnan(draws)]
    critical = critical_draw(defined, alpha) / TIE

    both = moments_of(data).pairs(first, second)
    pvalue, error = share_reaching(defined, skew_ratio(both)[:, 0])
    summaries = summaries_of(groups)
    mean, variance = summaries.mean[0], summaries.var[0] / summaries.n
    difference = mean[pairs.first] - mean[pairs.second]
    standard_error = np.sqrt(variance[pairs.first] + variance[pairs.second])
    below, above = (
        _reach(both, side * standard_error, critical, difference, pvalue <= alpha + 1e-12) for side in (1, -1)
    )
    return Calibration(
        title="Residual bootstrap comparisons",
        mean=mean,
        variance=variance,
        critical_value=(below + above) / 2,
        pvalue=pvalue,
        mc_error=error,
        notes=undefined_notes(draws),
        limits=(difference - below * standard_error, difference + above * standard_error),
        is_bound=at_floor(pvalue, defined),
    )


def _reach(both: Moments, step: Array, critical: float, difference: Array, rejected: Array) -> Array:
    """For each pair, the gap between its means that has the critical statistic, as a multiple of `step`."""
    from scipy.optimize.elementwise import find_root  # slow to import

    # The observed gap bounds the search on its side, so that the interval agrees with the p-value.
    observed = np.log((difference / step).clip(np.exp(_LOG_GAPS[0])))
    on_this_side = difference / step > 0
    low = np.where(on_this_side & ~rejected, observed, _LOG_GAPS[0])
    high = np.where(on_this_side & rejected, observed, _LOG_GAPS[1])

    def excess(log_gap: Array, pair: Array) -> Array:
        means = np.array([np.exp(log_gap) * step[pair], np.zeros(pair.size)])[:, :, None]
        return skew_ratio(Moments(*(field[:, pair] for field in both))._replace(mean=means))[:, 0] - critical

    pairs = np.arange(step.size)
    root = find_root(excess, (low, high), args=(pairs,))
    nearest_end = np.where(excess(low, pairs) > 0, low, high)  # if the bracket holds no root
    return np.exp(np.where(root.success, root.x, nearest_end))

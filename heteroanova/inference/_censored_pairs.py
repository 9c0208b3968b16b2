"""Comparisons of censored groups: a test of each pair, adjusted by Holm's rule, and its interval."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Samples
from .._numerics.likelihood import Likelihood
from .._numerics.monte_carlo import critical_draw
from ..errors import InputError
from ..groups._groups import Groups
from ..methods._auto import MANY_FAILURES
from ..methods._kaplan_meier import km_summaries
from ..methods._restricted_mean import restricted_means
from ..methods._table import METHODS, Method, Need
from ._anova import run_tests, undefined_notes
from ._batches import samples_of, subset, unit_of
from ._profile import (
    Profile,
    lowest_difference,
    mean_profile,
    unbounded_if_absurd,
    unfailed_bound,
    unfailed_profile,
)
from ._requirements import only_runouts
from ._results import JUST_ABOVE_ZERO, AnovaResult, Comparisons

# Resampled values over all pairs. A test that can fall back on a scaled chi-square needs far fewer.
_BUDGET, _BUDGET_IF_SCALABLE = 4 * 10**7, 7 * 10**6
_COST_OF_A_FIT = 50  # values
_USUAL_RESAMPLES, _FEWEST_RESAMPLES = 4999, 199
# As multiples of the resamples that can just reach Holm's threshold: what we aim for, and what is too few.
_AMPLE, _TOO_COARSE = 10, 2
_FEWEST_POSITIVE = 30  # draws, for a scale that is better than 1
_NO_DIFFERENCE = 1e-12  # a statistic from which no standard error can be recovered

_Interval = Callable[[int, int, AnovaResult, float], tuple[float, float]]
_EQUAL = 1 - 1e-6  # p-values this close differ only by the tolerance of their fits


def holm(
    groups: Groups,
    method: Method,
    options: Options,
    pairs: Array,
    confidence_level: float,
    count: int | None,
    seed: int,
    untested: int,
) -> Comparisons:
    """`untested` further pairs count in Holm's rule, as if their p-values were 1."""
    alpha, family_size, (first, second) = 1 - confidence_level, pairs.shape[1] + untested, pairs
    test, count, scaled = _plan(groups, method, pairs, int(np.ceil(family_size / alpha)), count)
    tests = run_tests([subset(groups, pair) for pair in pairs.T], test, options, count, seed)
    raw, error = np.transpose([_scaled_pvalue(x) if scaled else (x.pvalue, x.mc_error) for x in tests])
    pvalue, source, factor = holm_steps(np.nan_to_num(raw, nan=1), untested)
    pvalue[np.isnan(raw)] = np.nan

    data, (low, high) = samples_of(groups), np.full((2, raw.size), np.nan)
    with np.errstate(all="ignore"):
        mean, variance = _estimates(data, method, options)
        is_ratio = Need.LIKELIHOOD_RATIO in method.needs
        interval = _by_profile(data, options, alpha) if is_ratio else _by_t(mean, variance)
        for at in np.flatnonzero(np.isfinite(raw)):
            i, j, own = first[at], second[at], tests[at]
            low[at], high[at] = interval(i, j, own, _critical(own, alpha / family_size, scaled))
            if pvalue[at] <= alpha + 1e-12 < raw[at] * family_size:  # only a later step of Holm's rejects it
                near = interval(i, j, own, _critical(own, alpha / factor[at], scaled))
                is_larger = np.isnan(mean[i]) or mean[i] > mean[j]
                low[at], high[at] = (near[0], high[at]) if is_larger else (low[at], near[1])
    unit, difference = unit_of(groups), mean[first] - mean[second]
    standard_error = np.sqrt(variance[first] + variance[second])
    # Interpolation, or the bound of a group of run-outs, can leave an end on the wrong side of zero.
    # Such a group has no mean, and can only be found the larger.
    rejected, is_above = pvalue <= alpha + 1e-12, np.isnan(mean[first]) | (difference > 0)
    low = np.where(rejected & is_above, (unit * low).clip(JUST_ABOVE_ZERO), (unit * low).clip(max=0))
    high = np.where(rejected & ~is_above, (unit * high).clip(max=-JUST_ABOVE_ZERO), (unit * high).clip(0))

    notes = ["P-values are adjusted by Holm's rule. Each interval inverts its pair's test."]
    if scaled:
        notes.append(f"Each pair uses a chi-square that is scaled to the mean of {count:,} resamples.")
    if np.isnan(raw).any():
        notes.append("A pair without a p-value had no statistic, or none in any resample.")
    at_floor = np.array([x.pvalue_is_bound and not scaled for x in tests])
    return Comparisons(
        method=method.name,
        title=f"{test.title} of each pair",
        estimate=unit * difference,
        statistic=difference / standard_error,
        low=low,
        high=high,
        pvalue=pvalue,
        mc_error=(factor * error)[source],
        pvalue_is_bound=at_floor[source] & (pvalue < 1),
        critical_value=(high - low) / 2 / unit / standard_error,
        confidence_level=confidence_level,
        groups=groups,
        notes=(*notes, *undefined_notes(sum(x.failures for x in tests), len(tests) * (count or 0))),
    )


def _estimates(data: Samples, method: Method, options: Options) -> tuple[Array, Array]:
    """The means that the method compares, and their variances. NaN for a group that has none."""
    if "upto" in method.options or not method.fits_a_family:
        summaries = km_summaries(data, options.upto) if method.options else restricted_means(data)
        return summaries.mean[0], summaries.var[0] / summaries.n
    mean, variance = np.empty((2, len(data.values)))
    for i in range(mean.size):
        model = Likelihood(data.only(i), options)
        fit, failures = model.full(), model.failures[0, 0]
        correction = failures / max(failures - 1, 1)  # gives s^2 / n on complete normal data
        mean[i], variance[i] = model.moments(fit)[0][0, 0], model.mean_errors(fit)[0, 0] ** 2 * correction
    return mean, variance


def _critical(test: AnovaResult, level: float, scaled: bool) -> float:
    """The value of a pair's statistic above which its p-value is at most `level`."""
    one_sided = test.family and only_runouts(test.groups).any()
    tail = min(2 * level, 1) if one_sided else level
    limit = special.chdtri(1, tail)
    if test.draws is None:
        assert test.df
        return special.fdtri(*test.df, 1 - level) if len(test.df) == 2 else limit
    if scaled:
        n = _smallest_size(test.groups)
        t_squared = special.fdtri(1, n - 1, 1 - tail)
        return max(_scale(test.draws)[0] * limit, n * np.log1p(t_squared / (n - 1)))
    critical = critical_draw(test.draws, level)
    # Run-outs that stop well before the other mean give draws of zero, which say nothing of the limit.
    return max(critical, limit) if one_sided and test.statistic <= critical else critical


def _by_t(mean: Array, variance: Array) -> _Interval:
    """For a statistic that is a squared difference over its variance."""

    def interval(i: int, j: int, test: AnovaResult, critical: float) -> tuple[float, float]:
        difference, own = mean[i] - mean[j], variance[i] + variance[j]
        if test.statistic > _NO_DIFFERENCE:
            own = difference**2 / test.statistic
        return difference - np.sqrt(critical * own), difference + np.sqrt(critical * own)

    return interval


def _by_profile(data: Samples, options: Options, alpha: float) -> _Interval:
    """The differences whose likelihood ratio is below the critical value."""

    @functools.cache
    def alone(group: int) -> Profile:
        model = Likelihood(data.only(group), options)
        return mean_profile(model, model.full(), 0)

    def profile(group: int, other: int) -> Profile:
        if data.censored[group].all():
            return unfailed_profile(data.only(group, other), options)
        return alone(group)

    def lowest(i: int, j: int, critical: float) -> float:
        low = lowest_difference(profile(i, j), profile(j, i), critical)
        if data.censored[i].all():
            # The borrowed spread decides the test, but must not promise more than the group's own bound.
            highest = profile(j, i).high(np.sqrt([critical]))[0]
            low = min(low, unfailed_bound(data.values[i][0], options.family, alpha) - highest)
        return low

    def interval(i: int, j: int, test: AnovaResult, critical: float) -> tuple[float, float]:
        if np.isinf(critical):
            return -np.inf, np.inf
        low, high = unbounded_if_absurd(np.array([lowest(i, j, critical), -lowest(j, i, critical)]), data)
        return low, high

    return interval


def _plan(
    groups: Groups, method: Method, pairs: Array, needed: int, count: int | None
) -> tuple[Method, int | None, bool]:
    """The test of each pair, its resamples, and whether they only scale a chi-square.

    Holm's first step can be reached with the `needed` resamples.
    """
    if method.resampler and count is None:
        cost = int(groups.n[pairs].sum())
        affordable = _BUDGET // cost
        if method.chi_square_limit:
            affordable = _BUDGET_IF_SCALABLE // (cost + _COST_OF_A_FIT * pairs.shape[1])
        count = min(max(_USUAL_RESAMPLES, _AMPLE * needed), max(affordable, _FEWEST_RESAMPLES))
        if (
            method.chi_square_limit
            and affordable <= count
            and min(groups.n - groups.runouts) >= MANY_FAILURES
        ):
            return METHODS[method.chi_square_limit], None, False
        if method.chi_square_limit and count < _TOO_COARSE * needed:
            return method, count, True
    if count is not None and count + 1 < needed:
        raise InputError(f"Holm's rule needs n_resamples of {needed:,} here. Give that, or name a control.")
    return method, count, False


def _scaled_pvalue(result: AnovaResult) -> tuple[float, float]:
    """Bartlett's correction, and its error. It reaches the far tail, which a share of few draws cannot.

    Far out, nearly all of the ratio comes from the smaller group, and its tail is then heavier than the mean
    of the draws suggests. For that group alone it would be n log(1 + t^2 / (n - 1)), which sets a floor.
    """
    if result.draws is None or result.statistic == 0:
        return result.pvalue, 0.0
    (scale, error), n = _scale(result.draws), _smallest_size(result.groups)
    with np.errstate(over="ignore"):
        floor = special.fdtrc(1, n - 1, (n - 1) * np.expm1(result.statistic / n))
    pvalue, above = special.chdtrc(1, result.statistic / np.array([scale, scale + error])).clip(min=floor)
    sides = 2 if only_runouts(result.groups).any() else 1
    return pvalue / sides, (above - pvalue) / sides


def _smallest_size(pair: Groups) -> int:
    """Among the groups that have failures."""
    return int(pair.n[pair.runouts < pair.n].min())


def _scale(draws: Array) -> tuple[float, float]:
    """The mean of the draws, and its error. The zeros of a one-sided test are no part of its chi-square."""
    positive = draws[draws > 0]
    if positive.size < _FEWEST_POSITIVE:
        return 1.0, 0.0
    return positive.mean(), positive.std() / np.sqrt(positive.size)


def holm_steps(raw: Array, untested: int = 0) -> tuple[Array, Array, Array]:
    """The adjusted p-values, the position of the raw one that determines each, and each raw one's factor."""
    order = np.argsort(raw, kind="stable")
    factor = untested + np.arange(raw.size, 0, -1)
    stepped = factor * raw[order]
    adjusted = np.maximum.accumulate(stepped)
    source = np.maximum.accumulate(np.where(stepped == adjusted, np.arange(raw.size), 0))
    back = np.argsort(order)
    # Equal p-values share the first one's factor, so that the order of the groups has no effect.
    factor = untested + raw.size - np.searchsorted(raw[order], raw * _EQUAL)
    return adjusted.clip(max=1)[back], order[source][back], factor

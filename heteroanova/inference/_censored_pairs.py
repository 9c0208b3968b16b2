"""Comparisons of censored groups: a test of each pair, adjusted by Holm's rule, and its interval."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.checks import Array
from .._common.remedies import remedy
from .._numerics.batch import Options, Samples
from .._numerics.likelihood import Likelihood
from .._numerics.monte_carlo import TIE
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Note
from ..methods._kaplan_meier import km_summaries
from ..methods._table import METHODS, Method, Need
from ._anova import ends_notes, run_tests, unfailed_notes
from ._arguments import MANY_FAILURES, has_many_failures
from ._batches import samples_of, subset
from ._calibration import Calibration, Pairs
from ._profile import (
    Profile,
    lowest_difference,
    mean_profile,
    unbounded_if_absurd,
    unfailed_bound,
    unfailed_profile,
)
from ._results import AnovaResult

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


class _Plan(NamedTuple):
    """How each pair is tested."""

    test: str
    n_resamples: int | None
    scaled: bool = False  # refer it to a chi-square that is scaled to the mean of its draws
    notes: tuple[Note, ...] = ()


def holm(
    groups: Groups,
    method: Method,
    options: Options,
    pairs: Pairs,
    alpha: float,
    count: int | None,
    seed: int,
    untested: int,
) -> Calibration:
    """`untested` further pairs count in Holm's rule, as if their p-values were 1."""
    plan = _plan(groups, method, pairs, alpha, count, untested)
    tests, notes = _test_each(groups, options, pairs, plan, seed)
    raw, error = np.transpose(
        [_scaled_pvalue(test) if plan.scaled else (test.pvalue, test.mc_error) for test in tests.values()]
    )
    steps, done = holm_steps(raw, untested), list(tests)
    family_size = len(done) + untested
    pvalue, mc_error, low, high = np.full((4, pairs.size), np.nan)
    pvalue[done], mc_error[done] = steps.pvalue, (steps.factor * error)[steps.source]
    at_floor = np.array([test.pvalue_is_bound and not plan.scaled for test in tests.values()])
    is_bound = np.zeros(pairs.size, bool)
    is_bound[done] = at_floor[steps.source] & (steps.pvalue < 1)

    data = samples_of(groups)
    with np.errstate(all="ignore"):
        mean, variance = _estimates(data, method, options)
        interval = _by_t(mean, variance)
        if Need.LIKELIHOOD_RATIO in method.needs:
            interval = _by_profile(data, options, alpha)
        for index, p, factor in zip(done, raw, steps.factor):
            i, j, test = pairs.first[index], pairs.second[index], tests[index]
            ends = interval(i, j, test, _critical(test, alpha / family_size, plan.scaled))
            rejected = pvalue[index] <= alpha + 1e-12
            if rejected and p * family_size > alpha + 1e-12:  # only a later step of Holm's rejects it
                near = interval(i, j, test, _critical(test, alpha / factor, plan.scaled))
                ends = (near[0], ends[1]) if _first_is_larger(mean, i, j) else (ends[0], near[1])
            low[index], high[index] = _agreeing(*ends, rejected, _first_is_larger(mean, i, j))
        half_width = (high - low) / 2 / np.sqrt(variance[pairs.first] + variance[pairs.second])

    how = Note("P-values are adjusted by Holm's rule. Each interval inverts its pair's test.")
    notes = [how, *plan.notes, *ends_notes(groups, method, options), *_unfailed_notes(groups), *notes]
    return Calibration(
        title=f"{method.title} of each pair",
        mean=mean,
        variance=variance,
        critical_value=half_width,
        pvalue=pvalue,
        mc_error=mc_error,
        notes=tuple(notes),
        limits=(low, high),
        is_bound=is_bound,
        open_at_zero=(pvalue <= alpha + 1e-12) & ((low == 0) | (high == 0)),
    )


def _unfailed_notes(groups: Groups) -> list[Note]:
    if not (notes := unfailed_notes(groups)):
        return []
    risk = Note(
        "In each of its pairs, a group with only run-outs is given the other group's spread. If it is small "
        "and scatters more than that, its pairs are found to differ too often."
    )
    return [*notes, risk]


def _test_each(
    groups: Groups, options: Options, pairs: Pairs, plan: _Plan, seed: int
) -> tuple[dict[int, AnovaResult], list[Note]]:
    """The test of each pair that has one, by its position; and notes on what failed."""
    tests, notes, errors = {}, [], []
    twos = [subset(groups, list(pair)) for pair in zip(*pairs)]
    results = run_tests(twos, METHODS[plan.test], replace(options, rough=plan.scaled), plan.n_resamples, seed)
    for index, (two, result) in enumerate(zip(twos, results)):
        if isinstance(result, UndefinedError):
            errors.append(result)
            notes.append(Note(f"Groups {two.labels[0]!r} and {two.labels[1]!r} are not compared. {result}"))
        else:
            tests[index] = result
    if not tests:
        raise errors[0]
    if failures := sum(test.failures for test in tests.values()):
        notes.append(
            Note(f"The statistic was undefined on {failures:,} of the resamples; only the others count.")
        )
    return tests, notes


def _estimates(data: Samples, method: Method, options: Options) -> tuple[Array, Array]:
    """The means that the method compares, and their variances. NaN for a group that has none."""
    if "upto" in method.options:
        summaries = km_summaries(data, options.upto)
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
    one_sided = bool((test.groups.runouts == test.groups.n).any())
    tail = min(2 * level, 1) if one_sided else level
    limit = special.chdtri(1, tail)
    if test.draws is None:
        assert test.df
        return special.fdtri(*test.df, 1 - level) if len(test.df) == 2 else limit
    if scaled:
        n = _smallest_size(test.groups)
        t_squared = special.fdtri(1, n - 1, 1 - tail)
        return max(_scale(test.draws)[0] * limit, n * np.log1p(t_squared / (n - 1)))
    rank = int(level * (test.draws.size + 1) + 1e-9)
    critical = np.sort(test.draws)[-rank] / TIE if rank else np.inf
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
            return unfailed_profile(data.only(group, other), options, 0)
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


def _first_is_larger(mean: Array, i: int, j: int) -> bool:
    """A group with only run-outs has no mean, and can only be found the larger."""
    return bool(np.isnan(mean[i]) or mean[i] > mean[j])


def _agreeing(low: float, high: float, rejected: bool, positive: bool) -> tuple[float, float]:
    """Interpolation, or the bound of a group of run-outs, can leave an end on the wrong side of zero."""
    if not rejected:
        return min(low, 0), max(high, 0)
    if positive:
        return (low if low > 0 else 0), high
    return low, (high if high < 0 else 0)


def _plan(
    groups: Groups, method: Method, pairs: Pairs, alpha: float, count: int | None, untested: int
) -> _Plan:
    needed = int(np.ceil((pairs.size + untested) / alpha))
    if method.resampler and count is None:
        cost = int((groups.n[pairs.first] + groups.n[pairs.second]).sum())
        affordable = _BUDGET // cost
        if method.chi_square_limit:
            affordable = _BUDGET_IF_SCALABLE // (cost + _COST_OF_A_FIT * pairs.size)
        count = min(max(_USUAL_RESAMPLES, _AMPLE * needed), max(affordable, _FEWEST_RESAMPLES))
        if method.chi_square_limit and has_many_failures(groups) and affordable <= count:
            why = f"Every group has {MANY_FAILURES} failures or more, so each pair uses the chi-square limit."
            return _Plan(method.chi_square_limit, None, notes=(Note(why),))
        if method.chi_square_limit and count < _TOO_COARSE * needed:
            how = f"Each pair uses a chi-square scaled to the mean of {count:,} bootstrap statistics, "
            how += "or Student's t for its smaller group if that gives a larger p-value."
            return _Plan(method.name, count, scaled=True, notes=(Note(how),))
    if count is not None and count + 1 < needed:
        fewer = remedy("Compare with one group only, as in {}.", control=groups.labels[0])
        how = remedy("Give {} or more.", fewer.strip(), n_resamples=needed)
        raise InputError(f"Holm's rule over {pairs.size:,} pairs needs at least {needed:,} resamples.{how}")
    return _Plan(method.name, count)


def _scaled_pvalue(result: AnovaResult) -> tuple[float, float]:
    """Bartlett's correction, and its error. It reaches the far tail, which a share of few draws cannot.

    Far out, nearly all of the ratio comes from the smaller group, and its tail is then heavier than the mean
    of the draws suggests. For that group alone it would be n log(1 + t^2 / (n - 1)), which sets a floor.
    """
    assert result.draws is not None
    if result.statistic == 0:
        return 1.0, 0.0
    (scale, error), n = _scale(result.draws), _smallest_size(result.groups)
    with np.errstate(over="ignore"):
        floor = special.fdtrc(1, n - 1, (n - 1) * np.expm1(result.statistic / n))
    pvalue, above = special.chdtrc(1, result.statistic / np.array([scale, scale + error])).clip(min=floor)
    sides = 2 if (result.groups.runouts == result.groups.n).any() else 1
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


class Holm(NamedTuple):
    pvalue: Array
    source: Array  # the position of the raw p-value that determines each adjusted one
    factor: Array  # by which each raw p-value is multiplied


def holm_steps(raw: Array, untested: int = 0) -> Holm:
    order = np.argsort(raw, kind="stable")
    factor = untested + np.arange(raw.size, 0, -1)
    stepped = factor * raw[order]
    adjusted = np.maximum.accumulate(stepped)
    source = np.maximum.accumulate(np.where(stepped == adjusted, np.arange(raw.size), 0))
    back = np.argsort(order)
    # Equal p-values share the first one's factor, so that the order of the groups has no effect.
    factor = untested + raw.size - np.searchsorted(raw[order], raw * _EQUAL)
    return Holm(adjusted.clip(max=1)[back], order[source][back], factor)

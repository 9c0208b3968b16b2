"""The tests of Li (2007) under each reading of the thesis. None of these is offered to users."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from ..._common.checks import Array
from ..._numerics.batch import Options, Outcome, Resampler, Samples, Summaries
from ..._numerics.likelihood import Fits, Likelihood
from ...methods._classical import between_squares, f_test, satterthwaite, satterthwaite_statistic, welch
from ...methods._kaplan_meier import km_summaries
from ...methods._km_tests import SampleTest, permutation_resampler
from ...methods._table import METHODS, Method

_SummaryTest = Callable[[Summaries, Options], Outcome]


def variant(name: str) -> Method:
    """A test and its changes, as in "km_f+whole_range". An all-censored group rejects, as in the thesis."""
    test, *switched = name.split("+")
    method = METHODS[test]._replace(name=name)
    if "drop_runouts" in switched:
        method = method._replace(test=_f_on_failures, raw=True, censored=True)
    elif "one_covariance" in switched:
        method = method._replace(test=_lr_with_one_covariance)
    elif switched:
        method = _kaplan_meier_variant(method, test, switched)
    if method.censored:
        method = method._replace(rejects_outright=Samples.has_all_censored_group)
    return method


def _kaplan_meier_variant(method: Method, test: str, switched: list[str]) -> Method:
    upto = "last_observation" if "whole_range" in switched else "last_failure"
    summary_test = {"km_f": f_test, "km_satterthwaite": satterthwaite, "welch_km": welch}.get(
        test, _statistic
    )
    km_test = partial(_km_test, upto, "pooled_mean" in switched, summary_test)
    if not method.resampler:
        return method._replace(test=km_test)
    resampler = permutation_resampler if test == "km_permutation" else _pooled_bootstrap
    return method._replace(test=km_test, resampler=partial(resampler, km_test))


def _f_on_failures(data: Samples, options: Options) -> Outcome:
    """The F test after dropping the run-outs, so that each data set has sizes of its own."""
    counts, means, squares = [], [], []
    for values, censored in zip(data.values, data.censored):
        count = np.count_nonzero(~censored, axis=1)
        mean = (values * ~censored).sum(axis=1) / count
        counts.append(count)
        means.append(mean)
        squares.append(((values - mean[:, None]) ** 2 * ~censored).sum(axis=1))
    n = np.array(counts).T
    df = len(counts) - 1, (n - 1).sum(axis=1)
    statistic = between_squares(np.array(means).T, n) / df[0] / (np.sum(squares, axis=0) / df[1])
    return Outcome(statistic, special.fdtrc(*df, statistic))


def _lr_with_one_covariance(data: Samples, options: Options) -> Outcome:
    """Equation 3.28: both models keep the variances of the null fit. It concerns normal lives only."""
    if options.family != "normal":
        return METHODS["lr"].test(data, options)
    fits = Fits(data, options)
    statistic = np.maximum(2 * (fits.model.with_scales_of(fits.null).loglik - fits.null.loglik), 0)
    return Outcome(statistic, special.chdtrc(len(data.values) - 1, statistic))


def _km_test(upto: str, pooled_mean: bool, test: _SummaryTest, data: Samples, options: Options) -> Outcome:
    """Test the Kaplan-Meier summaries. With `pooled_mean`, their sum of squares is about the pooled mean.

    Moving the grand mean by d adds N d^2 to the sum of squares between groups. Stretching the
    means by the matching factor carries that into any statistic that is built on them.
    """
    summaries = km_summaries(data, upto)
    if not pooled_mean:
        return test(summaries, options)
    grand_mean = km_summaries(data.pooled(), upto).mean
    about_pooled = (summaries.mean - grand_mean) ** 2 @ summaries.n
    stretch = np.sqrt(about_pooled / between_squares(summaries.mean, summaries.n))
    return test(summaries._replace(mean=summaries.mean * stretch[:, None]), options)


def _statistic(summaries: Summaries, options: Options) -> Outcome:
    """For the tests that resample it."""
    return Outcome(satterthwaite_statistic(summaries))


def _pooled_bootstrap(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """Draw every group from one fit to the pooled sample, and do not censor the draws."""
    model = Likelihood(data.pooled(), options)
    fit, total = model.full(), data.n.sum()

    def statistic(rows: Array, noise: Array) -> Array:
        [lives] = model.lives(fit, rows, [noise])
        never = [np.inf] * len(data.values)
        return test(Samples.stopped(data.split(model.mean_at(lives.T, rows).T), never), options).statistic

    return Resampler(lambda rng, count: model.family.noise(rng, (count, total)), statistic)

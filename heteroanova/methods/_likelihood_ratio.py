"""Tests of equal means for right-censored data."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Samples, Summaries
from .._numerics.likelihood import Fit, Likelihood, fits_of
from ._censored_bootstrap import NullModel
from ._classical import f_test, satterthwaite, satterthwaite_statistic, welch
from ._kaplan_meier import km_summaries

SampleTest = Callable[[Samples, Options], Outcome]

_NO_RATIO = 1e-7  # a likelihood ratio that is zero, but for the tolerance of its fits
_SAFELY_BELOW = 0.999  # of the observed ratio: too far from it to count as a tie


def km_f(data: Samples, options: Options) -> Outcome:
    return f_test(km_summaries(data, options.upto), options)


def km_satterthwaite(data: Samples, options: Options) -> Outcome:
    return satterthwaite(km_summaries(data, options.upto), options)


def km_statistic(data: Samples, options: Options) -> Outcome:
    """The statistic of `km_satterthwaite`, to be calibrated by resampling."""
    return Outcome(satterthwaite_statistic(km_summaries(data, options.upto)))


def welch_km(data: Samples, options: Options) -> Outcome:
    return welch(km_summaries(data, options.upto), options)


def welch_mle(data: Samples, options: Options) -> Outcome:
    """The factor n / (n - 1) makes this Welch's own test on complete normal data."""
    fits, n = fits_of(data, options), data.n.astype(float)
    mean, sd = fits.model.moments(fits.full)
    return welch(Summaries(n, mean.T, sd.T**2 * n / np.maximum(n - 1, 1)), options)


def lr_statistic(data: Samples, options: Options) -> Outcome:
    fits = fits_of(data, options)
    return Outcome(_ratio(fits.full, fits.null))


def _ratio(full: Fit, null: Fit) -> Array:
    ratio = 2 * (full.loglik - null.loglik)
    return np.where(ratio < _NO_RATIO, 0, ratio)


def lr(data: Samples, options: Options) -> Outcome:
    statistic, df = lr_statistic(data, options).statistic, len(data.values) - 1
    pvalue = special.chdtrc(df, statistic)
    unfailed = np.sum([flags.all(axis=1) for flags in data.censored], axis=0)
    if unfailed.any() and not options.equal_var:
        # Groups with only run-outs can count against a low common mean but never against a high one.
        # Together they add one degree of freedom, half of the time.
        fewer = df - unfailed
        halves = special.chdtrc(fewer + 1, statistic) + np.where(
            fewer > 0, special.chdtrc(fewer, statistic), 0
        )
        pvalue = np.where((unfailed > 0) & (statistic > 0), halves / 2, pvalue)
    return Outcome(statistic, pvalue, (df,))


def permutations(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """Deal the pooled values, with their flags, into groups of the same sizes."""
    values, censored = np.hstack(data.values), np.hstack(data.censored)
    order = np.lexsort((censored, values), axis=1)  # so that the order of rows in a file has no effect
    values, censored = np.take_along_axis(values, order, 1), np.take_along_axis(censored, order, 1)

    def statistic(rows: Array, noise: Array) -> Array:
        index = np.add(np.argsort(noise, axis=1).T, noise.shape[1] * rows, order="C")
        dealt = Samples(*(tuple(data.split(pooled.take(index).T)) for pooled in (values, censored)))
        return test(dealt, options).statistic

    return Resampler(lambda rng, count: rng.random((count, values.shape[1])), statistic)


def parametric_bootstrap(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """Draw lives from the fit with equal means, and censor them as the data were censored."""
    null = NullModel(data, options)
    return Resampler(null.noise, lambda rows, noise: test(null.draw(rows, noise), options).statistic)


def lr_bootstrap(data: Samples, options: Options) -> Resampler:
    """The parametric bootstrap of the likelihood ratio, with short cuts for the usual model.

    A simulation asks only whether a resample reaches the observed ratio. Any fit with equal means bounds
    the ratio from above, so it can stop once that bound is below the observed one.
    """
    null = NullModel(data, options)
    needs_values = options.cutoff >= 1

    def carefully(rows: Array, noise: Array) -> Array:
        model = Likelihood(null.draw(rows, noise), options)
        full = model.full()
        enough = None if needs_values else full.loglik - _SAFELY_BELOW * null.observed[rows] / 2
        return _ratio(full, model.null(full, enough))

    def quickly(rows: Array, noise: Array) -> Array:
        ratios = null.ratios(rows, noise, options.rough)
        if (left := np.isnan(ratios)).any():
            ratios[left] = carefully(rows[left], noise[left])
        return np.where(ratios < _NO_RATIO, 0, ratios)

    if options.equal_var:
        return Resampler(null.noise, carefully)
    if needs_values:
        return Resampler(null.noise, quickly)
    return Resampler(null.noise, carefully, screen=null.screen)

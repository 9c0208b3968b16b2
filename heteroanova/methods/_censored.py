"""Tests of equal means for right-censored data."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..checks import Array
from ._batch import Options, Outcome, Resampler, Samples, Summaries
from ._classical import f_test, satterthwaite, satterthwaite_statistic, welch
from ._kaplan_meier import censoring_limits, km_summaries
from ._likelihood import Fit, Likelihood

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
    model, n = Likelihood(data, options), data.n.astype(float)
    mean, sd = model.moments(model.full())
    return welch(Summaries(n, mean.T, sd.T**2 * n / np.maximum(n - 1, 1)), options)


def lr_statistic(data: Samples, options: Options) -> Outcome:
    model = Likelihood(data, options)
    full = model.full()
    return Outcome(_ratio(model, full))


def _ratio(model: Likelihood, full: Fit, enough: Array | None = None) -> Array:
    ratio = 2 * (full.loglik - model.null(full, enough).loglik)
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
        index = np.argsort(noise, axis=1) + noise.shape[1] * rows[:, None]
        dealt = Samples(tuple(data.split(values.take(index))), tuple(data.split(censored.take(index))))
        return test(dealt, options).statistic

    return Resampler(lambda rng, count: rng.random((count, values.shape[1])), statistic)


def parametric_bootstrap(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """Draw lives from the fit with equal means, and censor them as the data were censored."""
    noise, draw, _ = _null_model(data, options)
    return Resampler(noise, lambda rows, noise: test(draw(rows, noise), options).statistic)


def lr_bootstrap(data: Samples, options: Options) -> Resampler:
    """The parametric bootstrap of the likelihood ratio, with a short cut for simulations.

    They ask only whether a resample reaches the observed ratio. Any fit with equal means bounds the
    ratio from above, so it can stop once that bound is below the observed one.
    """
    noise, draw, observed = _null_model(data, options)

    def statistic(rows: Array, noise: Array) -> Array:
        model = Likelihood(draw(rows, noise), options)
        full = model.full()
        enough = full.loglik - _SAFELY_BELOW * observed[rows] / 2 if options.cutoff < 1 else None
        return _ratio(model, full, enough)

    return Resampler(noise, statistic)


def _null_model(
    data: Samples, options: Options
) -> tuple[Callable[[np.random.Generator, int], Array], Callable[[Array, Array], Samples], Array]:
    """A source of noise, what turns it into resamples, and the observed likelihood ratio."""
    model, limits, total = Likelihood(data, options), censoring_limits(data), data.n.sum()
    full = model.full()
    null = model.null(full)
    if not options.equal_var:  # a group that this fit leaves with no spread never fails
        null = null._replace(
            centre=np.where(model.unfailed & (null.centre >= model.longest), np.inf, null.centre)
        )

    def draw(rows: Array, noise: Array) -> Samples:
        lives = model.lives(null, rows, data.split(noise))
        return Samples.stopped(lives, [limit[rows] for limit in limits])

    return lambda rng, count: model.noise(rng, (count, total)), draw, 2 * (full.loglik - null.loglik)

"""Tests of equal means that fit a normal, Weibull or lognormal distribution to right-censored data."""

from dataclasses import replace

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Samples, Summaries
from .._numerics.likelihood import Fit, Fits, Likelihood
from ._censored_bootstrap import NullModel, without_spreadless
from ._classical import welch

_NO_RATIO = 1e-7  # a likelihood ratio that is zero, but for the tolerance of its fits
_CLOSE = 0.05  # to the observed ratio: a rough fit cannot tell on which side such a one lies


def lr_statistic(data: Samples, options: Options) -> Outcome:
    """The likelihood ratio for equal means: Li (2007), equations 3.27 and 3.30.

    With a group's density f_i and survival function S_i, the log-likelihood (equations 3.22 and 3.24) is

        l = sum over failures of log f_i(y) + sum over run-outs of log S_i(y)

        LR = 2 (max l with a mean for each group - max l with one mean)

    `_numerics.families` has log f and log S, and `_numerics.likelihood` finds the two maxima.
    """
    fits = Fits(without_spreadless(data, options), options)
    return Outcome(_ratio(fits.full, fits.null))


def _ratio(full: Fit, null: Fit) -> Array:
    ratio = 2 * (full.loglik - null.loglik)
    return np.where(np.isfinite(ratio), ratio * (ratio >= _NO_RATIO), np.nan)


def lr(data: Samples, options: Options) -> Outcome:
    """The likelihood ratio test: LR is referred to a chi-square on k - 1 degrees of freedom.

    Groups with only run-outs are our extension; Li counts such a data set as a rejection. With b of them,
    the p-value is the mean of the chi-square tails on k - b and k - b - 1 degrees of freedom.
    """
    fits = Fits(data, options)
    statistic, df = _ratio(fits.full, fits.null), len(data.values) - 1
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


def lr_bootstrap(data: Samples, options: Options) -> Resampler:
    """The bootstrap likelihood ratio test, which is our addition.

    LR is referred to its values on resamples from the fit with equal means, as in `bootstrap_resampler`.
    """
    null, options = NullModel(data, options), replace(options, own_scale=True)

    def ratios(rows: Array, noise: Array, options: Options = options) -> Array:
        resamples = null.draw(rows, noise)  # a rough fit leaves one with a spreadless group to a precise fit
        model = Likelihood(resamples if options.rough else without_spreadless(resamples, options), options)
        full = model.full()
        # Any fit with equal means bounds LR from above. A simulation asks only whether LR reaches the
        # observed one, so there the fit stops once it is below that.
        enough = full.loglik - (null.observed[rows] - _CLOSE) / 2 if options.cutoff < 1 else None
        return _ratio(full, model.null(full, enough))

    def rough_ratios(rows: Array, noise: Array) -> Array:
        found = ratios(rows, noise.astype(np.float32, order="F"), replace(options, rough=True))
        may_be_zero = (found < _CLOSE / 10) & (options.cutoff == 1)
        return np.where((np.abs(found - null.observed[rows]) < _CLOSE) | may_be_zero, np.nan, found)

    return Resampler(null.noise, ratios, rough=rough_ratios)


def welch_mle(data: Samples, options: Options) -> Outcome:
    """Welch's test on maximum likelihood estimates: Li (2007), equations 5.1 to 5.5.

    We multiply each fitted variance by n_i / (n_i - 1), which the thesis does not say. That makes this
    Welch's own test on complete normal data.
    """
    fits, n = Fits(data, options), data.n.astype(float)
    mean, sd = fits.model.moments(fits.full)
    return welch(Summaries(n, mean.T, sd.T**2 * n / np.maximum(n - 1, 1)), options)

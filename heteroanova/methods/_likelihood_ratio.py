"""Tests of equal means that fit a normal, Weibull or lognormal distribution to right-censored data."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Samples, Summaries
from .._numerics.likelihood import Fit, Likelihood, fits_of
from ._censored_bootstrap import NullModel, without_spreadless
from ._classical import welch

_NO_RATIO = 1e-7  # a likelihood ratio that is zero, but for the tolerance of its fits
_SAFELY_BELOW = 0.999  # of the observed ratio: too far from it to count as a tie


def lr_statistic(data: Samples, options: Options) -> Outcome:
    """The likelihood ratio for equal means: Li (2007), equations 3.27 and 3.30.

    With a group's density f_i and survival function S_i, the log-likelihood (equations 3.22 and 3.24) is

        l = sum over failures of log f_i(y) + sum over run-outs of log S_i(y)

        LR = 2 (max l with a mean for each group - max l with one mean)

    `_numerics.families` has log f and log S, and `_numerics.likelihood` finds the two maxima.
    """
    fits = fits_of(without_spreadless(data, options), options)
    return Outcome(_ratio(fits.full, fits.null))


def _ratio(full: Fit, null: Fit) -> Array:
    ratio = 2 * (full.loglik - null.loglik)
    return np.where(ratio < _NO_RATIO, 0, ratio)


def lr(data: Samples, options: Options) -> Outcome:
    """The likelihood ratio test: LR is referred to a chi-square on k - 1 degrees of freedom.

    Groups with only run-outs are our extension; Li counts such a data set as a rejection. With b of them,
    the p-value is the mean of the chi-square tails on k - b and k - b - 1 degrees of freedom.
    """
    fits = fits_of(data, options)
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
    `by_full_fits` is the definition. With a spread for each group, `QuickRatios` gets most of the same
    values, or the same decisions, from fewer Newton steps.
    """
    null = NullModel(data, options)
    needs_values = options.cutoff >= 1  # a simulation asks only whether a resample reaches the observed LR

    def by_full_fits(rows: Array, noise: Array) -> Array:
        model = Likelihood(without_spreadless(null.draw(rows, noise), options), options)
        full = model.full()
        # Any fit with equal means bounds LR from above, so it can stop once that is below the observed LR.
        enough = None if needs_values else full.loglik - _SAFELY_BELOW * null.observed[rows] / 2
        return _ratio(full, model.null(full, enough))

    if options.equal_var or (data.n == 1).any():
        return Resampler(null.noise, by_full_fits)
    quick = null.quick_ratios()
    if not needs_values:
        return Resampler(
            null.noise, by_full_fits, screen=lambda rows, noise: quick.screen(rows, noise, null.observed)
        )

    def by_quick_fits(rows: Array, noise: Array) -> Array:
        ratios = quick.ratios(rows, noise, options.rough)
        if (left := np.isnan(ratios)).any():
            ratios[left] = by_full_fits(rows[left], noise[left])
        return np.where(ratios < _NO_RATIO, 0, ratios)

    return Resampler(null.noise, by_quick_fits)


def welch_mle(data: Samples, options: Options) -> Outcome:
    """Welch's test on maximum likelihood estimates: Li (2007), equations 5.1 to 5.5.

    We multiply each fitted variance by n_i / (n_i - 1), which the thesis does not say. That makes this
    Welch's own test on complete normal data.
    """
    fits, n = fits_of(data, options), data.n.astype(float)
    mean, sd = fits.model.moments(fits.full)
    return welch(Summaries(n, mean.T, sd.T**2 * n / np.maximum(n - 1, 1)), options)

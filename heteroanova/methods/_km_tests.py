"""Li's tests for censored data, which put Kaplan-Meier means and variances into the tests for complete data.

`_kaplan_meier.km_summaries` has the formulas of those means and variances.
"""

from collections.abc import Callable

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Samples
from ._censored_bootstrap import NullModel
from ._classical import f_test, satterthwaite, satterthwaite_statistic, welch
from ._kaplan_meier import km_summaries

SampleTest = Callable[[Samples, Options], Outcome]


def km_f(data: Samples, options: Options) -> Outcome:
    """The F test on Kaplan-Meier estimates: Li (2007), equation 4.20."""
    return f_test(km_summaries(data, options.upto), options)


def km_satterthwaite(data: Samples, options: Options) -> Outcome:
    """Satterthwaite's test on Kaplan-Meier estimates: Li (2007), equations 4.22 to 4.24."""
    return satterthwaite(km_summaries(data, options.upto), options)


def welch_km(data: Samples, options: Options) -> Outcome:
    """Welch's test on Kaplan-Meier estimates: Li (2007), equations 5.1 to 5.5."""
    return welch(km_summaries(data, options.upto), options)


def km_statistic(data: Samples, options: Options) -> Outcome:
    """The statistic of `km_satterthwaite`, which `km_permutation` and `km_bootstrap` resample."""
    return Outcome(satterthwaite_statistic(km_summaries(data, options.upto)))


def permutation_resampler(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """The permutation test: Li (2007), section 4.4.2.

    The pooled values, each with its run-out flag, are dealt at random into groups of the same sizes.
    """
    values, censored = np.hstack(data.values), np.hstack(data.censored)
    order = np.lexsort((censored, values), axis=1)  # so that the order of rows in a file has no effect
    values, censored = np.take_along_axis(values, order, 1), np.take_along_axis(censored, order, 1)

    def statistic(rows: Array, noise: Array) -> Array:
        index = np.add(np.argsort(noise, axis=1).T, noise.shape[1] * rows, order="C")
        dealt = Samples(*(tuple(data.split(pooled.take(index).T)) for pooled in (values, censored)))
        return test(dealt, options).statistic

    return Resampler(lambda rng, count: rng.random((count, values.shape[1])), statistic)


def bootstrap_resampler(test: SampleTest, data: Samples, options: Options) -> Resampler:
    """The parametric bootstrap test: Li (2007), section 4.4.1.

    The thesis leaves open what is drawn. We draw lives from the maximum likelihood fit with equal means,
    and censor them as the data were censored.
    """
    null = NullModel(data, options)

    def statistic(rows: Array, noise: Array) -> Array:
        values, censored = null.draw(rows, noise)
        return test(
            Samples(tuple(null.model.mean_at(x.T, rows).T for x in values), censored), options
        ).statistic

    return Resampler(null.noise, statistic)

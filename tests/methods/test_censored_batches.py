"""The censoring pattern that a bootstrap imitates, and its short cuts."""

import numpy as np
import pytest

from heteroanova._numerics.batch import Options, Samples
from heteroanova.methods._censored_bootstrap import NullModel, censoring_limits
from heteroanova.methods._table import METHODS


def test_bootstrap_imitates_the_censoring():
    values = np.array([[1.0, 2, 5, 5]]), np.array([[1.0, 2, 3, 4]]), np.array([[2.0, 2, 7, 8]])
    flags = np.array([[0, 0, 1, 1]], bool), np.zeros((1, 4), bool), np.array([[1, 1, 0, 0]], bool)
    limits = [limit[0].tolist() for limit in censoring_limits(Samples(values, flags))]
    assert limits == [[5] * 4, [5] * 4, [2, 2, np.inf, np.inf]]


def test_a_data_sets_censoring_does_not_depend_on_its_place_in_a_batch():
    rng = np.random.default_rng(0)
    data = Samples.stopped(*([rng.random((300, n)) for n in (5, 6, 10)] for _ in range(2)))
    alone = [np.hstack(censoring_limits(data.rows([row]))) for row in range(300)]
    assert np.array_equal(np.hstack(censoring_limits(data)), np.vstack(alone))


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_stopping_a_resample_early_changes_no_decision(family):
    rng, method = np.random.default_rng(0), METHODS["lr_bootstrap"]
    data = Samples.stopped([mean * rng.weibull(4, (30, 6)) for mean in (20, 22, 30)], [25] * 3)
    assert data.has_all_censored_group().any()
    rows = np.repeat(np.arange(30), 40)
    with np.errstate(all="ignore"):
        observed = method.test(data, Options(family, thorough=False)).statistic[rows]
        exact, short = (
            method.resampler(data, Options(family, cutoff=cutoff, thorough=False)) for cutoff in (1, 0.05)
        )
        noise = exact.noise(rng, rows.size)
        exactly, shortly = exact.statistic(rows, noise), short.statistic(rows, noise)
    assert (shortly > exactly + 0.01).any()
    assert ((shortly >= observed) == (exactly >= observed)).all()


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
@pytest.mark.parametrize(
    ("n", "shapes", "stop"),
    [
        ((10, 10), (2, 5), 25),
        ((3, 4, 5, 12), (1.5, 9, 3, 30), 21),
        ((40, 6), (1, 12), np.inf),
        ((4, 4, 4, 9), (3, 3, 6, 6), 16),  # many a group has only run-outs
        ((6, 6, 6), (2, 4, 8), np.array([12, 15, 19, 22, 24, 30])),
    ],
)
def test_rough_fits_agree_with_precise_ones(family, n, shapes, stop):
    rng, method, options = np.random.default_rng(1), METHODS["lr_bootstrap"], Options(family, thorough=False)
    lives = [20 * rng.weibull(shape, (40, size)) for size, shape in zip(n, shapes)]
    data, rows = Samples.stopped(lives, [stop] * len(n)), np.repeat(np.arange(40), 50)
    with np.errstate(all="ignore"):
        null, resampler = NullModel(data, options), method.resampler(data, options)
        noise = null.noise(rng, rows.size)
        precise, rough = resampler.statistic(rows, noise), resampler.rough(rows, noise)
    known, observed = np.isfinite(rough), null.observed[rows]
    assert known[np.isfinite(precise)].mean() > 0.5
    assert np.mean(np.abs(rough - precise)[known] < 0.05) > 0.995
    assert np.array_equal((rough >= observed)[known], (precise >= observed)[known])

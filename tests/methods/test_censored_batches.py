"""The censoring pattern that a bootstrap imitates, and its short cut."""

import numpy as np
import pytest

from heteroanova.methods import METHODS, Options, Samples, censoring_limits


def test_bootstrap_imitates_the_censoring():
    values = np.array([[1.0, 2, 5, 5]]), np.array([[1.0, 2, 3, 4]]), np.array([[2.0, 2, 7, 8]])
    flags = np.array([[0, 0, 1, 1]], bool), np.zeros((1, 4), bool), np.array([[1, 1, 0, 0]], bool)
    limits = [limit[0].tolist() for limit in censoring_limits(Samples(values, flags))]
    assert limits == [[5] * 4, [5] * 4, [2, 2, np.inf, np.inf]]


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_stopping_a_resample_early_changes_no_decision(family):
    rng, method = np.random.default_rng(0), METHODS["lr_bootstrap"]
    data = Samples.stopped([mean * rng.weibull(4, (30, 6)) for mean in (20, 22, 30)], [25] * 3)
    assert data.has_all_censored_group().any()
    rows = np.repeat(np.arange(30), 40)
    with np.errstate(all="ignore"):
        observed = method.test(data, Options(family)).statistic[rows]
        exact, short = (method.resampler(data, Options(family, cutoff=cutoff)) for cutoff in (1, 0.05))
        noise = exact.noise(rng, rows.size)
        exactly, shortly = exact.statistic(rows, noise), short.statistic(rows, noise)
    assert (shortly > exactly + 0.01).any()
    assert ((shortly >= observed) == (exactly >= observed)).all()

"""A simulation counts draws by its own code, and restarts its fits less. It must still agree with `anova`."""

import numpy as np
import pytest
from helpers import CENSORED, COMPLETE

import heteroanova as ha
from heteroanova._numerics.batch import Options
from heteroanova.methods._likelihood_ratio import lr_statistic
from heteroanova.methods._table import METHODS
from heteroanova.simulation._counting import pivot_pvalues, resampled_pvalues
from heteroanova.simulation._design import draw_samples

DRAWS, SEED, LEVEL = 1000, 5, 0.3
OPTIONS = Options(cutoff=LEVEL, thorough=False)  # as `simulate` sets them
# The sizes rise, so that `anova` keeps the groups in this order and they meet the same random numbers.
UNCENSORED = ha.Design((5, 7, 10), (4, 2, 1), (20, 21, 22), "lognormal")
STOPPED = ha.Design((8, 10, 13), (5, 4, 2), (21, 22, 22), censor_at=26)


def drawn(design, runs):
    """A batch of data sets, and each of them as a user has it."""
    data = draw_samples(design, runs, np.random.default_rng(1))
    rows = [data.rows(row) for row in range(runs)]
    return data, [ha.Groups.from_samples(list(row.values), list(row.censored)) for row in rows]


def simulated_pvalues(method, samples):
    data = samples if method.raw else samples.summaries()
    statistic, pvalue, _ = method.test(data, OPTIONS)
    if pvalue is not None:
        return pvalue
    if method.pivot:
        return pivot_pvalues([method.pivot(data)], [statistic], DRAWS, LEVEL, np.random.default_rng(SEED))[0]
    resampler = method.resampler(data, OPTIONS)
    return resampled_pvalues(
        resampler, statistic, DRAWS, LEVEL, data.n, lambda _: np.random.default_rng(SEED)
    )


def users_pvalue(method, groups):
    if not (method.pivot or method.resampler) or method.name == "cat":
        return ha.anova(groups, method.name).pvalue
    result = ha.anova(groups, method.name, n_resamples=DRAWS, rng=SEED)
    return (result.pvalue * (result.draws.size + 1) - 1) / result.draws.size  # without the added one


@pytest.mark.parametrize("name", [*COMPLETE, *CENSORED])
def test_on_the_same_draws_both_give_the_same_pvalue_up_to_the_level(name):
    method = METHODS[name]
    data, users = drawn(STOPPED if method.censored else UNCENSORED, runs=16)
    with np.errstate(all="ignore"):
        if name == "residual_bootstrap":  # whose order of residuals depends on the place in a batch
            simulated = np.concatenate([simulated_pvalues(method, data.rows([row])) for row in range(16)])
        else:
            simulated = simulated_pvalues(method, data)
    expected = np.array([users_pvalue(method, groups) for groups in users])
    assert (expected < LEVEL).any() and (expected > LEVEL).any()
    assert simulated.clip(max=LEVEL) == pytest.approx(expected.clip(max=LEVEL), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_fewer_restarts_find_the_same_likelihood_ratio_among_many_small_groups(family):
    data, users = drawn(
        ha.Design((4,) * 9, np.linspace(1, 5, 9), np.linspace(30, 22, 9), family, 34), runs=100
    )
    with np.errstate(all="ignore"):
        simulated = lr_statistic(data, Options(family, thorough=False)).statistic
    known = np.flatnonzero(np.isfinite(simulated))
    expected = np.array([ha.anova(users[row], "lr", family=family).statistic for row in known])
    assert known.size > 90
    assert (simulated[known] > expected - 1e-5).all()  # a missed peak can only make it larger
    assert np.isclose(simulated[known], expected, atol=1e-5).mean() >= 0.98

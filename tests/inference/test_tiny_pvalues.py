"""P-values far below any level: their order of magnitude, their errors, and their bounds."""

import numpy as np
import pytest
from helpers import PIVOTS
from scipy import integrate, special, stats

import heteroanova as ha

CLEAR = ha.Groups.from_summary([120] * 4, [178, 179, 200, 164], [13, 15, 16.5, 15])


def pair_tail(n, variance, statistic):
    """That a squared Welch t reaches the statistic, by quadrature over the first chi-square's share."""
    df, weight = np.array(n) - 1, np.array(variance) / np.sum(variance)

    def integrand(logit):
        shares = special.expit([logit, -logit])
        density = np.exp(df / 2 @ np.log(shares) - special.betaln(*df / 2))
        return density * stats.f.sf(statistic * df.sum() * (weight * shares / df).sum(), 1, df.sum())

    grid = np.linspace(-25, 25, 1001)
    return integrate.trapezoid([integrand(x) for x in grid], grid)


@pytest.mark.parametrize("gap", [3, 6, 30])
def test_two_groups_match_quadrature(gap):
    groups = ha.Groups.from_summary([25, 40], [0, gap], [2, 1])
    result = ha.anova(groups, "pb", rng=1)
    expected = pair_tail(groups.n, groups.var / groups.n, result.statistic)
    assert abs(result.pvalue - expected) < 4 * result.mc_error < 0.1 * expected
    pairs = ha.pairwise(groups)
    assert pairs.pvalue[0] == pytest.approx(expected, rel=0.02, abs=0)
    assert not pairs.pvalue_is_bound[0]


@pytest.mark.parametrize("method", PIVOTS)
def test_huge_groups_have_the_chi_square_tail(method):
    groups = ha.Groups.from_summary([10**8] * 5, np.arange(5) * 1e-3, [1, 2, 3, 2, 1])
    result = ha.anova(groups, method)
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 4), rel=0.06, abs=0)
    assert 0 < result.pvalue < 1e-50


@pytest.mark.parametrize("method", ["pb", "ob", "generalized_f"])
def test_three_groups_give_one_answer_by_quadrature_and_by_sampling(method):
    groups = ha.Groups.from_summary([4, 9, 6], [0, 30, 90], [1, 2, 5])
    exact, sampled = ha.anova(groups, method), ha.anova(groups, method, rng=3)
    assert exact.mc_error < 0.001 * exact.pvalue < 1e-8
    assert abs(sampled.pvalue - exact.pvalue) < 4 * sampled.mc_error < 0.1 * exact.pvalue


@pytest.mark.slow
@pytest.mark.parametrize("method", ["pb", "ob"])
def test_the_error_of_a_tiny_pvalue_is_its_spread_over_seeds(method):
    results = [ha.anova(CLEAR, method, rng=seed) for seed in range(20)]
    pvalues, errors = (np.array([getattr(r, name) for r in results]) for name in ("pvalue", "mc_error"))
    assert pvalues.max() < 1e-35
    assert 0.5 < pvalues.std(ddof=1) / errors.mean() < 1.6
    assert errors.mean() < 0.05 * pvalues.mean()


def test_a_tiny_adjusted_pvalue_is_bonferronis_bound():
    pairs, variance = ha.pairwise(CLEAR), CLEAR.var / CLEAR.n
    statistic = (200 - 164) ** 2 / variance[2:].sum()
    each = [pair_tail([120, 120], variance[[i, j]], statistic) for i, j in zip(*np.triu_indices(4, 1))]
    assert pairs.pvalue[-1] == pytest.approx(sum(each), rel=1e-3, abs=0)
    assert pairs.pvalue_is_bound.tolist() == [False, True, True, True, True, True]
    assert pairs.pvalue_text[-1].startswith("<")


@pytest.mark.parametrize("method", ["pb", "ob", "generalized_f"])
def test_a_tail_that_quadrature_misses_is_not_taken_for_zero(method):
    groups = ha.Groups.from_summary([30, 31, 30], [0, 1e5, 2e5], [1, 2, 3])
    result = ha.anova(groups, method)
    assert not result.pvalue_is_bound
    assert result.pvalue == pytest.approx(ha.anova(groups, method, rng=1).pvalue, rel=0.3, abs=0)


@pytest.mark.parametrize(("k", "step"), [(40, 1.0), (4, 1e9)])
def test_what_cannot_be_measured_is_shown_as_a_bound(k, step):
    result = ha.anova(ha.Groups.from_summary([30] * k, step * np.arange(k), [1] * k), "pb")
    assert result.pvalue_is_bound and result.pvalue_text.startswith("<")
    # The first two groups alone can reach the statistic, so no true bound is below their chance.
    assert pair_tail([30, 30], [1, 1], result.statistic) <= result.pvalue < 1e-15

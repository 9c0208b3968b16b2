"""The residual bootstrap and Mehrotra's test. All samples are simulated."""

import math

import numpy as np
import pytest
from helpers import normal_samples
from scipy import stats

import heteroanova as ha

NAME = "residual_bootstrap"


def skewed_samples(seed, n=(8, 14, 11), scale=(1, 3, 1.5)):
    rng = np.random.default_rng(seed)
    return [rng.exponential(*group) for group in zip(scale, n)]


def literal_statistic(samples):
    """The formula of the methods page, one number at a time."""
    n, mean, var = ([f(x) for x in samples] for f in (len, np.mean, np.var))
    skews = [float(np.mean((x - m) ** 3)) / v**1.5 for x, m, v in zip(samples, mean, var)]
    weight, groups = [size - 1.5 for size in n], range(len(samples))
    common = sum(w * s for w, s in zip(weight, skews)) / sum(weight)
    skew_direction = [max(-1, min(1, 4 * (n[i] * skews[i] + 10 * common) / (n[i] + 10))) for i in groups]
    precision = [weight[i] / var[i] for i in groups]
    for _ in range(3):
        centre = sum(precision[i] * mean[i] for i in groups) / sum(precision)
        gap = [m - centre for m in mean]
        fixed = [
            var[i] * math.exp(-skew_direction[i] * gap[i] / math.sqrt(var[i] + gap[i] ** 2)) for i in groups
        ]
        precision = [weight[i] / (fixed[i] + gap[i] ** 2) for i in groups]
    return sum(weight[i] * math.log(1 + gap[i] ** 2 / fixed[i]) for i in groups)


def literal_draws(samples, count, rng):
    residuals = [stats.zscore(x) for x in samples]
    pool, weight = np.concatenate(residuals), np.array([x.size / x.var() for x in samples])
    sd = [x.std() * np.sqrt(1 + 16 * (1 - w / weight.sum()) / x.size) for x, w in zip(samples, weight)]
    for _ in range(count):
        yield literal_statistic(
            [
                s
                * np.where(
                    rng.random(r.size) < r.size / (r.size + 10), *(rng.choice(x, r.size) for x in (r, pool))
                )
                for r, s in zip(residuals, sd)
            ]
        )


# From statsmodels 0.15's anova_oneway(use_var="bf").
@pytest.mark.parametrize(
    ("seed", "expected"),
    [
        (0, [1.59697070834, 0.240064889875, 1.79622892579, 12.6989484883]),
        (1, [0.675801863992, 0.471527507803, 1.15144953872, 4.76849893506]),
    ],
)
def test_mehrotra_matches_statsmodels(seed, expected):
    found = ha.anova(ha.Groups.from_samples(normal_samples(seed)), "mehrotra")
    assert [found.statistic, found.pvalue, *found.df] == pytest.approx(expected)


def test_statistic_and_resamples_match_a_literal_version():
    samples = skewed_samples(0)
    found = ha.anova(ha.Groups.from_samples(samples), NAME)
    assert found.statistic == pytest.approx(literal_statistic(samples))
    expected = list(literal_draws(samples, 4000, np.random.default_rng(1)))
    assert stats.ks_2samp(found.draws, expected).pvalue > 0.001


def test_large_groups_have_the_chi_square_limit():
    groups = ha.Groups.from_samples(skewed_samples(1, n=(1500, 2000, 1000)))
    assert stats.kstest(ha.anova(groups, NAME).draws, stats.chi2(2).cdf).pvalue > 0.001


@pytest.mark.parametrize("seed", range(3))
def test_shift_scale_and_order_change_nothing(seed):
    samples = skewed_samples(seed)
    moved = [1e5 + 0.37 * x[::-1] for x in samples[::-1]]
    first, second = (ha.anova(ha.Groups.from_samples(x), NAME, n_resamples=999) for x in (samples, moved))
    assert (first.statistic, first.pvalue) == pytest.approx((second.statistic, second.pvalue))


def test_it_holds_its_level_with_one_noisy_group_where_brown_forsythe_does_not():
    design = ha.Design([20] * 10, [4] + [1] * 9, family=stats.gamma(1.5))
    ours, theirs = ha.simulate(design, [NAME, "brown_forsythe"], runs=3000, n_resamples=200, workers=1).rate
    assert 0.025 < ours < 0.075
    assert theirs > 0.1


def test_groups_that_cannot_be_resampled_are_refused():
    with pytest.raises(ha.UndefinedError, match="'a'"):
        ha.anova(ha.Groups.from_samples({"a": [1, 2], "b": [3, 5, 9]}), NAME)
    with pytest.raises(ha.UndefinedError, match="larger groups"):
        ha.simulate(ha.Design((2, 5)), NAME)
    for samples in ([[1, 1, 2], [2, 2, 3]], [[1, 2, 3], [3, 4, 5]]):
        with pytest.raises(ha.UndefinedError, match="ties"):
            ha.anova(ha.Groups.from_samples(samples), NAME)
    with pytest.raises(ha.UndefinedError, match="constant but for rounding"):
        ha.pairwise(ha.Groups.from_samples([[0.3, 0.1 + 0.2, 0.3, 0.3], [1, 2, 4, 8, 3]]), NAME)
    for sign in (1, -1):
        zeros = ha.Groups.from_samples({"a": sign * np.array([0] * 16 + [1, 3, 8, 2]), "b": range(9)})
        with pytest.raises(ha.UndefinedError, match="'a'") as caught:
            ha.anova(zeros, NAME)
        assert "pb" not in str(caught.value)


def test_a_simulation_refuses_the_counts_that_anova_refuses():
    design = ha.Design((20, 20), family=stats.bernoulli(0.2))
    row = ha.simulate(design, NAME, runs=2000, n_resamples=40, workers=1).iloc[0]
    answered = (stats.binom.cdf(15, 20, 0.2) - stats.binom.cdf(4, 20, 0.2)) ** 2
    assert 1 - row.failures / row.runs == pytest.approx(answered, abs=0.025)


def test_resamples_without_variation_are_counted():
    result = ha.anova(ha.Groups.from_samples([[1, 1, 2, 2], [3, 3, 5, 5]]), NAME)
    # Every residual is -1 or 1, so a group of four is constant once in eight times.
    assert result.failures / 9999 == pytest.approx(1 - (7 / 8) ** 2, abs=0.015)
    assert result.draws.size + result.failures == 9999
    assert "undefined" in result.notes[0]


def test_one_pair_is_the_test_itself():
    groups = ha.Groups.from_samples(skewed_samples(2)[:2])
    assert ha.pairwise(groups, NAME).pvalue[0] == ha.anova(groups, NAME).pvalue


@pytest.mark.parametrize("seed", range(8))
def test_an_interval_ends_where_its_pair_is_just_rejected(seed):
    samples = skewed_samples(seed)
    found = ha.pairwise(ha.Groups.from_samples(samples), NAME, n_resamples=999)
    assert np.array_equal((found.low > 0) | (found.high < 0), found.pvalue <= 0.05)
    for end, outward in [(found.low[0], -1), (found.high[0], 1)]:
        for step in (outward, -outward):
            moved = [samples[0] - end - 1e-5 * step, *samples[1:]]
            pvalue = ha.pairwise(ha.Groups.from_samples(moved), NAME, n_resamples=999).pvalue[0]
            assert (pvalue <= 0.05) == (step == outward)

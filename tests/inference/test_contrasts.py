"""Contrasts, one-sided pairs, Dunnett's T3 and two factors.

Statistics are from R (SimComp, WRS2), SciPy or the formula. Bootstrap p-values are from 4 million draws.
"""

import numpy as np
import pandas as pd
import pytest
from helpers import RAW, censored_groups, normal_samples
from scipy import stats

import heteroanova as ha

FATS = ha.read_groups(RAW / "doughnuts.csv", "absorbed", "fat")
PLANNED = {"rest": [-1, 1 / 3, 1 / 3, 1 / 3], "trend": [-1.5, -0.5, 0.5, 1.5], "last": {3: -1, "4": 1}}
CELLS = [(supplement, dose) for supplement in ("OJ", "VC") for dose in (0.5, 1, 2)]
TEETH = ha.Groups.from_summary(  # R's ToothGrowth
    [10] * 6,
    [13.23, 22.70, 26.06, 7.98, 16.77, 26.14],
    [4.459709, 3.910953, 2.655058, 2.746634, 2.515309, 4.797731],
    CELLS,
)


def two_factors(seed=0, n=(5, 9, 6, 12, 7, 8)):
    samples = normal_samples(seed, n, sd=(3, 1, 2, 1, 4, 2), mean=(0, 1, 2, 1, 1, 4))
    return pd.DataFrame([(*cell, y) for cell, ys in zip(CELLS, samples) for y in ys], columns=["a", "b", "y"])


@pytest.mark.parametrize("groups", [FATS, ha.Groups.from_summary(FATS.n, FATS.mean, FATS.sd)])
def test_the_doughnuts_contrasts(groups):
    found = ha.contrasts(groups, PLANNED)
    assert found.statistic == pytest.approx([0.401082, -1.962966, -2.668079], abs=1e-6)
    assert found.pvalue == pytest.approx([0.9438, 0.1844, 0.0624], rel=0.015)
    assert found.critical_value == pytest.approx(2.811, abs=0.01)
    assert found.high - found.estimate == pytest.approx(
        found.critical_value * found.estimate / found.statistic
    )
    assert found.joint.pvalue == pytest.approx(ha.anova(groups, "pb").pvalue)


@pytest.mark.parametrize("count", [None, 200_000])
def test_fats_above_the_first(count):
    found = ha.pairwise(FATS, control=1, alternative="greater", n_resamples=count)
    assert found.pvalue == pytest.approx([0.0732, 0.4518, 0.9785], abs=0.003)
    assert (found.critical_value, found.high[0]) == (pytest.approx(2.316, abs=0.015), np.inf)


def test_dunnetts_t3():
    expected = [0.312684, 0.988834, 0.566566, 0.451214, 0.003131, 0.120320]  # by quadrature
    assert ha.pairwise(FATS, "dunnett_t3").pvalue == pytest.approx(expected, abs=1e-6)
    two = normal_samples(1)[:2]
    ours, welch = (
        ha.pairwise(ha.Groups.from_samples(two), "dunnett_t3"),
        stats.ttest_ind(*two, equal_var=False),
    )
    assert [*ours.pvalue, *ours.low, *ours.high] == pytest.approx(
        [welch.pvalue, *welch.confidence_interval()]
    )


def test_pairs_are_a_case_of_contrasts():
    weights = {f"{i}-{j}": {i: 1, j: -1} for i in range(1, 5) for j in range(i + 1, 5)}
    found, pairs = ha.contrasts(FATS, weights), ha.pairwise(FATS)
    assert [*found.low, *found.pvalue] == pytest.approx([*pairs.low, *pairs.pvalue])
    assert found.joint.df == (3,)


@pytest.mark.parametrize(
    "weights", [[[1, -1, 0, 0, 0], [0, 0, 1, 1, -2]], [[1, -1, 0, 0, 0], [0, 1, -1, 0, 0], [1, 1, 1, -2, -1]]]
)
def test_the_joint_test_is_the_literal_algorithm(weights):
    n, c = np.array([4, 6, 5, 9, 7]), np.array(weights)
    groups = ha.Groups.from_samples(normal_samples(2, n, (3, 1, 2, 1, 4), (0, 2, 0, 1, 3)))
    rng = np.random.default_rng(0)
    mean = np.vstack([groups.mean, rng.normal(0, groups.sd / np.sqrt(n), (100_000, 5))])
    var = groups.var * np.vstack([np.ones(5), rng.chisquare(n - 1, (100_000, 5)) / (n - 1)])
    inverse = np.linalg.inv(np.einsum("ik,dk,jk->dij", c, var / n, c))
    observed, *drawn = np.einsum("di,dij,dj->d", mean @ c.T, inverse, mean @ c.T)
    joint = ha.contrasts(groups, dict(enumerate(weights)), "pb").joint
    assert (joint.statistic, joint.pvalue) == (
        pytest.approx(observed),
        pytest.approx(np.mean(drawn >= observed), abs=0.005),
    )


@pytest.mark.parametrize("gap", [0, 0.4, -0.4, 3, -3, 40])
def test_one_contrast_in_large_groups_is_a_z_test(gap):
    groups = ha.Groups.from_summary([10**6] * 3, [0, 0, gap], [1000, 1000, 1000])
    z = 2 * gap / np.sqrt(6)
    for alternative, expected in (("greater", stats.norm.sf(z)), ("less", stats.norm.cdf(z))):
        found = ha.contrasts(groups, {"c": [-1, -1, 2]}, alternative=alternative)
        assert np.log(found.pvalue[0]) == pytest.approx(np.log(expected), rel=0.005, abs=0.01)
    assert np.log(found.joint.pvalue) == pytest.approx(np.log(2 * stats.norm.sf(abs(z))), rel=0.005, abs=0.01)


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("seed", range(3))
def test_shift_scale_order_and_sign_change_nothing(seed, alternative):
    samples, weights = dict(zip("abc", normal_samples(seed))), {"a": -1, "b": 0.25, "c": 0.75}
    found = ha.contrasts(
        ha.Groups.from_samples(samples), {"w": weights, "v": [0, -1, 1]}, "pb", alternative=alternative
    )
    turned = ha.Groups.from_samples({label: 1e6 - 1e-3 * samples[label] for label in "cab"})
    planned = {"w": {label: 8 * w for label, w in weights.items()}, "v": [1, 0, -1]}
    again = ha.contrasts(turned, planned, "pb", alternative=alternative.replace("greater", "less"))
    assert again.pvalue == pytest.approx(found.pvalue, abs=0.005)
    assert again.estimate == pytest.approx(-1e-3 * found.estimate * [8, 1], rel=1e-4)
    assert ((found.low > 0) | (found.high < 0)).tolist() == (found.pvalue <= 0.05).tolist()


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([-1, 0.33, 0.33, 0.33], "sum to -0.01, not to zero"),
        ([-1, 1], "has 2 weights.*'1', '2', '3', '4'"),
        ({"1": -1, "lard": 1}, "'lard', which is no group"),
        ([0, 0, 0, 0], "gives no group a weight"),
        ({}, "gives no group a weight"),
        ([-1, 1, np.nan, 0], "finite"),
    ],
)
def test_bad_weights_are_named(weights, cause):
    with pytest.raises(ha.InputError, match=cause):
        ha.contrasts(FATS, {"mine": weights})


def test_a_list_of_weights_for_doses_out_of_order_is_refused():
    doses = ha.Groups.from_summary([5] * 3, [1, 2, 3], [1] * 3, ["10", "0", "30"])
    with pytest.raises(ha.InputError, match="in the order '10', '0', '30'"):
        ha.contrasts(doses, {"trend": [-1, 0, 1]})


def test_tiny_and_skewed_cells_get_the_choice_of_anova():
    assert ha.two_way(two_factors(n=[2, 6, 6, 6, 6, 6]), "y", ("a", "b")).attrs["method"] == "ob"
    skewed = ha.Groups.from_samples([1.3 ** np.arange(30)] * 2)
    assert ha.contrasts(skewed, {"c": [-1, 1]}).method == "residual_bootstrap"


def test_censored_data_are_refused():
    with pytest.raises(ha.UndefinedError, match="run-outs"):
        ha.contrasts(censored_groups(0), {"c": [-1, 0, 1]})
    with pytest.raises(ha.UndefinedError, match="alternative"):
        ha.pairwise(censored_groups(0), alternative="less")


def test_the_teeth():
    found = ha.two_way(TEETH, factors=("supp", "dose")).set_index("effect")
    assert found.statistic.tolist() == pytest.approx([15.57198, 170.3783, 7.828547], rel=1e-6)
    assert found.pvalue[["supp", "supp × dose"]].tolist() == pytest.approx([0.00028, 0.0331], rel=0.03)
    assert found.df.tolist() == [1, 2, 2]


def test_main_effects_weigh_cells_equally_whatever_the_order():
    frame = two_factors()
    cells = frame.groupby(["a", "b"]).y.agg(["mean", "sem"])
    gap = cells["mean"]["OJ"].mean() - cells["mean"]["VC"].mean()
    found = ha.two_way(frame, "y", ("a", "b"), method="pb")
    assert found.statistic[0] == pytest.approx(gap**2 / (cells["sem"] ** 2).sum() * 9)
    swapped = ha.two_way(frame.sample(frac=1, random_state=0), "y", ("b", "a"), method="pb")
    assert swapped.pvalue[[1, 0, 2]].tolist() == pytest.approx(found.pvalue.tolist())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda f: f.iloc[5:], "a 'OJ' and b 0.5 is empty"),
        (lambda f: f.assign(y=f.y.mask(f.index < 5)), "a 'OJ' and b 0.5 is empty"),
        (lambda f: f.iloc[4:], "a 'OJ' and b 0.5 has one value"),
        (lambda f: f.assign(y=f.y.mask(f.index < 5, 1)), "b 0.5 is constant"),
        (lambda f: f.drop_duplicates(["a", "b"]), "repeated measures"),
        (lambda f: f[f.a == "OJ"], "only the level 'OJ'"),
        (lambda f: f.drop(columns="b"), "named 'b'"),
    ],
)
def test_a_cell_that_cannot_be_used_is_named(change, cause):
    with pytest.raises(ha.InputError, match=cause):
        ha.two_way(change(two_factors()), "y", ("a", "b"))


def test_rows_without_a_level_are_counted():
    frame = two_factors(n=[6] * 6)
    frame.loc[0, "b"] = frame.loc[9, "y"] = np.nan
    assert ha.two_way(frame, "y", ("a", "b")).attrs["dropped"] == 2


def test_a_joint_test_of_all_differences_in_skewed_groups_is_the_one_way_test():
    rng = np.random.default_rng(5)
    groups = ha.Groups.from_samples([scale * rng.exponential(size=12) for scale in (1, 2, 3)])
    joint = ha.contrasts(groups, {"a": [-1, 1, 0], "b": [0, -1, 1]}, "residual_bootstrap").joint
    overall = ha.anova(groups, "residual_bootstrap")
    assert joint.statistic == pytest.approx(overall.statistic)
    assert joint.pvalue == pytest.approx(overall.pvalue, abs=5 * overall.mc_error)

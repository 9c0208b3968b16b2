import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import CENSORED, COMPLETE, PIVOTS
from scipy import stats

import heteroanova as ha
from heteroanova._numerics.batch import Options
from heteroanova.methods._table import SIMULATED
from heteroanova.simulation import _power, _workers
from heteroanova.simulation._design import draw_samples, draw_summaries
from heteroanova.simulation._task import Task, task_pvalues

SMALL = ha.Design((3, 5, 7), (4, 2, 1))
STOPPED = ha.Design((10, 10), (7.5, 5), 20, censor_at=25)


def near(row, expected, noise=0):
    return abs(row.rate - expected) < 4 * np.hypot(row.mc_error, noise)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.5])
def test_f_power_matches_the_noncentral_f(alpha):
    row = ha.simulate(ha.Design((4, 4, 4), 2, (-1, 0, 1)), "f", runs=50_000, alpha=alpha, workers=1).iloc[0]
    assert near(row, stats.ncf.sf(stats.f.isf(alpha, 2, 9), 2, 9, 2))


def test_rank_and_welch_rates_match_scipy_on_raw_samples():
    rng, design = np.random.default_rng(0), ha.Design((4, 6, 9), (3, 1, 1), (0, 1, 2))
    samples = [rng.normal(m, s, (40_000, n)) for n, s, m in zip(design.n, design.sd, design.mean)]
    ranks = np.split(stats.rankdata(np.hstack(samples), axis=1), [4, 10], axis=1)
    tests = stats.f_oneway(*samples, axis=1, equal_var=False), stats.f_oneway(*ranks, axis=1)
    table = ha.simulate(design, ["welch", "rank_f"], runs=40_000, workers=1)
    for row, test in zip(table.itertuples(), tests):
        assert near(row, np.mean(test.pvalue < 0.05), row.mc_error)


def test_pivot_rates_match_a_printed_row():
    # Zhang (2014), Table 1: n = (3, 5, 7), sigma = (1, 1, 1), level .05, from 2,000 runs.
    table = ha.simulate(ha.Design((3, 5, 7)), ["pb", "pb_pairwise"], runs=10_000, workers=1)
    for row, printed in zip(table.itertuples(), (0.0595, 0.063)):
        assert near(row, printed, 0.005)


@pytest.mark.parametrize("method", [*PIVOTS, "pb_pairwise"])
def test_engine_pvalues_match_those_of_single_data_sets(method):
    task = Task(
        ha.Design((4, 5, 7, 6), (4, 2, 1, 1)), 1, 0, 6, (SIMULATED[method],), (0.05,), 50_000, Options()
    )
    data = draw_summaries(task.design, 6, task.stream("data"))
    for found, mean, var in zip(task_pvalues(task)[0][method], data.mean, data.var):
        groups = ha.Groups.from_summary(data.n, mean, var=var)
        expected = (
            ha.anova(groups, method).pvalue if method in PIVOTS else ha.pairwise(groups, "pb").pvalue.min()
        )
        assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("design", "methods", "runs", "draws"),
    [
        (ha.Design((3, 5, 7), (4, 2, 1), (0, 1, 2)), (*COMPLETE, "pb_pairwise"), 1500, 1000),
        (ha.Design((4,) * 8, range(1, 9), range(8)), (*COMPLETE, "pb_pairwise"), 500, 1000),
        (ha.Design((10, 10), (7.5, 5), (20, 16), censor_at=25), tuple(CENSORED), 150, 200),
        (ha.Design((4, 5, 9), (8, 2, 4), (20, 20, 17), "weibull", 22), ("lr_bootstrap",), 100, 200),
        (ha.Design((3, 4, 9), (9, 1, 1), 0, stats.poisson(2)), ("residual_bootstrap", "cat"), 600, 200),
    ],
)
@pytest.mark.parametrize("level", [0.01, 0.1])
def test_early_stopping_changes_no_decision(design, methods, runs, draws, level):
    entries = tuple(SIMULATED[name] for name in methods)
    with np.errstate(all="ignore"):
        stopped, full = (
            task_pvalues(Task(design, 1, 0, runs, entries, (level,), draws, Options(cutoff=cutoff)))[0]
            for cutoff in (level, 1.0)
        )
    for method in methods:
        assert np.array_equal(stopped[method] < level, full[method] < level), method
    assert any((stopped[method] != full[method]).any() for method in methods)


@pytest.mark.slow
def test_reported_error_matches_the_spread_over_seeds():
    tables = [ha.simulate(SMALL, ["pb", "welch"], runs=1000, n_resamples=1000, rng=s) for s in range(300)]
    rows = pd.concat(tables).groupby("method")
    assert (rows.rate.std() / rows.mc_error.mean()).between(0.87, 1.15).all()


@pytest.mark.slow
def test_paired_error_matches_the_spread_of_a_difference_over_seeds():
    design = ha.Design((4, 6, 9), (2, 1, 1), (0, 1, 2))
    tables = [ha.simulate(design, ["f", "brown_forsythe"], runs=500, rng=s, paired=True) for s in range(400)]
    spread = np.std([table.rate[0] - table.rate[1] for table in tables], ddof=1)
    assert spread == pytest.approx(np.mean([table.error_vs_brown_forsythe[0] for table in tables]), rel=0.12)
    assert spread < 0.7 * np.hypot(*tables[0].mc_error)


def test_paired_error_is_that_of_the_differences_between_scipys_decisions():
    design = ha.Design((4, 6, 9), (3, 1, 1), (5, 6, 7), "lognormal")
    task = Task(design, 0, 0, 800, (), (), 1, Options())
    values = draw_samples(design, 800, task.stream("data")).values
    pvalues = [stats.f_oneway(*values, axis=1, equal_var=pooled).pvalue for pooled in (True, False)]
    table = ha.simulate(design, ["f", "welch"], runs=800, alpha=[0.01, 0.2], paired=True)
    for level, rows in table.groupby("alpha"):
        differences = (pvalues[0] < level).astype(int) - (pvalues[1] < level)
        assert rows.error_vs_welch.tolist() == pytest.approx([stats.sem(differences, ddof=0), 0])


@pytest.mark.slow
def test_a_row_depends_on_nothing_but_its_own_settings():
    options = {"runs": 12_000, "n_resamples": 200, "rng": 3}
    alone = ha.simulate(SMALL, "pb", workers=1, **options)
    among = ha.simulate(
        [ha.Design((4, 4)), SMALL], ["rank_f", "ob", "pb"], alpha=[0.1, 0.05], workers=2, **options
    )
    pd.testing.assert_frame_equal(alone, among.tail(1).reset_index(drop=True))
    assert alone.rate[0] != ha.simulate(SMALL, "pb", workers=1, **options | {"rng": 4}).rate[0]


@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (0, 1e150), (0, 1e-150)])
def test_size_holds_at_any_offset_and_scale(offset, scale):
    assert near(ha.simulate(ha.Design((5, 6), scale, offset), "f", runs=20_000, workers=1).iloc[0], 0.05)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal", "shifted_exponential"])
def test_families_have_the_mean_and_sd_asked_for(family):
    samples = draw_samples(ha.Design((500, 500), (1, 0.5), (4, 2), family), 500, np.random.default_rng(0))
    assert [x.mean() for x in samples.values] == pytest.approx([4, 2], rel=0.003)
    assert [x.std() for x in samples.values] == pytest.approx([1, 0.5], rel=0.01)


def test_all_censored_runs_are_counted_as_failures():
    design = ha.Design((10, 10), 5, (20, 30), censor_at=25)
    row, lr = ha.simulate(design, ["welch_mle", "lr"], runs=5000, workers=1).itertuples()
    assert lr.failures == 0
    assert row.all_censored / 5000 == pytest.approx(stats.norm.cdf(1) ** 10, abs=0.02)
    assert row.failures == row.all_censored


@pytest.mark.slow
def test_lr_bootstrap_holds_its_level():
    assert near(ha.simulate(STOPPED, "lr_bootstrap", runs=5000, n_resamples=200).iloc[0], 0.05)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_runs():
    peaks = []
    for runs in (20_000, 200_000):
        tracemalloc.start()
        ha.simulate(SMALL, "pb", runs=runs, n_resamples=1000, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_cache_resumes_and_never_serves_a_stale_block(tmp_path, monkeypatch):
    options = {"designs": SMALL, "methods": "welch", "runs": 20_000, "workers": 1, "cache": tmp_path}
    expected, run_task, computed = ha.simulate(**options | {"cache": None}), _workers.run_task, []

    def interrupted(task):
        computed.append(task)
        if len(computed) == 3:
            raise KeyboardInterrupt
        return run_task(task)

    def blocks_computed(**changes):
        before = len(computed)
        ha.simulate(**options | changes)
        return len(computed) - before

    monkeypatch.setattr(_workers, "run_task", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ha.simulate(**options)
    assert blocks_computed() == 2
    next(tmp_path.rglob("output.pkl")).write_text("damaged")
    assert blocks_computed() == 1
    pd.testing.assert_frame_equal(ha.simulate(**options), expected)
    for change in ({"rng": 5}, {"alpha": 0.1}, {"round_df": True}, {"designs": ha.Design((3, 5, 7))}):
        assert blocks_computed(**change) == 4
    monkeypatch.setattr(_workers, "_code", lambda: "another")
    assert blocks_computed() == 4


def test_power_and_sample_size_match_the_noncentral_f():
    def exact(n):
        return stats.ncf.sf(stats.f.isf(0.05, 1, 3 * n - 2), 1, 3 * n - 2, 2 * n / 3)

    result = ha.sample_size(ha.Design((2, 4), 1, (0, 1)), "f", target=0.8, runs=100_000, workers=1)
    assert exact(result.n[0] - 1) < 0.8 <= exact(result.n[0])
    assert result.n[1] == 2 * result.n[0]
    assert abs(result.power - exact(result.n[0])) < 4 * result.mc_error


def test_size_adjusted_power_matches_an_empirical_critical_value():
    rng, design = np.random.default_rng(1), ha.Design((3, 5, 7), (4, 2, 1), (0, 0, 4))
    null, shifted = (
        stats.f_oneway(
            *(rng.normal(m, s, (100_000, n)) for n, s, m in zip(design.n, design.sd, mean)), axis=1
        )
        for mean in ((0, 0, 0), design.mean)
    )
    row = ha.size_adjusted_power(design, "f", runs=100_000, workers=1).iloc[0]
    expected = np.mean(shifted.statistic > np.quantile(null.statistic, 0.95))
    assert abs(row.adjusted - expected) < 4 * 2**0.5 * row.adjusted_error < 0.04


@pytest.mark.parametrize(
    ("design", "methods"),
    [
        (ha.Design((4, 4, 5), (1, 2, 3), (0, 0, 5)), ["f", *PIVOTS, "cat", "residual_bootstrap"]),
        (ha.Design((6, 8), (7, 4), (14, 20), censor_at=25), ["lr", "km_permutation", "lr_bootstrap"]),
    ],
)
@pytest.mark.slow
@pytest.mark.parametrize("likely_factor", [1, 2])  # at 1, most nulls must be simulated again
def test_low_cutoffs_change_no_size_adjusted_power(design, methods, likely_factor, monkeypatch):
    options = {"runs": 400, "n_resamples": 300, "paired": True, "workers": 1}
    monkeypatch.setattr(_power, "_LIKELY_FACTOR", likely_factor)
    found = ha.size_adjusted_power(design, methods, **options)

    def at_every_level(simulation, null_of, levels, size):
        return simulation.counts(dict.fromkeys([*null_of, *null_of.values()], levels[-1]), levels)

    monkeypatch.setattr(_power, "_counts_up_to_size", at_every_level)
    pd.testing.assert_frame_equal(found, ha.size_adjusted_power(design, methods, **options), check_exact=True)
    nominal = ha.simulate(design, methods, **options)
    pd.testing.assert_frame_equal(found[nominal.columns], nominal, check_exact=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ha.Design((3, 1)), "size of group 2"),
        (lambda: ha.Design((3, 3), (1, 0)), "Group 2"),
        (lambda: ha.Design((3, 3), (1, 1, 1)), "sd has 3 entries"),
        (lambda: ha.Design((3, 3), family="weibull"), "mean is positive"),
        (lambda: ha.simulate(STOPPED, "pb"), "ignore_censoring"),
        (lambda: ha.simulate(SMALL, "pb", alpha=5), "between 0 and 1"),
        (lambda: ha.simulate(SMALL, "pb", runs=10**12), "limit"),
        (lambda: ha.sample_size(SMALL), "all equal"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ha.InputError, match=message):
        call()


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
def test_a_design_is_fitted_by_its_own_family_and_the_result_says_so(family):
    design = ha.Design((30, 30), (400, 1200), 1000, family, 1500)
    result = ha.power(design, "lr", runs=2000)
    assert result.power < 0.08  # the means are equal
    assert f"({family} family)" in repr(result) and "Warning" not in repr(result)
    table = ha.simulate(design, ["lr", "km_f"], runs=10)
    assert table.fitted_family[0] == family and pd.isna(table.fitted_family[1])


def test_a_tilde_in_the_cache_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    ha.simulate(SMALL, "f", runs=10, cache="~/cache")
    assert [path.name for path in tmp_path.iterdir()] == ["home"]

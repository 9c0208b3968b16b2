"""Choosing among tests, on rates that are made up so that the answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heteroanova as ha
from heteroanova.replication import find_function, shifted, standings
from heteroanova.replication.papers import choices


def noisy_sizes(true, runs, rng, designs=30):
    rows = [
        (case, method, rng.binomial(runs, size) / runs)
        for case in range(designs)
        for method, size in true.items()
    ]
    return pd.DataFrame(rows, columns=["case", "method", "rate"]).assign(alpha=0.05, runs=runs)


@pytest.mark.slow
@pytest.mark.parametrize("runs", [1, 20, 5000])
def test_noise_alone_breaks_no_tie(runs):
    rng, equal = np.random.default_rng(runs), dict.fromkeys("abcdef", 0.07)
    broken = [not standings(noisy_sizes(equal, runs, rng), ["alpha"]).tied.all() for _ in range(40)]
    assert sum(broken) <= 2


def test_a_real_miss_is_measured_without_the_noise():
    sizes = noisy_sizes({"liberal": 0.08, "exact": 0.05}, 200, np.random.default_rng(0), designs=2000)
    table = standings(sizes, ["alpha"])
    assert table.method.tolist() == ["exact", "liberal"]
    assert table.tied.tolist() == [True, False]
    assert table.miss.tolist() == pytest.approx([0, 0.03], abs=0.005)


def test_the_advice_names_the_tests_that_the_default_runs():
    tiny = choices(ha.Design((2, 30)), 50, 1)
    assert (tiny.method.tolist(), tiny.share.tolist()) == (["ob"], [1])
    skewed = choices(ha.Design((80, 80), family="shifted_exponential"), 50, 1).set_index("method").share
    assert skewed["residual_bootstrap"] == 1


def test_the_shift_gives_a_test_with_known_variances_its_power():
    design = shifted(ha.Design((5, 9, 20), (3, 2, 1)), -1, -1)
    weight, mean = np.array(design.n) / np.array(design.sd) ** 2, np.array(design.mean)
    noncentrality = weight @ (mean - np.average(mean, weights=weight)) ** 2
    assert stats.ncx2.sf(stats.chi2.isf(0.05, 2), 2, noncentrality) == pytest.approx(0.8, abs=1e-3)
    assert mean[-1] < 0 == mean[0]


def test_a_function_is_found_in_a_file_or_named_as_missing(tmp_path):
    (file := tmp_path / "mine.py").write_text("def half(*samples):\n    return 0.5\n")
    assert find_function("half", str(file), {"half": print})() == 0.5
    for name, where in [("other", str(file)), ("scipy.stats.nothing", ""), ("scipy.stats", ""), ("a b", "")]:
        with pytest.raises(ha.InputError):
            find_function(name, where, {})

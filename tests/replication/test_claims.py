"""The rules for claims, on made-up rates and on simulations whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from uncertainties import ufloat

import heteroanova as ha
from heteroanova.replication import Claims, alike, average, estimates, exceeds, holds_level, nearer
from heteroanova.replication._claims import _judged

TRUE, FALSE, CLOSE = ufloat(0.1, 0.01), ufloat(-0.1, 0.01), ufloat(0.02, 0.01)


def verdict(statements):
    return _judged(statements, "")["verdict"]


def statement(*margins, share=1):
    return exceeds(pd.Series(margins, dtype=object), 0, "The gap is {gap}", share=share)


@pytest.mark.parametrize(
    ("margins", "share", "expected"),
    [
        ([TRUE, TRUE], 1, "holds"),
        ([TRUE, TRUE, FALSE], 1, "holds in part"),
        ([TRUE, TRUE, FALSE, CLOSE], 1, "holds in part"),
        ([TRUE, FALSE, FALSE], 1, "does not hold"),
        ([CLOSE, FALSE, FALSE], 1, "does not hold"),
        ([TRUE, TRUE, CLOSE], 1, "undecided"),
        ([TRUE, CLOSE, FALSE], 1, "undecided"),
        ([CLOSE], 1, "undecided"),
        ([-CLOSE], 1, "undecided"),
        ([TRUE, FALSE, FALSE], 1 / 3, "holds"),
        ([TRUE, FALSE, FALSE, FALSE], 0, "holds"),
        ([FALSE, FALSE], 0, "does not hold"),
        ([], 1, "not tested"),
    ],
)
def test_verdict_on_one_statement(margins, share, expected):
    assert verdict([statement(*margins, share=share)]) == expected


@pytest.mark.parametrize(
    ("margins", "expected"),
    [([TRUE, TRUE], "holds"), ([TRUE, TRUE, TRUE, FALSE], "does not hold"), ([TRUE, CLOSE], "undecided")],
)
def test_one_exception_refutes_a_claim_about_each_point(margins, expected):
    assert verdict([exceeds(pd.Series(margins), 0, "", strict=True)]) == expected


@pytest.mark.parametrize(
    ("gap", "expected"), [(0.03, "holds"), (0.09, "does not hold"), (-0.03, "does not hold")]
)
def test_slightly_above_binds_both_ways(gap, expected):
    assert verdict([exceeds(gap, 0, ""), alike(gap, 0, 0.05, "")]) == expected


@pytest.mark.parametrize(
    ("size", "paper_runs", "expected"),
    [
        (0.085, None, "does not hold"),
        (0.085, 500, "undecided"),
        (0.11, 500, "does not hold"),
        (0.07, 500, "holds"),
    ],
)
def test_what_the_papers_own_run_could_have_shown_is_not_refuted(size, paper_runs, expected):
    # At 500 runs, a size near 8% has a standard error of 1.2 points.
    rate = {"method": "f", "alpha": 0.05, "rate": size, "runs": 50_000, "failures": 0, "error_vs_f": 0}
    rates = pd.DataFrame([rate | {"mc_error": np.sqrt(size * (1 - size) / 50_000)}])
    assert verdict([holds_level(estimates(rates, ["alpha"], paper_runs).f, "")]) == expected


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ([TRUE, TRUE], "holds"),
        ([TRUE, FALSE], "depends on the reading"),
        ([TRUE, CLOSE], "undecided"),
        ([FALSE, CLOSE], "depends on the reading"),
    ],
)
def test_a_verdict_needs_every_reading(margins, expected, capsys):
    readings = {(name,): [statement(margin)] for name, margin in zip("ab", margins)}
    Claims(None).judge_readings("Section 1", "A claim.", readings)
    assert f"Verdict: {expected}." in capsys.readouterr().out


@pytest.mark.parametrize("gap", [0.002, 0.042, -0.042])
def test_one_limit_decides_both_beats_and_does_not_beat(gap):
    beats, does_not = exceeds(gap, 0, "", by=0.01), exceeds(0, gap, "", by=-0.01)
    assert (verdict([beats]) == "holds") == (gap == 0.042) == (verdict([does_not]) != "holds")


def test_an_average_over_no_designs_tests_nothing():
    assert verdict([exceeds(average([]), 0.05, "")]) == "not tested"


def test_a_constant_has_no_error():
    # 3.2 standard errors above 0.05. With an error for the constant too, it would be 2.3.
    assert verdict([exceeds(ufloat(0.0532, 0.001), 0.05, "")]) == "holds"


def test_a_test_is_exactly_as_good_as_itself():
    sizes = pd.Series([ufloat(0.06, 0.01)])
    assert verdict([nearer(sizes, sizes, "")]) == "does not hold"
    assert verdict([alike(sizes, sizes, 0.001, "")]) == "holds"


def test_pairing_decides_what_separate_errors_cannot():
    # With two equal groups, Welch's test is the F test on fewer degrees of freedom.
    table = ha.simulate(ha.Design((10, 10), (1.5, 1), (0, 1)), ["f", "welch"], runs=5000, paired=True)
    f, welch = estimates(table, ["alpha"]).iloc[0]
    assert f.n - welch.n < 3 * np.hypot(*table.mc_error)
    assert verdict([exceeds(f, welch, "")]) == "holds"
    assert (f - welch).s == pytest.approx(table.error_vs_welch[0], rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("runs", [1, 10, 200, 2000])
def test_noise_never_takes_the_wrong_side(runs):
    # The F test's size is exactly 0.05 here, and the noncentral F gives its power.
    designs = [ha.Design((5, 5)), ha.Design((5, 5), mean=(0, 1))]
    power = stats.ncf.sf(stats.f.isf(0.05, 1, 8), 1, 8, 2.5)
    found = set()
    for seed in range(60):
        table = ha.simulate(designs, "f", runs=runs, rng=seed, paired=True, workers=1)
        rates = estimates(table.assign(design=["null", "shifted"]), ["design"]).f
        found.add(verdict([holds_level(rates[:1], "")]))
        found.add(verdict([exceeds(rates.iloc[1], power - 0.03, "")]))
    assert found <= {"holds", "undecided"}
    assert ("holds" in found) == (runs == 2000)


def test_estimates_need_paired_errors():
    with pytest.raises(ha.InputError, match="paired=True"):
        estimates(ha.simulate(ha.Design((3, 3)), "f", runs=10), ["alpha"])

"""From a file to a paragraph: contrasts, two factors and several series. Files written here are simulated."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, RAW

import heteroanova as ha
from heteroanova.cli import main

FATS = f"analyze {shlex.quote(str(RAW / 'doughnuts.csv'))} --value absorbed --group fat"
STEELS = f"woehler {shlex.quote(str(INPUTS / 'two_materials.csv'))} --censored runout"
TEETH = "analyze teeth.csv --value len --group supp --by dose"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(shlex.split(line)) == status
        out, error = capsys.readouterr()
        return json.loads(out) if "--json" in line and not status else " ".join((error or out).split())

    return run


@pytest.fixture
def teeth(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        (s, d, rng.normal(10 + 4 * d + 5 * (s == "OJ") * (d < 2), 1 + d))
        for s in ("OJ", "VC")
        for d in (0, 1, 2)
        for _ in range(8)
    ]
    frame = pd.DataFrame(rows, columns=["supp", "dose", "len"])
    frame.to_csv(tmp_path / "teeth.csv", index=False)
    return frame


def test_the_paragraph_has_the_test_the_means_and_the_pairs_that_differ(run):
    paragraph = run(f"{FATS} --json")["sentence"]
    assert "72.0 (58.0 to 86.0; n = 6) for '1'" in paragraph and re.search(r"statistic = .*df = 3", paragraph)
    assert re.findall(r"'(\d)' minus '(\d)' is (\d+)", paragraph) == [("2", "4", "23")]


def test_contrasts_take_fractions_and_labels(run):
    report = run(f"{FATS} --contrast rest 1 -1/3 -1/3 -1/3 --contrast 'last two' 3=-1 4=1 --json --out r")
    assert [row["statistic"] for row in report["contrasts"]] == pytest.approx(
        [-0.401082, -2.668079], abs=1e-6
    )
    assert "'last two' is -14 (" in report["answer"] and "-1 for '3', 1 for '4'" in report["sentence"]
    assert (report["pairwise"], report["joint"]["df"], len(pd.read_csv("r/report_contrasts.csv"))) == (
        None,
        "2",
        2,
    )


def test_a_one_sided_answer_names_its_side(run):
    report = run(f"{FATS} --control 2 --alternative less --json --out r")
    assert "'4' minus '2' is -23" in report["answer"] and "(less)" in report["answer"]
    assert [pair["low"] for pair in report["pairwise"]] == [None] * 3


def test_only_a_named_model_goes_beyond_the_tested_loads(run):
    asked = f"{STEELS} --where material=A --at-life 2e6 --at 900 --reliability 0.999 --json"
    named, chosen = run(f"{asked} --model line"), run(asked)
    assert (
        named["strengths"][0]["design_strength"] < 260
        and named["lives"][0]["has_bound"]
        and named["warnings"]
    )
    assert chosen["strengths"][0]["design_strength"] is chosen["lives"][0]["design_life"] is None


def test_two_factors_from_values_and_from_summaries(run, teeth):
    expected = ha.two_way(teeth, "len", ("supp", "dose"), method="pb").pvalue.tolist()
    teeth.groupby(["supp", "dose"]).len.agg(["count", "mean", "std"]).to_csv("cells.csv")
    for line in (f"{TEETH} --out r", "analyze cells.csv --by dose"):
        report = run(f"{line} --method pb --json")
        assert [row["pvalue"] for row in report["effects"]] == pytest.approx(expected)
    assert "'OJ' minus 'VC' at dose 0" in report["sentence"]
    means = teeth.groupby(["dose", "supp"]).len.mean().unstack()
    gaps = [*(means.OJ - means.VC), (means.OJ - means.VC).mean()]
    assert [row["estimate"] for row in report["contrasts"]] == pytest.approx(gaps)
    assert "data:image/png" in open("r/report.html", encoding="utf-8").read()  # noqa: SIM115


def test_the_plot_of_two_factors_has_the_cell_means(teeth):
    ax = ha.plots.plot_two_way(teeth, "len", ("supp", "dose"))
    drawn = [bars.lines[0].get_ydata().tolist() for bars in ax.containers]
    assert np.array(drawn) == pytest.approx(teeth.groupby(["supp", "dose"]).len.mean().unstack().to_numpy())


def test_the_advice_on_an_empty_cell_works(run, teeth):
    pd.concat([teeth, teeth[teeth.dose > 0].head(16).assign(supp="new")]).to_csv("teeth.csv", index=False)
    refusal = run(TEETH, status=2)
    assert "'new'" in refusal
    assert run(f"{TEETH} {refusal.split('`')[1]} --json")["effects"][1]["df"] == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{FATS} --contrast -1 0 0 1", "has 3 weights"),
        (f"{FATS} --contrast a", "are no weights"),
        (f"{FATS} --contrast a 1=-1 1", "are no weights"),
        (f"{FATS} --contrast a -1 1 0 0 --contrast a 0 0 1 -1", "same name"),
        (f"{FATS} --contrast a -1 1 0 0 --stopped-at 95", "run-outs"),
        (f"{FATS} --alternative less --pairwise dunnett_t3", "One-sided"),
        (f"{TEETH} --stopped-at 20", "run-outs"),
        (f"{TEETH} --method welch", "'welch'"),
        (f"{STEELS} --as-is --reliability 0.01", "must survive"),
        (f"{STEELS} --as-is --reliability 99", "between 0 and 1"),
        (f"{STEELS} --at-life soon", "is no life"),
        (f"{STEELS} --series material --where material=A", "at least 2"),
    ],
)
def test_refusals(run, teeth, line, cause):
    assert cause in run(line, status=2)


def test_each_series_is_as_if_it_were_alone(run):
    asked = "--at-life 10^6 --reliability 0.99 --json"
    assert "--series material" in run(STEELS, status=2)
    report = run(f"{STEELS} --series material {asked} --out r")
    assert [each["exponent"] for each in report["series"].values()] == pytest.approx([7.600, 8.073], abs=1e-3)
    alone = run(f"{STEELS} --where material=B {asked}")
    assert all(report["series"]["B"][key] == alone[key] for key in ("lives", "strengths", "answer"))
    assert report["comparison"][1]["pvalue"] < 0.001 and report["warnings"] == []
    [row] = report["ratios"]
    a, b = (
        ha.fit_woehler(each["load"], each["cycles"], each["censored"]).quantile(row["load"])
        for each in report["series"].values()
    )
    assert row["low"] < row["ratio"] == pytest.approx(a / b) and "'A' over 'B'" in report["answer"]
    assert pd.read_csv("r/report_strengths.csv").series.tolist() == ["A", "B"]


def test_the_reliability_sets_every_design_value(run):
    report = run(
        f"{STEELS} --where material=A --at 300 --at-life 1e6 --reliability 0.999 --model line --json"
    )
    fit = ha.fit_woehler(report["load"], report["cycles"], model="line")
    [lives], [loads] = report["lives"], report["strengths"]
    assert [lives["life_10"], lives["life_p"]] == pytest.approx(fit.quantile(300, [0.1, 0.001]))
    assert lives["design_life"] == pytest.approx(fit.design_life(300, 0.001))
    assert fit.design_life(loads["design_strength"], 0.001) == pytest.approx(1e6)
    assert "99.9% of specimens" in report["sentence"] and report["design_probability"] == 0.001

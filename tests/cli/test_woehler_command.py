"""`heteroanova woehler`, from a file to its report. Files written here are made up."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, RAW
from scipy import stats

from heteroanova.cli import main

COLUMNS = ["--load", "load", "--cycles", "cycles"]
PANEL = [RAW / "laminate_panel.csv", "--load", "stress_mpa", "--cycles", "kilocycles", "--censored", "runout"]
LINE = ["--model", "line", "--json"]
STAIRCASE = 14.0215  # its exponent, by survreg in R


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main(["woehler", *map(str, words)]) == status
        out, error = capsys.readouterr()
        assert bool(error) == bool(status)
        return json.loads(out) if "--json" in words else " ".join((error or out).split())

    return run


def test_the_report_opens_with_the_answer_and_names_its_source(run):
    text = run(INPUTS / "sn_eight.csv", *COLUMNS, "--at", 300, "--family", "lognormal")
    answer = text[: text.index("Lives ----")]
    assert "7.28 (95% interval 5.57 to 8.99)" in answer
    assert "is 182,000." in answer
    assert "Warning" not in text
    assert "sn_eight.csv" in text


def test_the_panel_gets_the_curve_of_pascual_and_meeker(run):
    report = run(*PANEL, "--json")
    assert (report["model"], report["exponent"]) == ("fatigue_limit", pytest.approx(5.1, abs=1e-3))
    assert report["warnings"] == []
    assert "median fatigue limit is 214" in report["answer"]


def test_json_names_the_fields_of_the_fit(run):
    report = run(*PANEL, "--model", "line", "--json")
    found = [report[name] for name in ("log_capacity", "exponent", "sigma", "statistic")]
    assert found == pytest.approx([99.35838127, 16.05076773, 0.52252808, 333.59341])
    assert report["lack_of_fit"]["statistic"] == pytest.approx(19.2546702)
    assert [row["runouts"] for row in report["lives"]] == [0, 0, 0, 2, 8]
    assert run(*PANEL, "--model", "line", "--family", "weibull", "--json")["exponent"] == pytest.approx(
        16.33752612
    )


def test_levels_with_one_specimen_or_only_runouts(run):
    report = run(INPUTS / "staircase.csv", *COLUMNS, "--censored", "runout", *LINE)
    assert report["exponent"] == pytest.approx(STAIRCASE, abs=1e-4)
    assert [row["observed_median"] for row in report["lives"]] == [61_000, 160_000, 900_000, None]
    single = run(INPUTS / "staircase_single.csv", *COLUMNS, "--censored", "runout", *LINE)
    omitted = run(INPUTS / "staircase.csv", *COLUMNS, "--censored", "runout", "--omit", 220, *LINE)
    assert single["exponent"] == omitted["exponent"]


def test_every_specimen_at_its_own_load(run, tmp_path):
    rng = np.random.default_rng(0)
    load = rng.uniform(200, 400, 1200)  # more than there may be groups
    cycles = 1e18 / load**5 * rng.lognormal(0, 0.4, load.size)
    pd.DataFrame({"load": load, "cycles": cycles}).to_csv(tmp_path / "log.csv", index=False)
    report = run(tmp_path / "log.csv", *COLUMNS, *LINE)
    assert report["exponent"] == pytest.approx(-stats.linregress(np.log(load), np.log(cycles)).slope)
    assert len(report["lives"]) == 5


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Stress (MPa);Life\n34,0;61.000\n30,0;110.000\n30;160.000\n30;240.000\n26;620.000\n26;900.000\n"
            "26;5.000.000+\n22;5.000.000+\n22;5.000.000+\n22;\n",
            [],
        ),
        (
            "s,life,broke,count\n340,61,yes,1\n300,110,yes,1\n300,160,yes,1\n300,240,yes,1\n260,620,yes,1\n"
            "260,900,yes,1\n260,5000,no,1\n220,5000,no,2\n,7,yes,1\n",
            ["--event", "broke", "--count", "count"],
        ),
        (
            "340 MPa,300 MPa,260 MPa,220 MPa\n61,110,620,5000+\n,160,900,NA\n,240,5000+,5000+\n",
            ["--layout", "wide"],
        ),
    ],
)
def test_the_staircase_in_other_forms(run, tmp_path, text, options):
    (tmp_path / "log.csv").write_text(text)
    report = run(tmp_path / "log.csv", *options, *LINE)
    assert (report["exponent"], report["dropped"]) == (pytest.approx(STAIRCASE, abs=1e-4), 1)


def test_specimens_taken_out_early_keep_the_design_life(run, tmp_path):
    lives = pd.read_csv(INPUTS / "sn_eight.csv").assign(out=0)
    early = pd.DataFrame({"load": lives.load[:3], "cycles": [900, 1500, 4000], "out": 1})
    pd.concat([lives, early]).to_csv(tmp_path / "log.csv", index=False)
    report = run(tmp_path / "log.csv", *COLUMNS, "--censored", "out", "--as-is", "--json")
    assert "the design life" in report["answer"]
    assert report["model"] == "line"


def test_a_workbook(run, tmp_path):
    pd.read_csv(INPUTS / "staircase.csv").to_excel(tmp_path / "log.xlsx", sheet_name="tests", index=False)
    report = run(tmp_path / "log.xlsx", *COLUMNS, "--censored", "runout", "--sheet", "tests", *LINE)
    assert report["exponent"] == pytest.approx(STAIRCASE, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("a,b\n1,9\n2,5\n3,1\n", [], "--load COLUMN --cycles COLUMN"),
        ("load,cycles\n1,9\n-2,5\n3,1\n", COLUMNS, "row 3"),
        ("load,cycles\n1,9\nhigh,5\n3,1\n", COLUMNS, "'high'"),
        ("load,cycles\n2,9\n2,5\n2,1\n", COLUMNS, "Test at another load"),
        ("load,cycles\n1,9\n2,5\n3,1\n", [*COLUMNS, "--at", 0], "positive load"),
        ("load,cycles\n1,9\n2,5\n3,1\n", [*COLUMNS, "--layout", "wide"], "layouts"),
        ("load,cycles\n1,9\n2,5\n3,1\n", ["--summary", "n=load"], "each specimen's life"),
        ("40 ksi,300 MPa\n9,3\n8,2\n", ["--layout", "wide"], "not loads in one unit"),
    ],
)
def test_refusals(run, tmp_path, text, options, words):
    (tmp_path / "log.csv").write_text(text)
    assert words in run(tmp_path / "log.csv", *options, status=2)


def test_out_saves_the_plot_and_keeps_an_edited_file(run, tmp_path):
    command = [INPUTS / "sn_eight.csv", *COLUMNS, "--family", "lognormal", "--out", tmp_path]
    report = run(*command, "--json")
    assert json.loads((tmp_path / "report.json").read_text()) == report
    assert (tmp_path / "report_woehler.png").read_bytes().startswith(b"\x89PNG")
    assert "data:image/png" in (tmp_path / "report.html").read_text()
    assert pd.read_csv(tmp_path / "report_lives.csv").design_life[2] == pytest.approx(181581.546)
    (tmp_path / "report_lives.csv").write_text("mine")
    assert "--force" in run(*command, status=2)
    assert (tmp_path / "report_lives.csv").read_text() == "mine"
    run(*command, "--force")
    assert (tmp_path / "report_lives.csv").read_text().startswith("load,")

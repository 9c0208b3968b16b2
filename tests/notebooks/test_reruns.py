"""What a notebook says and saves under other parameters. Most tests run its cells without a kernel."""

import json
import re
import shutil
import subprocess
import sys

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, snapshot, table, verdicts
from scipy import stats

import heteroanova as ha
from heteroanova.replication import Study
from heteroanova.replication._parameters import defaults
from heteroanova.replication._records import ENGINE_VARIABLE
from heteroanova.replication.archive._verify import verify

FOUR = {"sizes": [[5, 5, 8, 8]], "sigmas": [[1, 1, 1, 1]]}
PLAN = {"n": [8, 8], "mean": 500, "sd": [200, 120], "family": "weibull", "stop": 700}
NEVER_SHOWN = r"\bnan\b|no case|± ?0?\.0+(?![\d.])|default (run|parameters)"


def code_of(notebook):
    cells = nbformat.read(ROOT / "notebooks" / f"{notebook}.ipynb", as_version=4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


@pytest.fixture
def shown(monkeypatch):
    """The text of each output."""
    texts = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, **_: texts.append(bundle["text/plain"]))
    monkeypatch.setenv(ENGINE_VARIABLE, json.dumps({"workers": 1}))
    with matplotlib.rc_context():
        yield texts


@pytest.fixture
def rerun(tmp_path, shown, monkeypatch):
    """Runs a notebook into `tmp_path`. Its figures are made, but rendering them is left to nbval."""
    monkeypatch.setattr("heteroanova.replication._study.vector_bytes", lambda *_: b"")
    monkeypatch.setattr(
        "heteroanova.replication._study.png_bytes", lambda figure, **_: plt.close(figure) or b""
    )

    def run(notebook, **parameters):
        first, *others = code_of(notebook)
        variables = {}
        exec(first, variables)
        variables |= parameters | {"out_dir": str(tmp_path)}
        for source in others:
            exec(source, variables)
        page = "\n".join(shown)
        assert not re.search(NEVER_SHOWN, page)
        return page

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("notebook", "parameters"),
    [
        ("zhang2014", FOUR | {"levels": [0.01, 0.01], "n_resamples": 10}),
        ("zhang2021", FOUR | {"means": [[0, 0, 0, 0]]}),
        ("gokpinar2012", {"sizes": [[20, 10]], "sd_ratio": 0.3, "effects": [2], "n_resamples": 50}),
        ("agudelo2007", {"sizes": [[9, 9]], "sigmas": [[1, 1], [1] * 4], "power_sizes": [30]}),
    ],
)
def test_another_design_gets_none_of_the_archives_verdicts(rerun, tmp_path, notebook, parameters):
    assert "This is not the archived run" in rerun(notebook, runs=40, **parameters)
    found = verdicts(tmp_path, notebook)
    own_design = found.index.str.contains("asymptotically equivalent|mean insulin|large samples|medicine")
    assert set(found[~own_design]) == {"not tested"}
    if notebook == "gokpinar2012":  # falling spreads give the smallest group the largest, in any order
        falling = table(tmp_path, notebook, "size").query("spreads == 'falling'")
        assert (set(falling.n), set(falling.sd)) == ({"10 20"}, {"1 0.3"})
    if notebook == "zhang2014":
        overview = rerun("overview")
        assert f"the results of {notebook}" in overview and "The printed tables are sound" not in overview


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["zhang2021", "agudelo2007"])
def test_a_few_runs_decide_nothing_that_is_simulated(rerun, tmp_path, paper):
    page = rerun(paper, runs=2)
    found, archived = verdicts(tmp_path, paper), verdicts(ROOT, paper)
    decided = found[~found.isin(["undecided", "not tested"])]
    assert decided.index.str.contains("asymptotically equivalent|mean insulin|only run-outs|medicine").all()
    assert decided.equals(archived[decided.index])
    assert not re.search("conclusion holds|claims hold,? with|recommendation holds|simulation holds", page)


def test_the_order_of_a_list_is_no_departure_from_the_paper(shown, tmp_path):
    sizes = defaults("zhang2021")["sizes"]
    studies = (Study("zhang2021", {"out_dir": tmp_path, "sizes": each}) for each in (sizes[::-1], sizes[1:]))
    assert [bool(study.departure("sizes")) for study in studies] == [False, True]


@pytest.mark.slow
def test_li_in_other_units_scales_its_designs(rerun, tmp_path):
    rerun("li2007", runs=5, mean=500, sd=125, growing_sizes=[10])
    design = table(tmp_path, "li2007", "designs").iloc[2]  # normal, with a wider first group and censoring
    assert (design.sd, design.stop) == ("187.5 125", 625)
    assert "not tested" not in set(verdicts(tmp_path, "li2007"))


@pytest.mark.slow
def test_a_readers_plans_get_sizes_powers_and_a_method(rerun, tmp_path):
    complete = {"name": "complete", "n": [6, 6], "mean": [20, 26], "sd": 5}
    page = rerun("your_design", designs=[{"n": [4, 16], "sd": [4, 1]}, complete, PLAN])
    assert page.count("Use `--method") == 3 and "thesis" not in page
    unequal, equal = (table(tmp_path, "your_design", f"design_{i}").set_index("method") for i in (1, 2))
    assert (unequal.verdict["f"], equal.verdict["f"]) == ("rejects too often", "holds its level")
    exact = stats.ncf.sf(stats.f.isf(0.05, 1, 10), 1, 10, 3 * (6 / 5) ** 2)
    assert equal.power["f"] == pytest.approx(exact, abs=4 * equal.power_error["f"])


def test_too_few_runs_for_a_plan_name_the_number_needed(rerun):
    page = rerun("your_design", runs=50, designs=[{"n": [6, 6]}])
    assert re.search(r"`runs` to 2,73\d", page) and "No test" not in page


def test_runs_with_other_parameters_keep_their_files_and_a_repeat_replaces_itself(shown, tmp_path):
    for seed in (1, 2, 3, 2, 1):
        study = Study("zhang2014", {"out_dir": tmp_path, "seed": seed, "runs": 50})
        study.simulate(ha.Design((5, 5), mean=(0, 1)), "f", adjusted=True)
        study.finish()
    rates = pd.concat(map(pd.read_csv, tmp_path.rglob("rates.csv")))
    assert sorted(zip(rates.seed, rates["mean"])) == [(s, mean) for s in (1, 2, 3) for mean in ("0 0", "0 1")]


@pytest.mark.slow
def test_a_further_paper_needs_only_its_notebook_cells_and_reference(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))  # the command and its kernels then import this copy
    for folder in ("heteroanova", "notebooks", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    cell = pd.read_csv(ROOT / "data/published/cells.csv", dtype=str)[:1]
    cell = cell.assign(paper="toy2030", table="1", n="5 5", sigma="1 1", mu="0 0", alpha="0.05", method="f")
    cell.assign(printed=".05").to_csv(
        tmp_path / "data/published/cells.csv", mode="a", header=False, index=False
    )
    with (tmp_path / "data/published/references.csv").open("a") as file:
        file.write('toy2030,"Toy, A. (2030). A made-up paper."\n')
    body = """import heteroanova as ha, heteroanova.replication as r
study = r.Study("toy2030", globals())
rates = study.simulate([{"table": "1", "design": ha.Design((5, 5))}], "f", paired=True)
study.table("cells", r.judge_cells("toy2030", rates, study.simulate)[0], "Cells.")
claims = r.Claims(study)
claims.judge("Section 1", "F fails.", r.exceeds(r.estimates(rates, ["n"]).f, 0.1, "It rejects {first}"))
claims.gather("Claims.")
study.finish()"""
    first = nbformat.v4.new_code_cell("seed: int = 1\nruns: int = 4000", metadata={"tags": ["parameters"]})
    notebook = nbformat.read(ROOT / "notebooks/zhang2014.ipynb", 4)
    notebook.cells = [first, nbformat.v4.new_code_cell(body)]
    nbformat.write(notebook, tmp_path / "notebooks/toy2030.ipynb")
    subprocess.run(
        [sys.executable, "-m", "heteroanova", "replicate", "toy2030", "overview"], cwd=tmp_path, check=True
    )
    assert table(tmp_path, "overview", "verdicts").toy2030[0] == 1
    assert table(tmp_path, "overview", "failed_claims").claim.iloc[-1] == "F fails."
    assert "Toy (2030)" in (tmp_path / "notebooks/overview.ipynb").read_text(encoding="utf-8")


def test_verify_takes_a_plans_own_tables_for_no_damage_until_one_is_edited(shown, tmp_path):
    study = Study("your_design", {"out_dir": tmp_path, "designs": [PLAN]})
    study.table("mine", pd.DataFrame({"x": [1]}), "A table.")
    study.finish()
    assert set(verify(tmp_path).status) == {"note", "not rerun"}
    (tmp_path / "data/results/your_design/mine.csv").write_text("x\n2\n")
    assert verify(tmp_path).query("status == 'changed'").file.tolist() == ["mine.csv"]


@pytest.mark.slow
def test_your_test_takes_a_name_a_level_and_designs(rerun, tmp_path):
    designs = [{"n": [5, 8], "sd": [3, 1]}, {"n": [9, 9, 9], "mean": [0, 0, 1]}]
    settings = {"name": "Pooled F", "test": "scipy.stats.f_oneway", "alpha": 0.1, "rivals": ["f", "welch"]}
    page = rerun("your_test", designs=designs, **settings)
    rates = table(tmp_path, "your_test", "benchmark").query("alpha == 0.1")
    sizes = rates.query("effect == 0").pivot(index="n", columns="method", values="rate")
    assert sizes.f_oneway.equals(sizes.f) and sizes.f["9 9 9"] == pytest.approx(0.1, abs=0.027)
    [scores] = table(tmp_path, "your_test", "scorecard").itertuples()
    assert "Pooled F" in page and (scores.within, scores.best_rival) == (0.5, "welch")


@pytest.mark.parametrize("seed", [1, 2])
def test_a_finding_is_shown_and_saved_only_by_the_archived_run(shown, tmp_path, seed):
    study = Study("zhang2014", {"out_dir": tmp_path, "seed": seed})
    study.table("a", pd.DataFrame({"x": [1]}), "Sizes.", finding="All agree.")
    study.finding("So it holds.")
    study.finish()
    latex = (tmp_path / "data/results/zhang2014/a.tex").read_text()
    assert {"All agree." in latex, "All agree." in shown[-2], "So it holds." in shown} == {seed == 1}


def test_plain_code_that_disagrees_with_the_library_stops_the_run(shown, tmp_path):
    study = Study("zhang2014", {"out_dir": tmp_path})
    study.check("a", [("exact", 1, 1 + 1e-9, 0), ("noisy", 0.051, 0.05, 0.001)], "Both.")
    for row in [("exact", 1, 1.001, 0), ("noisy", 0.056, 0.05, 0.001), ("undefined", np.nan, 1, 1)]:
        with pytest.raises(AssertionError, match=row[0]):
            study.check("a", [row], "One.")


def test_an_injected_parameter_must_be_the_notebooks(shown, tmp_path):
    def start(injected):
        history = ["", "runs: int = 5\nmine: str = ''", f"# Parameters\n{injected}\n"]
        Study("zhang2014", {"out_dir": tmp_path, "In": history})

    start("runs = 5\nmine = 'a = b'\nsizes = [\n    [3, 4],\n]\nPAPERMILL_INPUT_PATH = 'x'")
    for name, nearest in {"n_resample": "n_resamples", "Seed": "seed"}.items():
        with pytest.raises(ha.InputError, match=f"'{name}'.*'{nearest}'"):
            start(f"{name} = 5")


@pytest.mark.slow
def test_gladstones_example_runs_on_a_readers_copy(rerun, tmp_path):
    values = np.random.default_rng(0).normal(size=(30, 5))
    pd.DataFrame(values, columns=["brain", "size", "sex", "breadth", "circum"]).to_csv(tmp_path / "x.csv")
    rerun("agudelo2007", runs=20, gladstone_file=str(tmp_path / "x.csv"))
    r_squared = 1 - 1 / np.linalg.inv(np.corrcoef(values.T))[0, 0]
    found = table(tmp_path, "agudelo2007", "example_1_2_1").set_index("quantity").ours
    assert found["your data: change-in-SS F"] == pytest.approx(r_squared / (1 - r_squared) * 25 / 4, abs=1e-5)


@pytest.mark.slow
def test_under_plain_papermill_bad_input_gives_one_message_and_loses_nothing(shown, tmp_path):
    Study("your_data", {"out_dir": tmp_path / "output"}).finish()
    before = snapshot(tmp_path / "output")
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks/your_data.ipynb", "out.ipynb"]
    assert subprocess.run([*command, "-p", "vlaue", "x"], cwd=tmp_path, capture_output=True).returncode == 1
    cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
    [error] = [output for cell in cells for output in cell.get("outputs", ())]
    lines = "".join(error.traceback).strip().splitlines()
    assert len(lines) <= 2 and "'vlaue'" in lines[-1] and snapshot(tmp_path / "output") == before

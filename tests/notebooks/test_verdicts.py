"""The archive's verdicts, and what becomes of them under other valid parameters."""

import json
import re

import nbformat
import pandas as pd
import pytest
from helpers import ROOT

from heteroanova.cli import main
from heteroanova.methods._table import SIMULATED
from heteroanova.replication import PAPERS, VERDICTS
from heteroanova.replication._parameters import defaults
from heteroanova.replication._records import notebook_names


def table(root, notebook, name="claims"):
    return pd.read_csv(root / "data" / "results" / notebook / f"{name}.csv")


def verdicts(root, notebook):
    return table(root, notebook).set_index("claim").verdict


def cells(root, notebook):
    return nbformat.read(root / "notebooks" / f"{notebook}.ipynb", as_version=4).cells


def shown(root, notebook):
    outputs = [output for cell in cells(root, notebook) for output in cell.get("outputs", ())]
    return "\n".join(output.get("text") or output.data.get("text/plain", "") for output in outputs)


def rerun(folder, notebook, **parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", name, json.dumps(value))]
    assert main(["replicate", notebook, "--out", str(folder), "--workers", "1", *settings]) == 0
    assert not re.search(r"no case|\bnan\b", shown(folder, notebook))
    return folder


@pytest.mark.slow
def test_the_order_of_a_list_changes_no_verdict(tmp_path):
    backwards = {name: defaults("zhang2021")[name][::-1] for name in ("means", "sigmas", "sizes", "levels")}
    one = verdicts(rerun(tmp_path / "one", "zhang2021", runs=2000, n_resamples=1000), "zhang2021")
    other = verdicts(
        rerun(tmp_path / "other", "zhang2021", runs=2000, n_resamples=1000, **backwards), "zhang2021"
    )
    pd.testing.assert_series_equal(one, other)
    assert one["At fixed spreads, power rises with the group sizes."] == "holds"


@pytest.mark.slow
@pytest.mark.parametrize(("sizes", "sd_ratio"), [([20, 10, 5], 3), ([5, 10, 20], 0.3)])
def test_falling_spreads_always_give_the_smallest_group_the_largest(tmp_path, sizes, sd_ratio):
    settings = {"sizes": [sizes], "sd_ratio": sd_ratio, "effects": [2], "runs": 2000, "n_resamples": 100}
    size = table(rerun(tmp_path, "gokpinar2012", **settings), "gokpinar2012", "size").query("method == 'f'")
    size = size.set_index("spreads")["size"]
    assert size["falling"] > 0.1 > 0.05 > size["rising"]


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_a_few_runs_decide_nothing_that_is_simulated(tmp_path, paper):
    found, archived = verdicts(rerun(tmp_path, paper, runs=2), paper), verdicts(ROOT, paper)
    decided = found[~found.isin(["undecided", "not tested"])]
    exact = ("asymptotically equivalent", "mean insulin", "all-censored group")
    assert [claim for claim in decided.index if not any(words in claim for words in exact)] == []
    assert decided.equals(archived[decided.index])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "parameters"),
    [
        ("zhang2014", {"sizes": [[3, 5, 7]], "sigmas": [[4, 2, 1]], "levels": [0.01, 0.01]}),
        ("zhang2014", {"n_resamples": 10}),
        ("zhang2021", {"sizes": [[7, 10, 13]], "means": [[0, 0, 0]]}),
        ("agudelo2007", {"sizes": [[9, 9, 9, 9]], "sigmas": [[1, 1, 1, 1]], "power_sizes": [1000]}),
        ("li2007", {"stop_times": [23, 25], "shifts": [2, -2], "growing_sizes": [10], "runs": 20}),
    ],
)
def test_another_design_is_no_evidence_on_the_paper(tmp_path, paper, parameters):
    found = verdicts(rerun(tmp_path, paper, **{"runs": 200} | parameters), paper)
    own_design = ("asymptotically equivalent", "mean insulin", "large samples")
    assert set(found[[not any(words in claim for words in own_design) for claim in found.index]]) == {
        "not tested"
    }


@pytest.mark.parametrize("paper", PAPERS)
def test_choices_come_first_and_each_claim_has_a_short_cell(paper):
    notebook = cells(ROOT, paper)
    choices = next(
        i for i, cell in enumerate(notebook) if re.search("## Choices that .* leaves open", cell.source)
    )
    judging = [i for i, cell in enumerate(notebook) if "Verdict: " in json.dumps(cell.get("outputs", ""))]
    assert len(judging) == len(verdicts(ROOT, paper))
    assert choices < judging[0]
    assert max(len(notebook[i].source.splitlines()) for i in judging) <= 25
    assert set(verdicts(ROOT, paper)) <= set(VERDICTS)


def cites(reference, credit):
    """Whether a reference is to this credit, such as "Brown and Forsythe, 1974"."""
    *names, year = re.split(r", | and ", credit)
    return f"({year})" in reference and all(name in reference for name in names)


def test_each_test_is_credited_to_an_entry_of_the_references():
    references = pd.read_csv(ROOT / "data" / "published" / "references.csv").reference
    for method in SIMULATED.values():
        for credit in method.credit.split("; "):
            assert any(cites(reference, credit) for reference in references), credit


@pytest.mark.parametrize("notebook", notebook_names())
def test_each_work_that_a_notebook_cites_is_in_its_references(notebook):
    *body, last = cells(ROOT, notebook)
    assert "## References" in body[-1].source
    references = last.outputs[-1].data["text/plain"].splitlines()
    prose = " ".join(" ".join(cell.source.split()) for cell in body if cell.cell_type == "markdown")
    for name, year in re.findall(r"([A-ZÖ][\wı]+?)(?:'s)?,? \(?((?:19|20)\d\d)\)", prose):
        assert any(cites(reference, f"{name}, {year}") for reference in references), (name, year)


def test_the_conclusions_in_the_readme_and_the_overview_are_the_archives():
    def verdict(paper, words):
        [found] = verdicts(ROOT, paper).filter(like=words)
        return found

    assert verdict("zhang2014", "close to the nominal level") == "holds in part"
    assert verdict("zhang2021", "control their size") == verdict("zhang2021", "similar in larger") == "holds"
    assert set(verdicts(ROOT, "gokpinar2012")) == {"not tested"}
    assert (
        verdict("agudelo2007", "closest to the level") == verdict("agudelo2007", "performed well") == "holds"
    )
    assert verdicts(ROOT, "li2007").isin(["holds", "depends on the reading"]).mean() > 0.75

    growth = table(ROOT, "li2007", "growth").query("method == 'km_permutation'").set_index("each_n").rate
    own_design = table(ROOT, "li2007", "sizes").query("method.str.startswith('km_permutation')").rate
    counts = table(ROOT, "overview", "verdicts").set_index(["what", "verdict"]).total
    z = table(ROOT, "overview", "standardised_differences").iloc[-1]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    overview = " ".join(" ".join(cell.source.split()) for cell in cells(ROOT, "overview"))
    for text in (readme, overview):
        assert f"{100 * own_design.min():.0f} to {own_design.max():.0%} of true nulls" in text
        assert f"{growth[1000]:.0%} at 1,000" in text
    assert f"{counts['rates', 'agrees']} agree and {counts['rates', 'misprint']} are misprints" in readme
    assert f"mean {z['mean']:.2f} and standard deviation {z.sd:.2f}" in readme


def test_the_findings_of_which_test_are_the_archives():
    wide = table(ROOT, "which_test", "wide")
    ours = wide[(wide.method == "residual_bootstrap") & (wide["range"] != "3-7")]
    assert ours.rate.between(0.025, 0.075).mean() >= 0.95
    assert ours[ours.k >= 3].rate.max() <= 0.1
    published = wide.query("data == 'skewed' and method != 'residual_bootstrap'")
    assert published.groupby("method").rate.max().min() > 0.075
    noisy = wide.query("population == 'normal' and spreads == 'one noisy' and k == 10 and range == '100-150'")
    assert noisy.set_index("method").rate.gt(0.075)[["brown_forsythe", "mehrotra"]].tolist() == [True, False]

    standing = table(ROOT, "which_test", "advice").query("rule").groupby("data").standing.agg(set)
    assert (standing["normal"], standing["skewed"]) == ({"tied"}, {"best"})
    assert table(ROOT, "which_test", "confirmation").among_the_best.all()
    families = table(ROOT, "which_test", "families")
    assert (families.rate < 0.075).tolist() == (families.family == families.fitted).tolist()

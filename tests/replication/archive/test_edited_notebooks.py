"""A copy of the checkout, in which a user edits a notebook."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from helpers import RAW, ROOT, snapshot

NOTEBOOK = Path("notebooks/your_data.ipynb")
RECORD = Path("data/results/your_data/run.json")


@pytest.fixture(autouse=True)
def checkout(tmp_path):
    shutil.copy(ROOT / "CITATION.cff", tmp_path)
    for folder in ("heteroanova", "notebooks", "data", "figures/your_data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)


def edit(parameters, code=""):
    """Add to the parameters cell, and keep the notebook short."""
    notebook = nbformat.read(NOTEBOOK, 4)
    [cell] = [cell for cell in notebook.cells if cell.metadata.get("tags") == ["parameters"]]
    cell.source += f"\n{parameters}"
    study = f"from heteroanova.replication import Study\nStudy('your_data', globals()).finish()\n{code}"
    notebook.cells = [cell, nbformat.v4.new_code_cell(study)]
    nbformat.write(notebook, NOTEBOOK)


def replicate(*arguments):
    command = [sys.executable, "-m", "heteroanova", "replicate", "your_data", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)  # imports the copy
    return done.returncode, done.stdout + done.stderr


def recorded(root="."):
    return json.loads((root / RECORD).read_text(encoding="utf-8"))["parameters"]


def test_an_edited_cell_is_named_and_leaves_the_archive_alone():
    shutil.copy(RAW / "doughnuts.csv", "notebooks/fats.csv")
    edit("seed = 10**3\ncontrol = 0\nsheet = None\nfile = 'fats.csv'\nout_dir = 'elsewhere'")
    before = snapshot(Path("notebooks"), Path("data"), Path("figures"))
    status, text = replicate()
    assert (status, "changes file, control, seed, out_dir." in text) == (0, True), text
    assert snapshot(Path("notebooks"), Path("data"), Path("figures")) == before
    expected = {"seed": 1000, "control": "0", "sheet": "", "file": str(Path("notebooks/fats.csv").resolve())}
    assert expected.items() <= recorded("output").items()


@pytest.mark.slow
def test_a_new_parameter_needs_no_flag_and_a_new_default_does():
    edit("colour = 'red'")
    status, text = replicate()
    assert (status, "adds colour" in text, recorded()["colour"]) == (0, True, "red")
    edit("colour = 'blue'")
    assert "changes colour" in replicate("--out", ".")[1]
    assert replicate("--new-defaults")[0] == 0
    assert recorded()["colour"] == "blue"
    assert not list(Path().glob(".*"))


@pytest.mark.slow
def test_an_edit_saved_during_the_run_is_kept():
    edit("", f"open({str(NOTEBOOK.resolve())!r}, 'w').write('my edit')")
    before = snapshot(Path("data"), Path("figures"))
    status, text = replicate("--force")
    assert (status, "your_data.ipynb changed during the run" in text) == (2, True)
    assert (NOTEBOOK.read_text(), snapshot(Path("data"), Path("figures"))) == ("my edit", before)
    assert len(list(Path().glob(f"unpublished-*/{RECORD}"))) == 1


@pytest.mark.slow
def test_the_archive_keeps_a_table_that_differs_only_as_another_processors_would():
    table = Path("data/results/your_data/x.csv")

    def archived(value):
        notebook = nbformat.read(NOTEBOOK, 4)
        notebook.cells[-1].source = (
            "import pandas as pd\nfrom heteroanova.replication import Study\n"
            "study = Study('your_data', globals())\n"
            f"study.table('x', pd.DataFrame({{'x': [{value}]}}), 'X.')\nstudy.finish()"
        )
        nbformat.write(notebook, NOTEBOOK)
        assert replicate()[0] == 0
        return table.read_text().split()[1]

    edit("")
    assert [archived(value) for value in (0.5, 0.499999, 0.4999)] == ["0.5", "0.5", "0.4999"]

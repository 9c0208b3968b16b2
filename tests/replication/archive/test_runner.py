"""Running notebooks into a folder."""

import json
import re
import shutil
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import psutil
import pytest
import statsmodels.api as sm
from helpers import RAW, ROOT, snapshot

from heteroanova.cli import main
from heteroanova.errors import InputError


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["zhang2012"], "Unknown notebook"),
        (["-p", "run", "10"], "Did you mean 'runs'"),
        (["agudelo2007", "-p", "n_resamples", "10"], "Unknown parameter"),
        (["-p", "runs", "many"], "runs cannot be 'many'"),
        (["-p", "runs", "2.5"], "whole number"),
        (["-p", "runs", "0"], "at least 1"),
        (["-p", "seed", "true"], "seed cannot be"),
        (["-p", "paper_counts", "2"], "paper_counts cannot be"),
        (["zhang2021", "-p", "sizes", "[4,6]"], "sizes cannot be"),
        (["your_data", "-p", "file", "absent.csv"], "no file"),
        (["-p", "runs", "10", "--out", str(ROOT)], "Only a default run"),
        (["-p", "runs", "10", "-p", "out_dir", str(ROOT)], "Only a default run"),
    ],
)
def test_bad_requests_are_refused_before_anything_runs(arguments, message, capsys, tmp_path):
    assert main(["replicate", *arguments]) == 2
    captured = capsys.readouterr()
    assert message in captured.err
    assert not captured.out
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_changed_parameters_go_to_output_on_our_own_kernel(tmp_path, monkeypatch, capsys):
    shadow = tmp_path / "jupyter" / "kernels" / "python3"
    shadow.mkdir(parents=True)
    (shadow / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "language": "python", "display_name": "x"})
    )
    monkeypatch.setenv("MPLBACKEND", "module://no_such_backend")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nno.such.setting: 1\n")
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    shutil.copy(RAW / "doughnuts.csv", "my fats.csv")
    names = {"file": "my fats.csv", "value": "absorbed", "group": "fat", "control": "4", "log": "false"}
    assert main(["replicate", "your_data", *(x for pair in names.items() for x in ("-p", *pair))]) == 0
    assert '"stderr"' not in (tmp_path / "output/notebooks/your_data.ipynb").read_text(encoding="utf-8")
    capsys.readouterr()
    assert main(["analyze", "my fats.csv", "--value", "absorbed", "--group", "fat", "--json"]) == 0
    from_notebook = pd.read_csv("output/data/results/your_data/test.csv").pvalue[0]
    assert from_notebook == pytest.approx(json.loads(capsys.readouterr().out)["pvalue"], rel=1e-5)


@pytest.mark.slow
def test_a_remedy_under_the_runner_is_given_as_its_flags(tmp_path, capsys):
    (tmp_path / "rows.csv").write_text("site,x,y,z\nA,1,2,4\nB,3,5,9\n")
    command = ["replicate", "your_data", "-p", "file", "rows.csv", "--out", "run"]
    assert main(command) == 2
    [remedy] = re.findall(r"each row is a group: `(.*?)`", capsys.readouterr().err)
    assert main([*command, *remedy.split()]) == 0
    assert main([*command[:4], "run/data/results/your_data/groups.csv", "--out", "run"]) == 2
    assert "would overwrite its input" in capsys.readouterr().err


def test_a_default_rerun_is_the_committed_notebook(tmp_path):
    (tmp_path / "figures" / "overview").mkdir(parents=True)
    (tmp_path / "figures" / "overview" / "mine.txt").write_text("kept")
    assert main(["replicate", "overview", "--out", str(tmp_path)]) == 0
    without_images = [
        re.sub(r'"image/png": ".*"', "", (root / "notebooks" / "overview.ipynb").read_text(encoding="utf-8"))
        for root in (ROOT, tmp_path)
    ]
    assert without_images[0] == without_images[1]
    assert (tmp_path / "figures" / "overview" / "mine.txt").read_text() == "kept"


@pytest.mark.slow
def test_a_failure_leaves_the_destination_as_it_was(rerun, capsys):
    before = snapshot(rerun)
    arguments = ["zhang2021", "your_data", "-p", "runs", "50", "-p", "value", "absent", "--out", str(rerun)]
    assert main(["replicate", *arguments]) == 2
    assert "No column is named 'absent'" in capsys.readouterr().err
    assert snapshot(rerun) == before


@pytest.mark.slow
def test_a_failure_stops_the_notebook_beside_it(rerun, monkeypatch, capsys):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    before, children = snapshot(rerun), set(psutil.Process().children())
    endless = ["zhang2021", "-p", "runs", "10000000"]
    assert main(["replicate", "your_data", *endless, "-p", "value", "absent", "--out", str(rerun)]) == 2
    assert "No column is named 'absent'" in capsys.readouterr().err
    assert snapshot(rerun) == before
    assert set(psutil.Process().children()) <= children


@pytest.mark.parametrize(("options", "at_once"), [([], 2), (["--workers", "1"], 1)])
def test_two_notebooks_run_at_once_unless_workers_are_given_and_the_overview_is_last(
    options, at_once, monkeypatch
):
    together, running, company = threading.Barrier(at_once, timeout=60), set(), {}

    def execute(job, *_):
        running.add(job.name)
        if job.name != "overview":
            together.wait()
        company[job.name] = len(running)
        if job.name == "overview":
            raise InputError("Far enough.")
        together.wait()
        running.remove(job.name)
        return ""

    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    monkeypatch.setattr("heteroanova.replication.archive._runner.execute", execute)
    monkeypatch.setattr("heteroanova.replication.archive._runner._stage_notebook", lambda *_: None)
    assert main(["replicate", "overview", "zhang2014", "zhang2021", "--out", "run", *options]) == 2
    assert company == {"zhang2014": at_once, "zhang2021": at_once, "overview": 1}


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_leaves_the_destination_as_it_was(rerun, number, tmp_path):
    before = snapshot(rerun)
    command = [sys.executable, "-m", "heteroanova", "replicate", "zhang2021", "-p", "runs", "10000000"]
    command += ["--out", str(rerun), "--cache", "blocks"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # the tests may run under nohup
    ) as process:
        while process.poll() is None and not list(tmp_path.glob("blocks/*.json")):
            time.sleep(0.1)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, errors) == (130, "heteroanova: interrupted.\n")
    assert snapshot(rerun) == before
    assert workers
    assert [left for left in psutil.wait_procs(workers, 5)[1] if left.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.slow
def test_plain_papermill_takes_values_as_text(tmp_path):
    values = {
        "runs": "1e2",
        "paper_counts": "false",
        "sizes": "[[4,6,8]]",
        "sigmas": "[[1,2,2.5]]",
        "out_dir": "o",
    }
    command = [sys.executable, "-m", "papermill", str(ROOT / "notebooks" / "zhang2021.ipynb"), "out.ipynb"]
    subprocess.run(
        [*command, *(x for pair in values.items() for x in ("-p", *pair))], check=True, capture_output=True
    )
    table = pd.read_csv("o/data/results/zhang2021/table_1.csv")
    assert table[["n", "sd", "runs"]].drop_duplicates().to_numpy().tolist() == [["4 6 8", "1 2 2.5", 100]]


@pytest.mark.slow
def test_gladstones_example_runs_on_a_readers_copy():
    columns = ["brain", "size", "sex", "breadth", "circum"]
    stand_in = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 5)), columns=columns)
    stand_in.to_csv("simulated.csv", index=False)
    assert (
        main(["replicate", "agudelo2007", "-p", "runs", "20", "-p", "gladstone_file", "simulated.csv"]) == 0
    )
    found = pd.read_csv("output/data/results/agudelo2007/example_1_2_1.csv", index_col="quantity")
    expected = sm.OLS(stand_in.brain, sm.add_constant(stand_in[columns[1:]])).fit().fvalue
    assert found.ours["your data: change-in-SS F"] == pytest.approx(expected, abs=1e-5)
    assert found.verdict["your data: change-in-SS F"] == "differs"


def test_a_run_records_its_seed_parameters_and_versions(rerun):
    record = json.loads((rerun / "data/results/zhang2021/run.json").read_text(encoding="utf-8"))
    assert (record["seed"], record["parameters"]["runs"], record["versions"]["pandas"]) == (
        7,
        1000,
        pd.__version__,
    )

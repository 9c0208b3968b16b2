"""A user's Matplotlib settings neither break a report nor are changed by one."""

import os
import subprocess
import sys

import matplotlib
import pytest
from helpers import RAW, normal_samples

import heteroanova as ha
from heteroanova.plots import png_bytes

SETTINGS = {
    "text.usetex": True,
    "font.family": ["no such font"],
    "savefig.bbox": "tight",
    "lines.marker": "x",
}


@pytest.fixture(scope="module")
def report():
    return ha.analyze(ha.Groups.from_samples(normal_samples(1)), "welch")


def test_a_report_looks_the_same_under_any_settings_and_keeps_them(report):
    plain = report._repr_html_()
    with matplotlib.rc_context(SETTINGS):
        before = dict(matplotlib.rcParams)
        assert report._repr_html_() == plain
        assert all(png_bytes(figure).startswith(b"\x89PNG") for figure in report.figures().values())
        assert dict(matplotlib.rcParams) == before


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["module://no_such_backend", "pgf"])
def test_the_command_survives_a_matplotlibrc(backend, tmp_path):
    (tmp_path / "matplotlibrc").write_text(f"text.usetex: True\nbackend: {backend}\n")
    command = [sys.executable, "-m", "heteroanova", "analyze", RAW / "doughnuts.csv", "--method", "f"]
    command += ["--value", "absorbed", "--group", "fat", "--out", "out"]
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "out" / "report_groups.png").is_file()

"""Long work shows a line in a terminal, and leaves no trace."""

import contextlib
import io
import os
import pty
import subprocess
import sys
import termios
import threading
import time

import pytest
from helpers import ROOT

import heteroanova as ha
from heteroanova._common import progress
from heteroanova._common.progress import RELAY_VARIABLE, counted, working_on


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN", 0.001)


def wait_for(condition):
    for _ in range(6000):
        with contextlib.suppress(FileNotFoundError):
            if condition():
                return
        time.sleep(0.01)
    pytest.fail("it never appeared")


def test_steps_share_one_line_which_is_erased_even_after_an_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError), working_on("report"):
        for divisor in counted("pairs", [1, 0]):
            if not divisor:
                wait_for(lambda: "report > pairs 50%" in screen.getvalue())
            print(1 / divisor)
    *_, blank, rest = screen.getvalue().split("\r")
    assert (blank.strip(), rest, "\n" in screen.getvalue()) == ("", "", False)
    assert threading.active_count() <= threads + 1  # tqdm keeps one


@pytest.mark.parametrize(("stream", "asked"), [(io.StringIO, None), (Terminal, False)])
def test_nothing_is_written_to_a_file_or_when_refused(monkeypatch, stream, asked):
    monkeypatch.setattr(sys, "stderr", screen := stream())
    ha.simulate(ha.Design((4, 4, 4)), "pb", runs=20_000, workers=1, progress=asked)
    ha.sample_size(ha.Design((2, 2), mean=(0, 2)), "f", progress=asked)
    assert screen.getvalue() == ""


def test_a_kernel_leaves_its_line_in_a_file_while_it_works(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv(RELAY_VARIABLE, str(file := tmp_path / "progress"))
    with working_on("simulating", 4) as step:
        step.done = 3
        wait_for(lambda: file.read_text() == "simulating 75%")
    assert not file.exists()
    assert capsys.readouterr() == ("", "")


def test_a_warning_from_inside_a_step_points_at_the_caller(tmp_path):
    (file := tmp_path / "a.csv").write_text("g,y\na,1\na,2\nb,3\nb,5\nTotal,11\n")
    with pytest.warns(ha.DataWarning) as caught:
        ha.read_groups(file, "y", "g")
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.slow
def test_a_notebook_shows_its_cells_in_a_terminal_and_keeps_none_of_it(tmp_path):
    reader, writer = pty.openpty()
    termios.tcsetwinsize(writer, (24, 100))
    command = [sys.executable, "-m", "heteroanova", "replicate", "overview", "--out", tmp_path]
    with subprocess.Popen(command, stdout=writer, stderr=writer) as run:
        os.close(writer)
        shown = b""
        with contextlib.suppress(OSError):  # the terminal closes with the command
            while chunk := os.read(reader, 4096):
                shown += chunk
    os.close(reader)
    assert run.returncode == 0
    assert b"overview > cell " in shown
    saved = "notebooks/overview.ipynb"
    assert "overview > " not in (tmp_path / saved).read_text()
    assert (
        (tmp_path / saved).read_text().count('"stderr"') == (ROOT / saved).read_text().count('"stderr"') == 0
    )

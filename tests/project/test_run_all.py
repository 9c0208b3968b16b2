"""The set-up script."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, snapshot


@pytest.fixture
def script(tmp_path):
    """A copy of run_all.sh in a path with spaces, and a stand-in Python that logs its calls."""
    root, python = tmp_path / "a checkout", tmp_path / "python"
    root.mkdir()
    for name in ("run_all.sh", "requirements.lock", "requirements-pdf.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    python.write_text(
        f"""#!/bin/sh
        echo "$*" >>'{tmp_path}/calls'
        case "$*" in
          -V) echo Python 3.9.0 ;;
          *version_info*) '{sys.executable}' -c "import sys; sys.version_info = (3, ${{MINOR:-11}}, 0); $2" ;;
          *realpath*) echo '{python}' ;;
          *"-m venv"*) test -z "$NO_VENV" && mkdir -p "$3/bin" && cp '{python}' "$3/bin/python" ;;
          *"-m pip"*) test -z "$OFFLINE" ;;
        esac"""
    )
    python.chmod(0o755)

    def run(*arguments, **variables):
        (tmp_path / "calls").write_text("")
        environment = os.environ | {"PYTHON": str(python)} | variables
        done = subprocess.run(
            [root / "run_all.sh", *arguments], cwd=tmp_path, env=environment, capture_output=True
        )
        return done.returncode, done.stderr.decode(), (tmp_path / "calls").read_text()

    return run


@pytest.fixture
def venv(script, tmp_path):
    return tmp_path / "a checkout" / ".venv"


def make_environment(venv, *options, package="numpy"):
    """What `python -m venv` leaves, with one package installed."""
    (venv / "lib" / "python3.11" / "site-packages" / f"{package}-1.0.dist-info").mkdir(parents=True)
    command = " ".join(["/usr/bin/python3.11 -m venv", *options, str(venv)])
    (venv / "pyvenv.cfg").write_text(f"executable = /usr/bin/python3.11\ncommand = {command}\n")


@pytest.mark.parametrize(("minor", "accepted"), [(10, False), (11, True), (14, True), (15, False)])
def test_the_script_takes_only_a_python_that_the_lock_file_serves(script, venv, minor, accepted):
    status, errors, _ = script("setup", MINOR=str(minor))
    assert (status == 0, venv.exists(), "needs Python 3.11 to 3.14" not in errors) == (accepted,) * 3


@pytest.mark.parametrize(
    "kind", ["environment", "cleared environment", "folder", "file", "link", "dead link"]
)
def test_the_script_leaves_a_users_venv_alone_and_its_remedy_works(script, venv, tmp_path, kind):
    if kind == "environment":
        make_environment(venv)
    elif kind == "cleared environment":
        make_environment(venv, "--clear", package="torch")
    elif kind == "folder":
        venv.mkdir()
        (venv / "ready").write_text("steady")
    elif kind == "file":
        venv.write_text("the name of an environment")
    else:
        venv.symlink_to(tmp_path / "shared")
    if kind == "link":
        make_environment(tmp_path / "shared")
        (tmp_path / "shared" / "ready").write_text("/another/checkout 1 2\n")
    venv.with_name(".venv-mine").write_text("taken")

    before = snapshot(venv.parent, tmp_path / "shared")
    status, errors, _ = script("setup")
    assert (status, snapshot(venv.parent, tmp_path / "shared")) == (1, before)
    subprocess.run(["bash", "-c", errors.split("again: ")[1]], check=True)
    assert script("setup")[0] == 0


@pytest.mark.parametrize("finished", [True, False])
def test_the_script_rebuilds_what_release_1_0_0_made(script, venv, finished):
    make_environment(venv, "--clear", package="torch" if finished else "jupyter_client")
    if finished:
        (venv / "ready").write_text("/where it/was 2967529412 5657\n")
    assert script("setup")[0] == 0
    assert not (venv / "lib").exists()
    assert (venv.with_name(".venv-unfinished") / "lib").exists() != finished  # it might be a user's


def test_the_script_finishes_a_broken_set_up_and_then_reuses_it(script):
    assert script(NO_VENV="1")[0] == 1
    assert "did not finish" in script(OFFLINE="1")[1]
    assert "-m venv" in script("setup")[2]
    status, _, calls = script("li2007", "-p", "runs", "10")
    assert (status, calls.splitlines()[1:]) == (0, ["-m heteroanova replicate li2007 -p runs 10"])


def test_only_the_article_waits_for_its_tools_and_only_once(script):
    assert "requirements-pdf" not in script()[2] + script("test")[2] + script("cite")[2]
    assert "were not installed" in script("pdf", OFFLINE="1")[1]
    assert "requirements-pdf" in script("pdf")[2]
    assert script("pdf", "--force")[2].splitlines()[1:] == ["-m heteroanova pdf --force"]


@pytest.mark.parametrize("words", [["test"], ["test", "quick"]])
def test_the_tests_say_how_long_they_take_and_only_quick_leaves_any_out(script, words):
    _, errors, calls = script(*words, "-x")
    assert "minutes" in errors
    assert calls.splitlines()[-1].endswith("-m not slow -x" if "quick" in words else "worksteal -x")

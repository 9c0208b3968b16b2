"""The source of a release, from git history, to measure against."""

import contextlib
import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
COMMITS = {"1.0.0": "b7ded49", "1.1.0": "17c4aef"}


@contextlib.contextmanager
def checkout(release="1.0.0"):
    command = ["git", "archive", COMMITS[release]]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def environment(source):
    """For a process that imports the package from this folder, on one thread, with bytecode as users have."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return variables | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

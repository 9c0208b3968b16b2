"""Running notebooks into a folder. Nothing reaches its destination until every notebook has run."""

import contextlib
import secrets
import shutil
import signal
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import joblib
from tqdm import tqdm

from ..._common.saving import check_replaceable, checksum, ledger_name, publishing
from ...errors import InputError
from .._records import (
    ARCHIVE,
    INSTALLED,
    files_of,
    notebook_names,
    notebook_path,
    read_record,
    results_folder,
)
from ._jobs import Job, plan
from ._kernel import execute
from ._noise import as_archived

_LONGEST = ("li2007", "which_test")  # the notebooks that take most of a full run, and so start first


def replicate(
    notebooks: Sequence[str],
    out: Path | None,
    parameters: Mapping[str, Any],
    engine: dict[str, Any],
    *,
    force: bool,
    new_defaults: bool,
) -> None:
    """`engine` has the `workers`, `scheduler` and `cache` of every simulation."""
    jobs = plan(notebooks, parameters, new_defaults)
    root = _destination(jobs, out or (Path(parameters["out_dir"]) if "out_dir" in parameters else None))
    if new_defaults and root != ARCHIVE:
        raise InputError("--new-defaults updates a checkout's archive, so it takes neither --out nor -p.")
    force = force or root == ARCHIVE
    for job in jobs:
        check_replaceable(root, job.name, files_of(ARCHIVE, job.name), force)
        if inputs := {str(root / file) for file in files_of(ARCHIVE, job.name)} & {
            *map(str, job.injected.values())
        }:
            raise InputError(
                f"The run would overwrite its input, {inputs.pop()}. Give another folder to --out."
            )
    at_start = {path: checksum(path) for path in (notebook_path(root, job.name) for job in jobs)}

    staged = root / f"unpublished-{secrets.token_hex(4)}"
    (staged / "notebooks").mkdir(parents=True)
    try:
        with _stopping_as_an_interrupt():
            _run_all(jobs, staged, root, engine)
    except BaseException:
        shutil.rmtree(staged, ignore_errors=True)
        raise
    try:
        if saved := [path for path, was in at_start.items() if checksum(path) != was]:
            raise InputError(f"{saved[0]} was saved during the run, so nothing was replaced.")
        for job in jobs:
            check_replaceable(root, job.name, files_of(staged, job.name), force)
        for job in jobs:
            _publish(job.name, staged, root, force)
    except (InputError, OSError) as error:
        raise InputError(f"{str(error).rstrip('.')}. The finished run is kept in {staged}") from None
    shutil.rmtree(staged)
    print(f"Wrote notebooks/, data/results/ and figures/ in {root}")


def _destination(jobs: list[Job], out: Path | None) -> Path:
    for job in jobs:
        if job.edited:
            print(f"The saved parameters cell of {job.name} changes {', '.join(job.edited)}.")
    may_update_archive = not INSTALLED and not any(job.edited or job.injected for job in jobs)
    root = (out or (ARCHIVE if may_update_archive else Path("output"))).expanduser().resolve()
    if root == ARCHIVE and not may_update_archive:
        raise InputError(
            "Only a default run may update the archive. Give another folder to --out, or keep an edited "
            "cell with --new-defaults."
        )
    return root


@contextlib.contextmanager
def _stopping_as_an_interrupt() -> Iterator[None]:
    """So that `kill` and a closed terminal also end the kernels. Under nohup, a hangup stays ignored."""
    with contextlib.ExitStack() as restore:
        for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):  # Windows has no SIGHUP
            if signal.getsignal(number) is signal.SIG_DFL:
                restore.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield


def _run_all(jobs: list[Job], staged: Path, root: Path, engine: dict[str, Any]) -> None:
    """Two notebooks at a time, since one leaves cores idle while it starts and draws."""
    names, cores, stop = [job.name for job in jobs], joblib.cpu_count(), threading.Event()
    at_once = 2 if engine["workers"] is None and cores > 1 else 1

    def run(job: Job) -> str:
        start = time.monotonic()
        notebook_path(staged, job.name).write_bytes(execute(job, staged, engine, stop).encode())
        if read_record(staged, job.name) is None:
            raise InputError(f"{job.name} never called study.finish(), so nothing was written.")
        return f"{job.name} ... {time.monotonic() - start:.0f} s"

    if "overview" in names:  # it reads the others' results, and so comes last
        for name in notebook_names():
            if name not in names and read_record(root, name):
                shutil.copytree(results_folder(root, name), results_folder(staged, name))
    first = sorted((job for job in jobs if job.name != "overview"), key=lambda job: job.name not in _LONGEST)
    threads = ThreadPoolExecutor(at_once)
    try:
        for batch in (first, [job for job in jobs if job.name == "overview"]):
            for ended in as_completed([threads.submit(run, job) for job in batch]):
                with contextlib.suppress(BrokenPipeError):  # a run may outlive its reader
                    tqdm.write(ended.result())
    finally:  # the first failure, or an interrupt, stops them all
        stop.set()
        threads.shutdown(cancel_futures=True)


def _publish(name: str, staged: Path, root: Path, force: bool) -> None:
    files = files_of(staged, name)
    outdated = set(files_of(root, name)) - set(files) if root == ARCHIVE else set()
    with publishing(root, name, force=force) as folder:
        for file in files:
            # Another processor's last digits must not change the archive's fingerprint.
            is_archived = root == ARCHIVE and file.endswith(".csv")
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(
                as_archived(staged, staged / file) if is_archived else staged / file, folder / file
            )
    if root == ARCHIVE:  # git changes its files, so it can keep no checksums
        for file in (*outdated, ledger_name(name)):
            (root / file).unlink(missing_ok=True)

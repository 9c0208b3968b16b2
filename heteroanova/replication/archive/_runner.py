"""Running notebooks into a folder. Nothing reaches its destination until every notebook has run."""

import contextlib
import shutil
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import joblib

from ..._common.checks import MAX_WORKERS, whole
from ..._common.progress import Step, working_on
from ..._common.saving import Destination, checksum, scratch_folder
from ..._common.signals import interruptible, uninterruptible
from ...errors import InputError
from ...simulation._cache import Cache
from ...simulation._workers import connect
from .._records import (
    ARCHIVE,
    INSTALLED,
    claim_run,
    expected_files,
    notebook_names,
    notebook_path,
    read_record,
    recorded_files,
    results_folder,
)
from ._jobs import Job, plan
from ._kernel import execute
from ._noise import as_archived

_LONGEST = ("li2007", "which_test")  # the notebooks that take most of a full run
_REMEDY = "Move them, give another folder to --out, or replace them with --force."


def replicate(
    notebooks: Sequence[str],
    out: Path | None,
    parameters: Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: Path | None = None,
    force: bool = False,
    new_defaults: bool = False,
) -> None:
    jobs = plan(notebooks, parameters, new_defaults)
    root = _root(jobs, out or (Path(parameters["out_dir"]) if "out_dir" in parameters else None))
    if new_defaults and root != ARCHIVE:
        raise InputError("--new-defaults updates a checkout's archive, so it takes neither --out nor -p.")
    at_start = {path: checksum(path) for path in (notebook_path(root, job.name) for job in jobs)}
    # The archive keeps no checksums: they would differ from one processor to the next.
    destination = Destination(root, _REMEDY, force=force, ledgers=root != ARCHIVE)
    for job in jobs:
        claim_run(destination, job.name)
    expected = [file for job in jobs for file in expected_files(job.name)]
    destination.check([*map(destination.name_of, at_start), *expected])
    _refuse_to_replace_inputs(jobs, [root / file for file in expected])
    engine = _engine(workers, scheduler, cache)
    _announce(jobs, root)

    root.mkdir(parents=True, exist_ok=True)
    with interruptible():
        # Inside the destination, so that publishing is a rename.
        work = scratch_folder(root, ".replicate-")
        staged, worth_keeping = work / "output", False
        try:
            _run_all(jobs, staged, root, engine)
            with uninterruptible():
                worth_keeping = True
                _publish(jobs, staged, destination, at_start)
                worth_keeping = False
        except (InputError, OSError) as error:
            if not worth_keeping:
                raise
            kept = f"To use the finished run, copy what you need from {_keep(staged)}"
            raise InputError(f"{str(error).rstrip('.')}. {kept}") from None
        finally:
            if not (worth_keeping and staged.exists()):
                with uninterruptible():
                    shutil.rmtree(work, ignore_errors=True)
    _say(f"Wrote notebooks/, data/results/ and figures/ in {root}")


def _root(jobs: list[Job], out: Path | None) -> Path:
    may_update_archive = not INSTALLED and not any(job.edited or job.injected for job in jobs)
    root = (out or (ARCHIVE if may_update_archive else Path("output"))).expanduser().resolve()
    if root == ARCHIVE and not may_update_archive:
        edits = "".join(f" {_edits(job)}" for job in jobs if job.edited)
        raise InputError(f"Only a default run may update the archive.{edits} Give another folder to --out.")
    return root


def _refuse_to_replace_inputs(jobs: list[Job], outputs: list[Path]) -> None:
    inputs = {value for job in jobs for key, value in job.injected.items() if key.endswith("file")}
    for output in outputs:
        if str(output.resolve()) in inputs:
            raise InputError(f"The run would overwrite its input, {output}. Give another folder to --out.")


def _edits(job: Job) -> str:
    return f"The saved parameters cell of {job.name} changes {', '.join(job.edited)}."


def _announce(jobs: list[Job], root: Path) -> None:
    for job in jobs:
        if job.added:
            _say(f"The saved parameters cell of {job.name} adds {', '.join(job.added)}.")
        if job.edited:
            _say(f"{_edits(job)} This run goes to {root}; only --new-defaults puts it in the archive.")


def _say(text: str) -> None:
    with contextlib.suppress(OSError):  # a run may outlive its terminal
        print(text, flush=True)


def _engine(workers: int | None, scheduler: str | None, cache: Path | None) -> dict[str, Any]:
    """Where simulations run. These cannot change a result, so they are no parameters."""
    if workers is not None:
        whole(workers, "workers", 1, MAX_WORKERS)
    if scheduler is not None:
        with connect(scheduler):
            pass
    return {"workers": workers, "scheduler": scheduler, "cache": cache and str(Cache(cache).folder.resolve())}


def _run_all(jobs: list[Job], staged: Path, root: Path, engine: dict[str, Any]) -> None:
    (staged / "notebooks").mkdir(parents=True)
    names = [job.name for job in jobs]
    others = [name for name in notebook_names() if name not in names] if "overview" in names else []
    borrowed = [name for name in others if read_record(root, name)]  # the overview reads earlier results
    for name in borrowed:
        shutil.copytree(results_folder(root, name), results_folder(staged, name))
    # A notebook leaves cores idle while it starts and draws, and a second one fills them.
    cores, at_once = joblib.cpu_count(), 1
    if engine["workers"] is None and cores > 1:
        at_once = 2
        if set(_LONGEST) <= set(names):  # both halves of the machine then stay busy to the end
            engine = engine | {"workers": (cores + 1) // 2}
    longest_first = sorted(jobs, key=lambda job: at_once > 1 and job.name not in _LONGEST)
    _run_side_by_side([job for job in longest_first if job.name != "overview"], at_once, staged, engine)
    _run_side_by_side([job for job in jobs if job.name == "overview"], at_once, staged, engine)
    for name in borrowed:
        shutil.rmtree(results_folder(staged, name))


def _run_side_by_side(jobs: list[Job], at_once: int, staged: Path, engine: dict[str, Any]) -> None:
    """The first failure, or an interrupt, stops them all."""
    waiting, stop = jobs[:], threading.Event()
    running: dict[Future[str], tuple[Step, float]] = {}  # with the time of its start
    with ThreadPoolExecutor(at_once) as threads:
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    job = waiting.pop(0)
                    step = Step(job.name)
                    running[threads.submit(execute, job, staged, engine, step, stop)] = step, time.monotonic()
                with working_on("") as line:
                    line.detail = lambda: " | ".join(str(step) for step, _ in running.values())
                    ended = next(as_completed(running))
                step, start = running.pop(ended)
                _say(f"{step.name} ... {time.monotonic() - start:.0f} s")
                _stage_notebook(step.name, ended.result(), staged)
        finally:
            stop.set()


def _stage_notebook(name: str, text: str, staged: Path) -> None:
    if read_record(staged, name) is None:
        raise InputError(f"{name} stopped before its end. Nothing was written.")
    # Listed in the ledger, so that the staged folder is a whole run if it has to be kept.
    staging = Destination(staged, _REMEDY)
    staging.claim(name)
    with staging.writing(name, adding=True) as folder:
        notebook_path(folder, name).parent.mkdir()
        notebook_path(folder, name).write_text(text, encoding="utf-8", newline="\n")


def _publish(jobs: list[Job], staged: Path, to: Destination, at_start: dict[Path, str | None]) -> None:
    """Replace the last run's files. Not even --force replaces a notebook that was saved meanwhile."""
    if saved := [to.name_of(path) for path, was in at_start.items() if checksum(path) not in (was, None)]:
        raise InputError(
            f"{', '.join(saved)} changed during the run, so nothing was replaced. "
            "Run again when the editing is done."
        )
    files = {}
    for job in jobs:
        paths = [notebook_path(staged, job.name), *recorded_files(staged, job.name)]
        if to.root == ARCHIVE:  # another processor's last digits must not change its fingerprint
            for path in paths:
                if path.suffix == ".csv":
                    path.write_bytes(as_archived(staged, path).read_bytes())
        files[job.name] = [path.relative_to(staged).as_posix() for path in paths]
    to.publish(staged, files)


def _keep(staged: Path) -> Path:
    """Bring a finished run out of the hidden staging folder, if it can be moved."""
    work = staged.parent
    try:
        return staged.rename(work.with_name(work.name.replace(".replicate", "unpublished")))
    except OSError:
        return staged

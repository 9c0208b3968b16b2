"""Executing one notebook through papermill, on this interpreter."""

import json
import logging
import os
import signal
import sys
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from nbclient.exceptions import DeadKernelError

from ..._common.progress import RELAY_VARIABLE, Step
from ...errors import InputError
from .._records import ENGINE_VARIABLE, EXHIBIT_KEY, STUDY_VARIABLE
from ._executed import content_checksum
from ._jobs import Job

_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # Windows has only the second
_SECONDS_TO_NOTICE = 0.1  # that the run was stopped
_FOLDED = "hide-input"  # the site's tag for folded code; JupyterLab has a way of its own


class _ThisInterpreter(KernelSpecManager):
    """Whatever kernels are installed, none can shadow this environment's."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "--log-level=50", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python")


def execute(job: Job, staged: Path, engine: dict[str, Any], step: Step, stop: threading.Event) -> str:
    """Run a notebook into `staged`, and return its text without any trace of when or where it ran.

    `step` is told how far it has come. Setting `stop` kills the kernel.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    manager = KernelManager(
        kernel_spec_manager=_ThisInterpreter(), client_class="jupyter_client.asynchronous.AsyncKernelClient"
    )
    own = staged.parent / f"kernel-{job.name}"  # another kernel may be running
    own.mkdir()
    relay = own / "progress"
    settings = {
        RELAY_VARIABLE: str(relay),
        ENGINE_VARIABLE: json.dumps(engine),
        STUDY_VARIABLE: json.dumps({"out_dir": str(staged), "defaults": job.defaults}),
        "OPENBLAS_NUM_THREADS": "1",  # our matrices are small, and idle threads would spin on the other cores
        # None of the user's start-up files or plot settings.
        "IPYTHONDIR": str(own),
        "MATPLOTLIBRC": os.devnull,
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    notebook, finished = nbformat.reads(job.source.decode(), as_version=4), False
    position, cells = "starting", len(notebook.cells) + bool(job.injected)

    def on_cell_start(cell: object, cell_index: int) -> None:
        nonlocal position
        position = f"cell {cell_index + 1} of {cells}"

    def detail() -> str:
        try:
            return f"{position} > {relay.read_text(encoding='utf-8')}"
        except OSError:  # the kernel is in no long step
            return position

    step.detail = detail
    # In a thread, papermill leaves us free to stop the kernel at once.
    with ThreadPoolExecutor(1) as thread:
        try:
            manager.start_kernel(cwd=str(staged.parent), env=os.environ | settings)
            running = thread.submit(
                papermill.execute_notebook,
                notebook,
                None,
                job.injected,
                progress_bar=False,
                km=manager,
                on_cell_start=on_cell_start,
            )
            while not wait([running], _SECONDS_TO_NOTICE).done:
                if stop.is_set():
                    raise CancelledError
            notebook, finished = running.result(), True
        except papermill.PapermillExecutionError as error:
            raise InputError(
                f"{job.name} failed in cell {error.exec_count}: {error.evalue or error.ename}"
            ) from None
        except DeadKernelError:
            raise InputError(f"The kernel of {job.name} died. It may have run out of memory.") from None
        finally:
            if manager.has_kernel and not finished:
                # A shutdown first interrupts the workers, and one might begin to print a traceback.
                manager.signal_kernel(_KILL)
            if manager.has_kernel:
                manager.shutdown_kernel(now=not finished)

    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": kernel, "language_info": {"name": "python"}})
    notebook.metadata[EXHIBIT_KEY] = {"checksum": content_checksum(notebook)}
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if _FOLDED in tags:
            cell.metadata.jupyter = {"source_hidden": True}
    return nbformat.writes(notebook) + "\n"

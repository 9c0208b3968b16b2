"""Finished tasks on disk, so that an interrupted study resumes."""

import functools
import hashlib
import json
import os
import uuid
from pathlib import Path

import numpy as np
import scipy

from .._common.saving import text_checksum, visible_files
from ..errors import InputError
from ._task import Counts, Task


@functools.cache
def package_checksum() -> str:
    """Changes with any edit to the package."""
    sources = visible_files(Path(__file__).parents[1], "**/*.py")
    return text_checksum(source.read_text(encoding="utf-8") for source in sources)


def code_version() -> str:
    return f"{package_checksum()} {np.__version__} {scipy.__version__}"


class Cache:
    """One small file for each task, named by a hash of everything its counts depend on."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot use {str(folder)!r} as a cache folder: {error.strerror}.") from None

    def _path(self, task: Task) -> Path:
        key = f"{code_version()} {task.identity()}"
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.json"

    def load(self, task: Task) -> Counts | None:
        """The task's counts, or None if they are absent or damaged."""
        try:
            stored = json.loads(self._path(task).read_text())
            if stored["check"] == self._check(task, stored["counts"]):
                return Counts(*map(np.array, stored["counts"]))
        except (OSError, ValueError, KeyError, TypeError):
            pass
        return None

    def store(self, task: Task, counts: Counts) -> None:
        lists = [array.tolist() for array in counts]
        partial = self.folder / f"{uuid.uuid4().hex}.partial"
        partial.write_text(json.dumps({"counts": lists, "check": self._check(task, lists)}))
        partial.replace(self._path(task))

    def _check(self, task: Task, counts: object) -> str:
        return hashlib.sha256(f"{self._path(task).name} {counts}".encode()).hexdigest()[:16]

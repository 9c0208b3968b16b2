"""Running tasks in this process, on all cores, or on a Dask cluster."""

import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..errors import InputError
from ._cache import Cache, code_version
from ._functions import is_function
from ._task import Counts, Task, run_task

if TYPE_CHECKING:
    from distributed import Client

Finished = tuple[Task, Counts]

_ALL_CORES = -1  # to joblib
_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD, _LEAST_QUEUED = 4, 64  # tasks on a cluster at one time


def run_tasks(
    tasks: Iterable[Task],
    count: int,
    *,
    workers: int | None,
    scheduler: str | None,
    cache: Cache | None,
) -> Iterator[Finished]:
    """Yield each task with its counts, in any order."""
    if not count:
        return iter(())
    if count == 1 and not scheduler:
        workers = 1
    return _with_cache(tasks, cache, workers or _ALL_CORES, scheduler)


def _with_cache(
    tasks: Iterable[Task], cache: Cache | None, workers: int, scheduler: str | None
) -> Iterator[Finished]:
    if cache is not None:
        unfinished = []
        for task in tasks:
            if not _can_be_kept(task) or (counts := cache.load(task)) is None:
                unfinished.append(task)
            else:
                yield task, counts
        tasks = unfinished
    for task, counts in _compute(tasks, workers, scheduler):
        # Stored here, not by the workers, so that a cluster needs no shared disk.
        if cache is not None and _can_be_kept(task):
            cache.store(task, counts)
        yield task, counts


def _can_be_kept(task: Task) -> bool:
    """Nothing can tell that a reader's function is unchanged: it may call or read anything."""
    return not any(map(is_function, task.methods))


def _compute(tasks: Iterable[Task], workers: int, scheduler: str | None) -> Iterator[Finished]:
    if scheduler:
        yield from _on_cluster(tasks, scheduler)
    elif workers == 1:
        yield from ((task, run_task(task)) for task in tasks)
    else:
        import joblib  # a report does without it

        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
        version = code_version()
        yield from pool(joblib.delayed(_run_on_worker)(task, version) for task in tasks)


def _run_on_worker(task: Task, version: str) -> Finished:
    if version != code_version():
        raise InputError(
            "A worker has another version of heteroanova, NumPy or SciPy. Install the same ones."
        )
    return task, run_task(task)


def _on_cluster(tasks: Iterable[Task], address: str) -> Iterator[Finished]:
    """Not through joblib, which computes locally when the cluster has one thread."""
    with connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            _wait_for_a_worker(client, address)
        version = code_version()
        futures = (client.submit(_run_on_worker, task, version, pure=False) for task in tasks)
        queued = max(_LEAST_QUEUED, _QUEUED_PER_THREAD * sum(client.nthreads().values()))
        running = as_completed(list(itertools.islice(futures, queued)), loop=client.loop)
        for future in running:
            running.update(list(itertools.islice(futures, 1)))
            yield future.result()


def _wait_for_a_worker(client: "Client", address: str) -> None:
    try:
        client.submit(int, pure=False).result(_CONNECT_SECONDS)  # an adaptive cluster grows only for a task
    except TimeoutError:
        raise InputError(f"The Dask cluster at {address!r} has no workers. Start one.") from None


def connect(address: str) -> "Client":
    """A Dask client, or an error that says why there is none."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A Dask cluster needs the dask extra: install the distributed package.") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address!r}: {error}") from None

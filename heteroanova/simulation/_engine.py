"""Rejection rates by simulation."""

import dataclasses
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._checks import MAX_RESAMPLES, MAX_ROWS, MAX_RUNS, Seed, one_of, probability, seed_of, whole
from ..errors import InputError, UndefinedError
from ..methods._batch import Options
from ..methods._requirements import has_predictive_variance
from ..methods._table import SIMULATED
from ._cache import Cache
from ._design import Design, is_plain_normal
from ._task import Task, runs_per_task
from ._workers import run_tasks

DESIGN_COLUMNS = [field.name for field in dataclasses.fields(Design)]


def simulate(
    designs: Design | Iterable[Design],
    methods: str | Iterable[str],
    *,
    runs: int = 2000,
    n_resamples: int = 5000,
    alpha: float | Iterable[float] = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    family: str | None = None,
    equal_var: bool = False,
    upto: str = "last_failure",
    round_df: bool = False,
    ignore_censoring: bool = False,
) -> pd.DataFrame:
    """Estimate how often each method rejects equal means.

    All methods see the same data sets. A row depends on the seed, its design and its own settings:
    not on the other rows, or on where it ran.

    Parameters
    ----------
    designs : Design or sequence of Design
    methods : str or sequence of str
        Names from `METHODS`, or `"pb_pairwise"`.
    runs : int
        Data sets for each design.
    n_resamples : int
        Inner draws for each p-value that is simulated. `cat` is exact.
    alpha : float or sequence of float
        A run rejects when its p-value is below the level.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used.
    workers : int, optional
        Processes to use. The default is all cores, through joblib's active backend.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    cache : path, optional
        A folder that keeps finished blocks, so that an interrupted study resumes.
    progress : bool, optional
        By default a bar shows only in a terminal.
    family : {"normal", "weibull"}, optional
        What likelihood methods fit. By default Weibull for a Weibull design, and otherwise normal.
    equal_var, upto, round_df, ignore_censoring
        As in `anova`. Each applies to the methods that take it.

    Returns
    -------
    DataFrame
        One row for each design, method and level: the design's fields, `method`, `alpha`, `rate`,
        `mc_error`, `runs`, `failures` and `all_censored`. A failure is a run without a p-value; it
        stays in `runs` and is no rejection. `all_censored` counts runs where a group had only run-outs.

    Examples
    --------
    >>> table = simulate(Design(n=(3, 5, 7), sd=(4, 2, 1)), ["f", "pb"], runs=5000, rng=1)
    >>> table.rate.round(1).tolist()
    [0.2, 0.1]
    """
    designs = as_designs(designs)
    names = tuple(one_of(name, SIMULATED, "method") for name in _several(methods, "methods"))
    levels = tuple(probability(level, "alpha") for level in _several(alpha, "alpha"))
    runs, n_resamples = whole(runs, "runs", 1, MAX_RUNS), whole(n_resamples, "n_resamples", 1, MAX_RESAMPLES)
    if workers not in (None, -1):
        workers = whole(workers, "workers", 1, 4096)
    seed, distinct = seed_of(rng), list(dict.fromkeys(designs))
    for design in distinct:
        _check(design, names, ignore_censoring)
    options = {
        design: Options(family or _own_family(design), equal_var, upto, round_df, cutoff=max(levels))
        for design in distinct
    }

    starts = {design: range(0, runs, runs_per_task(design)) for design in distinct}
    tasks = (
        Task(design, seed, number, min(each.step, runs - start), names, levels, n_resamples, options[design])
        for design, each in starts.items()
        for number, start in enumerate(each)
    )
    totals = {design: np.zeros((len(names), len(levels) + 2), int) for design in distinct}
    store, count = None if cache is None else Cache(cache), sum(map(len, starts.values()))
    for task, counts in run_tasks(
        tasks, count, workers=workers, scheduler=scheduler, cache=store, progress=progress
    ):
        totals[task.design] += counts

    rows = [
        (*vars(design).values(), name, level, rate, np.sqrt(rate * (1 - rate) / runs), runs, *counts[-2:])
        for design in designs
        for name, counts in zip(names, totals[design])
        for level, rate in zip(levels, counts[:-2] / runs)
    ]
    columns = [*DESIGN_COLUMNS, "method", "alpha", "rate", "mc_error", "runs", "failures", "all_censored"]
    return pd.DataFrame(rows, columns=columns)


def among_answered(rates: pd.DataFrame) -> pd.DataFrame:
    """A table from `simulate`, with the failures left out of `runs` and of each rate."""
    runs = rates.runs - rates.failures
    rate = (rates.rate * rates.runs).round() / runs
    return rates.assign(rate=rate, mc_error=np.sqrt(rate * (1 - rate) / runs), runs=runs)


def as_designs(designs: Any) -> list[Design]:
    designs = _several(designs, "designs", unique=False)
    for design in designs:
        if not isinstance(design, Design):
            raise InputError(f"Expected a Design, not {design!r}.")
    return designs


def _several(items: Any, name: str, unique: bool = True) -> list[Any]:
    items = list(items) if isinstance(items, Iterable) and not isinstance(items, str | dict) else [items]
    if not items:
        raise InputError(f"{name} is empty. Give at least one.")
    return [item for i, item in enumerate(items) if not unique or item not in items[:i]]


def _own_family(design: Design) -> str:
    return "weibull" if design.family == "weibull" and design.transform is None else "normal"


def _check(design: Design, names: tuple[str, ...], ignore_censoring: bool) -> None:
    if not is_plain_normal(design) or any(SIMULATED[name].raw for name in names):
        whole(sum(design.n), "The number of values in a simulated data set", 1, MAX_ROWS)
    for name in names:
        if design.censor_at is not None and not SIMULATED[name].censored and not ignore_censoring:
            raise UndefinedError(
                f"The design is censored, and {name} would take run-outs for failures. "
                "Use a method for censored data, or pass ignore_censoring=True."
            )
    if "ob_pred" in names and not has_predictive_variance(np.array(design.n)):
        raise UndefinedError(
            f"ob_pred needs three values in every group and four in at least one, but n is {design.n}."
        )

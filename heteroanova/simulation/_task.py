"""One unit of work: some runs of one design, the same on whichever machine it runs."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..methods._batch import Options, Samples, Summaries
from ..methods._table import SIMULATED
from ._counting import pivot_pvalues, resampled_pvalues
from ._design import RAW_VALUES, Design, draw_samples, draw_summaries, is_plain_normal, samples_behind


class Task(NamedTuple):
    design: Design
    seed: int
    number: int  # which of the design's tasks this is
    runs: int
    methods: tuple[str, ...]
    levels: tuple[float, ...]
    n_resamples: int
    options: Options

    def stream(self, *purpose: object) -> np.random.Generator:
        """Depends on the seed, the design and the block: not on order, workers or other methods."""
        key = repr((self.seed, tuple(vars(self.design).values()), self.number, purpose))
        return np.random.Generator(np.random.SFC64(int.from_bytes(hashlib.sha256(key.encode()).digest())))


def runs_per_task(design: Design) -> int:
    """As many runs as fit in bounded memory. It depends on the design alone, as the streams must."""
    if is_plain_normal(design):
        return int(np.clip(RAW_VALUES // len(design.n) ** 2, 100, 5000))
    return int(np.clip(RAW_VALUES // sum(design.n), 1, 1000))


def run_task(task: Task) -> Array:
    """One row for each method: its rejections at each level, its failures, and the all-censored runs."""
    with np.errstate(all="ignore"):  # an undefined run is a NaN, and is counted
        pvalues, all_censored = task_pvalues(task)
    counts = np.empty((len(task.methods), len(task.levels) + 2), int)
    for row, name in zip(counts, task.methods):
        row[:-2] = [np.count_nonzero(pvalues[name] < level) for level in task.levels]
        row[-2:] = task.runs - np.count_nonzero(np.isfinite(pvalues[name])), all_censored
    return counts


def task_pvalues(task: Task) -> tuple[dict[str, Array], int]:
    """Each method's p-values, and the number of runs in which a group had only run-outs."""
    raw = [name for name in task.methods if SIMULATED[name].raw]
    pvalues: dict[str, Array] = {}
    if is_plain_normal(task.design):
        summaries, all_censored = draw_summaries(task.design, task.runs, task.stream("data")), 0
        if raw:
            pvalues = _from_samples(task, raw, samples_behind(task.design, summaries, task.stream("values")))
    else:
        samples = draw_samples(task.design, task.runs, task.stream("data"))
        if not len(samples.values[0]):
            return dict.fromkeys(task.methods, np.empty(0)), 0
        all_censored = int(np.any([flags.all(axis=1) for flags in samples.censored], axis=0).sum())
        summaries, pvalues = samples.summaries(), _from_samples(task, raw, [samples])
    return pvalues | _from_summaries(
        task, [name for name in task.methods if name not in raw], summaries
    ), all_censored


def _from_summaries(task: Task, names: list[str], data: Summaries) -> dict[str, Array]:
    outcomes = {name: SIMULATED[name].test(data, task.options) for name in names}
    pvalues = {name: outcome.pvalue for name, outcome in outcomes.items() if outcome.pvalue is not None}
    pivots = {name: pivot(data) for name in names if (pivot := SIMULATED[name].pivot)}
    if pivots:
        statistics = [outcomes[name].statistic for name in pivots]
        settings = task.n_resamples, task.options.cutoff, task.stream("draws")
        pvalues |= dict(zip(pivots, pivot_pvalues(list(pivots.values()), statistics, *settings)))
    return {name: np.where(np.isfinite(outcomes[name].statistic), pvalues[name], np.nan) for name in names}


def _from_samples(task: Task, names: list[str], parts: Iterable[Samples]) -> dict[str, Array]:
    found: dict[str, list[Array]] = {name: [] for name in names}
    for index, data in enumerate(parts):
        for name in names:
            found[name].append(_sample_pvalues(task, name, data, index))
    return {name: np.concatenate(pvalues) for name, pvalues in found.items()}


def _sample_pvalues(task: Task, name: str, data: Samples, part: int) -> Array:
    method = SIMULATED[name]
    statistic, pvalue, _ = method.test(data, task.options)
    if pvalue is None:
        assert method.resampler
        parent = int(task.stream(name, part).integers(2**63))
        pvalue = resampled_pvalues(
            method.resampler(data, task.options),
            statistic,
            task.n_resamples,
            task.options.cutoff,
            cost=sum(task.design.n),
            stream=lambda row: np.random.Generator(np.random.SFC64([parent, row])),
        )
    return np.where(np.isfinite(statistic), pvalue, np.nan)

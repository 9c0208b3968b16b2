"""Nested simulation: p-values for many data sets, each dropped once its decision is certain.

A p-value is the papers' own proportion of draws that reach the statistic. It is exact below
`cutoff`; above it, it is some value that is not below `cutoff`. With a cutoff of 1 nothing stops.
"""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from ..methods import TIE, Pivot, Resampler, inner_draws

# A block of data sets shares its draws, which adds about block / draws, 2%, to the variance of a rate.
_DRAWS_PER_DATA_SET, _LARGEST_BLOCK = 50, 200
_FEWEST_DRAWS_AT_ONCE, _MOST_DRAWS_AT_ONCE = 64, 2048  # the counts of one step must fit 16 bits
# A first step must be able to settle a data set. Later ones grow, since fewer data sets remain.
_FIRST_PIVOT_STEP, _GROWTH = 1.25, 1.5
_SLAB = 2**18  # resampled values held at a time
# Data sets that share a resampler's noise, and the groups of theirs that are worked on at a time.
_SHARING, _CACHED_GROUPS = 250, 2**14


def pivot_pvalues(
    pivots: list[Pivot], statistics: list[Array], draws: int, cutoff: float, rng: np.random.Generator
) -> Array:
    """One row of p-values for each pivot. All pivots meet the same draws."""
    block, runs = int(np.clip(draws // _DRAWS_PER_DATA_SET, 1, _LARGEST_BLOCK)), statistics[0].size
    counts = np.zeros((len(pivots), runs), int)
    for start in range(0, runs, block):
        rows = np.arange(start, min(start + block, runs))
        for z, u in inner_draws(pivots[0].n, draws, rng):
            for pivot, statistic, count in zip(pivots, statistics, counts):
                _add_counts(pivot, statistic, count, rows, z, u, enough=int(cutoff * draws) + 1)
    return counts / draws


def _add_counts(
    pivot: Pivot, statistic: Array, count: Array, rows: Array, z: Array, u: Array, enough: int
) -> None:
    # Draws are met in falling order of their ceilings. A small statistic then collects `enough` at
    # once, and a large one is soon above every ceiling that remains.
    ceiling = pivot.ceiling(z, u)
    order = np.argsort(ceiling)[::-1]
    start, step = 0, min(max(_FEWEST_DRAWS_AT_ONCE, int(_FIRST_PIVOT_STEP * enough)), _MOST_DRAWS_AT_ONCE)
    while start < order.size:
        rows = rows[(count[rows] < enough) & (statistic[rows] * TIE <= ceiling[order[start]])]
        if not rows.size:
            return
        columns = order[start : start + step]
        reached = pivot.reaches(rows, statistic[rows], z.take(columns, axis=1), u.take(columns, axis=1))
        count[rows] += reached.sum(axis=1, dtype=np.int16)
        start, step = start + step, min(int(_GROWTH * step), _MOST_DRAWS_AT_ONCE)


def resampled_pvalues(
    resampler: Resampler,
    statistic: Array,
    draws: int,
    cutoff: float,
    n: Array,
    stream: Callable[[int], np.random.Generator],
) -> Array:
    """Each data set has a stream of its own, so stopping one changes no other's resamples.

    Resamples on which the statistic is undefined are left out of both counts.
    """
    reached, defined = np.zeros((2, statistic.size), int)
    rows = np.flatnonzero(np.isfinite(statistic))
    streams = {row: stream(row) for row in rows.tolist()}
    enough, done, room = int(cutoff * draws) + 1, 0, max(1, _SLAB // int(n.sum()))
    while done < draws and rows.size:
        step = min(max(int(_GROWTH * enough), int((_GROWTH - 1) * done)), draws - done, room)
        rows_at_once = room // step
        for part in np.split(rows, range(rows_at_once, rows.size, rows_at_once)):
            noise = np.concatenate([resampler.noise(streams[row], step) for row in part.tolist()])
            values = resampler.statistic(np.repeat(part, step), noise).reshape(part.size, step)
            reached[part] += (values >= statistic[part, None] * TIE).sum(axis=1)
            defined[part] += (~np.isnan(values)).sum(axis=1)
        rows, done = rows[reached[rows] < enough], done + step
    return reached / defined


def shared_pvalues(
    resampler: Resampler,
    statistic: Array,
    draws: int,
    cutoff: float,
    n: Array,
    stream: Callable[[int], np.random.Generator],
) -> Array:
    """Like `resampled_pvalues`, for a resampler whose noise serves a block of data sets."""
    reached, defined = np.zeros((2, statistic.size), int)
    enough, room = int(cutoff * draws) + 1, max(1, _SLAB // int(n.sum()))
    for start in range(0, statistic.size, _SHARING):
        rows = start + np.flatnonzero(np.isfinite(statistic[start : start + _SHARING]))
        rng, done = stream(start), 0
        while done < draws and rows.size:
            step = min(max(enough, _CACHED_GROUPS // (rows.size * n.size)), draws - done, room)
            values = resampler.statistic(rows, resampler.noise(rng, step))
            reached[rows] += (values >= statistic[rows, None] * TIE).sum(axis=1)
            defined[rows] += (~np.isnan(values)).sum(axis=1)
            rows, done = rows[reached[rows] < enough], done + step
    return reached / defined

"""Nested simulation: p-values for many data sets, each dropped once its decision is certain.

A p-value is the papers' own proportion of draws that reach the statistic. It is exact below
`cutoff`; above it, it is some value that is not below `cutoff`. With a cutoff of 1 nothing stops.
"""

from collections.abc import Callable

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Resampler
from .._numerics.monte_carlo import TIE
from .._numerics.pivot import Pivot, inner_draws

# A block of data sets shares its draws, which adds about block / draws, 2%, to the variance of a rate.
_DRAWS_PER_DATA_SET, _LARGEST_BLOCK = 50, 200
_TOO_FEW_TO_STOP = 10_000  # pivots in a block, which take less time to compute than to sort out
_FEWEST_DRAWS_AT_ONCE, _MOST_DRAWS_AT_ONCE = 64, 2048
# A first step must be able to settle a data set. Later ones grow, since fewer data sets remain.
_FIRST_PIVOT_STEP, _GROWTH = 1.25, 1.5
_SPARE = 1.2  # times the resamples that a data set is expected to need
_VALUES_AT_ONCE, _MOST_RESAMPLES_AT_ONCE = 2**20, 2**14
_FITTED_VALUES_AT_ONCE = 2**17  # fewer, since a full fit has several starts
_SHARING = 250  # data sets that share the noise of a resampler, if it allows that
_FEWEST_SHARED_AT_ONCE = 32  # resamples; with fewer, preparing the data sets takes as long as resampling them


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
                if block * draws <= _TOO_FEW_TO_STOP:
                    count[rows] += pivot.reaches(rows, statistic[rows], z, u).sum(axis=1)
                else:
                    _add_counts(pivot, statistic, count, rows, z, u, enough=int(cutoff * draws) + 1)
    return counts / draws


def _add_counts(
    pivot: Pivot, statistic: Array, count: Array, rows: Array, z: Array, u: Array, enough: int
) -> None:
    # Draws are met in falling order of their ceilings. A small statistic then collects `enough` at
    # once, and a large one is soon above every ceiling that remains.
    ceiling = pivot.ceiling(z, u)
    order = np.argsort(-ceiling)
    start, step = 0, min(max(_FEWEST_DRAWS_AT_ONCE, int(_FIRST_PIVOT_STEP * enough)), _MOST_DRAWS_AT_ONCE)
    while start < order.size:
        rows = rows[(count[rows] < enough) & (statistic[rows] <= ceiling[order[start]])]
        if not rows.size:
            return
        columns = order[start : start + step]
        reached = pivot.reaches(rows, statistic[rows], z.take(columns, axis=1), u.take(columns, axis=1))
        count[rows] += reached.sum(axis=1)
        start, step = start + step, min(int(_GROWTH * step), _MOST_DRAWS_AT_ONCE)


def resampled_pvalues(
    resampler: Resampler,
    statistic: Array,
    draws: int,
    cutoff: float,
    n: Array,
    stream: Callable[[int], np.random.Generator],
) -> Array:
    """Each data set's p-value. Stopping one early changes no other's resamples.

    A data set has a stream of its own or, if the resampler is `shared`, that of the first in its block.
    Resamples on which the statistic is undefined are left out of both counts.
    """
    tally = _Tally(resampler, statistic, _enough(cutoff, draws))
    rows = np.flatnonzero(np.isfinite(statistic))
    block = _SHARING if resampler.shared else 1
    streams = {number: stream(number * block) for number in np.unique(rows // block).tolist()}
    done = np.zeros(statistic.size, int)
    at_once = int(np.clip(_VALUES_AT_ONCE // n.sum(), 1, _MOST_RESAMPLES_AT_ONCE))
    while rows.size:
        steps = _next_steps(tally.reached[rows], done[rows], tally.enough)
        if resampler.shared:
            steps[:] = max(steps.min(), _FEWEST_SHARED_AT_ONCE)
        steps = np.minimum(steps, (draws - done[rows]).clip(max=at_once // 2 or 1))
        ends = np.flatnonzero(np.diff(rows // block if resampler.shared else np.cumsum(steps) // at_once)) + 1
        for part, counts in zip(np.split(rows, ends), np.split(steps, ends)):
            if resampler.shared:
                tally.add_shared(part, resampler.noise(streams[part[0] // block], counts[0]))
            else:
                noise = [
                    resampler.noise(streams[row], count) for row, count in zip(part.tolist(), counts.tolist())
                ]
                tally.add(np.repeat(part, counts), np.concatenate(noise))
            if tally.waiting > at_once:
                tally.settle()
        done[rows] += steps
        rows = rows[(tally.reached[rows] < tally.enough) & (done[rows] < draws)]
    tally.settle()
    return tally.reached / tally.defined


def _enough(cutoff: float, draws: int) -> int:
    """The least count whose share of the draws is not below the cutoff."""
    count = int(cutoff * draws)
    return count if count / draws >= cutoff else count + 1


def _next_steps(reached: Array, done: Array, enough: int) -> Array:
    """The resamples that each data set will probably need. Too few cost less than too many."""
    hopeful_share = (reached + 2) / (done + 2)
    return np.maximum(np.ceil(_SPARE * (enough - reached) / hopeful_share).astype(int), done // 3)


class _Tally:
    """Each data set's counts. Resamples that need a precise statistic wait, since most never matter."""

    def __init__(self, resampler: Resampler, statistic: Array, enough: int) -> None:
        self._resampler, self._statistic, self.enough = resampler, statistic, enough
        self.reached, self.defined = np.zeros((2, statistic.size), int)
        self._unsure: list[tuple[Array, Array]] = []
        self.waiting = 0

    def add(self, owners: Array, noise: Array) -> None:
        """`owners` names the data set of each row of `noise`."""
        values = (self._resampler.rough or self._resampler.statistic)(owners, noise)
        self._count(owners, values)
        if self._resampler.rough:
            unsure = np.isnan(values)
            self._unsure.append((owners[unsure], noise[unsure]))
            self.waiting += int(unsure.sum())

    def add_shared(self, rows: Array, noise: Array) -> None:
        """Each of these data sets meets every row of `noise`."""
        values = self._resampler.statistic(rows, noise)
        self.reached[rows] += (values >= self._statistic[rows, None] * TIE).sum(axis=1)
        self.defined[rows] += (~np.isnan(values)).sum(axis=1)

    def settle(self) -> None:
        """Compute the waiting resamples of the data sets that are still undecided."""
        if self.waiting:
            owners, noise = map(np.concatenate, zip(*self._unsure))
            step = max(1, _FITTED_VALUES_AT_ONCE // noise.shape[1])
            for start in range(0, owners.size, step):
                rows, part = owners[start : start + step], noise[start : start + step]
                if (matters := self.reached[rows] < self.enough).any():
                    self._count(rows[matters], self._resampler.statistic(rows[matters], part[matters]))
        self._unsure, self.waiting = [], 0

    def _count(self, owners: Array, values: Array) -> None:
        reaches = values >= self._statistic[owners] * TIE
        self.reached += np.bincount(owners[reaches], minlength=self.reached.size)
        self.defined += np.bincount(owners[~np.isnan(values)], minlength=self.defined.size)

"""Neighbouring groups of one size as a block: an array of shape (groups, group size, data sets).

One call then serves them all. For small groups, the calls cost more than the arithmetic.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..checks import Array

_CACHED_BYTES = 2**17


def blocks_of(sizes: Array) -> list[slice]:
    """The groups of each block."""
    ends = [0, *(np.flatnonzero(np.diff(sizes)) + 1).tolist(), len(sizes)]
    return [slice(start, end) for start, end in itertools.pairwise(ends)]


def places(blocks: list[Array]) -> list[slice]:
    """The same, from the blocks themselves."""
    ends = itertools.accumulate(map(len, blocks), initial=0)
    return [slice(start, end) for start, end in itertools.pairwise(ends)]


def stacked(groups: Sequence[Array]) -> Array:
    """A block, from arrays of shape (data sets, group size)."""
    return np.array([group.T for group in groups], order="C")


def unpooled(pooled: Array, sizes: Array) -> list[Array]:
    """The blocks of an array with a row for each data set, which holds its groups side by side."""
    groups, first = blocks_of(sizes), np.cumsum(sizes) - sizes
    parts = np.split(np.ascontiguousarray(pooled.T), [first[own.start] for own in groups[1:]])
    return [part.reshape(own.stop - own.start, sizes[own.start], -1) for part, own in zip(parts, groups)]


def in_cache(*lists: list[Array]) -> Iterator[tuple[Any, ...]]:
    """Blocks in parts that fit the processor's cache: each part's groups, and its array from each list."""
    first = 0
    for blocks in zip(*lists):
        count = len(blocks[0])
        step = max(1, _CACHED_BYTES * count // max(blocks[0].nbytes, 1))
        if step >= count:
            yield slice(first, first + count), *blocks
        else:
            for start in range(0, count, step):
                end = min(start + step, count)
                yield slice(first + start, first + end), *(block[start:end] for block in blocks)
        first += count


def joined(parts: Sequence[Array]) -> Array:
    """Each block's results for its groups, as those for all groups."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def totals(block: Array) -> Array:
    return block[:, 0] if block.shape[1] == 1 else block.sum(axis=1)


def dots(first: Array, second: Array) -> Array:
    """The totals of a product."""
    return np.einsum("gij,gij->gj", first, second)

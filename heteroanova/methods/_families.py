"""Censored log-likelihoods of groups, with their derivatives, for many data sets at once.

Both families have a location and a scale: the normal on the values, the Weibull on their logs,
where the scale is 1 / shape. The lognormal is the normal on the logs. Arrays here have data sets
along the last axis.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from ..checks import Array
from ._splines import Expansion, Table

# Run-outs hide spread and pull the mean down. Correcting a fit's start for that only saves steps.
_SPREAD_EXPONENT, _LOCATION_PULL = -0.75, 1.3
_SERIES_BELOW, _SERIES_TERMS = 0.01, range(2, 9)  # for the Weibull scales at which a difference cancels
_SURE_TO_OUTLAST = -8  # standard deviations, in single precision
_CACHED_BYTES = 2**17
_LOG_SCALES = np.linspace(-40, 6, 9201)  # the knots of the inverse of `weibull_log_cv`


class Terms(NamedTuple):
    """A log-likelihood, its gradient in two parameters a and b, and minus its Hessian."""

    value: Array
    a: Array
    b: Array
    aa: Array
    ab: Array
    bb: Array


def blocks_of(sizes: Array) -> list[slice]:
    """The runs of neighbouring groups of one size. Each is a block: one array, for far fewer calls."""
    ends = [0, *(np.flatnonzero(np.diff(sizes)) + 1).tolist(), len(sizes)]
    return [slice(start, end) for start, end in itertools.pairwise(ends)]


def first_guess(y: list[Array], groups: "Family") -> tuple[Array, Array]:
    """A location and a scale to start from, for the `groups` that were made of the blocks `y`."""
    sizes = _joined([np.full((len(block), 1), block.shape[1], block.dtype) for block in y])
    shift, squares = [], []
    for block, own in zip(y, _places(y)):
        residual = block - groups.failure_mean[own, None]
        shift.append(residual.mean(axis=1))
        squares.append(_dot(residual, residual))
    mean, seen = _joined(shift), np.maximum(groups.failures, 1) / sizes
    scale = np.sqrt(np.abs(_joined(squares) / sizes - mean**2)) * seen**_SPREAD_EXPONENT
    location = groups.failure_mean + mean + _LOCATION_PULL * scale * (1 - seen) ** 2
    if isinstance(groups, Weibull):
        scale *= math.sqrt(6) / math.pi
        location += np.euler_gamma * scale
    return location, scale


class Family:
    """Groups on the family's scale, given as blocks of shape (groups, group size, data sets)."""

    def __init__(self, y: list[Array], censored: list[Array], stops: list[Array] | None = None) -> None:
        """`stops` has each group's one time for all run-outs, if it is known that there is only one."""
        failures, means, squares = [], [], []
        for block, flags in zip(y, censored):
            failed = (~flags).astype(block.dtype)
            failures.append(failed.sum(axis=1))
            means.append(_dot(block, failed) / np.maximum(failures[-1], 1))
            residual = block - means[-1][:, None]
            residual *= failed
            squares.append(_dot(residual, residual))
        self.failures, self.failure_mean, self.squares = map(_joined, (failures, means, squares))

    def take(self, columns: Array) -> Self:
        return self._with_each(lambda array: array.take(columns, axis=-1))

    def in_single_precision(self) -> Self:
        return self._with_each(lambda array: array.astype(np.float32))

    def _with_each(self, change: Callable[[Array], Array]) -> Self:
        changed = object.__new__(type(self))
        for name, held in vars(self).items():
            setattr(changed, name, list(map(change, held)) if isinstance(held, list) else change(held))
        return changed

    def terms(self, location: Array, log_scale: Array) -> Terms:
        raise NotImplementedError


class Normal(Family):
    def __init__(self, y: list[Array], censored: list[Array], stops: list[Array] | None = None) -> None:
        super().__init__(y, censored)
        self.stops, self.counts = [], []
        for index, (block, flags, own) in enumerate(zip(y, censored, _places(y))):
            stop = stops[index] if stops else _common_stop(block, flags)
            if stop is None:
                first = np.argsort(~flags, axis=1, kind="stable")[:, : flags.sum(axis=1).max()]
                self.stops.append(np.take_along_axis(block, first, 1))
                self.counts.append(np.take_along_axis(flags, first, 1))
            else:  # run-outs at one time cost one term, however many they are
                self.stops.append(stop)
                self.counts.append(block.shape[1] - self.failures[own, None])
        if all(stop.shape[1] == 1 for stop in self.stops):
            self.stops, self.counts = [_joined(self.stops)], [_joined(self.counts)]

    def terms(self, location: Array, log_scale: Array) -> Terms:
        rate, d = np.exp(-log_scale), self.failures
        gap = (self.failure_mean - location) * rate
        squares = self.squares * rate**2 + d * gap**2
        sums = []
        for own, stops, counts in _in_cache(self.stops, self.counts):
            z = (stops - location[own, None]) * rate[own, None] * (counts > 0)
            if z.dtype == np.float32:
                z = np.maximum(z, _SURE_TO_OUTLAST)
                value, push, bend = _hazard_table()(z)
            else:
                value, push, bend = _cumulative_hazard(z)
            push *= counts
            bend *= counts
            mixed = bend * z + push
            sums.append([_total(x) for x in (counts * value, push, push * z, bend, mixed, mixed * z)])
        runouts = Terms(*map(_joined, zip(*sums)))
        return Terms(
            value=-runouts.value - d * log_scale - squares / 2,
            a=(d * gap + runouts.a) * rate,
            b=squares - d + runouts.b,
            aa=(d + runouts.aa) * rate**2,
            ab=(2 * d * gap + runouts.ab) * rate,
            bb=2 * squares + runouts.bb,
        )


def _common_stop(y: Array, censored: Array) -> Array | None:
    stop = np.where(censored, y, y.min(axis=1, keepdims=True)).max(axis=1, keepdims=True)
    return None if (censored & (y != stop)).any() else stop


def _cumulative_hazard(z: Array) -> Expansion:
    """Minus the log of the chance that a standard normal outlasts z."""
    value = -special.log_ndtr(-z)
    hazard = np.exp(value - 0.5 * z * z) / math.sqrt(2 * math.pi)
    return value, hazard, hazard * (hazard - z)


@functools.cache
def _hazard_table() -> Table:
    return Table(_cumulative_hazard, _SURE_TO_OUTLAST - 1, 100)


class Weibull(Family):
    def __init__(self, y: list[Array], censored: list[Array], stops: list[Array] | None = None) -> None:
        super().__init__(y, censored)
        self.y = y
        del self.squares

    def terms(self, location: Array, log_scale: Array) -> Terms:
        rate, d = np.exp(-log_scale), self.failures
        total, first, second = np.empty((3, *d.shape), d.dtype)
        for own, y in _in_cache(self.y):
            z = y - location[own, None]
            z *= rate[own, None]
            hazard = np.exp(z)
            hazard.sum(axis=1, out=total[own])
            hazard *= z
            hazard.sum(axis=1, out=first[own])
            second[own] = _dot(hazard, z)
        failed = d * (self.failure_mean - location) * rate
        return Terms(
            value=failed - d * log_scale - total,
            a=(total - d) * rate,
            b=first - d - failed,
            aa=total * rate**2,
            ab=(first + total - d) * rate,
            bb=second + first - failed,
        )


def _places(blocks: list[Array]) -> list[slice]:
    """Which groups each block holds."""
    ends = itertools.accumulate(map(len, blocks), initial=0)
    return [slice(start, end) for start, end in itertools.pairwise(ends)]


def _in_cache(*lists: list[Array]) -> Iterator[tuple[Any, ...]]:
    """Blocks in parts that fit the processor's cache: each part's groups, and its array from each list."""
    for own, *blocks in zip(_places(lists[0]), *lists):
        step = max(1, _CACHED_BYTES // max(blocks[0][0].nbytes, 1))
        for start in range(0, len(blocks[0]), step):
            parts = [block[start : start + step] for block in blocks]
            yield slice(own.start + start, own.start + start + len(parts[0])), *parts


def _joined(parts: Sequence[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _total(block: Array) -> Array:
    return block[:, 0] if block.shape[1] == 1 else block.sum(axis=1)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("gij,gij->gj", first, second)


def weibull_log_mean(log_scale: Array) -> Array:
    """The log of the mean life, less the location."""
    return special.gammaln(1 + np.exp(log_scale))


def weibull_log_cv(log_scale: Array) -> Array:
    """The log of a Weibull's standard deviation over its mean."""
    s = np.exp(log_scale)
    exact = special.gammaln(1 + 2 * s) - 2 * special.gammaln(1 + s)
    series = sum(special.zeta(j) * (2**j - 2) / j * (-s.clip(max=_SERIES_BELOW)) ** j for j in _SERIES_TERMS)
    log_ratio = np.where(s < _SERIES_BELOW, series, exact)
    return (log_ratio + np.log(-np.expm1(-log_ratio))) / 2


def weibull_log_scale(log_cv: float | Array, derivative: int = 0) -> Array:
    """The inverse of `weibull_log_cv`, or one of its derivatives."""
    return _inverse_log_cv()(log_cv, derivative)


@functools.cache
def _inverse_log_cv() -> Callable[[float | Array, int], Array]:
    from scipy.interpolate import CubicSpline

    return CubicSpline(weibull_log_cv(_LOG_SCALES), _LOG_SCALES)

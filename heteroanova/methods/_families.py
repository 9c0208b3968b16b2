"""Censored log-likelihoods of one group, with their derivatives, for many data sets at once.

Both families have a location and a scale: the normal on the values, the Weibull on their logs,
where the scale is 1 / shape. The lognormal is the normal on the logs. Arrays here have data sets
along the last axis.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from ..checks import Array

# Run-outs hide spread and pull the mean down. Correcting a fit's start for that only saves steps.
_SPREAD_EXPONENT, _LOCATION_PULL = -0.75, 1.3
_SERIES_BELOW, _SERIES_TERMS = 0.01, range(2, 9)  # for the Weibull scales at which a difference cancels
_LOG_SCALES = np.linspace(-40, 6, 9201)  # the knots of the inverse of `weibull_log_cv`


class Terms(NamedTuple):
    """A log-likelihood, its gradient in two parameters a and b, and minus its Hessian."""

    value: Array
    a: Array
    b: Array
    aa: Array
    ab: Array
    bb: Array


class Family:
    """One group's data, given as arrays of shape (group size, data sets) on the family's scale."""

    def __init__(self, y: Array, censored: Array, stop: Array | None = None) -> None:
        """`stop` is the one time of all run-outs, if it is known that there is only one."""
        failed = (~censored).astype(y.dtype)
        self.failures = failed.sum(axis=0)
        self.failure_mean = np.einsum("ij,ij->j", y, failed) / np.maximum(self.failures, 1)
        residual = y - self.failure_mean
        shift, squares = residual.mean(axis=0), np.einsum("ij,ij->j", residual, residual)
        residual *= failed
        self.squares = np.einsum("ij,ij->j", residual, residual)  # of the failures alone
        seen = np.maximum(self.failures, 1) / len(y)
        self.start_scale = np.sqrt(np.abs(squares / len(y) - shift**2)) * seen**_SPREAD_EXPONENT
        self.start_location = self.failure_mean + shift + _LOCATION_PULL * self.start_scale * (1 - seen) ** 2

    def take(self, columns: Array) -> Self:
        return self._with_each(lambda array: array.take(columns, axis=-1))

    def in_single_precision(self) -> Self:
        return self._with_each(lambda array: array.astype(np.float32))

    def _with_each(self, change: Callable[[Array], Array]) -> Self:
        changed = object.__new__(type(self))
        vars(changed).update({name: change(array) for name, array in vars(self).items()})
        return changed

    def terms(self, location: Array, log_scale: Array) -> Terms:
        raise NotImplementedError


class Normal(Family):
    def __init__(self, y: Array, censored: Array, stop: Array | None = None) -> None:
        super().__init__(y, censored)
        if stop is None:
            stop = np.where(censored, y, y.min(axis=0)).max(axis=0)
            if (censored & (y != stop)).any():
                first = np.argsort(~censored, axis=0, kind="stable")[: censored.sum(axis=0).max()]
                self.stops, self.counts = (np.take_along_axis(x, first, 0) for x in (y, censored))
                return
        # Run-outs at one time cost one term, however many they are.
        self.stops, self.counts = stop[None], (len(y) - self.failures)[None]

    def terms(self, location: Array, log_scale: Array) -> Terms:
        rate, d = np.exp(-log_scale), self.failures
        gap = (self.failure_mean - location) * rate
        squares = self.squares * rate**2 + d * gap**2
        z = (self.stops - location) * rate * (self.counts > 0)
        log_survival = special.log_ndtr(-z)
        hazard = np.exp(-0.5 * z * z - log_survival) / math.sqrt(2 * math.pi)
        push = self.counts * hazard
        bend = push * (hazard - z)
        mixed = bend * z + push
        return Terms(
            value=_total(self.counts * log_survival) - d * log_scale - squares / 2,
            a=(d * gap + _total(push)) * rate,
            b=squares - d + _total(push * z),
            aa=(d + _total(bend)) * rate**2,
            ab=(2 * d * gap + _total(mixed)) * rate,
            bb=2 * squares + _total(mixed * z),
        )


def _total(terms: Array) -> Array:
    """Over the stopping times, of which there is usually one."""
    return terms[0] if len(terms) == 1 else terms.sum(axis=0)


class Weibull(Family):
    def __init__(self, y: Array, censored: Array, stop: Array | None = None) -> None:
        super().__init__(y, censored)
        self.y = np.ascontiguousarray(y)
        self.start_scale *= math.sqrt(6) / math.pi
        self.start_location += np.euler_gamma * self.start_scale

    def terms(self, location: Array, log_scale: Array) -> Terms:
        rate, d = np.exp(-log_scale), self.failures
        z = self.y - location
        z *= rate
        hazard = np.exp(z)
        total = hazard.sum(axis=0)
        hazard *= z
        first, second = hazard.sum(axis=0), np.einsum("ij,ij->j", hazard, z)
        failed = d * (self.failure_mean - location) * rate
        return Terms(
            value=failed - d * log_scale - total,
            a=(total - d) * rate,
            b=first - d - failed,
            aa=total * rate**2,
            ab=(first + total - d) * rate,
            bb=second + first - failed,
        )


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

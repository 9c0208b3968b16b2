"""Special functions as splines and tables, for work that needs them at millions of points."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import special

from .._common.checks import MAX_GROUPS, Array

_QUANTILE_KNOTS = np.linspace(-22, 5.6, 700)  # log(-log(probability)), as far as the integration can reach
_RATIO_KNOTS = np.linspace(-40, 60, 10_001)  # the log of an F ratio
_NO_TAIL = -800  # a log whose exponential is 0
_ROWS_PER_UNIT = 64  # of a table, which leaves errors near the rounding of single precision

Expansion = tuple[Array, Array, Array]  # a function's values, slopes and curvatures


class Table:
    """A function's expansion in single precision, from that at the nearest row. NaN out of range."""

    def __init__(self, exact: Callable[[Array], Expansion], low: int, high: int) -> None:
        self._first = low * _ROWS_PER_UNIT
        self._columns = np.array(exact(np.arange(self._first, high * _ROWS_PER_UNIT) / _ROWS_PER_UNIT), "f")
        self._columns[:, [0, -1]] = np.nan

    def __call__(self, x: Array) -> Expansion:
        nearest = np.rint(x * _ROWS_PER_UNIT)
        gap, row = x - nearest / _ROWS_PER_UNIT, (nearest - self._first).astype(np.intp)
        value, slope, curvature = (column.take(row, mode="clip") for column in self._columns)
        change = curvature * gap
        return value + (slope + change / 2) * gap, slope + change, curvature


class EvenSpline:
    """A cubic spline on equally spaced knots, where a point's piece needs no search."""

    def __init__(self, knots: Array, values: Array) -> None:
        from scipy.interpolate import CubicSpline

        self._knots, self._coefficients = knots, CubicSpline(knots, values).c

    def __call__(self, x: Array) -> Array:
        first, last = self._knots[0], self._knots[-1]
        x, step = x.clip(first, last), (last - first) / (self._knots.size - 1)
        piece = np.minimum(((x - first) / step).astype(int), self._knots.size - 2)
        x -= self._knots.take(piece)
        value = self._coefficients[0].take(piece)
        for coefficient in self._coefficients[1:]:
            value *= x
            value += coefficient.take(piece)
        return value


@functools.lru_cache(maxsize=MAX_GROUPS)
def log_gamma_quantile(shape: float) -> EvenSpline:
    """As a function of log(-log(probability)). It is good to 1e-6."""
    position = _QUANTILE_KNOTS
    log_probability = -np.exp(position)
    lower = special.gammaincinv(shape, np.exp(log_probability))
    upper = special.gammainccinv(shape, -np.expm1(log_probability))
    return EvenSpline(position, np.log(np.where(position > 0, lower, upper)))


@functools.lru_cache
def log_f_tail(df1: int, df2: float) -> EvenSpline:
    """As a function of the log of the ratio. Beyond the last knot, 1e26, it is an upper bound."""
    with np.errstate(divide="ignore"):
        log_tail = np.log(special.fdtrc(df1, df2, np.exp(_RATIO_KNOTS)))
    return EvenSpline(_RATIO_KNOTS, np.maximum(log_tail, _NO_TAIL))

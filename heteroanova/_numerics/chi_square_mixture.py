"""The tail of a weighted sum of chi-squares."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .newton import newton_in_bracket

_SMALLEST_STATISTIC = 1e-40
_SADDLE_TOLERANCE = 1e-9
_STEP, _NODES = 0.12, 45  # of the trapezoid rule along the contour
_ROWS_AT_ONCE = 256  # so that the nodes stay in the processor's cache
_FACTORS_AT_ONCE = 5  # whose product cannot overflow
_FIRST_POLE = 0.5  # of the moment generating function, once the largest weight is 1


def chi_square_mixture_tail(weights: Array, x: Array) -> Array:
    """P(sum of weights times chi-squares on 1 > x), for weights in ascending order along each row.

    Inverts the moment generating function along a hyperbola through the saddlepoint. The integrand
    hardly oscillates there, so the trapezoid rule keeps its relative accuracy far into the tail.
    """
    x = np.maximum(x / weights[:, -1], _SMALLEST_STATISTIC)
    weights = 2 * weights / weights[:, -1:]  # so that each term's generating function is (1 - weight s)^-1/2
    if weights.shape[1] == 1:
        return special.chdtrc(1, x)
    # Below the mean the lower tail is the small one; its saddlepoint is left of the pole at 0.
    upper = 2 * x > weights.sum(axis=1)
    saddle, width = _saddlepoint(weights, x, upper)
    parts = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, x.size, _ROWS_AT_ONCE)]
    area = np.empty(x.size)
    for rows in parts:
        area[rows] = _integral(weights[rows], x[rows], saddle[rows], width[rows])
    return np.where(upper, area, 1 + area).clip(0, 1)


def _integral(weights: Array, x: Array, saddle: Array, width: Array) -> Array:
    t = _STEP * (np.arange(_NODES)[:, None] + 0.5)
    s = saddle + width * (1j * np.sinh(t) + (np.cosh(t) - 1) / 2)
    exponent = -s * x
    for start in range(0, weights.shape[1], _FACTORS_AT_ONCE):
        # Logs are the cost, so factors share one. Each turns the product clockwise by under half a turn.
        product, turns = np.ones(s.shape, complex), np.zeros(s.shape, np.int8)
        for column in weights.T[start : start + _FACTORS_AT_ONCE]:
            was_below = product.imag < 0
            product *= 1 - column * s
            turns += was_below & (product.imag >= 0)
        # The same as a complex log, several times faster.
        exponent.real -= np.log(np.abs(product)) / 2
        exponent.imag -= np.arctan2(product.imag + 0.0, product.real) / 2 - np.pi * turns
    integrand = np.exp(exponent) / s * (1j * np.cosh(t) + np.sinh(t) / 2)
    return integrand.imag.sum(axis=0) * _STEP * width / np.pi


def _saddlepoint(weights: Array, x: Array, upper: Array) -> tuple[Array, Array]:
    """Where the integrand is smallest along the real axis, and the width of its peak across it."""

    def log_derivatives(s: Array, index: Array | slice) -> tuple[Array, Array]:
        terms = weights[index] / (1 - weights[index] * s[:, None])
        return terms.sum(axis=1) / 2 - 1 / s - x[index], (terms**2).sum(axis=1) / 2 + s**-2.0

    def step_at(s: Array, index: Array) -> tuple[Array, Array]:
        slope, curvature = log_derivatives(s, index)
        return slope < 0, -slope / curvature

    low = np.where(upper, 0, -(weights.shape[1] / 2 + 1) / x)
    high = np.where(upper, _FIRST_POLE, 0)
    saddle, _ = newton_in_bracket(step_at, (low + high) / 2, low, high, rtol=_SADDLE_TOLERANCE)
    return saddle, 1 / np.sqrt(log_derivatives(saddle, slice(None))[1])

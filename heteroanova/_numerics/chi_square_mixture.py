"""The tail of a weighted sum of chi-squares."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .newton import newton_in_bracket

_SMALLEST_STATISTIC = 1e-40
_SADDLE_TOLERANCE = 1e-9
_STEP, _NODES = 0.12, 45  # of the trapezoid rule along the contour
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
    t = _STEP * (np.arange(_NODES)[:, None] + 0.5)
    s = saddle + width * (1j * np.sinh(t) + (np.cosh(t) - 1) / 2)
    exponent = -s * x
    for column in weights.T:
        factor = 1 - column * s
        # The same as a complex log, several times faster.
        exponent.real -= np.log(np.abs(factor)) / 2
        exponent.imag -= np.angle(factor) / 2
    integrand = np.exp(exponent) / s * (1j * np.cosh(t) + np.sinh(t) / 2)
    area = integrand.imag.sum(axis=0) * _STEP * width / np.pi
    return np.where(upper, area, 1 + area).clip(0, 1)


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

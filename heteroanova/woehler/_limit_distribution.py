"""The distribution of life under a random fatigue limit (Pascual and Meeker, 1999).

A specimen has two standard normal errors: u sets its limit, and e the scatter of its log life. One log
life is a falling curve e(u), along which the density and the survival are integrals.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.families import LOG_ROOT_TWO_PI
from .._numerics.newton import newton_in_bracket

_BREAKS = np.linspace(-7, 7, 8)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_TINY = 1e-300
_TOLERANCE = 1e-10
_WIDEST = 20  # the top of a quantile's bracket, in units of sigma + exponent


class LimitDistribution(NamedTuple):
    """log life = log_capacity - exponent log(load - limit) + sigma e, with a normal log limit."""

    log_capacity: float
    exponent: float
    sigma: float
    limit_mean: float
    limit_sd: float

    def terms(self, x: Array, y: Array, failed: Array) -> tuple[Array, Array]:
        """Each log life's log density or log survival, and its gradient in the five parameters."""
        u, weights, top = self._nodes(x, y)
        limit = np.exp(self.limit_mean + self.limit_sd * u)
        excess = np.maximum(np.exp(x)[:, None] - limit, _TINY)
        log_excess = np.log(excess)
        e = (y[:, None] - self.log_capacity + self.exponent * log_excess) / self.sigma
        weights = weights * np.exp(-u * u / 2 - LOG_ROOT_TWO_PI)
        mass = weights * np.exp(-e * e / 2 - LOG_ROOT_TWO_PI) / self.sigma

        value, stopped = mass.sum(axis=1), ~failed
        beyond = special.ndtr(-top[stopped])  # with these limits a specimen is sure to survive
        value[stopped] = (weights[stopped] * special.ndtr(-e[stopped])).sum(axis=1) + beyond
        value = np.maximum(value, _TINY)
        # The derivative of each node's share in the mean log life there.
        pull = np.where(failed[:, None], mass * e / self.sigma, mass)
        by_limit = pull * self.exponent * limit / excess
        parts = pull, -pull * log_excess, pull * e, by_limit, by_limit * u
        gradient = np.column_stack([part.sum(axis=1) for part in parts]) / value[:, None]
        gradient[:, 2] -= failed / self.sigma
        return np.log(value), gradient

    def share_that_can_fail(self, x: Array) -> Array:
        return special.ndtr((x - self.limit_mean) / self.limit_sd)

    def log_quantile(self, x: Array, share: Array) -> Array:
        """Infinite where fewer than this share have a limit under the load."""
        life = np.full(x.size, np.inf)
        finite = share < self.share_that_can_fail(x)
        if finite.any():
            life[finite] = self._invert(x[finite], share[finite])
        return life

    def _invert(self, x: Array, share: Array) -> Array:
        """Newton's method in a bracket, from the life of a specimen with the limit at this share."""
        z = special.ndtri(share)
        excess = np.maximum(np.exp(x) - np.exp(self.limit_mean + self.limit_sd * z), _TINY)
        life = self.log_capacity - self.exponent * np.log(excess)
        low = self.log_capacity - self.exponent * x + self.sigma * _BREAKS[0]
        high = life + _WIDEST * (self.sigma + self.exponent)

        def step_at(at: Array, index: Array) -> tuple[Array, Array]:
            log_survival, gradient = self.terms(x[index], at, np.zeros(index.size, bool))
            gap = log_survival - np.log1p(-share[index])
            return gap > 0, gap / np.maximum(gradient[:, 0], _TINY)

        return newton_in_bracket(step_at, life, low, high, atol=_TOLERANCE)[0]

    def _nodes(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Gauss-Legendre panels that are short in both u and e, since either can be the narrow one."""
        log_excess = (self.log_capacity + self.sigma * _BREAKS - y[:, None]) / self.exponent
        limit = np.exp(x)[:, None] - np.exp(np.minimum(log_excess, x[:, None]))
        by_e = (np.log(np.maximum(limit, _TINY)) - self.limit_mean) / self.limit_sd
        top = np.clip(by_e[:, 0], _BREAKS[0], _BREAKS[-1])
        breaks = np.column_stack([by_e[:, 1:], np.broadcast_to(_BREAKS, by_e.shape)])
        breaks = np.sort(np.clip(breaks, _BREAKS[0], top[:, None]), axis=1)
        half = np.diff(breaks, axis=1)[..., None] / 2
        u = breaks[:, :-1, None] + half * (1 + _NODES)
        return u.reshape(x.size, -1), (half * _WEIGHTS).reshape(x.size, -1), top

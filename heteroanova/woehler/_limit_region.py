"""Bounds for the random fatigue-limit model, from the parameters that the data allow.

Those form a region: the points whose likelihood ratio against the maximum is at most a critical value. A
profile likelihood bound is the least value that a quantity takes there. In a short series the region is
far from an ellipsoid, so one local search is not enough. `Region` keeps every point that any search has
reached, and takes each bound over all of them.
"""

import functools
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from .._common.checks import Array
from .._numerics.families import LOG_ROOT_TWO_PI
from ._likelihood import Series
from ._limit_likelihood import (
    LEVEL_AT,
    LIMIT_MEAN,
    LIMIT_SD,
    ONE_PEAK_FAILURES,
    SIGMA,
    LimitLikelihood,
    distribution_at,
    terms_at,
)

_SEARCH = {"maxiter": 60, "ftol": 1e-4}  # finer than the quadrature, it would never stop
_FARTHEST = 40.0  # standard errors from its start, for one search
_SLACK = 1e-3  # in log-likelihood, by which a point may lie outside the region
_OFF_THE_FLOOR = np.array([0, 0, 0.05, 0, 0.005])  # a search cannot leave a floor, where the slope is zero
_SMALLEST_SHARE = 1e-12
_TOLERANCE, _MOST_ROUNDS = 0.005, 7  # in a log life; and the rounds in which more loads are searched
_FAR_BEYOND = np.log(1000)  # the longest life tested; no precision is sought there

# Where lives are searched first, in the log of the load's excess over the least limit: at so many loads
# in the tested range, and at these distances below and above it.
_TESTED_LOADS, _BELOW, _ABOVE = 3, np.array([4, 2, 0.7, 0.2]), np.array([0.3, 1.5])

# A search lowers a value v, which must not fall below some quantity of the point. Given the point and v, a
# problem returns a margin that is negative if v does, and the log-likelihood; each with its gradient.
_Problem = Callable[[Array, float], tuple[float, Array, float, Array]]


class Region:
    """The points with a log-likelihood of at least `floor`. `best` is the maximum."""

    def __init__(self, likelihood: LimitLikelihood, best: Array, floor: float) -> None:
        self._likelihood, self._best, self._floor = likelihood, best, floor
        self._points, self._starts = [best], [best]
        if likelihood.series.failed.sum() < ONE_PEAK_FAILURES:
            self._starts += likelihood.starts()

    def least(self, weights: Array) -> float:
        """The least value of this weighted sum of the coordinates, with both scatters taken as positive."""

        def problem(point: Array, value: float) -> tuple[float, Array, float, Array]:
            signed = np.where(_OFF_THE_FLOOR > 0, np.sign(point), 1) * weights
            return value - signed @ point, np.append(-signed, 1), *self._likelihood.at(point)

        for start in self._starts:
            self._search(problem, start, float(weights @ start))
        furthest = min(self._points, key=lambda point: weights @ point)
        self._search(problem, furthest, float(weights @ furthest))
        return float((np.array(self._points) @ weights).min())

    def explore_lives(self, share: float) -> None:
        """Find the points at which this share fails soonest, for loads in and around the tested range.

        The loads depend on the series alone, so a bound does not depend on which others are asked for.
        """
        weights = np.zeros(5)
        weights[[LIMIT_MEAN, LIMIT_SD]] = 1, special.ndtri(share)
        least_limit = np.exp(self.least(weights))
        x, y, failed = self._likelihood.series
        low, high = np.log(
            np.maximum(np.exp([x[failed].min(), x.max()]) - least_limit, np.exp(x.max()) / 100)
        )
        log_excess = np.concatenate([low - _BELOW, np.linspace(low, high, _TESTED_LOADS), high + _ABOVE])
        loads = np.log(least_limit + np.exp(log_excess))
        for load in loads[[_BELOW.size - 1, _BELOW.size + _TESTED_LOADS // 2, -_ABOVE.size]]:
            for start in self._starts[1:]:
                self._shorten_life(load, share, start)
        reached = dict.fromkeys(loads.tolist(), np.inf)  # the least life at each load, when it was searched
        for _ in range(_MOST_ROUNDS):
            loads = np.array(sorted(reached))
            lives = self._lives(loads, share)
            due = [i for i, load in enumerate(loads) if lives[:, i].min() < reached[load] - _TOLERANCE]
            for i in due:
                start = self._points[np.argmin(self._lives(loads[[i]], share))]
                self._shorten_life(loads[i], share, start)
            lives = self._lives(loads, share)
            reached |= {loads[i]: lives[:, i].min() for i in due}
            between = _coarse_steps(loads, lives.clip(max=y.max() + _FAR_BEYOND))
            reached |= dict.fromkeys(between.tolist(), np.inf)
            if not (due or between.size):
                break

    def least_lives(self, loads: Array, share: float) -> Array:
        """Each point's life falls with load, so the least over the same points does too."""
        parts = np.array_split(loads, 1 + loads.size // 50)  # to bound the memory
        return np.concatenate([self._lives(part, share).min(axis=0) for part in parts])

    def _lives(self, loads: Array, share: float) -> Array:
        """A row for each point, and a column for each log load."""
        points = np.repeat(self._points, loads.size, axis=0)
        lives = distribution_at(points.T).log_quantile(np.tile(loads, len(self._points)), share)
        return lives.reshape(len(self._points), loads.size)

    def _shorten_life(self, load: float, share: float, start: Array) -> None:
        x, y, failed = self._likelihood.series
        x, failed = np.append(x, load), np.append(failed, False)

        def problem(point: Array, life: float) -> tuple[float, Array, float, Array]:
            # The chance to fail by this life is that of one more run-out. Its probit is nearly linear.
            values, gradients = terms_at(point, Series(x, np.append(y, life), failed))
            z = special.ndtri(np.clip(-np.expm1(values[-1]), _SMALLEST_SHARE, 1 - _SMALLEST_SHARE))
            slope = np.append(-gradients[-1], gradients[-1, LEVEL_AT]) * np.exp(
                values[-1] + z * z / 2 + LOG_ROOT_TWO_PI
            )
            return z - special.ndtri(share), slope, values[:-1].sum(), gradients[:-1].sum(axis=0)

        [life] = distribution_at(_off_the_floor(start)).log_quantile(np.array([load]), share)
        if np.isfinite(life):
            self._search(problem, start, life)

    def _search(self, problem: _Problem, start: Array, value: float) -> None:
        """Lower the value as far as the region allows, and keep the point at which that ends."""
        origin = _off_the_floor(start)
        axes = np.eye(6)
        axes[:5, :5] = self._likelihood.axes(origin)
        slope = problem(origin, value)[1]
        # The last variable is the value, in units of its standard error and given the other five.
        along = -slope[:5] @ axes[:5, :5] / max(slope[5], _SMALLEST_SHARE)
        axes[5] = *along, np.linalg.norm(along)
        if not 0 < axes[5, 5] < np.inf:
            return
        aim = axes[5] / axes[5, 5]

        @functools.lru_cache(maxsize=1)  # the optimiser asks for values and gradients apart
        def constraints(*steps: float) -> tuple[Array, Array]:
            moved = np.append(origin, value) + axes @ steps
            margin, margin_slope, loglik, gradient = problem(moved[:5], moved[5])
            return np.array([margin, loglik - self._floor]), np.array([margin_slope, [*gradient, 0]]) @ axes

        with np.errstate(all="ignore"):
            steps = optimize.minimize(
                lambda steps: (aim @ steps, aim),
                np.zeros(6),
                jac=True,
                method="SLSQP",
                bounds=[(-_FARTHEST, _FARTHEST)] * 6,
                constraints={
                    "type": "ineq",
                    "fun": lambda at: constraints(*at)[0],
                    "jac": lambda at: constraints(*at)[1],
                },
                options=_SEARCH,
            ).x
        point = origin + axes[:5] @ steps
        if np.isfinite(point).all():
            point[[SIGMA, LIMIT_SD]] = np.abs(point[[SIGMA, LIMIT_SD]])
            self._points.append(self._brought_back(point, start))

    def _excess(self, point: Array) -> float:
        return float(np.nan_to_num(self._likelihood.at(point)[0] - self._floor + _SLACK, nan=-1))

    def _brought_back(self, point: Array, start: Array) -> Array:
        """The point itself if it is in the region, and otherwise where the way to it leaves the region."""
        if self._excess(point) >= 0:
            return point
        inside = start if self._excess(start) >= 0 else self._best
        way = point - inside
        return inside + way * optimize.brentq(
            lambda share: self._excess(inside + share * way), 0, 1, xtol=1e-4
        )


def _coarse_steps(loads: Array, lives: Array) -> Array:
    """The middle of each step between two loads in which the bound may lie well below every point's life.

    If the best points at its ends each miss the bound at the other end by d, they miss it halfway by d/4.
    """
    best, left = lives.argmin(axis=0), np.arange(loads.size - 1)
    misses = lives - lives.min(axis=0)
    miss = (misses[best[1:], left] + misses[best[:-1], left + 1]) / 2
    return ((loads[:-1] + loads[1:]) / 2)[miss / 4 > _TOLERANCE]


def _off_the_floor(point: Array) -> Array:
    return np.where(_OFF_THE_FLOOR > 0, np.maximum(np.abs(point), _OFF_THE_FLOOR), point)

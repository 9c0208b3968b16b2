"""The random fatigue-limit model's fit, with bounds from its profile likelihood."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

from .._common.checks import Array
from .._common.remedies import remedy
from ..errors import UndefinedError
from ._calibration import Equivalent
from ._likelihood import Series
from ._limit_distribution import LimitDistribution

COEFFICIENTS = 4  # the parameters besides sigma
LEAST_SIGMA, LEAST_LIMIT_SD = 0.01, 1e-4  # floors, at which one kind of scatter has vanished
_STARTS = ((0.5, 0.1), (0.8, 0.05), (0.95, 0.03))  # the limit over the lowest failing load, and its log's sd
_PIVOT = -1.0  # a typical log excess of load over limit, at which level and exponent are least correlated
_LARGEST_GRADIENT = 1e-3  # in standard errors, at a maximum
_SLACK = 0.02  # in log-likelihood, by which a bound may miss the edge of the region
_STEP = 1e-3  # in standard errors, for differences of the gradient
_LEAST_GAIN = 0.05  # in log-likelihood over the line, below which the limit may as well be zero
_LARGEST = 30.0  # of any coordinate, so that no search overflows
_FARTHEST = 200.0  # standard errors from the estimate
_SEARCH = {"maxiter": 200, "ftol": 1e-4}  # finer than the quadrature, it would never stop

_Smooth = Callable[[Array], tuple[float, Array]]  # a value and its gradient


class FatigueLimit:
    """The likelihood of one series, in coordinates without bounds or units.

    Loads are over the largest, and lives over their geometric mean. A point holds the log life at an excess
    of `_PIVOT`, the log exponent, sigma, the mean log limit and its sd. Both scatters enter by `hypot` with
    their floors, which makes a fit at a floor an ordinary maximum.
    """

    def __init__(self, series: Series) -> None:
        self._x_origin, self._y_origin = series.x.max(), series.y.mean()
        self._series = Series(series.x - self._x_origin, series.y - self._y_origin, series.failed)

    def fit(self, line_loglik: float) -> tuple[LimitDistribution, float]:
        """The best of several searches, and its log-likelihood of the log lives."""
        found = [self._maximise(start) for start in self._starts()]
        point, loglik, converged = max(found, key=lambda each: each[1], default=(np.zeros(5), -np.inf, False))
        how = remedy("Use {}, or add tests at low loads.", model="line")
        if not loglik > line_loglik + _LEAST_GAIN:
            raise UndefinedError(f"These lives show no fatigue limit: a straight line fits as well.{how}")
        if not converged:
            raise UndefinedError(f"The fit did not converge: these lives do not locate a fatigue limit.{how}")
        distribution = self._distribution(point)
        capacity = distribution.log_capacity + self._y_origin + distribution.exponent * self._x_origin
        distribution = distribution._replace(
            log_capacity=capacity, limit_mean=distribution.limit_mean + self._x_origin
        )
        return LimitDistribution(*map(float, distribution)), loglik

    def equivalent(self, distribution: LimitDistribution) -> Equivalent:
        terms, _ = self._distribution(self._point(distribution)).terms(*self._series)
        return Equivalent.of(terms, self._series.failed, COEFFICIENTS)

    def exponent_se(self, distribution: LimitDistribution) -> float:
        point = self._point(distribution)
        axes = self._axes(point)
        rises = [self._loglik(point + _STEP * a)[1] - self._loglik(point - _STEP * a)[1] for a in axes.T]
        information = -np.array(rises) @ axes / (2 * _STEP)
        variance = axes[1] @ np.linalg.solve(information, axes[1])
        return float(distribution.exponent * np.sqrt(variance)) if variance > 0 else np.nan

    def exponent_interval(self, distribution: LimitDistribution, confidence: float) -> tuple[float, float]:
        """An end that the search does not find is 0 or infinite."""
        ratio = self.equivalent(distribution).critical_ratio(confidence)
        point, along = self._point(distribution), np.eye(5)[1]
        low = self._least(lambda at: (at[1], along), point, ratio)
        high = -self._least(lambda at: (-at[1], -along), point, ratio)
        return float(np.exp(low)), float(np.exp(high))

    def lower_bound(
        self, distribution: LimitDistribution, log_load: Array, share: Array, confidence: float
    ) -> Array:
        """The least log quantile that the data allow, or minus infinity if none is found."""
        ratios = self.equivalent(distribution).critical_root(confidence, _as_in_a_normal_sample(share)) ** 2
        point = self._point(distribution)
        bounds = [self._least_life(point, *each) for each in zip(log_load - self._x_origin, share, ratios)]
        return self._y_origin + np.array(bounds)

    def _least_life(self, point: Array, x: float, share: float, ratio: float) -> float:
        def headroom(at: Array) -> tuple[float, Array]:
            """By how much the limit of the specimen at this share exceeds the load."""
            sd, z = np.hypot(at[4], LEAST_LIMIT_SD), special.ndtri(share)
            return at[3] + z * sd - x, np.array([0, 0, 0, 1, z * at[4] / sd])

        def log_life(at: Array) -> tuple[float, Array]:
            distribution, load = self._distribution(at), np.array([x])
            life = distribution.log_quantile(load, np.array([share]))
            if np.isinf(life[0]):
                return _LARGEST * (10 + headroom(at)[0]), _LARGEST * headroom(at)[1]
            [gradient] = distribution.terms(load, life, np.zeros(1, bool))[1]
            return life[0], gradient / gradient[0] @ self._jacobian(at)

        start = None
        if headroom(point)[0] >= 0:  # the estimate is infinite, and the bound may be
            start = self._search(headroom, point, ratio)
            if start is None:
                return -np.inf
            if headroom(start)[0] >= 0:
                return np.inf
        return self._least(log_life, point, ratio, start)

    def _least(self, target: _Smooth, point: Array, ratio: float, start: Array | None = None) -> float:
        found = self._search(target, point, ratio, start)
        return -np.inf if found is None else float(target(found)[0])

    def _search(
        self, target: _Smooth, point: Array, ratio: float, start: Array | None = None
    ) -> Array | None:
        """Where `target` is least among the points within this likelihood ratio of the estimate."""
        axes, floor = self._axes(point), self._loglik(point)[0] - ratio / 2
        loglik, aim = _along(self._loglik, point, axes), _along(target, point, axes)
        first = np.zeros(5) if start is None else np.linalg.solve(axes, start - point)
        unit = np.linalg.norm(aim(first)[1])
        if start is None:  # the answer for a quadratic likelihood, halved until the data allow it
            first = -np.sqrt(ratio) * aim(first)[1] / unit
            while loglik(first)[0] < floor - ratio:
                first = first / 2
        found = optimize.minimize(
            lambda at: tuple(part / unit for part in aim(at)),
            first,
            jac=True,
            method="SLSQP",
            bounds=[(-_FARTHEST, _FARTHEST)] * 5,
            constraints={
                "type": "ineq",
                "fun": lambda at: loglik(at)[0] - floor,
                "jac": lambda at: loglik(at)[1],
            },
            options=_SEARCH,
        )
        on_the_edge = abs(loglik(found.x)[0] - floor) < _SLACK
        return point + axes @ found.x if found.success and on_the_edge else None

    def _starts(self) -> list[Array]:
        """Least squares on the failures, for each of a few limits."""
        x, y, failed = self._series
        starts = []
        for fraction, sd in _STARTS:
            limit = fraction * np.exp(x[failed].min())
            log_excess = np.log(np.exp(x[failed]) - limit) - _PIVOT
            slope, level = np.polyfit(log_excess, y[failed], 1)
            if slope < 0:
                sigma = (y[failed] - level - slope * log_excess).std()
                starts.append(np.array([level, np.log(-slope), sigma + LEAST_SIGMA, np.log(limit), sd]))
        return starts

    def _maximise(self, point: Array) -> tuple[Array, float, bool]:
        for _ in range(3):  # the axes of the start can be far from those of the maximum
            axes = self._axes(point)
            loglik = _along(self._loglik, point, axes)
            found = optimize.minimize(
                lambda at, loglik=loglik: tuple(-part for part in loglik(at)),
                np.zeros(5),
                jac=True,
                method="BFGS",
                options={"gtol": _LARGEST_GRADIENT / 10, "maxiter": 60},
            )
            point = point + axes @ found.x
            if converged := np.abs(found.jac).max() < _LARGEST_GRADIENT:
                break
        return point, -float(found.fun), bool(converged)

    def _axes(self, point: Array) -> Array:
        """Columns along which a step of 1 is about one standard error."""
        scores = self._distribution(point).terms(*self._series)[1] @ self._jacobian(point)
        # A scatter at its floor has no score, so each coordinate gets a little information.
        values, vectors = np.linalg.eigh(scores.T @ scores + np.diag([1, 1, 25, 1, 400]))
        return vectors / np.sqrt(np.maximum(values, 1))

    def _loglik(self, point: Array) -> tuple[float, Array]:
        values, gradients = self._distribution(point).terms(*self._series)
        return values.sum(), gradients.sum(axis=0) @ self._jacobian(point)

    def _distribution(self, point: Array) -> LimitDistribution:
        level, log_exponent, sigma, mean, sd = np.clip(point, -_LARGEST, _LARGEST)
        exponent = np.exp(log_exponent)
        scatter, spread = np.hypot(sigma, LEAST_SIGMA), np.hypot(sd, LEAST_LIMIT_SD)
        return LimitDistribution(level + exponent * _PIVOT, exponent, scatter, mean, spread)

    def _jacobian(self, point: Array) -> Array:
        distribution = self._distribution(point)
        jacobian = np.diag(
            [1, distribution.exponent, point[2] / distribution.sigma, 1, point[4] / distribution.limit_sd]
        )
        jacobian[0, 1] = distribution.exponent * _PIVOT
        return jacobian

    def _point(self, distribution: LimitDistribution) -> Array:
        level = distribution.log_capacity - self._y_origin - distribution.exponent * (self._x_origin + _PIVOT)
        sigma, sd = (
            np.sqrt(distribution.sigma**2 - LEAST_SIGMA**2),
            np.sqrt(distribution.limit_sd**2 - LEAST_LIMIT_SD**2),
        )
        return np.array(
            [level, np.log(distribution.exponent), sigma, distribution.limit_mean - self._x_origin, sd]
        )


def _as_in_a_normal_sample(share: Array) -> Array:
    """The correlation of a quantile's estimate with sigma."""
    z = special.ndtri(share)
    return z / np.sqrt(2 + z * z)


def _along(function: _Smooth, origin: Array, axes: Array) -> _Smooth:
    """As a function of steps along `axes`. A search asks for value and gradient apart, so one is kept."""
    kept: dict[bytes, Any] = {}

    def stepped(steps: Array) -> tuple[float, Array]:
        if (key := steps.tobytes()) not in kept:
            with np.errstate(all="ignore"):  # a search may try absurd points
                value, gradient = function(origin + axes @ steps)
                kept.clear()
                kept[key] = value, gradient @ axes
        return kept[key]

    return stepped

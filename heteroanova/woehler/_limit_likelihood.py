"""The likelihood of the random fatigue-limit model, and its maximum."""

import numpy as np
from scipy import optimize

from .._common.checks import Array
from ._likelihood import Series
from ._limit_distribution import LimitDistribution

LEAST_SIGMA, LEAST_LIMIT_SD = 0.01, 1e-4  # floors, at which one kind of scatter has vanished
LEVEL_AT, LOG_EXPONENT, SIGMA, LIMIT_MEAN, LIMIT_SD = range(5)  # the coordinates of a point
ONE_PEAK_FAILURES = 100  # from so many, the likelihood is regular enough for fewer starts

# The limit over the lowest failing load, its log's sd, and the share of the residual scatter left to sigma.
_STARTS = ((0.5, 0.1, 1), (0.8, 0.05, 1), (0.95, 0.03, 1), (0.8, 0.1, 0.2), (0.3, 0.4, 0.2), (0.8, 0.003, 1))
_TYPICAL_LOG_EXCESS = -1.0  # of load over limit; there the level and the exponent are least correlated
_LARGEST_GRADIENT = 1e-3  # in standard errors, at a maximum
_LARGEST = 30.0  # of any coordinate, so that no search overflows
_LARGEST_LOG = 5.0  # of the exponent


class LimitLikelihood:
    """The likelihood of one series, in coordinates without bounds or units.

    Loads are over the largest, and lives over their geometric mean. A point holds the log life at a typical
    excess of load over limit, the log exponent, sigma, the mean log limit and its sd. Both scatters enter
    by `hypot` with their floors, which makes a fit at a floor an ordinary maximum.
    """

    def __init__(self, series: Series) -> None:
        self.series = series

    def at(self, point: Array) -> tuple[float, Array]:
        """The log-likelihood and its gradient."""
        values, gradients = terms_at(point, self.series)
        return values.sum(), gradients.sum(axis=0)

    def maximum(self) -> tuple[Array, float, bool]:
        """The best of several searches: its point, its log-likelihood, and whether it converged."""
        found = [self._maximise(start) for start in self.starts()]
        return max(found, key=lambda each: each[1], default=(np.zeros(5), -np.inf, False))

    def starts(self) -> list[Array]:
        """Least squares on the failures, for a few limits and ways to share the scatter."""
        x, y, failed = self.series
        starts = []
        for fraction, sd, share in _STARTS[:3] if failed.sum() >= ONE_PEAK_FAILURES else _STARTS:
            limit = fraction * np.exp(x[failed].min())
            log_excess = np.log(np.exp(x[failed]) - limit) - _TYPICAL_LOG_EXCESS
            slope, level = np.polyfit(log_excess, y[failed], 1)
            if slope < 0:
                sigma = share * (y[failed] - level - slope * log_excess).std()
                starts.append(np.array([level, np.log(-slope), sigma + LEAST_SIGMA, np.log(limit), sd]))
        return starts

    def axes(self, point: Array) -> Array:
        """Columns along which a step of 1 is about one standard error."""
        scores = terms_at(point, self.series)[1]
        # A scatter at its floor has no score, so each coordinate gets a little information.
        values, vectors = np.linalg.eigh(scores.T @ scores + np.diag([1, 1, 25, 1, 400]))
        return vectors / np.sqrt(np.maximum(values, 1))

    def _maximise(self, point: Array) -> tuple[Array, float, bool]:
        def loss(steps: Array, origin: Array, axes: Array) -> tuple[float, Array]:
            value, gradient = self.at(origin + axes @ steps)
            return -value, -gradient @ axes

        options = {"gtol": _LARGEST_GRADIENT / 10, "maxiter": 60}
        for _ in range(3):  # the axes of the start can be far from those of the maximum
            axes = self.axes(point)
            found = optimize.minimize(loss, np.zeros(5), (point, axes), "BFGS", jac=True, options=options)
            point = point + axes @ found.x
            if converged := np.abs(found.jac).max() < _LARGEST_GRADIENT:
                break
        return point, -float(found.fun), bool(converged)


def distribution_at(point: Array) -> LimitDistribution:
    level, log_exponent, sigma, mean, sd = np.clip(point, -_LARGEST, _LARGEST)
    exponent = np.exp(np.minimum(log_exponent, _LARGEST_LOG))
    scatters = np.hypot(sigma, LEAST_SIGMA), np.hypot(sd, LEAST_LIMIT_SD)
    return LimitDistribution(level + exponent * _TYPICAL_LOG_EXCESS, exponent, scatters[0], mean, scatters[1])


def terms_at(point: Array, series: Series) -> tuple[Array, Array]:
    """Each specimen's term of the log-likelihood, and its gradient in the point's coordinates."""
    distribution = distribution_at(point)
    _, exponent, sigma, _, limit_sd = distribution
    jacobian = np.diag([1, exponent, point[SIGMA] / sigma, 1, point[LIMIT_SD] / limit_sd])
    jacobian[LEVEL_AT, LOG_EXPONENT] = exponent * _TYPICAL_LOG_EXCESS
    with np.errstate(all="ignore"):  # a search may try absurd points
        values, gradients = distribution.terms(*series)
        return values, gradients @ jacobian

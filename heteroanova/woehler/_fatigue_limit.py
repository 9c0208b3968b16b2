"""The random fatigue-limit model's fit and its bounds, in the units of the data."""

import numpy as np
from scipy import special

from .._common.checks import Array
from .._numerics.batch import keep_freed_memory
from ..errors import UndefinedError
from ._calibration import Equivalent
from ._likelihood import Series
from ._limit_distribution import LimitDistribution
from ._limit_likelihood import (
    LEAST_LIMIT_SD,
    LEAST_SIGMA,
    LIMIT_MEAN,
    LIMIT_SD,
    LOG_EXPONENT,
    SIGMA,
    LimitLikelihood,
    distribution_at,
    terms_at,
)
from ._limit_region import Region

COEFFICIENTS = 4  # the parameters besides sigma
_STEP = 1e-3  # in standard errors, for differences of the gradient
_FEWEST_FAILURES = 6  # one more than the parameters
_INSTEAD = "Choose another model, or add tests at low loads."
_LEAST_GAIN = 0.1  # below this the limit may as well be zero
_NEGLIGIBLE_LIMIT = 0.01  # as a share of the highest load
_STEEPEST, _FAR_BELOW = 100, np.log(4)  # the exponent; and the lowest load over the limit
_DECIMALS = 9  # of the logs


class FatigueLimit:
    """The fit to one series.

    The series is sorted, freed of its units and rounded first. So the searches take the same steps
    whatever the order of the rows and the units.
    """

    def __init__(self, series: Series, line_loglik: float) -> None:
        if series.failed.sum() < _FEWEST_FAILURES or np.unique(series.x[series.failed]).size < 3:
            raise UndefinedError(
                f"A fatigue limit needs {_FEWEST_FAILURES} failures over 3 loads. {_INSTEAD}"
            )
        keep_freed_memory()
        self._x_origin, self._y_origin = series.x.max(), series.y.mean()
        x, y = (series.x - self._x_origin).round(_DECIMALS), (series.y - self._y_origin).round(_DECIMALS)
        order = np.lexsort((series.failed, y, x))
        self._likelihood = LimitLikelihood(Series(x[order], y[order], series.failed[order]))
        self._best, self.loglik, converged = self._likelihood.maximum()  # of the log lives
        self._best[[SIGMA, LIMIT_SD]] = np.abs(self._best[[SIGMA, LIMIT_SD]])
        self._explored: dict[tuple[float, float], Region] = {}
        self.gain = 2 * (self.loglik - line_loglik)  # the likelihood ratio against the line
        log_capacity, exponent, sigma, limit_mean, limit_sd = map(float, distribution_at(self._best))
        # On the boundary, one kind of scatter has vanished, or the limit is far below every test.
        is_inside = sigma > 2 * LEAST_SIGMA and limit_sd > 2 * LEAST_LIMIT_SD and exponent < _STEEPEST
        if not (converged and self.gain > _LEAST_GAIN and is_inside and limit_mean > x.min() - _FAR_BELOW):
            raise UndefinedError(f"These lives do not locate a fatigue limit and its scatter. {_INSTEAD}")

        log_capacity += float(self._y_origin + exponent * self._x_origin)
        limit_mean += float(self._x_origin)
        self.distribution = LimitDistribution(log_capacity, exponent, sigma, limit_mean, limit_sd)
        self.log_quantile = self.distribution.log_quantile
        series = self._likelihood.series
        self.equivalent = Equivalent.of(terms_at(self._best, series)[0], series.failed, COEFFICIENTS)

    def exponent_se(self) -> float:
        axes, at = self._likelihood.axes(self._best), self._likelihood.at
        rises = [at(self._best + _STEP * axis)[1] - at(self._best - _STEP * axis)[1] for axis in axes.T]
        information = -np.array(rises) @ axes / (2 * _STEP)
        variance = axes[LOG_EXPONENT] @ np.linalg.solve(information, axes[LOG_EXPONENT])
        return float(self.distribution.exponent * np.sqrt(variance)) if variance > 0 else np.nan

    def intervals(self, confidence: float) -> list[tuple[float, float]]:
        """Those of the exponent and of the median limit. The limit's reaches 0 if the data allow a line."""
        ratio = self.equivalent.critical_ratio(confidence)
        region = self._region(ratio)
        exponent, limit = (
            np.exp([region.least(weights), -region.least(-weights)])
            for weights in np.eye(5)[[LOG_EXPONENT, LIMIT_MEAN]]
        )
        if self.gain <= ratio or limit[0] < _NEGLIGIBLE_LIMIT:
            limit[0] = 0
        return [(float(low), float(high)) for low, high in (exponent, limit * np.exp(self._x_origin))]

    def lower_bound(self, log_load: Array, share: Array, confidence: float) -> Array:
        """The least log quantile that the data allow. It is never above the estimate, and falls with load."""
        bounds = np.empty(log_load.size)
        for each in np.unique(share).tolist():
            if (each, confidence) not in self._explored:
                region = self._region(
                    self.equivalent.critical_root(confidence, _as_in_a_normal_sample(each)) ** 2
                )
                region.explore_lives(each)
                self._explored[each, confidence] = region
            asked = share == each
            bounds[asked] = self._explored[each, confidence].least_lives(
                log_load[asked] - self._x_origin, each
            )
        return self._y_origin + bounds

    def _region(self, ratio: float | Array) -> Region:
        return Region(self._likelihood, self._best, self.loglik - float(ratio) / 2)


def _as_in_a_normal_sample(share: float) -> Array:
    """The correlation of a quantile's estimate with sigma."""
    z = special.ndtri(share)
    return z / np.sqrt(2 + z * z)

"""What each family's mean and standard deviation are, in terms of its location and scale."""

import functools

import numpy as np
from scipy import special

from .._common.checks import Array
from .group_terms import (
    Family,
    Normal,
    Terms,
    Weibull,
    weibull_log_cv,
    weibull_log_mean,
    weibull_log_scale_spline,
)
from .splines import Expansion, Table

_MOST_SCALES_ABOVE = 3


class LogLaw:
    """A family of positive lives, whose logs have a location and a scale."""

    group: type[Family]

    def log_mean(self, log_scale: Array) -> Array:
        """The log of the mean life, less the location."""
        raise NotImplementedError

    def log_mean_expansion(self, log_scale: Array) -> Expansion:
        """`log_mean` with its first two derivatives."""
        raise NotImplementedError

    def log_cv(self, log_scale: Array) -> Array:
        """The log of the standard deviation over the mean."""
        raise NotImplementedError

    def log_scale(self, log_cv: Array, derivative: int = 0) -> Array:
        """The inverse of `log_cv`, or one of its first two derivatives."""
        raise NotImplementedError

    def start(self, log_scale: Array, gap: Array) -> Array:
        """A first guess at a group's log scale, when its log mean is held `gap` below its estimate."""
        raise NotImplementedError

    def in_log_mean(self, terms: Terms, log_mean: Expansion) -> Terms:
        """Change the first parameter from the location to the log of the mean life."""
        _, slope, curvature = log_mean
        ab = terms.ab - slope * terms.aa
        bb = terms.bb - slope * (terms.ab + ab) + curvature * terms.a
        return terms._replace(b=terms.b - slope * terms.a, ab=ab, bb=bb)

    def in_log_sd(self, terms: Terms, log_cv: Array) -> Terms:
        """Change the second parameter from the log scale to the log standard deviation."""
        slope, curvature = self.log_scale(log_cv, 1), self.log_scale(log_cv, 2)
        b, ab = slope * terms.b, slope * terms.ab
        bb = slope**2 * terms.bb - curvature * terms.b
        return terms._replace(a=terms.a - b, b=b, aa=terms.aa - 2 * ab + bb, ab=ab - bb, bb=bb)


class _WeibullLaw(LogLaw):
    group = Weibull

    def log_mean(self, log_scale: Array) -> Array:
        return weibull_log_mean(log_scale)

    def log_mean_expansion(self, log_scale: Array) -> Expansion:
        if log_scale.dtype == np.float32:
            return self._log_mean_table(log_scale)
        scale = np.exp(log_scale)
        slope = scale * special.digamma(1 + scale)
        # SciPy's trigamma would double the cost of a fit; this is within 1e-5, and only enters the Hessian.
        x = 1 / (3 + scale)
        trigamma = (
            1 / (1 + scale) ** 2 + 1 / (2 + scale) ** 2 + x * (1 + x * (0.5 + x * (1 / 6 - x * x / 30)))
        )
        return weibull_log_mean(log_scale), slope, slope + scale**2 * trigamma

    @functools.cached_property
    def _log_mean_table(self) -> Table:
        return Table(self.log_mean_expansion, -25, 4)

    def log_cv(self, log_scale: Array) -> Array:
        return weibull_log_cv(log_scale)

    def log_scale(self, log_cv: Array, derivative: int = 0) -> Array:
        return weibull_log_scale_spline()(log_cv, derivative)

    def start(self, log_scale: Array, gap: Array) -> Array:
        # A wide Weibull with a fixed mean puts nearly all its mass near zero. But from one that leaves
        # the values many scales above it, each step gains only one of them.
        widest = np.maximum(log_scale, np.log(np.maximum(gap / _MOST_SCALES_ABOVE, 1)))
        return np.minimum(np.log(np.exp(2 * log_scale) + gap**2) / 2, widest)


class _LognormalLaw(LogLaw):
    group = Normal

    def log_mean(self, log_scale: Array) -> Array:
        return np.exp(2 * log_scale) / 2

    def log_mean_expansion(self, log_scale: Array) -> Expansion:
        variance = np.exp(2 * log_scale)
        return variance / 2, variance, 2 * variance

    def log_cv(self, log_scale: Array) -> Array:
        variance = np.exp(2 * log_scale)
        return (variance + np.log(-np.expm1(-variance))) / 2

    def log_scale(self, log_cv: Array, derivative: int = 0) -> Array:
        variance, share = np.logaddexp(0, 2 * log_cv), special.expit(2 * log_cv)
        if derivative == 0:
            return np.log(variance) / 2
        slope = share / variance
        return slope if derivative == 1 else 2 * slope * (1 - share - slope)

    def start(self, log_scale: Array, gap: Array) -> Array:
        # Exact without censoring.
        variance = np.exp(2 * log_scale)
        squares = variance + (gap - variance / 2) ** 2
        return np.log(2 * squares / (1 + np.sqrt(1 + squares))) / 2


LOG_LAWS: dict[str, LogLaw] = {"weibull": _WeibullLaw(), "lognormal": _LognormalLaw()}

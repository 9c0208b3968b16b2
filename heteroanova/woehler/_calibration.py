"""Small-sample distributions of likelihood ratios, borrowed from complete normal regression.

There a likelihood ratio is a function of F, t or noncentral t, so the results are exact. Any other series
is taken for a complete one of an equivalent size. A run-out whose fitted chance to survive was S counts as
1 - S^2, about its share of a failure's information: one that was bound to survive says nothing.
benchmarks/woehler_coverage.py measures the result.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.checks import Array

_FEWEST_DF = 0.5


class Equivalent(NamedTuple):
    """A complete normal sample, and the degrees of freedom of its scatter."""

    size: float
    df: float

    @classmethod
    def of(cls, terms: Array, failed: Array, coefficients: int) -> "Equivalent":
        """From each specimen's term of the maximised log-likelihood: for a run-out, its log survival."""
        size = max(float(failed.sum() - np.expm1(2 * terms[~failed]).sum()), coefficients + _FEWEST_DF)
        return cls(size, size - coefficients)

    def pvalue(self, ratio: float, df: int = 1) -> float:
        return float(special.fdtrc(df, self.df, np.expm1(ratio / self.size) * self.df / df))

    def critical_ratio(self, confidence: float) -> float:
        """The likelihood ratio at both ends of a coefficient's interval."""
        t = special.stdtrit(self.df, (1 - confidence) / 2)
        return float(self.size * np.log1p(t * t / self.df))

    def critical_root(self, confidence: float, correlation: Array) -> Array:
        """The signed root of the likelihood ratio at a quantile's lower bound.

        `correlation` is that of the estimated quantile with sigma, and sets the noncentrality.
        """
        n = self.size
        estimate = np.sqrt(2 * n) * correlation / np.sqrt(1 - correlation**2)
        # In units where the fitted location is 0, and both its variance and the fitted sigma are 1.
        bound = -special.nctdtrit(self.df, -estimate, confidence) * np.sqrt(n / self.df)
        cross, square = bound * estimate, n + bound**2
        precision = (cross + np.sqrt(cross**2 + 4 * n * square)) / (2 * square)
        ratio = n * (precision**2 - 1 - 2 * np.log(precision)) + (bound * precision - estimate) ** 2
        return np.sign(bound - estimate) * np.sqrt(np.maximum(ratio, 0))

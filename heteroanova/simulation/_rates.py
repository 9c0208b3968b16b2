"""Ways to read simulated rejection rates."""

from typing import Any

import numpy as np
import pandas as pd

_ROUNDING = 1e-12  # so that a size exactly on a limit is within it


def among_answered(rates: pd.DataFrame) -> pd.DataFrame:
    """A table from `simulate`, with `runs`, `rate` and `mc_error` for the runs that had a p-value."""
    runs = rates.runs - rates.failures
    rate = (rates.rate * rates.runs).round() / runs
    return rates.assign(rate=rate, mc_error=np.sqrt(rate * (1 - rate) / runs), runs=runs)


def bradley_limits(alpha: float) -> tuple[float, float]:
    """The true levels that Bradley's (1978) liberal criterion accepts."""
    return 0.5 * alpha, 1.5 * alpha


def within_bradley(size: Any, alpha: Any = 0.05) -> Any:
    low, high = bradley_limits(alpha)
    return (size >= low - _ROUNDING) & (size <= high + _ROUNDING)


def fisher_pvalue(rate: float, runs: float, other_rate: float, other_runs: float) -> float:
    """Fisher's exact test that two simulated rates have one true value."""
    from scipy.stats import fisher_exact  # slow to import

    counts = []
    for share, total in ((rate, runs), (other_rate, other_runs)):
        rejections = round(share * total)
        counts.append((rejections, int(total) - rejections))
    return float(fisher_exact(counts).pvalue)

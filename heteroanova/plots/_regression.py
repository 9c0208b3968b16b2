"""A regression's response and residuals."""

import numpy as np
from matplotlib.axes import Axes

from ..checks import Array
from ..regression import LinearFit
from ._canvas import POINTS, axes_for


def plot_response(fit: LinearFit, ax: Axes | None = None, *, jitter: float = 0) -> Axes:
    """The transformed response against its fitted values. A good fit is an even band on the line.

    `jitter` adds uniform noise of up to this size to the response, to separate ties.
    """
    return _against_fitted(fit, fit.z, 1, "response", ax, jitter)


def plot_residuals(fit: LinearFit, ax: Axes | None = None, *, jitter: float = 0) -> Axes:
    """The transformed model's residuals against its fitted values. A funnel shows wrong weights."""
    return _against_fitted(fit, fit.residuals, 0, "residual", ax, jitter)


def _against_fitted(fit: LinearFit, y: Array, slope: int, name: str, ax: Axes | None, jitter: float) -> Axes:
    ax = axes_for(ax)
    noise = np.random.default_rng(0).uniform(-jitter, jitter, y.size)
    ax.plot(fit.fitted, y + noise, "o", color=POINTS, markersize=3.5, alpha=0.7)
    ends = np.array([fit.fitted.min(), fit.fitted.max()])
    ax.plot(ends, slope * ends, color="k", linewidth=1)
    scale = "" if fit.method == "OLS" else " (transformed)"
    ax.set(xlabel=f"{fit.method} fitted value{scale}", ylabel=name + scale)
    return ax

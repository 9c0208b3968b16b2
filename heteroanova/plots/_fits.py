"""The S-N plot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator, ScalarFormatter

from .._common.checks import Array
from ..regression import LinearFit
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit
from ._canvas import ACCENT, POINTS, axes_for, mark_lives

_CURVE_LOADS, _DESIGN_LOADS = 60, 20
_NARROW = 4  # a ratio of loads that holds too few logarithmic ticks
_MARGIN = 50  # the factor by which a curve may pass the lives before the plot cuts it off


def plot_woehler(fit: WoehlerFit, ax: Axes | None = None) -> Axes:
    """Draw the S-N plot: lives against load, the 10%, 50% and 90% curves, and the design life.

    The curves end at the tested loads. Run-outs are marked, and a number counts those at a load.

    Parameters
    ----------
    fit : WoehlerFit
        The curve and its data.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
    """
    ax = axes_for(ax)
    loads = np.geomspace(fit.load.min(), fit.load.max(), _CURVE_LOADS)
    mark_lives(ax, fit.cycles, fit.load, fit.censored, ">")
    for load in np.unique(fit.load[fit.censored]):
        stops = fit.cycles[fit.censored & (fit.load == load)]
        if stops.size > 1:  # their marks usually overlap
            ax.annotate(
                str(stops.size),
                (stops.max(), load),
                (5, -3),
                textcoords="offset points",
                color=ACCENT,
                fontsize=7,
            )
    for share, style in ((0.1, ":"), (0.5, "-"), (0.9, "--")):
        ax.plot(fit.quantile(loads, share), loads, style, color="k", linewidth=1, label=f"{share:.0%} failed")
    loads = np.geomspace(fit.load.min(), fit.load.max(), _DESIGN_LOADS)
    design = fit.design_life(loads)
    label = f"design life ({DESIGN_SHARE:.0%} failed,\n{DESIGN_CONFIDENCE:.0%} confidence)"
    ax.plot(np.where(design > 0, design, np.nan), loads, color=ACCENT, linewidth=1.8, label=label)
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel="load")
    left, right = ax.get_xlim()
    if left < fit.cycles.min() / _MARGIN or right > fit.cycles.max() * _MARGIN:
        ax.set_xlim(max(left, fit.cycles.min() / _MARGIN), min(right, fit.cycles.max() * _MARGIN))
    ax.yaxis.set_major_formatter(ScalarFormatter())
    if fit.load.max() < _NARROW * fit.load.min():
        ax.yaxis.set(major_locator=MaxNLocator(8, steps=[1, 2, 5, 10]), minor_locator=NullLocator())
    else:
        ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))
    ax.legend(fontsize=8)
    return ax


def plot_response(fit: LinearFit, ax: Axes | None = None, *, jitter: float = 0) -> Axes:
    """Draw the transformed response against its fitted values. A good fit is an even band on the line.

    Parameters
    ----------
    fit : LinearFit
        A fit from `heteroanova.regression`.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    jitter : float
        Add uniform noise of up to this size to the response, to separate ties.

    Returns
    -------
    Axes
    """
    return _against_fitted(fit, fit.z, 1, "response", ax, jitter)


def plot_residuals(fit: LinearFit, ax: Axes | None = None, *, jitter: float = 0) -> Axes:
    """Draw the transformed model's residuals against its fitted values. A funnel shows wrong weights.

    Parameters
    ----------
    fit, ax, jitter
        As in `plot_response`.

    Returns
    -------
    Axes
    """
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

"""Fitted curves: the S-N plot, and the response and residuals of a regression."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._common.checks import Array
from .._common.formatting import percent
from ..errors import DataWarning
from ..regression import LinearFit
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit
from ._canvas import POINTS, axes_for, legend_outside, plain_log_ticks, series_style, short_labels

_LOADS = 30  # at which a curve is drawn
_MARGIN = 50  # the factor by which a curve may pass the lives before the plot cuts it off


def plot_woehler(
    fit: WoehlerFit | Mapping[Any, WoehlerFit], ax: Axes | None = None, *, probability: float = DESIGN_SHARE
) -> Axes:
    """Draw the S-N plot: lives against load, the 10%, 50% and 90% curves, and the design life.

    The curves end at the tested loads. Run-outs are marked, and a number counts those at a load.

    Parameters
    ----------
    fit : WoehlerFit, or mapping
        The curve and its data. Several series, under their names, each get a colour, the median curve and
        the design life.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    probability : float
        The share that may fail within the design life.

    Returns
    -------
    Axes
    """
    ax, fits = axes_for(ax, (7.4, 4.2)), dict(fit) if isinstance(fit, Mapping) else {"failure": fit}
    shares = {0.5: "-"} if len(fits) > 1 else {0.1: ":", 0.5: "-", 0.9: "-."}
    for index, (name, each) in enumerate(zip(short_labels(list(fits)), fits.values())):
        (colour, marker), failed = series_style(index), ~each.censored
        loads = np.geomspace(each.load.min(), each.load.max(), _LOADS)
        ax.plot(each.cycles[failed], each.load[failed], marker, color=colour, markersize=4, label=name)
        ax.plot(each.cycles[~failed], each.load[~failed], ">", color=colour, fillstyle="none")
        for load, count in zip(*np.unique(each.load[~failed], return_counts=True)):
            if count > 1:  # their marks usually overlap
                at, offset = (each.cycles[~failed & (each.load == load)].max(), load), (5 + 6 * index, -3)
                ax.annotate(str(count), at, offset, textcoords="offset points", color=colour, fontsize=8)
        for share, style in shares.items():
            ax.plot(each.quantile(loads, share), loads, style, color=colour, linewidth=1)
        with warnings.catch_warnings(
            action="ignore", category=DataWarning
        ):  # a gap shows where there is none
            ax.plot(each.design_life(loads, probability), loads, "--", color=colour, linewidth=2)
    key = {style: f"{share:.0%} failed" for share, style in shares.items()}
    key["--"] = f"design life ({percent(probability)} failed,\n{DESIGN_CONFIDENCE:.0%} confidence)"
    for style, label in (
        key | ({">": "run-out"} if any(x.censored.any() for x in fits.values()) else {})
    ).items():
        ax.plot([], [], style, color="0.3", fillstyle="none", linewidth=1 + (style == "--"), label=label)

    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel="load")
    cycles, (left, right) = np.concatenate([each.cycles for each in fits.values()]), ax.get_xlim()
    ax.set_xlim(max(left, cycles.min() / _MARGIN), min(right, cycles.max() * _MARGIN))
    plain_log_ticks(ax.xaxis)
    plain_log_ticks(ax.yaxis)
    legend_outside(ax)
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

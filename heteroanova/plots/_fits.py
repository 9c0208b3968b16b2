"""The S-N plot."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator, ScalarFormatter

from .._common.checks import Array
from .._common.formatting import percent
from ..regression import LinearFit
from ..woehler._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit
from ._canvas import ACCENT, POINTS, axes_for, mark_lives, series_style
from ._labels import short_labels

_CURVE_LOADS, _DESIGN_LOADS = 60, 20
_NARROW = 4  # a ratio of loads that holds too few logarithmic ticks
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
    design = f"design life ({percent(probability)} failed,\n{DESIGN_CONFIDENCE:.0%} confidence)"
    if isinstance(fit, Mapping):
        ax, fits = axes_for(ax, (7.4, 4.2)), list(fit.values())
        for index, (name, each) in enumerate(zip(short_labels(list(fit)).values(), fits)):
            colour, marker = series_style(index)
            failed, name = ~each.censored, name.replace("$", r"\$")
            ax.plot(
                each.cycles[failed], each.load[failed], marker, color=colour, markersize=4, label=f" {name}"
            )
            ax.plot(each.cycles[~failed], each.load[~failed], ">", color=colour, fillstyle="none")
            _count_runouts(ax, each, colour, index)
            _draw_life(ax, each, 0.5, color=colour, linewidth=1.2)
            _draw_design_life(ax, each, probability, color=colour, linewidth=1.2, linestyle="--")
        for style, label in (("-", "50% failed"), ("--", design), (">", "run-out")):
            if label != "run-out" or any(each.censored.any() for each in fits):
                ax.plot([], [], style, color="0.3", fillstyle="none", label=label)
    else:
        ax, fits = axes_for(ax), [fit]
        mark_lives(ax, fit.cycles, fit.load, fit.censored, ">")
        _count_runouts(ax, fit, ACCENT, 0)
        for share, style in ((0.1, ":"), (0.5, "-"), (0.9, "--")):
            _draw_life(ax, fit, share, color="k", linewidth=1, linestyle=style, label=f"{share:.0%} failed")
        _draw_design_life(ax, fit, probability, color=ACCENT, linewidth=1.8, label=design)

    cycles, load = (np.concatenate(columns) for columns in zip(*((f.cycles, f.load) for f in fits)))
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel="load")
    left, right = ax.get_xlim()
    if left < cycles.min() / _MARGIN or right > cycles.max() * _MARGIN:
        ax.set_xlim(max(left, cycles.min() / _MARGIN), min(right, cycles.max() * _MARGIN))
    ax.yaxis.set_major_formatter(ScalarFormatter())
    if load.max() < _NARROW * load.min():
        ax.yaxis.set(major_locator=MaxNLocator(8, steps=[1, 2, 5, 10]), minor_locator=NullLocator())
    else:
        ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))
    if isinstance(fit, Mapping):
        ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        ax.legend(fontsize=8)
    return ax


def _count_runouts(ax: Axes, fit: WoehlerFit, colour: str, place: int) -> None:
    for load in np.unique(fit.load[fit.censored]):
        stops = fit.cycles[fit.censored & (fit.load == load)]
        if stops.size > 1:  # their marks usually overlap
            offset = (5 + 6 * place, -3)
            ax.annotate(
                str(stops.size),
                (stops.max(), load),
                offset,
                textcoords="offset points",
                color=colour,
                fontsize=7,
            )


def _draw_life(ax: Axes, fit: WoehlerFit, share: float, **style: Any) -> None:
    loads = np.geomspace(fit.load.min(), fit.load.max(), _CURVE_LOADS)
    ax.plot(fit.quantile(loads, share), loads, **style)


def _draw_design_life(ax: Axes, fit: WoehlerFit, share: float, **style: Any) -> None:
    loads = np.geomspace(fit.load.min(), fit.load.max(), _DESIGN_LOADS)
    design = fit.design_life(loads, share)
    ax.plot(np.where(design > 0, design, np.nan), loads, **style)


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

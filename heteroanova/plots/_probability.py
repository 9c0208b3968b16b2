"""Censored groups: their Kaplan-Meier curves, and their failures on the paper of a family."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._numerics.batch import Options
from .._numerics.families import FAMILY_NAMED
from ..groups._groups import Groups
from ..inference._batches import lives_of
from ..inference._maximum import maximum_likelihood
from ..inference._survival import KaplanMeier, kaplan_meier
from ._canvas import axes_for, axis_name, legend_outside, plain_log_ticks, series_style, short_labels

_PERCENTS = np.array([0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.9])
_MOST_POINTS, _MOST_GROUPS = 300, 12
_MARGIN = 0.35  # on the vertical axis, in scales


def plot_probability(
    groups: Groups, ax: Axes | None = None, *, family: str = "normal", value: str = "value"
) -> Axes:
    """Draw each group's failures and its fitted line. Where the family suits, the points follow the lines.

    A failure is drawn halfway up its Kaplan-Meier step, so run-outs count without being drawn.

    Parameters
    ----------
    groups : Groups
        Of more than 12 groups, those with the most failures are drawn.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    family : {"normal", "weibull", "lognormal"}
        The distribution to fit, which sets the scales.
    value : str
        The name of the horizontal axis.

    Returns
    -------
    Axes
    """
    (mean, sd, log_scale, _), paper = maximum_likelihood(groups, Options(family)), FAMILY_NAMED[family]
    ax, heights = axes_for(ax, (7, 4.2)), [paper.quantile(np.array([0.1, 0.9]))]
    for i, curve, style in _curves(groups):
        steps = np.flatnonzero(curve.failures)[:: 1 + curve.time.size // _MOST_POINTS]
        heights.append(paper.quantile(1 - (curve.survival + np.append(1, curve.survival[:-1]))[steps] / 2))
        ax.plot(curve.time[steps], heights[-1], linestyle="", markersize=4, alpha=0.8, **style)
        if steps.size:
            ends = np.array([heights[-1].min() - _MARGIN, heights[-1].max() + _MARGIN])
            logs = np.exp(log_scale[i]) * ends - paper.centre_offset(log_scale[i])
            times = mean[i] + sd[i] * ends if family == "normal" else mean[i] * np.exp(logs)
            ax.plot(times, ends, color=style["color"])
    ax.set_yticks(paper.quantile(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    ax.set_ylim(np.concatenate(heights).min() - _MARGIN, np.concatenate(heights).max() + _MARGIN)
    _finish(ax, groups, value, "percent failed", f"{family.capitalize()} probability plot")
    if family != "normal":
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis)
    return ax


def plot_survival(
    groups: Groups, ax: Axes | None = None, *, value: str = "value", horizon: float | None = None
) -> Axes:
    """Draw each group's Kaplan-Meier curve, with its marker at each run-out.

    Parameters
    ----------
    groups, ax, value
        As in `plot_probability`.
    horizon : float, optional
        A time to mark, such as the end of restricted means.

    Returns
    -------
    Axes
    """
    ax, start = axes_for(ax, (7, 4.2)), min(values.min() for values, _ in lives_of(groups))
    for _, curve, style in _curves(groups):
        marked = 1 + np.flatnonzero(curve.runouts)[:: 1 + curve.time.size // _MOST_POINTS]
        time, survival = np.append(start, curve.time), 100 * np.append(1, curve.survival)
        ax.step(
            time, survival, where="post", markevery=marked.tolist(), markersize=4, fillstyle="none", **style
        )
    if horizon is not None:
        ax.axvline(horizon, color="0.4", linestyle=":", label="horizon")
    ax.set_ylim(-3, 103)
    _finish(ax, groups, value, "percent surviving", "Kaplan-Meier curves; marks are run-outs")
    return ax


def _curves(groups: Groups) -> Iterator[tuple[int, KaplanMeier, dict[str, Any]]]:
    labels, lives = short_labels(groups.labels), lives_of(groups)
    for place, i in enumerate(np.sort(np.argsort(groups.runouts - groups.n, kind="stable")[:_MOST_GROUPS])):
        colour, marker = series_style(place)
        yield i, kaplan_meier(*lives[i]), {"color": colour, "marker": marker, "label": labels[i]}


def _finish(ax: Axes, groups: Groups, value: str, height: str, title: str) -> None:
    some = f" ({_MOST_GROUPS} of {groups.n.size:,} groups)" if groups.n.size > _MOST_GROUPS else ""
    ax.set(xlabel=axis_name(value, "value"), ylabel=height)
    ax.set_title(title + some, fontsize=9)
    ax.locator_params("x", nbins=5)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.grid(alpha=0.25)
    legend_outside(ax)

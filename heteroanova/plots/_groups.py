"""A user's groups, and the differences between them."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from .._common.checks import Array
from .._common.formatting import percent
from ..groups._groups import Groups
from ..groups._labels import numeric_order
from ..inference._results import PairwiseResult
from ..inference._two_way import crossed
from ._canvas import (
    ACCENT,
    POINTS,
    axes_for,
    axis_name,
    legend_outside,
    plain_log_ticks,
    series_style,
    short_labels,
)

_MOST_POINTS, _MOST_PAIRS, _MOST_TICKS = 5000, 40, 60
_FURTHEST = 3  # times the range of the estimates, to which an interval is drawn
_BESIDE = 0.36  # of the distance between groups
_CHARACTERS_ACROSS = 50  # beyond this, the groups' labels are turned upright


def plot_groups(
    groups: Groups,
    ax: Axes | None = None,
    *,
    value: str = "value",
    group: str = "group",
    means: pd.DataFrame | None = None,
) -> Axes:
    """Draw the values over their box plots. Run-outs are marked, and their groups get no box.

    Summaries show as mean ± sd.

    Parameters
    ----------
    groups : Groups
        The data.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    value, group : str
        The names of the axes.
    means : DataFrame, optional
        A report's table of that name. Its means, intervals and letters are then drawn too.

    Returns
    -------
    Axes
    """
    k = len(groups.labels)
    ax = axes_for(ax, (np.clip(0.22 * k, 7, 14), 4))
    if groups.samples is None or groups.censored is None:
        ax.errorbar(range(k), groups.mean, groups.sd, fmt="o", color=POINTS, capsize=4, label="mean ± sd")
    else:
        boxed: list[Any] = [
            [] if runouts else values for values, runouts in zip(groups.samples, groups.runouts)
        ]
        ax.boxplot(boxed, positions=range(k), widths=0.55, showfliers=False, medianprops={"color": "k"})
        rng = np.random.default_rng(0)
        shown = np.sort(rng.permutation(groups.n.sum())[:_MOST_POINTS])
        x = np.repeat(np.arange(k), groups.n)[shown] + rng.uniform(-0.18, 0.18, shown.size)
        y, out = np.concatenate(groups.samples)[shown], np.concatenate(groups.censored)[shown]
        ax.plot(x[~out], y[~out], "o", color=POINTS, markersize=3.5, alpha=0.6, label="value")
        if out.any():
            ax.plot(x[out], y[out], "^", color="0.3", fillstyle="none", label="run-out")
        elif means is None:
            ax.plot(range(k), groups.mean, "D", color=ACCENT, markersize=5, label="mean")
        if shown.size < groups.n.sum():
            ax.set_title(f"The points are {shown.size:,} drawn at random", fontsize=9)
    if means is not None:
        _mark_means(ax, means)
    _label_groups(ax, groups.labels)
    ax.set(xlabel=axis_name(group, "group"), ylabel=axis_name(value, "value"))
    legend_outside(ax)
    return ax


def _label_groups(ax: Axes, labels: Sequence[Hashable]) -> None:
    step = math.ceil(len(labels) / _MOST_TICKS)
    texts = short_labels(labels)[::step]
    crowded = len(texts) * max(map(len, texts)) > _CHARACTERS_ACROSS
    ax.set_xticks(range(0, len(labels), step), texts, rotation=90 if crowded else 0)
    ax.set_xlim(-0.6, len(labels) - 0.4)
    ax.yaxis.set_major_formatter("{x:,.10g}")  # a multiplier above the axis would be overlooked


def _mark_means(ax: Axes, means: pd.DataFrame) -> None:
    """Beside the boxes. An interval that is far wider than the data is cut off."""
    x, (bottom, top) = np.arange(len(means)) + _BESIDE, ax.get_ylim()
    marks = means[["mean", "low", "high"]].clip(bottom - (top - bottom) / 2, top + (top - bottom))
    ax.vlines(x, marks.low, marks.high, color=ACCENT)
    shown = means["mean"].where(marks["mean"] == means["mean"])
    ax.plot(x, shown, "D", color=ACCENT, markersize=4, label="mean, with\nits interval")
    if "letters" in means and len(means) * means.letters.str.len().max() <= _CHARACTERS_ACROSS:
        above = ax.secondary_xaxis("top")
        above.set_xticks(range(len(means)), means.letters, fontweight="bold")
        above.tick_params(length=0)


def plot_two_way(
    frame: Any,
    value: Hashable | None = None,
    factors: Sequence[Hashable] = ("A", "B"),
    ax: Axes | None = None,
    *,
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the cell means of two factors. Lines that are not parallel show an interaction.

    Parameters
    ----------
    frame, value, factors
        As in `two_way`. The first factor has a line for each level, and the second is along the axis.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    confidence_level : float
        Of each mean's own Student interval.

    Returns
    -------
    Axes
    """
    cells, (lines, across) = crossed(frame, value, factors)
    ax, shape = axes_for(ax, (7, 3.8)), (len(lines), len(across))
    margins = special.stdtrit(cells.n - 1, (1 + confidence_level) / 2) * cells.sd / np.sqrt(cells.n)
    order = numeric_order(across)
    shifts = np.linspace(-1, 1, len(lines)) * min(0.03 * len(lines), 0.3)  # so that no interval hides another
    for index, name in enumerate(short_labels(lines)):
        (colour, marker), x = series_style(index), np.arange(len(across)) + shifts[index]
        means, errors = cells.mean.reshape(shape)[index, order], margins.reshape(shape)[index, order]
        ax.errorbar(x, means, errors, color=colour, marker=marker, capsize=3, label=name)
    _label_groups(ax, [across[at] for at in order])
    ax.set(xlabel=axis_name(factors[1], "second factor"), ylabel=axis_name(value, "value"))
    ax.set_title(f"Cell means, each with its own {percent(confidence_level)} interval", fontsize=9)
    legend_outside(ax, axis_name(factors[0], "first factor"))
    return ax


def plot_pairwise(result: PairwiseResult, ax: Axes | None = None, *, ratios: bool = False) -> Axes:
    """Draw each pair's difference with its interval. An arrow marks an interval that goes on.

    Parameters
    ----------
    result : PairwiseResult
        Of more than 40 pairs, those with the smallest p-values are drawn.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    ratios : bool
        Draw differences of logs as ratios.

    Returns
    -------
    Axes
    """
    defined = np.flatnonzero(np.isfinite(result.pvalue))
    shown = np.sort(defined[np.argsort(result.pvalue[defined], kind="stable")[:_MOST_PAIRS]])
    drawn = dict(zip(result.groups.labels, short_labels(result.groups.labels)))
    width = max(6, 4.5 + 0.16 * max(map(len, drawn.values())))  # inches, with two labels beside the axes
    ax = axes_for(ax, (width, 1.3 + 0.22 * shown.size))
    rows, colours = np.arange(shown.size), np.where(result.differs[shown], ACCENT, POINTS)
    middle, low, high = result.difference[shown], result.low[shown], result.high[shown]
    left, right = _range_to_draw(middle, low, high)
    scaled = np.exp if ratios else np.positive
    ax.hlines(rows, scaled(low.clip(left)), scaled(high.clip(max=right)), colors=colours.tolist())
    ax.scatter(scaled(middle), rows, c=colours.tolist(), s=18)
    for beyond, edge, arrow in [(low < left, left, "<"), (high > right, right, ">")]:
        if beyond.any():
            ax.scatter([scaled(edge)] * beyond.sum(), rows[beyond], c=colours[beyond].tolist(), marker=arrow)
    ax.axvline(scaled(0.0), color="k", linewidth=0.8)
    sign, what = ("/", "ratio of geometric means") if ratios else ("−", "difference in means")
    if ratios:
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis)
    else:
        ax.locator_params("x", nbins=5)
        ax.xaxis.set_major_formatter("{x:,.10g}")
    labels = [f"{drawn[result.first[i]]} {sign} {drawn[result.second[i]]}" for i in shown]
    ax.set_yticks(rows, labels)
    ax.set_ylim(shown.size - 0.4, -0.6)
    limits = "interval" if result.alternative == "two-sided" else "bound"
    ax.set_xlabel(f"{what}, with {100 * result.confidence_level:g}% simultaneous {limits}")
    ax.set_ylabel("pair")
    title = f"Red: adjusted p ≤ {1 - result.confidence_level:.3g}"
    if shown.size < defined.size:
        title += f". The {shown.size} smallest p-values of {defined.size:,}"
    ax.set_title(title, fontsize=9)
    return ax


def _range_to_draw(middle: Array, low: Array, high: Array) -> tuple[float, float]:
    """All of every interval, unless one goes on so far that it would squeeze the others."""
    nearer = np.where(np.abs(low) < np.abs(high), low, high)
    core = np.concatenate([[0], middle, nearer])
    core, ends = core[np.isfinite(core)], np.concatenate([core, low, high])
    reach = _FURTHEST * np.ptp(core) or np.inf
    ends = ends[np.isfinite(ends)].clip(core.min() - reach, core.max() + reach)
    margin = 0.05 * np.ptp(ends)
    return ends.min() - margin, ends.max() + margin

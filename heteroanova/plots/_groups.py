"""A user's groups, and the differences between them."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from .._common.checks import Array
from .._common.formatting import percent
from ..groups._groups import Groups
from ..groups._labels import numeric_order
from ..inference._results import PairwiseResult
from ..inference._two_way import crossed
from ._canvas import ACCENT, POINTS, axes_for, mark_lives, series_style
from ._labels import axis_name, numbering_key, short_labels

_MOST_POINTS, _MOST_PAIRS, _MOST_TICKS = 5000, 40, 60
_FURTHEST = 3  # times the range of the estimates, to which an interval is drawn
_BESIDE = 0.36  # of the distance between groups
_CHARACTERS_ACROSS = 55  # beyond this, the groups' labels are turned upright
_MOST_LETTERS = 8  # for one group; more would crowd out the plot


def plot_groups(
    groups: Groups,
    ax: Axes | None = None,
    *,
    value: str = "value",
    group: str = "group",
    means: pd.DataFrame | None = None,
) -> Axes:
    """Draw box plots under the values, with run-outs marked. Summaries show as mean ± sd.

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
    ax = axes_for(ax, (np.clip(0.22 * k, 6, 14), 3.8))
    if groups.samples is None or groups.censored is None:
        ax.errorbar(range(k), groups.mean, groups.sd, fmt="o", color=POINTS, capsize=4, label="mean ± sd")
    else:
        ax.boxplot(
            groups.samples, positions=range(k), widths=0.55, showfliers=False, medianprops={"color": "k"}
        )
        x = np.repeat(np.arange(k), groups.n)
        y, censored = np.concatenate(groups.samples), np.concatenate(groups.censored)
        rng = np.random.default_rng(0)
        shown = np.sort(rng.permutation(x.size)[:_MOST_POINTS])
        mark_lives(ax, x[shown] + rng.uniform(-0.18, 0.18, shown.size), y[shown], censored[shown], "^")
        if means is None:
            name = "mean as recorded" if censored.any() else "mean"
            ax.plot(range(k), groups.mean, "D", color=ACCENT, markersize=5, label=name)
        if shown.size < x.size:
            ax.set_title(f"Boxes show all values; points are {shown.size:,} drawn at random", fontsize=9)
    if means is not None:
        _mark_means(ax, means)
    ticks = range(0, k, math.ceil(k / _MOST_TICKS))
    drawn = short_labels(groups.labels)
    labels = [drawn[groups.labels[i]] for i in ticks]
    crowded = len(labels) * max(map(len, labels)) > _CHARACTERS_ACROSS
    ax.set_xticks(ticks, labels, parse_math=False, rotation=90 if crowded else 0)
    ax.set_xlim(-0.6, k - 0.4)
    ax.set_xlabel(axis_name(group, "group") + numbering_key(drawn), parse_math=False)
    ax.set_ylabel(axis_name(value, "value"), parse_math=False)
    ax.legend(fontsize=8)
    return ax


def _mark_means(ax: Axes, means: pd.DataFrame) -> None:
    """Beside the boxes, with the letters above. An interval that is far wider than the data is cut off."""
    x = np.arange(len(means)) + _BESIDE
    bottom, top = ax.get_ylim()
    marks = means[["mean", "low", "high"]].to_numpy()
    marks = marks[np.isfinite(marks)].clip(bottom - (top - bottom) / 2, top + (top - bottom))
    bottom, top = marks.min(initial=bottom), marks.max(initial=top)
    margin = 0.04 * (top - bottom)
    ax.vlines(x, means.low.clip(lower=bottom - margin), means.high.clip(upper=top + margin), color=ACCENT)
    name = means.attrs.get("name", "mean")
    ax.plot(x, means["mean"], "D", color=ACCENT, markersize=4, label=f"{name}, with its interval")
    ax.set_ylim(bottom - margin, top + margin)
    if "letters" in means and len(means) <= _MOST_TICKS and means.letters.str.len().max() <= _MOST_LETTERS:
        upright = len(means) * means.letters.str.len().max() > _CHARACTERS_ACROSS
        above = ax.secondary_xaxis("top")
        above.set_xticks(range(len(means)), means.letters, fontweight="bold", rotation=90 if upright else 0)
        above.tick_params(length=0)
        above.spines["top"].set_visible(False)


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
    for index, name in enumerate(short_labels(lines).values()):
        (colour, marker), x = series_style(index), np.arange(len(across)) + shifts[index]
        means, errors = cells.mean.reshape(shape)[index, order], margins.reshape(shape)[index, order]
        ax.errorbar(
            x, means, errors, color=colour, marker=marker, capsize=3, label=" " + name.replace("$", r"\$")
        )
    labels = list(short_labels([across[at] for at in order]).values())
    crowded = len(labels) * max(map(len, labels)) > _CHARACTERS_ACROSS
    ax.set_xticks(range(len(across)), labels, parse_math=False, rotation=90 if crowded else 0)
    ax.set_xlim(-0.4, len(across) - 0.6)
    ax.set_xlabel(axis_name(str(factors[1]), "second factor"), parse_math=False)
    ax.set_ylabel(axis_name(None if value is None else str(value), "value"), parse_math=False)
    ax.set_title(f"Cell means, each with its own {percent(confidence_level)} interval", fontsize=9)
    title = axis_name(str(factors[0]), "first factor").replace("$", r"\$")
    ax.legend(title=title, fontsize=8, title_fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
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
    drawn = short_labels(result.groups.labels)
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
        _as_ratios(ax)
    labels = [f"{drawn[result.first[i]]} {sign} {drawn[result.second[i]]}" for i in shown]
    ax.set_yticks(rows, labels, parse_math=False)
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


def _as_ratios(ax: Axes) -> None:
    ax.set_xscale("log")
    decades = np.ptp(np.log10(ax.get_xlim()))
    if decades < 3:
        locator = ticker.MaxNLocator(6) if decades < 1 else ticker.LogLocator(subs=(1, 2, 5))
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")

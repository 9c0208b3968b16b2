"""A user's groups, and the differences between them."""

import math

import numpy as np
from matplotlib.axes import Axes

from ..groups import Groups
from ..inference import PairwiseResult
from ._canvas import ACCENT, POINTS, axes_for, mark_lives, short_label

_MOST_POINTS, _MOST_PAIRS, _MOST_TICKS = 5000, 40, 60
_CHARACTERS_ACROSS = 55  # beyond this, the groups' labels are turned upright


def plot_groups(
    groups: Groups, ax: Axes | None = None, *, value: str = "value", group: str = "group"
) -> Axes:
    """Box plots under the values, with run-outs marked. Summaries show as mean ± sd."""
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
        ax.plot(
            range(k),
            groups.mean,
            "D",
            color=ACCENT,
            markersize=5,
            label="mean as recorded" if censored.any() else "mean",
        )
        if shown.size < x.size:
            ax.set_title(f"Boxes show all values; points are {shown.size:,} drawn at random", fontsize=9)
    ticks = range(0, k, math.ceil(k / _MOST_TICKS))
    labels = [short_label(groups.labels[i]) for i in ticks]
    crowded = len(labels) * max(map(len, labels)) > _CHARACTERS_ACROSS
    ax.set_xticks(ticks, labels, parse_math=False, rotation=90 if crowded else 0)
    ax.set_xlim(-0.6, k - 0.4)
    ax.set_xlabel(group, parse_math=False)
    ax.set_ylabel(value, parse_math=False)
    ax.legend(fontsize=8)
    return ax


def plot_pairwise(result: PairwiseResult, ax: Axes | None = None) -> Axes:
    """Each difference with its interval. Of more than 40 pairs, those with the smallest p-values."""
    shown = np.sort(np.argsort(result.pvalue, kind="stable")[:_MOST_PAIRS])
    ax = axes_for(ax, (6, 1.3 + 0.22 * shown.size))
    rows = np.arange(shown.size)
    colours = np.where(result.pvalue[shown] <= 1 - result.confidence_level, ACCENT, POINTS).tolist()
    ax.hlines(rows, result.low[shown], result.high[shown], colors=colours)
    ax.scatter(result.difference[shown], rows, c=colours, s=18)
    ax.axvline(0, color="k", linewidth=0.8)
    labels = [f"{short_label(result.first[i])} − {short_label(result.second[i])}" for i in shown]
    ax.set_yticks(rows, labels, parse_math=False)
    ax.set_ylim(shown.size - 0.4, -0.6)
    ax.set_xlabel(f"difference in means, with {100 * result.confidence_level:g}% simultaneous interval")
    ax.set_ylabel("pair")
    title = f"Red: adjusted p ≤ {1 - result.confidence_level:.3g}"
    if shown.size < result.pvalue.size:
        title += f". The {shown.size} smallest p-values of {result.pvalue.size:,}"
    ax.set_title(title, fontsize=9)
    return ax

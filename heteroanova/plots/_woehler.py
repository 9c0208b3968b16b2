"""The S-N plot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, ScalarFormatter

from ..woehler import WoehlerFit
from ._canvas import axes_for, mark_lives


def plot_woehler(fit: WoehlerFit, ax: Axes | None = None) -> Axes:
    """The S-N plot: lives against load, run-outs marked, with the 10%, 50% and 90% lines."""
    ax = axes_for(ax)
    loads = np.geomspace(fit.load.min() / 1.02, fit.load.max() * 1.02, 50)
    mark_lives(ax, fit.cycles, fit.load, fit.censored, ">")
    for share, style in ((0.1, ":"), (0.5, "-"), (0.9, "--")):
        ax.plot(fit.quantile(loads, share), loads, style, color="k", linewidth=1, label=f"{share:.0%} failed")
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel="load")
    ax.yaxis.set_major_formatter(ScalarFormatter())
    ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))
    ax.legend(fontsize=8)
    return ax

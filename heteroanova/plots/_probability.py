"""A probability plot of each group's failures, on the paper of a family."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from scipy import special

from .._common.checks import Array
from .._numerics.batch import Options
from ..groups._groups import Groups, require_groups
from ..inference._fit import CensoredFit, plain_fit
from ..inference._survival import kaplan_meier
from ._canvas import axes_for
from ._labels import axis_name, short_labels

_PERCENTS = np.array([0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.9])
_MARKERS = "osDv^PX<>*"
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
    require_groups(groups)
    fit, drawn = plain_fit(groups, Options(family)), short_labels(groups.labels)
    assert groups.samples is not None and groups.censored is not None
    ax = axes_for(ax, (7, 4.2))
    shown = np.sort(np.argsort(groups.runouts - groups.n, kind="stable")[:_MOST_GROUPS])
    colours, heights = (
        colormaps["viridis"](np.linspace(0, 0.85, shown.size)),
        [_paper(family, np.array([0.1, 0.9]))],
    )
    for place, (i, colour) in enumerate(zip(shown, colours)):
        time, share = _positions(groups.samples[i], groups.censored[i])
        heights.append(_paper(family, share))
        label = drawn[groups.labels[i]] + ("" if time.size else " (only run-outs)")
        marker = _MARKERS[place % len(_MARKERS)]
        ax.plot(time, heights[-1], marker, color=colour, markersize=4, alpha=0.8, label=f" {label}")
        if np.isfinite(fit.sd[i]):
            ends = np.array([heights[-1].min() - _MARGIN, heights[-1].max() + _MARGIN])
            ax.plot(_fitted_time(fit, i, ends), ends, color=colour, linewidth=1)
    if family != "normal":
        _log_axis(ax)
    ax.set_yticks(_paper(family, _PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    ax.set_ylim(np.concatenate(heights).min() - _MARGIN, np.concatenate(heights).max() + _MARGIN)
    ax.set_xlabel(axis_name(value, "value"), parse_math=False)
    ax.set_ylabel("percent failed")
    title = f"{family.capitalize()} probability plot, with each group's fitted line"
    if shown.size < len(groups.labels):
        title += f" ({shown.size} of {len(groups.labels):,} groups)"
    ax.set_title(title, fontsize=9)
    ax.grid(alpha=0.25)
    for text in ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
        text.set_parse_math(False)
    return ax


def _log_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    decades = np.ptp(np.log10(ax.get_xlim()))
    if decades < 2:  # too narrow for powers of ten alone
        ax.xaxis.set_major_locator(MaxNLocator(6) if decades < 1 else LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(lambda x, _: f"{x:,.10g}")
        ax.xaxis.set_minor_locator(NullLocator())


def _positions(values: Array, censored: Array) -> tuple[Array, Array]:
    """Failure times, thinned evenly if there are many, and the share that has failed at each."""
    curve = kaplan_meier(values, censored)
    share = 1 - (curve.survival + np.append(1, curve.survival[:-1])) / 2
    steps = np.flatnonzero(curve.failures)
    if steps.size > _MOST_POINTS:
        steps = steps[np.linspace(0, steps.size - 1, _MOST_POINTS).astype(int)]
    return curve.time[steps], share[steps]


def _paper(family: str, share: Array) -> Array:
    return np.log(-np.log1p(-share)) if family == "weibull" else special.ndtri(share)


def _fitted_time(fit: CensoredFit, group: int, height: Array) -> Array:
    if fit.shape is None or fit.scale is None:
        return fit.mean[group] + fit.sd[group] * height
    slope = 1 / fit.shape[group] if fit.family == "weibull" else fit.shape[group]
    return fit.scale[group] * np.exp(slope * height)

"""A report's figures."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..groups import Groups
from ._families import as_fitted
from ._means import is_logged, unlogged

if TYPE_CHECKING:
    from ._report import Report

# These cannot fail, and they let a report match the other figures of a notebook.
_FOLLOWED: tuple[Any, ...] = (
    "font.size",
    "axes.titlesize",
    "legend.fontsize",
    "axes.spines.top",
    "axes.spines.right",
)


@contextlib.contextmanager
def plain_settings() -> Iterator[None]:
    """Matplotlib's defaults until the block ends, since a user's can need LaTeX or missing fonts."""
    try:
        import matplotlib.pyplot as plt  # slow to import
    except ValueError as error:
        raise InputError(f"Matplotlib does not start: {error}. Unset MPLBACKEND.") from None

    # The first figure starts the backend. Jupyter's makes settings then, which must outlast the block.
    with contextlib.suppress(ImportError, RuntimeError):
        plt.close(plt.figure())
    with plt.style.context(["default", {key: plt.rcParams[key] for key in _FOLLOWED}]):
        yield


def draw(report: "Report") -> dict[str, Any]:
    from .. import plots  # Matplotlib is slow to import

    groups = report.result.groups
    ax = plots.plot_groups(groups, value=report.value, group=report.group, means=report.means)
    figures = {"groups": ax.figure}
    if report.pairwise is not None:
        figures["pairwise"] = plots.plot_pairwise(report.pairwise, ratios=is_logged(groups)).figure
    if report.families is not None:
        values, _ = as_fitted(groups, report.families.attrs["family"])
        name = report.value if values is groups else unlogged(report.value)
        figures["probability"] = _probability_plots(values, report.families.family.tolist(), name)
    return figures


def _probability_plots(groups: Groups, families: list[str], value: str) -> Any:
    from matplotlib.figure import Figure

    from ..plots import plot_probability

    figure = Figure(figsize=(1 + 3.2 * len(families), 3.6), layout="constrained")
    axes = figure.subplots(1, len(families), squeeze=False)[0]
    for ax, family in zip(axes, families):
        plot_probability(groups, ax, family=family, value=value)
        ax.set_title(ax.get_title().replace(", with each group's fitted line", ""), fontsize=9)
        ax.tick_params("x", which="both", labelsize=8, labelrotation=45)
        if ax is not axes[-1]:
            ax.get_legend().remove()
    return figure

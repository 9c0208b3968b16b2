"""A report, as text, HTML, JSON and files."""

import base64
import contextlib
import html
import json
import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.formatting import plain, to_match
from .._common.progress import working_on
from .._common.tables import as_html, as_page, as_text, printable, write_csv
from .._version import __version__
from ..errors import InputError
from ..groups._groups import Groups
from ..groups._notes import Note
from ..inference._results import AnovaResult, PairwiseResult
from ._effect import Effect
from ._families import as_fitted
from ._means import is_logged, unlogged
from ._sections import sections
from ._writer import REPORT, report_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

_JSON_FORMAT = 1
_LINE_WIDTH, _SKETCH_WIDTH = 100, 60  # characters

# These cannot fail, and they let a report match the other figures of a notebook.
_FOLLOWED: tuple[Any, ...] = (
    "font.size",
    "axes.titlesize",
    "legend.fontsize",
    "axes.spines.top",
    "axes.spines.right",
)


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `analyze` found. It prints as text, and shows with its figures in Jupyter.

    Attributes
    ----------
    answer : str
        Whether the means differ, which, and by how much, in words.
    means : DataFrame, or None
        Each group's mean as the test sees it, with its interval (`low`, `high`) and `letters`.
    ratios : DataFrame, or None
        After logs, each pair's ratio of geometric means.
    families : DataFrame, or None
        Each family's fit, where the test fits one or values are censored.
    result : AnovaResult
        The chosen test. Its `groups` are the data.
    recommended, reason : str
    others : DataFrame
        The other tests that apply.
    effect : named tuple, or None
        Cohen's f with weights n / variance: its `estimate`, corrected for bias, and `low` and `high`.
    effect_size : float, or None
        The same without the correction.
    pairwise : PairwiseResult, or None
    size : DataFrame, or None
        The chosen test's simulated size on populations like these groups.
    sentence : str
        For a methods section.
    warnings, notes : tuple of str
        A part that is None has its reason in `warnings`.
    value, group : str
        The names on the figures' axes.
    """

    result: AnovaResult
    recommended: str
    reason: str
    others: pd.DataFrame
    effect_size: float | None
    pairwise: PairwiseResult | None
    size: pd.DataFrame | None
    sentence: str
    warnings: tuple[str, ...]
    notes: tuple[Note, ...]
    value: str
    group: str
    answer: str = ""
    means: pd.DataFrame | None = None
    effect: Effect | None = None
    ratios: pd.DataFrame | None = None
    families: pd.DataFrame | None = None
    alpha: float = 0.05

    def tables(self) -> dict[str, pd.DataFrame]:
        """`groups`, `test`, `others` and, where they exist, `pairwise`, `size`, `means`,
        `ratios` and `families`.
        """
        tables = {
            "groups": self.result.groups.to_frame(),
            "test": self.result.to_frame(),
            "others": self.others,
        }
        if self.pairwise is not None:
            tables["pairwise"] = self.pairwise.to_frame()
        optional = {"size": self.size, "means": self.means, "ratios": self.ratios, "families": self.families}
        return tables | {name: table for name, table in optional.items() if table is not None}

    def figures(self) -> "dict[str, Figure | SubFigure]":
        """New Matplotlib figures: `groups` and, where they exist, `pairwise` and `probability`."""
        with plain_settings():
            return draw(self)

    def to_json(self) -> str:
        """The report as JSON. A number that does not exist is null."""
        result, groups, bounds = self.result, self.result.groups, self.others.attrs.get("bounds", [])
        pairs = None
        if self.pairwise is not None:
            pairs = self.pairwise.to_frame().assign(pvalue_is_bound=self.pairwise.pvalue_is_bound)
        fields = {
            "format": _JSON_FORMAT,
            "version": __version__,
            "answer": self.answer,
            "source": groups.source,
            "alpha": self.alpha,
            "method": result.method,
            "title": result.title,
            "statistic": result.statistic,
            "df": result.df,
            "pvalue": result.pvalue,
            "pvalue_is_bound": result.pvalue_is_bound,
            "mc_error": result.mc_error,
            "left_out": result.left_out,
            "means": self.means,
            "groups": groups.to_frame().assign(runouts=groups.runouts, missing=groups.missing),
            "dropped": groups.dropped,
            "unlabelled": groups.unlabelled,
            "recommended": self.recommended,
            "reason": self.reason,
            "effect_size": self.effect_size,
            "effect": self.effect,
            "others": self.others.assign(pvalue_is_bound=self.others.method.isin(bounds)),
            "pairwise_method": None if self.pairwise is None else self.pairwise.method,
            "pairwise": pairs,
            "ratios": self.ratios,
            "families": self.families,
            "size": self.size,
            "sentence": self.sentence,
            "warnings": self.warnings,
            "notes": self.notes,
        }
        return json.dumps(plain(fields), indent=1, default=str)

    @working_on("saving")
    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write `report.html`, `report.txt`, `report.json`, and each table and figure as `report_NAME`.

        An earlier report there is replaced. Any other file of these names, or one that was edited,
        raises `InputError`, unless `force` is true.
        """
        try:
            destination = report_folder(Path(folder), force, "force=True")
            images = self._images()
            page = as_page("Comparison of means", self._html(images))
            with destination.writing(REPORT) as staged:
                for suffix, text in {"html": page, "txt": self, "json": self.to_json()}.items():
                    (staged / f"report.{suffix}").write_text(f"{text}\n", encoding="utf-8")
                for name, table in self.tables().items():
                    write_csv(table, staged / f"report_{name}.csv")
                for name, image in images.items():
                    (staged / f"report_{name}.png").write_bytes(image)
        except OSError as error:
            raise InputError(f"Cannot write to {os.fspath(folder)!r}: {error.strerror}.") from None

    def _images(self) -> dict[str, bytes]:
        from ..plots import png_bytes

        with plain_settings():
            return {name: png_bytes(figure) for name, figure in self.figures().items()}

    def __repr__(self) -> str:
        blocks = []
        for title, parts, picture in sections(self):
            lines = [
                textwrap.fill(printable(part), _LINE_WIDTH, break_on_hyphens=False)
                if isinstance(part, str)
                else as_text(part)
                for part in parts
            ]
            sketch = ["", _sketch(self.result.groups)] if picture == "groups" else []
            blocks.append("\n".join([title, "-" * len(title), *lines, *sketch]))
        return "\n\n".join(blocks)

    def _html(self, images: dict[str, bytes]) -> str:
        blocks = []
        for title, parts, picture in sections(self):
            blocks.append(f"<h3>{html.escape(title)}</h3>")
            blocks += [
                f"<p>{html.escape(part)}</p>" if isinstance(part, str) else as_html(part) for part in parts
            ]
            if picture in images:
                source = base64.b64encode(images[picture]).decode()
                blocks.append(
                    f'<p><img alt="Plot: {html.escape(title)}" src="data:image/png;base64,{source}"></p>'
                )
        return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(blocks) + "</div>"

    def _repr_html_(self) -> str:
        return self._html(self._images())


def _sketch(groups: Groups) -> str:
    """Box plots in characters, for a terminal."""
    if groups.samples is None:
        key = "mean (o) and one sd each way"
        marks = groups.mean[:, None] + np.nan_to_num(groups.sd)[:, None] * np.array([-1, 0, 0, 0, 1])
    else:
        key = "range (-), quartiles (=) and median (o)"
        marks = np.array([np.quantile(x, [0, 0.25, 0.5, 0.75, 1]) for x in groups.samples])
    if is_logged(groups):
        key = f"logs: {key}"
    lines = []
    columns = np.rint((marks - marks.min()) / np.ptp(marks) * _SKETCH_WIDTH).astype(int)
    for low, first, middle, third, high in columns:
        line = " " * low + "-" * (first - low) + "=" * (middle - first) + "o"
        lines.append(line + "=" * (third - middle) + "-" * (high - third))
    _, left, right = to_match(marks.mean(), marks.min(), marks.max(), np.ptp(marks) / 10)
    return as_text(pd.DataFrame({"": groups.labels, f"{key}, from {left} to {right}": lines}))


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

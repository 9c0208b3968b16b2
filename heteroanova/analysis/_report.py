"""A report, as text, HTML, JSON and files."""

import base64
import html
import json
import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._text import as_html, as_page, as_text, printable, write_csv
from .._version import __version__
from ..errors import InputError
from ..groups import Groups, dropped_text
from ..results import AnovaResult, PairwiseResult

_MOST_PAIRS_SHOWN = 200


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `analyze` found. It prints as text, and shows with its figures in Jupyter.

    Attributes
    ----------
    result : AnovaResult
        The chosen test. Its `groups` are the data.
    recommended, reason : str
    others : DataFrame
        The other tests that apply.
    effect_size : float, or None
        Cohen's f, with each group weighted by n / variance.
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
    notes: tuple[str, ...]
    value: str
    group: str

    def tables(self) -> dict[str, pd.DataFrame]:
        """`groups`, `test`, `others` and, where they exist, `pairwise` and `size`."""
        tables = {
            "groups": self.result.groups.to_frame(),
            "test": self.result.to_frame(),
            "others": self.others,
        }
        tables |= {"pairwise": self.pairwise and self.pairwise.to_frame(), "size": self.size}
        return {name: table for name, table in tables.items() if table is not None}

    def figures(self) -> dict[str, Any]:
        """New Matplotlib figures: `groups` and, where there are pairs, `pairwise`."""
        from .. import plots  # Matplotlib is slow to import

        figures = {"groups": plots.plot_groups(self.result.groups, value=self.value, group=self.group).figure}
        return figures | ({"pairwise": plots.plot_pairwise(self.pairwise).figure} if self.pairwise else {})

    def to_json(self) -> str:
        """The report as JSON. A number that does not exist is null."""
        result, groups = self.result, self.result.groups
        summaries = groups.to_frame().assign(runouts=groups.runouts, missing=groups.missing)
        content = {"format": 1, "version": __version__, "method": result.method, "title": result.title}
        fields = {name: getattr(result, name) for name in ("statistic", "df", "pvalue", "mc_error")}
        fields |= {"groups": summaries, "dropped": groups.dropped, "unlabelled": groups.unlabelled}
        fields |= {name: getattr(self, name) for name in ("recommended", "reason", "effect_size", "others")}
        fields |= {"pairwise_method": self.pairwise and self.pairwise.method}
        fields |= {"pairwise": self.tables().get("pairwise")}
        fields |= {name: getattr(self, name) for name in ("size", "sentence", "warnings", "notes")}
        return json.dumps(
            content | {name: _plain(field) for name, field in fields.items()}, indent=1, default=str
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `report.html`, `report.txt`, `report.json`, and each table and figure as `report_NAME`."""
        folder, images = Path(folder), self._images()
        texts = {
            "html": as_page("Comparison of means", self._html(images)),
            "txt": self,
            "json": self.to_json(),
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for suffix, text in texts.items():
                (folder / f"report.{suffix}").write_text(f"{text}\n", encoding="utf-8")
            for name, table in self.tables().items():
                write_csv(table, folder / f"report_{name}.csv")
            for name, image in images.items():
                (folder / f"report_{name}.png").write_bytes(image)
        except OSError as error:
            raise InputError(f"Cannot write to {str(folder)!r}: {error.strerror}.") from None

    def _images(self) -> dict[str, bytes]:
        from ..plots import png_bytes

        return {name: png_bytes(figure) for name, figure in self.figures().items()}

    def _sections(self) -> Iterator[tuple[str, list[Any], str]]:
        """Each section's title, its paragraphs and tables, and the name of its picture."""
        result, groups, tables = self.result, self.result.groups, self.tables()
        recorded = ["Means and sds are of the values as recorded, run-outs included."] * bool(
            groups.runouts.any()
        )
        yield f"Data: {groups._heading()}", [tables["groups"], dropped_text(groups), *recorded], "groups"
        effect = (
            []
            if self.effect_size is None
            else [f"Effect size: Cohen's f = {self.effect_size:.3g}, {_WEIGHTED}"]
        )
        yield result.title, [tables["test"], f"Recommended: {self.recommended}. {self.reason}", *effect], ""
        if self.warnings:
            yield "Warnings", list(self.warnings), ""
        if self.size is not None:
            yield (
                "Real size of this test, simulated with equal means at these sizes and spreads",
                [self.size],
                "",
            )
        if self.pairwise:
            shown, notes = (
                tables["pairwise"],
                [n for n in self.pairwise.notes if not n.startswith("Rows dropped")],
            )
            if len(shown) > _MOST_PAIRS_SHOWN:
                notes.append(
                    f"The {_MOST_PAIRS_SHOWN} smallest of {len(shown):,} p-values. JSON and CSV have all."
                )
                shown = shown.nsmallest(_MOST_PAIRS_SHOWN, "pvalue")
            yield self.pairwise._heading(), [shown, *notes], "pairwise"
        yield "Other tests, as a check and not to choose from", [self.others], ""
        if self.notes:
            yield "Notes", list(self.notes), ""
        yield "For a methods section", [self.sentence], ""

    def __repr__(self) -> str:
        blocks = []
        for title, parts, picture in self._sections():
            lines = [
                textwrap.fill(printable(part), 100) if isinstance(part, str) else as_text(part)
                for part in parts
            ]
            sketch = ["", _sketch(self.result.groups)] if picture == "groups" else []
            blocks.append("\n".join([title, "-" * len(title), *lines, *sketch]))
        return "\n\n".join(blocks)

    def _html(self, images: dict[str, bytes]) -> str:
        blocks = []
        for title, parts, picture in self._sections():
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


_WEIGHTED = "with each group weighted by n / variance."


def _plain(field: Any) -> Any:
    if isinstance(field, pd.DataFrame):
        return [{name: _plain(cell) for name, cell in row.items()} for row in field.to_dict("records")]
    return None if isinstance(field, float) and not np.isfinite(field) else field


def _sketch(groups: Groups, width: int = 60) -> str:
    """Box plots in characters, for a terminal."""
    if groups.samples is None:
        key = "mean (o) and one sd each way"
        marks = groups.mean[:, None] + np.nan_to_num(groups.sd)[:, None] * np.array([-1, 0, 0, 0, 1])
    else:
        key = "range (-), quartiles (=) and median (o)"
        marks = np.array([np.quantile(x, [0, 0.25, 0.5, 0.75, 1]) for x in groups.samples])
    lines = []
    for low, first, middle, third, high in np.rint((marks - marks.min()) / np.ptp(marks) * width).astype(int):
        line = " " * low + "-" * (first - low) + "=" * (middle - first) + "o"
        lines.append(line + "=" * (third - middle) + "-" * (high - third))
    return as_text(
        pd.DataFrame({"": groups.labels, f"{key}, from {marks.min():.4g} to {marks.max():.4g}": lines})
    )

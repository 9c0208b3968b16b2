"""What the report on a comparison of means holds."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._common.formatting import plain
from .._version import __version__
from ..groups._groups import Groups
from ..groups._notes import Note
from ..inference._contrasts import ContrastResult
from ..inference._results import AnovaResult, PairwiseResult
from ._effect import Effect
from ._families import as_fitted
from ._means import is_logged, unlogged
from ._sections import sections
from ._writer import ANALYSIS_FILES, Document, Section

_JSON_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Report(Document):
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
        The test that we advise for such data, and why.
    others : DataFrame
        The other tests that apply.
    effect : named tuple, or None
        Cohen's f with weights n / variance: its `estimate`, corrected for bias, and `low` and `high`.
    effect_size : float, or None
        The same without the correction.
    pairwise : PairwiseResult, or None
        The comparisons of pairs.
    contrasts : ContrastResult, or None
        The planned contrasts.
    size : DataFrame, or None
        The chosen test's simulated size on populations like these groups.
    sentence : str
        A paragraph for a manuscript, with the test, the means and the comparisons.
    warnings, notes : tuple of str
        A part that is None has its reason in `warnings`.
    value, group : str
        The names on the figures' axes.
    alpha : float
        The level of the tests.
    """

    _FILES = ANALYSIS_FILES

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
    contrasts: ContrastResult | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give the report's tables, with every digit.

        Returns
        -------
        dict of DataFrame
            `groups`, `test`, `others` and, where they exist, `pairwise`, `contrasts`, `size`, `means`,
            `ratios` and `families`.
        """
        tables = {
            "groups": self.result.groups.to_frame(),
            "test": self.result.to_frame(),
            "others": self.others,
        }
        if self.pairwise is not None:
            tables["pairwise"] = self.pairwise.to_frame()
        if self.contrasts is not None:
            tables["contrasts"] = self.contrasts.to_frame()
        optional = {"size": self.size, "means": self.means, "ratios": self.ratios, "families": self.families}
        return tables | {name: table for name, table in optional.items() if table is not None}

    def _title(self) -> str:
        file = self.result.groups.source.file
        return "Comparison of means" + (f": {file}" if file else "")

    def _sections(self) -> Iterator[Section]:
        return sections(self)

    def _draw(self) -> dict[str, Any]:
        from .. import plots  # Matplotlib is slow to import

        groups = self.result.groups
        ax = plots.plot_groups(groups, value=self.value, group=self.group, means=self.means)
        figures = {"groups": ax.figure}
        if self.pairwise is not None:
            figures["pairwise"] = plots.plot_pairwise(self.pairwise, ratios=is_logged(groups)).figure
        if self.families is not None:
            values, _ = as_fitted(groups, self.families.attrs["family"])
            name = self.value if values is groups else unlogged(self.value)
            figures["probability"] = _probability_plots(values, self.families.family.tolist(), name)
        return figures

    def to_json(self) -> str:
        """Give the whole report as JSON.

        Returns
        -------
        str
            A number that does not exist is null in it.
        """
        result, groups, bounds = self.result, self.result.groups, self.others.attrs.get("bounds", [])
        pairs = None
        if self.pairwise is not None:
            pairs = self.pairwise.to_frame().assign(
                pvalue_is_bound=self.pairwise.pvalue_is_bound, open_at_zero=self.pairwise.open_at_zero
            )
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
            "alternative": next((x.alternative for x in (self.contrasts, self.pairwise) if x), "two-sided"),
            "contrasts": self.contrasts and contrast_rows(self.contrasts),
            "joint": self.contrasts and self.contrasts.joint.to_frame().iloc[0].to_dict(),
            "ratios": self.ratios,
            "families": self.families,
            "size": self.size,
            "sentence": self.sentence,
            "warnings": self.warnings,
            "notes": self.notes,
        }
        return json.dumps(plain(fields), indent=1, default=str)


def contrast_rows(found: ContrastResult) -> list[dict[str, Any]]:
    table = found.to_frame().assign(pvalue_is_bound=found.pvalue_is_bound, weights=found.weights.tolist())
    return table.to_dict("records")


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

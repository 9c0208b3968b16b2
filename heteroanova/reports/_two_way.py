"""The report on two crossed factors."""

import json
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Seed, probability
from .._common.formatting import number, plain, pvalue_in_a_sentence, pvalue_text, rows_to_match
from .._common.progress import working_on
from .._common.tables import heading_of, with_numbers
from .._version import __version__
from ..groups._groups import Groups, dropped_rows
from ..groups._notes import Caution, Chosen, Transformed
from ..inference._contrasts import (
    ContrastResult,
    order_cautions,
    small_group_cautions,
    weight_matrix,
    weights_in_words,
)
from ..inference._contrasts import contrasts as simultaneous
from ..inference._pairwise import pairs_of
from ..inference._results import intervals_named
from ..inference._skewness import refuse_skewed, skewness_cautions
from ..inference._two_way import crossed, two_way
from ..methods._parametric_bootstrap import pair_contrasts
from ..simulation._rates import level_doubt
from ._means import is_logged, means_table
from ._paragraph import contrasts_in_words, means_in_words
from ._report import contrast_rows
from ._sections import PARAGRAPH, contrasts_section, means_parts
from ._wording import compared
from ._writer import ANALYSIS_FILES, Document, Section

_JSON_FORMAT = 1
_WEIGHTS = "A main effect compares plain averages of the cell means, so each cell has the same weight."


@dataclass(frozen=True, eq=False, repr=False)
class TwoWayReport(Document):
    _FILES = ANALYSIS_FILES

    cells: Groups
    factors: tuple[str, str]
    effects: pd.DataFrame
    means: pd.DataFrame
    within: ContrastResult  # the groups, within each level of the second factor
    alpha: float
    warnings: list[str]
    _weights: list[str]  # of any planned contrasts, in words

    @property
    def answer(self) -> str:
        first, second = map(repr, self.factors)
        p = [pvalue_in_a_sentence(row.pvalue, row.pvalue_is_bound) for row in self.effects.itertuples()]
        is_found, means = self.effects.pvalue <= self.alpha, compared(self.cells, "pb")
        depends = f"effect of {first} depends on {second} (interaction, {p[2]})."
        sentences = [f"The {depends}" if is_found[2] else f"These data do not show that the {depends}"]
        for at, (own, other) in enumerate([(first, second), (second, first)]):
            verb = "differ" if is_found[at] else "are not shown to differ"
            sentences.append(f"Averaged over {other}, the {means} {verb} by {own} ({p[at]}).")
        if is_found[2]:
            sentences.append("Such averages hide the interaction.")
        within, clear = self.within, int(np.sum(self.within.pvalue <= self.alpha))
        kind = "" if within.alternative == "two-sided" else "one-sided "
        compared_levels = f"Of the {within.pvalue.size:,} {kind}comparisons among the levels of {first}"
        if clear:
            intervals = intervals_named(within.confidence_level, within.alternative)
            sentences.append(f"{compared_levels}, these are significant, with {intervals}:")
            sentences.append(contrasts_in_words(within, clear))
        else:
            sentences.append(f"{compared_levels}, none is significant.")
        sentences += self._weights
        return " ".join(sentences)

    @property
    def sentence(self) -> str:
        cells, (first, second), within = self.cells, self.factors, self.within
        tests = [
            f"{row.effect}, statistic = {number(row.statistic, 4)} on {row.df} df, "
            + pvalue_in_a_sentence(row.pvalue, row.pvalue_is_bound)
            for row in self.effects.itertuples()
        ]
        subject = compared(cells, "pb") + (f" of {cells.source.value!r}" if cells.source.value else "")
        sentences = [
            *(note for note in cells.notes if isinstance(note, Chosen | Transformed)),
            f"The {subject} (N = {cells.n.sum():,}) were compared in heteroanova {__version__} by a two-way "
            "parametric bootstrap test (after Zhang, 2014), with a variance for each cell and equal weights "
            f"for the cells: {'; '.join(tests)}.",
            means_in_words(self.means, [f"{a!r} at {second} {b}" for a, b in self.labels], self.alpha),
            *map(self._averages, (0, 1)),
            f"The levels of {first!r} were compared within each level of {second!r} and on average, as one "
            "family, with "
            f"{intervals_named(within.confidence_level, within.alternative)}: {contrasts_in_words(within)}",
            *self._weights,
        ]
        return " ".join(sentences)

    @property
    def labels(self) -> list[Any]:
        return list(self.cells.labels)

    @property
    def notes(self) -> list[str]:
        return [note for note in self.cells.notes if not isinstance(note, Caution)]

    def _averages(self, factor: int) -> str:
        """The means that a main effect compares."""
        levels = [cell[factor] for cell in self.labels]
        averages = self.means[["mean", "low", "high"]].groupby(np.array(levels), sort=False).mean()
        texts = rows_to_match(*(np.exp(averages) if is_logged(self.cells) else averages).to_numpy().T)
        each = ", ".join(f"{text} for {level!r}" for level, (text, _, _) in zip(dict.fromkeys(levels), texts))
        return f"Averaged over {self.factors[1 - factor]!r}, they were {each}."

    def tables(self) -> dict[str, pd.DataFrame]:
        group, by = zip(*self.labels)
        means = self.means.drop(columns="runouts").assign(group=group)
        means.insert(1, "by", by)
        return {"effects": self.effects, "means": means, "contrasts": self.within.to_frame()}

    def to_json(self) -> str:
        record = {"format": _JSON_FORMAT, "version": __version__, "answer": self.answer, "alpha": self.alpha}
        record |= {"source": self.cells.source, "factors": self.factors, "dropped": self.cells.dropped}
        record |= self.tables() | {"contrasts": contrast_rows(self.within)}
        record |= {name: getattr(self, name) for name in ("sentence", "warnings", "notes")}
        return json.dumps(plain(record | {"alternative": self.within.alternative}), indent=1)

    def _title(self) -> str:
        return f"Two factors: {self.cells.source.file}"

    def _sections(self) -> Iterator[Section]:
        yield Section("Answer", [self.answer, *(f"Warning: {text}" for text in self.warnings)])
        levels = {f"{name} ": column for name, column in zip(self.factors, zip(*self.labels))}
        origin = f"File {self.cells.source.file}. {dropped_rows(self.cells)}"
        parts = [origin, *means_parts(self.cells, self.means, levels, self.alpha)]
        yield Section(f"Data: {heading_of(self.cells).replace('groups', 'cells')}", parts, "cells")
        shown = {
            "statistic": [number(value, 4) for value in self.effects.statistic],
            "df": self.effects.df,
            "p": list(map(pvalue_text, self.effects.pvalue, self.effects.pvalue_is_bound)),
        }
        table = with_numbers(pd.DataFrame({"effect": self.effects.effect} | shown), shown)
        key = f"{_WEIGHTS} The statistic is Wald's and not an F; its p-value is from the bootstrap."
        yield Section("Parametric bootstrap tests, with a variance for each cell", [table, key])
        intervals = intervals_named(self.within.confidence_level, self.within.alternative)
        yield contrasts_section(
            self.within,
            f"Within each level of {self.factors[1]!r} and on average, {intervals}",
            self._weights,
        )
        if self.notes:
            yield Section("Notes", self.notes)
        yield Section(PARAGRAPH, [self.sentence])

    def _draw(self) -> dict[str, Any]:
        from ..plots import plot_two_way  # Matplotlib is slow to import

        value = self.cells.source.value or "value"
        value = f"log({value})" if is_logged(self.cells) else value
        return {
            "cells": plot_two_way(self.cells, value, self.factors, confidence_level=1 - self.alpha).figure
        }


@working_on("report")
def two_way_report(
    cells: Groups,
    by: str,
    *,
    alpha: float,
    control: Hashable | None,
    alternative: str,
    contrasts: Mapping[str, Any],
    skewed: bool,
    rng: Seed,
) -> TwoWayReport:
    """`control` and `contrasts` are about the groups, and apply within each level of `by`."""
    alpha, factors = probability(alpha, "alpha"), (cells.source.group or "group", by)
    cells, (groups, levels) = crossed(cells, None, factors)
    if skewed:
        refuse_skewed(cells, "Two-way tests")
    planned = dict(zip(contrasts, weight_matrix(groups, contrasts))) if contrasts else {}
    stated = weights_in_words(planned, planned.values(), groups)
    if control is not None or not contrasts:
        pairs = pairs_of(groups, control)
        names = [f"{groups[i]} {'over' if is_logged(cells) else 'minus'} {groups[j]}" for i, j in zip(*pairs)]
        planned |= zip(names, pair_contrasts(*pairs, len(groups)))
    places = {f"at {by} {level}": only for level, only in zip(levels, np.eye(len(levels)))}
    places["on average"] = np.full(len(levels), 1 / len(levels))
    weights = {
        f"{name} {place}": np.kron(row, over)
        for place, over in places.items()
        for name, row in planned.items()
    }
    within = simultaneous(cells, weights, alternative=alternative, confidence_level=1 - alpha, rng=rng)

    cautions = (
        *cells.notes,
        *order_cautions(groups, contrasts),
        *small_group_cautions(cells),
        *skewness_cautions(cells, "Two-way tests"),
    )
    warnings = [note.message for note in cautions if isinstance(note, Caution)]
    warnings += filter(None, [level_doubt(alpha)])
    effects, means = two_way(cells, None, factors, rng=rng), means_table(cells, "pb", "normal", alpha, None)
    return TwoWayReport(cells, factors, effects, means, within, alpha, warnings, stated)

"""The report on two crossed factors."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Seed, significance_level
from .._common.formatting import number, pvalue_in_a_sentence, pvalue_text
from .._version import __version__
from ..groups._groups import Groups
from ..inference._contrasts import contrasts as simultaneous
from ..inference._pairwise import pairs_of
from ..inference._two_way import crossed, two_way
from ..inference._weights import weight_matrix, weights_in_words
from ..methods._parametric_bootstrap import pair_contrasts
from ..methods._table import METHODS
from . import _wording as wording
from ._means import means_table
from ._report import Report, Section

_WEIGHTS = "A main effect compares plain averages of the cell means, so each cell has the same weight."


def two_way_report(
    cells: Groups,
    by: str,
    method: str,
    *,
    alpha: float,
    control: Hashable | None,
    alternative: str,
    contrasts: Mapping[str, Any],
    rng: Seed,
) -> Report:
    """`control` and `contrasts` are about the groups, and apply within each level of `by` and on average."""
    alpha, factors = significance_level(alpha), (cells.source.group or "group", by)
    cells, (groups, levels) = crossed(cells, None, factors)
    effects, logged = two_way(cells, None, factors, method=method, rng=rng), wording.is_logged(cells)
    test, reason = METHODS[effects.attrs["method"]], effects.attrs["reason"]

    rows, as_ratios = weight_matrix(groups, contrasts) if contrasts else np.empty(0), logged and not contrasts
    planned = dict(zip((f"'{name}'" for name in contrasts), rows))
    key = weights_in_words(contrasts, rows, groups)
    if control is not None or not contrasts:
        first, second = pairs_of(groups, control)
        names = wording.pair_names(((groups[i], groups[j]) for i, j in zip(first, second)), as_ratios)
        planned |= zip(names, pair_contrasts(first, second, len(groups)))
    places = {f"at {by} {level}": only for level, only in zip(levels, np.eye(len(levels)))}
    places["on average"] = np.full(len(levels), 1 / len(levels))
    weights = {
        f"{name} {place}": dict(zip(cells.labels, np.kron(row, over)))
        for place, over in places.items()
        for name, row in planned.items()
    }
    within = simultaneous(
        cells, weights, test.name, alternative=alternative, confidence_level=1 - alpha, rng=rng
    )
    table = wording.comparisons_table(within, list(weights), as_ratios)
    key.append("These p-values are adjusted for each other, so they can exceed a main effect's.")
    key += ["The comparisons are of logs."] * (logged and not as_ratios)

    what, subject = f"comparisons among the levels of '{factors[0]}'", wording.kind_of_means(cells)
    p = list(map(pvalue_in_a_sentence, effects.pvalue, effects.pvalue_is_bound))
    verbs = ["differ" if is_found else "are not shown to differ" for is_found in effects.pvalue <= alpha]
    answer = [
        f"The effects of '{factors[0]}' {verbs[2]} between the levels of '{by}' (interaction, {p[2]}).",
        *(
            f"Averaged over '{factors[1 - i]}', the {subject} {verbs[i]} by '{factors[i]}' ({p[i]})."
            for i in (0, 1)
        ),
        wording.comparisons_in_words(within, table, what),
    ]
    means, labels = means_table(cells, test.name, alpha), [f"{a}, {by} {b}" for a, b in cells.labels]  # type: ignore
    shown = effects[["effect", "statistic", "df"]].assign(statistic=[number(x, 4) for x in effects.statistic])
    tests = (
        f"{row.effect}, statistic = {row.statistic} on {row.df} df, {p[row.Index]}"
        for row in shown.itertuples()
    )
    sentences = [
        f"The {subject} (N = {cells.n.sum():,}) were compared in heteroanova {__version__} by a two-way "
        f"{wording.in_a_sentence(test.title)} (after {test.credit}), with a variance for each cell: "
        f"{'; '.join(tests)}.",
        reason,
        _WEIGHTS,
        wording.means_in_words(means, labels, alpha),
        wording.comparisons_in_words(within, table, what, wording.MOST_IN_A_PARAGRAPH),
        *key,
    ]
    shown["p"] = list(map(pvalue_text, effects.pvalue, effects.pvalue_is_bound))
    body = [
        wording.data_section(cells, means, labels, alpha, ["cells"]),
        Section(f"{test.title}s, with a variance for each cell", [shown, f"{reason} {_WEIGHTS}".strip()]),
        wording.comparisons_section(within, table, key),
    ]
    sections, record = wording.framed(" ".join(answer), body, sentences, cells.notes)

    means = pd.concat(
        [pd.DataFrame(cells.labels, columns=["group", "by"]), means.drop(columns=["group", "runouts"])],
        axis=1,
    )
    tables = {"effects": effects, "means": means, "contrasts": within.to_frame()}
    record |= tables | {"contrasts": wording.comparison_rows(within), "method": test.name, "reason": reason}
    record |= {"alpha": alpha, "alternative": alternative, "source": cells.source, "factors": factors}
    value = f"log({cells.source.value})" if logged else cells.source.value

    def draw(plots: Any) -> dict[str, Any]:
        return {"cells": plots.plot_two_way(cells, value, factors, confidence_level=1 - alpha)}

    return Report(
        f"Two factors: {cells.source.file}", sections, record | {"dropped": cells.dropped}, tables, draw, {}
    )

"""A report's sections, with its numbers rounded for reading. JSON and CSV keep every digit."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.formatting import number, percent, pvalue_text, rows_to_match, to_match
from .._common.tables import Part, as_text, heading_of, with_numbers
from ..groups._groups import Groups, dropped_rows
from ..groups._notes import Caution, Dropped
from ..inference._contrasts import ContrastResult, weights_in_words
from ..inference._results import BOUND_NOTE, with_open_ends
from ..methods._table import METHODS
from ._means import is_logged
from ._wording import compared, effect_in_words, figures_of, in_a_sentence
from ._writer import Section

if TYPE_CHECKING:
    from ._report import Report

PARAGRAPH = "For a manuscript"
_MOST_PAIRS_SHOWN = 200
_SKETCH_WIDTH = 60  # characters


class Missing(str):
    """A warning that a part of the report is not there. It has no bearing on the answer."""


def sections(report: "Report") -> Iterator[Section]:
    warnings = [text for text in report.warnings if not isinstance(text, Missing)]
    yield Section("Answer", [report.answer, *(f"Warning: {text}" for text in warnings)])
    yield _data(report)
    if (planned := report.contrasts) is not None:
        joint = f"The joint test that all are zero: {'; '.join(figures_of(planned.joint))}."
        yield contrasts_section(
            planned,
            heading_of(planned),
            [*weights_in_words(planned.names, planned.weights, planned.groups.labels), joint],
        )
    if report.pairwise is not None:
        yield _pairs(report)
    yield _test(report)
    if report.families is not None:
        yield _families(report.families, logged=is_logged(report.result.groups))
    if report.size is not None:
        yield _size(report.size)
    if notes := [*(text for text in report.warnings if isinstance(text, Missing)), *report.notes]:
        yield Section("Notes", notes)
    yield Section(PARAGRAPH, [report.sentence])


def _data(report: "Report") -> Section:
    groups, means = report.result.groups, report.means
    parts: list[Part] = [" ".join([*_origin(groups), dropped_rows(groups)])]
    if means is None:
        return Section(f"Data: {heading_of(groups)}", [*parts, groups.to_frame()], "groups", _sketch(groups))
    parts += means_parts(groups, means, {"group": groups.labels}, report.alpha)
    return Section(f"Data: {heading_of(groups)}", parts, "groups", _sketch(groups))


def means_parts(groups: Groups, means: pd.DataFrame, labels: dict[str, Any], alpha: float) -> list[Part]:
    """The table of means, which opens with these columns of labels, and its key."""
    counts = {
        name: x for name, x in {"run-outs": groups.runouts, "missing": groups.missing}.items() if x.any()
    }
    if "geometric_mean" in means:
        shown = _intervals("geometric mean", means.geometric_mean, means.geometric_low, means.geometric_high)
        shown |= {"mean of logs": _intervals("", means["mean"], means.low, means.high)[""]}
        spread, how = "sd of logs", "Geometric means are the antilogs of the means of the logs. "
    else:
        shown, spread, how = _intervals("mean", means["mean"], means.low, means.high), "sd", ""
    if means.sd.notna().any():
        shown[spread] = [number(sd) for sd in means.sd]
    table = pd.DataFrame(labels | {"n": groups.n} | counts | shown)
    how += f"{means.attrs['how']} Each interval has {percent(1 - alpha)} confidence on its own."
    if "letters" in means:
        table["letters"] = means.letters
        how += " Groups that share a letter are not shown to differ."
    return [with_numbers(table, shown), how]


def contrasts_section(found: ContrastResult, title: str, key: list[str]) -> Section:
    name = "estimate in logs" if is_logged(found.groups) else "estimate"
    shown = _intervals(name, found.estimate, found.low, found.high)
    shown["adjusted p"] = list(map(pvalue_text, found.pvalue, found.pvalue_is_bound))
    table = with_numbers(pd.DataFrame({"contrast": found.names} | shown), shown)
    return Section(title, [table, *key, *([BOUND_NOTE] if found.pvalue_is_bound.any() else [])])


def _origin(groups: Groups) -> list[str]:
    source = groups.source
    if source.file is None:
        return []
    if source.value is None:
        return [f"File {source.file}."]
    columns = [f"values in column {source.value!r}", f"groups in {source.group!r}"]
    if source.flags is not None:
        columns.append(f"run-out flags in {source.flags!r}")
    return [f"File {source.file}, with {', '.join(columns[:-1])} and {columns[-1]}."]


def _intervals(name: str, *columns: Any) -> dict[str, Sequence[str]]:
    return dict(zip((name, "from", "to"), zip(*rows_to_match(*columns))))


def _pairs(report: "Report") -> Section:
    pairs = report.pairwise
    assert pairs is not None
    notes: list[str] = [note for note in pairs.notes if not isinstance(note, Dropped | Caution)]
    table, name = (pairs.to_frame(), "difference") if report.ratios is None else (report.ratios, "ratio")
    shown = _intervals(name, table[name], table.low, table.high)
    shown["from"], shown["to"] = with_open_ends(
        pairs, shown["from"], shown["to"], "0" if name == "difference" else "1"
    )
    shown["adjusted p"] = list(map(pvalue_text, pairs.pvalue, pairs.pvalue_is_bound))
    rows = table[["first", "second"]].assign(**shown)
    if len(rows) > _MOST_PAIRS_SHOWN:
        notes.append(f"The {_MOST_PAIRS_SHOWN} smallest of {len(rows):,} p-values. JSON and CSV have all.")
        rows = rows.iloc[np.argsort(pairs.pvalue, kind="stable")[:_MOST_PAIRS_SHOWN]]
    subject = compared(pairs.groups, pairs.method if pairs.method in METHODS else "pb")
    key = (
        f"Each {name} is of the {subject}: the first {'less' if name == 'difference' else 'over'} the second."
    )
    if pairs.pvalue_is_bound.any():
        key += f" {BOUND_NOTE}"
    return Section(heading_of(pairs), [with_numbers(rows, shown), key, *notes], "pairwise")


def _test(report: "Report") -> Section:
    result, recommended = report.result, in_a_sentence(METHODS[report.recommended].title)
    figures = figures_of(result)
    if result.mc_error and not result.pvalue_text.startswith("<"):
        figures.append(f"the numerical error of p is {number(result.mc_error, 1)}")
    parts = [
        "; ".join(figures).replace("statistic", "Statistic") + ".",
        f"We recommend the {recommended} ({report.recommended}). {report.reason}",
    ]
    if report.effect is not None:
        parts.append(
            f"Effect size: {effect_in_words(report.effect, report.alpha)}, corrected for the bias of small "
            "samples. It is how far the means typically lie from their centre, in each group's own standard "
            "deviations; Cohen called 0.1 small, 0.25 medium and 0.4 large."
        )
        if 0 < report.effect.low == report.effect.estimate:
            parts.append("In groups this small the correction overshoots, so f is set at its lower limit.")
    return Section(result.title, [*parts, *_agreement(report)])


def _families(fits: pd.DataFrame, logged: bool) -> Section:
    shown = {
        "log-likelihood": [f"{value:.1f}" for value in fits.loglik],
        "behind the best": [f"{value:.1f}" for value in fits.behind_best],
    }
    table = pd.DataFrame({"family": fits.family, **shown, "": np.where(fits.chosen, "used here", "")})
    key = "A family that is more than 3 behind fits clearly worse. Few failures cannot tell families apart."
    if logged and fits.attrs["family"] == "normal":
        key += " These are fits to the original values, on which normal logs are the lognormal family."
    skipped = [f"The {family} family was not fitted. {why}" for family, why in fits.attrs["skipped"].items()]
    return Section("How well each family fits", [with_numbers(table, shown), key, *skipped], "probability")


def _size(sizes: pd.DataFrame) -> Section:
    lines = []
    for row in sizes.itertuples():
        runs = f"{row.runs:,} runs, with groups of up to {row.largest_n:,}"
        if row.failures:
            runs += f"; {row.failures:,} more had no p-value"
        lines.append(
            f"On {row.population.replace('_', ' ')} data it rejects {row.size:.1%} ± {row.mc_error:.1%} "
            f"of true nulls at the {percent(row.alpha)} level ({runs})."
        )
    return Section("Real size of this test, simulated with equal means at these sizes and spreads", lines)


def _agreement(report: "Report") -> list[str]:
    """Without their p-values, which would invite choosing among them."""
    others = report.others.dropna(subset="pvalue")
    if others.empty:
        return []
    rejects = report.result.pvalue <= report.alpha
    against, level = ((others.pvalue <= report.alpha) != rejects).sum(), percent(report.alpha)
    tests = f"{len(others)} other test{'s' * (len(others) > 1)}"
    if not against:
        return [f"As a check, we ran {tests}, with the same conclusion at the {level} level."]
    found = "no difference" if rejects else "a difference"
    return [
        f"As a check, we ran {tests}, of which {against} found {found} at the {level} level. So the "
        "conclusion depends on the test's assumptions. Report this test all the same, since choosing one by "
        "its p-value raises the chance of a false finding."
    ]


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

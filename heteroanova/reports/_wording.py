"""The tables and sentences that reports share, rounded for reading. JSON and CSV keep every digit."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.formatting import number, percent, pvalue_in_a_sentence, pvalue_text, rows_to_match
from ..groups._groups import Groups, dropped_notes
from ..groups._notes import Caution, Chosen, Transformed
from ..inference._results import AnovaResult, Comparisons
from ._report import Section

_MOST_IN_AN_ANSWER, MOST_IN_A_PARAGRAPH, _MOST_IN_A_TABLE = 3, 12, 200


def is_logged(groups: Groups) -> bool:
    return [note.power for note in groups.notes if isinstance(note, Transformed)] == [0]


def kind_of_means(groups: Groups) -> str:
    is_transformed = any(isinstance(note, Transformed) for note in groups.notes)
    return "geometric means" if is_logged(groups) else "transformed means" if is_transformed else "means"


def in_a_sentence(title: str) -> str:
    """A title keeps its capital if it opens with a surname."""
    is_a_name = title.startswith(
        ("Welch", "Brown", "Satterthwaite", "Mehrotra", "Kaplan", "Games", "Dunnett")
    )
    return title if is_a_name else title[0].lower() + title[1:]


def figures_of(result: AnovaResult) -> str:
    """A test without an F or chi-square distribution still has the degrees of freedom of its hypothesis."""
    dfs = result.df or (result.groups.n.size - len(result.left_out) - 1,)
    figures = [
        f"statistic = {number(result.statistic, 4)}",
        "df = " + ", ".join(f"{df:.4g}" if df < 1000 else f"{df:.0f}" for df in dfs),
        pvalue_in_a_sentence(result.pvalue, result.pvalue_is_bound),
    ]
    return "; ".join(figures if result.draws is None else [*figures, f"{result.draws.size:,} resamples"])


def intervals(estimate: Any, low: Any, high: Any) -> tuple[list[str], list[str]]:
    rows = rows_to_match(estimate, low, high)
    return [row[0] for row in rows], [f"{a} to {b}" if a and b else "" for _, a, b in rows]


def comparisons_table(found: Comparisons, names: Sequence[str], as_ratios: bool) -> pd.DataFrame:
    with np.errstate(over="ignore"):
        ends = np.where(
            found.open_at_zero & (np.abs([found.low, found.high]) < 1e-300), 0, [found.low, found.high]
        )
        numbers = np.vstack([found.estimate, ends])
        estimates, limits = intervals(*(np.exp(numbers) if as_ratios else numbers))
    limits = [
        f"{text}, without {int(as_ratios)}" if is_open else text
        for text, is_open in zip(limits, found.open_at_zero)
    ]
    pvalues = list(map(pvalue_text, found.pvalue, found.pvalue_is_bound))
    return pd.DataFrame(
        {"comparison": names, "estimate": estimates, "interval": limits, "adjusted p": pvalues}
    )


def comparisons_section(
    found: Comparisons, table: pd.DataFrame, key: Iterable[str] = (), figures: Sequence[str] = ()
) -> Section:
    notes = [*key, *(note for note in found.notes if not isinstance(note, Caution))]
    if len(table) > _MOST_IN_A_TABLE:
        notes.append(f"The {_MOST_IN_A_TABLE} smallest of {len(table):,} p-values. JSON and CSV have all.")
        table = table.iloc[np.argsort(found.pvalue, kind="stable")[:_MOST_IN_A_TABLE]]
    return Section(found._heading(), [table, *notes], figures)


def comparisons_in_words(
    found: Comparisons, table: pd.DataFrame, what: str, most: int = _MOST_IN_AN_ANSWER
) -> str:
    """How many are significant, and up to `most` of them. If very few were made, it gives them all."""
    tested, clear = np.flatnonzero(np.isfinite(found.pvalue)), np.flatnonzero(found.differs)
    side = "" if found.alternative == "two-sided" else f", one-sided ({found.alternative})"
    count = f"Significant {what}{side}: {clear.size:,} of {tested.size:,}"
    named = tested if tested.size <= _MOST_IN_AN_ANSWER else clear
    if not 0 < named.size <= most:
        return f"{count}; the table lists them." if named.size else f"{count}."
    level = percent(found.confidence_level)
    each = [
        f"{name} is {estimate or 'not estimable'} ({level} interval {limits}; "
        f"{pvalue_in_a_sentence(found.pvalue[at], found.pvalue_is_bound[at])})"
        for at, (name, estimate, limits, _) in zip(named, table.iloc[named].to_numpy())
    ]
    if tested.size == 1:
        return f"Among the {what}{side}, {each[0]}."
    return f"{count}. After adjustment, {'; '.join(each)}."


def pair_names(pairs: Iterable[tuple[Any, Any]], as_ratios: bool) -> list[str]:
    return [f"'{first}' {'over' if as_ratios else 'minus'} '{second}'" for first, second in pairs]


def _shown_means(means: pd.DataFrame) -> tuple[list[str], list[str]]:
    is_geometric = "geometric_mean" in means
    return intervals(*(means["geometric_" * is_geometric + name] for name in ("mean", "low", "high")))


def data_section(
    groups: Groups, means: pd.DataFrame | None, labels: Sequence[Any], alpha: float, figures: Sequence[str]
) -> Section:
    read = [
        f"{role} {name!s}" for role, name in zip(("file", "values", "groups", "flags"), groups.source) if name
    ]
    origin = (
        f"Read from {', '.join(read)}. " * bool(read) + [*dropped_notes(groups), "No row was dropped."][0]
    )
    if means is None:
        return Section(f"Data: {groups._heading()}", [origin, groups.to_frame()], figures)
    table = pd.DataFrame({"group": labels, "n": groups.n, "run-outs": groups.runouts})
    table[means.attrs["name"]], table["interval"] = _shown_means(means)
    table["sd of logs" if is_logged(groups) else "sd"] = means.sd.map(number)
    table["letters"] = means.get("letters", "")
    key = f"{means.attrs['how']} Each interval has {percent(1 - alpha)} confidence on its own."
    key += " Groups that share a letter are not shown to differ." * ("letters" in means)
    is_used = ~table.isin(["", 0]).all() | (table.columns == "group")
    return Section(f"Data: {groups._heading()}", [origin, table.loc[:, is_used], key], figures)


def means_in_words(means: pd.DataFrame, labels: Sequence[Any], alpha: float) -> str:
    if len(means) > MOST_IN_A_PARAGRAPH:
        return ""
    each = [
        f"{mean or 'not estimable'} ({limits or 'no interval'}; n = {n:,}) for '{label}'"
        for mean, limits, n, label in zip(*_shown_means(means), means.n, labels)
    ]
    return f"The {means.attrs['name']}s, with {percent(1 - alpha)} intervals, were {', '.join(each)}."


def framed(
    answer: str,
    body: Sequence[Section],
    sentences: Sequence[str],
    notes: Iterable[str],
    figures: Sequence[str] = (),
) -> tuple[list[Section], dict[str, Any]]:
    """The answer and its warnings come first, and the notes and the paragraph last. Also their JSON."""
    notes = list(dict.fromkeys(notes))
    warnings = tuple(note.message for note in notes if isinstance(note, Caution))
    plain_notes = tuple(note for note in notes if not isinstance(note, Caution))
    stated = [note for note in notes if isinstance(note, Chosen | Transformed)]
    paragraph = " ".join(dict.fromkeys(filter(None, [*stated, *sentences, *warnings])))
    sections = [
        Section("Answer", [answer, *(f"Warning: {text}" for text in warnings)], figures),
        *body,
        Section("Notes", plain_notes),
        Section("For a manuscript", [paragraph]),
    ]
    record = {"answer": answer, "sentence": paragraph, "warnings": warnings, "notes": plain_notes}
    return [section for section in sections if section.parts], record


def comparison_rows(found: Comparisons | None) -> pd.DataFrame | None:
    """For JSON."""
    if found is None:
        return None
    rows = found.to_frame().assign(pvalue_is_bound=found.pvalue_is_bound, open_at_zero=found.open_at_zero)
    return rows.assign(weights=found.weights.tolist()) if hasattr(found, "weights") else rows


def ratios_of(pairs: Comparisons) -> pd.DataFrame:
    """The table of pairs of logs, as ratios."""
    table = pairs.to_frame().rename(columns={"difference": "ratio"})
    with np.errstate(over="ignore"):
        return table.assign(**np.exp(table[["ratio", "low", "high"]]))

"""The labels of groups."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import MAX_GROUPS, as_frame, is_foreign_table, listed, whole
from ..errors import InputError
from ._notes import Caution, Note, warn


def numbered(count: int) -> list[Hashable]:
    return [str(i + 1) for i in range(count)]


def usual_form(text: str) -> str:
    """One form for each character, such as é in one code point or two. Powers and fractions keep theirs."""
    if text.isascii():
        return text
    composed = unicodedata.normalize("NFC", re.sub("[\u00ad\u200b\ufeff]", "", text))
    kept = ("No", "Lm")  # Unicode's categories of raised, lowered and circled signs
    return "".join(
        c if unicodedata.category(c) in kept else unicodedata.normalize("NFKC", c) for c in composed
    )


def first_spellings(labels: Iterable[Any]) -> tuple[dict[Any, Any], list[Note]]:
    """For each label that differs from an earlier one only in its Unicode form, that earlier one."""
    first: dict[str, str] = {}
    texts = (label for label in labels if isinstance(label, str))
    spellings = {label: first.setdefault(usual_form(label), label) for label in texts}
    changed = {label: spelling for label, spelling in spellings.items() if label != spelling}
    merged = listed(dict.fromkeys(changed.values()))
    return changed, [Note(f"Unicode forms of {merged} were read as one label.")] if changed else []


def labels_named(name: object, labels: Iterable[Any]) -> list[Any]:
    """The labels that `name` means: itself, or else those that only its spacing or form sets apart."""
    labels, words = list(labels), usual_form(str(name)).split()
    found = [label for label in labels if label == name] or [x for x in labels if str(x) == str(name)]
    return found or [label for label in labels if usual_form(str(label)).split() == words]


def numeric_order(labels: Sequence[Hashable]) -> list[int]:
    """The labels' positions from the lowest to the highest, if each has a number. Else as they stand."""
    found = [re.search(r"(?<!\w)-\d+[.,]?\d*|\d*[.,]?\d+", str(label)) for label in labels]
    numbers = [float(match[0].replace(",", ".")) for match in found if match]
    return (
        np.argsort(numbers, kind="stable").tolist() if len(numbers) == len(labels) else [*range(len(labels))]
    )


def cell_labels(first: list[Any], second: list[Any]) -> pd.Series:
    """Each row's pair of levels, or None if it lacks one."""
    columns = []
    for levels in (first, second):
        distinct = dict.fromkeys(levels)
        spellings, _ = first_spellings(distinct)
        known = {x: spellings.get(x, x) for x in distinct if not pd.isna(x) and str(x).strip()}
        columns.append(map(known.get, levels))
    return pd.Series([None if None in pair else pair for pair in zip(*columns)], dtype=object)


def by_label(items: Any, name: str, labels: list[Hashable] | None = None) -> dict[Hashable, Any]:
    """A mapping, a table or a list as a dict. A list takes `labels`, or else numbers."""
    if is_foreign_table(items):
        items = as_frame(items)
    if isinstance(items, Mapping | pd.DataFrame | pd.Series):
        pairs = [(key.item() if isinstance(key, np.generic) else key, x) for key, x in items.items()]
        _check_unique([label for label, _ in pairs])
        return dict(pairs)
    if not isinstance(items, Iterable) or isinstance(items, str):
        raise InputError(f"{name} must be a mapping or a list, with one entry for each group.")
    items = list(items)
    if labels is not None and len(items) != len(labels):
        raise InputError(f"{name} has {len(items)} entries, but there are {len(labels)} groups.")
    return dict(zip(labels or numbered(len(items)), items))


def check_labels(labels: list[Hashable]) -> tuple[Caution, ...]:
    """Refuse unusable labels; warn about look-alikes and return the warnings."""
    if len(labels) < 2:
        found = f"only group {labels[0]!r}" if labels else "no group"
        raise InputError(f"At least two groups are needed, but there is {found}.")
    whole(len(labels), "The number of groups", 2, MAX_GROUPS)
    _check_unique(labels)
    alike = defaultdict(list)
    for label in labels:
        alike["".join(usual_form(str(label)).split()).casefold()].append(label)
    cautions = []
    for same in alike.values():
        if len(same) > 1:
            doubt = f"labels {listed(same)} differ only by case or spaces, and were kept as separate groups."
            cautions.append(Caution(doubt))
    warn(cautions)
    return tuple(cautions)


def _check_unique(labels: list[Hashable]) -> None:
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"Group {repeated!r} appears twice. Give each group its own label.")

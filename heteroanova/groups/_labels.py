"""The labels of groups."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import MAX_GROUPS, as_frame, is_foreign_table, listed, whole
from ..errors import InputError
from ._notes import Caution, warn


def numbered(count: int) -> list[Hashable]:
    return [str(i + 1) for i in range(count)]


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
        alike["".join(str(label).split()).casefold()].append(label)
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

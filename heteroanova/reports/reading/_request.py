"""What the user asked for, and which groups that leaves."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ..._common.checks import listed
from ...errors import InputError
from ...groups._notes import Note
from ._cells import Column, as_text
from ._numbers import refuse_uncalculated


class Request(NamedTuple):
    """The arguments of `read_groups` that bear on a table's layout."""

    layout: str | None
    value: str | None
    group: str | None
    status: str | None
    status_is_event: bool
    runout: object
    counts: str | None
    columns: list[str]
    summary: Mapping[str, str]
    keep: list[str]
    omit: list[str]
    decimal: str | None
    as_lives: bool = False  # the groups are loads, and loads and values are positive numbers

    def named_columns(self) -> list[str]:
        """An empty name is a name too: that of the column in which pandas saves its index."""
        names = (self.value, self.group, self.status, self.counts, *self.columns)
        return [name for name in names if name is not None]

    def chosen(self, labels: Iterable[str], notes: list[Note]) -> set[str]:
        """Those of the labels that are to be read. The others are named in a new note."""
        found = [label for label in dict.fromkeys(labels) if label]
        named = [*self.keep, *self.omit]
        if unknown := [text for text in named if not _matching(text, found)]:
            raise InputError(f"No group is named {listed(unknown)}. The groups are {listed(found, 20)}.")
        matched = {label for text in named for label in _matching(text, found)}
        left_out = [label for label in found if (label in matched) != bool(self.keep)] if named else []
        if left_out:
            notes.append(Note(f"Left out as asked: group {listed(left_out)}."))
        return set(found) - set(left_out)


def labels_in(column: Column) -> list[str]:
    """Without padding, unless that would merge two labels: those stay apart, and draw a warning."""
    if all(isinstance(cell, str) for cell in set(column.cells)):
        texts: list[str] = column.cells  # type: ignore[assignment]
    else:
        refuse_uncalculated(column)
        texts = [as_text(cell) for cell in column.cells]
    found = {text for text in set(texts) if text.strip()}
    if len({text.strip() for text in found}) < len(found):
        return [text if text in found else "" for text in texts]
    return [text.strip() for text in texts]


def _matching(text: str, labels: Collection[str]) -> list[str]:
    return [text] if text in labels else [label for label in labels if label.strip() == text.strip()]

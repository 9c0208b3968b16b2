"""Validated data, with typed notes on how they were read: the one form that every test takes."""

from ._counts import repeated_rows
from ._groups import (
    Groups,
    dropped_notes,
    dropped_rows,
    groups_by_label,
    require_groups,
    require_positive,
    require_samples,
)
from ._notes import Caution, Dropped, Note, Source, Transformed, warn
from ._runouts import MISSING_MARKS, decode_runouts, looks_like_status, status_column, tied_maximum
from ._sample import clean_sample

__all__ = [
    "MISSING_MARKS",
    "Caution",
    "Dropped",
    "Groups",
    "Note",
    "Source",
    "Transformed",
    "clean_sample",
    "decode_runouts",
    "dropped_notes",
    "dropped_rows",
    "groups_by_label",
    "looks_like_status",
    "repeated_rows",
    "require_groups",
    "require_positive",
    "require_samples",
    "status_column",
    "tied_maximum",
    "warn",
]

"""From `Groups` to a report: which test to use, what it finds, and whether it can be trusted."""

from ._analyze import analyze
from ._layout import sections
from ._report import Report

__all__ = ["Report", "analyze", "sections"]

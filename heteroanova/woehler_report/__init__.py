"""From a fatigue test's lives to a report: the curve, the lives to design to, and whether to trust them."""

from ._analysis import woehler_report

__all__ = ["woehler_report"]

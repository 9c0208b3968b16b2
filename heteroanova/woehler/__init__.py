"""The Woehler (S-N) curve, fitted to fatigue lives with run-outs: a line, or one with a fatigue limit."""

from ._checks import LEVEL
from ._fit import fit_woehler
from ._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit

__all__ = [
    "DESIGN_CONFIDENCE",
    "DESIGN_SHARE",
    "LEVEL",
    "WoehlerFit",
    "fit_woehler",
]

"""The Woehler (S-N) curve, fitted to fatigue lives with run-outs: a line, or one with a fatigue limit."""

from ._checks import LEVEL
from ._fit import WOEHLER_FAMILIES, WOEHLER_MODELS, fit_woehler
from ._result import DESIGN_CONFIDENCE, DESIGN_SHARE, WoehlerFit

__all__ = [
    "DESIGN_CONFIDENCE",
    "DESIGN_SHARE",
    "LEVEL",
    "WOEHLER_FAMILIES",
    "WOEHLER_MODELS",
    "WoehlerFit",
    "fit_woehler",
]

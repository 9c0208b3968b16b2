"""One-way ANOVA when variances differ.

The public interface is the names below, and those in the `__all__` of `heteroanova.regression`,
`heteroanova.plots` and `heteroanova.replication`. Everything else is private.
"""

import importlib as _importlib
import types as _types

from . import regression
from ._version import __version__
from .analysis._analyze import analyze
from .analysis._report import Report
from .errors import DataWarning, InputError, UndefinedError
from .groups import Groups
from .methods import _table
from .methods._anova import anova, compare
from .methods._fit import CensoredFit, fit_censored
from .methods._kaplan_meier import KaplanMeier, kaplan_meier
from .methods._pairwise import pairwise
from .reading._layouts import read_groups
from .results import AnovaResult, PairwiseResult
from .simulation._design import Design
from .simulation._engine import simulate
from .simulation._power import PowerResult, power, sample_size, size_adjusted_power
from .woehler import WoehlerFit, fit_woehler

__all__ = [
    "METHODS",
    "AnovaResult",
    "CensoredFit",
    "DataWarning",
    "Design",
    "Groups",
    "InputError",
    "KaplanMeier",
    "PairwiseResult",
    "PowerResult",
    "Report",
    "UndefinedError",
    "WoehlerFit",
    "__version__",
    "analyze",
    "anova",
    "compare",
    "fit_censored",
    "fit_woehler",
    "kaplan_meier",
    "pairwise",
    "power",
    "read_groups",
    "regression",
    "sample_size",
    "simulate",
    "size_adjusted_power",
]

METHODS = _types.MappingProxyType({name: method.title for name, method in _table.METHODS.items()})
"""Each method's name, with its title."""


def __getattr__(name: str) -> _types.ModuleType:
    # These import Matplotlib, which a script or a simulation worker should not wait for.
    if name in ("plots", "replication"):
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

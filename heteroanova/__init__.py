"""One-way ANOVA when variances differ.

The public interface is the names below, and those in the `__all__` of `heteroanova.regression`,
`heteroanova.plots` and `heteroanova.replication`. Everything else is private: the `__all__`
of any other room lists only what the package's later rooms may import from it.
"""

import importlib as _importlib
import typing as _typing

from ._version import __version__
from .errors import DataWarning, InputError, UndefinedError

if _typing.TYPE_CHECKING:
    from . import regression
    from .analysis import Report, analyze
    from .groups import Groups
    from .inference import (
        AnovaResult,
        CensoredFit,
        KaplanMeier,
        PairwiseResult,
        anova,
        compare,
        fit_censored,
        kaplan_meier,
        pairwise,
    )
    from .methods import TITLES as METHODS
    from .reading import read_groups
    from .simulation import Design, PowerResult, power, sample_size, simulate, size_adjusted_power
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

_PUBLIC_ROOMS = ("plots", "regression", "replication")
_SOURCES = ("groups", "inference", "simulation", "reading", "woehler", "analysis")


def __getattr__(name: str) -> _typing.Any:
    """Import a room when it is first needed, so that `--help` and a worker wait for nothing they lack."""
    if name in _PUBLIC_ROOMS:
        return _importlib.import_module(f".{name}", __name__)
    if name == "METHODS":
        return _importlib.import_module(".methods", __name__).TITLES
    if name in __all__:
        for source in _SOURCES:
            room = _importlib.import_module(f".{source}", __name__)
            if name in room.__all__:
                globals()[name] = getattr(room, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_PUBLIC_ROOMS})

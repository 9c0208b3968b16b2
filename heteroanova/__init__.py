"""One-way ANOVA when variances differ.

The public interface is the names below, and those in the `__all__` of `heteroanova.regression`,
`heteroanova.plots` and `heteroanova.replication`. Everything else is private.
"""

from types import MappingProxyType as _ReadOnly

from ._version import __version__
from .errors import DataWarning, InputError, UndefinedError
from .groups import Groups
from .methods import _table
from .methods._anova import anova, compare
from .methods._fit import CensoredFit, fit_censored
from .methods._kaplan_meier import KaplanMeier, kaplan_meier
from .methods._pairwise import pairwise
from .results import AnovaResult, PairwiseResult
from .simulation._design import Design
from .simulation._engine import simulate
from .simulation._power import PowerResult, power, sample_size, size_adjusted_power

METHODS = _ReadOnly({name: method.title for name, method in _table.METHODS.items()})
"""Each method's name, with its title."""

"""`Groups` in, frozen results out: the tests and fits that users call on their own data."""

from ._anova import anova
from ._arguments import default_method, family_for, has_many_failures, is_large
from ._batches import samples_of, subset, summaries_of, unit_of
from ._compare import compare, other_tests
from ._family_fits import family_fits, family_warning
from ._fit import CensoredFit, fit_censored
from ._pairwise import pairwise
from ._requirements import own_variances, require_suitable
from ._results import AnovaResult, PairwiseResult
from ._survival import KaplanMeier, kaplan_meier

__all__ = [
    "AnovaResult",
    "CensoredFit",
    "KaplanMeier",
    "PairwiseResult",
    "anova",
    "compare",
    "default_method",
    "family_fits",
    "family_for",
    "family_warning",
    "fit_censored",
    "has_many_failures",
    "is_large",
    "kaplan_meier",
    "other_tests",
    "own_variances",
    "pairwise",
    "require_suitable",
    "samples_of",
    "subset",
    "summaries_of",
    "unit_of",
]

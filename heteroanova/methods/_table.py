"""The one table of tests. Adding a test means one function and one entry here."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import partial
from types import MappingProxyType
from typing import Generic, NamedTuple, TypeVar

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Resampler, Samples, Summaries
from .._numerics.pivot import Pivot
from ._cat import cat, cat_resampler
from ._classical import brown_forsythe, f_test, mehrotra, rank_f, satterthwaite, welch
from ._generalized_f import GeneralizedF
from ._km_tests import (
    bootstrap_resampler,
    km_f,
    km_satterthwaite,
    km_statistic,
    permutation_resampler,
    welch_km,
)
from ._likelihood_ratio import lr, lr_bootstrap, lr_statistic, welch_mle
from ._objective_bayes import ObjectiveBayes, PredictiveBayes
from ._parametric_bootstrap import PairwiseBootstrap, ParametricBootstrap, largest_t_squared, statistic_t
from ._residual_bootstrap import residual_resampler, residual_test
from ._restricted_mean import restricted_mean, restricted_resampler

_Data = TypeVar("_Data", Summaries, Samples)


class Need(Enum):
    """What a test needs of a data set. `inference` checks each, and names the group that falls short."""

    POOLED_VARIANCE = auto()  # some group varies
    TWO_VALUES = auto()  # in each group
    OWN_VARIANCES = auto()  # each group varies
    THREE_VALUES = auto()  # in each group
    FOUR_VALUES = auto()  # in some group
    UNTIED_VALUES = auto()  # in each group, unlike counts that are nearly all zero
    SOME_FAILURE = auto()  # before the end of the shortest follow-up
    TWO_FAILURES = auto()  # distinct ones, in each group
    LIKELIHOOD_MAXIMUM = auto()  # a mean and a spread for each group
    LIKELIHOOD_RATIO = auto()  # a spread for some group, and a second group with a spread or only run-outs


class Method(NamedTuple, Generic[_Data]):
    """A test. Its p-value comes from `test` itself, or else from `pivot` or `resampler`."""

    name: str
    title: str
    credit: str  # who made it
    test: Callable[[_Data, Options], Outcome]
    needs: tuple[Need, ...]
    raw: bool = False  # takes Samples, not Summaries
    censored: bool = False
    options: tuple[str, ...] = ()  # the fields of Options that it reads
    pivot: Callable[[Summaries], Pivot] | None = None
    resampler: Callable[[_Data, Options], Resampler] | None = None
    in_squared_units: bool = False  # most statistics have no unit
    chi_square_limit: str | None = None  # the test that this one becomes in large samples
    # A paper's rule that some simulated data sets count as rejections, whatever the test says.
    rejects_outright: Callable[[Samples], Array] | None = None

    @property
    def fits_a_family(self) -> bool:
        return "family" in self.options


def takes_sizes(method: Method, n: Sequence[int]) -> bool:
    if Need.FOUR_VALUES in method.needs and max(n) <= 3:
        return False
    return min(n) >= 3 or Need.THREE_VALUES not in method.needs


_for_censored = partial(Method, raw=True, censored=True)
_KM, _FIT, _ROUND = ("upto",), ("family", "equal_var"), ("round_df",)
_LI, _ZHANG = "Li, 2007", "Zhang, Christensen and Pesko, 2021"

_TESTS: list[Method] = [
    Method(
        name="f",
        title="Classical F test",
        credit="Fisher, 1925",
        test=f_test,
        needs=(Need.POOLED_VARIANCE,),
    ),
    Method(
        name="welch",
        title="Welch test",
        credit="Welch, 1951",
        test=welch,
        needs=(Need.OWN_VARIANCES,),
        options=_ROUND,
    ),
    Method(
        name="brown_forsythe",
        title="Brown-Forsythe test",
        credit="Brown and Forsythe, 1974",
        test=brown_forsythe,
        needs=(Need.TWO_VALUES, Need.POOLED_VARIANCE),
        options=_ROUND,
    ),
    Method(
        name="satterthwaite",
        title="Satterthwaite test",
        credit="Satterthwaite, 1946",
        test=satterthwaite,
        needs=(Need.TWO_VALUES, Need.POOLED_VARIANCE),
        options=_ROUND,
    ),
    Method(
        name="rank_f",
        title="Rank F test",
        credit="Conover and Iman, 1981",
        test=rank_f,
        needs=(Need.POOLED_VARIANCE,),
        raw=True,
    ),
    Method(
        name="generalized_f",
        title="Generalized F test",
        credit="Weerahandi, 1995",
        test=statistic_t,
        needs=(Need.OWN_VARIANCES,),
        pivot=GeneralizedF,
    ),
    Method(
        name="pb",
        title="Parametric bootstrap test",
        credit="Krishnamoorthy, Lu and Mathew, 2007",
        test=statistic_t,
        needs=(Need.OWN_VARIANCES,),
        pivot=ParametricBootstrap,
    ),
    Method(
        name="ob",
        title="Objective Bayes test",
        credit=_ZHANG,
        test=statistic_t,
        needs=(Need.OWN_VARIANCES,),
        pivot=ObjectiveBayes,
    ),
    Method(
        name="ob_pred",
        title="Predictive objective Bayes test",
        credit=_ZHANG,
        test=statistic_t,
        needs=(Need.OWN_VARIANCES, Need.THREE_VALUES, Need.FOUR_VALUES),
        pivot=PredictiveBayes,
    ),
    Method(
        name="cat",
        title="Computational approach test",
        credit="Gökpınar and Gökpınar, 2012",
        test=cat,
        needs=(Need.OWN_VARIANCES,),
        resampler=cat_resampler,
        in_squared_units=True,
    ),
    Method(
        name="mehrotra",
        title="Mehrotra test",
        credit="Mehrotra, 1997",
        test=mehrotra,
        needs=(Need.TWO_VALUES, Need.POOLED_VARIANCE),
        options=_ROUND,
    ),
    Method(
        name="residual_bootstrap",
        title="Residual bootstrap test",
        credit="Efron, 1979",
        test=residual_test,
        needs=(Need.OWN_VARIANCES, Need.THREE_VALUES, Need.UNTIED_VALUES),
        raw=True,
        resampler=residual_resampler,
    ),
    _for_censored(
        name="km_f",
        title="Kaplan-Meier F test",
        credit=_LI,
        test=km_f,
        needs=(Need.TWO_FAILURES,),
        options=_KM,
    ),
    _for_censored(
        name="km_satterthwaite",
        title="Kaplan-Meier Satterthwaite test",
        credit=_LI,
        test=km_satterthwaite,
        needs=(Need.TWO_FAILURES,),
        options=_KM,
    ),
    _for_censored(
        name="km_permutation",
        title="Kaplan-Meier permutation test",
        credit=_LI,
        test=km_statistic,
        needs=(Need.TWO_FAILURES,),
        options=_KM,
        resampler=partial(permutation_resampler, km_statistic),
    ),
    _for_censored(
        name="km_bootstrap",
        title="Kaplan-Meier bootstrap test",
        credit=_LI,
        test=km_statistic,
        needs=(Need.TWO_FAILURES, Need.LIKELIHOOD_MAXIMUM),
        options=_KM + _FIT,
        resampler=partial(bootstrap_resampler, km_statistic),
    ),
    _for_censored(
        name="welch_km",
        title="Welch test on Kaplan-Meier estimates",
        credit=_LI,
        test=welch_km,
        needs=(Need.TWO_FAILURES,),
        options=_KM,
    ),
    _for_censored(
        name="welch_mle",
        title="Welch test on maximum likelihood estimates",
        credit=_LI,
        test=welch_mle,
        needs=(Need.TWO_VALUES, Need.LIKELIHOOD_MAXIMUM),
        options=_FIT,
    ),
    _for_censored(
        name="lr",
        title="Likelihood ratio test",
        credit="Wilks, 1938",
        test=lr,
        needs=(Need.LIKELIHOOD_RATIO,),
        options=_FIT,
    ),
    _for_censored(
        name="lr_bootstrap",
        title="Bootstrap likelihood ratio test",
        credit="Wilks, 1938; Efron, 1979",
        test=lr_statistic,
        needs=(Need.LIKELIHOOD_RATIO,),
        options=_FIT,
        resampler=lr_bootstrap,
        chi_square_limit="lr",
    ),
    _for_censored(
        name="restricted_mean",
        title="Permutation test of restricted means",
        credit="Kaplan and Meier, 1958",
        test=restricted_mean,
        needs=(Need.TWO_VALUES, Need.SOME_FAILURE),
        resampler=restricted_resampler,
    ),
]
METHODS = {method.name: method for method in _TESTS}
TITLES = MappingProxyType({method.name: method.title for method in _TESTS})

# In a simulation, the pairwise procedure is the test that rejects when any interval excludes zero.
_ANY_PAIR = Method(
    name="pb_pairwise",
    title="Parametric bootstrap pairwise",
    credit="Zhang, 2014",
    test=largest_t_squared,
    needs=(Need.OWN_VARIANCES,),
    pivot=PairwiseBootstrap,
)
# It has no statistic of its own: `_auto.candidates` names the tests to run.
AUTO = _for_censored(name="auto", title="Automatic choice", credit="", test=NotImplemented, needs=())
SIMULATED = METHODS | {method.name: method for method in (_ANY_PAIR, AUTO)}

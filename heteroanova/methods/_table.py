"""The one table of method names. Adding a test means one function and one entry here."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..groups import Groups
from . import _cat, _censored, _classical, _pivots
from . import _requirements as needs
from ._batch import Options, Outcome, Resampler


class Method(NamedTuple):
    """A test. Its p-value comes from `test` itself, or else from `pivot` or `resampler`."""

    title: str
    test: Callable[[Any, Options], Outcome]
    check: Callable[[Groups, Options], None]
    raw: bool = False  # takes Samples, not Summaries
    censored: bool = False
    options: tuple[str, ...] = ()
    pivot: type[_pivots.Pivot] | None = None
    resampler: Callable[[Any, Options], Resampler] | None = None


_for_censored = partial(Method, raw=True, censored=True)
_KM, _FIT = ("upto",), ("family", "equal_var")

METHODS: dict[str, Method] = {
    "f": Method("Classical F test", _classical.f_test, needs.pooled_variance),
    "welch": Method("Welch test", _classical.welch, needs.own_variances, options=("round_df",)),
    "brown_forsythe": Method(
        "Brown-Forsythe test", _classical.brown_forsythe, needs.two_values_each, options=("round_df",)
    ),
    "satterthwaite": Method(
        "Satterthwaite test", _classical.satterthwaite, needs.two_values_each, options=("round_df",)
    ),
    "rank_f": Method("Rank F test", _classical.rank_f, needs.ranks, raw=True),
    "generalized_f": Method(
        "Generalized F test", _pivots.wald, needs.own_variances, pivot=_pivots.GeneralizedF
    ),
    "pb": Method("Parametric bootstrap test", _pivots.wald, needs.own_variances, pivot=_pivots.Pivot),
    "ob": Method("Objective Bayes test", _pivots.wald, needs.own_variances, pivot=_pivots.ObjectiveBayes),
    "ob_pred": Method(
        "Predictive objective Bayes test", _pivots.wald, needs.predictive_sizes, pivot=_pivots.PredictiveBayes
    ),
    "cat": Method("Computational approach test", _cat.cat, needs.own_variances, resampler=_cat.cat_resampler),
    "km_f": _for_censored("Kaplan-Meier F test", _censored.km_f, needs.two_failures_each, options=_KM),
    "km_satterthwaite": _for_censored(
        "Kaplan-Meier Satterthwaite test", _censored.km_satterthwaite, needs.two_failures_each, options=_KM
    ),
    "km_permutation": _for_censored(
        "Kaplan-Meier permutation test",
        _censored.km_statistic,
        needs.two_failures_each,
        options=_KM,
        resampler=_censored.permutations,
    ),
    "km_bootstrap": _for_censored(
        "Kaplan-Meier bootstrap test",
        _censored.km_statistic,
        needs.km_and_likelihood,
        options=_KM + _FIT,
        resampler=partial(_censored.parametric_bootstrap, _censored.km_statistic),
    ),
    "welch_km": _for_censored(
        "Welch test on Kaplan-Meier estimates", _censored.welch_km, needs.two_failures_each, options=_KM
    ),
    "welch_mle": _for_censored(
        "Welch test on maximum likelihood estimates", _censored.welch_mle, needs.welch_maximum, options=_FIT
    ),
    "lr": _for_censored("Likelihood ratio test", _censored.lr, needs.likelihood_maximum, options=_FIT),
    "lr_bootstrap": _for_censored(
        "Bootstrap likelihood ratio test",
        _censored.lr_statistic,
        needs.likelihood_maximum,
        options=_FIT,
        resampler=partial(_censored.parametric_bootstrap, _censored.lr_statistic),
    ),
}

# In a simulation, the pairwise procedure is the test that rejects when any interval excludes zero.
SIMULATED: dict[str, Method] = METHODS | {
    "pb_pairwise": Method(
        "Parametric bootstrap pairwise", _pivots.largest_t, needs.own_variances, pivot=_pivots.PairwiseMaximum
    )
}

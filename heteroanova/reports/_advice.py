"""Which test to use."""

import numpy as np
import pandas as pd

from .._common.checks import listed
from .._common.remedies import option, remedy
from .._numerics.batch import Options
from ..errors import InputError
from ..groups._groups import Groups
from ..inference._anova import few_runouts_caution
from ..inference._arguments import default_method, has_many_failures, is_large
from ..inference._calibration import few_resamples_caution
from ..inference._pairwise import pairwise
from ..inference._requirements import require_suitable
from ..inference._results import AnovaResult, PairwiseResult
from ..inference._skewness import has_logs, skewness_found, taking_logs
from ..methods._table import METHODS
from ._means import is_logged

_SKEW_FADES = 1000  # values in every group
_ERRORS = 2  # numerical standard errors, within which a p-value could lie on either side of the level
_SMALL_GROUP = 10  # values, up to which a group takes most of its shape from the others
_FAR_BEYOND = 2  # times a group's longest time


def recommend(groups: Groups, skewed: bool) -> tuple[str, str]:
    """The decision table of the `which_test` notebook. A test checks that the two agree."""
    study = "in the which_test study it is among the closest to its nominal level"
    if groups.runouts.any():
        if is_large(groups) and has_many_failures(groups):
            return "lr", "Some values are censored, and with so many failures no bootstrap is needed."
        return default_method(groups), f"Some values are censored, and {study} on censored data."
    if not skewed:
        return default_method(groups), f"It assumes no equal variances, and {study} on normal data."
    if is_large(groups) and groups.n.min() >= _SKEW_FADES:
        return default_method(groups), "The data were declared skewed, but skew fades in groups so large."
    if refusal(groups, "residual_bootstrap"):
        return "mehrotra", "The data were declared skewed, and residual_bootstrap cannot take them."
    return "residual_bootstrap", f"The data were declared skewed, and {study} on skewed data."


def fallback_warning(groups: Groups, method: str, skewed: bool) -> str | None:
    """Why data that were declared skewed did not get the test that is made for them."""
    why = refusal(groups, "residual_bootstrap") if skewed and method == "mehrotra" else None
    if why is None:
        return None
    return f"Skew can mislead mehrotra, and residual_bootstrap, which is safer, cannot run. {why}"


def refusal(groups: Groups, method: str, family: str = "normal") -> str | None:
    """Why `anova` would refuse these groups, if it would."""
    try:
        require_suitable(groups, METHODS[method], Options(family), ignore_censoring=False)
    except InputError as error:
        return str(error)
    return None


def skewness_warning(groups: Groups) -> str | None:
    """A warning, not a change of test: choosing a test by looking at the data distorts its level."""
    if (found := skewness_found(groups)) is None:
        return None
    assert groups.samples is not None
    how = f"declare them skewed with {option(skewed=True)}"
    if has_logs(groups):
        how += f", or, to compare geometric means instead, {taking_logs()}"
    return f"{found} If that is expected of such data, {how}."


def caveats(result: AnovaResult, means: pd.DataFrame | None, alpha: float) -> list[str]:
    found = []
    if result.mc_error and abs(result.pvalue - alpha) < _ERRORS * result.mc_error:
        found.append(f"The p-value is within its numerical error of {alpha:g}, so the result is borderline.")
    if result.draws is not None and (few := few_resamples_caution(result.draws.size, result.failures)):
        found.append(few.message)
    groups = result.groups
    if tiny := few_runouts_caution(groups, METHODS[result.method]):
        found.append(tiny.message)
    if "upto" in METHODS[result.method].options and groups.runouts.any():
        found.append(
            "A Kaplan-Meier mean ends at its group's last failure. It is not the mean life, and where many "
            "specimens ran out, the groups can even come in another order."
            + remedy("To compare mean lives, use {}.", method="lr_bootstrap")
        )
    if unfailed := [label for label, none in zip(groups.labels, groups.runouts == groups.n) if none]:
        found.append(
            f"No specimen failed in {listed(unfailed)}. The p-values take such a group to scatter no more "
            "than the widest other group, and say nothing of it beyond its last time. Test for longer."
        )
    if means is not None and (far := _extrapolated(groups, means)):
        found.append(
            f"The fitted mean of {listed(far)} is over twice the longest time tested there. It rests on the "
            "family's tail, which these data cannot check."
        )
    return found


def overlooked_pair(pairs: PairwiseResult | None, means: pd.DataFrame | None) -> str | None:
    """A warning if two groups are not shown to differ, though their own intervals lie far apart."""
    if pairs is None or means is None or pairs.alternative != "two-sided":
        return None
    table = pairs.to_frame()[~pairs.differs & np.isfinite(pairs.pvalue)]
    limits = means.set_index("group")[["low", "high"]]
    first, second = (limits.loc[table[side]].to_numpy() for side in ("first", "second"))
    with np.errstate(invalid="ignore"):  # an interval may be infinite
        gap = np.maximum(first[:, 0] - second[:, 1], second[:, 0] - first[:, 1])
        mean_width = (np.ptp(first, axis=1) + np.ptp(second, axis=1)) / 2
        is_far_apart = gap > mean_width
    if not is_far_apart.any():
        return None
    pair = table[is_far_apart].iloc[0]
    why = "Allowing for every comparison leaves this procedure little power here."
    if pairs.method == "pb":
        other = option(pairwise="games_howell") or option(pairwise_method="games_howell")
        why = f"The smallest groups widen the intervals of all pairs; with {other} each pair has its own."
    return (
        f"Groups {pair['first']!r} and {pair['second']!r} are not shown to differ, though their own "
        f"intervals lie far apart. Do not read that as equal means. {why}"
    )


def unsettled(result: AnovaResult, pairs: PairwiseResult | None, others: pd.DataFrame, alpha: float) -> str:
    """What the residual bootstrap leaves open where a test for normal data finds a difference, if anything.

    Small groups borrow each other's shapes, so one long tail can hide even a tenfold difference.
    """
    groups, question = result.groups, ""
    if pairs is not None and pairs.method == "residual_bootstrap":
        rivals = [(groups, "pb"), (groups, "games_howell")]
        if has_logs(groups) and groups.n.min() <= _SMALL_GROUP:
            rivals.append((groups.transform("log"), "games_howell"))
        least = np.fmin.reduce([pairwise(*rival, control=pairs.control).pvalue for rival in rivals])
        missed = np.flatnonzero((least <= alpha) & ~pairs.differs & np.isfinite(pairs.pvalue))
        if missed.size:
            clearest = missed[np.argmin(least[missed])]
            question = f"whether {str(pairs.first[clearest])!r} and {str(pairs.second[clearest])!r} differ"
            question += f", nor {missed.size - 1:,} more of the pairs" if missed.size > 1 else ""
    if result.method == "residual_bootstrap" and result.pvalue > alpha and not question:
        question = "whether the means differ" if (others.pvalue[others.method == "pb"] <= alpha).any() else ""
    if not question:
        return ""
    how = "To settle it, collect more values."
    if has_logs(groups):
        how = f"To settle it, collect more values, or {taking_logs()} and so compare geometric means."
    return (
        f"This test cannot settle {question}. A test that assumes normal values or normal logs finds a "
        "difference, which skew could fake. But this one can miss even a large difference in small groups, "
        f"so do not conclude that the means are equal. {how}"
    )


def _extrapolated(groups: Groups, means: pd.DataFrame) -> list[object]:
    if groups.samples is None:
        return []
    longest = np.array([values.max() for values in groups.samples])
    limit = longest + np.log(_FAR_BEYOND) if is_logged(groups) else longest + (_FAR_BEYOND - 1) * abs(longest)
    return [label for label, is_far in zip(groups.labels, means["mean"] > limit) if is_far]

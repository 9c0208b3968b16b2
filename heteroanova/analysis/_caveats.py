"""Warnings on what an answer rests on."""

import numpy as np
import pandas as pd

from ..checks import listed
from ..groups import Groups
from ..inference import AnovaResult, PairwiseResult
from ..methods import METHODS
from ..remedies import option, remedy
from ._means import is_logged

_ERRORS = 2  # numerical standard errors, within which a p-value could lie on either side of the level
_FAR_BEYOND = 2  # times a group's longest time


def caveats(result: AnovaResult, means: pd.DataFrame | None, alpha: float) -> list[str]:
    found = []
    if result.mc_error and abs(result.pvalue - alpha) < _ERRORS * result.mc_error:
        found.append(f"The p-value is within its numerical error of {alpha:g}, so the result is borderline.")
    groups = result.groups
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
    if pairs is None or means is None:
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
    elif pairs.method == "residual_bootstrap":
        why = "Groups borrow each other's shapes, so one very long tail leaves this test little power."
        if not is_logged(pairs.groups) and all(x.min() > 0 for x in pairs.groups.samples or ()):
            why += remedy("{} compares geometric means instead.", "Logs compare geometric means.", log=True)
    return (
        f"Groups {pair['first']!r} and {pair['second']!r} are not shown to differ, though their own "
        f"intervals lie far apart. Do not read that as equal means. {why}"
    )


def _extrapolated(groups: Groups, means: pd.DataFrame) -> list[object]:
    if groups.samples is None:
        return []
    longest = np.array([values.max() for values in groups.samples])
    limit = longest + np.log(_FAR_BEYOND) if is_logged(groups) else longest + (_FAR_BEYOND - 1) * abs(longest)
    return [label for label, is_far in zip(groups.labels, means["mean"] > limit) if is_far]

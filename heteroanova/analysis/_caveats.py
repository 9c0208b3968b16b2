"""Warnings on what an answer rests on."""

import numpy as np
import pandas as pd

from ..checks import listed
from ..groups import Groups
from ..inference import AnovaResult
from ..methods import METHODS
from ..remedies import remedy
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


def _extrapolated(groups: Groups, means: pd.DataFrame) -> list[object]:
    if groups.samples is None:
        return []
    longest = np.array([values.max() for values in groups.samples])
    limit = longest + np.log(_FAR_BEYOND) if is_logged(groups) else longest + (_FAR_BEYOND - 1) * abs(longest)
    return [label for label, is_far in zip(groups.labels, means["mean"] > limit) if is_far]

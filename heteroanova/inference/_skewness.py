"""Whether complete data are too skewed for the methods that assume normal groups."""

from typing import NoReturn

import numpy as np

from .._common.remedies import option
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Caution, Transformed

# Skewness draws a warning when it is this large, and this many standard errors from zero.
_NOTABLE_SKEWNESS, _SKEWNESS_ERRORS = 0.75, 2.5


def skewness_found(groups: Groups) -> str | None:
    if groups.samples is None or groups.runouts.any():
        return None
    usable = [(x - m) / s for x, m, s in zip(groups.samples, groups.mean, groups.sd) if x.size > 2 and s > 0]
    if not usable:
        return None
    residuals = np.concatenate(usable)
    skewness = np.mean(residuals**3) / np.mean(residuals**2) ** 1.5
    if abs(skewness) < max(_NOTABLE_SKEWNESS, _SKEWNESS_ERRORS * np.sqrt(6 / residuals.size)):
        return None
    return f"The values are skewed within groups (skewness {skewness:.1f})."


def skewness_cautions(groups: Groups, what: str) -> list[Caution]:
    """`what` names a procedure that has no form for skewed data."""
    if (found := skewness_found(groups)) is None:
        return []
    how = f" To compare geometric means, {taking_logs()}." if has_logs(groups) else ""
    return [Caution(f"{found} {what} assume normal groups, and can mislead here.{how}")]


def refuse_skewed(groups: Groups, what: str) -> NoReturn:
    how = ""
    if is_transformed(groups):
        how = " If the transformed values are not skewed, do not declare them so."
    elif has_logs(groups):
        how = f" Or, in place of declaring them skewed, {taking_logs()} and so compare geometric means."
    raise UndefinedError(
        f"{what} assume normal groups, and have no form for skewed data. Such groups can be compared in "
        f"two-sided pairs.{how}"
    )


def is_transformed(groups: Groups) -> bool:
    return any(isinstance(note, Transformed) for note in groups.notes)


def has_logs(groups: Groups) -> bool:
    return (
        groups.samples is not None and not is_transformed(groups) and all(x.min() > 0 for x in groups.samples)
    )


def taking_logs() -> str:
    how = option(log=True) or "`groups.transform('log')`"
    return f"take logs with {how}"

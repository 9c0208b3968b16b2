"""Which test to use."""

import numpy as np

from ..errors import InputError
from ..groups import Groups
from ..inference import (
    default_method,
    has_many_failures,
    is_large,
    require_suitable,
)
from ..methods import METHODS, Options
from ..remedies import option

# Skewness draws a warning when it is this large, and this many standard errors from zero.
_NOTABLE_SKEWNESS, _SKEWNESS_ERRORS = 0.75, 2.5

_SKEW_FADES = 1000  # values in every group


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
    if groups.samples is None or groups.runouts.any():
        return None
    usable = [(x - m) / s for x, m, s in zip(groups.samples, groups.mean, groups.sd) if x.size > 2 and s > 0]
    if not usable:
        return None
    residuals = np.concatenate(usable)
    skewness = np.mean(residuals**3) / np.mean(residuals**2) ** 1.5
    if abs(skewness) < max(_NOTABLE_SKEWNESS, _SKEWNESS_ERRORS * np.sqrt(6 / residuals.size)):
        return None
    how = f"declare them skewed with {option(skewed=True)}"
    if min(x.min() for x in groups.samples) > 0:
        how += f", or, to compare geometric means instead, {taking_logs()}"
    found = f"The values are skewed within groups (skewness {skewness:.1f})."
    return f"{found} If that is expected of such data, {how}."


def taking_logs() -> str:
    how = option(log=True) or "`groups.transform('log')`"
    return f"take logs with {how}"

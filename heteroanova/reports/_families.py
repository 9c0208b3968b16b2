"""Whether the family that a report fits suits the data."""

import numpy as np
import pandas as pd

from .._common.checks import one_of
from .._common.choices import FAMILIES
from .._common.remedies import remedy
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Caution
from ..inference._fit import fit_censored
from ._means import is_logged

_CLEARLY_WORSE = 3.0  # in log-likelihood: the data are 20 times as likely under the better family


def as_fitted(groups: Groups, family: str) -> tuple[Groups, str]:
    """The values and the family to judge. Normal logs are lognormal values, which have rivals."""
    if not is_logged(groups) or family != "normal" or groups.samples is None:
        return groups, family
    values = {label: np.exp(logs) for label, logs in zip(groups.labels, groups.samples)}
    return Groups.from_samples(values, groups.censored), "lognormal"


def judged_families(groups: Groups, family: str) -> tuple[pd.DataFrame, str | None]:
    """Each family's fit, and a warning if the chosen one is clearly worse."""
    values, chosen = as_fitted(groups, family)
    fits = family_fits(values)
    caution = family_warning(fits, chosen, instead_of_logs=values is not groups)
    fits["chosen"], fits.attrs["family"] = fits.family == chosen, family
    return fits, caution.message if caution else None


def family_fits(groups: Groups) -> pd.DataFrame:
    """One row for each family that can be fitted, with `family`, `loglik` and `behind_best`.

    Each has a mean and a spread for each group, and is a density of the values as given, so the
    log-likelihoods compare directly. The other families are in `attrs["skipped"]`, with the reasons.
    """
    fitted, skipped = {}, {}
    for family in FAMILIES:
        try:
            fitted[family] = fit_censored(groups, family).loglik
        except UndefinedError as error:
            skipped[family] = str(error)
    loglik = np.array(list(fitted.values()))
    behind = loglik.max(initial=-np.inf) - loglik
    table = pd.DataFrame({"family": list(fitted), "loglik": loglik, "behind_best": behind})
    table.attrs["skipped"] = skipped
    return table


def family_warning(fits: pd.DataFrame, family: str, instead_of_logs: bool = False) -> Caution | None:
    """A warning, not a change of family, if `family` is clearly behind in the table of `family_fits`."""
    behind = fits.set_index("family").behind_best
    if one_of(family, FAMILIES, "family") not in behind or behind[family] <= _CLEARLY_WORSE:
        return None
    best = behind.idxmin()
    return Caution(
        f"The {family} family fits clearly worse than the {best}: its log-likelihood is lower by "
        f"{behind[family]:.1f}. With the wrong family, means and p-values can mislead."
        + remedy("Consider {}, without taking logs." if instead_of_logs else "Consider {}.", family=best)
    )

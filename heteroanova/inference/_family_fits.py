"""How well each family fits the same groups."""

import numpy as np
import pandas as pd

from ..checks import one_of
from ..choices import FAMILIES
from ..errors import UndefinedError
from ..groups import Caution, Groups
from ..remedies import remedy
from ._fit import fit_censored

_CLEARLY_WORSE = 3.0  # in log-likelihood: the data are 20 times as likely under the better family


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

"""Whether the family that a report fits suits the data."""

import numpy as np
import pandas as pd

from ..groups._groups import Groups
from ..inference._misfit import family_fits, family_warning
from ._means import is_logged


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

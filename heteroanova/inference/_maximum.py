"""The maximum likelihood estimates of a user's groups, in the units of the data; and which family fits."""

import contextlib

import numpy as np
import pandas as pd
from scipy import special

from .._common.checks import Array, listed, quoted
from .._common.choices import FAMILIES
from .._numerics.batch import Options
from .._numerics.likelihood import Fits
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Caution, Transformed, warn
from ..methods._auto import PLAUSIBLE
from ..methods._table import METHODS
from ._batches import samples_of, subset, unit_of
from ._requirements import NO_SPREAD, fitted_groups, has_no_spread, only_runouts, require_kind

_LEVEL = 0.01  # at which the data contradict equal variances


def maximum_likelihood(
    groups: Groups, options: Options, equal_means: bool = False
) -> tuple[Array, Array, Array, float]:
    """Means, standard deviations and log scales, NaN where a group has none; and the log-likelihood."""
    require_kind(groups, METHODS["lr"], options)
    (mean, sd, log_scale), at = np.full((3, groups.n.size), np.nan), fitted_groups(groups, options)
    if only_runouts(groups).all():
        return mean, sd, log_scale, 0.0
    if not at.size:
        raise UndefinedError(
            f"Group {quoted(groups.labels[has_no_spread(groups).argmax()])} {NO_SPREAD}. Add data."
        )
    fitted = subset(groups, at)
    data, unit = samples_of(fitted), unit_of(fitted)
    with np.errstate(all="ignore"):
        fits = Fits(data, options)
        model, fit = fits.model, fits.null if equal_means else fits.full
        mean[at], sd[at] = (unit * x[:, 0] for x in model.moments(fit))
    log_scale[at] = fit.log_scale[:, 0]
    if not np.isfinite([mean, sd])[:, at[~only_runouts(fitted)]].all():
        raise UndefinedError(
            f"The {options.family} fit of groups {listed(fitted.labels)} did not converge. "
            "Check their values for gross errors."
        )
    loglik = model.loglik_of_times(fit, data)[0] - (fitted.n - fitted.runouts).sum() * np.log(unit)
    unknown = np.isnan(mean) if options.equal_var else only_runouts(groups)
    sd[unknown] = log_scale[unknown] = np.nan
    return mean, sd, log_scale, float(loglik)


def family_fits(groups: Groups) -> pd.DataFrame:
    """One row for each family that can be fitted, with `family`, `loglik` and `behind_best`.

    Each has a mean and a spread for each group, and is a density of the values as given, so the
    log-likelihoods compare directly.
    """
    fitted = {}
    for family in FAMILIES:
        with contextlib.suppress(UndefinedError):
            fitted[family] = maximum_likelihood(groups, Options(family))[3]
    table = pd.DataFrame({"family": list(fitted), "loglik": list(fitted.values())})
    return table.assign(behind_best=table.loglik.max() - table.loglik)


def misfit_cautions(groups: Groups, options: Options) -> list[Caution]:
    """Where the data contradict the family, or equal variances. The second is also raised."""
    cautions, behind = [], family_fits(groups).set_index("family").behind_best
    with contextlib.suppress(UndefinedError):  # without the wider fit there is nothing to compare with
        if options.equal_var and _variances_pvalue(groups, options) < _LEVEL:
            cautions = [Caution("The spreads differ, so do not rely on this result. Use equal_var=False.")]
            warn(cautions)
    are_lives = not any(isinstance(note, Transformed) for note in groups.notes)
    if are_lives and (gap := behind.get(options.family, 0)) > PLAUSIBLE:
        doubt = f"The {options.family} family fits clearly worse than the {behind.idxmin()}, and can mislead."
        cautions.append(Caution(f"{doubt} Its log-likelihood is lower by {gap:.1f}."))
    return cautions


def _variances_pvalue(groups: Groups, options: Options) -> float:
    varying = subset(groups, np.flatnonzero(~only_runouts(groups) & ~has_no_spread(groups)))
    if (k := varying.n.size) < 2:
        return 1.0
    own, pooled = (maximum_likelihood(varying, each)[3] for each in (Options(options.family), options))
    # Bartlett's correction, from the ratio's exact mean in complete normal groups with as many failures.
    n = np.maximum(varying.n - varying.runouts, 2)
    sizes, df = np.append(n, n.sum()), np.append(n - 1, n.sum() - k)
    *each, whole = sizes * (np.log(sizes / 2) - special.digamma(df / 2))
    return float(special.chdtrc(k - 1, max(2 * (own - pooled), 0) * (k - 1) / (sum(each) - whole)))

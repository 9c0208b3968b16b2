"""The maximum likelihood estimates of a user's groups, in the units of the data."""

import numpy as np

from .._common.checks import Array, listed
from .._numerics.batch import Options
from .._numerics.families import LOG_ROOT_TWO_PI, WEIBULL
from .._numerics.likelihood import Likelihood, fits_of
from ..errors import UndefinedError
from ..groups._groups import Groups
from ._batches import samples_of, unit_of


def maximum_likelihood(
    groups: Groups, options: Options, equal_means: bool
) -> tuple[Array, Array, Array, float]:
    """Means, standard deviations, log scales and the log-likelihood."""
    data, unit = samples_of(groups), unit_of(groups)
    with np.errstate(all="ignore"):
        fits = fits_of(data, options)
        model, fit = fits.model, fits.null if equal_means else fits.full
        mean, sd = (unit * x[:, 0] for x in model.moments(fit))
    if not np.isfinite([mean, sd])[:, groups.runouts < groups.n].all():
        raise UndefinedError(
            f"The {options.family} fit did not converge for group {listed(_culprits(groups, options))}. "
            "Check its values for gross errors."
        )
    failed = np.concatenate([x[~flags] for x, flags in zip(data.values, data.censored)])
    loglik = fit.loglik[0] - failed.size * np.log(unit)
    if model.log_family:
        loglik -= np.log(failed).sum()  # the fit is of the logs
    if model.family is not WEIBULL:
        loglik -= failed.size * LOG_ROOT_TWO_PI
    unknown = np.isnan(mean) if options.equal_var else groups.runouts == groups.n
    return mean, np.where(unknown, np.nan, sd), np.where(unknown, np.nan, fit.log_scale[:, 0]), float(loglik)


def _culprits(groups: Groups, options: Options) -> list[object]:
    """The groups whose own fit fails, or all of them if only the joint fit does."""
    data, failing = samples_of(groups), []
    for i in np.flatnonzero(groups.runouts < groups.n).tolist():
        with np.errstate(all="ignore"):
            alone = Likelihood(data.only(i), Options(options.family))
            if not np.isfinite(alone.moments(alone.full())).all():
                failing.append(groups.labels[i])
    return list(failing or groups.labels)

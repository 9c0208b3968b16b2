"""Censored maximum likelihood for a user's groups."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array, listed, probability, quoted, read_only
from .._common.tables import Shown
from .._numerics.batch import Options
from .._numerics.families import FAMILY_NAMED
from ..errors import InputError
from ..groups._groups import Groups, dropped_notes, one_sample
from ._maximum import maximum_likelihood, misfit_cautions
from ._profile import mean_limits
from ._requirements import NO_SPREAD, has_no_spread, only_runouts


@dataclass(frozen=True, eq=False, repr=False)
class CensoredFit(Shown):
    """Maximum likelihood estimates for each group. NaN where a group has none; `notes` says why.

    Attributes
    ----------
    mean, sd : ndarray
        The fitted distributions' arithmetic means and standard deviations.
    shape, scale : ndarray, or None
        The Weibull parameters. For the lognormal, the standard deviation of log life, and the median.
    loglik : float
        The maximised log-likelihood of the values as given.
    groups, family, confidence_level, equal_var, equal_means
        What `fit_censored` was given.
    notes : tuple of str
        Why a group has no estimate, and any doubt about the fit.
    """

    family: str
    mean: Array
    sd: Array
    shape: Array | None
    scale: Array | None
    loglik: float
    groups: Groups
    confidence_level: float = 0.95
    equal_var: bool = False
    equal_means: bool = False
    notes: tuple[str, ...] = ()

    @property
    def low(self) -> Array:
        """The lower limit of each mean's profile likelihood interval, at `confidence_level`."""
        return self._limits[0]

    @property
    def high(self) -> Array:
        """The upper limit. It is infinite for a group with only run-outs."""
        return self._limits[1]

    @functools.cached_property
    def _limits(self) -> Array:
        """On demand, since they cost many fits."""
        options = Options(self.family, self.equal_var)
        return read_only(mean_limits(self.groups, options, self.equal_means, 1 - self.confidence_level))

    def to_frame(self) -> pd.DataFrame:
        columns = {"group": self.groups.labels, "n": self.groups.n, "runouts": self.groups.runouts}
        columns |= {"mean": self.mean, "sd": self.sd}
        if self.shape is not None and self.scale is not None:
            columns |= {"shape": self.shape, "scale": self.scale}
        return pd.DataFrame(columns | {"low": self.low, "high": self.high})

    def _heading(self) -> str:
        level = f"{100 * self.confidence_level:g}% intervals for the means"
        return f"Censored {self.family} fit, log-likelihood {self.loglik:.6g}, with {level}"


def fit_censored(
    groups: Groups | Any,
    family: str = "normal",
    *,
    equal_var: bool = False,
    equal_means: bool = False,
    censored: Any = None,
    confidence_level: float = 0.95,
) -> CensoredFit:
    """Fit a distribution to each group, or to one sample, allowing for run-outs.

    A group with only run-outs gets a lower bound on its mean. One with no value above its first
    failure, such as a single specimen, has no spread, so it gets no interval unless `equal_var`.

    Parameters
    ----------
    groups : Groups, or a sequence of float
        The data, or one sample.
    family : {"normal", "weibull", "lognormal"}
        The distribution to fit.
    equal_var, equal_means : bool
        Constrain the arithmetic variances and means, in every family.
    censored : sequence of bool, optional
        For one sample, True for a run-out.
    confidence_level : float
        For each interval on its own.

    Returns
    -------
    CensoredFit
        The estimates, and an interval for each mean.

    Notes
    -----
    With a group's density f_i and survival function S_i, the estimates maximise::

        l = sum over failures of log f_i(y) + sum over run-outs of log S_i(y)

    An interval holds the means at which the profile of l is near its maximum. How near is chosen so that
    complete normal data give Student's interval.

    References
    ----------
    - Li, L. (2007). Monte Carlo methods for modified ANOVA. Master's thesis, TU Kaiserslautern and TU
      Eindhoven. Equations 3.22 and 3.24.

    Examples
    --------
    >>> g = Groups.from_samples([[1, 2, 3], [2, 4, 4]], censored=[[0, 0, 0], [0, 0, 1]])
    >>> fit_censored(g).mean.round(3).tolist()
    [2.0, 3.632]
    >>> fit = fit_censored([9, 9, 9, 9, 9], censored=[1, 1, 1, 1, 1])
    >>> fit.low.tolist(), fit.high.tolist()
    ([9.0], [inf])
    """
    groups = _as_groups(groups, censored)
    options, level = Options(family, equal_var), probability(confidence_level, "confidence_level")
    mean, sd, log_scale, loglik = maximum_likelihood(groups, options, equal_means)
    notes: list[str] = [*dropped_notes(groups), *misfit_cautions(groups, options)]
    for i in np.flatnonzero(has_no_spread(groups) & (not equal_var)).tolist():
        notes.append(f"Group {quoted(groups.labels[i])} {NO_SPREAD}. It is left out of the likelihood.")
        if groups.samples and not equal_means:
            mean[i] = groups.samples[i].max()
    if labels := listed(groups.labels[i] for i in np.flatnonzero(only_runouts(groups) & np.isnan(mean))):
        notes.append(f"There are only run-outs in {labels}; the mean then has just a lower bound.")
    shape = scale = None
    if family != "normal":
        shape = np.exp(-log_scale if family == "weibull" else log_scale)
        scale = mean / np.exp(FAMILY_NAMED[family].centre_offset(log_scale))
    settings = level, equal_var, equal_means
    return CensoredFit(family, mean, sd, shape, scale, loglik, groups, *settings, tuple(notes))


def _as_groups(given: Any, censored: Any) -> Groups:
    if isinstance(given, Groups):
        if censored is not None:
            raise InputError("censored is for a single sample. Groups carry their own run-out flags.")
        return given
    if isinstance(given, dict | pd.DataFrame) or (
        isinstance(given, list | tuple) and any(map(np.ndim, given))
    ):
        raise InputError("Expected Groups, or one sample. For several, use Groups.from_samples first.")
    return one_sample(given, censored)

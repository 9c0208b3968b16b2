"""Whether the data contradict what a censored fit assumes: its family, equal variances or equal means."""

import contextlib

import numpy as np
import pandas as pd
from scipy import special

from .._common.checks import Array, listed, one_of
from .._common.choices import FAMILIES
from .._common.formatting import pvalue_in_a_sentence
from .._common.remedies import remedy
from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Caution, warn
from ._batches import subset
from ._maximum import maximum_likelihood
from ._requirements import fitted_groups, has_no_spread
from ._skewness import is_transformed

_CLEARLY_WORSE = 3.0  # in log-likelihood: the data are 20 times as likely under the better family
_UNSUITED = "equal variances do not suit these data"
_FAR_LARGER = 10  # times
_LEVEL = 0.01  # at which the data contradict a constraint


def misfit_cautions(groups: Groups, options: Options, equal_means: bool = False) -> list[Caution]:
    """One for each assumption that the data contradict. That on equal variances is also raised."""
    cautions = []
    with contextlib.suppress(UndefinedError):  # without the wider fit there is nothing to compare with
        if options.equal_var:
            cautions += _against_equal_variances(groups, options)
            warn(cautions)
    with contextlib.suppress(UndefinedError):
        if equal_means and _means_pvalue(groups, options) < _LEVEL:
            cautions.append(Caution("the means seem to differ, so one mean may describe none of the groups."))
    if not is_transformed(groups):  # the families describe lives
        cautions += filter(None, [family_warning(family_fits(groups), options.family)])
    return cautions


def _against_equal_variances(groups: Groups, options: Options) -> list[Caution]:
    how = remedy("Use {}.", "Fit a spread for each group.", equal_var=False)
    fitted = subset(groups, fitted_groups(groups, options))
    if len(fitted.labels) < 2:
        return []
    assert fitted.samples is not None
    # A group that scatters far more than the others can be likeliest as the tail of a much smaller mean.
    mean = maximum_likelihood(fitted, options, equal_means=False)[0]
    if astray := [
        label for label, m, x in zip(fitted.labels, mean, fitted.samples) if m < x.min() and x.size > 1
    ]:
        doubt = f"{_UNSUITED}: they put the mean of {listed(astray)} below all its values."
        return [Caution(f"{doubt} Do not rely on this result.{how}")]
    varying = subset(groups, np.flatnonzero((groups.runouts < groups.n) & ~has_no_spread(groups)))
    if (k := len(varying.labels)) < 2:
        return []
    ratio = 2 * (_loglik(varying, Options(options.family)) - _loglik(varying, options))
    # Bartlett's correction, from the ratio's exact mean in complete normal groups with as many failures.
    n = np.maximum(varying.n - varying.runouts, 2)
    expected = _mean_deviance(n, n - 1).sum() - _mean_deviance(n.sum(), n.sum() - k)
    pvalue = special.chdtrc(k - 1, max(ratio, 0) * (k - 1) / expected)
    if pvalue < _LEVEL:
        doubt = (
            f"{_UNSUITED}: the spreads differ ({pvalue_in_a_sentence(pvalue)}). Do not rely on this result."
        )
        return [Caution(doubt + how)]
    # A small group can scatter far more than the others without that being clear.
    pooled = _means_pvalue(varying, options)
    if pooled >= _LEVEL:
        return []
    separate = _means_pvalue(varying, Options(options.family))
    if separate > _FAR_LARGER * pooled and separate > _LEVEL / 10:
        doubt = "the evidence that the means differ rests on equal variances. With a spread for each group, "
        return [Caution(f"{doubt}the likelihood ratio test gives {pvalue_in_a_sentence(separate)}.{how}")]
    return []


def _mean_deviance(n: Array, df: Array) -> Array:
    """The mean of -n log(fitted variance / true variance), for n normal values that leave `df` degrees."""
    return n * (np.log(n / 2) - special.digamma(df / 2))


def _means_pvalue(groups: Groups, options: Options) -> float:
    if (k := fitted_groups(groups, options).size) < 2:
        return 1.0
    ratio = 2 * (_loglik(groups, options) - _loglik(groups, options, equal_means=True))
    return float(special.chdtrc(k - 1, max(ratio, 0)))


def _loglik(groups: Groups, options: Options, equal_means: bool = False) -> float:
    fitted = fitted_groups(groups, options)
    return maximum_likelihood(subset(groups, fitted), options, equal_means)[3] if fitted.size else 0.0


def family_fits(groups: Groups) -> pd.DataFrame:
    """One row for each family that can be fitted, with `family`, `loglik` and `behind_best`.

    Each has a mean and a spread for each group, and is a density of the values as given, so the
    log-likelihoods compare directly. The other families are in `attrs["skipped"]`, with the reasons.
    """
    fitted, skipped = {}, {}
    for family in FAMILIES:
        try:
            fitted[family] = _loglik(groups, Options(family))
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

"""What each test needs of a user's data. Each check names the group that falls short."""

from collections.abc import Hashable, Iterable
from typing import NoReturn

import numpy as np

from .._common.checks import Array, listed
from .._common.remedies import remedy
from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups, require_positive, require_samples
from ..methods._objective_bayes import has_predictive_variance
from ..methods._residual_bootstrap import FEWEST_TO_RESAMPLE, FEWEST_UNTIED, has_few_residuals, is_mostly_tied
from ..methods._table import Method, Need
from ._batches import samples_of

_NEGLIGIBLE_SPREAD = 1e-60  # of the data's range; the square of its inverse must stay finite


class _BeyondEveryTestError(UndefinedError):
    """Another test would give an answer, but no better one."""


def require_suitable(
    groups: Groups, method: Method, options: Options, ignore_censoring: bool, others: Iterable[Method] = ()
) -> None:
    """Refuse data that the method cannot take, and name the first of the `others` that can."""
    try:
        _check(groups, method, options, ignore_censoring)
    except _BeyondEveryTestError as error:
        raise UndefinedError(str(error)) from None
    except UndefinedError as error:
        usable = (other.name for other in others if _suits(groups, other, options))
        instead = remedy("Or use {}.", method=name) if (name := next(usable, None)) else ""
        raise UndefinedError(f"{error}{instead}") from None


def require_censoring_allowed(groups: Groups, method: Method, ignore_censoring: bool) -> None:
    if groups.runouts.any() and not method.censored and not ignore_censoring:
        label = groups.labels[np.argmax(groups.runouts > 0)]
        how = remedy("To allow that, add {}.", "Choose a method for censored data.", ignore_censoring=True)
        raise UndefinedError(
            f"Group {label!r} has censored values, which {method.name} would take for failures.{how}"
        )


def _check(groups: Groups, method: Method, options: Options, ignore_censoring: bool) -> None:
    require_censoring_allowed(groups, method, ignore_censoring)
    for need in method.needs:
        _CHECKS[need](groups, options)


def _suits(groups: Groups, method: Method, options: Options) -> bool:
    try:
        _check(groups, method, options, ignore_censoring=False)
    except UndefinedError:
        return False
    return method.censored == groups.runouts.any()


def shortfall(groups: Groups, method: Method, options: Options) -> str | None:
    """Why the method cannot take these groups, if it cannot."""
    try:
        _check(groups, method, options, ignore_censoring=True)
    except UndefinedError as error:
        return str(error)
    return None


def _leave_out(groups: Groups, label: Hashable) -> str:
    """No remedy, where only one group would be left."""
    if len(groups.labels) <= 2:
        return ""
    return remedy("Or leave it out with {}.", "Or leave it out.", omit=[label])


def pooled_variance(groups: Groups, options: Options) -> None:
    if not (groups.sd > 0).any():
        if len(groups.labels) == 1:
            raise UndefinedError(f"Group {groups.labels[0]!r} is constant. Add data.")
        raise UndefinedError(
            f"No group varies ({listed(groups.labels)}), so there is no error variance. Add replicates."
        )


def two_values_each(groups: Groups, options: Options) -> None:
    if (groups.n < 2).any():
        label = groups.labels[np.argmin(groups.n)]
        raise UndefinedError(
            f"Group {label!r} has one value, so it has no variance. Add data.{_leave_out(groups, label)}"
        )
    pooled_variance(groups, options)


def varies(groups: Groups) -> Array:
    sd = np.nan_to_num(groups.sd)
    return sd > _NEGLIGIBLE_SPREAD * max(sd.max(), np.ptp(groups.mean))


def own_variances(groups: Groups, options: Options) -> None:
    two_values_each(groups, options)
    smallest = np.argmin(groups.sd)
    if not varies(groups)[smallest]:
        label = groups.labels[smallest]
        how = "is constant" if groups.sd[smallest] == 0 else "has a negligible spread"
        raise UndefinedError(
            f"Group {label!r} {how}, so its weight n/variance is infinite. "
            f"Add data.{_leave_out(groups, label)}"
        )


def predictive_sizes(groups: Groups, options: Options) -> None:
    if not has_predictive_variance(groups.n):
        small = [label for label, n in zip(groups.labels, groups.n) if n == groups.n.min()]
        raise UndefinedError(
            "ob_pred needs three values in every group and four in at least one, "
            f"but there are {groups.n.min()} in group {listed(small)}. Add data."
        )


def raw_values(groups: Groups, options: Options) -> None:
    require_samples(groups, "a test that ranks or resamples values")


def resampling_sizes(groups: Groups, options: Options) -> None:
    if groups.n.min() < FEWEST_TO_RESAMPLE:
        label = groups.labels[np.argmin(groups.n)]
        raise UndefinedError(
            f"Group {label!r} has two values, whose residuals say nothing of its shape. "
            f"Add data.{_leave_out(groups, label)}"
        )


def untied_values(groups: Groups, options: Options) -> None:
    data = samples_of(groups)
    for label, values in zip(groups.labels, data.values):
        if not np.ptp(values):
            raise UndefinedError(
                f"Group {label!r} is constant but for rounding. Add data.{_leave_out(groups, label)}"
            )
        if is_mostly_tied(values)[0]:
            raise _BeyondEveryTestError(
                f"Most values of group {label!r} are tied at one end of its range, and fewer than "
                f"{FEWEST_UNTIED} differ from them. No test of means here holds its level on so few. "
                "Add data, or use a model for counts or proportions, such as Fisher's exact test."
                f"{_leave_out(groups, label)}"
            )
    if has_few_residuals(data)[0]:
        raise UndefinedError(
            f"Group {groups.labels[np.argmin(groups.n)]!r} has three values, and ties leave the groups too "
            "few different residuals to resample. Add data."
        )


def two_failures_each(groups: Groups, options: Options) -> None:
    _failures(groups, 2, "the variance of its Kaplan-Meier mean")
    for label, (failed, longest) in zip(groups.labels, _failure_times(groups)):
        if failed.min() == (failed.max() if options.upto == "last_failure" else longest):
            raise UndefinedError(
                f"All failures of group {label!r} are equal, so its Kaplan-Meier mean has no variance. "
                f"Add data.{_leave_out(groups, label)}"
            )


def has_no_spread(groups: Groups) -> Array:
    """The groups with a failure but no value above it, whose likelihood has no maximum."""
    return np.array([x.size > 0 and x.min() == longest for x, longest in _failure_times(groups)])


def no_spread(groups: Groups, i: int) -> str:
    what = "one specimen" if groups.n[i] == 1 else "no value above its first failure"
    return f"has {what}, so its spread has no estimate"


def fitted_groups(groups: Groups, options: Options) -> Array:
    """The positions of the groups that enter the likelihood. None do, if all have only run-outs."""
    require_lives(groups, options)
    flat, unfailed = has_no_spread(groups), groups.runouts == groups.n
    if unfailed.all():
        return np.array([], int)
    if (flat | unfailed).all():
        _refuse_no_spread(groups, flat)
    return np.flatnonzero(~flat | options.equal_var)


def require_lives(groups: Groups, options: Options) -> None:
    require_samples(groups, "a method for censored data")
    if options.family != "normal":
        require_positive(groups, f"the {options.family.replace('weibull', 'Weibull')} family")


def likelihood_maximum(groups: Groups, options: Options) -> None:
    _failures(groups, 1, "an estimate of its mean")
    if fitted_groups(groups, options).size < len(groups.labels):
        _refuse_no_spread(groups, has_no_spread(groups))


def likelihood_ratio(groups: Groups, options: Options) -> None:
    fitted = fitted_groups(groups, options)
    if not fitted.size:
        raise UndefinedError("Every group has only run-outs, so nothing sets them apart. Test for longer.")
    if fitted.size < 2:
        _refuse_no_spread(groups, has_no_spread(groups))


def _refuse_no_spread(groups: Groups, flat: Array) -> NoReturn:
    first = int(np.argmax(flat))
    how = "Add data."
    if (~flat).sum() > 1:
        how += _leave_out(groups, groups.labels[first])
    if (~flat & (groups.runouts < groups.n)).any():
        how += remedy("Or fit one spread for all groups, with {}.", equal_var=True)
    raise UndefinedError(f"Group {groups.labels[first]!r} {no_spread(groups, first)}. {how}")


def _failures(groups: Groups, least: int, purpose: str) -> None:
    require_samples(groups, "a method for censored data")
    for label, count in zip(groups.labels, groups.n - groups.runouts):
        if count < least:
            found = "only run-outs" if count == 0 else "one failure"
            raise UndefinedError(
                f"Group {label!r} has {found}, too few for {purpose}. "
                f"Test for longer.{_leave_out(groups, label)}"
            )


def _failure_times(groups: Groups) -> list[tuple[Array, float]]:
    """Each group's failures, and its longest time."""
    assert groups.samples is not None and groups.censored is not None
    return [(values[~flags], values.max()) for values, flags in zip(groups.samples, groups.censored)]


_CHECKS = {
    Need.RAW_VALUES: raw_values,
    Need.POOLED_VARIANCE: pooled_variance,
    Need.TWO_VALUES: two_values_each,
    Need.OWN_VARIANCES: own_variances,
    Need.PREDICTIVE_SIZES: predictive_sizes,
    Need.RESAMPLING_SIZES: resampling_sizes,
    Need.UNTIED_VALUES: untied_values,
    Need.TWO_FAILURES: two_failures_each,
    Need.LIKELIHOOD_MAXIMUM: likelihood_maximum,
    Need.LIKELIHOOD_RATIO: likelihood_ratio,
}

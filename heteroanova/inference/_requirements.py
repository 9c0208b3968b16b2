"""What each test needs of a user's data. Each check names the group that falls short."""

from collections.abc import Hashable, Iterable

import numpy as np

from ..checks import Array, listed
from ..errors import UndefinedError
from ..groups import Groups, require_positive, require_samples
from ..methods import (
    FEWEST_TO_RESAMPLE,
    FEWEST_UNTIED,
    Method,
    Need,
    Options,
    has_predictive_variance,
    is_mostly_tied,
)
from ..remedies import remedy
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


def _check(groups: Groups, method: Method, options: Options, ignore_censoring: bool) -> None:
    if groups.runouts.any() and not method.censored and not ignore_censoring:
        label = groups.labels[np.argmax(groups.runouts > 0)]
        how = remedy("To allow that, add {}.", "Choose a method for censored data.", ignore_censoring=True)
        raise UndefinedError(
            f"Group {label!r} has censored values, which {method.name} would take for failures.{how}"
        )
    for need in method.needs:
        _CHECKS[need](groups, options)


def _suits(groups: Groups, method: Method, options: Options) -> bool:
    try:
        _check(groups, method, options, ignore_censoring=False)
    except UndefinedError:
        return False
    return method.censored == groups.runouts.any()


def _leave_out(groups: Groups, label: Hashable) -> str:
    """No remedy, where only one group would be left."""
    if len(groups.labels) == 2:
        return ""
    return remedy("Or leave it out with {}.", "Or leave it out.", omit=[label])


def pooled_variance(groups: Groups, options: Options) -> None:
    if not (groups.sd > 0).any():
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


def own_variances(groups: Groups, options: Options) -> None:
    two_values_each(groups, options)
    smallest = np.argmin(groups.sd)
    if groups.sd[smallest] <= _NEGLIGIBLE_SPREAD * max(groups.sd.max(), np.ptp(groups.mean)):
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
    for label, values in zip(groups.labels, samples_of(groups).values):
        if is_mostly_tied(values)[0]:
            raise _BeyondEveryTestError(
                f"Most values of group {label!r} are tied at one end of its range, and fewer than "
                f"{FEWEST_UNTIED} differ from them. No test of means here holds its level on so few. "
                "Add data, or use a model for counts or proportions, such as Fisher's exact test."
                f"{_leave_out(groups, label)}"
            )


def two_failures_each(groups: Groups, options: Options) -> None:
    _failures(groups, 2, "the variance of its Kaplan-Meier mean")
    for label, (failed, longest) in zip(groups.labels, _failure_times(groups)):
        if failed.min() == (failed.max() if options.upto == "last_failure" else longest):
            raise UndefinedError(
                f"All failures of group {label!r} are equal, so its Kaplan-Meier mean has no variance. "
                f"Add data.{_leave_out(groups, label)}"
            )


def likelihood_maximum(groups: Groups, options: Options) -> None:
    _failures(groups, 1, "an estimate of its mean")
    if options.family == "weibull":
        require_positive(groups, "the Weibull family")
    flat = [label for label, (x, longest) in zip(groups.labels, _failure_times(groups)) if x.min() == longest]
    if len(flat) == len(groups.labels) or (flat and not options.equal_var):
        how = f"Add data.{_leave_out(groups, flat[0])}"
        if len(flat) < len(groups.labels):
            how += remedy("Or fit one spread for all groups, with {}.", equal_var=True)
        raise UndefinedError(
            f"Group {flat[0]!r} has no value above its first failure, so its spread has no estimate. {how}"
        )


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
}

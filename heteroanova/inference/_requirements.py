"""What each test needs of a user's data and of its arguments. A refusal names the group that falls short."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._common.checks import MAX_RESAMPLES, Array, quoted, whole
from .._common.remedies import option
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups, require_positive, require_samples
from ..methods._residual_bootstrap import has_few_residuals, is_mostly_tied
from ..methods._table import METHODS, Method, Need
from ._batches import lives_of, samples_of

NO_SPREAD = "has no value above its first failure, so its spread has no estimate"
_NEGLIGIBLE_SPREAD = 1e-60  # of the data's range; the square of its inverse must stay finite


def checked_arguments(method: Method, options: Options, n_resamples: int | None) -> int | None:
    """Return `n_resamples` as an int. An argument that would have no effect is refused."""
    for name, default in vars(Options()).items():
        if getattr(options, name) != default and name not in method.options:
            users = [other.name for other in METHODS.values() if name in other.options]
            raise InputError(f"{name} has no effect on {method.name}. It applies to: {', '.join(users)}.")
    if n_resamples is not None and not (method.pivot or method.resampler):
        raise InputError(f"n_resamples has no effect on {method.name}, whose p-value has a formula.")
    return None if n_resamples is None else whole(n_resamples, "n_resamples", 1, MAX_RESAMPLES)


def require_kind(groups: Groups, method: Method, options: Options, ignore_censoring: bool = False) -> None:
    """Refuse run-outs, summaries or negative values, where the method cannot take them."""
    if groups.runouts.any() and not method.censored and not ignore_censoring:
        raise UndefinedError(
            f"Group {quoted(groups.labels[np.argmax(groups.runouts > 0)])} has run-outs, which "
            f"{method.name} would take for failures. Choose a method for censored data, such as auto."
        )
    if method.raw:
        require_samples(groups, method.name)
    if options.family != "normal":
        require_positive(groups, f"the {options.family} family")


def require_suitable(
    groups: Groups, method: Method, options: Options, ignore_censoring: bool = False
) -> None:
    require_kind(groups, method, options, ignore_censoring)
    for position, reason in shortfalls(groups, method, options):
        other = METHODS["restricted_mean" if groups.runouts.any() else "rank_f"]
        would_run = groups.samples and not any(shortfalls(groups, other, options))
        how = (
            f"ask another question with {option(method=other.name)}" if would_run else "choose another method"
        )
        raise UndefinedError(
            f"Group {quoted(groups.labels[position])} {reason}, which rules out {method.name}. "
            f"Add data, leave that group out, or {how}."
        )


def shortfalls(groups: Groups, method: Method, options: Options) -> Iterator[tuple[int, str]]:
    """The position of each group that the method cannot take, and why."""
    for need in method.needs:
        for is_lacking, reason in _tests_of(need, groups, options):
            for position in np.flatnonzero(np.broadcast_to(is_lacking, groups.n.shape)).tolist():
                yield position, reason


def _tests_of(need: Need, groups: Groups, options: Options) -> Iterator[tuple[Any, str]]:
    n, failures = groups.n, groups.n - groups.runouts
    if need in (Need.TWO_VALUES, Need.OWN_VARIANCES):
        yield n < 2, "has one value"
    match need:
        case Need.POOLED_VARIANCE:
            yield not (groups.sd > 0).any(), "is constant, like every other"
        case Need.OWN_VARIANCES:
            yield ~varies(groups), "is constant"
        case Need.THREE_VALUES:
            yield n < 3, "has only two values"
        case Need.FOUR_VALUES:
            yield n.max() == 3, "has only three values, like every other"
        case Need.UNTIED_VALUES:
            data = samples_of(groups)
            yield np.array([not np.ptp(x) for x in data.values]), "is constant but for rounding"
            yield np.hstack(list(map(is_mostly_tied, data.values))), "has nearly all values tied at one end"
            yield (n == n.min()) & has_few_residuals(data), "has three values, with ties"
        case Need.SOME_FAILURE:
            yield (_first_failures(groups) >= _longest(groups)).all(), "shows no spread before the horizon"
        case Need.TWO_FAILURES:
            yield failures < 2, "has fewer than two failures"
            ends = _last_failures(groups) if options.upto == "last_failure" else _longest(groups)
            yield _first_failures(groups) == ends, "has no two different failures"
        case Need.LIKELIHOOD_MAXIMUM:
            yield failures == 0, "has only run-outs"
            yield ~np.isin(np.arange(n.size), fitted_groups(groups, options)), NO_SPREAD
        case Need.LIKELIHOOD_RATIO:
            yield not failures.any(), "has only run-outs, like every other"
            yield has_no_spread(groups) & (fitted_groups(groups, options).size < 2), NO_SPREAD


def varies(groups: Groups) -> Array:
    sd = np.nan_to_num(groups.sd)
    return sd > _NEGLIGIBLE_SPREAD * max(sd.max(), np.ptp(groups.mean))


def only_runouts(groups: Groups) -> Array:
    return groups.runouts == groups.n


def has_no_spread(groups: Groups) -> Array:
    """The groups with a failure but no value above it, whose likelihood has no maximum."""
    return _first_failures(groups) == _longest(groups)


def fitted_groups(groups: Groups, options: Options) -> Array:
    """The positions of the groups that enter the likelihood. None do, if none has a spread."""
    flat = has_no_spread(groups)
    return np.flatnonzero((~flat | options.equal_var) & ~(flat | only_runouts(groups)).all())


def _longest(groups: Groups) -> Array:
    return np.array([values.max() for values, _ in lives_of(groups)])


def _first_failures(groups: Groups) -> Array:
    return np.array([values[~flags].min(initial=np.inf) for values, flags in lives_of(groups)])


def _last_failures(groups: Groups) -> Array:
    return np.array([values[~flags].max(initial=-np.inf) for values, flags in lives_of(groups)])

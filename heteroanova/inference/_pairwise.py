"""Simultaneous comparisons between pairs of groups."""

from collections.abc import Hashable

import numpy as np

from ..checks import MAX_PAIRS, Array, Seed, listed, one_of, probability, seed_of
from ..errors import InputError, UndefinedError
from ..groups import Groups, dropped_notes, require_groups
from ..methods import METHODS, Options
from ..progress import working_on
from ..remedies import entry_point, remedy
from ._arguments import default_method, refuse_unused
from ._batches import unit_of
from ._calibration import Pairs
from ._censored_pairs import holm
from ._complete_pairs import bootstrap, games_howell
from ._defined_pairs import defined_pairs
from ._requirements import require_censoring_allowed, require_suitable
from ._results import PairwiseResult
from ._skewed_pairs import residual_bootstrap

# Each procedure takes the arguments, and needs the data, of the test that it rests on.
_PROCEDURES = {"pb": METHODS["pb"], "games_howell": METHODS["welch"]._replace(name="games_howell")}
_PROCEDURES |= {"residual_bootstrap": METHODS["residual_bootstrap"]}
_PROCEDURES |= {name: method for name, method in METHODS.items() if method.censored}


@entry_point()
@working_on("comparing pairs")
def pairwise(
    groups: Groups,
    method: str | None = None,
    *,
    confidence_level: float = 0.95,
    control: Hashable | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    family: str = "normal",
    ignore_censoring: bool = False,
) -> PairwiseResult:
    """Compare the means of all pairs of groups, or of each group with a control.

    An interval excludes zero exactly when its adjusted p-value is at most 1 - `confidence_level`. With a
    method for censored data, each pair is tested on its own and adjusted by Holm's rule. A pair that
    cannot be compared is NaN, with a note, and the adjustment is over the others.

    Parameters
    ----------
    groups : Groups
    method : str, optional
        `"pb"` (Zhang's procedure), `"games_howell"`, `"residual_bootstrap"` for skewed data, or any
        method for censored data. The default is `"pb"`, or `"lr_bootstrap"` if any value is censored.
    confidence_level : float
        For the whole family of intervals.
    control : label, optional
        Compare only with this group, which is then `second` in every pair.
    n_resamples, rng, family, ignore_censoring
        As in `anova`.

    Examples
    --------
    >>> g = Groups.from_summary([12, 10, 12], [81.92, 172.9, 128.5], [27.74, 76.12, 49.72], [0, 30, 60])
    >>> result = pairwise(g, "pb")
    >>> round(result.critical_value, 1), result.to_frame().pvalue.round(2).tolist()
    (2.6, [0.01, 0.03, 0.28])
    """
    require_groups(groups)
    name = default_method(groups) if method is None else one_of(method, _PROCEDURES, "pairwise method")
    chosen, options = _PROCEDURES[name], Options(family)
    alpha, seed = 1 - probability(confidence_level, "confidence_level"), seed_of(rng)
    refuse_unused(chosen, options, n_resamples)
    asked = _pairs(groups, control)
    require_censoring_allowed(groups, chosen, ignore_censoring)
    usable, pairs, kept, notes = defined_pairs(groups, chosen, options, asked)
    if not kept.any():
        require_suitable(groups, chosen, options, ignore_censoring)
        raise UndefinedError(" ".join([*notes, "No pair is left. Choose another control."]))

    if chosen.censored:
        found = holm(usable, chosen, options, pairs, alpha, n_resamples, seed)
    elif chosen.pivot:
        found = bootstrap(usable, pairs, alpha, n_resamples, seed)
    elif chosen.resampler:
        require_suitable(
            usable, chosen, options, ignore_censoring
        )  # a spread can be negligible beside others
        found = residual_bootstrap(usable, pairs, alpha, n_resamples, seed)
    else:
        found = games_howell(usable, pairs, alpha)

    def placed(values: Array) -> Array:
        result = np.full(asked.size, np.nan)
        result[kept] = values
        return result

    unit, (i, j), critical = unit_of(usable), pairs, found.critical_value
    difference = unit * (found.mean[i] - found.mean[j])
    if found.limits is None:
        margin = unit * np.sqrt(found.variance[i] + found.variance[j]) * critical
        low, high = difference - margin, difference + margin
    else:
        low, high = unit * found.limits[0], unit * found.limits[1]
    return PairwiseResult(
        method=name,
        title=found.title,
        confidence_level=confidence_level,
        critical_value=placed(critical) if isinstance(critical, np.ndarray) else critical,
        first=tuple(groups.labels[index] for index in asked.first),
        second=tuple(groups.labels[index] for index in asked.second),
        difference=placed(difference),
        low=placed(low),
        high=placed(high),
        pvalue=placed(found.pvalue),
        mc_error=placed(found.mc_error),
        groups=groups,
        draws=found.draws,
        notes=(*dropped_notes(groups), *found.notes, *notes),
        _is_bound=None if found.is_bound is None else placed(found.is_bound) == 1,
    )


def _pairs(groups: Groups, control: Hashable | None) -> Pairs:
    k = len(groups.labels)
    if control is None:
        if (count := k * (k - 1) // 2) > MAX_PAIRS:
            how = remedy("Compare with one group only, as in {}.", control=groups.labels[0])
            raise InputError(f"There are {count:,} pairs; the limit is {MAX_PAIRS:,}.{how}")
        return Pairs(*np.triu_indices(k, 1))
    matches = [i for i, label in enumerate(groups.labels) if label == control]
    matches = matches or [i for i, label in enumerate(groups.labels) if str(label) == str(control)]
    if not matches:
        raise InputError(f"The control {control!r} is not among the groups: {listed(groups.labels)}.")
    return Pairs(np.delete(np.arange(k), matches[0]), np.full(k - 1, matches[0]))

"""Simultaneous comparisons between pairs of groups."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._common.checks import MAX_PAIRS, Array, Seed, listed, probability, quoted, seed_of
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups, dropped_notes, require_groups
from ..groups._labels import labels_named
from ..methods._parametric_bootstrap import pair_contrasts
from ..methods._table import METHODS, Method, Need
from ._anova import censoring_notes
from ._batches import subset, without_single_values
from ._censored_pairs import holm
from ._choice import choose, up_to_horizon
from ._maximum import misfit_cautions
from ._requirements import (
    NO_SPREAD,
    checked_arguments,
    has_no_spread,
    only_runouts,
    require_kind,
    require_suitable,
    shortfalls,
    varies,
)
from ._results import PairwiseResult, most_cautious
from ._simultaneous import simultaneous

# Each procedure takes the arguments, and needs the data, of the test that it rests on.
_PROCEDURES = {name: METHODS["welch"]._replace(name=name) for name in ("games_howell", "dunnett_t3")}
_PROCEDURES |= {name: METHODS[name] for name in ("pb", "ob", "residual_bootstrap")}
_PROCEDURES |= {name: method for name, method in METHODS.items() if method.censored}


def pairwise(
    groups: Groups,
    method: str | None = "auto",
    *,
    confidence_level: float = 0.95,
    control: Hashable | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    family: str | None = None,
    horizon: float | None = None,
    ignore_censoring: bool = False,
    alternative: str = "two-sided",
) -> PairwiseResult:
    """Compare the means of all pairs of groups, or of each group with a control.

    An interval excludes zero exactly when its adjusted p-value is at most 1 - `confidence_level`. With a
    method for censored data, each pair is tested on its own and adjusted by Holm's rule. A pair that
    cannot be compared is NaN, with a note, and the adjustment is over the others.

    Parameters
    ----------
    groups : Groups
        The data.
    method : str
        `"pb"` (Zhang's procedure), `"ob"`, `"games_howell"`, `"dunnett_t3"`, `"residual_bootstrap"`, any
        method for censored data, or `"auto"`, which chooses as in `anova`. Among several tests, each pair
        then gets the largest p-value and the outermost limits.
    confidence_level : float
        For the whole family of intervals.
    control : label, optional
        Compare only with this group, which is then `second` in every pair.
    n_resamples, rng, family, horizon, ignore_censoring
        As in `anova`.
    alternative : {"two-sided", "greater", "less"}
        For the bootstraps and `"ob"`. With `"greater"` the question is whether each first group is
        above the second, and so above the control. Each interval then has only a lower limit.

    Returns
    -------
    PairwiseResult
        Each pair's difference, simultaneous interval and adjusted p-value.

    Notes
    -----
    With means m, variances s^2 and sizes n, the interval of `"pb"` and the two classical
    procedures is::

        m_i - m_j +- q sqrt(s_i^2 / n_i + s_j^2 / n_j)

    For `"pb"`, q is a quantile of the largest absolute t over the pairs, in normal samples with equal means
    and the observed variances. For `"games_howell"`, it is a quantile of the studentized range on the pair's
    Welch degrees of freedom, over sqrt(2). For `"dunnett_t3"`, it is one of the studentized maximum modulus
    for the number of pairs compared, on the same degrees of freedom. The other methods invert their tests.

    References
    ----------
    - Zhang, G. (2014). A parametric bootstrap approach for one-way ANOVA under unequal variances with
      unbalanced data. Communications in Statistics - Simulation and Computation 44, 827-832. Equations 6 and
      7, and Algorithm 2.
    - Dunnett, C. W. (1980). Pairwise multiple comparisons in the unequal variance case. Journal of the
      American Statistical Association 75, 796-800.
    - Games, P. A. and Howell, J. F. (1976). Pairwise multiple comparison procedures with unequal n's and/or
      variances: a Monte Carlo study. Journal of Educational Statistics 1, 113-125.
    - Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of
      Statistics 6, 65-70.

    Examples
    --------
    >>> g = Groups.from_summary([12, 10, 12], [81.92, 172.9, 128.5], [27.74, 76.12, 49.72], [0, 30, 60])
    >>> result = pairwise(g, "pb")
    >>> round(result.critical_value, 1), result.to_frame().pvalue.round(2).tolist()
    (2.6, [0.01, 0.03, 0.28])
    """
    require_groups(groups)
    asked, seed, found = pairs_of(groups.labels, control), seed_of(rng), []
    level = probability(confidence_level, "confidence_level")
    judged = without_single_values(groups)  # they are in no pair, so they have no say in the choice
    for name, fitted, reason, _ in choose(judged, method, _PROCEDURES, family, horizon):
        chosen, options = _PROCEDURES[name], Options(fitted)
        count = checked_arguments(chosen, options, n_resamples)
        tested = up_to_horizon(groups, horizon)[0] if name == "restricted_mean" else groups
        require_kind(tested, chosen, options, ignore_censoring)
        found.append(
            _compared(tested, chosen, options, asked, level, alternative, count, seed) | {"reason": reason}
        )
    first, second = (tuple(groups.labels[i] for i in side) for side in asked)
    fields: dict[str, Any] = most_cautious(found) | {
        "groups": groups,
        "control": None if control is None else second[0],
    }
    return PairwiseResult(first=first, second=second, **fields)


def _compared(
    groups: Groups,
    chosen: Method,
    options: Options,
    asked: Array,
    level: float,
    alternative: str,
    count: int | None,
    seed: int,
) -> dict[str, Any]:
    """The fields of `Comparisons`, with NaN for each pair that cannot be compared."""
    usable, kept, notes = _comparable(groups, chosen, options, asked)
    tested, pairs = subset(groups, np.flatnonzero(usable)), (np.cumsum(usable) - 1)[asked[:, kept]]

    if chosen.censored:
        if alternative != "two-sided":
            raise UndefinedError("Censored groups are compared on both sides only. Leave out --alternative.")
        found = holm(tested, chosen, options, pairs, level, count, seed, _passed_over(groups, asked))
        notes += misfit_cautions(tested, options) if chosen.fits_a_family else []
    else:
        if chosen.raw:  # a spread can be negligible beside the others
            require_suitable(tested, chosen, options, ignore_censoring=True)
        found = simultaneous(
            tested,
            pair_contrasts(pairs[0], pairs[1], usable.sum()),
            chosen.name,
            level,
            alternative,
            count,
            seed,
        )

    fields = dict(vars(found))
    fields["notes"] = (
        *dropped_notes(groups),
        *found.notes,
        *censoring_notes(tested, chosen, options),
        *notes,
    )
    for field, values in vars(found).items():
        if isinstance(values, np.ndarray) and field != "draws":
            fields[field] = np.full(kept.size, False if values.dtype == bool else np.nan)
            fields[field][kept] = values
    return fields


def pairs_of(labels: Sequence[Hashable], control: Hashable | None) -> Array:
    """The positions of the first groups, and those of the second."""
    k = len(labels)
    if control is None:
        if (count := k * (k - 1) // 2) > MAX_PAIRS:
            raise InputError(f"There are {count:,} pairs; the limit is {MAX_PAIRS:,}. Name a control.")
        return np.array(np.triu_indices(k, 1))
    if not (named := labels_named(control, labels)):
        raise InputError(f"The control {control!r} is not among the groups: {listed(labels)}.")
    at = labels.index(named[0])
    return np.array([np.delete(np.arange(k), at), np.full(k - 1, at)])


def _comparable(
    groups: Groups, method: Method, options: Options, pairs: Array
) -> tuple[Array, Any, list[str]]:
    """Which groups and which pairs can be compared, and why the others cannot.

    A group with a reason against it is in no pair. A weak one is in none with another weak one.
    """
    k = len(groups.labels)
    if Need.LIKELIHOOD_RATIO in method.needs:
        weak, lack = only_runouts(groups), "have only run-outs"
        reasons = dict.fromkeys(np.flatnonzero(has_no_spread(groups)).tolist(), NO_SPREAD)
    elif Need.SOME_FAILURE in method.needs:
        weak, lack = only_runouts(groups) | has_no_spread(groups), "show no spread before the horizon"
        reasons = dict.fromkeys(np.flatnonzero(groups.n < 2).tolist(), "has one value")
    elif method.raw:
        weak, lack = np.zeros(k, bool), ""
        firsts = (next(shortfalls(subset(groups, [i]), method, options), None) for i in range(k))
        reasons = {i: found[1] for i, found in enumerate(firsts) if found}
    else:
        weak, lack = ~varies(groups), "are constant"
        reasons = dict.fromkeys(np.flatnonzero(groups.n < 2).tolist(), "has one value")

    usable = ~np.isin(np.arange(k), list(reasons))
    both_weak = (usable & weak)[pairs].all(axis=0)
    notes = [
        f"Group {quoted(groups.labels[i])} {why}. Its pairs are not compared." for i, why in reasons.items()
    ]
    if labels := listed(groups.labels[i] for i in np.unique(pairs[:, both_weak])):
        notes.append(f"Groups {labels} {lack}, so they are not compared with each other.")
    if not (kept := usable[pairs].all(axis=0) & ~both_weak).any():
        raise UndefinedError(" ".join([*notes, "No pair is left. Add data, or choose another control."]))
    return usable, kept, notes


def _passed_over(groups: Groups, asked: Array) -> int:
    """The pairs that would have been tested if a single specimen had run out, as another one did.

    Otherwise the few that run out by chance would each be judged as if it had been the only one.
    """
    is_single, has_failures = groups.n == 1, ~only_runouts(groups)
    if not (is_single & ~has_failures).any():
        return 0
    failed, ordinary = is_single & has_failures, has_failures & ~has_no_spread(groups)
    return int((failed[asked] & ordinary[asked[::-1]]).sum())

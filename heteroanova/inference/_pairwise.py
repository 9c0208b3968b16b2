"""Simultaneous comparisons between pairs of groups."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from .._common.checks import MAX_PAIRS, Array, Seed, listed, one_of, probability, seed_of
from .._common.progress import working_on
from .._common.remedies import entry_point, remedy
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups, dropped_notes, require_groups
from ..groups._labels import labels_named
from ..groups._notes import Note
from ..methods._parametric_bootstrap import pair_contrasts
from ..methods._table import METHODS, Method, Need
from ._anova import ignored_censoring_notes
from ._arguments import checked_arguments, default_method
from ._batches import subset, unit_of
from ._calibration import Pairs
from ._censored_pairs import holm
from ._complete_pairs import bootstrap, interval, side_of, welch_pairs
from ._misfit import misfit_cautions
from ._requirements import (
    has_no_spread,
    no_spread,
    raw_values,
    require_censoring_allowed,
    require_lives,
    require_suitable,
    shortfall,
    varies,
)
from ._results import PairwiseResult
from ._skewed_pairs import residual_bootstrap

# Each procedure takes the arguments, and needs the data, of the test that it rests on.
_PROCEDURES = {"pb": METHODS["pb"]}
_PROCEDURES |= {name: METHODS["welch"]._replace(name=name) for name in ("games_howell", "dunnett_t3")}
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
    method : str, optional
        `"pb"` (Zhang's procedure), `"games_howell"`, `"dunnett_t3"`, `"residual_bootstrap"` for skewed
        data, or any method for censored data. The default is `"pb"`, or `"lr_bootstrap"` if any value is
        censored.
    confidence_level : float
        For the whole family of intervals.
    control : label, optional
        Compare only with this group, which is then `second` in every pair.
    n_resamples, rng, family, ignore_censoring
        As in `anova`.
    alternative : {"two-sided", "greater", "less"}
        For `"pb"`. With `"greater"` the question is whether each first group is above the second, and so
        above the control. Each interval then has only a lower limit.

    Returns
    -------
    PairwiseResult
        Each pair's difference, simultaneous interval and adjusted p-value.

    Notes
    -----
    With means m, variances s^2 and sizes n, the interval of the first three methods is::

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
    name = default_method(groups) if method is None else one_of(method, _PROCEDURES, "pairwise method")
    chosen, options = _PROCEDURES[name], Options(family)
    alpha, seed = 1 - probability(confidence_level, "confidence_level"), seed_of(rng)
    n_resamples = checked_arguments(chosen, options, n_resamples)
    asked, side = pairs_of(groups.labels, control), side_of(alternative, alpha)
    if side and name != "pb":
        how = remedy("Use {}.", alternative="two-sided")
        raise UndefinedError(f"Only pb, which is for complete normal data, is one-sided; {name} is not.{how}")
    require_censoring_allowed(groups, chosen, ignore_censoring)
    usable, pairs, kept, notes = defined_pairs(groups, chosen, options, asked)
    if not kept.any():
        require_suitable(groups, chosen, options, ignore_censoring)
        raise UndefinedError(" ".join([*notes, "No pair is left. Choose another control."]))

    if chosen.censored:
        found = holm(usable, chosen, options, pairs, alpha, n_resamples, seed, _passed_over(groups, asked))
    elif chosen.pivot:
        found = bootstrap(usable, pair_contrasts(*pairs, usable.n.size), side, alpha, n_resamples, seed)
    elif chosen.resampler:
        # A spread can be negligible beside the others.
        require_suitable(usable, chosen, options, ignore_censoring)
        found = residual_bootstrap(usable, pairs, alpha, n_resamples, seed)
    else:
        found = welch_pairs(usable, pairs, alpha, name)

    def placed(values: Array) -> Array:
        result = np.full(asked.size, np.nan)
        result[kept] = values
        return result

    notes += ignored_censoring_notes(groups, chosen)
    if chosen.fits_a_family:
        notes += misfit_cautions(usable, options)
    unit, (i, j), critical = unit_of(usable), pairs, found.critical_value
    difference = unit * (found.mean[i] - found.mean[j])
    if found.limits is None:
        margin = unit * np.sqrt(found.variance[i] + found.variance[j]) * critical
        low, high = interval(difference, margin, side)
    else:
        low, high = unit * found.limits[0], unit * found.limits[1]
    if found.open_at_zero is not None:  # so that `low > 0` and `high < 0` agree with the p-values
        low = np.where(found.open_at_zero & (low == 0), np.finfo(float).tiny, low)
        high = np.where(found.open_at_zero & (high == 0), -np.finfo(float).tiny, high)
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
        control=None if control is None else groups.labels[asked.second[0]],
        alternative=alternative,
        draws=found.draws,
        notes=(*dropped_notes(groups), *found.notes, *notes),
        _is_bound=None if found.is_bound is None else placed(found.is_bound) == 1,
        _open_at_zero=None if found.open_at_zero is None else placed(found.open_at_zero) == 1,
    )


def _passed_over(groups: Groups, asked: Pairs) -> int:
    """The pairs that would have been tested if a single specimen had run out, as another one did.

    Otherwise the few that run out by chance would each be judged as if it had been the only one.
    """
    is_single, has_failures = groups.n == 1, groups.runouts < groups.n
    if not (is_single & ~has_failures).any():
        return 0
    failed, ordinary = is_single & has_failures, has_failures & ~has_no_spread(groups)
    return int(
        (failed[asked.first] & ordinary[asked.second] | ordinary[asked.first] & failed[asked.second]).sum()
    )


def pairs_of(labels: Sequence[Hashable], control: Hashable | None) -> Pairs:
    k = len(labels)
    if control is None:
        if (count := k * (k - 1) // 2) > MAX_PAIRS:
            how = remedy("Compare with one group only, as in {}.", control=labels[0])
            raise InputError(f"There are {count:,} pairs; the limit is {MAX_PAIRS:,}.{how}")
        return Pairs(*np.triu_indices(k, 1))
    if not (named := labels_named(control, labels)):
        raise InputError(f"The control {control!r} is not among the groups: {listed(labels)}.")
    at = labels.index(named[0])
    return Pairs(np.delete(np.arange(k), at), np.full(k - 1, at))


class Defined(NamedTuple):
    groups: Groups  # those that can be compared
    pairs: Pairs  # as positions among them
    kept: Array  # for each pair that was asked for
    notes: list[Note]


def defined_pairs(groups: Groups, method: Method, options: Options, pairs: Pairs) -> Defined:
    """A group with a reason against it is in no pair. A weak one is in none with another weak one."""
    k, reasons = len(groups.labels), dict[int, str]()
    if method.censored:
        require_lives(groups, options)
    elif method.raw:
        raw_values(groups, options)
    if Need.LIKELIHOOD_RATIO in method.needs:
        weak, lack = groups.runouts == groups.n, "have only run-outs"
        for i in np.flatnonzero(has_no_spread(groups)).tolist():
            reasons[i] = f"Group {groups.labels[i]!r} {no_spread(groups, i)}."
    elif method.raw:
        weak, lack = np.zeros(k, bool), ""
        reasons = {i: why for i in range(k) if (why := shortfall(subset(groups, [i]), method, options))}
    else:
        weak, lack = ~varies(groups), "are constant"
        for i in np.flatnonzero(groups.n < 2).tolist():
            reasons[i] = f"Group {groups.labels[i]!r} has one value, so it has no variance."

    usable = ~np.isin(np.arange(k), list(reasons))
    kept = usable[pairs.first] & usable[pairs.second]
    both_weak = kept & weak[pairs.first] & weak[pairs.second]
    notes = [
        Note(f"The pairs of group {groups.labels[i]!r} are not compared. {why}") for i, why in reasons.items()
    ]
    if both_weak.any():
        labels = [groups.labels[i] for i in np.union1d(pairs.first[both_weak], pairs.second[both_weak])]
        notes.append(Note(f"Groups {listed(labels)} {lack}, so they are not compared with each other."))
    kept &= ~both_weak
    position = np.cumsum(usable) - 1
    among = Pairs(position[pairs.first[kept]], position[pairs.second[kept]])
    return Defined(subset(groups, np.flatnonzero(usable)), among, kept, notes)

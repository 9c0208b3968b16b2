"""Planned contrasts among the means of complete groups."""

import functools
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import MAX_PAIRS, Array, Seed, finite_numbers, listed, probability, seed_of, whole
from .._common.formatting import pvalue_in_a_sentence, pvalue_text
from .._common.progress import working_on
from .._common.remedies import entry_point
from .._common.tables import Shown, with_numbers
from .._numerics.batch import Options
from .._numerics.integration import precise_pvalue
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups, dropped_notes, require_groups
from ..groups._labels import labels_named, numeric_order
from ..groups._notes import Caution, Note, warn
from ..methods._parametric_bootstrap import (
    JointBootstrap,
    ParametricBootstrap,
    contrast_rank,
    joint_statistic,
)
from ._batches import canonical_order, subset, summaries_of, unit_of
from ._complete_pairs import bootstrap, interval, side_of
from ._requirements import own_variances
from ._results import BOUND_NOTE, AnovaResult, intervals_named
from ._skewness import skewness_cautions

_FEWEST_MEASURED = 5  # values in each group, from which the tests were found to hold their level
_ZERO_SUM = 1e-6  # of the weights' size, so that thirds may be typed with seven digits


@dataclass(frozen=True, eq=False, repr=False)
class ContrastResult(Shown):
    """Simultaneous contrasts. Each array has one entry for each contrast.

    Attributes
    ----------
    names : tuple
        The contrasts' names.
    weights : ndarray
        A row for each contrast, and a column for each group.
    estimate, low, high : ndarray
        The weighted sum of the means, and its simultaneous interval. One end is infinite if it is one-sided.
    statistic : ndarray
        The estimate over its standard error.
    pvalue, mc_error, pvalue_is_bound : ndarray
        Adjusted p-values, their numerical standard errors, and whether each is only an upper bound.
    critical_value : float
        The distance from an estimate to its limit, in standard errors.
    confidence_level, alternative
        As they were given.
    groups : Groups
        The data.
    notes : tuple of str
        What was dropped, and any warning.
    """

    names: tuple[Hashable, ...]
    weights: Array
    estimate: Array
    low: Array
    high: Array
    statistic: Array
    pvalue: Array
    mc_error: Array
    pvalue_is_bound: Array
    critical_value: float
    confidence_level: float
    alternative: str
    groups: Groups
    notes: tuple[Note, ...]
    _seed: int | None = None

    @property
    def joint(self) -> AnovaResult:
        """The test that all contrasts are zero. It is two-sided, and its `df` counts the independent ones."""
        return self._joint

    @functools.cached_property
    def _joint(self) -> AnovaResult:
        """Computed when it is first asked for, since a report on two factors has no use for it."""
        used = np.flatnonzero(self.weights.any(axis=0))
        return joint_test(subset(self.groups, used), _scaled(self.weights)[:, used], self._seed)

    def to_frame(self) -> pd.DataFrame:
        """Give the contrasts as a table.

        Returns
        -------
        DataFrame
            One row for each `contrast`, with `estimate`, `low`, `high`, `statistic` and `pvalue`.
        """
        names = ("estimate", "low", "high", "statistic", "pvalue")
        return pd.DataFrame({"contrast": self.names} | {name: getattr(self, name) for name in names})

    def _heading(self) -> str:
        return f"Parametric bootstrap contrasts, {intervals_named(self.confidence_level, self.alternative)}"

    def _table(self) -> pd.DataFrame:
        texts = [pvalue_text(*pair, in_full=True) for pair in zip(self.pvalue, self.pvalue_is_bound)]
        return with_numbers(self.to_frame().assign(pvalue=texts), ["pvalue"])

    def _footnotes(self) -> list[str]:
        joint = pvalue_in_a_sentence(self.joint.pvalue, self.joint.pvalue_is_bound)
        bound = [BOUND_NOTE] if self.pvalue_is_bound.any() else []
        return [
            *weights_in_words(self.names, self.weights, self.groups.labels),
            f"That all are zero: {joint}.",
            *self.notes,
            *bound,
        ]


@entry_point()
@working_on("contrasts")
def contrasts(
    groups: Groups,
    weights: Mapping[Any, Any],
    *,
    alternative: str = "two-sided",
    confidence_level: float = 0.95,
    rng: Seed = None,
) -> ContrastResult:
    """Estimate and test contrasts that were planned before the data were seen.

    Parameters
    ----------
    groups : Groups
        Complete data, or their summaries.
    weights : mapping
        For each contrast's name, its weights: a list in the order of `groups.labels`, or a mapping from
        labels, in which a group that is not named has none. They must sum to zero.
    alternative : {"two-sided", "greater", "less"}
        With `"greater"` the question is whether each contrast is positive.
    confidence_level : float
        For all the intervals together.
    rng : int or numpy.random.Generator, optional
        As in `anova`.

    Returns
    -------
    ContrastResult
        Each contrast's estimate, interval and adjusted p-value, and the joint test.

    Notes
    -----
    With means m, variances s^2 and sizes n, the interval of the contrast c is::

        sum c_i m_i +- q sqrt(sum c_i^2 s_i^2 / n_i)

    Here q is a quantile of the largest t over the contrasts, in normal samples with equal means and the
    observed variances. The joint test refers (C m)' (C V C')^-1 (C m) to the same samples, where C has a row
    for each contrast and V = diag(s^2 / n). These are Zhang's two algorithms, with contrasts for his pairs.

    References
    ----------
    - Zhang, G. (2014). A parametric bootstrap approach for one-way ANOVA under unequal variances with
      unbalanced data. Communications in Statistics - Simulation and Computation 44, 827-832.

    Examples
    --------
    >>> g = Groups.from_summary([12, 10, 12], [81.92, 172.9, 128.5], [27.74, 76.12, 49.72], [0, 30, 60])
    >>> result = contrasts(g, {"trend": [-1, 0, 1], "last two": {30: -1, 60: 1}})
    >>> result.estimate.round(1).tolist(), result.pvalue.round(2).tolist()
    ([46.6, -44.4], [0.02, 0.23])
    """
    require_groups(groups)
    matrix = weight_matrix(groups.labels, weights)
    alpha = 1 - probability(confidence_level, "confidence_level")
    side, seed = side_of(alternative, alpha), seed_of(rng)
    used = np.flatnonzero(matrix.any(axis=0))
    tested, among = subset(groups, used), _scaled(matrix)[:, used]
    require_complete(tested, "Contrasts")
    own_variances(tested, Options())

    found = bootstrap(tested, among, side, alpha, None, seed)
    assert found.is_bound is not None and isinstance(found.critical_value, float)
    unit = unit_of(tested) * np.abs(matrix).max(axis=1)
    estimate, error = unit * (among @ found.mean), unit * np.sqrt(among**2 @ found.variance)
    low, high = interval(estimate, found.critical_value * error, side)
    cautions = [*order_cautions(groups.labels, weights), *small_group_cautions(tested)]
    cautions += skewness_cautions(tested, "Contrasts")
    warn(cautions)
    return ContrastResult(
        names=tuple(weights),
        weights=matrix,
        estimate=estimate,
        low=low,
        high=high,
        statistic=estimate / error,
        pvalue=found.pvalue,
        mc_error=found.mc_error,
        pvalue_is_bound=found.is_bound,
        critical_value=found.critical_value,
        confidence_level=confidence_level,
        alternative=alternative,
        groups=groups,
        notes=(*dropped_notes(groups), *cautions),
        _seed=None if rng is None else seed,
    )


def joint_test(groups: Groups, contrasts: Array, seed: int | None) -> AnovaResult:
    order, rank = canonical_order(groups), contrast_rank(contrasts)
    data, contrasts = summaries_of(subset(groups, order)), contrasts[:, order]
    [statistic] = joint_statistic(data, contrasts)
    spans_all = rank == order.size - 1  # then it is the test of equal means
    pivot = ParametricBootstrap(data) if spans_all else JointBootstrap(data, contrasts)
    pvalue, error, is_bound = precise_pvalue(pivot, statistic, seed, small_budget=True)
    title = "Parametric bootstrap test that all contrasts are zero"
    return AnovaResult("pb", title, float(statistic), pvalue, error, (rank,), groups, _is_bound=is_bound)


def require_complete(groups: Groups, what: str) -> None:
    if groups.runouts.any():
        raise UndefinedError(
            f"{what} need complete data, but group {groups.labels[np.argmax(groups.runouts > 0)]!r} has "
            "run-outs. For censored data, compare the groups of one factor in two-sided pairs."
        )


def weights_in_words(
    names: Iterable[Hashable], weights: Iterable[Array], labels: Sequence[Hashable]
) -> list[str]:
    lines = []
    for name, row in zip(names, weights):
        parts = (f"{weight:.4g} for {str(label)!r}" for weight, label in zip(row, labels) if weight)
        lines.append(f"Weights of {str(name)!r}: {', '.join(parts)}.")
    return lines


def weight_matrix(labels: Sequence[Hashable], weights: Mapping[Any, Any]) -> Array:
    if not isinstance(weights, Mapping) or not weights:
        raise InputError("Give each contrast a name and its weights, as in {'trend': [-1, 0, 1]}.")
    whole(len(weights), "The number of contrasts", 1, MAX_PAIRS)
    return np.array([_checked_weights(labels, name, row) for name, row in weights.items()])


def order_cautions(labels: Sequence[Hashable], weights: Mapping[Any, Any]) -> list[Caution]:
    """A file in the order of the runs gives its doses in any order, which a list of weights then follows."""
    doses = [label for label in labels if re.search(r"\d", str(label))]
    order = numeric_order(doses)
    is_sorted = order in (sorted(order), sorted(order)[::-1])
    has_late_control = 1 < len(doses) < len(labels) and labels[0] in doses  # as an alphabet sorts "vehicle"
    if (is_sorted and not has_late_control) or all(hasattr(row, "items") for row in weights.values()):
        return []
    doubt = f"the weights were given to the groups in the order {listed(labels, 20)}."
    return [Caution(f"{doubt} If you meant another order, give each weight with its group's label.")]


def small_group_cautions(groups: Groups) -> list[Caution]:
    if groups.n.min() >= _FEWEST_MEASURED:
        return []
    doubt = f"group {groups.labels[groups.n.argmin()]!r} has only {groups.n.min()} values. With fewer than"
    doubt += f" {_FEWEST_MEASURED}, these tests can reject too often"
    return [Caution(f"{doubt}, so take a p-value near the level as undecided.")]


def typed_weights(words: Sequence[str]) -> list[float] | dict[str, float]:
    """Weights as on a command line: numbers or fractions, each alone or after a label and an equals sign."""
    pairs = [word.rpartition("=") for word in words]
    try:
        weights = [float(Fraction(text.replace("−", "-"))) for _, _, text in pairs]
    except (ValueError, ZeroDivisionError):
        weights = []
    if not weights or len({equals for _, equals, _ in pairs}) > 1:
        raise InputError(
            f"{' '.join(words)!r} are no weights. After a contrast's name, give a number for each group, as "
            "in -1 1/2 1/2, or labels with theirs, as in low=-1 high=1."
        )
    return {label: weight for (label, _, _), weight in zip(pairs, weights)} if pairs[0][1] else weights


def _scaled(weights: Array) -> Array:
    """So that no square of a weight overflows."""
    return weights / np.abs(weights).max(axis=1, keepdims=True)


def _checked_weights(groups: Sequence[Hashable], name: Hashable, given: Any) -> Array:
    owner, labels = f"Contrast {name!r}", listed(groups, 20)
    if isinstance(given, Mapping | pd.Series):
        row = np.zeros(len(groups))
        named = dict(given.items())
        for label, weight in zip(named, finite_numbers(list(named.values()), owner)):
            if not (found := labels_named(label, groups)):
                raise InputError(f"{owner} names {label!r}, which is no group. The groups are {labels}.")
            row[groups.index(found[0])] += weight
    else:
        row = finite_numbers(given, owner)
        if row.size != len(groups):
            raise InputError(
                f"{owner} has {row.size} weights. Give one for each group, in the order {labels}."
            )
    if not row.any():
        raise InputError(f"{owner} gives no group a weight. Give some a positive one, and some a negative.")
    if abs(row.sum()) > _ZERO_SUM * np.abs(row).sum():
        raise InputError(
            f"The weights of contrast {name!r} sum to {row.sum():.4g}, not to zero. Balance the positive and "
            "the negative ones, and write a third as 1/3."
        )
    return row

"""Planned contrasts among the means of complete groups."""

import dataclasses
import functools
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.checks import Array, Seed, seed_of
from .._common.formatting import pvalue_in_a_sentence
from .._numerics.batch import Options, Outcome
from ..groups._groups import Groups, dropped_notes, require_groups
from ..methods._objective_bayes import JointBayes
from ..methods._parametric_bootstrap import JointBootstrap, contrast_rank, joint_statistic
from ..methods._residual_bootstrap import joint_ratio, moments_of, residual_resampler
from ..methods._table import METHODS
from ._anova import run_tests
from ._batches import canonical_order, subset
from ._choice import choose
from ._requirements import require_kind, require_suitable
from ._results import AnovaResult, Comparisons, most_cautious
from ._simultaneous import simultaneous
from ._weights import weight_matrix, weights_in_words

CONTRAST_METHODS = {name: METHODS[name] for name in ("pb", "ob", "residual_bootstrap")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ContrastResult(Comparisons):
    """Simultaneous contrasts. It has the attributes of `Comparisons`, and these.

    Attributes
    ----------
    names : tuple
        The contrasts' names.
    weights : ndarray
        A row for each contrast, and a column for each group.
    """

    names: tuple[Hashable, ...]
    weights: Array
    _seed: int | None = None

    _COLUMNS = ("names", "estimate", "low", "high", "statistic", "pvalue")

    @functools.cached_property
    def joint(self) -> AnovaResult:
        """The test that all contrasts are zero. It is two-sided, and its `df` counts the independent ones."""
        used = np.flatnonzero(self.weights.any(axis=0))
        return joint_test(subset(self.groups, used), self.weights[:, used], self.method, self._seed)

    def to_frame(self) -> Any:
        return super().to_frame().rename(columns={"names": "contrast"})

    def _footnotes(self) -> list[str]:
        joint = f"That all are zero: {pvalue_in_a_sentence(self.joint.pvalue, self.joint.pvalue_is_bound)}."
        return [*weights_in_words(self.names, self.weights, self.groups.labels), joint, *super()._footnotes()]


def contrasts(
    groups: Groups,
    weights: Mapping[Any, Any],
    method: str = "auto",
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
    method : {"auto", "pb", "ob", "residual_bootstrap"}
        `"auto"` chooses as in `anova`, from the groups that have a weight.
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
    With means m, variances s^2 and sizes n, the interval of the contrast c by `"pb"` is::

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
    matrix, seed = weight_matrix(groups.labels, weights), None if rng is None else seed_of(rng)
    used = np.flatnonzero(matrix.any(axis=0))
    tested = subset(groups, used)
    settings = confidence_level, alternative, None, seed or 0
    fields = most_cautious(
        [
            vars(simultaneous(tested, matrix[:, used], name, *settings)) | {"reason": reason}
            for name, reason in methods_for_contrasts(tested, method)
        ]
    )
    fields |= {"groups": groups, "notes": (*dropped_notes(groups), *fields["notes"])}
    return ContrastResult(names=tuple(weights), weights=matrix, _seed=seed, **fields)


def methods_for_contrasts(groups: Groups, method: str) -> Iterator[tuple[str, str]]:
    """Each one's name, and why it was chosen. Only two groups can get more than one."""
    require_kind(groups, METHODS["pb"], Options())
    for name, _, reason, _ in choose(groups, method, CONTRAST_METHODS, None):
        require_suitable(groups, METHODS[name], Options())
        yield name, reason


def joint_test(groups: Groups, contrasts: Array, method: str, seed: int | None) -> AnovaResult:
    order = canonical_order(groups)
    contrasts = contrasts[:, order] / np.abs(contrasts).max(axis=1, keepdims=True)  # no square may overflow
    ordered, rank = subset(groups, order), contrast_rank(contrasts)
    if rank == order.size - 1:  # then it is the test of equal means
        test = METHODS[method]
    elif method == "residual_bootstrap":
        ratio = joint_ratio(contrasts)
        test = METHODS[method]._replace(
            test=lambda data, _: Outcome(ratio(moments_of(data))),
            resampler=functools.partial(residual_resampler, statistic=ratio),
        )
    else:
        test = METHODS[method]._replace(
            test=lambda data, _: Outcome(joint_statistic(data, contrasts)),
            pivot=functools.partial(JointBootstrap if method == "pb" else JointBayes, contrasts=contrasts),
        )
    [result] = run_tests([ordered], test, Options(), None, seed, small_budget=True)
    return dataclasses.replace(result, df=(rank,), groups=groups)

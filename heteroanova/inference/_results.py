"""Frozen results that print well in a terminal and in Jupyter."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array
from .._common.formatting import pvalue_text
from .._common.tables import Shown
from ..errors import InputError
from ..groups._groups import Groups
from ._letters import compact_letters

JUST_ABOVE_ZERO = np.finfo(float).tiny  # the limit of an interval that is open at zero


@dataclass(frozen=True, eq=False, repr=False)
class AnovaResult(Shown):
    """A test of equal means.

    Attributes
    ----------
    method, title : str
        The test's name as an argument, and in words.
    statistic, pvalue : float
        The observed statistic, and the probability of one as large under equal means.
    mc_error : float
        The numerical standard error of `pvalue`; 0 where it has a closed form.
    df : tuple of float, or None
        Degrees of freedom, for tests that refer to an F or chi-square distribution.
    groups : Groups
        The data.
    draws : ndarray, or None
        The statistic's simulated null distribution, where the p-value is a share of draws.
    failures : int
        Resamples on which the statistic was undefined. They are left out of `draws`.
    notes : tuple of str
        What was dropped or left out, and any limit of the result.
    left_out : tuple
        The labels of groups that the test could not use; `notes` says why.
    pvalue_is_bound : bool
        Whether `pvalue` is only an upper bound, as it is if no resample reached the statistic.
    reason : str
        Why `"auto"` chose this test. It is empty for a test that was named.
    family, horizon : optional
        The distribution that the test fitted, and the time up to which it compared restricted means.
    """

    method: str
    title: str
    statistic: float
    pvalue: float
    mc_error: float
    df: tuple[float, ...] | None
    groups: Groups
    draws: Array | None = None
    failures: int = 0
    notes: tuple[str, ...] = ()
    left_out: tuple[Hashable, ...] = ()
    pvalue_is_bound: bool = False
    reason: str = ""
    family: str | None = None
    horizon: float | None = None

    _COLUMNS = ("method", "statistic", "df", "pvalue", "mc_error")

    @property
    def pvalue_text(self) -> str:
        """The p-value as it is shown, such as "0.0312" or "< 0.0001"."""
        return pvalue_text(self.pvalue, self.pvalue_is_bound, in_full=True)

    def to_frame(self) -> pd.DataFrame:
        return super().to_frame().assign(df=", ".join(f"{value:.6g}" for value in self.df or ()))

    def _heading(self) -> str:
        return f"{self.title}: {self.groups._heading()}"

    def _table(self) -> pd.DataFrame:
        return self.to_frame().assign(pvalue=self.pvalue_text)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparisons(Shown):
    """Simultaneous intervals and tests. Each array has one entry for each comparison, NaN if it is undefined.

    Attributes
    ----------
    method, title : str
        The procedure's name as an argument, and in words.
    estimate, statistic : ndarray
        The weighted sum of the means, and that over its standard error.
    low, high : ndarray
        Its simultaneous interval. One end is infinite if it is one-sided.
    pvalue, mc_error, pvalue_is_bound : ndarray
        Adjusted p-values, their numerical standard errors, and whether each is only an upper bound.
    critical_value : float or ndarray
        Half the interval's width in standard errors: one number for `pb`, else one for each comparison.
    confidence_level, alternative
        As they were given.
    groups : Groups
        The data.
    draws : ndarray, or None
        The simulated maxima, where `pb` ran with `n_resamples`.
    notes : tuple of str
        How the groups were compared, and why any was not.
    reason : str
        Why `"auto"` chose this procedure. It is empty for one that was named.
    """

    method: str
    title: str
    estimate: Array
    statistic: Array
    low: Array
    high: Array
    pvalue: Array
    mc_error: Array
    pvalue_is_bound: Array
    critical_value: float | Array
    confidence_level: float
    groups: Groups
    alternative: str = "two-sided"
    draws: Array | None = None
    notes: tuple[str, ...] = ()
    reason: str = ""

    @property
    def differs(self) -> Array:
        """Whether each adjusted p-value is at most 1 - `confidence_level`."""
        return self.pvalue <= round(1 - self.confidence_level, 14)

    @property
    def pvalue_text(self) -> tuple[str, ...]:
        """Each p-value as it is shown, such as "0.0312" or "< 0.002"; empty if it is undefined."""
        return tuple(pvalue_text(*pair, in_full=True) for pair in zip(self.pvalue, self.pvalue_is_bound))

    @property
    def open_at_zero(self) -> Array:
        """Whether each interval excludes zero without saying by how much.

        That can happen beside a group with only run-outs. The end then prints as "> 0" or "< 0", and
        `low` or `high` holds the nearest number to zero on that side.
        """
        return (self.low == JUST_ABOVE_ZERO) | (self.high == -JUST_ABOVE_ZERO)

    def _heading(self) -> str:
        kind = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}[self.alternative]
        return f"{self.title}, with {100 * self.confidence_level:g}% simultaneous {kind}"

    def _table(self) -> pd.DataFrame:
        table, open_ends = self.to_frame(), {JUST_ABOVE_ZERO: "> 0", -JUST_ABOVE_ZERO: "< 0"}
        if self.open_at_zero.any():
            table[["low", "high"]] = table[["low", "high"]].map(lambda x: open_ends.get(x, f"{x:.5g}"))
        return table.assign(pvalue=self.pvalue_text)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResult(Comparisons):
    """Simultaneous comparisons of pairs. It has the attributes of `Comparisons`, and these.

    Attributes
    ----------
    first, second : tuple
        The labels of each pair.
    control : label, or None
        The group with which every other was compared, if not all pairs were.
    """

    first: tuple[Hashable, ...]
    second: tuple[Hashable, ...]
    control: Hashable | None = None

    _COLUMNS = ("first", "second", "difference", "low", "high", "pvalue")

    @property
    def difference(self) -> Array:
        """The first mean minus the second. If one group has only run-outs it is NaN, and one end infinite."""
        return self.estimate

    def letters(self) -> dict[Hashable, str]:
        """Give the groups letters, so that two share one exactly when they are not shown to differ.

        Returns
        -------
        dict
            Each label's letters. The group with the highest mean has "a". A group that is in no defined pair
            has none.

        Examples
        --------
        >>> from heteroanova import pairwise
        >>> pairwise(Groups.from_summary([9, 9, 9], [2, 1, 0], [1, 1, 1], [*"xyz"])).letters()
        {'x': 'a', 'y': 'ab', 'z': 'b'}
        """
        labels = self.groups.labels
        if self.pvalue.size < len(labels) * (len(labels) - 1) // 2 or self.alternative != "two-sided":
            raise InputError("Letters need all pairs. Compare them on both sides, and without a control.")
        position = {label: i for i, label in enumerate(labels)}
        first, second = (np.array([position[label] for label in side]) for side in (self.first, self.second))
        alike = np.ones((len(labels),) * 2, bool)
        alike[first, second] = alike[second, first] = ~self.differs
        defined = np.isfinite(self.pvalue)
        tested = np.union1d(first[defined], second[defined])
        # By the means that were compared, which for censored data are not those recorded.
        one_sided = np.isposinf(self.high).astype(int) - np.isneginf(self.low)
        sign = np.where(np.isnan(self.difference), one_sided, np.sign(self.difference))
        above = np.bincount(first, sign, len(labels)) - np.bincount(second, sign, len(labels))
        order = tested[np.argsort(-above[tested], kind="stable")]
        found = dict(zip(order, compact_letters(alike[np.ix_(order, order)])))
        return {label: found.get(i, "") for i, label in enumerate(labels)}


def most_cautious(found: list[dict[str, Any]]) -> dict[str, Any]:
    """Of several procedures' fields: each comparison's at its largest p-value, and the outermost limits."""
    pvalues, low, high = (np.array([each[name] for each in found]) for name in ("pvalue", "low", "high"))
    fields = dict(found[np.nansum(pvalues, axis=1).argmax()])
    for name, values in fields.items():
        if isinstance(values, np.ndarray) and name != "draws":
            fields[name] = np.choose(pvalues.argmax(axis=0), [each[name] for each in found])
    fields["title"] += f" (at the outermost limits of {len(found)} tests)" * (len(found) > 1)
    return fields | {"low": low.min(axis=0), "high": high.max(axis=0)}

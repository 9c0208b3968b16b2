"""Frozen results that print well in a terminal and in Jupyter."""

import string
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._common.checks import Array
from .._common.formatting import pvalue_text
from .._common.tables import Shown, column_texts, heading_of, with_numbers
from ..errors import InputError
from ..groups._groups import Groups
from ..groups._notes import Note
from ._calibration import at_floor

BOUND_NOTE = "A p-value after < is a bound: the true one is too small for this method to measure."
_ALPHABET = string.ascii_lowercase + string.ascii_uppercase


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
    notes: tuple[Note, ...] = ()
    left_out: tuple[Hashable, ...] = ()
    _is_bound: bool = False

    @property
    def pvalue_is_bound(self) -> bool:
        """Whether `pvalue` is only an upper bound, as it is if no resample reached the statistic."""
        return self._is_bound if self.draws is None else bool(at_floor(self.pvalue, self.draws))

    @property
    def pvalue_text(self) -> str:
        """The p-value as it is shown, such as "0.0312" or "< 0.0001"."""
        return pvalue_text(self.pvalue, self.pvalue_is_bound, in_full=True)

    def to_frame(self) -> pd.DataFrame:
        """Give the result as a table.

        Returns
        -------
        DataFrame
            One row, with `method`, `statistic`, `df`, `pvalue` and `mc_error`.
        """
        df = ", ".join(f"{value:.6g}" for value in self.df or ())
        row = {"method": self.method, "statistic": self.statistic, "df": df}
        return pd.DataFrame([row | {"pvalue": self.pvalue, "mc_error": self.mc_error}])

    def _heading(self) -> str:
        return f"{self.title}: {heading_of(self.groups)}"

    def _table(self) -> pd.DataFrame:
        return with_numbers(self.to_frame().assign(pvalue=self.pvalue_text), ["pvalue"])

    def _footnotes(self) -> list[str]:
        return [*self.notes, *([BOUND_NOTE] if self.pvalue_is_bound else [])]


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseResult(Shown):
    """Simultaneous comparisons. Each array has one entry for each pair, NaN if it is undefined.

    Attributes
    ----------
    first, second : tuple
        The labels of each pair.
    difference, low, high : ndarray
        The first mean minus the second, and its simultaneous interval. If one group has only run-outs,
        the difference is NaN and one end is infinite.
    pvalue, mc_error : ndarray
        Adjusted p-values and their numerical standard errors.
    critical_value : float or ndarray
        Half the interval's width in standard errors: one number for `pb`, else one for each pair.
    draws : ndarray, or None
        The simulated maxima, where `pb` ran with `n_resamples`.
    method, title : str
        The procedure's name as an argument, and in words.
    control : label, or None
        The group with which every other was compared, if not all pairs were.
    alternative : str
        "two-sided", or the side on which the first group was tested against the second.
    confidence_level : float
        Of all the intervals together.
    groups : Groups
        The data.
    notes : tuple of str
        How the pairs were compared, and why any was not.
    """

    method: str
    title: str
    confidence_level: float
    critical_value: float | Array
    first: tuple[Hashable, ...]
    second: tuple[Hashable, ...]
    difference: Array
    low: Array
    high: Array
    pvalue: Array
    mc_error: Array
    groups: Groups
    draws: Array | None = None
    notes: tuple[Note, ...] = ()
    _is_bound: Array | None = None
    _open_at_zero: Array | None = None
    control: Hashable | None = None
    alternative: str = "two-sided"

    @property
    def open_at_zero(self) -> Array:
        """Whether each interval excludes zero without saying by how much.

        That can happen beside a group with only run-outs. The end then prints as "> 0" or "< 0", and
        `low` or `high` holds the nearest number to zero on that side.
        """
        return np.zeros(self.pvalue.size, bool) if self._open_at_zero is None else self._open_at_zero

    @property
    def pvalue_is_bound(self) -> Array:
        """Whether each p-value is only an upper bound, as it is at the floor of its resamples."""
        return np.zeros(self.pvalue.size, bool) if self._is_bound is None else self._is_bound

    @property
    def pvalue_text(self) -> tuple[str, ...]:
        """Each p-value as it is shown, such as "0.0312" or "< 0.002"; empty for an undefined pair."""
        return tuple(pvalue_text(*pair, in_full=True) for pair in zip(self.pvalue, self.pvalue_is_bound))

    @property
    def differs(self) -> Array:
        """Whether each pair's adjusted p-value is at most 1 - `confidence_level`."""
        return self.pvalue <= round(1 - self.confidence_level, 14)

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

    def to_frame(self) -> pd.DataFrame:
        """Give the comparisons as a table.

        Returns
        -------
        DataFrame
            One row for each pair, with `first`, `second`, `difference`, `low`, `high` and `pvalue`.
        """
        names = ("first", "second", "difference", "low", "high", "pvalue")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def _heading(self) -> str:
        against = "" if self.control is None else f" against the control {self.control!r}"
        return f"{self.title}{against}, {intervals_named(self.confidence_level, self.alternative)}"

    def _table(self) -> pd.DataFrame:
        table = self.to_frame()
        low, high = with_open_ends(self, column_texts("low", table.low), column_texts("high", table.high))
        return with_numbers(
            table.assign(low=low, high=high, pvalue=self.pvalue_text), ["low", "high", "pvalue"]
        )

    def _footnotes(self) -> list[str]:
        return [*self.notes, *([BOUND_NOTE] if self.pvalue_is_bound.any() else [])]


def intervals_named(confidence_level: float, alternative: str) -> str:
    kind = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}[alternative]
    return f"{100 * confidence_level:g}% simultaneous {kind}"


def with_open_ends(
    pairs: PairwiseResult, low: Sequence[str], high: Sequence[str], zero: str = "0"
) -> tuple[list[str], list[str]]:
    """The texts of the limits, with "> 0" or "< 0" for each that is open at zero."""
    is_above, is_below = pairs.open_at_zero & (pairs.low > 0), pairs.open_at_zero & (pairs.high < 0)
    return np.where(is_above, f"> {zero}", low).tolist(), np.where(is_below, f"< {zero}", high).tolist()


def compact_letters(alike: Array) -> list[str]:
    """Each group's letters, from a symmetric table of which groups are alike. The first group gets "a"."""
    sets = _covering_sets(alike)
    if len(sets) <= len(_ALPHABET):
        names, between = list(_ALPHABET), ""
    else:
        names, between = [f"{_ALPHABET[i % 26]}{i // 26 + 1}" for i in range(len(sets))], " "
    return [between.join(name for name, members in zip(names, sets) if members[i]) for i in range(len(alike))]


def _covering_sets(alike: Array) -> list[Array]:
    """Sets of groups that are all alike, with every alike pair in some set. Greedy, so not always fewest."""
    sets, shared = [], np.zeros(alike.shape, int)
    for pair in np.argwhere(np.triu(alike)):
        if shared[tuple(pair)]:
            continue
        members = alike[pair[0]] & alike[pair[1]]
        for group in range(len(alike)):
            if members[group]:
                members &= alike[group]
        sets.append(members)
        shared[np.ix_(members, members)] += 1
    needed = []
    for members in sets:
        pairs = np.ix_(members, members)
        if (shared[pairs] > 1).all():
            shared[pairs] -= 1
        else:
            needed.append(members)
    return needed

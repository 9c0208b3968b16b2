"""The `Groups` class."""

import dataclasses
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._common.checks import MAX_GROUPS, MAX_ROWS, Array, as_frame, listed, numbers_of, whole
from .._common.tables import Shown
from ..errors import InputError, UndefinedError
from ._labels import by_label, check_labels, numbered, one_spelling
from ._notes import Dropped, Note, Source, Transformed
from ._runouts import clean_sample, decode_runouts, status_column

_LARGEST_SUMMARISED_GROUP = 10**12


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Groups(Shown):
    """Two or more independent groups. Build one with a `from_` method or `read_groups`.

    Attributes
    ----------
    labels : tuple
        Each group's name.
    n, mean, sd : ndarray
        Summaries of the recorded values, run-outs included. `sd` has divisor n - 1, and is NaN
        for a group of one.
    samples, censored : tuple of ndarray, or None
        The values and their run-out flags. None for groups built from summaries.
    missing : ndarray
        Rows dropped from each group for a missing value or flag.
    unlabelled : int
        Rows dropped for having no label.
    notes : tuple of str
        How the data were read, and what was done to them.
    source : named tuple
        The names of the `file`, and of its columns of `value`, `group` and run-out `flags`; or None.
    """

    labels: tuple[Hashable, ...]
    n: Array
    mean: Array
    sd: Array
    samples: tuple[Array, ...] | None
    censored: tuple[Array, ...] | None
    missing: Array
    unlabelled: int = 0
    notes: tuple[Note, ...] = ()
    source: Source = dataclasses.field(default_factory=Source)

    @classmethod
    def from_samples(cls, samples: Mapping[Any, Any] | Iterable[Any], censored: Any = None) -> "Groups":
        """Build groups from their values. Missing values are dropped and counted.

        Parameters
        ----------
        samples : mapping or sequence
            Each label's values, or a list of samples, which are then labelled "1", "2" and so on.
        censored : mapping or sequence, optional
            Flags of the same shape, with True for a run-out.

        Returns
        -------
        Groups

        Examples
        --------
        >>> g = Groups.from_samples({"a": [1, 2, 4, None], "b": [3, 5, 9]})
        >>> g.n.tolist(), g.dropped
        ([3, 3], 1)
        """
        named = by_label(samples, "samples")
        check_labels(list(named))
        flags = None if censored is None else by_label(censored, "censored", list(named))
        if flags is not None and set(flags) != set(named):
            raise InputError(f"censored has groups {listed(flags)}, but the samples have {listed(named)}.")
        return _groups_of(
            {label: clean_sample(x, flags and flags[label], f"Group {label!r}") for label, x in named.items()}
        )

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        value: Hashable,
        group: Hashable,
        censored: Hashable | None = None,
        *,
        event: Hashable | None = None,
        runout: object = None,
        count: Hashable | None = None,
    ) -> "Groups":
        """Build groups from a DataFrame with one row for each observation.

        Parameters
        ----------
        frame : DataFrame
            The observations. A polars or Arrow table will do, and so will a dict of columns.
        value, group : column names
            Where the values and their labels are.
        censored, event : column name, optional
            A column that marks run-outs, or one that marks failures.
        runout : optional
            The code of a run-out, where the coding is ambiguous, such as 1 and 2.
        count : column name, optional
            A column that says how many observations each row stands for.

        Returns
        -------
        Groups
            In order of first appearance, or in a categorical's order. Labels such as "Nord" and "nord" are
            one group, unless the column is categorical. Other columns are not looked at.

        Examples
        --------
        >>> frame = pd.DataFrame({"y": [1, 2, 3, 5, 8], "site": ["b", "b", "a", "a", None]})
        >>> g = Groups.from_frame(frame, value="y", group="site")
        >>> g.labels, g.unlabelled
        (('b', 'a'), 1)
        """
        frame, status = as_frame(frame), status_column(censored, event, runout)
        if value == group:
            raise InputError(f"Column {value!r} cannot be both the value and the group.")
        values = numbers_of(column_of(frame, value), f"Column {value!r}")
        labels, flags = column_of(frame, group), np.zeros(values.size)
        notes: list[Note] = []
        if not isinstance(labels.dtype, pd.CategoricalDtype):
            labels, notes = one_spelling(labels, "make the column categorical")
        if status is not None:
            owner, is_event = f"Column {status!r}", event is not None
            flags, reading = decode_runouts(column_of(frame, status), owner, event=is_event, runout=runout)
            notes += reading
        if count is not None:
            rows, note = counted_rows(column_of(frame, count))
            values, labels, flags, notes = values[rows], labels.iloc[rows], flags[rows], [*notes, note]
        return dataclasses.replace(groups_by_label(values, labels, flags), notes=tuple(notes))

    @classmethod
    def from_summary(
        cls,
        n: Any,
        mean: Any,
        sd: Any = None,
        labels: Sequence[Hashable] | None = None,
        *,
        var: Any = None,
        se: Any = None,
    ) -> "Groups":
        """Build groups from their sizes, their means and one of `sd`, `var` or `se`.

        Parameters
        ----------
        n, mean : sequence of float
            One for each group.
        sd, var, se : sequence of float, optional
            Standard deviations or variances, with divisor n - 1; or standard errors of the means.
        labels : sequence, optional
            By default "1", "2" and so on.

        Returns
        -------
        Groups
            They have no raw values, so the tests that rank or resample values do not apply.

        Examples
        --------
        >>> Groups.from_summary(n=[4, 9], mean=[1, 2], se=[1, 1]).sd.tolist()
        [2.0, 3.0]
        """
        given = {name: x for name, x in (("sd", sd), ("var", var), ("se", se)) if x is not None}
        if len(given) != 1:
            raise InputError("Give exactly one of sd, var and se.")
        [(kind, spread)] = given.items()
        n, mean, spread = numbers_of(n, "n"), numbers_of(mean, "mean"), numbers_of(spread, kind)
        names = numbered(n.size) if labels is None else pd.Series(list(labels)).tolist()
        if not n.size == mean.size == spread.size == len(names):
            raise InputError(f"n, mean, {kind} and labels need one entry for each of {n.size} groups.")
        check_labels(names)
        for label, size, centre, width in zip(names, n.tolist(), mean, spread):
            whole(size, f"The size of group {label!r}", 1, _LARGEST_SUMMARISED_GROUP)
            is_possible = 0 <= width < np.inf if size > 1 else width == 0 or np.isnan(width)
            if not is_possible or not np.isfinite(centre):
                raise InputError(
                    f"Group {label!r} cannot have n {size:g}, mean {centre:g}, {kind} {width:g}."
                )
        sd = {"sd": spread, "var": np.sqrt(spread), "se": spread * np.sqrt(n)}[kind]
        sd, missing = np.where(n > 1, sd, np.nan), np.zeros(n.size, int)
        return cls(tuple(names), n.astype(int), mean, sd, samples=None, censored=None, missing=missing)

    @property
    def var(self) -> Array:
        """Variances, with divisor n - 1."""
        return self.sd**2

    @property
    def runouts(self) -> Array:
        """The number of censored values in each group."""
        return np.zeros_like(self.n) if self.censored is None else np.array([c.sum() for c in self.censored])

    @property
    def dropped(self) -> int:
        """All rows dropped, for a missing value or a missing label."""
        return int(self.missing.sum()) + self.unlabelled

    def transform(self, power: str | float) -> "Groups":
        """Take logs of the values, or their Box-Cox transform. The values must be positive.

        Parameters
        ----------
        power : "log" or float
            The Box-Cox power. 0 means natural logs too.

        Returns
        -------
        Groups
            The transformed values, with the same run-out flags.

        Notes
        -----
        A value x becomes (x^power - 1) / power, whose limit at a power of 0 is log x.

        References
        ----------
        - Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. Journal of the Royal
          Statistical Society B 26, 211-252.

        Examples
        --------
        >>> Groups.from_samples([[1, 4], [9, 25]]).transform(0.5).mean.round(6).tolist()
        [1.0, 6.0]
        """
        exponent = 0.0 if power == "log" else power
        if isinstance(exponent, bool) or not isinstance(exponent, numbers.Real) or not np.isfinite(exponent):
            raise InputError(f"Unknown transform {power!r}. Give 'log' or a Box-Cox power.")
        name = "natural log" if exponent == 0 else f"Box-Cox power {exponent:g}"
        samples = require_positive(self, f"the {name}")
        changed = {label: special.boxcox(x, exponent) for label, x in zip(self.labels, samples)}
        note = Transformed(f"Values were transformed by the {name}.")
        note.power = float(exponent)
        return dataclasses.replace(
            Groups.from_samples(changed, self.censored),
            missing=self.missing,
            unlabelled=self.unlabelled,
            notes=(*self.notes, note),
            source=self.source,
        )

    def to_frame(self) -> pd.DataFrame:
        """Give the groups' summaries as a table.

        Returns
        -------
        DataFrame
            One row for each `group`, with `n`, `mean`, `sd` and, if there are any, `runouts` and `missing`.
        """
        columns = {"group": self.labels, "n": self.n, "mean": self.mean, "sd": self.sd}
        if self.runouts.any():
            columns["runouts"] = self.runouts
        if self.missing.any():
            columns["missing"] = self.missing
        return pd.DataFrame(columns)

    def _heading(self) -> str:
        return f"{len(self.labels)} groups, {self.n.sum():,} values"

    def _footnotes(self) -> list[str]:
        return [*dropped_notes(self), *self.notes]


def one_sample(values: Any, censored: Any) -> Groups:
    """For the estimates that need no second group."""
    return _groups_of({"1": clean_sample(values, censored, "The sample")})


def _groups_of(cleaned: Mapping[Hashable, tuple[Array, Array, int]]) -> Groups:
    samples, censored, missing = zip(*cleaned.values())
    n, (mean, sd) = np.array(list(map(len, samples))), np.transpose(list(map(_mean_and_sd, samples)))
    return Groups(tuple(cleaned), n, mean, sd, samples, censored, np.array(missing))


def _mean_and_sd(values: Array) -> tuple[float, float]:
    # Differences from a member are exact at any offset, and exactly zero in a constant group.
    scale = np.ptp(values) or 1.0
    unit = (values - values.min()) / scale
    return values.min() + scale * unit.mean(), scale * unit.std(ddof=1) if unit.size > 1 else np.nan


def groups_by_label(values: Array, labels: pd.Series, flags: Array) -> Groups:
    """Sort rows into groups. A flag is 1 for a run-out, 0 for a failure, and NaN if it is missing."""
    index, found = pd.factorize(labels, sort=isinstance(labels.dtype, pd.CategoricalDtype))
    whole(len(found), f"The number of groups in column {labels.name!r}", 0, MAX_GROUPS)
    positions = pd.Series(index).groupby(index).indices
    rows = {label: positions[i] for i, label in enumerate(found.tolist()) if str(label).strip()}
    values = np.where(np.isnan(flags), np.nan, values)
    groups = Groups.from_samples(
        {label: values[own] for label, own in rows.items()},
        {label: flags[own] == 1 for label, own in rows.items()},
    )
    return dataclasses.replace(groups, unlabelled=values.size - sum(map(len, rows.values())))


def counted_rows(column: pd.Series) -> tuple[Array, Note]:
    """Each row's position, as often as the column counts it."""
    name, counts = f"Column {column.name!r}", numbers_of(column, f"Column {column.name!r}")
    if (bad := np.flatnonzero(~(counts >= 0) | (counts != np.round(counts)))).size:
        raise InputError(f"{name} has no count in row {column.index[bad[0]]}. Give whole numbers, 0 or more.")
    total = whole(counts.sum(), f"The sum of column {column.name!r}", 0, MAX_ROWS)
    note = Note(f"{name} says how many observations each row stands for: {total:,} in all.")
    return np.repeat(np.arange(counts.size), counts.astype(int)), note


def dropped_notes(groups: Groups) -> list[Note]:
    note = f"Rows dropped: {groups.missing.sum()} with a missing value, {groups.unlabelled} with no label."
    return [Dropped(note)] if groups.dropped else []


def require_groups(groups: object) -> None:
    if not isinstance(groups, Groups):
        raise InputError(
            f"Expected Groups, not {type(groups).__name__}. Use Groups.from_samples first, "
            "or Groups.from_frame for a table with a column of labels."
        )


def require_samples(groups: Groups, purpose: str) -> tuple[Array, ...]:
    if groups.samples is None:
        raise UndefinedError(f"The raw values are needed for {purpose}; these groups are only summaries.")
    return groups.samples


def require_positive(groups: Groups, purpose: str) -> tuple[Array, ...]:
    samples = require_samples(groups, purpose)
    for label, values in zip(groups.labels, samples):
        if values.min() <= 0:
            raise UndefinedError(
                f"Group {label!r} has the value {values.min():g}, but {purpose} needs positive values."
            )
    return samples


def column_of(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    if list(frame.columns).count(name) != 1:
        raise InputError(f"Exactly one column must be named {name!r}, among {listed(frame.columns)}.")
    return frame[name]

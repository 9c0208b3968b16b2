"""Validated data: the one form that every test takes."""

import dataclasses
import numbers
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ._censoring import decode_runouts
from ._checks import MAX_GROUPS, Array, listed, numbers_of, read_only, whole
from .errors import DataWarning, InputError, UndefinedError
from .results import Shown

__all__ = ["Groups"]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Groups(Shown):
    """Two or more independent groups. Build one with a `from_` method or `read_groups`.

    Attributes
    ----------
    labels : tuple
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
        How the data were read, and any warning about them.
    """

    labels: tuple[Hashable, ...]
    n: Array
    mean: Array
    sd: Array
    samples: tuple[Array, ...] | None
    censored: tuple[Array, ...] | None
    missing: Array
    unlabelled: int = 0
    notes: tuple[str, ...] = ()

    @classmethod
    def from_samples(cls, samples: Mapping[Any, Any] | Iterable[Any], censored: Any = None) -> "Groups":
        """Build from a mapping of labels to samples, or a list of samples (labelled "1", "2", ...).

        `censored` has the same shape, with True for a run-out. Missing values are dropped and counted.

        Examples
        --------
        >>> g = Groups.from_samples({"a": [1, 2, 4, None], "b": [3, 5, 9]})
        >>> g.n.tolist(), g.dropped
        ([3, 3], 1)
        """
        named = _by_label(samples, "samples")
        notes = _check_labels(list(named))
        flags = None if censored is None else _by_label(censored, "censored", list(named))
        if flags is not None and set(flags) != set(named):
            raise InputError(f"censored has groups {listed(flags)}, but the samples have {listed(named)}.")
        cleaned = [
            clean_sample(values, None if flags is None else flags[label], f"Group {label!r}")
            for label, values in named.items()
        ]
        kept, runouts, missing = zip(*cleaned)
        mean, sd = zip(*map(_mean_and_sd, kept))
        n = [values.size for values in kept]
        summaries = read_only(n), read_only(mean), read_only(sd)
        return cls(tuple(named), *summaries, kept, runouts, read_only(missing), notes=notes)

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        value: Hashable,
        group: Hashable,
        censored: Hashable | None = None,
        *,
        event: Hashable | None = None,
        runout: Any = None,
    ) -> "Groups":
        """Build from a DataFrame with one row for each observation.

        Groups come in order of first appearance, or in a categorical's order. `censored` names a
        column that marks run-outs, and `event` one that marks failures. `runout` gives the code of
        a run-out where the coding is ambiguous, such as 1/2.

        Examples
        --------
        >>> frame = pd.DataFrame({"y": [1, 2, 3, 5, 8], "site": ["b", "b", "a", "a", None]})
        >>> g = Groups.from_frame(frame, value="y", group="site")
        >>> g.labels, g.unlabelled
        (('b', 'a'), 1)
        """
        status = status_column(censored, event, runout)
        if value == group:
            raise InputError(f"Column {value!r} cannot be both the value and the group.")
        values = numbers_of(_column(frame, value), f"Column {value!r}")
        column = _column(frame, group)
        index, found = pd.factorize(column, sort=isinstance(column.dtype, pd.CategoricalDtype))
        labels = {i: label for i, label in enumerate(found.tolist()) if str(label).strip()}
        whole(len(labels), f"The number of groups in column {group!r}", 0, MAX_GROUPS)
        rows = pd.Series(index).groupby(index).indices
        flags, notes = None, []
        if status is not None:
            decoded, note = decode_runouts(
                _column(frame, status), f"Column {status!r}", event=event is not None, runout=runout
            )
            values[np.isnan(decoded)] = np.nan
            flags, notes = {label: decoded[rows[i]] == 1 for i, label in labels.items()}, [note]
        groups = cls.from_samples({label: values[rows[i]] for i, label in labels.items()}, flags)
        unlabelled = len(frame) - sum(rows[i].size for i in labels)
        return dataclasses.replace(groups, unlabelled=unlabelled, notes=(*notes, *groups.notes))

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
        """Build from sizes, means and one of `sd`, `var` (divisor n - 1) or `se` (of the mean).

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
        names = _numbered(n.size) if labels is None else np.array(list(labels), dtype=object).tolist()
        if not n.size == mean.size == spread.size == len(names):
            raise InputError(
                f"Give one entry for each group: n has {n.size}, mean {mean.size}, "
                f"{kind} {spread.size} and labels {len(names)}."
            )
        notes = _check_labels(names)
        for label, size, centre, width in zip(names, n.tolist(), mean, spread):
            whole(size, f"The size of group {label!r}", 1, 10**12)
            if not np.isfinite(centre):
                raise InputError(f"Group {label!r} has mean {centre}. Give a finite number.")
            if size == 1 and not (width == 0 or np.isnan(width)):
                raise InputError(f"Group {label!r} has one value, so its {kind} cannot be {width:g}.")
            if size > 1 and not 0 <= width < np.inf:
                raise InputError(f"Group {label!r} has {kind} {width:g}. Give a finite number, 0 or more.")
        sd = {"sd": spread, "var": np.sqrt(spread), "se": spread * np.sqrt(n)}[kind]
        summaries = read_only(n.astype(int)), read_only(mean), read_only(np.where(n > 1, sd, np.nan))
        return cls(tuple(names), *summaries, None, None, read_only([0] * n.size), notes=notes)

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
        """Take natural logs (`"log"` or 0), or the Box-Cox transform (x**power - 1) / power.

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
        return dataclasses.replace(
            Groups.from_samples(changed, self.censored),
            missing=self.missing,
            unlabelled=self.unlabelled,
            notes=(*self.notes, f"Values were transformed by the {name}."),
        )

    def to_frame(self) -> pd.DataFrame:
        """One row of summaries for each group."""
        columns = {"group": self.labels, "n": self.n, "mean": self.mean, "sd": self.sd}
        if self.runouts.any():
            columns["runouts"] = self.runouts
        if self.missing.any():
            columns["missing"] = self.missing
        return pd.DataFrame(columns)

    def _heading(self) -> str:
        return f"{len(self.labels)} groups, {self.n.sum():,} values"

    def _footnotes(self) -> list[str]:
        return [*dropped_note(self), *self.notes]


def dropped_text(groups: Groups) -> str:
    return f"Rows dropped: {groups.missing.sum()} with a missing value, {groups.unlabelled} with no label."


def dropped_note(groups: Groups) -> list[str]:
    return [dropped_text(groups)] if groups.dropped else []


def require_groups(groups: Any) -> None:
    if not isinstance(groups, Groups):
        raise InputError(f"Expected Groups, not {type(groups).__name__}. Use Groups.from_samples first.")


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


def status_column(censored: Any, event: Any, runout: Any) -> Any:
    """The one column that holds the censoring flags, or None."""
    if censored is not None and event is not None:
        raise InputError("Give censored or event, not both: one is the opposite of the other.")
    if runout is not None and censored is None and event is None:
        raise InputError("runout gives a code, so censored or event must name its column.")
    return event if censored is None else censored


def clean_sample(values: Any, censored: Any, owner: str) -> tuple[Array, Array, int]:
    """The finite values, their run-out flags, and the number of missing ones dropped."""
    x = numbers_of(values, owner)
    flags = np.zeros(x.size)
    if censored is not None:
        if np.ndim(censored) != 1 or len(censored) != x.size:
            raise InputError(f"{owner} has {x.size} values, so it needs {x.size} censoring flags.")
        flags = np.array(censored)
        if flags.dtype != bool:
            flags = _decode_present(flags, owner)
    if np.isinf(x).any():
        raise InputError(f"{owner} has an infinite value. Remove it, or give the time it was censored at.")
    keep = ~np.isnan(x) & ~np.isnan(flags)
    if not keep.any():
        raise InputError(f"{owner} has no values{', only missing ones' if x.size else ''}. Leave it out.")
    return read_only(x[keep]), read_only(flags[keep] == 1), int(x.size - keep.sum())


def _decode_present(flags: Array, owner: str) -> Array:
    present = ~pd.isna(flags)
    decoded = np.full(flags.size, np.nan)
    rows = np.flatnonzero(present) + 1
    decoded[present] = decode_runouts(flags[present], f"{owner}: the censoring", rows=rows)[0]
    return decoded


def _mean_and_sd(values: Array) -> tuple[float, float]:
    # Differences from a member are exact at any offset, and exactly zero in a constant group.
    shifted = values - values.min()
    scale = shifted.max() or 1.0
    unit = shifted / scale
    return values.min() + scale * unit.mean(), scale * unit.std(ddof=1) if values.size > 1 else np.nan


def _numbered(count: int) -> list[Any]:
    return [str(i + 1) for i in range(count)]


def _by_label(items: Any, name: str, labels: list[Any] | None = None) -> dict[Any, Any]:
    if isinstance(items, Mapping | pd.DataFrame | pd.Series):
        pairs = [(key.item() if isinstance(key, np.generic) else key, x) for key, x in items.items()]
        _check_unique([label for label, _ in pairs])
        return dict(pairs)
    if not isinstance(items, Iterable) or isinstance(items, str):
        raise InputError(f"{name} must be a mapping or a list, with one entry for each group.")
    items = list(items)
    if labels is not None and len(items) != len(labels):
        raise InputError(f"{name} has {len(items)} entries, but there are {len(labels)} groups.")
    return dict(zip(labels or _numbered(len(items)), items))


def _check_unique(labels: list[Any]) -> None:
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"Group {repeated!r} appears twice. Give each group its own label.")


def _check_labels(labels: list[Any]) -> tuple[str, ...]:
    """Refuse unusable labels; warn about look-alikes and return the warnings."""
    if len(labels) < 2:
        found = f"only group {labels[0]!r}" if labels else "no group"
        raise InputError(f"At least two groups are needed, but there is {found}.")
    whole(len(labels), "The number of groups", 2, MAX_GROUPS)
    _check_unique(labels)
    alike = defaultdict(list)
    for label in labels:
        alike["".join(str(label).split()).casefold()].append(label)
    notes = tuple(
        f"Warning: labels {listed(same)} differ only by case or spaces, and were kept as separate groups."
        for same in alike.values()
        if len(same) > 1
    )
    for note in notes:
        warnings.warn(note.removeprefix("Warning: "), DataWarning, stacklevel=3)
    return notes


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    count = list(frame.columns).count(name)
    if count != 1:
        problem = "is not among" if count == 0 else "appears more than once in"
        raise InputError(f"Column {name!r} {problem} the columns: {listed(frame.columns)}.")
    return frame[name]

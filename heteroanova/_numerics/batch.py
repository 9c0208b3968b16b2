"""Many data sets at once. A user's data set is a batch of one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._common.checks import Array, one_of
from .._common.choices import FAMILIES
from ..errors import InputError

RANGES = ("last_failure", "last_observation")


class Summaries(NamedTuple):
    """Sizes of shape (groups,); means and variances of shape (data sets, groups)."""

    n: Array
    mean: Array
    var: Array

    def rows(self, index: Array | slice) -> "Summaries":
        return Summaries(self.n, self.mean[index], self.var[index])


class Samples(NamedTuple):
    """Each group's values and run-out flags, of shape (data sets, group size)."""

    values: tuple[Array, ...]
    censored: tuple[Array, ...]

    @classmethod
    def stopped(cls, lives: list[Array], limits: Iterable[float | Array]) -> "Samples":
        """What is recorded when each group's test stops at its limit."""
        pairs = list(zip(lives, limits))
        return cls(tuple(np.minimum(x, c) for x, c in pairs), tuple(x > c for x, c in pairs))

    @classmethod
    def joined(cls, batches: list["Samples"]) -> "Samples":
        """Batches with the same group sizes, as one."""
        values, censored = zip(*batches)
        return cls(tuple(map(np.vstack, zip(*values))), tuple(map(np.vstack, zip(*censored))))

    @property
    def n(self) -> Array:
        return np.array([x.shape[1] for x in self.values])

    def rows(self, index: Array | slice) -> "Samples":
        return Samples(tuple(x[index] for x in self.values), tuple(c[index] for c in self.censored))

    def only(self, *groups: int) -> "Samples":
        return Samples(tuple(self.values[i] for i in groups), tuple(self.censored[i] for i in groups))

    def has_all_censored_group(self) -> Array:
        """For each data set, whether some group has only run-outs."""
        return np.any([flags.all(axis=1) for flags in self.censored], axis=0)

    def pooled(self) -> "Samples":
        """All groups as one."""
        return Samples((np.hstack(self.values),), (np.hstack(self.censored),))

    def split(self, pooled: Array) -> list[Array]:
        """Cut the columns of a pooled array into groups of these sizes."""
        return np.split(pooled, np.cumsum(self.n)[:-1], axis=1)

    def summaries(self) -> Summaries:
        """Means are measured from each data set's first value."""
        means, variances = [], []
        for x in self.values:
            residual = x - x[:, :1]  # exactly zero in a constant group
            shift = residual.mean(axis=1)
            residual -= shift[:, None]
            means.append(x[:, 0] - self.values[0][:, 0] + shift)
            variances.append(np.einsum("ij,ij->i", residual, residual) / max(x.shape[1] - 1, 1))
        return Summaries(self.n.astype(float), np.array(means).T, np.array(variances).T)


Batch = Summaries | Samples


@dataclass(frozen=True)
class Options:
    """What a test can be told. Each test reads the fields that concern it."""

    family: str = "normal"
    equal_var: bool = False
    upto: str = "last_failure"
    round_df: bool = False
    families: tuple[str, ...] = FAMILIES  # among which "auto" chooses; without any, it takes `family`
    # A simulation only compares p-values with its levels, so those above this may be given as 1.
    cutoff: float = 1.0
    rough: bool = False  # two decimals of a log-likelihood will do
    own_scale: bool = False  # the values are resamples as `Likelihood.lives` draws them, so logs are taken
    # Whether a likelihood is maximised from every start that might matter. A simulation tries only a few.
    thorough: bool = True

    def __post_init__(self) -> None:
        one_of(self.family, FAMILIES, "family")
        one_of(self.upto, RANGES, "upto")
        for name in ("equal_var", "round_df"):
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}.")


class Outcome(NamedTuple):
    """A statistic for each data set, NaN where it is undefined, and a p-value if it has a formula."""

    statistic: Array
    pvalue: Array | None = None
    df: tuple[float | Array, ...] | None = None

    def of_row(self, row: int) -> "Outcome":
        """That of one data set."""
        pvalue = None if self.pvalue is None else self.pvalue[row]
        if self.df is None:
            return Outcome(self.statistic[row], pvalue)
        df = tuple(np.broadcast_to(value, self.statistic.shape)[row] for value in self.df)
        return Outcome(self.statistic[row], pvalue, df)


class Resampler(NamedTuple):
    """Null data sets in two steps, so that stopping one data set early changes no other's resamples."""

    noise: Callable[[np.random.Generator, int], Array]  # one row for each resample
    statistic: Callable[[Array, Array], Array]  # of the data set that each row is for, and the rows
    # If so, every data set given meets every row of noise, and the result is of shape (data sets, rows).
    shared: bool = False
    # A cheaper `statistic`, which is NaN where it is not good enough.
    rough: Callable[[Array, Array], Array] | None = None


def keep_freed_memory() -> None:
    """Let later arrays reuse the memory of earlier ones, which halves the time of a size-adjusted power.

    The C library of Linux returns a large freed block to the system, which must clear it again for the
    next array. But it keeps any block that is smaller than the largest that it has freed, up to 32 MB.
    """
    np.empty(31 * 2**20, np.uint8)

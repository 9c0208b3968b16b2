"""A user's groups as a batch of one data set, in a form that loses nothing to rounding."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Samples, Summaries
from ..groups._groups import Groups, require_samples

_ROUNDING_NOISE = 1e-12
_SPREAD_DECIMALS = 5  # spreads that agree this far count as equal, so that rounding cannot reorder groups


def unit_of(groups: Groups) -> float:
    """A power of two near the largest spread."""
    size = np.nan_to_num(groups.sd).max() or np.abs(groups.mean).max()
    return float(np.ldexp(1.0, np.frexp(size)[1]))


def summaries_of(groups: Groups) -> Summaries:
    """Centred and rescaled, so that no square overflows or cancels."""
    sd = np.nan_to_num(groups.sd)
    # The most precise group has the largest weight, so its mean must lose the least to rounding.
    centre = groups.mean[np.argmin(np.where(sd > 0, sd / np.sqrt(groups.n), np.inf))]
    mean = groups.mean - centre
    if groups.samples is not None:
        mean = np.array([(values - centre).mean() for values in groups.samples])
    scale = unit_of(groups)
    return Summaries(groups.n.astype(float), mean[None] / scale, (sd[None] / scale) ** 2)


def lives_of(groups: Groups) -> list[tuple[Array, Array]]:
    """Each group's values and run-out flags."""
    return list(zip(require_samples(groups, "a method for censored data"), groups.censored or ()))


def samples_of(groups: Groups) -> Samples:
    """Rescaled by a power of two, which is exact. Not centred: a Weibull life has an origin."""
    assert groups.samples is not None and groups.censored is not None
    scale = unit_of(groups)
    values = np.split(with_ties_restored(np.concatenate(groups.samples)), np.cumsum(groups.n)[:-1])
    return Samples(tuple(x[None] / scale for x in values), tuple(c[None] for c in groups.censored))


def with_ties_restored(values: Array) -> Array:
    """Make values equal that only rounding keeps apart, such as 0.1 + 0.2 and 0.3. Ranks depend on it."""
    distinct, position = np.unique(values, return_inverse=True)
    # Relative to the values' size, since they may be differences of larger ones; and to their range,
    # so that data at a large offset keep their last digits.
    size = np.maximum(np.abs(distinct[1:]), np.median(np.abs(distinct)))
    starts = np.append(True, np.diff(distinct) > _ROUNDING_NOISE * np.minimum(size, np.ptp(distinct)))
    return distinct[starts][np.cumsum(starts) - 1][position]


def canonical_order(groups: Groups) -> Array:
    """An order that depends on the data alone, so that labels and order cannot change a p-value."""
    sd = np.nan_to_num(groups.sd)
    spread = np.round(sd / (sd.max() or 1), _SPREAD_DECIMALS)
    return np.lexsort((groups.runouts, groups.mean, spread, groups.n))


def subset(groups: Groups, index: Sequence[int] | Array) -> Groups:
    """The groups at these positions, in this order."""
    samples = censored = None
    if groups.samples is not None and groups.censored is not None:
        samples = tuple(groups.samples[i] for i in index)
        censored = tuple(groups.censored[i] for i in index)
    return dataclasses.replace(
        groups,
        labels=tuple(groups.labels[i] for i in index),
        n=groups.n[index],
        mean=groups.mean[index],
        sd=groups.sd[index],
        missing=groups.missing[index],
        samples=samples,
        censored=censored,
    )


def without_single_values(groups: Groups) -> Groups:
    """They have no variance. The tests for censored data leave them out by themselves."""
    others = np.flatnonzero(groups.n > 1)
    return groups if groups.runouts.any() or others.size < 2 else subset(groups, others)

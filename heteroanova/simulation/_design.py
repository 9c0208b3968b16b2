"""A design, and how data sets are drawn from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import MAX_GROUPS, Array, numbers_of, one_of, whole
from ..errors import InputError
from ..methods._batch import Samples, Summaries
from ..methods._families import weibull_log_mean, weibull_log_scale
from ..methods._pivots import variance_ratios

FAMILIES = ("normal", "weibull", "lognormal", "shifted_exponential")
RAW_VALUES = 2**20  # simulated values held at a time


@dataclass(frozen=True)
class Design:
    """The populations and group sizes of a simulated experiment.

    Parameters
    ----------
    n : sequence of int
    sd, mean : float or sequence of float
        Of each population before censoring. One number serves all groups.
    family : {"normal", "weibull", "lognormal", "shifted_exponential"}
        `"shifted_exponential"` has skewness 2 at any mean and standard deviation.
    censor_at : float or sequence of float, optional
        The time at which the test stops; `inf` leaves a group uncensored.
    transform : {None, "log"}
        Take logs after censoring. A run with a value that is not positive counts as a failure.

    Examples
    --------
    >>> Design(n=(3, 5, 7), sd=(4, 2, 1)).mean
    (0.0, 0.0, 0.0)
    """

    n: Any
    sd: Any = 1.0
    mean: Any = 0.0
    family: str = "normal"
    censor_at: Any = None
    transform: str | None = None

    def __post_init__(self) -> None:
        sizes = numbers_of(self.n, "n").tolist()
        whole(len(sizes), "The number of groups in a design", 2, MAX_GROUPS)
        n = tuple(whole(size, f"The size of group {i + 1}", 2, 10**9) for i, size in enumerate(sizes))
        sd, mean = _per_group(self.sd, "sd", len(n)), _per_group(self.mean, "mean", len(n))
        one_of(self.family, FAMILIES, "family")
        if self.transform is not None:
            one_of(self.transform, ("log",), "transform")
        for i, (centre, spread) in enumerate(zip(mean, sd)):
            if not 0 < spread < np.inf or not np.isfinite(centre):
                raise InputError(
                    f"Group {i + 1} has mean {centre:g} and sd {spread:g}. Give finite values, and sd > 0."
                )
            if self.family in ("weibull", "lognormal") and centre <= 0:
                raise InputError(f"Group {i + 1} has mean {centre:g}, but a {self.family} mean is positive.")
        limits: Any = None
        if self.censor_at is not None:
            limits = _per_group(self.censor_at, "censor_at", len(n))
            if not all(limit > -np.inf for limit in limits):
                raise InputError(f"censor_at must be a time, or inf for no censoring, not {self.censor_at}.")
            if len(set(limits)) == 1:
                limits = None if limits[0] == np.inf else limits[0]
        for name, value in (("n", n), ("sd", sd), ("mean", mean), ("censor_at", limits)):
            object.__setattr__(self, name, value)


def _per_group(values: Any, name: str, groups: int) -> tuple[float, ...]:
    array = numbers_of([values] * groups if np.isscalar(values) else values, name)
    if array.size != groups:
        raise InputError(f"{name} has {array.size} entries, but n has {groups}.")
    return tuple((array + 0.0).tolist())  # adding zero makes -0.0 the same design as 0.0


def is_plain_normal(design: Design) -> bool:
    """Whether means and variances can be drawn directly, without the values behind them."""
    return design.family == "normal" and design.censor_at is None and design.transform is None


def draw_summaries(design: Design, runs: int, rng: np.random.Generator) -> Summaries:
    """For a plain normal design, in units of its largest standard deviation."""
    n, sd = np.array(design.n, float), np.array(design.sd) / max(design.sd)
    # Groups are rows in memory, which makes sums over them fast.
    mean, var = rng.standard_normal((n.size, runs)), variance_ratios(n, runs, rng)
    mean *= (sd / np.sqrt(n))[:, None]
    mean += (np.array(design.mean) - design.mean[np.argmin(sd)])[:, None] / max(design.sd)
    var *= sd[:, None] ** 2
    return Summaries(n, mean.T, var.T)


def samples_behind(design: Design, summaries: Summaries, rng: np.random.Generator) -> Iterator[Samples]:
    """Normal samples with exactly these summaries, so that every method sees the same data sets.

    Given its mean and variance, a normal sample's residuals point in a uniformly random direction.
    """
    origin = design.mean[np.argmin(design.sd)] / max(design.sd)
    step = max(1, RAW_VALUES // sum(design.n))
    for start in range(0, len(summaries.mean), step):
        part, values = summaries.rows(slice(start, start + step)), []
        for n, mean, var in zip(design.n, part.mean.T, part.var.T):
            x = rng.standard_normal((mean.size, n))
            x -= x.mean(axis=1, keepdims=True)
            x *= np.sqrt(var * (n - 1) / np.einsum("ij,ij->i", x, x))[:, None]
            values.append(x + (origin + mean)[:, None])
        yield Samples(tuple(values), tuple(np.zeros(x.shape, bool) for x in values))


def draw_samples(design: Design, runs: int, rng: np.random.Generator) -> Samples:
    """In units of the largest standard deviation. Runs whose logs are undefined are left out."""
    unit = max(design.sd)
    lives = [
        _lives(design.family, mean / unit, sd / unit, (runs, n), rng)
        for n, mean, sd in zip(design.n, design.mean, design.sd)
    ]
    limits = np.broadcast_to(np.inf if design.censor_at is None else design.censor_at, len(lives))
    samples = Samples.stopped(lives, limits / unit)
    if design.transform is None:
        return samples
    samples = samples.rows((np.hstack(samples.values) > 0).all(axis=1))
    return Samples(tuple(np.log(x) + np.log(unit) for x in samples.values), samples.censored)


def _lives(family: str, mean: float, sd: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    if family == "normal":
        return mean + sd * rng.standard_normal(shape)
    if family == "shifted_exponential":
        return mean + sd * (rng.standard_exponential(shape) - 1)
    if family == "lognormal":
        log_variance = np.log1p((sd / mean) ** 2)
        return mean * np.exp(np.sqrt(log_variance) * rng.standard_normal(shape) - log_variance / 2)
    log_scale = weibull_log_scale(np.log(sd / mean))
    return mean * np.exp(
        np.exp(log_scale) * np.log(rng.standard_exponential(shape)) - weibull_log_mean(log_scale)
    )

"""Power of a planned design, group sizes that reach a target, and power at equal size."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Seed, probability, seed_of, significance_level, whole
from .._common.tables import Shown
from ..errors import InputError, UndefinedError
from ..methods._table import SIMULATED
from ._design import Design, with_equal_means
from ._engine import Simulation, as_designs, simulate
from ._functions import NoAnswerError, Test, Tests, as_methods
from ._task import Counts

# The nominal levels among which a test's true level is looked for, at alpha = 0.05.
_LEVELS = np.concatenate([np.geomspace(1e-20, 1e-3, 35)[:-1], np.geomspace(1e-3, 0.25, 50)]).tolist()
_LIKELY_FACTOR = 2  # few tests need a nominal level of more than this many times the true one

_RUNS, _AUTO_RUNS, _SLOW_RUNS = (20_000, 5000), (5000, 600), (2000, 200)  # with the draws of each
_FEW_FAILURES = 0.01  # of the runs
_ENOUGH_FOR_ANY_TEST = 100  # values in a group; a reader's function may decline fewer


@dataclass(frozen=True, eq=False, repr=False)
class PowerResult(Shown):
    """The simulated power of a test on a design.

    Attributes
    ----------
    power, mc_error : float
        The share of the runs that rejected, and its standard error.
    design, method, alpha
        What was simulated.
    runs, failures : int
        The simulated data sets, and those among them that gave no p-value.
    fitted_family : str, or None
        The distribution that the test fits, if it fits one.
    """

    design: Design
    method: str
    alpha: float
    power: float
    mc_error: float
    runs: int
    failures: int
    fitted_family: str | None = None

    _COLUMNS = ("n", "power", "mc_error", "runs", "failures")

    @property
    def n(self) -> tuple[int, ...]:
        """The group sizes."""
        return self.design.n

    def _heading(self) -> str:
        title = SIMULATED[self.method].title if self.method in SIMULATED else self.method
        if self.fitted_family:
            title += f" ({self.fitted_family} family)"
        return f"{title} at level {self.alpha:g}: simulated power"

    def _footnotes(self) -> list[str]:
        if self.failures <= _FEW_FAILURES * self.runs:
            return []
        return [f"{self.failures:,} data sets gave no p-value, and count as not rejected."]


def power(
    design: Design,
    method: Test | None = "auto",
    *,
    alpha: float = 0.05,
    runs: int | None = None,
    **options: Any,
) -> PowerResult:
    """Simulate the power of a planned design.

    Parameters
    ----------
    design : Design
        The populations and the group sizes.
    method : str or function, optional
        As in `simulate`.
    alpha : float
        The level of the test.
    runs : int, optional
        Data sets to simulate. The default is 20,000; 5,000 for `"auto"` on complete data; and 2,000 for other
        tests that resample raw values.
    **options
        Other arguments of `simulate`.

    Returns
    -------
    PowerResult

    Notes
    -----
    Power is P(p < alpha) under the design. It is estimated by the share of the runs that reject, with the
    standard error sqrt(power (1 - power) / runs).

    References
    ----------
    - Cohen, J. (1988). Statistical Power Analysis for the Behavioral Sciences, 2nd ed. Erlbaum.

    Examples
    --------
    >>> round(power(Design(n=(17, 17), mean=(0, 1)), "f").power, 1)
    0.8
    """
    [design] = as_designs([design])
    chosen, *others = as_methods([method or "auto"])
    if others:
        raise InputError("This takes one method. To compare several, use simulate.")
    usual_runs, draws = _SLOW_RUNS if chosen.resampler and chosen.raw else _RUNS
    if chosen.name == "auto":
        usual_runs, draws = _AUTO_RUNS if design.censor_at is None else _SLOW_RUNS
    runs, options = usual_runs if runs is None else runs, {"n_resamples": draws} | options
    row = simulate(
        design, [method or chosen.name], alpha=[significance_level(alpha)], runs=runs, **options
    ).iloc[0]
    return PowerResult(
        design=design,
        method=chosen.name,
        alpha=alpha,
        power=float(row.rate),
        mc_error=float(row.mc_error),
        runs=runs,
        failures=int(row.failures),
        fitted_family=row.fitted_family if chosen.fits_a_family else None,
    )


def sample_size(
    design: Design,
    method: Test | None = "auto",
    *,
    target: float = 0.8,
    max_n: int = 100_000,
    rng: Seed = None,
    **options: Any,
) -> PowerResult:
    """Find the smallest group sizes whose power reaches a target.

    Parameters
    ----------
    design : Design
        The populations. Its `n` gives only the proportions of the groups.
    method : str or function, optional
        As in `power`.
    target : float
        The power to reach.
    max_n : int
        The largest size to try for the smallest group.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used.
    **options
        Other arguments of `power`.

    Returns
    -------
    PowerResult
        Its `n` holds the sizes.

    Notes
    -----
    The search bisects for the least m with power(n_i = ceil(m design.n_i / min(design.n))) >= target. Power
    is simulated, so where one more specimen adds less than `mc_error`, neighbouring sizes are equally good
    answers.

    References
    ----------
    - Cohen, J. (1988). Statistical Power Analysis for the Behavioral Sciences, 2nd ed. Erlbaum.

    Examples
    --------
    >>> sample_size(Design(n=(2, 2), mean=(0, 1.5)), "f", target=0.9).n
    (11, 11)
    """
    [design] = as_designs([design])
    target, max_n, seed = probability(target, "target"), whole(max_n, "max_n", 4), seed_of(rng)
    if len(set(design.mean)) == 1:
        raise InputError("The design's means are all equal, so there is no difference to detect.")

    def with_smallest(size: int) -> PowerResult:
        n = tuple(math.ceil(size * share / min(design.n)) for share in design.n)
        sized = dataclasses.replace(design, n=n)
        try:
            return power(sized, method, rng=seed, **options)
        except (NoAnswerError, UndefinedError):
            if size >= min(_ENOUGH_FOR_ANY_TEST, max_n):
                raise
            return PowerResult(sized, "", alpha=0, power=0, mc_error=0, runs=0, failures=0)  # only too small

    too_small, enough = 1, with_smallest(2)
    while enough.power < target:
        too_small = min(enough.n)
        if too_small >= max_n:
            raise InputError(
                f"Power is only {enough.power:.2f} with {max_n:,} in the smallest group. "
                "Give means that are further apart, a lower target, or a larger max_n."
            )
        enough = with_smallest(min(2 * too_small, max_n))
    while min(enough.n) - too_small > 1:
        middle = with_smallest((too_small + min(enough.n)) // 2)
        if middle.power >= target:
            enough = middle
        else:
            too_small = min(middle.n)
    return enough


def size_adjusted_power(
    designs: Design | Iterable[Design],
    methods: Tests,
    *,
    alpha: float = 0.05,
    rng: Seed = None,
    **options: Any,
) -> pd.DataFrame:
    """Compare tests at the same true level, so that none gains power by rejecting too often.

    Parameters
    ----------
    designs, methods, rng
        As in `simulate`.
    alpha : float
        The true level at which to compare.
    **options
        Other arguments of `simulate`.

    Returns
    -------
    DataFrame
        The table of `simulate`, with `size` (the rate under the null), `adjusted` (the power at true level
        `alpha`), `size_error` and `adjusted_error`. `adjusted` is NaN for a test whose size stays below
        `alpha` up to a nominal level of 5 `alpha`.

    Notes
    -----
    Each design's null has the first group's mean in every group. Both are simulated at several nominal
    levels, between which the rates are interpolated. The adjusted power is then::

        P(p < a | design),   where a is such that P(p < a | null) = alpha

    References
    ----------
    - Lloyd, C. J. (2005). Estimating test power adjusted for size. Journal of Statistical Computation and
      Simulation 75, 921-933.

    Examples
    --------
    >>> row = size_adjusted_power(Design((3, 5, 7), (4, 2, 1), (0, 0, 3)), "f", runs=5000).iloc[0]
    >>> bool(row["size"] > 0.15 and row.adjusted < row.rate - 0.2)
    True
    """
    designs, alpha = as_designs(designs), probability(alpha, "alpha")
    nulls = [with_equal_means(design) for design in designs]
    levels = tuple(sorted({min(level * alpha / 0.05, 0.999) for level in _LEVELS} | {alpha}))
    simulation = Simulation(methods, alpha=alpha, rng=rng, **options)
    # The null is simulated too: moving its level by one standard error shows what that adds.
    noise = np.sqrt(alpha * (1 - alpha) / simulation.runs)
    around = alpha + noise * np.array([-2, 0, 2])
    counts = _counts_up_to_size(simulation, dict(zip(designs, nulls)), levels, around[-1])

    table = simulation.table(designs + nulls, counts)
    rates = np.array([counts[design].rejections[:, 1:] for design in designs + nulls]) / simulation.runs
    powers, sizes = rates.reshape(2, -1, len(levels))
    result, under_null = table[: len(powers)], table[len(powers) :]
    interpolated = [np.interp(around, [0, *size], [0, *rate]) for size, rate in zip(sizes, powers)]
    low, adjusted, high = np.transpose(interpolated)
    adjusted[sizes[:, -1] < alpha] = np.nan
    return result.assign(
        size=under_null.rate.to_numpy(),
        size_error=under_null.mc_error.to_numpy(),
        adjusted=adjusted,
        adjusted_error=np.sqrt(adjusted * (1 - adjusted) / result.runs + ((high - low) / 4) ** 2),
    )


def _counts_up_to_size(
    simulation: Simulation, null_of: dict[Design, Design], levels: tuple[float, ...], size: float
) -> dict[Design, Counts]:
    """Counts of the designs and their nulls, at `levels` too. They are right until a test passes `size`.

    Early stopping saves most at a low cutoff. So the nulls come first, and show how low it can be.
    """
    [alpha] = simulation.levels
    stop_early = {
        i: method
        for i, method in enumerate(simulation.methods)
        if method.pivot or method.resampler or method.name == "auto"
    }
    likely = min(_LIKELY_FACTOR * alpha, levels[-1])
    counts = simulation.counts(dict.fromkeys(null_of.values(), likely), levels)

    def needed(null: Design, i: int) -> float:
        """The first level at which method i passes `size`, or else the last."""
        sizes = counts[null].rejections[i, 1:] / simulation.runs
        return next((level for level, own in zip(levels, sizes) if own > size), levels[-1])

    for i, method in stop_early.items():
        too_low = {null: levels[-1] for null in counts if needed(null, i) > likely}
        for null, again in simulation.counts(too_low, levels, only=method).items():
            counts[null].rejections[i] = again.rejections[0]
    cutoffs = {
        design: max([alpha, *(needed(null, i) for i in stop_early)])
        for design, null in null_of.items()
        if design not in counts
    }
    return counts | simulation.counts(cutoffs, levels)

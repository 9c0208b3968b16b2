"""Rejection rates by simulation."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import MAX_RESAMPLES, MAX_ROWS, MAX_RUNS, MAX_WORKERS, Seed, probability, seed_of, whole
from .._common.choices import FAMILIES
from .._common.progress import progress
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..methods._table import Method, takes_sizes
from ._design import Design, family_name, is_plain_normal, travels
from ._functions import NoAnswerError, Tests, as_methods, is_function
from ._task import Counts, Task, runs_per_task
from ._workers import run_tasks

PAIRED_ERROR = "error_vs_"  # the start of a column's name; a method's name follows


def simulate(
    designs: Design | Iterable[Design],
    methods: Tests,
    *,
    runs: int = 2000,
    n_resamples: int = 5000,
    alpha: float | Iterable[float] = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    family: str | None = None,
    equal_var: bool = False,
    upto: str = "last_failure",
    round_df: bool = False,
    ignore_censoring: bool = False,
    paired: bool = False,
) -> pd.DataFrame:
    """Estimate how often each method rejects equal means.

    All methods see the same data sets. A row depends on the seed, its design and its own settings:
    not on the other rows, or on where it ran.

    Parameters
    ----------
    designs : Design or sequence of Design
        The populations and group sizes to draw from.
    methods : str, function, or sequence of these
        Names from `METHODS`, `"pb_pairwise"`, `"auto"`, which chooses anew on each data set, or functions.
        `function(*samples, axis)` gets an array for
        each group and returns p-values, or something with `.pvalue`; NaN means no answer. Without `axis`
        it gets one data set at a time; so it does with `rng`, a seeded generator. With `censored` it gets
        each group's run-out flags too. `{name: function}` names it.
    runs : int
        Data sets for each design.
    n_resamples : int
        Inner draws for each p-value that is simulated. `cat` is exact.
    alpha : float or sequence of float
        A run rejects when its p-value is below the level.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used.
    workers : int, optional
        Processes to use, through joblib; -1 means all cores. That is the default, unless a method is a
        function: a worker could hold an older copy of its module, or replay its random numbers.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    cache : path, optional
        A folder that keeps finished blocks, so that an interrupted study resumes. It is not used
        beside a function, which may have changed.
    progress : bool, optional
        Whether a long run shows how far it is. By default it does so only in a terminal.
    family : {"normal", "weibull", "lognormal"}, optional
        What likelihood methods fit. By default it is the design's own family, if all groups have the same
        one of these three and no logs are taken. Otherwise it is the normal. `"auto"` is told no family
        unless you give one.
    equal_var, upto, round_df, ignore_censoring
        As in `anova`. Each applies to the methods that take it.
    paired : bool
        Add a column `error_vs_NAME` for each method: the standard error of the row's rate less that
        method's. Methods share their data sets, so it is smaller than their `mc_error` values suggest.

    Returns
    -------
    DataFrame
        One row for each design, method and level: the design's fields, `method`, `alpha`, `rate`,
        `mc_error`, `runs`, `failures`, `all_censored` and `fitted_family`. A failure is a run without a
        p-value; it stays in `runs` and is no rejection. `all_censored` counts runs where a group had only
        run-outs. `fitted_family` is missing for a method that fits none.

    Notes
    -----
    A rate is the share of the runs whose p-value is below `alpha`. Its Monte Carlo error is::

        mc_error = sqrt(rate (1 - rate) / runs)

    A resampled p-value is the share of the `n_resamples` draws that reach the statistic, as in the papers.
    The Kaplan-Meier tests also answer where a group has one failure, as in Li's thesis; `anova` refuses that.

    References
    ----------
    - Zhang, G. (2014). A parametric bootstrap approach for one-way ANOVA under unequal variances with
      unbalanced data. Communications in Statistics - Simulation and Computation 44, 827-832.
    - Zhang, G., Christensen, R. and Pesko, J. (2021). Parametric bootstrap and objective Bayesian testing for
      heteroscedastic one-way ANOVA. Statistics and Probability Letters.

    Examples
    --------
    >>> table = simulate(Design(n=(3, 5, 7), sd=(4, 2, 1)), ["f", "pb"], runs=5000, rng=1)
    >>> table.rate.round(1).tolist()
    [0.2, 0.1]
    >>> welch, pb = simulate(Design(n=(9, 9, 9), mean=(0, 0, 1)), ["welch", "pb"], paired=True).itertuples()
    >>> bool(welch.error_vs_pb < welch.mc_error / 3)
    True
    >>> from scipy.stats import f_oneway
    >>> simulate(Design(n=(3, 5, 7), sd=(4, 2, 1)), ["f", f_oneway]).rate.nunique()
    1
    """
    settings = dict(locals())  # the arguments above
    designs, simulation = as_designs(settings.pop("designs")), Simulation(**settings)
    return simulation.table(designs, simulation.counts(dict.fromkeys(designs, max(simulation.levels))))


@dataclass
class Simulation:
    """The arguments of `simulate`, for any designs."""

    methods: Any
    runs: int = 2000
    n_resamples: int = 5000
    alpha: Any = 0.05
    rng: Seed = None
    workers: int | None = None
    scheduler: str | None = None
    cache: str | os.PathLike[str] | None = None
    progress: bool | None = None
    family: str | None = None
    equal_var: bool = False
    upto: str = "last_failure"
    round_df: bool = False
    ignore_censoring: bool = False
    paired: bool = False
    common_numbers: bool = False

    def __post_init__(self) -> None:
        self.methods, self.seed = as_methods(self.methods), seed_of(self.rng)
        self.levels = tuple(dict.fromkeys(probability(x, "alpha") for x in _several(self.alpha, "alpha")))
        self.runs = whole(self.runs, "runs", 1, MAX_RUNS)
        self.n_resamples = whole(self.n_resamples, "n_resamples", 1, MAX_RESAMPLES)
        if self.workers not in (None, -1):
            self.workers = whole(self.workers, "workers", 1, MAX_WORKERS)
        if any(map(is_function, self.methods)):
            self.workers, self.cache = self.workers or 1, None

    def counts(
        self, cutoffs: dict[Design, float], more_levels: tuple[float, ...] = (), only: Method | None = None
    ) -> dict[Design, Counts]:
        """Simulate these designs, with all methods or `only` one.

        A method that stops early counts its rejections correctly only up to the design's cutoff.
        """
        methods = (only,) if only else self.methods
        for design in cutoffs:
            check_design(design, methods, self.ignore_censoring)
        starts = {design: range(0, self.runs, runs_per_task(design)) for design in cutoffs}
        settings = self.equal_var, self.upto, self.round_df, () if self.family else FAMILIES
        tasks = (
            Task(
                design,
                self.seed,
                number,
                runs=min(each.step, self.runs - start),
                methods=methods,
                levels=self.levels,
                n_resamples=self.n_resamples,
                options=Options(self._family(design), *settings, cutoffs[design], thorough=False),
                paired=self.paired,
                more_levels=more_levels,
                common_numbers=self.common_numbers,
            )
            for design, each in starts.items()
            for number, start in enumerate(each)
        )
        count, owners = sum(map(len, starts.values())), (design for design in starts for _ in starts[design])
        workers, scheduler = (self.workers or -1) if count > 1 else 1, self.scheduler
        if not all(map(travels, cutoffs)):
            workers, scheduler = 1, None
        finished = run_tasks(tasks, workers, scheduler, self.cache)
        totals: dict[Design, Counts] = {}
        hidden = None if self.progress is None else not self.progress
        for counts, design in zip(progress(finished, "simulating", count, disable=hidden), owners):
            totals[design] = counts.plus(totals[design]) if design in totals else counts
        return totals

    def table(self, designs: list[Design], counts: dict[Design, Counts]) -> pd.DataFrame:
        """The result of `simulate`."""
        table = pd.DataFrame(row for design in designs for row in self._rows(design, counts[design]))
        for method in filter(is_function, self.methods):
            # Rates of zero would look like those of a very cautious test.
            if (table.failures[table.method == method.name] == self.runs).all():
                raise NoAnswerError(
                    f"The test {method.name} returned NaN on every data set. "
                    f"Check it on groups of sizes {designs[0].n}."
                )
        return table

    def _family(self, design: Design) -> str:
        """By default the design's own if we can fit it, else the normal. Lognormal lives have normal logs."""
        is_ours = design.family in FAMILIES and design.transform is None
        return self.family or (str(design.family) if is_ours else "normal")

    def _rows(self, design: Design, counts: Counts) -> Iterator[dict[str, Any]]:
        """One for each method and level."""
        rates = counts.rejections / self.runs
        for i, method in enumerate(self.methods):
            for j, level in enumerate(self.levels):
                rate = rates[i, j]
                row = vars(design) | {
                    "family": family_name(design),
                    "method": method.name,
                    "alpha": level,
                    "rate": rate,
                    "mc_error": np.sqrt(rate * (1 - rate) / self.runs),
                    "runs": self.runs,
                    "failures": counts.failures[i],
                    "all_censored": int(counts.all_censored),
                    "fitted_family": self._family(design) if method.fits_a_family else None,
                }
                if self.paired:
                    # A run adds 1, 0 or -1 to a difference, so its square is 1 where two tests disagree.
                    disagree = rate + rates[:, j] - 2 * counts.both_reject[j, i] / self.runs
                    errors = np.sqrt(np.maximum(disagree - (rate - rates[:, j]) ** 2, 0) / self.runs)
                    row |= {PAIRED_ERROR + other.name: error for other, error in zip(self.methods, errors)}
                yield row


def as_designs(designs: Any) -> list[Design]:
    designs = _several(designs, "designs")
    for design in designs:
        if not isinstance(design, Design):
            raise InputError(f"Expected a Design, not {design!r}.")
    return designs


def _several(items: Any, name: str) -> list[Any]:
    items = list(items) if isinstance(items, Iterable) and not isinstance(items, str | dict) else [items]
    if not items:
        raise InputError(f"{name} is empty. Give at least one.")
    return items


def check_design(design: Design, methods: tuple[Method, ...], ignore_censoring: bool) -> None:
    if not is_plain_normal(design) or any(method.raw for method in methods):
        whole(sum(design.n), "The number of values in a simulated data set", 1, MAX_ROWS)
    for method in methods:
        if design.censor_at is not None and not method.censored and not ignore_censoring:
            raise UndefinedError(
                f"The design is censored, and {method.name} would take run-outs for failures. "
                "Use a method for censored data, such as lr_bootstrap, or give ignore_censoring=True."
            )
        if not takes_sizes(method, design.n):
            raise UndefinedError(f"{method.name} needs larger groups than {design.n}.")

"""Rejection rates by simulation."""

import inspect
import itertools
import os
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import MAX_RESAMPLES, MAX_ROWS, MAX_RUNS, MAX_WORKERS, Seed, probability, seed_of, whole
from .._common.choices import FAMILIES
from .._common.progress import working_on
from .._common.remedies import entry_point, remedy
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..methods._objective_bayes import has_predictive_variance
from ..methods._residual_bootstrap import FEWEST_TO_RESAMPLE
from ..methods._table import Method, Need
from ._cache import Cache
from ._design import Design, family_name, is_plain_normal
from ._functions import FunctionTest, NoAnswerError, Tests, as_methods, is_function
from ._task import Counts, Task, runs_per_task
from ._workers import run_tasks

PAIRED_ERROR = "error_vs_"  # the start of a column's name; a method's name follows


@entry_point()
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
        Names from `METHODS`, `"pb_pairwise"`, or functions. `function(*samples, axis)` gets an array for
        each group and returns p-values, or something with `.pvalue`; NaN means no answer. Without `axis`
        it gets one data set at a time; so it does with `rng`, a seeded generator. `{name: function}`
        names it.
    runs : int
        Data sets for each design.
    n_resamples : int
        Inner draws for each p-value that is simulated. `cat` is exact.
    alpha : float or sequence of float
        A run rejects when its p-value is below the level.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used.
    workers : int, optional
        Processes to use. The default is all cores, through joblib's active backend.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    cache : path, optional
        A folder that keeps finished blocks, so that an interrupted study resumes. A function's
        results are never kept.
    progress : bool, optional
        Whether a long run shows how far it is. By default it does so only in a terminal.
    family : {"normal", "weibull", "lognormal"}, optional
        What likelihood methods fit. By default it is the design's own family, if all groups have the same
        one of these three and no logs are taken. Otherwise it is the normal.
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


class Simulation:
    """The checked arguments of `simulate`, for any designs. Those that are left out have its defaults."""

    def __init__(self, methods: Tests, **settings: Any) -> None:
        call = inspect.signature(simulate).bind(None, methods, **settings)
        call.apply_defaults()
        self._given = given = SimpleNamespace(**call.arguments)
        self.methods, self._seed = as_methods(methods), seed_of(given.rng)
        self.levels = tuple(probability(level, "alpha") for level in _several(given.alpha, "alpha"))
        self.runs = whole(given.runs, "runs", 1, MAX_RUNS)
        given.n_resamples = whole(given.n_resamples, "n_resamples", 1, MAX_RESAMPLES)
        if given.workers not in (None, -1):
            given.workers = whole(given.workers, "workers", 1, MAX_WORKERS)
        if not _can_travel(self.methods, given.scheduler):
            given.workers = 1

    def counts(
        self, cutoffs: dict[Design, float], more_levels: tuple[float, ...] = (), only: Method | None = None
    ) -> dict[Design, Counts]:
        """Simulate these designs, with all methods or `only` one.

        A method that stops early counts its rejections correctly only up to the design's cutoff.
        """
        given, methods = self._given, (only,) if only else self.methods
        for design in cutoffs:
            _check(design, methods, given.ignore_censoring)
        options = {design: self._options(design, cutoff) for design, cutoff in cutoffs.items()}
        starts = {design: range(0, self.runs, runs_per_task(design)) for design in cutoffs}
        # Apart, so that the cache can keep our tests' results. They meet the same data sets either way.
        method_sets = [methods] if given.cache is None or given.paired else _ours_and_functions(methods)
        tasks = (
            Task(
                design,
                self._seed,
                number,
                runs=min(each.step, self.runs - start),
                methods=method_set,
                levels=self.levels,
                n_resamples=given.n_resamples,
                options=options[design],
                paired=given.paired,
                more_levels=more_levels,
            )
            for method_set, (design, each) in itertools.product(method_sets, starts.items())
            for number, start in enumerate(each)
        )
        store = None if given.cache is None else Cache(given.cache)
        count = len(method_sets) * sum(map(len, starts.values()))
        totals: dict[tuple[Design, str], Counts] = {}  # by design, and by the first method of a set
        finished = run_tasks(tasks, count, workers=given.workers, scheduler=given.scheduler, cache=store)
        with working_on("simulating", count, shown=given.progress) as step:
            for task, counts in finished:
                key = task.design, task.methods[0].name
                totals[key] = counts.plus(totals[key]) if key in totals else counts
                step.done += 1
        names = [method.name for method_set in method_sets for method in method_set]
        order = [names.index(method.name) for method in methods]
        return {
            design: _joined([totals[design, method_set[0].name] for method_set in method_sets], order)
            for design in cutoffs
        }

    def table(self, designs: list[Design], counts: dict[Design, Counts]) -> pd.DataFrame:
        """The result of `simulate`."""
        table = pd.DataFrame(
            row
            for design in designs
            for row in _rows(
                design, self._family(design), self.methods, self.levels, self.runs, counts[design]
            )
        )
        _refuse_silent_functions(table, self.methods)
        return table

    def _options(self, design: Design, cutoff: float) -> Options:
        given = self._given
        return Options(
            self._family(design), given.equal_var, given.upto, given.round_df, cutoff, thorough=False
        )

    def _family(self, design: Design) -> str:
        return self._given.family or _own_family(design)


def _joined(parts: list[Counts], order: list[int]) -> Counts:
    """The counts of several sets of methods on the same runs, with the methods in this order."""
    return parts[0]._replace(
        rejections=np.vstack([part.rejections for part in parts])[order],
        failures=np.hstack([part.failures for part in parts])[order],
    )


def _ours_and_functions(methods: tuple[Method, ...]) -> list[tuple[Method, ...]]:
    ours = tuple(method for method in methods if not is_function(method))
    return [method_set for method_set in (ours, tuple(filter(is_function, methods))) if method_set]


def _can_travel(methods: tuple[Method, ...], scheduler: str | None) -> bool:
    stuck = [m.name for m in methods if isinstance(m.test, FunctionTest) and m.test.pickled is None]
    if stuck and scheduler:
        raise InputError(
            f"The test {stuck[0]} holds something that cannot be sent to a cluster, such as an open file, "
            "a cached function, or an import of your own module inside a function. Remove that, or run "
            "without a scheduler."
        )
    return not stuck


def _refuse_silent_functions(table: pd.DataFrame, methods: tuple[Method, ...]) -> None:
    """Its rates of zero would look like those of a very cautious test."""
    for method in filter(is_function, methods):
        own = table[table.method == method.name]
        if (own.failures == own.runs).all():
            raise NoAnswerError(
                f"The test {method.name} returned NaN on every data set. "
                f"Check it on groups of sizes {own.n.iloc[0]}."
            )


def _rows(
    design: Design,
    family: str,
    methods: tuple[Method, ...],
    levels: tuple[float, ...],
    runs: int,
    counts: Counts,
) -> Iterator[dict[str, Any]]:
    """One row of the result for each method and level."""
    rates = counts.rejections / runs
    for i, method in enumerate(methods):
        for j, level in enumerate(levels):
            rate = rates[i, j]
            row = vars(design) | {
                "family": family_name(design),
                "method": method.name,
                "alpha": level,
                "rate": rate,
                "mc_error": np.sqrt(rate * (1 - rate) / runs),
                "runs": runs,
                "failures": counts.failures[i],
                "all_censored": int(counts.all_censored),
                "fitted_family": family if method.fits_a_family else None,
            }
            if counts.both_reject.size:
                # A run adds 1, 0 or -1 to a difference, so its square is 1 where the two tests disagree.
                disagree = rate + rates[:, j] - 2 * counts.both_reject[j, i] / runs
                variances = np.maximum(disagree - (rate - rates[:, j]) ** 2, 0) / runs
                row |= {PAIRED_ERROR + other.name: np.sqrt(v) for other, v in zip(methods, variances)}
            yield row


def as_designs(designs: Any) -> list[Design]:
    designs = _several(designs, "designs", unique=False)
    for design in designs:
        if not isinstance(design, Design):
            raise InputError(f"Expected a Design, not {design!r}.")
    return designs


def _several(items: Any, name: str, unique: bool = True) -> list[Any]:
    items = list(items) if isinstance(items, Iterable) and not isinstance(items, str | dict) else [items]
    if not items:
        raise InputError(f"{name} is empty. Give at least one.")
    return [item for i, item in enumerate(items) if not unique or item not in items[:i]]


def _own_family(design: Design) -> str:
    """The design's family if we can fit it, and otherwise the normal. Logs of lognormal lives are normal."""
    return str(design.family) if design.family in FAMILIES and design.transform is None else "normal"


def _check(design: Design, methods: tuple[Method, ...], ignore_censoring: bool) -> None:
    if not is_plain_normal(design) or any(method.raw for method in methods):
        whole(sum(design.n), "The number of values in a simulated data set", 1, MAX_ROWS)
    for method in methods:
        if design.censor_at is not None and not method.censored and not ignore_censoring:
            raise UndefinedError(
                f"The design is censored, and {method.name} would take run-outs for failures. "
                "Use a method for censored data, such as lr_bootstrap."
                + remedy("Or allow it, with {}.", ignore_censoring=True)
            )
        if Need.RESAMPLING_SIZES in method.needs and min(design.n) < FEWEST_TO_RESAMPLE:
            raise UndefinedError(f"{method.name} needs three values in every group, but n is {design.n}.")
        if Need.PREDICTIVE_SIZES in method.needs and not has_predictive_variance(np.array(design.n)):
            raise UndefinedError(
                f"{method.name} needs three values in every group and four in at least one, "
                f"but n is {design.n}."
            )

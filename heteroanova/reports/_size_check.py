"""Whether a test holds its level on populations like a user's groups."""

import dataclasses
from collections.abc import Iterable

import numpy as np
import pandas as pd

from .._common.checks import Array
from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Caution
from ..inference._batches import samples_of, unit_of
from ..inference._maximum import maximum_likelihood
from ..inference._requirements import only_runouts, require_suitable
from ..methods._censored_bootstrap import censoring_limits
from ..methods._table import METHODS, SIMULATED
from ..simulation._design import Design, is_plain_normal
from ..simulation._engine import simulate
from ..simulation._rates import among_answered, bradley_limits

# Where whole samples must be simulated, large groups shrink in proportion to within these sizes.
_SMALLEST_AT_MOST, _LARGEST_AT_MOST = 200, 1000
# The size check's work, in simulated values: its budget, a run's measured cost for each group, and the
# resamples that a run needs on average before it stops early.
_BUDGET, _COST_PER_GROUP, _TYPICAL_RESAMPLES = 30_000_000, 75, 60
_SHARED_RESAMPLES = 15  # what they cost where data sets share their random numbers
_FEWEST_RUNS, _MOST_RUNS = 400, 4000  # censored data get half, since each resample needs a fit
# Inner draws that fall beyond the level, for a pivot and for a resampled test; and the lowest level served.
_TAIL_DRAWS, _TAIL_RESAMPLES, _LOWEST_LEVEL = 100, 10, 0.005
_DESIGN_DIGITS = 4


def simulated_size(groups: Groups, method: str, family: str | None, alpha: float, seed: int) -> pd.DataFrame:
    """How often `method` rejects equal means on populations like these groups: one row for each shape."""
    chosen, rows, is_complete = SIMULATED[method], [], family is None and not groups.runouts.any()
    for population in ("normal", "shifted_exponential") if is_complete else (family or "normal",):
        design = _null_design(groups, population)
        cost = _COST_PER_GROUP * len(design.n)
        if chosen.raw or not is_plain_normal(design):
            shrunk = np.round(np.array(design.n) * min(1, _SMALLEST_AT_MOST / min(design.n)))
            design = dataclasses.replace(design, n=tuple(np.minimum(shrunk, _LARGEST_AT_MOST)))
            resamples = _SHARED_RESAMPLES if is_complete else _TYPICAL_RESAMPLES
            cost += sum(design.n) * (resamples if chosen.resampler or method == "auto" else 1)
        runs = int(np.clip(_BUDGET // cost // 100 * 100, _FEWEST_RUNS, _MOST_RUNS)) // (
            1 if is_complete else 2
        )
        draws = round((_TAIL_RESAMPLES if chosen.raw else _TAIL_DRAWS) / max(alpha, _LOWEST_LEVEL))
        rates = simulate(
            design, method, runs=runs, n_resamples=draws, alpha=alpha, rng=seed, workers=1, family=family
        )
        rows.append(among_answered(rates).assign(population=population, largest_n=max(design.n)))
    sizes = pd.concat(rows, ignore_index=True).rename(columns={"rate": "size"})
    return sizes[["population", "largest_n", "alpha", "size", "mc_error", "runs", "failures"]]


def size_cautions(sizes: pd.DataFrame, has_better: bool) -> list[Caution]:
    """Where the test finds a difference far too often."""
    how = "Let the method be chosen from the data." if has_better else "Larger groups would be safer."
    too_high = sizes["size"] - sizes.mc_error > bradley_limits(sizes.alpha.iloc[0])[1]
    return [
        Caution(
            f"If such data are {row.population.replace('shifted_exponential', 'strongly skewed')}, this test "
            f"finds a false difference {row.size:.0%} of the time, and not {100 * row.alpha:g}%. {how}"
        )
        for row in sizes[too_high].head(1).itertuples()
    ]


def _null_design(groups: Groups, population: str) -> Design:
    """Rounded, because a design seeds its own runs and an estimate's last bit depends on the processor."""
    is_life = population in ("weibull", "lognormal")
    if not groups.runouts.any() and not is_life:
        require_suitable(groups, METHODS["welch"], Options())
        return Design(groups.n, _rounded(groups.sd / groups.sd.max()), 0, population)
    fitted_mean, fitted_sd, *_ = maximum_likelihood(groups, Options(population))
    unfailed = only_runouts(groups)
    has_spread = np.isfinite(fitted_sd)
    tested = has_spread | (unfailed & (groups.n > 1))
    if tested.sum() < 2:
        raise UndefinedError("Fewer than two groups have two values that could give a spread.")
    limits = np.array([np.median(limit) for limit in censoring_limits(samples_of(groups))]) * unit_of(groups)
    # Moved up to a higher common mean, a group that stops early would hardly ever fail.
    average = np.average(fitted_mean[has_spread], weights=groups.n[has_spread])
    mean = fitted_mean[has_spread & (groups.runouts > 0)].min(initial=average)
    unit = fitted_sd[has_spread].max()
    sd = np.where(has_spread, fitted_sd / unit, 1)  # the test allows a group of run-outs the widest spread
    [centre] = _rounded([mean / unit if is_life else 0])
    stops = centre + _rounded((limits - mean) / unit)
    return Design(groups.n[tested], _rounded(sd[tested]), centre, population, stops[tested])


def _rounded(values: Iterable[float]) -> Array:
    return np.array([float(f"{value:.{_DESIGN_DIGITS}g}") for value in values])

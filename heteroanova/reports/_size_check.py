"""Whether a test holds its level on populations like a user's groups, and which test does if it does not."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array
from .._common.progress import working_on
from .._common.remedies import remedy
from .._numerics.batch import Options
from ..errors import UndefinedError
from ..groups._groups import Groups
from ..inference._batches import samples_of, unit_of
from ..inference._fit import plain_fit
from ..inference._requirements import own_variances
from ..methods._censored_bootstrap import censoring_limits
from ..methods._table import METHODS, Method
from ..simulation._design import Design, is_plain_normal
from ..simulation._engine import simulate
from ..simulation._rates import among_answered, within_bradley
from ._advice import refusal

# Where whole samples must be simulated, large groups shrink in proportion to within these sizes.
_SMALLEST_AT_MOST, _LARGEST_AT_MOST = 200, 1000
# The size check's work, in simulated values: its budget, a run's measured cost for each group, and the
# resamples that a run needs on average before it stops early.
_BUDGET, _COST_PER_GROUP, _TYPICAL_RESAMPLES = 30_000_000, 75, 60
_SHARED_RESAMPLES = 15  # what they cost where data sets share their random numbers
_FEWEST_RUNS, _MOST_RUNS, _MOST_CHEAP_RUNS, _CHEAP = 200, 4000, 20_000, 500
# Inner draws that fall beyond the level, for a pivot and for a resampled test; and the lowest level served.
_TAIL_DRAWS, _TAIL_RESAMPLES, _LOWEST_LEVEL = 100, 10, 0.005
_SIZE_ERRORS = 2  # standard errors by which a size must miss its level to draw a warning
_DESIGN_DIGITS = 4
# The tests to try when one misses its level, in the order that the which_test study suggests.
_FOR_NORMAL = ("pb", "mehrotra", "residual_bootstrap", "ob")
_FOR_SKEWED = ("residual_bootstrap", "mehrotra", "ob", "cat")
_FOR_LIVES = ("lr_bootstrap", "welch_mle")


@working_on("size check")
def simulated_size(
    groups: Groups, method: str, populations: list[str], family: str, alpha: float, seed: int
) -> pd.DataFrame:
    """How often `method` rejects equal means on populations like these groups: one row for each shape."""
    chosen, rows = METHODS[method], []
    for population in populations:
        design = _null_design(groups, population)
        cost = _COST_PER_GROUP * len(design.n)
        if chosen.raw or not is_plain_normal(design):
            shrunk = np.round(np.array(design.n) * min(1, _SMALLEST_AT_MOST / min(design.n)))
            design = dataclasses.replace(design, n=tuple(np.minimum(shrunk, _LARGEST_AT_MOST)))
            cost += sum(design.n) * _cost_per_value(chosen)
        affordable = _BUDGET // cost // 100 * 100
        runs = int(np.clip(affordable, _FEWEST_RUNS, _MOST_CHEAP_RUNS if cost < _CHEAP else _MOST_RUNS))
        draws = round((_TAIL_RESAMPLES if chosen.raw else _TAIL_DRAWS) / max(alpha, _LOWEST_LEVEL))
        rates = simulate(
            design, method, runs=runs, n_resamples=draws, alpha=alpha, rng=seed, workers=1, family=family
        )
        rows.append(among_answered(rates).assign(population=population, largest_n=max(design.n)))
    sizes = pd.concat(rows, ignore_index=True).rename(columns={"rate": "size"})
    return sizes[["population", "largest_n", "alpha", "size", "mc_error", "runs", "failures"]]


def _cost_per_value(method: Method) -> int:
    if not (method.raw and method.resampler):
        return 1
    return _TYPICAL_RESAMPLES if method.censored else _SHARED_RESAMPLES


def size_warnings(sizes: pd.DataFrame, groups: Groups, method: str, family: str, seed: int) -> list[str]:
    far = ~within_bradley(sizes["size"], sizes.alpha) & (_miss(sizes) > _SIZE_ERRORS * _noise(sizes))
    return [
        f"On {row.population.replace('_', ' ')} data with these sizes and spreads, {method} rejects equal "
        f"means {row['size']:.1%} of the time, far from the nominal {100 * row.alpha:g}%. Its p-value may be "
        f"too {'small' if row['size'] > row.alpha else 'large'}. {_better(groups, method, row, family, seed)}"
        for _, row in sizes[far].iterrows()
    ]


def _better(groups: Groups, method: str, own: pd.Series, family: str, seed: int) -> str:
    """Name the first test that holds its level there, or else the nearest, if it is clearly nearer."""
    candidates: tuple[str, ...] = _FOR_SKEWED if own.population == "shifted_exponential" else _FOR_NORMAL
    if groups.runouts.any() or family != "normal":
        candidates = _FOR_LIVES
    tried = {}
    for name in candidates:
        if name == method or refusal(groups, name, family):
            continue
        other = simulated_size(groups, name, [own.population], family, own.alpha, seed).iloc[0]
        holds = within_bradley(other["size"], own.alpha)
        if holds or _miss(own) - _miss(other) > _SIZE_ERRORS * np.hypot(own.mc_error, other.mc_error):
            tried[name] = other
        if holds:
            break
    if not tried:
        how = (
            "Add specimens, or test for longer."
            if groups.runouts.any()
            else "Add data to the smallest groups."
        )
        return f"No other test that we tried does clearly better there. {how}"
    best = min(tried, key=lambda name: _miss(tried[name]))
    return f"{best} does better, at {tried[best]['size']:.1%}.{remedy('Use {}.', method=best)}"


def _miss(sizes: Any) -> Any:
    return abs(sizes["size"] - sizes.alpha)


def _noise(sizes: pd.DataFrame) -> pd.Series:
    return np.sqrt(sizes.alpha * (1 - sizes.alpha) / sizes.runs)


def _null_design(groups: Groups, population: str) -> Design:
    """Rounded, because a design seeds its own runs and an estimate's last bit depends on the processor."""
    is_life = population in ("weibull", "lognormal")
    if not groups.runouts.any() and not is_life:
        own_variances(groups, Options())
        return Design(groups.n, _rounded(groups.sd / groups.sd.max()), 0, population)
    fit, unfailed = plain_fit(groups, Options(population)), groups.runouts == groups.n
    has_spread = np.isfinite(fit.sd)
    tested = has_spread | (unfailed & (groups.n > 1))
    if tested.sum() < 2:
        raise UndefinedError("Fewer than two groups have two values that could give a spread.")
    limits = np.array([np.median(limit) for limit in censoring_limits(samples_of(groups))]) * unit_of(groups)
    # Moved up to a higher common mean, a group that stops early would hardly ever fail.
    average = np.average(fit.mean[has_spread], weights=groups.n[has_spread])
    mean = fit.mean[has_spread & (groups.runouts > 0)].min(initial=average)
    unit = fit.sd[has_spread].max()
    sd = np.where(has_spread, fit.sd / unit, 1)  # the test allows a group of run-outs the widest spread
    [centre] = _rounded([mean / unit if is_life else 0])
    stops = centre + _rounded((limits - mean) / unit)
    return Design(groups.n[tested], _rounded(sd[tested]), centre, population, stops[tested])


def _rounded(values: Iterable[float]) -> Array:
    return np.array([float(f"{value:.{_DESIGN_DIGITS}g}") for value in values])

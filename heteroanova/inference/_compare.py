"""Every test that applies to one data set."""

import numpy as np
import pandas as pd

from .._common.checks import Seed, seed_of
from .._numerics.batch import Options
from .._numerics.monte_carlo import default_resamples
from ..errors import UndefinedError
from ..groups._groups import Groups, require_groups
from ..groups._notes import warn
from ..methods._auto import LARGE
from ..methods._table import METHODS
from ._anova import run_tests
from ._maximum import misfit_cautions
from ._requirements import require_suitable

_SAVING = 8  # beside a report's own test, a censored one resamples this many times fewer values


def compare(groups: Groups, *, family: str = "normal", rng: Seed = None) -> pd.DataFrame:
    """Run every method that applies: those for censored data if any value is censored, else the others.

    Choose the test to report before looking at this table.

    Parameters
    ----------
    groups : Groups
        The data.
    family, rng
        As in `anova`, which has the formulas and references.

    Returns
    -------
    DataFrame
        One row for each method, with `method`, `statistic`, `df`, `pvalue` and `mc_error`. `attrs["skipped"]`
        says why each other method is undefined on these data. `attrs["bounds"]` lists the methods whose
        p-value is only an upper bound.

    Examples
    --------
    >>> table = compare(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], var=[4, 2, 1]))
    >>> table.set_index("method").pvalue.round(3)[["f", "welch", "pb"]].tolist()
    [0.003, 0.043, 0.044]
    >>> list(table.attrs["skipped"])
    ['rank_f', 'residual_bootstrap']
    """
    require_groups(groups)
    table = other_tests(groups, family, None if rng is None else seed_of(rng))
    if table.empty:
        raise UndefinedError(table.attrs["skipped"]["lr" if groups.runouts.any() else "f"])  # they need least
    if groups.runouts.any():
        warn(misfit_cautions(groups, Options(family)))  # a table has no place to show them
    return table


def other_tests(groups: Groups, family: str, seed: int | None, done: str | None = None) -> pd.DataFrame:
    """The table of `compare`. Beside a test that is already `done`, the others may be less precise."""
    results, skipped, fitting = [], {}, Options(family)
    for name, method in METHODS.items():
        if method.censored != groups.runouts.any() or name == done:
            continue
        options, is_slow = fitting if method.fits_a_family else Options(), method.raw and method.resampler
        count = (
            default_resamples(_SAVING * int(groups.n.sum())) if done and is_slow and method.censored else None
        )
        try:
            require_suitable(groups, method, options)
            if is_slow and groups.n.sum() > LARGE:
                raise UndefinedError(f"It is too slow to run unasked on more than {LARGE:,} values.")
            results += run_tests([groups], method, options, count, seed, small_budget=bool(done))
        except UndefinedError as error:
            skipped[name] = str(error)
    results = [result for result in results if np.isfinite(result.pvalue)]
    columns = ["method", "statistic", "df", "pvalue", "mc_error"]
    table = pd.DataFrame([result.to_frame().iloc[0].tolist() for result in results], columns=columns)
    table.attrs = {"skipped": skipped, "bounds": [x.method for x in results if x.pvalue_is_bound]}
    return table

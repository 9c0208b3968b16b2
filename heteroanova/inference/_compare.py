"""Every test that applies to one data set."""

import pandas as pd

from .._common.checks import Seed
from .._common.progress import working_on
from .._common.remedies import entry_point
from .._numerics.batch import Options
from .._numerics.monte_carlo import default_resamples
from ..errors import UndefinedError
from ..groups._groups import Groups, require_groups
from ..groups._notes import warn
from ..methods._table import METHODS
from ._anova import run_test
from ._arguments import LARGE, family_for, is_large
from ._misfit import misfit_cautions
from ._results import AnovaResult

# If no test applies, the reason to give is that of the test that needs the least.
_LEAST_NEEDED_COMPLETE, _LEAST_NEEDED_CENSORED = "f", "lr"
_SAVING = 8  # beside a report's own test, a censored one resamples this many times fewer values


@entry_point()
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
        p-value is only an upper bound. `attrs["warnings"]` says if `family` does not suit the data.

    Examples
    --------
    >>> table = compare(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], var=[4, 2, 1]))
    >>> table.set_index("method").pvalue.round(3)[["f", "welch", "pb"]].tolist()
    [0.003, 0.043, 0.044]
    >>> list(table.attrs["skipped"])
    ['rank_f', 'residual_bootstrap']
    """
    require_groups(groups)
    results, skipped = _run(groups, list(METHODS), family, rng)
    if not results:
        raise UndefinedError(
            skipped[_LEAST_NEEDED_CENSORED if groups.runouts.any() else _LEAST_NEEDED_COMPLETE]
        )
    table = _table(results, skipped)
    table.attrs["warnings"] = misfit_cautions(groups, Options(family)) if groups.runouts.any() else []
    warn(table.attrs["warnings"])  # a table has no place to show them
    return table


def other_tests(done: AnovaResult, family: str, rng: Seed) -> pd.DataFrame:
    """The table of `compare`, without the test that is already done. It can be empty."""
    names = [name for name in METHODS if name != done.method]
    results, skipped = _run(done.groups, names, family, rng, _SAVING)
    return _table(results, skipped) if results else _table([done], skipped).head(0)


def _table(results: list[AnovaResult], skipped: dict[str, str]) -> pd.DataFrame:
    table = pd.concat([result.to_frame() for result in results], ignore_index=True)
    table.attrs["skipped"] = skipped
    table.attrs["bounds"] = [result.method for result in results if result.pvalue_is_bound]
    return table


@working_on("every test")
def _run(
    groups: Groups, names: list[str], family: str, rng: Seed, saving: int | None = None
) -> tuple[list[AnovaResult], dict[str, str]]:
    """The result of each of these tests that suits the data, and why each one that might have was skipped."""
    Options(family)  # refuses an unknown family, even where no test would fit one
    results, skipped = [], {}
    for name in names:
        method = METHODS[name]
        if method.censored != groups.runouts.any():
            continue
        if method.raw and method.resampler and is_large(groups):
            skipped[name] = f"Too slow to run unasked on more than {LARGE:,} values."
            continue
        count = None
        if saving and method.censored and method.resampler:
            count = default_resamples(saving * int(groups.n.sum()))
        try:
            options = Options(family_for(name, family))
            results.append(run_test(groups, method, options, count, rng, small_budget=bool(saving)))
        except UndefinedError as error:
            skipped[name] = str(error)
    return results, skipped

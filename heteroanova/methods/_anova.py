"""Testing one data set: validate, statistic, p-value."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from .._checks import MAX_RESAMPLED_VALUES, MAX_RESAMPLES, Array, Seed, listed, one_of, seed_of, whole
from ..errors import InputError, UndefinedError
from ..groups import Groups, dropped_note, require_groups
from ..results import AnovaResult
from ._batch import Options, Resampler, Samples, Summaries, unit_of
from ._fit import fit_censored
from ._integration import RELATIVE_ERROR, precise_pvalue
from ._pivots import Pivot, inner_draws
from ._requirements import uncensored
from ._table import METHODS, Method

LARGE = 50_000  # values, beyond which raw data are resampled only on request
TIE = 1 - 1e-9  # a draw this close to the statistic counts as reaching it


def anova(
    groups: Groups,
    method: str | None = None,
    *,
    n_resamples: int | None = None,
    rng: Seed = None,
    family: str = "normal",
    equal_var: bool = False,
    upto: str = "last_failure",
    round_df: bool = False,
    ignore_censoring: bool = False,
) -> AnovaResult:
    """Test whether all groups have the same mean.

    Observations must be independent. Except for the rank and Kaplan-Meier tests, each group is
    assumed to be normal, or to follow `family`.

    Parameters
    ----------
    groups : Groups
    method : str, optional
        One of `METHODS`. The default is `"pb"`, or `"lr_bootstrap"` if any value is censored.
    n_resamples : int, optional
        Run the paper's plain Monte Carlo algorithm with this many draws, and keep the draws.
        Without it, `cat` is exact; `pb`, `ob`, `ob_pred` and `generalized_f` are integrated to 0.5%
        of p; and the resampled tests for censored data use up to 9,999 draws.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used, so every call gives the same result.
    family : {"normal", "weibull"}
        The distribution that likelihood methods fit.
    equal_var : bool
        Whether likelihood methods fit one variance for all groups.
    upto : {"last_failure", "last_observation"}
        Where Kaplan-Meier means end.
    round_df : bool
        Round estimated denominator degrees of freedom up, as Agudelo does.
    ignore_censoring : bool
        Let a method for complete data take run-outs for failures.

    Examples
    --------
    >>> g = Groups.from_summary(n=[12, 10, 12], mean=[81.92, 172.9, 128.5], sd=[27.74, 76.12, 49.72])
    >>> result = anova(g, "pb")
    >>> round(result.statistic, 2), round(result.pvalue, 4)
    (18.2, 0.0026)
    """
    require_groups(groups)
    name = default_method(groups) if method is None else one_of(method, METHODS, "method")
    chosen, options, seed = METHODS[name], Options(family, equal_var, upto, round_df), seed_of(rng)
    refuse_unused(name, options, n_resamples)
    if not chosen.censored and not ignore_censoring:
        uncensored(groups, name)
    chosen.check(groups, options)

    ordered = subset(groups, canonical_order(groups))
    data = Samples.of(ordered) if chosen.raw else Summaries.of(ordered)
    with np.errstate(all="ignore"):
        outcome = chosen.test(data, options)
    statistic, notes = float(outcome.statistic[0]), dropped_note(groups)
    if not np.isfinite(statistic):
        _explain_failure(groups, name, options)

    draws, failures, error = None, 0, 0.0
    if outcome.pvalue is not None and n_resamples is None:
        pvalue = float(outcome.pvalue[0])
    elif chosen.pivot and isinstance(data, Summaries) and n_resamples is None:
        pvalue, error = precise_pvalue(chosen.pivot(data), statistic, None if rng is None else seed)
        if error > RELATIVE_ERROR * pvalue:
            notes.append("The integration reached its budget before 0.5% of p; see mc_error.")
    else:
        draws = _null_draws(chosen, data, options, n_resamples, seed)
        failures, draws = int(np.isnan(draws).sum()), draws[~np.isnan(draws)]
        if not draws.size:
            _explain_failure(groups, name, options)
        pvalue, error = map(float, share_reaching(draws, statistic))
        if failures:
            notes.append(f"The statistic was undefined on {failures:,} resamples; {draws.size:,} remain.")
    if name == "cat":  # the only statistic with a unit
        unit = unit_of(groups)
        statistic, draws = statistic * unit * unit, None if draws is None else draws * unit * unit
    if groups.runouts.any() and not chosen.censored:
        notes.append("Run-outs were taken for failures.")
    df = outcome.df and tuple(float(np.ravel(value)[0]) for value in outcome.df)
    title = chosen.title + (f" ({family} family)" if "family" in chosen.options else "")
    return AnovaResult(name, title, statistic, pvalue, error, df, groups, draws, failures, tuple(notes))


def compare(groups: Groups, *, family: str = "normal", rng: Seed = None) -> pd.DataFrame:
    """Run every method that applies: those for censored data if any value is censored, else the others.

    Returns one row for each, with `method`, `statistic`, `df`, `pvalue` and `mc_error`. The methods
    that are undefined on these data are in `attrs["skipped"]`, with the reasons. Choose the test
    to report before looking at this table.

    Examples
    --------
    >>> table = compare(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], var=[4, 2, 1]))
    >>> table.set_index("method").pvalue.round(3)[["f", "welch", "pb"]].tolist()
    [0.003, 0.043, 0.044]
    >>> list(table.attrs["skipped"])
    ['rank_f']
    """
    require_groups(groups)
    Options(family)
    rows, skipped = [], {}
    for name, method in METHODS.items():
        if method.censored != groups.runouts.any():
            continue
        if method.censored and method.resampler and groups.n.sum() > LARGE:
            skipped[name] = f"Too slow to run unasked on more than {LARGE:,} values."
            continue
        try:
            rows.append(anova(groups, name, rng=rng, family=family_for(name, family)).to_frame())
        except UndefinedError as error:
            skipped[name] = str(error)
    if not rows:
        raise UndefinedError(skipped["lr" if groups.runouts.any() else "f"])
    table = pd.concat(rows, ignore_index=True)
    table.attrs["skipped"] = skipped
    return table


def default_method(groups: Groups) -> str:
    return "lr_bootstrap" if groups.runouts.any() else "pb"


def family_for(name: str, family: str) -> str:
    """`family` if the method fits one, else the default, which it will not refuse."""
    return family if "family" in METHODS[name].options else "normal"


def refuse_unused(name: str, options: Options, n_resamples: int | None) -> None:
    """An argument that would have no effect is a misunderstanding."""
    method = METHODS[name]
    for option, default in vars(Options()).items():
        if getattr(options, option) != default and option not in method.options:
            users = [other for other, entry in METHODS.items() if option in entry.options]
            raise InputError(f"{option} has no effect on {name}. It applies to: {', '.join(users)}.")
    if n_resamples is not None:
        whole(n_resamples, "n_resamples", 1, MAX_RESAMPLES)
        if not (method.pivot or method.resampler):
            raise InputError(f"n_resamples has no effect on {name}, whose p-value has a formula.")


def canonical_order(groups: Groups) -> Array:
    """An order that depends on the data alone, so that labels and order cannot change a p-value."""
    spread = np.round(np.nan_to_num(groups.sd) / (np.nan_to_num(groups.sd).max() or 1), 5)
    return np.lexsort((groups.runouts, groups.mean, spread, groups.n))


def subset(groups: Groups, index: Any) -> Groups:
    def pick(field: Any) -> Any:
        return tuple(field[i] for i in index) if isinstance(field, tuple) else field[index]

    fields = ("labels", "n", "mean", "sd", "missing") + (("samples", "censored") if groups.samples else ())
    return dataclasses.replace(groups, **{name: pick(getattr(groups, name)) for name in fields})


def share_reaching(draws: Array, statistic: Any) -> tuple[Array, Array]:
    """The Monte Carlo p-value, with one added to both counts, and its standard error."""
    reached = draws.size - np.searchsorted(np.sort(draws), statistic * TIE - 1e-12)
    pvalue = (1 + reached) / (1 + draws.size)
    return pvalue, np.sqrt(pvalue * (1 - pvalue) / draws.size)


def pivot_draws(pivot: Pivot, count: int, seed: int, cost: int) -> Array:
    _refuse_excess(count, cost)
    slabs = inner_draws(pivot.n, count, np.random.default_rng(seed))
    return np.concatenate([pivot.values(np.array([0]), z, u)[0] for z, u in slabs])


def _null_draws(method: Method, data: Any, options: Options, count: int | None, seed: int) -> Array:
    cost = int(data.n.sum()) if method.raw else data.n.size
    count = int(count or np.clip(10**7 // cost, 200, 10_000) // 100 * 100 - 1)
    if method.pivot:
        return pivot_draws(method.pivot(data), count, seed, cost)
    _refuse_excess(count, cost)
    assert method.resampler
    rng, step = np.random.default_rng(seed), max(1, 2**19 // cost)
    with np.errstate(all="ignore"):
        resampler: Resampler = method.resampler(data, options)
        sizes = [min(step, count - start) for start in range(0, count, step)]
        return np.concatenate([resampler.statistic(np.zeros(m, int), resampler.noise(rng, m)) for m in sizes])


def _refuse_excess(count: int, cost: int) -> None:
    if count * cost > MAX_RESAMPLED_VALUES:
        raise InputError(
            f"{count:,} resamples of {cost:,} values each are over the limit of {MAX_RESAMPLED_VALUES:,} "
            f"values. Use n_resamples={MAX_RESAMPLED_VALUES // cost} or fewer."
        )


def _explain_failure(groups: Groups, name: str, options: Options) -> None:
    if "family" in METHODS[name].options:
        for equal_means in (False, True):
            fit_censored(groups, options.family, equal_var=options.equal_var, equal_means=equal_means)
    raise UndefinedError(
        f"{name} is not finite on groups {listed(groups.labels)}. Check them for gross errors."
    )

"""Testing one data set: validate, statistic, p-value."""

import dataclasses
from collections import defaultdict

import numpy as np

from .._common.checks import Array, Seed, listed, quoted, seed_of
from .._common.progress import progress
from .._numerics.batch import Batch, Options, Outcome, Samples
from .._numerics.integration import precise_pvalue
from .._numerics.monte_carlo import default_resamples, pivot_draws, resampled_draws, share_reaching
from .._numerics.pivot import VALUES_AT_ONCE
from ..errors import UndefinedError
from ..groups._groups import Groups, dropped_notes, require_groups
from ..groups._notes import Caution
from ..methods._table import METHODS, Method, Need
from ._batches import canonical_order, samples_of, subset, summaries_of, unit_of
from ._choice import choose, up_to_horizon
from ._maximum import misfit_cautions
from ._requirements import NO_SPREAD, checked_arguments, fitted_groups, only_runouts, require_suitable
from ._results import AnovaResult


def anova(
    groups: Groups,
    method: str | None = "auto",
    *,
    n_resamples: int | None = None,
    rng: Seed = None,
    family: str | None = None,
    horizon: float | None = None,
    equal_var: bool = False,
    upto: str = "last_failure",
    round_df: bool = False,
    ignore_censoring: bool = False,
) -> AnovaResult:
    """Test whether all groups have the same mean.

    Observations must be independent.

    Parameters
    ----------
    groups : Groups
        The data.
    method : str
        One of `METHODS`, or `"auto"`. That chooses from the data: `"pb"`; `"ob"` beside a tiny group;
        `"residual_bootstrap"` for skewed values; and for censored ones `"lr_bootstrap"`, or
        `"restricted_mean"` if no family fits.
    n_resamples : int, optional
        Run the paper's plain Monte Carlo algorithm with this many draws, and keep the draws. If b of B
        draws reach the statistic, p is (b + 1) / (B + 1), where the papers have b / B. Without it,
        `cat` is exact; `pb`, `ob`, `ob_pred` and `generalized_f` are integrated to 0.5% of p, or to a few
        percent below 1e-4; and the tests that resample raw values use up to 9,999 draws.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used, so every call gives the same result.
    family : {"normal", "weibull", "lognormal"}, optional
        The distribution that likelihood methods fit. The means compared are arithmetic ones in each. Without
        it, `"auto"` takes the largest p-value among the families that fit, and a named method the normal.
    horizon : float, optional
        Compare restricted means up to this time. By default they run to the end of the shortest follow-up.
    equal_var : bool
        Whether likelihood methods fit one variance for all groups.
    upto : {"last_failure", "last_observation"}
        Where Kaplan-Meier means end.
    round_df : bool
        Round estimated denominator degrees of freedom up, as Agudelo does.
    ignore_censoring : bool
        Let a method for complete data take run-outs for failures.

    Returns
    -------
    AnovaResult
        The test that ran and why, its statistic and p-value, and notes on anything that was left out.

    Raises
    ------
    UndefinedError
        If this test has no answer for these data.

    Notes
    -----
    Let group i have size n_i, mean m_i, variance s_i^2 and weight w_i = n_i / s_i^2. The usual test for
    complete data is the parametric bootstrap, whose statistic and p-value are::

        T = sum w_i m_i^2 - (sum w_i m_i)^2 / sum w_i
        p = P(sum z_i^2 u_i - (sum sqrt(w_i) z_i u_i)^2 / sum w_i u_i >= T)

    Here z_i is standard normal, and u_i = (n_i - 1) / chi-square(n_i - 1). That for censored data
    resamples the likelihood ratio, 2 (max l with a mean for each group - max l with one mean), where l is the
    log-likelihood of `fit_censored`. The manual's page on methods has every test's formula and source.

    References
    ----------
    - Krishnamoorthy, K., Lu, F. and Mathew, T. (2007). A parametric bootstrap approach for ANOVA with unequal
      variances: fixed and random models. Computational Statistics and Data Analysis 51, 5731-5742.
    - Zhang, G. (2014). A parametric bootstrap approach for one-way ANOVA under unequal variances with
      unbalanced data. Communications in Statistics - Simulation and Computation 44, 827-832. Equations 3 and
      4.
    - Li, L. (2007). Monte Carlo methods for modified ANOVA. Master's thesis, TU Kaiserslautern and TU
      Eindhoven. Equation 3.30.

    Examples
    --------
    >>> g = Groups.from_summary(n=[12, 10, 12], mean=[81.92, 172.9, 128.5], sd=[27.74, 76.12, 49.72])
    >>> result = anova(g, "pb")
    >>> round(result.statistic, 2), round(result.pvalue, 4)
    (18.2, 0.0026)
    """
    require_groups(groups)
    seed, results = None if rng is None else seed_of(rng), []
    for name, fitted, why, _ in choose(groups, method, METHODS, family, horizon):
        chosen, options = METHODS[name], Options(fitted, equal_var, upto, round_df)
        count = checked_arguments(chosen, options, n_resamples)
        tested, end = up_to_horizon(groups, horizon) if name == "restricted_mean" else (groups, None)
        require_suitable(tested, chosen, options, ignore_censoring)
        [result] = run_tests([tested], chosen, options, count, seed)
        if np.isnan(result.pvalue):
            raise UndefinedError(
                f"{name} has no value on groups {listed(groups.labels)}, or on any of their resamples. "
                "Check them for gross errors, or add data."
            )
        doubts = misfit_cautions(groups, options) if chosen.fits_a_family else []
        notes = (*result.notes, *doubts)
        results.append(dataclasses.replace(result, groups=groups, horizon=end, reason=why, notes=notes))
    return max(results, key=lambda result: result.pvalue)


def run_tests(
    many: list[Groups],
    method: Method,
    options: Options,
    n_resamples: int | None,
    seed: int | None,
    small_budget: bool = False,
) -> list[AnovaResult]:
    """Test data sets that suit the method; those of the same sizes together. NaN is the p-value of a failure.

    With a `small_budget`, an integration may be less precise where no precision is promised.
    """
    # A bootstrap needs every group, since one without a spread may have one in a resample.
    tested = [
        groups if method.resampler else subset(groups, _used(groups, method, options)) for groups in many
    ]
    tested = [subset(groups, canonical_order(groups)) for groups in tested]
    results = {}
    for batch in progress(_batches(tested, n_resamples or 1), "testing"):
        members = [tested[index] for index in batch]
        data = Samples.joined(list(map(samples_of, members))) if method.raw else summaries_of(members[0])
        with np.errstate(all="ignore"):
            outcomes = method.test(data, options)
            draws = _null_draws(method, data, options, outcomes, n_resamples, seed or 0)
        for row, index in enumerate(batch):
            result = _result(many[index], method, options, outcomes.of_row(row))
            if draws is not None:
                result = _counted(result, draws[row] * _unit(many[index], method))
            elif method.pivot and np.isfinite(result.statistic):
                tail = precise_pvalue(
                    method.pivot(summaries_of(members[0])), result.statistic, seed, small_budget
                )
                result = dataclasses.replace(result, **tail._asdict())
            results[index] = result
    return [results[index] for index in range(len(many))]


def _null_draws(
    method: Method, data: Batch, options: Options, outcomes: Outcome, count: int | None, seed: int
) -> Array | None:
    """A row of draws for each data set, or None if the p-values need none."""
    is_exact_or_integrated = count is None and (outcomes.pvalue is not None or method.pivot)
    if is_exact_or_integrated or not np.isfinite(outcomes.statistic).any():
        return None
    cost = int(data.n.sum()) if method.raw else data.n.size
    count = count or default_resamples(cost)
    if method.pivot and not isinstance(data, Samples):
        return pivot_draws(method.pivot(data), count, seed, cost)[None]
    assert method.resampler
    return resampled_draws(method.resampler(data, options), outcomes.statistic.size, count, seed, cost)


def _result(groups: Groups, method: Method, options: Options, outcome: Outcome) -> AnovaResult:
    left_out = tuple(np.delete(np.arange(groups.n.size), _used(groups, method, options)))
    notes = [f"Group {quoted(groups.labels[i])} {NO_SPREAD}. It is left out of the test." for i in left_out]
    is_known = outcome.pvalue is not None and np.isfinite(outcome.statistic)
    return AnovaResult(
        method=method.name,
        title=f"{method.title} ({options.family} family)" if method.fits_a_family else method.title,
        statistic=float(outcome.statistic) * _unit(groups, method),
        pvalue=float(np.where(is_known, outcome.pvalue or 0, np.nan)),
        mc_error=0.0,
        df=None if outcome.df is None else tuple(map(float, outcome.df)),
        groups=groups,
        notes=(*dropped_notes(groups), *notes, *censoring_notes(groups, method, options)),
        left_out=tuple(groups.labels[i] for i in left_out),
        family=options.family if method.fits_a_family else None,
    )


def _counted(result: AnovaResult, draws: Array) -> AnovaResult:
    defined = draws[~np.isnan(draws)]
    if not defined.size or not np.isfinite(result.statistic):
        return result
    unit = np.abs(defined).max() if METHODS[result.method].in_squared_units else 1
    pvalue, error, is_bound = share_reaching(defined / unit, result.statistic / unit)
    return dataclasses.replace(
        result,
        pvalue=float(pvalue),
        mc_error=float(error),
        pvalue_is_bound=bool(is_bound),
        draws=defined,
        failures=draws.size - defined.size,
        notes=(*result.notes, *undefined_notes(draws.size - defined.size, draws.size)),
    )


def _unit(groups: Groups, method: Method) -> float:
    return unit_of(groups) * unit_of(groups) if method.in_squared_units else 1.0


def _used(groups: Groups, method: Method, options: Options) -> Array:
    """A likelihood ratio goes on without the groups that have no spread."""
    return (
        fitted_groups(groups, options) if Need.LIKELIHOOD_RATIO in method.needs else np.arange(groups.n.size)
    )


def _batches(tested: list[Groups], resamples: int) -> list[list[int]]:
    """Data sets of the same sizes, as many as have room for all their resamples."""
    alike = defaultdict(list)
    for index, groups in enumerate(tested):
        alike[tuple(groups.n)].append(index)
    batches = []
    for sizes, members in alike.items():
        step = max(1, VALUES_AT_ONCE // (sum(sizes) * resamples))
        batches += [members[start : start + step] for start in range(0, len(members), step)]
    return batches


def undefined_notes(failures: int, resamples: int) -> list[str]:
    note = f"The statistic was undefined on {failures:,} of the {resamples:,} resamples, which are left out."
    if 2 * failures > resamples:
        return [Caution(f"{note} The groups have too few failures or different values for this test.")]
    return [note] if failures else []


def censoring_notes(groups: Groups, method: Method, options: Options) -> list[str]:
    """What the method makes of the run-outs."""
    if not method.censored:
        return ["Run-outs were taken for failures."] if groups.runouts.any() else []
    if method.name == "restricted_mean":
        horizon = np.hstack(groups.samples or ()).max()
        return [f"The means are restricted: they count no time beyond {horizon:,.10g}."]
    if "upto" in method.options:
        return [f"Each Kaplan-Meier mean ends at its group's {options.upto.replace('_', ' ')}."]
    unfailed, notes = only_runouts(groups), list[str]()
    if labels := listed(label for label, none in zip(groups.labels, unfailed) if none):
        notes.append(
            f"No specimen failed in {labels}, so that mean has only a lower bound. The test takes such a "
            "group to scatter no more than the widest other one."
        )
    if method.name == "lr" and (unfailed & (groups.n <= 2)).any():
        notes.append(Caution("One or two specimens often all run out by chance. Use lr_bootstrap."))
    return notes

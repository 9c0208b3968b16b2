"""Testing one data set: validate, statistic, p-value."""

import dataclasses
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._common.checks import Array, Seed, listed, one_of, seed_of
from .._common.progress import counted, working_on
from .._common.remedies import entry_point, remedy
from .._numerics.batch import Batch, Options, Outcome, Samples, Summaries
from .._numerics.integration import RELATIVE_ERROR, SMALLEST_PRECISE_P, precise_pvalue
from .._numerics.monte_carlo import default_resamples, pivot_draws, resampled_draws, share_reaching
from .._numerics.pivot import VALUES_AT_ONCE, Pivot
from ..errors import UndefinedError
from ..groups._groups import Groups, dropped_notes, require_groups
from ..groups._notes import Caution, Note
from ..methods._table import METHODS, Method, Need
from ._arguments import checked_arguments, default_method
from ._batches import canonical_order, samples_of, subset, summaries_of, unit_of
from ._calibration import undefined_notes
from ._fit import plain_fit
from ._misfit import misfit_cautions
from ._requirements import fitted_groups, no_spread, require_suitable
from ._results import AnovaResult

# What to suggest when a test is undefined: the defaults, then tests that need less and less of the data.
_FALLBACKS = [METHODS[name] for name in ("pb", "lr_bootstrap", "brown_forsythe", "f")]
_MOST_ENDS = 12
_TINY_GROUP = 2  # specimens


class _PValue(NamedTuple):
    value: float
    error: float = 0.0
    draws: Array | None = None
    failures: int = 0
    notes: tuple[Note, ...] = ()
    is_bound: bool = False


@entry_point()
@working_on("testing")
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

    Observations must be independent. Except for the rank, residual bootstrap and Kaplan-Meier tests,
    each group is assumed to be normal, or to follow `family`.

    Parameters
    ----------
    groups : Groups
        The data.
    method : str, optional
        One of `METHODS`. The default is `"pb"`, or `"lr_bootstrap"` if any value is censored.
    n_resamples : int, optional
        Run the paper's plain Monte Carlo algorithm with this many draws, and keep the draws. If b of B
        draws reach the statistic, p is (b + 1) / (B + 1), where the papers have b / B. Without it,
        `cat` is exact; `pb`, `ob`, `ob_pred` and `generalized_f` are integrated to 0.5% of p, or to a few
        percent below 1e-4; and the tests that resample raw values use up to 9,999 draws.
    rng : int or numpy.random.Generator, optional
        Without it a fixed seed is used, so every call gives the same result.
    family : {"normal", "weibull", "lognormal"}
        The distribution that likelihood methods fit. The means compared are arithmetic ones in each.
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
        The statistic and its p-value, with notes on anything that was left out.

    Raises
    ------
    UndefinedError
        If this test has no answer for these data. The message names one that has.

    Notes
    -----
    Let group i have size n_i, mean m_i, variance s_i^2 and weight w_i = n_i / s_i^2. The default test for
    complete data is the parametric bootstrap, whose statistic and p-value are::

        T = sum w_i m_i^2 - (sum w_i m_i)^2 / sum w_i
        p = P(sum z_i^2 u_i - (sum sqrt(w_i) z_i u_i)^2 / sum w_i u_i >= T)

    Here z_i is standard normal, and u_i = (n_i - 1) / chi-square(n_i - 1). The default for censored data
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
    chosen = METHODS[default_method(groups) if method is None else one_of(method, METHODS, "method")]
    options = Options(family, equal_var, upto, round_df)
    result = run_test(groups, chosen, options, n_resamples, rng, ignore_censoring=ignore_censoring)
    if chosen.fits_a_family:
        return dataclasses.replace(result, notes=(*result.notes, *misfit_cautions(groups, options)))
    return result


def run_test(
    groups: Groups, method: Method, options: Options, n_resamples: int | None, rng: Seed, **how: bool
) -> AnovaResult:
    """`run_tests` for one data set, with its arguments checked. It raises the error if there is no result."""
    seed = None if rng is None else seed_of(rng)
    n_resamples = checked_arguments(method, options, n_resamples)
    [result] = run_tests([groups], method, options, n_resamples, seed, **how)
    if isinstance(result, UndefinedError):
        raise result
    return result


def run_tests(
    many: list[Groups],
    method: Method,
    options: Options,
    n_resamples: int | None,
    seed: int | None,
    *,
    ignore_censoring: bool = False,
    small_budget: bool = False,
) -> list[AnovaResult | UndefinedError]:
    """Each data set's result, or why it has none. Those with the same sizes are tested together.

    With a `small_budget`, an integration may be less precise where no precision is promised.
    """
    results: dict[int, AnovaResult | UndefinedError] = {}
    tested = {}
    for index, groups in enumerate(many):
        try:
            tested[index] = _groups_to_test(groups, method, options, ignore_censoring)
        except UndefinedError as error:
            results[index] = error

    # Only raw values are joined into batches.
    batches = _batches(tested, n_resamples or 1) if method.raw else [[index] for index in tested]
    for batch in counted("tests", batches) if len(many) > 1 else batches:
        members = [tested[index] for index in batch]
        data = Samples.joined(list(map(samples_of, members))) if method.raw else summaries_of(members[0])
        with np.errstate(all="ignore"):
            outcomes = method.test(data, options)
        draws = _null_draws(method, data, options, outcomes, n_resamples, seed)
        for row, index in enumerate(batch):
            groups, outcome = many[index], outcomes.of_row(row)
            try:
                _require_defined(outcome.statistic, groups, method, options)
                if draws is not None:
                    _require_draws(draws[row], method)
                    found = _counted(draws[row], float(outcome.statistic))
                elif method.pivot and isinstance(data, Summaries):
                    found = _integrated(method.pivot(data), float(outcome.statistic), seed, small_budget)
                else:
                    assert outcome.pvalue is not None
                    found = _PValue(float(outcome.pvalue))
                results[index] = _result(groups, method, options, outcome, found)
            except UndefinedError as error:
                results[index] = error
    return [results[index] for index in range(len(many))]


def _null_draws(
    method: Method, data: Batch, options: Options, outcomes: Outcome, count: int | None, seed: int | None
) -> Array | None:
    """A row of draws for each data set, or None if the p-values need none."""
    is_exact_or_integrated = count is None and (outcomes.pvalue is not None or method.pivot)
    if is_exact_or_integrated or not np.isfinite(outcomes.statistic).any():
        return None
    cost = int(data.n.sum()) if method.raw else data.n.size
    count, seed = (
        default_resamples(cost) if count is None else count,
        seed_of(None) if seed is None else seed,
    )
    if method.pivot and isinstance(data, Summaries):
        return pivot_draws(method.pivot(data), count, seed, cost)[None]
    assert method.resampler
    with np.errstate(all="ignore"):
        return resampled_draws(method.resampler(data, options), outcomes.statistic.size, count, seed, cost)


def _groups_to_test(groups: Groups, chosen: Method, options: Options, ignore_censoring: bool) -> Groups:
    """The groups that enter the test, in an order that depends on the data alone."""
    require_suitable(groups, chosen, options, ignore_censoring, others=_FALLBACKS)
    # A bootstrap needs every group, since one without a spread may have one in a resample.
    left_out = [] if chosen.resampler else _left_out(groups, chosen, options)
    tested = subset(groups, np.delete(np.arange(len(groups.labels)), left_out))
    return subset(tested, canonical_order(tested))


def _result(
    groups: Groups, chosen: Method, options: Options, outcome: Outcome, found: _PValue
) -> AnovaResult:
    left_out = _left_out(groups, chosen, options)
    notes = [*dropped_notes(groups), *found.notes]
    notes += [
        Note(f"Group {groups.labels[i]!r} {no_spread(groups, i)}. It is left out of the test.")
        for i in left_out
    ]
    if chosen.censored:
        notes += [*unfailed_notes(groups, options.equal_var), *ends_notes(groups, chosen, options)]
    notes += ignored_censoring_notes(groups, chosen)
    notes += filter(None, [few_runouts_caution(groups, chosen)])
    unit = unit_of(groups) if chosen.in_squared_units else 1.0
    return AnovaResult(
        method=chosen.name,
        title=f"{chosen.title} ({options.family} family)" if chosen.fits_a_family else chosen.title,
        statistic=float(outcome.statistic) * unit * unit,
        pvalue=found.value,
        mc_error=found.error,
        df=None if outcome.df is None else tuple(map(float, outcome.df)),
        groups=groups,
        draws=None if found.draws is None else found.draws * unit * unit,
        failures=found.failures,
        notes=tuple(notes),
        left_out=tuple(groups.labels[i] for i in left_out),
        _is_bound=found.is_bound,
    )


def _left_out(groups: Groups, method: Method, options: Options) -> list[int]:
    """A likelihood ratio goes on without the groups that have no spread."""
    if Need.LIKELIHOOD_RATIO not in method.needs:
        return []
    return np.delete(np.arange(len(groups.labels)), fitted_groups(groups, options)).tolist()


def _integrated(pivot: Pivot, statistic: float, seed: int | None, small_budget: bool) -> _PValue:
    pvalue, error, is_bound = precise_pvalue(pivot, statistic, seed, small_budget)
    if error <= RELATIVE_ERROR * pvalue or pvalue < SMALLEST_PRECISE_P:
        return _PValue(pvalue, error, is_bound=is_bound)
    note = Note(f"The integration reached its budget before {RELATIVE_ERROR:.1%} of p; see mc_error.")
    return _PValue(pvalue, error, notes=(note,))


def _counted(draws: Array, statistic: float) -> _PValue:
    defined = draws[~np.isnan(draws)]
    failures = draws.size - defined.size
    pvalue, error = share_reaching(defined, statistic)
    return _PValue(
        float(pvalue), float(error), draws=defined, failures=failures, notes=undefined_notes(draws)
    )


def _require_defined(statistic: Array, groups: Groups, method: Method, options: Options) -> None:
    if np.isfinite(statistic):
        return
    if method.fits_a_family:  # a fit that fails names its group
        for equal_means in (False, True):
            plain_fit(groups, options, equal_means)
    raise UndefinedError(
        f"{method.name} is not finite on groups {listed(groups.labels)}. Check them for gross errors."
    )


def _require_draws(draws: Array, method: Method) -> None:
    if np.isnan(draws).all():
        other = remedy("Or use {}.", method=method.chi_square_limit or "lr") if method.censored else ""
        raise UndefinedError(
            f"None of the {draws.size:,} resamples has a statistic, since too few specimens fail in them "
            f"or too many values are tied. Add data.{other}"
        )


def _batches(tested: dict[int, Groups], resamples: int) -> list[list[int]]:
    """Data sets of the same sizes, as many as have room for all their resamples."""
    alike = defaultdict(list)
    for index, groups in tested.items():
        alike[tuple(groups.n)].append(index)
    batches = []
    for sizes, members in alike.items():
        step = max(1, VALUES_AT_ONCE // (sum(sizes) * resamples))
        batches += [members[start : start + step] for start in range(0, len(members), step)]
    return batches


def ignored_censoring_notes(groups: Groups, method: Method) -> list[Note]:
    return [Note("Run-outs were taken for failures.")] if groups.runouts.any() and not method.censored else []


def few_runouts_caution(groups: Groups, method: Method) -> Caution | None:
    """The chi-square takes a group with only run-outs for a rare event, which it is not in a tiny group."""
    is_tiny = (groups.runouts == groups.n) & (groups.n <= _TINY_GROUP)
    if method.name != "lr" or not is_tiny.any():
        return None
    labels = listed(label for label, tiny in zip(groups.labels, is_tiny) if tiny)
    doubt = (
        f"so few specimens as in {labels} often all run out by chance, which makes this p-value too small."
    )
    return Caution(doubt + remedy("Use {}.", method="lr_bootstrap"))


def unfailed_notes(groups: Groups, equal_var: bool = False) -> list[Note]:
    labels = [label for label, none in zip(groups.labels, groups.runouts == groups.n) if none]
    if not labels:
        return []
    note = f"There are only run-outs in {listed(labels)}, and such a group's mean is bounded from below only."
    if not equal_var:
        note += " The test is one-sided for it, and takes it to scatter no more than the widest other group."
    return [Note(note)]


def ends_notes(groups: Groups, method: Method, options: Options) -> list[Note]:
    """Where the means of a Kaplan-Meier test end."""
    if "upto" not in method.options:
        return []
    assert groups.samples is not None and groups.censored is not None
    ends = [
        values[~flags].max() if options.upto == "last_failure" else values.max()
        for values, flags in zip(groups.samples, groups.censored)
    ]
    where = f"from {np.min(ends):.6g} to {np.max(ends):.6g}"
    if len(ends) <= _MOST_ENDS:
        where = ", ".join(f"{end:.6g} for {label!r}" for label, end in zip(groups.labels, ends))
    last = options.upto.replace("_", " ")
    return [Note(f"Kaplan-Meier means are restricted: each ends at its group's {last} ({where}).")]

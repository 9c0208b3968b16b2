"""Simultaneous comparisons between pairs of groups."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from .._checks import MAX_PAIRS, Array, Seed, listed, one_of, probability, seed_of, whole
from ..errors import InputError
from ..groups import Groups, dropped_note, require_groups
from ..results import PairwiseResult
from ._anova import (
    TIE,
    anova,
    canonical_order,
    default_method,
    pivot_draws,
    refuse_unused,
    share_reaching,
    subset,
)
from ._batch import Options, Samples, Summaries, unit_of
from ._classical import satterthwaite_df
from ._fit import fit_censored
from ._integration import Mixture, refined_mixture
from ._kaplan_meier import km_summaries
from ._likelihood import Likelihood
from ._pivots import PairwiseMaximum
from ._requirements import own_variances, uncensored
from ._studentized_range import StudentizedRange
from ._table import METHODS

_CHOICES = ("pb", "games_howell", *(name for name, method in METHODS.items() if method.censored))
_BOOTSTRAP_BUDGET = 4 * 10**7  # resampled values, over all pairs of censored groups


class _Calibration(NamedTuple):
    title: str
    critical_value: Any
    pvalue: Array
    mc_error: Array
    draws: Array | None = None
    notes: tuple[str, ...] = ()


def pairwise(
    groups: Groups,
    method: str | None = None,
    *,
    confidence_level: float = 0.95,
    control: Hashable | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    family: str = "normal",
    ignore_censoring: bool = False,
) -> PairwiseResult:
    """Compare the means of all pairs of groups, or of each group with a control.

    With `"pb"` and `"games_howell"`, an interval excludes zero exactly when its adjusted p-value is
    at most 1 - `confidence_level`. With a method for censored data, each pair is tested on its own
    and adjusted by Holm's rule; the intervals are then approximate Bonferroni intervals.

    Parameters
    ----------
    groups : Groups
    method : str, optional
        `"pb"` (Zhang's procedure), `"games_howell"`, or any method for censored data.
        The default is `"pb"`, or `"lr_bootstrap"` if any value is censored.
    confidence_level : float
        For the whole family of intervals.
    control : label, optional
        Compare only with this group, which is then `second` in every pair.
    n_resamples, rng, family, ignore_censoring
        As in `anova`.

    Examples
    --------
    >>> g = Groups.from_summary([12, 10, 12], [81.92, 172.9, 128.5], [27.74, 76.12, 49.72], [0, 30, 60])
    >>> result = pairwise(g, "pb")
    >>> round(result.critical_value, 1), result.to_frame().pvalue.round(2).tolist()
    (2.6, [0.01, 0.03, 0.28])
    """
    require_groups(groups)
    name = default_method(groups) if method is None else one_of(method, _CHOICES, "pairwise method")
    alpha, options = 1 - probability(confidence_level, "confidence_level"), Options(family)
    refuse_unused("welch" if name == "games_howell" else name, options, n_resamples)
    i, j = _pairs(groups, control)
    unit, seed = unit_of(groups), seed_of(rng)

    if name in ("pb", "games_howell"):
        if not ignore_censoring:
            uncensored(groups, name)
        own_variances(groups, options)
        data = Summaries.of(groups)
        mean, variance = data.mean[0], data.var[0] / data.n
        if name == "pb":
            found = _bootstrap(groups, i, j, alpha, n_resamples, seed)
        else:
            found = _games_howell(data, i, j, alpha)
    else:
        METHODS[name].check(groups, options)
        mean, variance = _censored_means(groups, name, options)
        found = _holm(groups, name, i, j, variance, alpha, n_resamples, seed, family)

    difference = unit * (mean[i] - mean[j])
    margin = unit * np.sqrt(variance[i] + variance[j]) * found.critical_value
    first, second = (tuple(groups.labels[index] for index in side) for side in (i, j))
    table = first, second, difference, difference - margin, difference + margin, found.pvalue, found.mc_error
    notes = (*dropped_note(groups), *found.notes)
    return PairwiseResult(
        name, found.title, confidence_level, found.critical_value, *table, groups, found.draws, notes
    )


def _pairs(groups: Groups, control: Hashable | None) -> tuple[Array, Array]:
    k = len(groups.labels)
    if control is None:
        whole(k * (k - 1) // 2, "Without a control, the number of pairs", 1, MAX_PAIRS)
        i, j = np.triu_indices(k, 1)
        return i, j
    matches = [i for i, label in enumerate(groups.labels) if label == control]
    matches = matches or [i for i, label in enumerate(groups.labels) if str(label) == str(control)]
    if not matches:
        raise InputError(f"The control {control!r} is not among the groups: {listed(groups.labels)}.")
    return np.delete(np.arange(k), matches[0]), np.full(k - 1, matches[0])


def _bootstrap(
    groups: Groups, i: Array, j: Array, alpha: float, count: int | None, seed: int
) -> _Calibration:
    title = "Parametric bootstrap comparisons"
    order = canonical_order(groups)
    data, position = Summaries.of(subset(groups, order)), np.argsort(order)
    pivot = PairwiseMaximum(data, (position[i], position[j]))
    observed = pivot.observed(data, (position[i], position[j]))[0]
    if count is not None:
        rank = int(alpha * (count + 1) + 1e-9)
        if rank < 1:
            raise InputError(f"This confidence level needs n_resamples of at least {np.ceil(1 / alpha):.0f}.")
        draws = pivot_draws(pivot, int(count), seed, data.n.size + i.size // 10)
        critical = float(np.sqrt(np.sort(draws)[-rank] / TIE))
        return _Calibration(title, critical, *share_reaching(draws, observed), np.sqrt(draws))

    def targets(mixture: Mixture) -> list[float]:
        """The critical value, and the most extreme pair down to a p-value of 1e-4."""
        binned = mixture.binned()
        return [_quantile(binned, alpha), min(observed.max(), _quantile(binned, 1e-4))]

    mixture = refined_mixture(pivot, targets, seed, extra_cost=i.size / 25).binned()
    critical = _quantile(mixture, alpha)
    # Thousands of pairs are interpolated. The critical value is a knot, so decisions are unchanged.
    knots = np.unique(observed)
    if knots.size > 300:
        evenly = np.geomspace(max(knots[0], 1e-3), max(knots[-1], 1), 300)
        knots = np.unique([*knots[:: knots.size // 150], *evenly, knots[-1], critical])
    tails = np.array([mixture.tail(knot) for knot in knots]).clip(1e-320)
    pvalue, error = (np.exp(np.interp(observed, knots, np.log(column))) for column in tails.T)
    return _Calibration(title, float(np.sqrt(critical)), np.where(observed > 0, pvalue, 1), error)


def _quantile(mixture: Mixture, alpha: float) -> float:
    def excess(log_statistic: float) -> float:
        return float(mixture.terms(np.exp(log_statistic)).sum(axis=1).mean() - alpha)

    return float(np.exp(optimize.brentq(excess, -40, 100, xtol=1e-13))) if excess(-40) > 0 else 0.0


def _pair_df(variance: Array, df: Array, i: Array, j: Array) -> Array:
    return satterthwaite_df(np.column_stack([variance[i], variance[j]]), np.column_stack([df[i], df[j]]))


def _games_howell(data: Summaries, i: Array, j: Array, alpha: float) -> _Calibration:
    df, distribution = _pair_df(data.var[0] / data.n, data.n - 1, i, j), StudentizedRange(data.n.size)
    pvalue = distribution.sf(np.sqrt(2 * PairwiseMaximum.observed(data, (i, j))[0]), df)
    critical, notes = distribution.isf(alpha, df) / np.sqrt(2), []
    if i.size < data.n.size * (data.n.size - 1) / 2:
        notes.append("Games-Howell allows for all pairs, so it is conservative here; pb is not.")
    return _Calibration("Games-Howell comparisons", critical, pvalue, np.zeros(i.size), notes=tuple(notes))


def _censored_means(groups: Groups, name: str, options: Options) -> tuple[Array, Array]:
    """The means that the method compares, and their variances."""
    data = Samples.of(groups)
    if "upto" in METHODS[name].options:
        summaries = km_summaries(data, options.upto)
        return summaries.mean[0], summaries.var[0] / summaries.n
    fit_censored(groups, options.family)  # names the group if there is no maximum
    with np.errstate(all="ignore"):
        model = Likelihood(data, options)
        fit = model.full()
    failures = groups.n - groups.runouts
    correction = failures / np.maximum(failures - 1, 1)  # gives s^2 / n on complete normal data
    return model.moments(fit)[0][:, 0], model.mean_errors(fit)[:, 0] ** 2 * correction


def _holm(
    groups: Groups,
    name: str,
    i: Array,
    j: Array,
    variance: Array,
    alpha: float,
    count: int | None,
    seed: int,
    family: str,
) -> _Calibration:
    notes = [
        "P-values are adjusted by Holm's rule. Intervals are Bonferroni-Welch, and can disagree with them."
    ]
    needed, scaled, test = int(np.ceil(i.size / alpha)), False, name
    if METHODS[name].resampler and count is None:
        affordable = _BOOTSTRAP_BUDGET // int((groups.n[i] + groups.n[j]).sum())
        count = min(max(4999, 10 * needed), max(affordable, 199))
        if name == "lr_bootstrap" and (groups.n - groups.runouts).min() >= 200 and affordable < count + 1:
            test, count = "lr", None
            notes.append("Every group has 200 failures or more, so each pair uses the chi-square limit.")
        elif name == "lr_bootstrap" and count < 2 * needed:
            scaled = True
            notes.append(f"Each pair uses a chi-square scaled to the mean of {count:,} bootstrap statistics.")
    if count is not None and not scaled and count + 1 < needed:
        raise InputError(f"Holm's rule over {i.size:,} pairs needs n_resamples of at least {needed:,}.")

    raw, error, failures = np.empty(i.size), np.empty(i.size), 0
    for index, pair in enumerate(zip(i, j)):
        result = anova(subset(groups, list(pair)), test, n_resamples=count, rng=seed, family=family)
        raw[index], error[index], failures = result.pvalue, result.mc_error, failures + result.failures
        if scaled and result.draws is not None:
            # Bartlett's correction reaches the far tail, which a share of few draws cannot.
            mean, spread = result.draws.mean(), result.draws.std() / np.sqrt(result.draws.size)
            raw[index], above = special.chdtrc(1, result.statistic / np.array([mean, mean + spread]))
            error[index] = above - raw[index]
    if failures:
        notes.append(f"The statistic was undefined on {failures:,} resamples, which were left out.")

    order = np.argsort(raw, kind="stable")
    factor = np.arange(i.size, 0, -1)
    stepped = factor * raw[order]
    adjusted = np.maximum.accumulate(stepped)
    source = np.maximum.accumulate(np.where(stepped == adjusted, np.arange(i.size), 0))
    back = np.argsort(order)
    df = _pair_df(variance, np.maximum(groups.n - groups.runouts - 1, 1), i, j)
    critical = -special.stdtrit(df, alpha / 2 / i.size)
    pvalue, error = adjusted.clip(max=1)[back], (factor * error[order])[source][back]
    return _Calibration(f"{METHODS[name].title} of each pair", critical, pvalue, error, notes=tuple(notes))

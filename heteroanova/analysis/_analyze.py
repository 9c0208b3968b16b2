"""One call from groups to a full report."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from ..checks import Seed, one_of, probability, seed_of
from ..errors import InputError, UndefinedError
from ..groups import Caution, Dropped, Groups, Note, require_groups
from ..inference import (
    PairwiseResult,
    anova,
    family_for,
    fit_censored,
    other_tests,
    own_variances,
    pairwise,
    summaries_of,
)
from ..methods import METHODS, Options, between
from ..remedies import entry_point, option
from ..simulation import level_doubt
from ._advice import fallback_warning, recommend, skewness_warning, taking_logs
from ._report import Report
from ._sentence import methods_sentence
from ._size_check import simulated_size, size_warnings

_Part = TypeVar("_Part")


@entry_point()
def analyze(
    groups: Groups,
    method: str | None = None,
    *,
    alpha: float = 0.05,
    control: Hashable | None = None,
    pairwise_method: str | None = None,
    family: str = "normal",
    skewed: bool = False,
    rng: Seed = None,
    value: str = "value",
    group: str = "group",
) -> Report:
    """Test equal means, compare pairs, and simulate whether the test holds its level on such data.

    Parameters
    ----------
    groups : Groups
    method : str, optional
        By default, the recommended test.
    alpha : float
        The level of the size check. Intervals have confidence 1 - `alpha`.
    control, pairwise_method : optional
        `control` and `method` of `pairwise`.
    family : {"normal", "weibull"}
        What likelihood methods fit.
    skewed : bool
        Say that data of this kind are known to be strongly skewed.
    rng : int or numpy.random.Generator, optional
        Without it the same groups always give the same report.
    value, group : str
        Names for the axes of the figures.

    Examples
    --------
    >>> report = analyze(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], sd=[4, 2, 1]), "f")
    >>> report.recommended, "far from the nominal" in report.warnings[0]
    ('pb', True)
    """
    require_groups(groups)
    alpha, seed, censored = probability(alpha, "alpha"), seed_of(rng), bool(groups.runouts.any())
    if skewed and censored:
        raise InputError(
            f"Censored data cannot be declared skewed. "
            f"Instead, fit a Weibull with {option(family='weibull')}, or {taking_logs()}."
        )
    recommended, reason = recommend(groups, skewed)
    name = recommended if method is None else one_of(method, METHODS, "method")
    if censored and not METHODS[name].censored:
        raise UndefinedError(
            f"Some values are censored, and {name} would take them for failures. "
            f"Use {option(method=recommended)}."
        )
    if censored and pairwise_method in ("pb", "games_howell", "residual_bootstrap"):
        how = option(pairwise=name) or option(pairwise_method=name)
        raise UndefinedError(
            f"Some values are censored, and {pairwise_method} would take them for failures. Use {how}."
        )
    rng = None if rng is None else seed
    warnings = [note.message for note in groups.notes if isinstance(note, Caution)]
    try:
        result = anova(groups, name, rng=rng, family=family_for(name, family) if censored else family)
    except UndefinedError as error:
        # No report will show these, and a slip in reading is often the real cause.
        doubts = "".join(f" Also check: {warning}" for warning in warnings)
        raise UndefinedError(f"{error}{doubts}") from None
    others = other_tests(result, family, rng)
    if doubt := level_doubt(alpha):
        warnings.append(doubt)
    if fallback := fallback_warning(groups, name, skewed):
        warnings.append(fallback)

    def optional(part: str, compute: Callable[[], _Part]) -> _Part | None:
        """A part that these data cannot have leaves the rest of the report standing."""
        try:
            return compute()
        except InputError as error:
            warnings.append(f"There is no {part}. {error}")
            return None

    def compare_pairs() -> PairwiseResult:
        chosen = pairwise_method or (name if censored or name == "residual_bootstrap" else "pb")
        fitted = family_for(chosen, family)
        return pairwise(groups, chosen, confidence_level=1 - alpha, control=control, rng=rng, family=fitted)

    asked = control is not None or pairwise_method is not None
    pairs = compare_pairs() if asked else optional("pairwise comparison", compare_pairs)
    effect = optional("effect size", lambda: _effect_size(groups, family))

    skew = None if skewed or family == "weibull" else skewness_warning(groups)
    populations = [family]
    if skewed or skew:
        populations.append("shifted_exponential")
    sizes = optional("size check", lambda: simulated_size(groups, name, populations, family, alpha, seed))
    if skew:
        warnings.append(skew)
    if sizes is not None:
        relevant = sizes.tail(1) if skewed else sizes  # advice for normal data would mislead
        warnings += size_warnings(relevant, groups, name, family, seed)

    # The report has places of its own for cautions and for dropped rows.
    notes = [note for note in (*groups.notes, *result.notes) if not isinstance(note, Caution | Dropped)]
    notes += [Note(f"{skipped} was not run. {why}") for skipped, why in others.attrs["skipped"].items()]
    return Report(
        result=result,
        recommended=recommended,
        reason=reason,
        others=others,
        effect_size=effect,
        pairwise=pairs,
        size=sizes,
        sentence=methods_sentence(result, pairs, effect),
        warnings=tuple(warnings),
        notes=tuple(notes),
        value=value,
        group=group,
    )


def _effect_size(groups: Groups, family: str) -> float:
    """Cohen's f with each group weighted by n / variance. Censored groups use their fitted moments."""
    if groups.runouts.any():
        fit = fit_censored(groups, family)
        groups = Groups.from_summary(groups.n, fit.mean, fit.sd)
    own_variances(groups, Options())
    data = summaries_of(groups)
    return float(np.sqrt(between(data.mean, data.n / data.var)[0] / data.n.sum()))

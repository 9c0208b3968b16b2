"""One call from groups to a full report."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar
from warnings import catch_warnings

import numpy as np

from .._common.checks import Seed, one_of, probability, seed_of
from .._common.choices import ALTERNATIVES
from .._common.progress import working_on
from .._common.remedies import entry_point, option
from ..errors import DataWarning, InputError, UndefinedError
from ..groups._groups import Groups, require_groups
from ..groups._notes import Caution, Dropped, Note
from ..inference._anova import anova
from ..inference._arguments import family_for
from ..inference._batches import subset
from ..inference._compare import other_tests
from ..inference._contrasts import contrasts as planned_contrasts
from ..inference._contrasts import order_cautions, require_complete, small_group_cautions
from ..inference._pairwise import pairwise
from ..inference._results import AnovaResult, PairwiseResult
from ..inference._skewness import refuse_skewed, skewness_cautions
from ..methods._table import METHODS
from ..simulation._rates import level_doubt
from ._advice import caveats, fallback_warning, overlooked_pair, recommend, skewness_warning, unsettled
from ._effect import corrected_effect, plain_effect
from ._families import judged_families
from ._means import is_logged, means_table, ratios_table, unlogged
from ._paragraph import contrasts_answer, paragraph
from ._report import Report
from ._sections import Missing
from ._size_check import simulated_size, size_warnings
from ._wording import answer

_Part = TypeVar("_Part")


@entry_point()
@working_on("report")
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
    contrasts: Mapping[Any, Any] | None = None,
    alternative: str = "two-sided",
) -> Report:
    """Test equal means, compare pairs, and simulate whether the test holds its level on such data.

    Parameters
    ----------
    groups : Groups
        The data.
    method : str, optional
        By default, the recommended test, which leaves out a group of one value.
    alpha : float
        The level of the size check. Intervals have confidence 1 - `alpha`.
    control, pairwise_method : optional
        `control` and `method` of `pairwise`.
    family : {"normal", "weibull", "lognormal"}
        What likelihood methods fit.
    skewed : bool
        Say that data of this kind are known to be strongly skewed.
    rng : int or numpy.random.Generator, optional
        Without it the same groups always give the same report.
    value, group : str
        Names for the answer and the figures. By default, those of the file's columns.
    contrasts : mapping, optional
        Planned contrasts, as the `weights` of `contrasts`. They take the place of the pairs, unless
        `control` or `pairwise_method` asks for those too.
    alternative : {"two-sided", "greater", "less"}
        Of the pairs and the contrasts. The overall test is always two-sided.

    Returns
    -------
    Report
        The answer in words, with the test, the pairs, the effect size and the check of the level.

    Notes
    -----
    `anova` and `pairwise` have the formulas of the tests. The effect size is Cohen's f with weights n /
    variance, f = sqrt(T / N), for the statistic T of `anova` and N values in all. The report corrects it for
    bias. It warns if the test's simulated size is not within Bradley's limits, 0.5 to 1.5 times `alpha`.

    References
    ----------
    - Bradley, J. V. (1978). Robustness? British Journal of Mathematical and Statistical Psychology 31,
      144-152.
    - Cohen, J. (1988). Statistical Power Analysis for the Behavioral Sciences, 2nd ed. Erlbaum.

    Examples
    --------
    >>> report = analyze(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], sd=[4, 2, 1]), "f")
    >>> report.recommended, "far from the nominal" in report.warnings[0]
    ('pb', True)
    """
    require_groups(groups)
    alpha, seed = probability(alpha, "alpha"), seed_of(rng)
    rng = None if rng is None else seed
    tested = _without_single_values(groups) if method is None else groups
    recommended, reason = recommend(tested, skewed)
    name = recommended if method is None else one_of(method, METHODS, "method")
    if groups.runouts.any():
        _refuse_for_censored(name, recommended, pairwise_method, skewed)

    is_one_sided = one_of(alternative, ALTERNATIVES, "alternative") != "two-sided"
    asked_for = {
        "Contrasts": contrasts,
        "One-sided comparisons": is_one_sided,
        "Dunnett's T3 comparisons": pairwise_method == "dunnett_t3",
    }
    planned, normal_only = None, next((what for what, is_asked in asked_for.items() if is_asked), None)
    if normal_only:
        require_complete(groups, normal_only)
        if skewed or name == "residual_bootstrap" or family != "normal":
            refuse_skewed(groups, normal_only)
    if contrasts:
        with catch_warnings(action="ignore", category=DataWarning):  # the report has them
            planned = planned_contrasts(
                groups, contrasts, alternative=alternative, confidence_level=1 - alpha, rng=rng
            )

    warnings = [note.message for note in groups.notes if isinstance(note, Caution)]
    if contrasts:
        warnings += [
            doubt.message
            for doubt in (*order_cautions(groups.labels, contrasts), *small_group_cautions(tested))
        ]
    result = _test(tested, name, family, rng, warnings)
    others = other_tests(result, family, rng)
    if tested is not groups:
        left_out = tuple(label for label in groups.labels if label not in tested.labels)
        result = dataclasses.replace(result, groups=groups, left_out=left_out)
    warnings += filter(None, [level_doubt(alpha), fallback_warning(tested, name, skewed)])

    def optional(part: str, compute: Callable[[], _Part]) -> _Part | None:
        """A part that these data cannot have leaves the rest of the report standing."""
        try:
            return compute()
        except InputError as error:
            warnings.append(Missing(f"There is no {part}. {error}"))
            return None

    def compare_pairs() -> PairwiseResult:
        has_own_pairs = groups.runouts.any() or name == "residual_bootstrap" or METHODS[name].fits_a_family
        chosen = pairwise_method or (name if has_own_pairs and not is_one_sided else "pb")
        count = None
        if chosen == name and result.draws is not None and len(groups.labels) - len(result.left_out) == 2:
            count = result.draws.size + result.failures  # so that the one pair has the test's p-value
        settings: dict[str, Any] = {"rng": rng, "family": family_for(chosen, family), "n_resamples": count}
        settings["alternative"] = alternative
        return pairwise(groups, chosen, confidence_level=1 - alpha, control=control, **settings)

    asked = control is not None or pairwise_method is not None
    pairs = None
    if asked or planned is None:
        pairs = compare_pairs() if asked or is_one_sided else optional("pairwise comparison", compare_pairs)
    means = optional("interval for the means", lambda: means_table(groups, name, family, alpha, pairs))
    effect_size = optional("effect size", lambda: plain_effect(tested, family))
    effect = None if effect_size is None else corrected_effect(tested, family, alpha)

    warnings += caveats(result, means, alpha)
    left_open = unsettled(result, pairs, others, alpha)
    warnings += filter(None, [None if left_open else overlooked_pair(pairs, means)])
    families = None
    if METHODS[name].fits_a_family:
        families, misfit = judged_families(groups, family)
        warnings += filter(None, [misfit])
    skew = None if skewed or family != "normal" else skewness_warning(tested)
    if skew and normal_only:
        skew = skewness_cautions(tested, normal_only)[0].message
    warnings += filter(None, [skew])
    populations = [family, "shifted_exponential"] if skewed or skew else [family]
    sizes = optional("size check", lambda: simulated_size(tested, name, populations, family, alpha, seed))
    if sizes is not None:
        relevant = sizes.tail(1) if skewed else sizes  # advice for normal data would mislead
        warnings += size_warnings(relevant, tested, name, family, seed)

    # The report has places of its own for cautions and for dropped rows.
    notes = [note for note in (*groups.notes, *result.notes) if not isinstance(note, Caution | Dropped)]
    notes += _not_run(others.attrs["skipped"])
    value, group = _axis_names(groups, value, group)
    measured = unlogged(value) if is_logged(groups) else value
    found = answer(result, pairs, alpha, measured, group)
    return Report(
        answer=" ".join(filter(None, [found, contrasts_answer(planned) if planned else "", left_open])),
        contrasts=planned,
        result=result,
        recommended=recommended,
        reason=reason,
        others=others,
        means=means,
        effect=effect,
        effect_size=effect_size,
        pairwise=pairs,
        ratios=ratios_table(pairs) if pairs is not None and is_logged(groups) else None,
        families=families,
        size=sizes,
        sentence=paragraph(result, pairs, planned, means, effect, alpha, measured),
        warnings=tuple(warnings),
        notes=tuple(notes),
        value=value,
        group=group,
        alpha=alpha,
    )


def _without_single_values(groups: Groups) -> Groups:
    """They have no variance. The tests for censored data leave them out by themselves."""
    others = np.flatnonzero(groups.n > 1)
    if groups.runouts.any() or not 2 <= others.size < groups.n.size:
        return groups
    return subset(groups, others)


def _refuse_for_censored(name: str, recommended: str, pairwise_method: str | None, skewed: bool) -> None:
    if skewed:
        raise InputError(
            "Censored data cannot be declared skewed. Instead, fit a skewed family with "
            f"{option(family='lognormal')} or {option(family='weibull')}."
        )
    if not METHODS[name].censored:
        raise UndefinedError(
            f"Some values are censored, and {name} would take them for failures. "
            f"Use {option(method=recommended)}."
        )
    if pairwise_method in ("pb", "games_howell", "residual_bootstrap"):
        how = option(pairwise=name) or option(pairwise_method=name)
        raise UndefinedError(
            f"Some values are censored, and {pairwise_method} would take them for failures. Use {how}."
        )


def _test(groups: Groups, name: str, family: str, rng: Seed, warnings: list[str]) -> AnovaResult:
    try:
        return anova(
            groups, name, rng=rng, family=family_for(name, family) if groups.runouts.any() else family
        )
    except UndefinedError as error:
        # No report will show these, and a slip in reading is often the real cause.
        doubts = "".join(f" Also check: {warning}" for warning in warnings)
        raise UndefinedError(f"{error}{doubts}") from None


def _not_run(skipped: dict[str, str]) -> list[Note]:
    """One note for each reason, without its advice to use another test: the report has one."""
    notes = []
    for why in dict.fromkeys(skipped.values()):
        names = [name for name in skipped if skipped[name] == why]
        notes.append(
            Note(f"{', '.join(names)} {'were' if names[1:] else 'was'} not run. {why.split(' Or use ')[0]}")
        )
    return notes


def _axis_names(groups: Groups, value: str, group: str) -> tuple[str, str]:
    """Those of the file's columns, unless others were given."""
    if value == "value":
        value = groups.source.value or value
        value = f"log({value})" if is_logged(groups) else value
    return value, (groups.source.group or group) if group == "group" else group

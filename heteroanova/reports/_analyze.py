"""One call from groups to a full report."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from .._common.checks import Seed, listed, seed_of, significance_level
from ..errors import InputError
from ..groups._groups import Groups, require_groups
from ..inference._anova import anova
from ..inference._batches import without_single_values
from ..inference._choice import choose
from ..inference._compare import other_tests
from ..inference._contrasts import CONTRAST_METHODS
from ..inference._contrasts import contrasts as planned_contrasts
from ..inference._pairwise import pairwise
from ..inference._results import AnovaResult
from ..methods._auto import LARGE
from ..methods._table import METHODS
from ._findings import Findings, report_of
from ._means import effect_sizes, means_table
from ._report import Report
from ._size_check import simulated_size, size_cautions

_Part = TypeVar("_Part")


def analyze(
    groups: Groups,
    method: str | None = "auto",
    *,
    alpha: float = 0.05,
    control: Hashable | None = None,
    pairwise_method: str | None = None,
    family: str | None = None,
    horizon: float | None = None,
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
    method, family, horizon
        As in `anova`. Here `"auto"` leaves out a group of one value.
    alpha : float
        The level of the size check. Intervals have confidence 1 - `alpha`.
    control, pairwise_method : optional
        `control` and `method` of `pairwise`.
    skewed : bool
        Say that data of this kind are known to be strongly skewed, even where few values do not show it.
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
    bias. It warns if the test's simulated size is above Bradley's limit, 1.5 times `alpha`.

    References
    ----------
    - Bradley, J. V. (1978). Robustness? British Journal of Mathematical and Statistical Psychology 31,
      144-152.
    - Cohen, J. (1988). Statistical Power Analysis for the Behavioral Sciences, 2nd ed. Erlbaum.

    Examples
    --------
    >>> report = analyze(Groups.from_summary(n=[3, 5, 7], mean=[0, 2, 4], sd=[4, 2, 1]), "f")
    >>> report.recommended, "false difference" in report.warnings[0]
    ('ob', True)
    """
    require_groups(groups)
    alpha = significance_level(alpha)
    seed = None if rng is None else seed_of(rng)
    notes = list[str](groups.notes)
    method = method_for(groups, method, skewed)
    tested = without_single_values(groups) if method == "auto" else groups

    def optional(part: str, compute: Callable[[], _Part]) -> _Part | None:
        """A part that these data cannot have leaves the rest of the report standing."""
        try:
            return compute()
        except InputError as error:
            notes.append(f"There is no {part}. {error}")
            return None

    # Choose the test, and run it.
    takes_family = method not in METHODS or METHODS[method].fits_a_family or not groups.runouts.any()
    result = anova(tested, method, rng=seed, family=family if takes_family else None, horizon=horizon)
    advised = choose(tested, "auto", METHODS, family, horizon)
    rivals = [each.family for each in advised if method == "auto" and each.family != result.family]
    families = [result.family, *rivals] if result.family else []
    advised.sort(key=lambda each: each.method != result.method)
    others = other_tests(tested, result.family or "normal", seed, done=result.method)
    result = _among_all(result, groups)

    # Compare the pairs, or the planned contrasts.
    settings: dict[str, Any] = {"confidence_level": 1 - alpha, "alternative": alternative, "rng": seed}
    own = method if method == "auto" or method in CONTRAST_METHODS or METHODS[method].censored else "pb"
    planned = planned_contrasts(groups, contrasts, own, **settings) if contrasts else None
    settings |= _settings_of_pairs(result, pairwise_method or own, family, horizon) | {"control": control}
    pairs = None
    if control is not None or pairwise_method or (alternative != "two-sided" and not planned):
        pairs = pairwise(groups, **settings)
    elif not planned:
        pairs = optional("pairwise comparison", lambda: pairwise(groups, **settings))

    # Estimate the means, and how far apart they are.
    means = optional("table of means", lambda: means_table(groups, result.method, alpha, families, horizon))
    effect = size = None
    if result.horizon is None:  # the rest is about whole means
        effect = optional("effect size", lambda: effect_sizes(tested, result.family or "normal", alpha))
        if effect and result.pvalue > alpha:  # the interval trusts the family more than the test does
            effect = effect[0], effect[1]._replace(low=0.0)

        # Check the size. For complete values, that of "auto" includes the choice.
        checked = method if groups.samples and not METHODS[result.method].censored else result.method
        size = optional(
            "size check", lambda: simulated_size(tested, checked, result.family, alpha, seed or 0)
        )
        has_better = method != "auto" and not skewed and advised[0].method in set(others.method)
        notes += [] if size is None else size_cautions(size, has_better)

    return report_of(
        Findings(result, advised[0], others, pairs, planned, means, effect, size, notes, alpha), value, group
    )


def method_for(groups: Groups, method: str | None, skewed: bool) -> str:
    """Lives with run-outs are tried with skewed families anyway, and skew fades in a huge sample."""
    if (method or "auto") == "auto" and skewed and not groups.runouts.any() and groups.n.sum() <= LARGE:
        return "residual_bootstrap"
    return method or "auto"


def _among_all(result: AnovaResult, groups: Groups) -> AnovaResult:
    if not (single := tuple(label for label in groups.labels if label not in result.groups.labels)):
        return result
    note = f"The test leaves out {listed(single)}, since one value has no variance."
    return dataclasses.replace(result, groups=groups, left_out=single, notes=(*result.notes, note))


def _settings_of_pairs(
    result: AnovaResult, method: str, family: str | None, horizon: float | None
) -> dict[str, Any]:
    takes_family = method == "auto" or (method in METHODS and METHODS[method].fits_a_family)
    settings = {"method": method, "family": family if takes_family else None, "horizon": horizon}
    if result.draws is not None and method in ("auto", result.method) and result.groups.n.size == 2:
        return settings | {"n_resamples": result.draws.size + result.failures}  # so the pair has the test's p
    return settings

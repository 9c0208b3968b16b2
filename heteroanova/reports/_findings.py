"""What a comparison of means found, in words, tables and figures."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.checks import listed
from .._common.formatting import percent, pvalue_in_a_sentence
from .._common.remedies import option
from .._version import __version__
from ..groups._notes import Caution, Dropped
from ..inference._contrasts import ContrastResult
from ..inference._maximum import family_fits
from ..inference._pairwise import pairwise
from ..inference._results import AnovaResult, PairwiseResult
from ..inference._weights import weights_in_words
from ..methods._auto import PLAUSIBLE, Candidate
from ..methods._table import METHODS
from . import _wording as wording
from ._means import Effect
from ._report import Report, Section
from ._wording import MOST_IN_A_PARAGRAPH, comparison_rows, in_a_sentence, is_logged

_NOT_IN_JSON = ("groups", "draws", "failures", "notes")  # of the test
# The default's cautious tests, each with one that can see what it misses.
_BOLDER = {"residual_bootstrap": "pb", "ob": "welch", "lr_bootstrap": "restricted_mean"}


class Findings(NamedTuple):
    result: AnovaResult
    advised: Candidate
    others: pd.DataFrame
    pairs: PairwiseResult | None
    planned: ContrastResult | None
    means: pd.DataFrame | None
    effects: tuple[float, Effect] | None
    size: pd.DataFrame | None
    notes: list[Any]
    alpha: float


def report_of(found: Findings, value: str, group: str) -> Report:
    result, advised, others, pairs, planned, means, effects, size, notes, alpha = found
    groups, logged = result.groups, is_logged(result.groups)
    value = groups.source.value or value if value == "value" else value
    group = groups.source.group or group if group == "group" else group
    if means is not None and pairs and pairs.control is None and pairs.alternative == "two-sided":
        means["letters"] = list(pairs.letters().values())
    families = None
    if groups.runouts.any() or result.family:
        families = family_fits(groups).assign(chosen=lambda fits: fits.family == result.family)

    subject = f"{_compared(result)} of '{value}'"
    if result.horizon is not None:
        subject += f", counted up to {np.exp(result.horizon) if logged else result.horizon:,.6g},"
    test = in_a_sentence(result.title.replace(" (", ", ").rstrip(")"))
    claim = (
        f"The {subject} differ"
        if result.pvalue <= alpha
        else f"These data do not show that the {subject} differ"
    )
    pvalue = pvalue_in_a_sentence(result.pvalue, result.pvalue_is_bound)
    sides = "two-sided " * any(each and each.alternative != "two-sided" for each in (pairs, planned))
    tested = groups.n.size - len(result.left_out)
    censored = f", {groups.runouts.sum():,} right-censored" if groups.runouts.any() else ""
    answer = [f"{claim} between the {tested:,} groups of '{group}' ({test}, {sides}{pvalue})."]
    credit = (
        "after " * (result.method in ("residual_bootstrap", "restricted_mean"))
        + METHODS[result.method].credit
    )
    sentences = [
        f"The {subject} (N = {groups.n.sum():,}{censored}) were compared in "
        f"heteroanova {__version__} with the {test} ({credit}): {wording.figures_of(result)}.",
        result.reason,
        *(note for note in result.notes if not isinstance(note, Caution)),
        _effect_in_words(effects, alpha),
        "" if means is None else wording.means_in_words(means, groups.labels, alpha),
    ]
    body = [
        wording.data_section(
            groups, means, groups.labels, alpha, ["groups", *["survival"] * bool(groups.runouts.any())]
        )
    ]
    for what, each, names, key in _comparisons(pairs, planned):
        table = wording.comparisons_table(each, names, as_ratios=logged and each is pairs)
        by = f", by {in_a_sentence(each.title.partition(' (')[0])}" * (each.method != result.method)
        answer.append(wording.comparisons_in_words(each, table, what + by))
        sentences += [
            f"Procedure: {in_a_sentence(each._heading())}.",
            wording.comparisons_in_words(each, table, what, MOST_IN_A_PARAGRAPH),
            *key,
        ]
        body.append(wording.comparisons_section(each, table, key, ["pairwise"] * (each is pairs)))
    if result.pvalue <= alpha and pairs and not planned and not pairs.differs.any():
        answer.append("The overall test pools the evidence, so it can succeed where no one comparison does.")
    body += _checks(found, families)
    compared = [note for each in (pairs, planned) if each for note in each.notes if isinstance(note, Caution)]
    notes = [
        note for note in (*notes, *result.notes, *compared, *_caveats(found)) if not isinstance(note, Dropped)
    ]
    sections, record = wording.framed(" ".join(answer), body, sentences, notes)

    ratios = wording.ratios_of(pairs) if pairs and logged else None
    shared = {"means": means, "ratios": ratios, "families": families, "size": size, "others": others}
    tables = {"groups": groups.to_frame(), "test": result.to_frame()} | shared
    tables |= {"pairwise": pairs and pairs.to_frame(), "contrasts": planned and planned.to_frame()}
    record |= shared | {name: getattr(result, name) for name in vars(result) if name not in _NOT_IN_JSON}
    record |= {
        "source": groups.source,
        "alpha": alpha,
        "groups": groups.to_frame().assign(runouts=groups.runouts, missing=groups.missing),
        "dropped": groups.dropped,
        "unlabelled": groups.unlabelled,
        "recommended": advised.method,
        "reason": advised.reason,
        "effect_size": effects and effects[0],
        "effect": effects and effects[1],
        "others": others.assign(pvalue_is_bound=others.method.isin(others.attrs["bounds"])),
        "pairwise_method": pairs and pairs.method,
        "pairwise": comparison_rows(pairs),
        "alternative": next((each.alternative for each in (planned, pairs) if each), "two-sided"),
        "contrasts": comparison_rows(planned),
        "joint": planned and planned.joint.to_frame().iloc[0].to_dict(),
    }

    def draw(plots: Any) -> dict[str, Any]:
        name = f"log({value})" if logged else value
        axes = {"groups": plots.plot_groups(groups, value=name, group=group, means=means)}
        if pairs:
            axes["pairwise"] = plots.plot_pairwise(pairs, ratios=logged)
        if groups.runouts.any():
            axes["survival"] = plots.plot_survival(groups, value=name, horizon=result.horizon)
        if result.family:
            axes["probability"] = plots.plot_probability(groups, family=result.family, value=name)
        return axes

    title = ": ".join(filter(None, ["Comparison of means", groups.source.file]))
    return Report(
        title, sections, record, tables, draw, {"result": result, "pairwise": pairs, "contrasts": planned}
    )


def _compared(result: AnovaResult) -> str:
    means = wording.kind_of_means(result.groups)
    if "upto" in METHODS[result.method].options:
        return f"restricted {means}"
    return "mean ranks" if result.method == "rank_f" else means


def _comparisons(
    pairs: PairwiseResult | None, planned: ContrastResult | None
) -> Iterator[tuple[str, Any, list[str], list[str]]]:
    """What each family of comparisons is called, its result, the comparisons' names, and a key."""
    if planned:
        key = weights_in_words(planned.names, planned.weights, planned.groups.labels)
        key.append(f"The joint test that all are zero: {wording.figures_of(planned.joint)}.")
        in_logs = ", in logs," * is_logged(planned.groups)
        yield "contrasts", planned, [f"'{name}'{in_logs}" for name in planned.names], key
    if pairs:
        what = "pairs" if pairs.control is None else f"comparisons with the control '{pairs.control}'"
        key = ["The contrasts and the pairs were adjusted as two separate families."] if planned else []
        yield what, pairs, wording.pair_names(zip(pairs.first, pairs.second), is_logged(pairs.groups)), key


def _effect_in_words(effects: tuple[float, Effect] | None, alpha: float) -> str:
    if effects is None:
        return ""
    estimate, low, high = effects[1]
    interval = f"{percent(1 - alpha)} interval {low:,.2f} to {high:,.2f}"
    return f"Cohen's f, with variance weights and corrected for bias, is {estimate:,.2f} ({interval})."


def _checks(found: Findings, families: pd.DataFrame | None) -> Iterator[Section]:
    result, others, alpha = found.result, found.others, found.alpha
    # Without the other tests' p-values, which would invite choosing among them.
    agreeing = ((others.pvalue <= alpha) == (result.pvalue <= alpha)).sum()
    parts = [
        wording.figures_of(result).capitalize() + ".",
        result.reason or f"Without a method named, {found.advised.method} would have run.",
        _effect_in_words(found.effects, alpha),
        f"Other tests with the same conclusion at the {percent(alpha)} level: {agreeing} of {len(others)}. "
        "Report this one, since choosing a test by its p-value raises the chance of a false finding.",
    ]
    yield Section(result.title, list(filter(None, parts)))
    if families is not None:
        key = (
            f"A family that is more than {PLAUSIBLE:g} behind the best in log-likelihood fits clearly worse."
        )
        yield Section(
            "How well each family fits", [families.round(1), key], ["probability"] * bool(result.family)
        )
    if found.size is not None:
        lines = [
            f"On {row.population.replace('shifted_', '')} data it finds a difference in {row.size:.1%} ± "
            f"{row.mc_error:.1%} of {row.runs:,} runs, at the {percent(row.alpha)} level."
            for row in found.size.itertuples()
        ]
        yield Section("The test's size, simulated with equal means at these sizes and spreads", lines)


def _caveats(found: Findings) -> Iterator[Caution]:
    result, means, alpha, groups = found.result, found.means, found.alpha, found.result.groups
    if abs(result.pvalue - alpha) < 2 * result.mc_error:
        yield Caution(f"The p-value is within its numerical error of {alpha:g}, so the result is borderline.")
    if "upto" in METHODS[result.method].options and groups.runouts.any():
        yield Caution(
            "Each of these means ends at its own group's last failure, so the groups can even come in the "
            f"wrong order. For one horizon, use {option(method='restricted_mean')}."
        )
    if result.family and means is not None and groups.samples:
        longest = np.array([values.max() for values in groups.samples])
        is_far = means["mean"] - longest > (np.log(2) if is_logged(groups) else np.abs(longest))
        if is_far.any():
            yield Caution(
                f"The fitted mean of {listed(means.group[is_far])} is over twice its longest time. "
                f"To stay within the tests, use {option(method='restricted_mean')}."
            )
    if result.method in _BOLDER and (result.reason or result.method == "residual_bootstrap"):
        yield from _missed_difference(found)


def _missed_difference(found: Findings) -> Iterator[Caution]:
    result, pairs, groups, bolder = (
        found.result,
        found.pairs,
        found.result.groups,
        _BOLDER[found.result.method],
    )
    missed = result.pvalue > found.alpha >= found.others.pvalue[found.others.method == bolder].min()
    if pairs and not result.family and pairs.alternative == "two-sided":
        # One small group, or one long tail, can hide a gap between two other groups.
        plain = pairwise(groups, "games_howell", control=pairs.control)
        missed |= (~pairs.differs & (plain.pvalue < found.alpha / 2)).any()
    if missed and result.family:
        yield Caution(
            f"The means up to the end of follow-up do differ, as {option(method=bolder)} shows. The whole "
            "means also depend on lives that were not seen."
        )
    elif missed:
        how = "More values would settle it."
        if bolder == "pb" and groups.samples and min(map(min, groups.samples)) > 0 and not is_logged(groups):
            how += f" Or compare geometric means, with {option(log=True)}."
        if bolder == "welch" and groups.n.size > 2:
            how += f" Or compare the larger groups, with {option(omit=[groups.labels[groups.n.argmin()]])}."
        yield Caution(
            "A test that assumes normal values finds a difference that this one does not. Skew or a tiny "
            f"group could fake that, but this test can also miss a real one. {how}"
        )

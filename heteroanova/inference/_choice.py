"""Which tests `"auto"` runs on a user's groups, and up to when restricted means run."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from .._common.checks import finite_numbers, one_of
from .._common.choices import FAMILIES
from .._numerics.batch import Options, Samples
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups
from ..groups._notes import Transformed
from ..methods._auto import Candidate, candidates
from ..methods._restricted_mean import end_of_follow_up, stopped_at
from ..methods._table import Method
from ._batches import lives_of, samples_of, summaries_of


def choose(
    groups: Groups,
    method: str | None,
    known: Mapping[str, Method],
    family: str | None,
    horizon: float | None = None,
) -> list[Candidate]:
    """The method that was named, or those of the rule. Only restricted means have a `horizon`."""
    name = one_of(method or "auto", ["auto", *known], "method")
    if horizon is not None:
        if name not in ("auto", "restricted_mean"):
            raise InputError(f"horizon has no effect on {name}. It applies to restricted_mean.")
        name = "restricted_mean"
    if name != "auto":
        return [Candidate(name, family or "normal", "", np.array(True))]
    is_transformed = any(isinstance(note, Transformed) for note in groups.notes)  # the others describe lives
    options = (
        Options(family, families=())
        if family
        else Options(families=FAMILIES[: 1 if is_transformed else None])
    )
    with np.errstate(all="ignore"):
        data = summaries_of(groups) if groups.samples is None else samples_of(groups)
        found = candidates(data, options)
    return [each._replace(reason=f"It was chosen because {each.reason}.") for each in found]


def up_to_horizon(groups: Groups, horizon: float | None) -> tuple[Groups, float]:
    """The groups as if every test had stopped there. By default it is the end of the shortest follow-up."""
    data = Samples(*(tuple(column[None] for column in each) for each in zip(*lives_of(groups))))
    [end] = end_of_follow_up(data)
    [horizon] = [end] if horizon is None else finite_numbers([horizon], "horizon")
    if horizon > end and any(flags[values == end].any() for values, flags in lives_of(groups)):
        raise UndefinedError(f"A group's follow-up ends at {end:.10g}. Give a horizon up to that.")
    values, flags = (tuple(row for [row] in each) for each in stopped_at(data, np.array([horizon], float)))
    return dataclasses.replace(groups, samples=values, censored=flags), float(horizon)

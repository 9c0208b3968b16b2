"""Which pairs a procedure can compare, so that an undefined pair does not cost the others."""

from typing import NamedTuple

import numpy as np

from ..checks import Array, listed
from ..groups import Groups, Note
from ..methods import Method, Need, Options
from ._batches import subset
from ._calibration import Pairs
from ._requirements import has_no_spread, no_spread, raw_values, require_lives, shortfall, varies


class Defined(NamedTuple):
    groups: Groups  # those that can be compared
    pairs: Pairs  # as positions among them
    kept: Array  # for each pair that was asked for
    notes: list[Note]


def defined_pairs(groups: Groups, method: Method, options: Options, pairs: Pairs) -> Defined:
    """A group with a reason against it is in no pair. A weak one is in none with another weak one."""
    k, reasons = len(groups.labels), dict[int, str]()
    if method.censored:
        require_lives(groups, options)
    elif method.raw:
        raw_values(groups, options)
    if Need.LIKELIHOOD_RATIO in method.needs:
        weak, lack = groups.runouts == groups.n, "have only run-outs"
        for i in np.flatnonzero(has_no_spread(groups)).tolist():
            reasons[i] = f"Group {groups.labels[i]!r} {no_spread(groups, i)}."
    elif method.raw:
        weak, lack = np.zeros(k, bool), ""
        reasons = {i: why for i in range(k) if (why := shortfall(subset(groups, [i]), method, options))}
    else:
        weak, lack = ~varies(groups), "are constant"
        for i in np.flatnonzero(groups.n < 2).tolist():
            reasons[i] = f"Group {groups.labels[i]!r} has one value, so it has no variance."

    usable = ~np.isin(np.arange(k), list(reasons))
    kept = usable[pairs.first] & usable[pairs.second]
    both_weak = kept & weak[pairs.first] & weak[pairs.second]
    notes = [
        Note(f"The pairs of group {groups.labels[i]!r} are not compared. {why}") for i, why in reasons.items()
    ]
    if both_weak.any():
        labels = [groups.labels[i] for i in np.union1d(pairs.first[both_weak], pairs.second[both_weak])]
        notes.append(Note(f"Groups {listed(labels)} {lack}, so they are not compared with each other."))
    kept &= ~both_weak
    position = np.cumsum(usable) - 1
    among = Pairs(position[pairs.first[kept]], position[pairs.second[kept]])
    return Defined(subset(groups, np.flatnonzero(usable)), among, kept, notes)

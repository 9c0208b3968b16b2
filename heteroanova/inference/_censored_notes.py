"""What a result must say about censored groups that are not the usual kind."""

import numpy as np

from ..checks import listed
from ..groups import Groups, Note
from ..methods import Method, Options

_MOST_ENDS = 12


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

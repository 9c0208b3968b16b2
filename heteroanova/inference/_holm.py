"""Holm's rule: adjusted p-values, and the level at which each pair is decided."""

from typing import NamedTuple

import numpy as np

from ..checks import Array

_EQUAL = 1 - 1e-6  # p-values this close differ only by the tolerance of their fits


class Holm(NamedTuple):
    pvalue: Array
    source: Array  # the position of the raw p-value that determines each adjusted one
    factor: Array  # by which each raw p-value is multiplied


def holm_steps(raw: Array) -> Holm:
    order = np.argsort(raw, kind="stable")
    factor = np.arange(raw.size, 0, -1)
    stepped = factor * raw[order]
    adjusted = np.maximum.accumulate(stepped)
    source = np.maximum.accumulate(np.where(stepped == adjusted, np.arange(raw.size), 0))
    back = np.argsort(order)
    # Equal p-values share the first one's factor, so that the order of the groups has no effect.
    factor = raw.size - np.searchsorted(raw[order], raw * _EQUAL)
    return Holm(adjusted.clip(max=1)[back], order[source][back], factor)

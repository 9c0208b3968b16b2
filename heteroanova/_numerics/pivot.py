"""What the parametric bootstrap, objective Bayes and generalized F tests share: a simulated pivot.

A pivot is a function of the data's weights w = n / s^2 and of draws that do not depend on the data:
z is standard normal, and u is n - 1 over a chi-square on n - 1 degrees of freedom. Both have the shape
(groups, draws), so many data sets meet one set of draws in a few matrix products.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from .._common.checks import Array
from .batch import Summaries

VALUES_AT_ONCE = 2**19  # random numbers drawn at a time
ONLY_ROW = np.array([0])  # of a batch of one

_LARGEST_PRODUCT_SHAPE = 6  # of a gamma that is drawn through a product of uniforms


class Pivot(ABC):
    """A test's null distribution, for each of a batch of data sets.

    `values` defines it. The other methods tell the numerical routines what they need to know about it.
    """

    def __init__(self, data: Summaries) -> None:
        self.n = data.n
        weight = data.n / data.var
        # No pivot depends on the unit of the weights, so they are scaled to add up to 1.
        self.weight = np.ascontiguousarray(weight / weight.sum(axis=-1, keepdims=True))
        self.root_weight = np.sqrt(self.weight)

    @abstractmethod
    def values(self, rows: Array, z: Array, u: Array) -> Array:
        """The pivot of the data sets in `rows`, of shape (rows, draws)."""

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        """Whether each draw is at least as large as each row's statistic."""
        return self.values(rows, z, u) >= statistic[:, None]

    def ceiling(self, z: Array, u: Array) -> Array:
        """For each draw, a value that the pivot exceeds for no data set. It lets a simulation stop early."""
        return np.einsum("ij,ij,ij->j", z, z, u)

    def flat_direction(self, u: Array) -> Array:
        """The direction of z along which the first data set's pivot is constant. Integration skips it."""
        return self.root_weight[0][:, None]

    def quadratic_form(self, u: Array) -> Array:
        """For each column of u, the matrix A for which the first data set's pivot is z'Az."""
        raise NotImplementedError("The pairwise maximum is no quadratic form.")


def projected_form(u: Array, direction: Array) -> Array:
    """The quadratic form of the squared length of z sqrt(u), less its part along each row of `direction`."""
    across, root = np.eye(len(u)) - direction[:, :, None] * direction[:, None, :], np.sqrt(u.T)
    return root[:, :, None] * across * root[:, None, :]


def variance_ratios(n: Array, count: int, rng: np.random.Generator) -> Array:
    """Draws of s^2 / sigma^2 for normal groups of these sizes, of shape (groups, count)."""
    ratios = np.empty((n.size, count))
    for row, shape in zip(ratios, ((n - 1) / 2).tolist()):
        # Drawing is most of a simulation's time. A gamma of small whole shape is minus the log of a
        # product of uniforms, which is up to four times faster than NumPy's general method.
        if shape.is_integer() and shape <= _LARGEST_PRODUCT_SHAPE:
            np.log(rng.random((int(shape), count)).prod(axis=0), out=row)
            row *= -1 / shape
        else:
            rng.standard_gamma(shape, out=row)
            row *= 1 / shape
    return ratios


def inner_draws(n: Array, count: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """Yield z and u for `count` draws, in parts of bounded size."""
    step = max(1, VALUES_AT_ONCE // n.size)
    for start in range(0, count, step):
        z = rng.standard_normal((n.size, min(step, count - start)))
        u = variance_ratios(n, z.shape[1], rng)
        yield z, np.reciprocal(u, out=u)

"""The simulated null distributions of PB, OB, generalized F and the pairwise maximum.

Each is a function of the data's weights w = n / s^2 and of draws that do not depend on the data:
z standard normal and u = (n - 1) / chi-square, both of shape (groups, draws). So many data sets
meet one set of draws in a few matrix products.
"""

from collections.abc import Iterator

import numpy as np

from .._common.checks import Array
from ..methods._classical import between, centred
from .batch import Options, Outcome, Summaries

SLAB = 2**19  # numbers drawn at a time
_CACHE = 2**16  # numbers in a temporary array that should stay in the processor's cache
_LARGEST_PRODUCT_SHAPE = 6  # of a gamma that is drawn through a product of uniforms
_SMALLEST_VARIANCE = 1e-200

ONLY_ROW = np.array([0])  # of a batch of one


def wald(data: Summaries, options: Options) -> Outcome:
    """The statistic T that PB, OB, predictive OB and generalized F share."""
    return Outcome(between(data.mean, data.n / data.var))


def largest_t(data: Summaries, options: Options) -> Outcome:
    """The square of the largest pairwise t statistic."""
    return Outcome(PairwiseMaximum.observed(data).max(axis=-1))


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
    """Yield z and u for `count` draws, in slabs of bounded size."""
    step = max(1, SLAB // n.size)
    for start in range(0, count, step):
        z = rng.standard_normal((n.size, min(step, count - start)))
        u = variance_ratios(n, z.shape[1], rng)
        yield z, np.reciprocal(u, out=u)


def _over_groups(terms: Array) -> Array:
    return terms.sum(axis=-2, keepdims=True)


def _projected(u: Array, direction: Array) -> Array:
    """The form of the squared length of z sqrt(u), without its part along each row of `direction`."""
    across, root = np.eye(len(u)) - direction[:, :, None] * direction[:, None, :], np.sqrt(u.T)
    return root[:, :, None] * across * root[:, None, :]


class Pivot:
    """The null distribution for each of a batch of data sets. This base is the parametric bootstrap's."""

    stacks = True

    def __init__(self, data: Summaries) -> None:
        self.n = data.n
        weight = self._weights(data)
        self.weight = np.ascontiguousarray(weight / weight.sum(axis=-1, keepdims=True))
        self.root = np.sqrt(self.weight)

    def _weights(self, data: Summaries) -> Array:
        return data.n / data.var

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        """The pivot, of shape (rows, draws)."""
        zu = z * u
        result = self.root[rows] @ zu
        result *= result
        result /= self.weight[rows] @ u
        return np.subtract(_over_groups(z * zu), result, out=result)

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        """Whether each draw is at least as large as each row's statistic.

        If the pivot `stacks`, every argument may have a first axis of blocks.
        """
        # As `values`, with the division multiplied out and the rest folded into one matrix product.
        zu, weight = z * u, self.weight[rows]
        left = np.concatenate([weight, -statistic[..., None] * weight], axis=-1)
        right = np.concatenate([u * _over_groups(z * zu), u], axis=-2)
        centre = self.root[rows] @ zu
        return np.square(centre, out=centre) <= left @ right

    def ceiling(self, z: Array, u: Array) -> Array:
        """For each draw, a value that the pivot exceeds for no data set."""
        return np.einsum("ij,ij,ij->j", z, z, u)

    def flat_direction(self, u: Array) -> Array:
        """The direction of z along which the first data set's pivot does not change."""
        return self.root[0][:, None]

    def form(self, u: Array) -> Array:
        """The first data set's pivot as a quadratic form in z: a matrix for each column of u."""
        direction = (self.root[0][:, None] * np.sqrt(u)).T
        return _projected(u, direction / np.linalg.norm(direction, axis=1, keepdims=True))


class PredictiveBayes(Pivot):
    """PB with each variance inflated by (n^2 - 1) / (n (n - 3)). At n = 3 the weight is its limit, 0."""

    def _weights(self, data: Summaries) -> Array:
        return data.n / data.var * data.n * (data.n - 3) / (data.n**2 - 1)


def has_predictive_variance(n: Array) -> bool:
    """Whether `PredictiveBayes` is defined for these group sizes."""
    return bool(n.min() >= 3 and n.max() > 3)


class ObjectiveBayes(Pivot):
    def values(self, rows: Array, z: Array, u: Array) -> Array:
        t = z * np.sqrt(u)
        result = self.root[rows] @ t
        result *= result
        return np.subtract(_over_groups(t * t), result, out=result)

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        return self.values(rows, z, u) >= statistic[..., None]

    def flat_direction(self, u: Array) -> Array:
        return self.root[0][:, None] / np.sqrt(u)

    def form(self, u: Array) -> Array:
        return _projected(u, self.root[:1])


class GeneralizedF(Pivot):
    """Weerahandi's test variable: T times a chi-square on k - 1, over T at the weights w / u."""

    def __init__(self, data: Summaries) -> None:
        super().__init__(data)
        distance = centred(data.mean, self.weight)
        length = np.sqrt(between(data.mean, self.weight))[:, None]
        # With equal means T is 0 and any direction will do.
        spare = centred(np.arange(data.n.size), self.weight)
        distance = np.divide(distance, length, out=spare, where=length > 0)
        self.first, self.second = self.weight * distance, self.weight * distance**2

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        v = 1 / u
        result = self.first[rows] @ v
        result *= result
        result /= self.weight[rows] @ v
        np.subtract(self.second[rows] @ v, result, out=result)
        np.maximum(result, _SMALLEST_VARIANCE, out=result)  # rounding can take it to zero
        return np.divide(_over_groups(z[..., 1:, :] ** 2), result, out=result)

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        v, statistic = 1 / u, statistic[..., None]
        left = np.concatenate([statistic * self.second[rows], np.full(statistic.shape, -1)], axis=-1)
        excess = left @ np.concatenate([v, _over_groups(z[..., 1:, :] ** 2)], axis=-2)
        excess *= self.weight[rows] @ v
        centre = (np.sqrt(statistic) * self.first[rows]) @ v
        return np.square(centre, out=centre) >= excess

    def ceiling(self, z: Array, u: Array) -> Array:
        return (z[1:] ** 2).sum(axis=0) * u.max(axis=0)

    def flat_direction(self, u: Array) -> Array:
        return np.eye(self.n.size, 1)

    def form(self, u: Array) -> Array:
        second_axis = np.eye(self.n.size, 1, -1)
        scale = self.values(ONLY_ROW, second_axis, u)[0]
        return scale[:, None, None] * np.diag(np.arange(self.n.size) > 0)


class PairwiseMaximum(Pivot):
    """The largest squared t over the given pairs of groups: by default, all of them."""

    stacks = False

    def __init__(self, data: Summaries, pairs: tuple[Array, ...] | None = None) -> None:
        super().__init__(data)
        self.i: Array
        self.j: Array
        self.i, self.j = pairs or np.triu_indices(data.n.size, 1)
        self.se = 1 / self.root

    @staticmethod
    def observed(data: Summaries, pairs: tuple[Array, ...] | None = None) -> Array:
        """Each pair's squared t."""
        i, j = pairs or np.triu_indices(data.n.size, 1)
        variance = data.var / data.n
        return (data.mean[:, i] - data.mean[:, j]) ** 2 / (variance[:, i] + variance[:, j])

    def _pairs(self, cost: int) -> Iterator[tuple[Array, Array]]:
        step = max(1, _CACHE // cost)
        for start in range(0, self.i.size, step):
            yield self.i[start : start + step], self.j[start : start + step]

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        se = self.se[rows].T[:, :, None]
        mean, variance = se * z[:, None], se**2 / u[:, None]
        result = np.zeros(mean.shape[1:])
        for i, j in self._pairs(result.size):
            np.maximum(
                result, ((mean[i] - mean[j]) ** 2 / (variance[i] + variance[j])).max(axis=0), out=result
            )
        return result

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        # A pair reaches t where (se_i z_i - se_j z_j)^2 - t (se_i^2 / u_i + se_j^2 / u_j) >= 0,
        # which is one matrix product with five terms.
        se, v = self.se[rows].T, 1 / u
        own, limit = se**2, -statistic * se**2
        reached = np.zeros((rows.size, z.shape[1]), dtype=bool)
        for i, j in self._pairs(5 * sum(reached.shape)):
            left = np.stack([own[i], own[j], -2 * se[i] * se[j], limit[i], limit[j]], axis=-1)
            right = np.stack([z[i] ** 2, z[j] ** 2, z[i] * z[j], v[i], v[j]], axis=1)
            step = max(1, _CACHE // reached.size)
            for start in range(0, i.size, step):
                reached |= (left[start : start + step] @ right[start : start + step] >= 0).any(axis=0)
        return reached

    def ceiling(self, z: Array, u: Array) -> Array:
        # By Cauchy-Schwarz, a pair's squared t is at most the sum of its two groups' z^2 u.
        largest, second = np.zeros((2, z.shape[1]))
        for square in z * z * u:
            np.maximum(second, np.minimum(largest, square), out=second)
            np.maximum(largest, square, out=largest)
        return largest + second

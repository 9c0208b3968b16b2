"""The parametric bootstrap (PB) test, and Zhang's pairwise comparisons.

In the pivots, z_i is standard normal and u_i = (n_i - 1) / chi-square(n_i - 1). A p-value is the
probability that the pivot reaches the observed statistic.
"""

from collections.abc import Iterator

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Options, Outcome, Summaries
from .._numerics.pivot import Pivot, projected_form
from ._classical import between_squares

_NUMBERS_AT_ONCE = 2**16  # in a temporary array over pairs


def statistic_t(data: Summaries, options: Options) -> Outcome:
    """The statistic of PB, OB and generalized F: Zhang (2014), equation 3; Zhang et al. (2021), equation 3.

    T = sum w_i m_i^2 - (sum w_i m_i)^2 / sum w_i
    """
    return Outcome(between_squares(data.mean, data.n / data.var))


class ParametricBootstrap(Pivot):
    """The PB test of Krishnamoorthy, Lu and Mathew (2007): Zhang (2014), equation 4 and Algorithm 1.

    It is T with each mean drawn as z_i s_i / sqrt(n_i), and each variance as s_i^2 / u_i:

        T_PB = sum z_i^2 u_i - (sum sqrt(w_i) z_i u_i)^2 / sum w_i u_i

    Zhang et al. (2021) have it in equations 4 and 5, and Gökpınar and Gökpınar (2012) after equation 6.
    """

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        zu = z * u
        return (z * zu).sum(axis=0) - (self.root_weight[rows] @ zu) ** 2 / (self.weight[rows] @ u)

    def quadratic_form(self, u: Array) -> Array:
        direction = (self.root_weight[0][:, None] * np.sqrt(u)).T
        return projected_form(u, direction / np.linalg.norm(direction, axis=1, keepdims=True))


def pairwise_t_squared(data: Summaries, pairs: tuple[Array, ...] | None = None) -> Array:
    """For each pair, or by default for all pairs, the square of Zhang (2014), equation 7.

    q_ij = |m_i - m_j| / sqrt(s_i^2 / n_i + s_j^2 / n_j)
    """
    i, j = pairs or np.triu_indices(data.n.size, 1)
    variance = data.var / data.n
    return (data.mean[:, i] - data.mean[:, j]) ** 2 / (variance[:, i] + variance[:, j])


def largest_t_squared(data: Summaries, options: Options) -> Outcome:
    """The statistic that decides whether any pair differs."""
    return Outcome(pairwise_t_squared(data).max(axis=-1))


class PairwiseBootstrap(Pivot):
    """Simultaneous comparisons by the PB: Zhang (2014), equation 6 and Algorithm 2.

    With the standard errors e_i = s_i / sqrt(n_i), a pair's bootstrapped statistic is

        q_ij = |e_i z_i - e_j z_j| / sqrt(e_i^2 / u_i + e_j^2 / u_j)

    The pivot is the square of the largest q_ij over the given pairs, which by default are all pairs.
    """

    def __init__(self, data: Summaries, pairs: tuple[Array, ...] | None = None) -> None:
        super().__init__(data)
        self.pairs = pairs or np.triu_indices(data.n.size, 1)
        self.se = 1 / self.root_weight

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        se = self.se[rows].T[:, :, None]
        mean, variance = se * z[:, None], se**2 / u[:, None]
        largest = np.zeros(mean.shape[1:])
        for i, j in self._pairs_in_parts(largest.size):
            q_squared = (mean[i] - mean[j]) ** 2 / (variance[i] + variance[j])
            largest = np.maximum(largest, q_squared.max(axis=0))
        return largest

    def reaches(self, rows: Array, statistic: Array, z: Array, u: Array) -> Array:
        """The same answer as from `values`, in less than half the time.

        A pair reaches the statistic t where (e_i z_i - e_j z_j)^2 - t (e_i^2 / u_i + e_j^2 / u_j) >= 0.
        Multiplied out, that is one matrix product with five terms.
        """
        se, v = self.se[rows].T, 1 / u
        own, limit = se**2, -statistic * se**2
        reached = np.zeros((rows.size, z.shape[1]), dtype=bool)
        for i, j in self._pairs_in_parts(5 * sum(reached.shape)):
            left = np.stack([own[i], own[j], -2 * se[i] * se[j], limit[i], limit[j]], axis=-1)
            right = np.stack([z[i] ** 2, z[j] ** 2, z[i] * z[j], v[i], v[j]], axis=1)
            step = max(1, _NUMBERS_AT_ONCE // reached.size)
            for start in range(0, i.size, step):
                reached |= (left[start : start + step] @ right[start : start + step] >= 0).any(axis=0)
        return reached

    def ceiling(self, z: Array, u: Array) -> Array:
        # By Cauchy-Schwarz, a pair's q^2 is at most the sum of its two groups' z^2 u.
        largest, second = np.zeros((2, z.shape[1]))
        for square in z * z * u:
            second = np.maximum(second, np.minimum(largest, square))
            largest = np.maximum(largest, square)
        return largest + second

    def _pairs_in_parts(self, numbers_per_pair: int) -> Iterator[tuple[Array, Array]]:
        (i, j), step = self.pairs, max(1, _NUMBERS_AT_ONCE // numbers_per_pair)
        for start in range(0, i.size, step):
            yield i[start : start + step], j[start : start + step]

"""Weerahandi's generalized F test."""

import numpy as np

from .._common.checks import Array
from .._numerics.batch import Summaries
from .._numerics.pivot import ONLY_ROW, Pivot
from ._classical import between_squares, centred

_SMALLEST_SQUARES = 1e-200


class GeneralizedF(Pivot):
    """The generalized F test of Weerahandi (1995): Gökpınar and Gökpınar (2012), equation 5.

    The paper writes its p-value with betas. Let Y_i be independent chi-squares on n_i - 1 degrees of freedom.
    The products of betas there are the shares Y_i / sum Y, and its n_i s_i^2 is our (n_i - 1) s_i^2. So

        p = 1 - E[H((N - k) / (k - 1) S_b(weights n_i (Y_i / sum Y) / ((n_i - 1) s_i^2)))]

    where H is the distribution function of F(k - 1, N - k), and S_b is `between_squares`. That F is
    (X / (k - 1)) / (sum Y / (N - k)) for a chi-square X on k - 1, and sum Y is independent of the shares.
    So sum Y cancels, and with u_i = (n_i - 1) / Y_i,

        p = P(X >= S_b(w / u))

    Multiplying both sides by T / S_b(w / u) gives a pivot that is compared with T = S_b(w), like the others:

        T_GF = T X / S_b(w / u)

    Equation 5 as it is printed, for two groups, gives the same p-value:

    >>> from scipy import stats
    >>> from heteroanova import Groups, anova
    >>> n, mean, var = np.array([4, 7]), np.array([0.0, 3.0]), np.array([2.0, 9.0])
    >>> def h(b):
    ...     s_b = between_squares(mean, n / ((n - 1) * var / np.array([b, 1 - b])))
    ...     return stats.f.cdf((11 - 2) / (2 - 1) * s_b, 2 - 1, 11 - 2)
    >>> printed = 1 - stats.beta((4 - 1) / 2, (7 - 1) / 2).expect(h)
    >>> ours = anova(Groups.from_summary(n, mean, var=var), "generalized_f").pvalue
    >>> bool(np.isclose(ours, printed, rtol=1e-4))
    True
    """

    def __init__(self, data: Summaries) -> None:
        super().__init__(data)
        # The means are centred, and scaled so that T is 1. If they are all equal, any others will do.
        are_equal = between_squares(data.mean, self.weight) == 0
        mean = centred(np.where(are_equal[:, None], np.arange(data.n.size), data.mean), self.weight)
        self.mean = mean / np.sqrt(between_squares(mean, self.weight))[:, None]

    def values(self, rows: Array, z: Array, u: Array) -> Array:
        w, mean, v = self.weight[rows], self.mean[rows], 1 / u
        squares = (w * mean**2) @ v - ((w * mean) @ v) ** 2 / (w @ v)  # S_b(w / u), multiplied out
        chi_square = (z[1:] ** 2).sum(axis=0)
        return chi_square / np.maximum(squares, _SMALLEST_SQUARES)  # rounding can take them to zero

    def ceiling(self, z: Array, u: Array) -> Array:
        return (z[1:] ** 2).sum(axis=0) * u.max(axis=0)

    def flat_direction(self, u: Array) -> Array:
        return np.eye(self.n.size, 1)

    def quadratic_form(self, u: Array) -> Array:
        second_axis = np.eye(self.n.size, 1, -1)
        scale = self.values(ONLY_ROW, second_axis, u)[0]
        return scale[:, None, None] * np.diag(np.arange(self.n.size) > 0)

"""Tiny tail probabilities of a pivot.

Given the variances, a pivot is a weighted sum of chi-squares, whose tail is known exactly. Far out, nearly
all of the probability comes from some groups whose variances are far too small. A search finds each such
mode, and the variances are drawn from around all modes. Arrays of variances here are ratios
s^2 / sigma^2, of shape (groups, points).
"""

import itertools

import numpy as np
from scipy import special

from .._common.checks import Array
from .chi_square_mixture import chi_square_mixture_tail
from .pivot import ONLY_ROW, Pivot

MOST_GROUPS_SEARCHED = 30
LARGEST_SEARCHED = 1e14  # statistic; beyond it the variances differ by more digits than a float has
_MOST_STARTS, _STEPS, _NUDGE = 80, 25, 1e-4
_SAME_MODE = 0.25  # standard deviations of a log variance, within which two modes are one
_NEGLIGIBLE = 12  # a mode whose log probability is this far below the best one's
_POINTS, _POINTS_AT_ONCE = 3000, 500
_ANGLES = 64
_WIDENING = 0.8  # of the draws, so that they also cover what lies between the modes


def tail_bound(n: Array, statistic: float) -> float:
    """No pivot exceeds a chi-square on k over the smallest variance ratio."""
    return float(special.fdtrc(n.size, n - 1, statistic / n.size).sum())


def any_contrast_bound(n: Array, variance: Array, contrasts: Array, statistics: Array) -> Array:
    """The sum of the contrasts' chances that a squared t reaches each statistic. `variance` is each mean's.

    Craig's form of the normal tail is an integral of exponentials, which average in closed form.
    """
    parts = contrasts**2 * variance
    rows, groups = np.nonzero(parts)
    shares, df = (parts / parts.sum(axis=1, keepdims=True))[rows, groups, None], n[groups, None] - 1
    angles = (np.arange(_ANGLES) + 0.5) * (np.pi / 2 / _ANGLES)
    slope, starts = shares / df / np.sin(angles) ** 2, np.searchsorted(rows, range(len(parts)))
    exponents = (np.add.reduceat(df / 2 * np.log1p(x * slope), starts) for x in statistics)
    return np.array([np.exp(-exponent).sum() / _ANGLES for exponent in exponents])


def far_tail(pivot: Pivot, statistic: float, seed: int) -> tuple[float, float]:
    """The probability of reaching `statistic`, and its standard error, by importance sampling."""
    rng, shape = np.random.default_rng(seed), (pivot.n[:, None] - 1) / 2
    modes, shares = _modes(pivot, statistic)
    wider = shape * (1 - _WIDENING / np.sqrt(shape.size))
    chosen = modes[:, rng.choice(shares.size, _POINTS, p=shares)]
    ratios = chosen * rng.standard_gamma(wider, chosen.shape) / wider

    proposed = [_log_density(ratios, wider, mode[:, None]) for mode in modes.T]
    log_weight = _log_density(ratios, shape, 1) - special.logsumexp(proposed, axis=0, b=shares[:, None])
    tails = []
    for part in np.split(ratios, _POINTS // _POINTS_AT_ONCE, axis=1):
        weights = np.linalg.eigvalsh(pivot.quadratic_form(1 / part))[:, 1:].clip(0)
        tails.append(chi_square_mixture_tail(weights, np.full(len(weights), statistic)))
    terms = np.exp(log_weight) * np.concatenate(tails)
    top = terms.max() or 1.0  # tiny probabilities underflow when squared
    return float(terms.mean()), float(top * (terms / top).std() / np.sqrt(_POINTS))


def _log_density(ratios: Array, shape: Array, mean: Array | float) -> Array:
    """Of the logs of independent gamma variables."""
    x = shape * ratios / mean
    return (shape * np.log(x) - x - special.gammaln(shape)).sum(axis=0)


def _modes(pivot: Pivot, statistic: float) -> tuple[Array, Array]:
    """The variances at which the pivot most easily reaches `statistic`, and their shares of the draws."""
    df, k = pivot.n[:, None] - 1, pivot.n.size
    small = [each for count in {0, 1, 2, k - 2, k - 1, k} for each in itertools.combinations(range(k), count)]
    modes = np.where(np.transpose([np.isin(range(k), each) for each in small]), df / (df + statistic), 1)
    for _ in range(_STEPS):
        largest, directions = np.linalg.eigh(pivot.quadratic_form(1 / modes))
        cost = statistic / largest[:, -1]  # twice the log of the tail, to first order
        height = _log_density(modes, df / 2, 1) - cost / 2
        best = np.argsort(-height)[:_MOST_STARTS]
        modes, height = modes[:, best], height[best]
        modes = df / (df + cost[best] * _elasticities(pivot, directions[best, :, -1].T, 1 / modes) / modes)

    position, kept = np.log(modes) * np.sqrt(df / 2), [0]
    for mode in np.flatnonzero(height > height[0] - _NEGLIGIBLE):
        if (np.abs(position[:, kept] - position[:, [mode]]).max(axis=0) > _SAME_MODE).all():
            kept.append(int(mode))
    shares = special.softmax(height[kept] / 2)  # flatter than the heights, which leave out each mode's width
    return modes[:, kept], shares


def _elasticities(pivot: Pivot, z: Array, u: Array) -> Array:
    """The pivot's elasticity in each group's u. They add up to 1."""
    here = pivot.values(ONLY_ROW, z, u)[0]
    nudged = [pivot.values(ONLY_ROW, z, u * (1 + _NUDGE * own[:, None]))[0] for own in np.eye(len(u))]
    return ((nudged / here - 1) / _NUDGE).clip(0, 1)

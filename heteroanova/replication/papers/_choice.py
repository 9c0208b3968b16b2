"""Choosing among tests from their simulated sizes and powers, without letting noise choose.

Each table here has a row for each design and method, with a column `case` that tells designs apart.
"""

import dataclasses

import numpy as np
import pandas as pd
from scipy import special

from ..._numerics.batch import Options, Outcome, Summaries
from ...methods._classical import centred
from ...methods._table import Method
from ...simulation._design import Design
from ...simulation._rates import bradley_limits, within_bradley
from .._estimates import CLEAR

_NEGLIGIBLE = 0.0025  # a difference between two tests' typical misses that no user would notice
_IDEAL_POWER = 0.8


def shifted(design: Design, group: int, sign: int, alpha: float = 0.05) -> Design:
    """Move one mean so far that a test that knew the variances would have a power of 0.8.

    Parameters
    ----------
    design : Design
        A design with equal means.
    group, sign : int
        The position of the group to move, and 1 for up or -1 for down.
    alpha : float
        The level of that test.

    Returns
    -------
    Design

    Notes
    -----
    The mean moves by sqrt(L / (w_g (1 - w_g / sum w))), where w = n / sd^2. L is the noncentrality at which a
    chi-square test on k - 1 degrees of freedom has that power.

    Examples
    --------
    >>> round(shifted(Design((16, 16)), group=0, sign=1).mean[0], 2)
    0.99
    """
    df = len(design.n) - 1
    weight = np.array(design.n) / np.array(design.sd) ** 2
    noncentrality = special.chndtrinc(special.chdtri(df, alpha), df, 1 - _IDEAL_POWER)
    mean = np.array(design.mean)
    gap = np.sqrt(noncentrality / (weight[group] * (1 - weight[group] / weight.sum())))
    mean[group] += sign * float(f"{gap:.4g}")  # a design seeds its runs, so no last bit may matter
    return dataclasses.replace(design, mean=tuple(mean))


def standings(sizes: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Rank the methods by how well they hold their level in each situation.

    Parameters
    ----------
    sizes : DataFrame
        Rates from `simulate` under equal means.
    by : list of str
        The columns that name a situation.

    Returns
    -------
    DataFrame
        The best method first. `miss` is the root mean square distance of the size from the level, less what
        noise adds to it. `tied` marks the methods whose miss is not clearly more than a quarter of a point
        above the best.
    """
    distance, rate = sizes.rate - sizes.alpha, sizes.rate
    noise = rate * (1 - rate) / (sizes.runs - 1).clip(lower=1)
    # A count near zero understates its own error.
    variance = np.maximum(noise, sizes.alpha * (1 - sizes.alpha) / sizes.runs)
    parts = sizes.assign(
        square=distance**2 - noise,
        variance=4 * distance**2 * variance + 2 * variance**2,
        too_few=sizes.runs * sizes.alpha < 1,  # for the error of a rate to be estimated
        within=within_bradley(rate, sizes.alpha),
    )
    table = parts.groupby([*by, "method"], sort=False).agg(
        designs=("rate", "size"),
        square=("square", "mean"),
        variance=("variance", "mean"),
        too_few=("too_few", "any"),
        share_within_limits=("within", "mean"),
        smallest_size=("rate", "min"),
        largest_size=("rate", "max"),
    )
    ranked = [_ranked(rows) for _, rows in table.reset_index().groupby(by, sort=False)]
    return pd.concat(ranked, ignore_index=True)


def _ranked(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values("square", kind="stable")
    miss, variance = np.sqrt(rows.square.clip(lower=0)), rows.variance / rows.designs
    excess = rows.square - (miss.iloc[0] + _NEGLIGIBLE) ** 2
    return rows.drop(columns=["square", "variance", "too_few"]).assign(
        miss=miss,
        miss_error=np.sqrt(miss**2 + np.sqrt(variance)) - miss,
        tied=rows.too_few | (excess <= CLEAR * np.sqrt(variance + variance.iloc[0])),
    )


def power_losses(powers: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """Find how much power each test loses to the best test that holds its level.

    Parameters
    ----------
    powers : DataFrame
        Rates for each `case` and `method`. The column `null` names the case's null design.
    sizes : DataFrame
        Rates for each of those null designs, as its `case`.

    Returns
    -------
    DataFrame
        `powers`, with each row's `rival` and its `loss` to it. The rival is the most powerful method that
        does not reject too often on the null design. Where every method does, the row is left out.
    """
    size = sizes.set_index(["case", "method"]).rate
    own_size = size[list(zip(powers.null, powers.method))].to_numpy()
    valid = powers[own_size <= bradley_limits(powers.alpha.iloc[0])[1]]
    best = valid.loc[valid.groupby("case").rate.idxmax()].set_index("case")
    table = powers[powers.case.isin(best.index)]
    return table.assign(rival=table.case.map(best.method), loss=table.case.map(best.rate) - table.rate)


def worst(table: pd.DataFrame, column: str, by: list[str]) -> pd.DataFrame:
    """Find each method's worst design in each situation.

    Noise helped to choose that design, so it needs a new simulation before its value is quoted.

    Parameters
    ----------
    table : DataFrame
        A row for each design and `method`.
    column : str
        The column in which larger is worse.
    by : list of str
        The columns that name a situation.

    Returns
    -------
    DataFrame
        Those rows of `table`.
    """
    return table.loc[table.groupby([*by, "method"], sort=False)[column].idxmax()]


def _test(data: Summaries, options: Options) -> Outcome:
    weight, df = data.n / data.var, data.n - 1
    squared_t = weight * centred(data.mean, weight) ** 2
    # Hill's series turns each t into a standard normal deviate.
    b = 48 * (df - 0.5) ** 2
    c2 = (df - 0.5) * np.log1p(squared_t / df)
    series = 1 + (c2 + 3) / b - (((4 * c2 + 33) * c2 + 240) * c2 + 855) / (b * (10 * b + 8 * c2 * c2 + 1000))
    statistic = (c2 * series**2).sum(axis=-1)
    return Outcome(statistic, special.chdtrc(df.size - 1, statistic), (df.size - 1,))


ALEXANDER_GOVERN = Method(
    name="alexandergovern",
    title="Alexander-Govern test",
    credit="Alexander and Govern, 1994",
    test=_test,
    needs=(),
)

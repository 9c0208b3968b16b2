"""The test of Alexander and Govern (1994), as a rival in our own comparison.

SciPy has it, and users should take it from there. On summaries it simulates far faster.
"""

import numpy as np
from scipy import special

from ..methods import Method, Options, Outcome, Summaries, centred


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

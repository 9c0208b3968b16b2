"""One test of censored data on many small data sets, such as all pairs of groups.

Each gets the result that `anova` gives it. Those of the same sizes are fitted together, which is far faster.
"""

from collections import defaultdict

import numpy as np

from ..errors import UndefinedError
from ..groups import Groups
from ..methods import SLAB, Method, Options, Samples, null_draws
from ..progress import counted
from ._anova import PValue, counted_pvalue, groups_to_test, require_defined, result_of
from ._batches import samples_of
from ._results import AnovaResult


def run_tests(
    many: list[Groups], method: Method, options: Options, n_resamples: int | None, seed: int
) -> list[AnovaResult | UndefinedError]:
    """Each result, or why there is none. `n_resamples` is None for a test whose p-value has a formula."""
    results: dict[int, AnovaResult | UndefinedError] = {}
    tested = {}
    for index, groups in enumerate(many):
        try:
            tested[index] = groups_to_test(groups, method, options)
        except UndefinedError as error:
            results[index] = error

    for batch in counted("tests", _batches(tested, n_resamples or 1)):
        data = Samples.joined([samples_of(tested[index]) for index in batch])
        with np.errstate(all="ignore"):
            outcomes = method.test(data, options)
        draws = null_draws(method, data, options, n_resamples, seed) if n_resamples else None
        for row, index in enumerate(batch):
            groups, outcome = many[index], outcomes.of_row(row)
            try:
                require_defined(outcome.statistic, groups, method, options)
                if draws is None:
                    assert outcome.pvalue is not None
                    found = PValue(float(outcome.pvalue))
                else:
                    require_defined(draws[row], groups, method, options)
                    found = counted_pvalue(draws[row], float(outcome.statistic))
                results[index] = result_of(groups, method, options, outcome, found)
            except UndefinedError as error:
                results[index] = error
    return [results[index] for index in range(len(many))]


def _batches(tested: dict[int, Groups], resamples: int) -> list[list[int]]:
    """Data sets of the same sizes, as many as have room for all their resamples."""
    alike = defaultdict(list)
    for index, groups in tested.items():
        alike[tuple(groups.n)].append(index)
    batches = []
    for sizes, members in alike.items():
        step = max(1, SLAB // (sum(sizes) * resamples))
        batches += [members[start : start + step] for start in range(0, len(members), step)]
    return batches

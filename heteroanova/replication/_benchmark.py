"""A fixed list of designs on which any test can be scored. `docs/extending.md` describes it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods._table import takes_sizes
from ..simulation._design import Design, with_equal_means
from ..simulation._functions import Tests, as_methods, is_function
from ..simulation._rates import bradley_limits, within_bradley
from ._records import DATA
from ._study import Study

_STRICT_LEVEL = 0.01  # at which sizes are always found too
_CURVE = (0.25, 0.5, 0.75, 1, 1.25)  # as multiples of a design's shift
_CENSORED_SHARE, _CENSORED_DRAWS = 0.25, 200  # since each resample of censored data needs a fit


def benchmark() -> list[dict[str, Any]]:
    """Read the benchmark's designs.

    Returns
    -------
    list of dict
        Each has a `kind`, the `number` of its row, an `effect`, and a `design` whose means differ by that
        multiple of the row's shift.
    """
    from scipy import stats  # slow to import

    def contaminated(outliers: Any) -> Any:
        return stats.Mixture([stats.Normal(), outliers], weights=[0.95, 0.05])

    shapes = {
        "gamma(4)": stats.gamma(4),
        "t(3)": stats.t(3),
        "laplace": stats.laplace(),
        "outliers on both sides": contaminated(stats.Normal(sigma=10)),
        "outliers on one side": contaminated(stats.Normal(mu=6)),
    }
    rows = pd.read_csv(DATA / "benchmark" / "designs-1.csv").fillna({"stop": np.inf})
    plan = []
    for number, row in enumerate(rows.to_dict("records"), 1):
        for effect in _CURVE if row["curve"] else (1,):
            mean = (row["mean"] + effect * np.array(row["shift"].split(), float)).round(6)
            family = shapes.get(row["family"], row["family"])
            design = Design(row["n"].split(), row["sd"].split(), mean, family, row["stop"])
            plan.append({"kind": row["kind"], "number": number, "effect": effect, "design": design})
    return plan


def benchmark_rates(study: Study, plan: Sequence[dict[str, Any]], tests: Tests, alpha: float) -> pd.DataFrame:
    """Simulate each test on the designs that it is meant for, unless a group is too small for it.

    Parameters
    ----------
    study : Study
        It has the seed and the counts.
    plan : list of dict
        As from `benchmark`.
    tests, alpha
        As in `simulate`.

    Returns
    -------
    DataFrame
        The rates. An `effect` of 0 marks a size, and the other rows have the `adjusted` power too.
    """
    tables, methods = [], as_methods(tests)
    few: Any = {"runs": int(np.ceil(_CENSORED_SHARE * study.parameters.runs)), "n_resamples": _CENSORED_DRAWS}
    for is_censored, counts in ((False, {}), (True, few)):
        own = [entry for entry in plan if (entry["design"].censor_at is not None) == is_censored]
        takes_both = [
            each for each in methods if each.censored and (is_function(each) or each.name == "auto")
        ]
        able = [each for each in methods if each.censored == is_censored or each in takes_both]
        able = [each for each in able if all(takes_sizes(each, entry["design"].n) for entry in own)]
        if own and able:
            nulls = {x["number"]: x | {"effect": 0, "design": with_equal_means(x["design"])} for x in own}
            tables.append(study.simulate([*nulls.values()], able, alpha=[alpha, _STRICT_LEVEL], **counts))
            tables.append(study.simulate(own, able, alpha=alpha, adjusted=True, **counts))
    for each in filter(is_function, methods):
        if not any(each.name in set(table.method) for table in tables):
            raise InputError(
                f"Every design is censored, so the test {each.name} needs an argument `censored`."
            )
    kept = ["kind", "number", "n", "sd", "effect", "method", "alpha", "rate", "mc_error", "runs", "failures"]
    return pd.concat(tables, ignore_index=True)[[*kept, "adjusted", "adjusted_error"]]


def scorecard(rates: pd.DataFrame, rivals: Sequence[str]) -> pd.DataFrame:
    """Sum up each test on each kind of design.

    Parameters
    ----------
    rates : DataFrame
        From `benchmark_rates`.
    rivals : sequence of str
        The tests with which power is compared: those that never exceed Bradley's limit, or else all.

    Returns
    -------
    DataFrame
        The `worst_size` and the share of sizes `within` Bradley's limits, at the main level and at the strict
        one; the share of the runs left `unanswered`; and `power_gap`, by which the mean power at equal size
        exceeds that of the `best_rival`.
    """
    return pd.DataFrame(row for _, kind in rates.groupby("kind", sort=False) for row in _scores(kind, rivals))


def _scores(rates: pd.DataFrame, rivals: Sequence[str]) -> Iterator[dict[str, Any]]:
    powers = rates[rates.effect == 1].pivot(index="number", columns="method", values="adjusted")
    levels = {"": rates.alpha[rates.effect == 1].iloc[0], "_strict": _STRICT_LEVEL}
    worst = rates[(rates.effect == 0) & (rates.alpha == levels[""])].groupby("method").rate.max()
    # Power at equal size flatters a test that nobody could bring to size without knowing the variances.
    valid = worst.index[worst <= bradley_limits(levels[""])[1]]
    for method, own in rates[rates.effect == 0].groupby("method", sort=False):
        row = {"kind": own.kind.iloc[0], "method": method}
        for suffix, level in levels.items():
            sizes = own.rate[own.alpha == level]
            row |= {
                f"worst_size{suffix}": sizes.max(),
                f"within{suffix}": within_bradley(sizes, level).mean(),
            }
        others = [rival for rival in rivals if rival != method]
        others = [rival for rival in others if rival in valid] or others
        gaps = powers.filter(others).rsub(powers[method], axis=0).mean().dropna()
        row |= {"power_gap": gaps.min(), "best_rival": gaps.idxmin() if gaps.size else ""}
        yield row | {"unanswered": own.failures.sum() / own.runs.sum()}

"""Released names that no notebook uses any more. Programs that import them keep working."""

from typing import Any

import numpy as np
import pandas as pd

from ..methods._table import SIMULATED
from ..simulation._rates import among_answered
from ._estimates import CLEAR


def above(rate: Any, other: Any, runs: Any) -> Any:
    """Say whether one simulated rate clearly exceeds another, from separate data sets.

    For tests that share their data sets, or to compare with a constant, use `exceeds`.

    Parameters
    ----------
    rate, other : float or array
        The two rates.
    runs : int or array
        The data sets behind each.

    Returns
    -------
    bool or array
        Whether rate - other > 3 sqrt((rate (1 - rate) + other (1 - other)) / runs).

    Examples
    --------
    >>> bool(above(0.6, 0.5, runs=100)), bool(above(0.6, 0.5, runs=1000))
    (False, True)
    """
    return rate - other > CLEAR * np.sqrt((rate * (1 - rate) + other * (1 - other)) / runs)


def span(values: Any, digits: int = 3) -> str:
    """Give the range of some numbers as text, for a claim's evidence.

    Parameters
    ----------
    values : array
        The numbers. Missing ones are passed over.
    digits : int
        The decimals to keep.

    Returns
    -------
    str

    Examples
    --------
    >>> span([0.0512, 0.027, 0.04])
    '0.027 to 0.051'
    """
    present = pd.Series(np.ravel(values), dtype=float).dropna()
    ends = dict.fromkeys(f"{round(end, digits) + 0.0:.{digits}f}" for end in (present.min(), present.max()))
    return " to ".join(ends) if present.size else "no case"


def claim(where: str, text: str, cases: Any, evidence: str) -> dict[str, str]:
    """Judge a claim without allowing for noise or for open readings, as `Claims` does.

    Parameters
    ----------
    where, text, evidence : str
        Its place in the paper, what it claims, and what we found.
    cases : array of bool
        Whether it is true in each case that it covers.

    Returns
    -------
    dict
        A row of a table of claims. The claim holds if it is true in every case, holds in part if in at least
        half, and otherwise does not hold.

    Examples
    --------
    >>> claim("Section 4", "The test holds its level.", [True, True, False], "")["verdict"]
    'holds in part'
    """
    true = np.ravel(cases).astype(bool)
    if not true.size:
        verdict = "not tested"
    elif true.all():
        verdict = "holds"
    else:
        verdict = "holds in part" if 2 * true.sum() >= true.size else "does not hold"
    row = {"where": where, "claim": text, "verdict": verdict}
    return row | {"cases": f"{true.sum()}/{true.size}", "evidence": evidence}


def as_in_thesis(rates: pd.DataFrame) -> pd.DataFrame:
    """Apply Li's rule that a run in which a group has only run-outs is a rejection.

    Parameters
    ----------
    rates : DataFrame
        A table from `simulate`. The rule applies to its methods for censored data.

    Returns
    -------
    DataFrame
        The rates by that rule. Runs without a p-value for any other reason are left out of `runs`, and stay
        in `failures`.
    """
    applies = rates.method.map(lambda name: SIMULATED[name].censored)
    forced = rates.all_censored.where(applies, 0)
    return among_answered(
        rates.assign(rate=rates.rate + forced / rates.runs, failures=rates.failures - forced)
    )

"""Verdicts on the numbers of worked examples, and the plain rules for claims that have no errors."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ._estimates import CLEAR


def above(rate: Any, other: Any, runs: Any) -> Any:
    """Whether `rate` exceeds `other` by more than three standard errors of their difference.

    Both must be simulated, from separate data sets. For tests that share their data sets, or to
    compare with a constant, use `exceeds`.

    >>> bool(above(0.6, 0.5, runs=100)), bool(above(0.6, 0.5, runs=1000))
    (False, True)
    """
    return rate - other > CLEAR * np.sqrt((rate * (1 - rate) + other * (1 - other)) / runs)


def span(values: Any, digits: int = 3) -> str:
    """The range of some numbers, as text for a claim's evidence.

    >>> span([0.0512, 0.027, 0.04])
    '0.027 to 0.051'
    """
    present = pd.Series(np.ravel(values), dtype=float).dropna()
    ends = dict.fromkeys(f"{round(end, digits) + 0.0:.{digits}f}" for end in (present.min(), present.max()))
    return " to ".join(ends) if present.size else "no case"


def claim(where: str, text: str, cases: Any, evidence: str) -> dict[str, str]:
    """A row of a table of claims. `cases` says whether the claim is true in each case that it covers.

    It holds if it is true in every case, holds in part if in at least half, and otherwise does not hold.
    This makes no allowance for noise or for open readings; `Claims` does.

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


def judge_values(rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    """Set the numbers of a worked example beside ours.

    Each row is (quantity, printed text, our value), optionally with a corrected reading. A number
    agrees if ours rounds to it, is off in the last digit if by at most one unit there, and is a
    misprint if its corrected reading agrees.

    >>> rows = [("a", "3.14", 3.1416), ("b", "2.71", 2.7183), ("c", "0.732", 0.723, "0.723")]
    >>> judge_values(rows).verdict.tolist()
    ['agrees', 'last digit', 'misprint']
    """

    def units_off(printed: str, ours: float) -> float:
        return abs(ours - float(printed)) / 10.0 ** int(Decimal(printed).as_tuple().exponent) - 1e-6

    judged = []
    for quantity, printed, ours, *corrected in rows:
        off, note = units_off(printed, ours), ""
        if off <= 0.5:
            verdict = "agrees"
        elif off <= 1:
            verdict = "last digit"
        elif corrected and units_off(corrected[0], ours) <= 0.5:
            verdict, note = "misprint", f"Should be {corrected[0]}."
        else:
            verdict = "differs"
        places = max(0, -int(Decimal(printed).as_tuple().exponent)) + 1
        judged.append((quantity, printed, f"{ours:.{places}f}", verdict, note))
    return pd.DataFrame(judged, columns=["quantity", "printed", "ours", "verdict", "note"])

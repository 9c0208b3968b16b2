"""Numbers with the digits that a reader needs, and without NaN for JSON."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np
import pandas as pd

_PLAIN = (1e-3, 1e12)  # the numbers that are written without a power of ten
_MOST_DIGITS, _DIGITS_WITHOUT_MARGIN = 15, 4
_FAR = 20  # margins from the estimate
_ALIKE = 10  # the largest ratio of two margins that are rounded alike
_SMALLEST_PVALUE = 1e-15


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with separators.

    >>> number(181581.5), number(7.2789), number(14.02), number(float("inf"))
    ('182,000', '7.28', '14.0', 'infinite')
    """
    if np.isnan(value):
        return ""
    if np.isinf(value):
        return "infinite" if value > 0 else "minus infinite"
    rounded = float(f"{value:.{digits}g}")
    if not _PLAIN[0] <= abs(rounded) < _PLAIN[1]:
        return f"{rounded + 0:.{digits}g}"
    return f"{rounded:,.{max(digits - 1 - int(np.floor(np.log10(abs(rounded)))), 0)}f}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def to_match(estimate: float, low: float, high: float, margin: float | None = None) -> tuple[str, str, str]:
    """An estimate and its limits, to two digits of `margin`: by default, the interval's shorter side.

    >>> to_match(1000.1234, 999.87, 1000.38), to_match(15321.0, 8012.3, 2.5123e6)
    (('1,000.12', '999.87', '1,000.38'), ('15,300', '8,000', '2,510,000'))
    """
    if margin is None:
        margin = np.fmin(estimate - low, high - estimate)

    def rounded(value: float, outward: str) -> str:
        if np.isinf(value):
            return "∞" if value > 0 else "-∞"
        if np.isnan(estimate) and not np.isnan(value):  # a bound, which must stay true
            return number(_rounded(value, 3, outward))
        if not (0 < margin < np.inf and abs(value) > 0):
            return number(value, _DIGITS_WITHOUT_MARGIN)
        # A limit that is far out needs fewer digits.
        place = int(np.floor(np.log10(np.fmax(margin, abs(value - estimate) / _FAR)))) - 1
        place = min(place, max(int(np.log10(abs(value))) - 1, 0))  # but 361 must not become 400
        value = round(float(value), -place) or value  # its sign may matter
        return number(value, int(np.clip(np.floor(np.log10(abs(value))) - place + 1, 1, _MOST_DIGITS)))

    return rounded(estimate, ROUND_FLOOR), rounded(low, ROUND_FLOOR), rounded(high, ROUND_CEILING)


def rows_to_match(*columns: Any) -> list[tuple[str, str, str]]:
    """`to_match` for columns of estimates and limits, with the same decimals in rows that are alike."""
    estimate, low, high = (np.array(column, float) for column in columns)
    margins = np.fmin(estimate - low, high - estimate)
    known = margins[(margins > 0) & np.isfinite(margins)]
    if known.size and known.max() < _ALIKE * known.min():
        margins[:] = known.min()
    return list(map(to_match, estimate, low, high, margins))


def _rounded(value: float, digits: int, direction: str) -> float:
    return float(Context(digits, direction).create_decimal(f"{value:.10g}"))


def pvalue_text(pvalue: float, is_bound: bool = False, *, in_full: bool = False) -> str:
    """To two digits, or `in_full` to four. A bound is rounded up, so that it stays true.

    >>> pvalue_text(0.03127), pvalue_text(0.00201, is_bound=True), pvalue_text(0.0502)
    ('0.031', '< 0.0021', '0.0502')
    """
    if np.isnan(pvalue):
        return ""
    if in_full and not is_bound:
        return f"{pvalue:.4g}"
    if pvalue < _SMALLEST_PVALUE:  # one floor for all, so that no test seems stronger for having a lower one
        return f"< {_SMALLEST_PVALUE:g}"
    if is_bound:
        return f"< {_rounded(pvalue, 2, ROUND_CEILING):g}"
    # Rounding must not put it on one of the usual levels.
    texts = (f"{pvalue:.{digits}g}" for digits in range(2, 6))
    return next((text for text in texts if text not in ("0.1", "0.05", "0.01")), f"{pvalue:.2g}")


def pvalue_in_a_sentence(pvalue: float, is_bound: bool = False) -> str:
    text = pvalue_text(pvalue, is_bound)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def plain(item: Any) -> Any:
    """As JSON can hold it: a table as a list of rows, and None for a number that is not finite."""
    if isinstance(item, pd.DataFrame):
        item = item.to_dict("records")
    elif hasattr(item, "_asdict"):
        item = item._asdict()
    elif isinstance(item, np.ndarray):
        item = item.tolist()
    if isinstance(item, dict):
        return {name: plain(each) for name, each in item.items()}
    if isinstance(item, list | tuple):
        return [plain(each) for each in item]
    item = item.item() if isinstance(item, np.generic) else item
    return None if isinstance(item, float) and not np.isfinite(item) else item

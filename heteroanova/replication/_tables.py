"""A table as a reader sees it: words for its code names, and the digits that mean something."""

import html
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .._common.formatting import pvalue_text
from .._common.tables import NO_FORMULAS
from ..plots._rates import method_label
from ..simulation._rates import within_bradley
from ._records import PAPERS, REFERENCES

DEVIATES = "◄"  # ends a line of a cell that the eye should find

_HEADERS = {
    "adjusted": "Adjusted power",
    "alpha": "Level",
    "censor_at": "Censored at",
    "df": "Degrees of freedom",
    "failures": "Failed runs",
    "high": "Upper limit",
    "k": "Groups",
    "loglik": "Log-likelihood",
    "low": "Lower limit",
    "mc_error": "Monte Carlo error",
    "method": "Test",
    "mu": "μ",
    "pvalue": "P-value",
    "rate": "Rejection rate",
    "runouts": "Run-outs",
    "sd": "σ",
    "sigma": "σ",
    "smallest_n": "Smallest group",
}
_VECTORS = ("n", "sd", "sigma", "σ", "mean", "mu", "μ")
_RATES = ("rate", "size", "power", "adjusted", "adjusted_power")
_DEVIATIONS = ("misprint", "differs", "does not hold", "not reproduced on our designs")
_DIGITS, _MOST_DECIMALS = 3, 6
_LONGEST_VECTOR = 5


def in_words(name: object) -> str:
    """Give the name of a test or a paper as a reader sees it.

    Parameters
    ----------
    name : str
        Its name in code and files. Anything else stays as it is.

    Returns
    -------
    str

    Examples
    --------
    >>> in_words("pb"), in_words("li2007"), in_words("my_test")
    ('Parametric bootstrap', 'Li (2007)', 'my_test')
    """
    if name not in PAPERS:
        return method_label(str(name))
    authors, year = re.split(r" (?=\(\d{4})", REFERENCES[str(name)], maxsplit=1)
    surnames = re.findall(r"(?:^|, | and )([^,.]+), \w\.", authors) or [authors]
    return (
        f"{' and '.join(surnames) if len(surnames) < 3 else surnames[0] + ' et al.'} {year.partition('.')[0]}"
    )


def with_error(
    rates: Iterable[float], errors: Iterable[float], *, level: float | None = None, decimals: int = 1
) -> list[str]:
    """Give rates in per cent, each ± its standard error.

    Parameters
    ----------
    rates, errors : sequence of float
        The rates and their errors. A rate of 0 or 1 stands alone, since its count gives no error.
    level : float, optional
        If the rates are sizes at this level, those outside Bradley's limits are marked.
    decimals : int
        The decimals to show.

    Returns
    -------
    list of str

    Examples
    --------
    >>> with_error([0.0512, 0.0001, 0], [0.0021, 0.0001, 0])
    ['5.1 ± 0.2', '0.0 ± 0.1', '0.0']
    """
    texts = []
    for rate, error in zip(rates, errors):
        mark = "" if level is None or within_bradley(rate, level) else f" {DEVIATES}"
        texts.append("" if np.isnan(rate) else plus_minus(100 * rate, 100 * error, decimals) + mark)
    return texts


def plus_minus(value: float, error: float, decimals: int) -> str:
    """No simulated value is shown with an error of zero."""
    text = f"{value:.{decimals}f}"
    return f"{text} ± {max(error, 10.0**-decimals):.{decimals}f}" if error > 0 else text


def short_vector(vector: object) -> str:
    """With commas. A long one is given by its ends."""
    entries = str(vector).split()
    if len(entries) > _LONGEST_VECTOR:
        entries = [*entries[:2], "…", *entries[-2:]]
    return ", ".join(entries)


def for_reading(table: pd.DataFrame, headers: Mapping[str, str], decimals: Mapping[str, int]) -> pd.DataFrame:
    """As text. `headers` and `decimals` override the usual ones. Rates are in per cent, ± their errors."""
    errors = {name: _error_of(name, table) for name in _RATES if name in table and name not in decimals}
    errors = {name: error for name, error in errors.items() if _are_rates(table[name])}
    columns = {}
    for name, column in table.items():
        header = headers.get(name) or _header(str(name), column)
        if name in errors:
            columns[f"{header}, %"] = with_error(column, table.get(errors[name], np.zeros(len(table))))
        elif name not in errors.values():
            columns[header] = _texts(str(name), column, decimals.get(name))
    return pd.DataFrame(columns, dtype=str)


def holds_numbers(texts: Iterable[str]) -> bool:
    """Whether a column of text is aligned as numbers are."""
    return all(re.fullmatch(r"([-<∞.\d][-–±∞.,%\d\se◄]*(\n.*)*)?", text) for text in texts)


def as_html(view: pd.DataFrame) -> str:
    """A table of text. Its styles are inline, since JupyterLab drops any other from an untrusted notebook."""

    def cell(text: str, is_number: bool) -> str:
        lines = html.escape(text).split("\n")
        markup = "<br>".join(f"<mark>{line}</mark>" if line.endswith(DEVIATES) else line for line in lines)
        return markup if is_number else f'<div style="text-align:left">{markup}</div>'

    columns = {}
    for name, column in view.items():
        is_number = holds_numbers(column)
        columns[cell(str(name), is_number)] = [cell(text, is_number) for text in column]
    page = pd.DataFrame(columns).to_html(index=False, escape=False, border=0, classes=NO_FORMULAS)
    return re.sub(r"\n *(?!<tr| )", "", page)  # a line for each row, not for each cell


def _error_of(name: str, table: pd.DataFrame) -> str | None:
    if f"{name}_error" in table:
        return f"{name}_error"
    is_only_rate = sum(rate in table and f"{rate}_error" not in table for rate in _RATES) == 1
    return "mc_error" if "mc_error" in table and is_only_rate else None


def _are_rates(column: pd.Series) -> bool:
    return column.dtype.kind == "f" and bool(column.dropna().between(0, 1).all())


def _header(name: str, column: pd.Series) -> str:
    if in_words(name) != name:
        return in_words(name)
    if name == "mean" and _holds_vectors(name, column):
        return "μ"
    if re.fullmatch(r"[a-z]{2}[\w ,%-]*", name) and name not in _HEADERS:
        return name[0].upper() + name[1:].replace("_", " ")
    return _HEADERS.get(name, name)


def _holds_vectors(name: str, column: pd.Series) -> bool:
    """Files separate a vector's entries by spaces. Commas are easier to read."""
    return name in _VECTORS and column.dtype.kind not in "fiu"


def _texts(name: str, column: pd.Series, decimals: int | None) -> list[str]:
    if column.dtype.kind == "b":
        return ["yes" if item else "no" for item in column]
    if column.dtype.kind in "iu":
        return ["" if pd.isna(item) else f"{item:,}" for item in column]
    if column.dtype.kind == "f":
        return _numbers(name, column.to_numpy(float), decimals)
    texts = ["" if pd.isna(item) is True else str(item) for item in column]
    if _holds_vectors(name, column):
        return [re.sub(r"(?<=\d) (?=[\d-])", ",", text) for text in texts]
    if name in ("method", "paper", "notebook"):
        return [in_words(text) for text in texts]
    if name == "verdict":
        return [f"{text} {DEVIATES}" if text in _DEVIATIONS else text for text in texts]
    return texts


def _numbers(name: str, values: np.ndarray, decimals: int | None) -> list[str]:
    """A column has one number of decimals: enough for its typical value, and none that are all zero."""
    if decimals is None and "pvalue" in name:
        return [pvalue_text(value) for value in values]
    finite = values[np.isfinite(values)]
    if decimals is None:
        typical = np.median(np.abs(finite[finite != 0])) if finite.any() else 1
        digits = _DIGITS - name.endswith("error")
        decimals = int(np.clip(digits - 1 - np.floor(np.log10(typical)), 0, _MOST_DECIMALS))
        while decimals and (finite.round(decimals - 1) == finite).all():
            decimals -= 1
    # Adding zero turns a rounded -0.0 into 0.0.
    return ["" if np.isnan(x) else f"{round(x, decimals) + 0.0:,.{decimals}f}" for x in values.tolist()]

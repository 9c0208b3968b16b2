"""Numbers as people type them. A workbook's numbers are taken as they are, and never parsed again."""

import re
from typing import NamedTuple

import numpy as np

from ..._common.checks import Array
from ..._common.remedies import option
from ...errors import InputError
from ...groups._notes import Note
from ...groups._runouts import MISSING_MARKS
from ._cells import Cell, Column, Merged, Uncalculated, is_blank, rows_named

_VARIANTS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_VARIANTS |= {ord(wide): mark for wide, mark in zip("０１２３４５６７８９．－＋", "0123456789.-+")}
_MISSING_NUMBERS = MISSING_MARKS | {"*", "#null!"}  # Minitab's and SPSS's, but a * can also mark a run-out
_OR_EMPTY = " If it is missing, leave the cell empty."


def _pattern(decimal: str, thousands: str) -> str:
    western = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return rf"[+-]?(?=[{decimal}]?\d)(?:\d*|{western}|{indian})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"


# Each also fits the empty string, which stands for a missing value.
_FITS = {".": re.compile(f"|{_pattern('.', ',')}"), ",": re.compile(f"|{_pattern(',', '.')}")}
_FITS_EITHER = re.compile("|".join(pattern.pattern for pattern in _FITS.values()))


class Numbers(NamedTuple):
    """For each column its values, NaN where missing, and which of them ended in a plus sign."""

    values: list[Array]
    plus: list[Array]
    notes: list[Note]


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, or a formula in the place of one."""
    if isinstance(cell, str):
        text = _bare(cell)
        return bool(text and _FITS_EITHER.fullmatch(text))
    return _is_stored_number(cell) or isinstance(cell, Uncalculated)


def is_missing(cell: Cell) -> bool:
    """Whether the cell is blank, or marks a missing value."""
    return is_blank(cell) or (isinstance(cell, str) and not _bare(cell))


def read_numbers(
    columns: list[Column], decimal: str | None, delimiter: str | None, hint: str = _OR_EMPTY
) -> Numbers:
    """Read columns that share one decimal mark. Anything else in them is an error, which ends in `hint`."""
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    texts = [_texts(column, hint) for column in columns]
    decimal = _decimal_mark(columns, texts, decimal, delimiter, hint)

    notes = []
    if any("," in text for column in texts for text in column):
        meaning = "decimal marks" if decimal == "," else "thousands separators"
        notes.append(Note(f"Commas in numbers were read as {meaning}."))
    to_python = str.maketrans({",": None, ".": None, " ": None, "'": None} | {decimal: "."})
    values, plus = [], []
    for column, cells in zip(columns, texts):
        numbers = np.array([text.translate(to_python) or "nan" for text in cells], float)
        if delimiter is None:
            notes += _add_stored_numbers(column, cells, numbers)
        if np.isinf(numbers).any():
            raise InputError(f"{column.cite(int(np.isinf(numbers).argmax()))}, which is too large a number.")
        values.append(numbers)
        plus.append(np.array([isinstance(c, str) and c.rstrip().endswith("+") for c in column.cells], bool))
    return Numbers(values, plus, notes)


def refuse_uncalculated(column: Column) -> None:
    for index, cell in enumerate(column.cells):
        if isinstance(cell.shown if isinstance(cell, Merged) else cell, Uncalculated):
            raise InputError(
                f"{column.cite(index)}, a formula that was never calculated. Open the workbook in a "
                "spreadsheet program, recalculate it, and save it."
            )


def _is_stored_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _texts(column: Column, hint: str) -> list[str]:
    """The text that is to be parsed in each cell: none for a missing value or a workbook's own number."""
    texts = []
    for index, cell in enumerate(column.cells):
        if isinstance(cell, str):
            texts.append(_bare(cell))
        elif _is_stored_number(cell) or isinstance(cell, Merged):
            texts.append("")
        else:
            refuse_uncalculated(column)
            kind = "a truth value" if isinstance(cell, bool) else "a date or a time"
            raise InputError(
                f"{column.cite(index)}, which is {kind}. Give the cell a number format, and retype it.{hint}"
            )
    return texts


def _add_stored_numbers(column: Column, texts: list[str], numbers: Array) -> list[Note]:
    for index, cell in enumerate(column.cells):
        if isinstance(cell, int | float):
            numbers[index] = float(
                str(cell)
            )  # through text, so that a huge integer is infinite, not an error
    typed = [row for row, text in zip(column.rows, texts) if text]
    if not typed:
        return []
    return [Note(f"Column {column.name!r} holds text in {rows_named(typed)}, which was read as numbers.")]


def _bare(cell: str) -> str:
    """The cell without padding or a trailing plus sign; empty if it marks a missing value."""
    text = (cell if cell.isascii() else cell.translate(_VARIANTS)).strip()
    if text[-1:].isdigit():
        return text
    if text.casefold() in _MISSING_NUMBERS:
        return ""
    return text.removesuffix("+").rstrip() or text


def _decimal_mark(
    columns: list[Column], texts: list[list[str]], given: str | None, delimiter: str | None, hint: str
) -> str:
    against = {mark: _first_misfit(columns, texts, pattern) for mark, pattern in _FITS.items()}
    if all(against.values()) and (stray := _first_misfit(columns, texts, _FITS_EITHER)):
        raise InputError(f"{stray}, which is not a number. Correct it.{hint}")
    if given and against[given]:
        raise InputError(f"{against[given]}, which is not a number with decimal mark {given!r}.")
    if all(against.values()):
        other = against[","].replace("Column", "column", 1)
        raise InputError(f"{against['.']}, but {other}. Use one decimal mark.")
    if given:
        return given
    if against["."] or against[","]:
        return "," if against["."] else "."
    return _conventional_mark(columns, texts, delimiter)


def _first_misfit(columns: list[Column], texts: list[list[str]], pattern: re.Pattern[str]) -> str:
    fits = pattern.fullmatch
    for column, cells in zip(columns, texts):
        for index, text in enumerate(cells):
            if not fits(text):
                return column.cite(index)
    return ""


def _conventional_mark(columns: list[Column], texts: list[list[str]], delimiter: str | None) -> str:
    """Every value reads both ways, like 1,234. Follow the delimiter's convention where it has one."""
    for column, cells in zip(columns, texts):
        for index, text in enumerate(cells):
            if ("." in text and delimiter != ";") or ("," in text and delimiter == ","):
                return "."
            # Beside a whole number like 987, the comma in 1,234 may well separate thousands.
            if "," in text and delimiter == ";" and not any(len(x) > 2 and x.isdigit() for x in cells):
                return ","
            if "," in text or "." in text:
                raise InputError(
                    f"{column.cite(index)}, which may hold decimals or thousands. "
                    f"Give the decimal mark: {option(decimal='.')} or {option(decimal=',')}."
                )
    return "."

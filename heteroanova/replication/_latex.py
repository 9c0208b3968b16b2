"""A table as LaTeX that fits the text width of a portrait page. Widths are counted in digits."""

import functools
import math
import re
import string
import unicodedata
from dataclasses import dataclass

import pandas as pd

from .._common.tables import DEVIATES, cell_texts, numeric_columns

_DIGIT = 1 / 84  # of the line, at \scriptsize in the standard classes at 10, 11 or 12 points
_LINE = 83  # one to spare, for rounding
_GAP = 1.5  # between columns
_BOLD = 1.16  # times as wide
_LONGEST_WORD = 24
_LABEL, _PROSE = 11, 24  # the least that each wraps to
_LONGEST_LABEL = 70
_MOST_LINES = 25  # in a cell, which cannot go on over a page
_MOST_FOR_KEYS, _MOST_FOR_PROSE = 0.55 * _LINE, 45
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_GREEK_NAMES = dict(zip("αβγδεζηθικλμνξ", _GREEK.split()))
_GREEK_NAMES |= dict(zip("πρστυφχψω", ["pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"]))
_GREEK_NAMES |= {letter: _GREEK_NAMES[letter.lower()].capitalize() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
_MATH = {letter: "\\" + name for letter, name in _GREEK_NAMES.items()}
_MATH |= {"±": r"\pm", "×": r"\times", "−": "-", "·": r"\cdot", "÷": r"\div", "√": r"\surd", "∞": r"\infty"}
_MATH |= {"≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "≈": r"\approx", "<": "<", ">": ">", "|": "|"}
_MATH |= {"→": r"\to", "←": r"\gets", "↑": r"\uparrow", "↓": r"\downarrow", "†": r"\dagger", "§": r"\S"}
_MATH |= {"°": r"^\circ", "′": "'", "•": r"\bullet", "µ": r"\mu", "✓": r"\checkmark"}
_MATH |= {DEVIATES: r"\blacktriangleleft"}
_MATH |= {raised: f"^{{{plain}}}" for raised, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")}
_MATH |= {lowered: f"_{{{plain}}}" for lowered, plain in zip("₀₁₂₃₄₅₆₇₈₉ᵢ", "0123456789i")}

_SPELLINGS = {character: f"${formula}$" for character, formula in _MATH.items()}
_SPELLINGS |= {character: "\\" + character for character in "&%$#_{}"}
_SPELLINGS |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SPELLINGS |= {"[": "{[}", "*": "{*}"}  # which would be taken as options of a line break before them
_SPELLINGS |= {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}"}
_SPELLINGS |= {"ı": r"{\i}", "ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}"}
_SPELLINGS |= {"æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}"}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)

# Computer Modern's widths, in digits and rounded up.
_WIDTHS = dict.fromkeys(string.ascii_lowercase, 1.12) | dict.fromkeys(string.ascii_uppercase, 1.58)
_WIDTHS |= dict.fromkeys(string.digits + "aego/*$", 1.0) | dict.fromkeys("cez", 0.91)
_WIDTHS |= dict.fromkeys("rstI()_", 0.81) | dict.fromkeys("fj -", 0.69) | dict.fromkeys("ilı.,:;'![]", 0.6)
_WIDTHS |= {"m": 1.68, "w": 1.45, "M": 1.82, "±": 1.6} | dict.fromkeys("W—…→←∞ÆŒ", 2.4)
_OTHER_WIDTH = 1.68


@dataclass(frozen=True)
class _Column:
    header: str
    cells: list[str]
    numeric: bool
    least: float  # its width if it wraps as far as it may
    unwrapped: float  # if only its header wraps


def as_latex(frame: pd.DataFrame, caption: str) -> str:
    """Longtables with booktabs rules. Text wraps, and columns that do not fit go on in another block."""
    texts = zip(zip(*cell_texts(frame)), numeric_columns(frame))
    blocks = _blocks([_column(header, cells, numeric) for (header, *cells), numeric in texts])
    parts = [f" (Part {number} of {len(blocks)}.)" for number in range(1, len(blocks) + 1)]
    tables = [_longtable(block, caption + part * (len(blocks) > 1)) for block, part in zip(blocks, parts)]
    return "{\\scriptsize\\setlength{\\tabcolsep}{3pt}\n" + "\n".join(tables) + "}\n"


def _column(header: str, cells: list[str], numeric: bool) -> _Column:
    distinct = set(cells)
    unwrapped = max(map(_cell_width, distinct), default=0)
    readable = _PROSE if numeric or unwrapped > _LONGEST_LABEL else _LABEL
    longest = max(map(width, distinct), default=0)
    readable = max(readable, min(math.ceil(longest / _MOST_LINES), _MOST_FOR_PROSE))
    least = max(min(unwrapped, readable), *map(_widest_piece, [header, *distinct]))
    return _Column(header, cells, numeric, least, unwrapped)


def _cell_width(cell: str) -> float:
    return max(width(line) * _weight(line) for line in cell.split("\n"))


def _widest_piece(cell: str) -> float:
    pieces = [(piece, line) for line in cell.split("\n") for word in line.split() for piece in _pieces(word)]
    return max((width(piece) * _weight(line) for piece, line in pieces), default=0)


def _weight(line: str) -> float:
    return _BOLD if line.endswith(DEVIATES) else 1


def _pieces(word: str) -> list[str]:
    """Where a word may break: after a separator if it is long, and anywhere if that is not enough."""
    if width(word) <= _LABEL:
        return [word]
    parts = re.split(r"(?<=[,_/])", word)
    return [piece for part in parts for piece in ([part] if width(part) <= _LONGEST_WORD else part)]


def _total(widths: list[float]) -> float:
    return sum(widths) + _GAP * (len(widths) - 1)


def _least(columns: list[_Column]) -> float:
    return _total([column.least for column in columns])


def _blocks(columns: list[_Column]) -> list[list[_Column]]:
    """As few blocks as fit the line, about equally wide. Each starts with the key columns."""
    if _least(columns) <= _LINE:
        return [columns]
    keys, others = _keys_and_others(columns)

    def filled_to(room: int) -> list[list[_Column]]:
        blocks: list[list[_Column]] = []
        for column in others:
            if not blocks or _least([*blocks[-1], column]) > room:
                blocks.append([*keys])
            blocks[-1].append(column)
        return blocks

    return min(map(filled_to, range(_LINE + 1)), key=len)  # the first of the fewest is the most even


def _keys_and_others(columns: list[_Column]) -> tuple[list[_Column], list[_Column]]:
    """The keys are the leading columns that tell the rows apart. If those lack room, rows are numbered."""
    rows = len(columns[0].cells)
    room = min(_MOST_FOR_KEYS, _LINE - _GAP - max(column.least for column in columns))
    for count in range(1, len(columns)):
        keys = columns[:count]
        if _least(keys) <= room and len(set(zip(*(key.cells for key in keys)))) == rows:
            return keys, columns[count:]
    numbers = _column("Row", [str(row + 1) for row in range(rows)], numeric=True)
    count = int(_least([numbers, columns[0]]) <= room)
    return [numbers, *columns[:count]], columns[count:]


def _widths(columns: list[_Column]) -> list[float]:
    """Spare room goes to the cells first, and then to the headers."""
    for_cells = _widened([column.least for column in columns], [column.unwrapped for column in columns])
    return _widened(for_cells, [_cell_width(column.header) for column in columns])


def _widened(widths: list[float], wanted: list[float]) -> list[float]:
    for most in range(_LINE, 0, -1):
        wider = [max(now, min(wish, most)) for now, wish in zip(widths, wanted)]
        if _total(wider) <= _LINE:
            return wider
    return widths


def _longtable(columns: list[_Column], caption: str) -> str:
    widths = _widths(columns)

    def row(cells: list[str] | tuple[str, ...], position: str) -> str:
        boxes = [_cell(*each, position) for each in zip(cells, columns, widths)]
        return " & ".join(boxes) + r" \\"

    body = [row(cells, "t") for cells in zip(*(column.cells for column in columns))]
    kinds = "".join("r" if column.numeric else "l" for column in columns)
    title = rf"\rlap{{\parbox[b]{{\linewidth}}{{\raggedright\small {_line(caption)}\strut}}}}"
    top = [
        rf"\begin{{longtable}}[l]{{@{{}}{kinds}@{{}}}}",
        rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{title}}} \\",
    ]
    header = [r"\toprule", row([column.header for column in columns], "b"), r"\midrule", r"\endhead"]
    return "\n".join([*top, *header, *body, r"\bottomrule", r"\end{longtable}"])


def _cell(text: str, column: _Column, room: float, position: str) -> str:
    """A parbox wraps without the array package, which documents that hold these tables need not load."""
    if "\n" not in text and _cell_width(text) <= room:
        return _line(text)
    lines = r"\\".join(rf"\strut {_line(line)}" for line in text.split("\n"))
    ragged = r"\raggedleft" if column.numeric else r"\raggedright"
    share = math.ceil(1000 * room * _DIGIT) / 1000
    below = r"\vspace{2pt}" if position == "t" else ""  # shows where a row of several lines ends
    return rf"\parbox[{position}]{{{share}\linewidth}}{{{ragged}{lines}\strut{below}}}"


def _line(text: str) -> str:
    words = (r"\allowbreak{}".join(map(escaped, _pieces(word))) for word in text.split())
    line = " ".join(words)
    return rf"\textbf{{\boldmath {line}}}" if text.endswith(DEVIATES) else line


def escaped(text: str) -> str:
    return "".join(_spelling(character) or _code_point(character) for character in text)


def width(text: str) -> float:
    """In digits."""
    return sum(map(_character_width, text))


@functools.cache
def _spelling(character: str) -> str | None:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isspace():
        return " "
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if not (letter.isascii() and letter.isprintable()):
        return None
    if not marks:
        return letter
    accent = _ACCENTS.get("".join(marks))
    return accent and f"\\{accent}{{{letter}}}"


def _code_point(character: str) -> str:
    """For a character that the fonts lack, which would otherwise stop the whole document."""
    return f"(U+{ord(character):04X})"


@functools.cache
def _character_width(character: str) -> float:
    if _spelling(character) is None:
        return width(_code_point(character))
    return _WIDTHS.get(unicodedata.normalize("NFD", character)[0], _OTHER_WIDTH)

"""Text as LaTeX spells it, and its width in digits."""

import functools
import string
import unicodedata

from .._common.tables import DEVIATES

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

"""Bytes as text. What the file marks is believed; anything else is called a guess."""

import codecs
import re

from ..._common.checks import listed
from ..._common.remedies import remedy
from ...errors import InputError
from ...groups._notes import Note

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save, around the world. A few labels cannot tell rarer code pages from these.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "koi8-r"]
_CODE_PAGES += ["cp932", "cp949", "gb18030", "big5"]
_SYMBOLS = {symbol.encode("cp1252") for symbol in "µ°±²³"}  # of units, which belong to no language
_SNIFFED_BYTES = 2000  # in which UTF-16 without a mark shows its zeros
_MOST_WORDS, _LONGEST_WORD = 2000, 200
_MOSTLY = 0.9


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Note]]:
    if known := encoding or _marked(data):
        return _text(data, name, known), []
    if _is_utf8(data, name):
        return _text(data, name, "utf-8"), []

    # Digits and delimiters would drown the evidence, so the detector sees each foreign word once.
    words = _foreign_words(data)
    guess = _code_page(b" ".join(words))
    text = _text(data, name, guess)
    examples = listed((word.decode(guess, "replace") for word in words), most=3)
    doubt = f"The file is not UTF-8, so its encoding is a guess: {guess}, which gives {examples}."
    return text, [Note(doubt + remedy("If that is wrong, name the encoding, as in {}.", encoding="cp1250"))]


def _code_page(words: bytes) -> str:
    if set(re.findall(rb"[\x80-\xff]+", words)) <= _SYMBOLS:
        return _CODE_PAGES[0]

    import chardet  # only for files in a code page

    return chardet.detect(words, include_encodings=_CODE_PAGES)["encoding"] or _CODE_PAGES[0]


def _marked(data: bytes) -> str | None:
    for bom, codec in _BOMS.items():
        if data.startswith(bom):
            return codec
    start = data[:_SNIFFED_BYTES]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes, name: str) -> bool:
    """A file in two encodings is refused, since either reading would split a label in two."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        row = len(data[: error.start + 1].splitlines())
    else:
        return True
    text = data.decode("utf-8", "replace")
    valid = re.sub(r"[\x00-\x7f\ufffd]+", "", text)
    # Text in an Asian code page passes for UTF-8 here and there, but not as Latin letters, nor mostly.
    is_latin = re.fullmatch(r"[\xa0-\u017f\u2010-\u2030€]+", valid) and re.search(
        f"[a-z][{valid[0]}]|[{valid[0]}][a-z]", text
    )
    if is_latin or len(valid) > _MOSTLY * (len(valid) + text.count("\ufffd")):
        raise InputError(
            f"{name} is partly UTF-8, but row {row} is not. Retype that row, or save it all as UTF-8."
        )
    return False


def _foreign_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for piece in re.finditer(rb"[^\x00-\x40]+", data):  # a character can end in an ASCII letter
        if not piece[0].isascii():
            words[piece[0][:_LONGEST_WORD]] = None
        if len(words) == _MOST_WORDS:
            break
    return list(words)


def _text(data: bytes, name: str, codec: str) -> str:
    try:
        text = data.decode(codec).lstrip("\ufeff").rstrip("\x1a\x00")
        if "\x00" not in text:
            return text
    except ValueError:  # a UnicodeError, or a name with a null in it
        pass
    except LookupError:
        raise InputError(f"Unknown encoding {codec!r}. Examples are utf-8, cp1250 and cp932.") from None
    problem = (
        f"{name} is not text in {codec}, nor xlsx, xls, ods, sav, dta or Parquet. Save it as CSV or xlsx."
    )
    is_binary = b"\x00" in data and not _marked(data)
    how = "" if is_binary else remedy("If it is text, name its encoding, as in {}.", encoding="cp1250")
    raise InputError(problem + how)

"""Text as rows of cells, split at a delimiter or at spaces."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from ...errors import InputError
from ...groups._notes import Note
from ._cells import HEAD, Cell, Grid, Row, Span
from ._numbers import is_number

_DELIMITERS = "\t;|, "  # a comma can also be a decimal mark, so the others come before it
_SNIFFED_CHARACTERS = 100_000
_END = "\ue000"  # a last line of our own, which an open quotation swallows
_QUOTED = r'"(?:[^"\\]|\\.|"")*"(?!\S)'
# Cells are single words, with a "± 2.1" or a "(mg)" that follows; or else phrases, two spaces apart.
_WORD = re.compile(rf"{_QUOTED}|\S+(?: (?:±|\+/-) \S+| \(\S+\)(?!\S))*")
# One space before a negative number, or between two numbers, separates cells too: pandas prints that.
_PHRASE = re.compile(rf'{_QUOTED}|\S+(?:(?!(?<=\d) \d) (?!"|-\d)\S+)*')


def text_grids(text: str, notes: list[Note], delimiter: str | None) -> Iterator[Grid]:
    if declared := re.match(r'"?sep=(.)"?(\r\n?|\n)', text, re.IGNORECASE):  # Excel's own marker
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = "\t" if delimiter in ("tab", "\\t") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"The delimiter must be one character, or 'tab', not {delimiter!r}.")
    start = re.sub(r'"[^"\r\n]*"', "q", text[:_SNIFFED_CHARACTERS])
    sample = [line.strip(" ") for line in re.split(r"\r\n?|\n", start)[:HEAD] if line.strip()]
    for mark in delimiter or _likely_delimiters(sample):
        if mark == " ":
            lines = re.split(r"\r\n?|\n", text.expandtabs())
            yield _spaced_grid(lines, _WORD, notes)
            yield _spaced_grid(lines, _PHRASE, notes)
        else:
            padded = all(line.count(mark) == line.count(mark + " ") for line in sample[-20:])
            rows = _delimited_rows(text, mark, padded)
            yield Grid(list(itertools.islice(rows, HEAD)), rows, notes, delimiter=mark)


def _likely_delimiters(lines: list[str]) -> list[str]:
    """Those that most lines have, then those that some have."""
    counts = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    present = [mark for mark in _DELIMITERS if counts[mark]]
    return sorted(present, key=lambda mark: 2 * counts[mark] <= len(lines)) or [","]


def _delimited_rows(text: str, delimiter: str, padded: bool) -> Iterator[Row]:
    lines = itertools.chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=padded)
    number, line = 1, 1  # a row counts once, as in a spreadsheet, though a cell may hold line breaks
    previous: list[str] = []
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, previous, delimiter):
                raise csv.Error
            joined = "".join(cells)
            if joined and not joined.isspace() and joined != _END:
                yield Row(number, cells)  # type: ignore[arg-type]
                previous = cells
            number, line = number + 1, reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Row {number} opens a quotation that runs on into the rows below. Remove that quotation mark, "
            "or close it in the same cell."
        ) from None


def _swallows_rows(cells: list[str], previous: list[str], delimiter: str) -> bool:
    """A cell may hold line breaks, but not lines that have a number where the rows around them do."""
    if cells[-1].endswith(_END):
        return True
    numeric = {i for row in (cells, previous) for i, cell in enumerate(row) if is_number(cell)}
    for cell in cells:
        for line in cell.splitlines()[1:]:
            pieces = line.split(delimiter)
            if len(pieces) > 1 and any(is_number(piece) for i, piece in enumerate(pieces) if i in numeric):
                return True
            if len(pieces) == len(previous) > 1 and pieces[0] == previous[0]:  # a row whose value is missing
                return True
    return False


def _spaced_grid(lines: list[str], pattern: re.Pattern[str], notes: list[Note]) -> Grid:
    def spans(number: int) -> list[Span]:
        return [match.span() for match in pattern.finditer(lines[number - 1])]

    def cells(line: str) -> list[Cell]:
        return [_unquoted(word) if word[0] == '"' else word for word in pattern.findall(line)]

    rows = (Row(number, cells(line)) for number, line in enumerate(lines, 1) if line.strip())
    return Grid(list(itertools.islice(rows, HEAD)), rows, notes, delimiter=" ", spans=spans)


def _unquoted(word: str) -> str:
    if len(word) < 2 or word[-1] != '"':
        return word
    return word[1:-1].replace('\\"', '"').replace('""', '"')

"""Where a table ends, and which of its rows are remarks.

People leave an empty row between groups, and also between their data and their workings. So the rows
under each empty one are compared with those above it.
"""

import itertools
import statistics
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ._cells import HEAD, Cell, Row, as_text, is_blank
from ._header import holds_values, is_value, names_in, texts_in, width
from ._numbers import is_missing, number_in
from ._words import is_limit, is_result, is_statistic

ELLIPSES = ("...", "..", "…")  # where pandas leaves rows or columns out of a printed frame
_REMEMBERED = 2000  # rows, that show what the table's rows are like
_COMPARED, _MOST_APPENDED = 20, 5  # rows after an empty one: that are looked at, and that seem too few
_FEWEST_SUMMED, _ROUNDED = (
    3,
    0.005,
)  # a number is a total of so many values if it is this near, for their range


def is_comment(row: Row) -> bool:
    """A line that opens with #, a Markdown fence, or the size that pandas prints under a frame."""
    first = row.cells[0]
    if not isinstance(first, str) or first[:1] not in ("#", "[", "`") or is_missing(first):
        return False
    if first[0] == "[":
        return as_text(row.cells[-1]).endswith("columns]")
    return first == "#" or not holds_values(row)


def abridged(where: str) -> InputError:
    return InputError(
        f"{where} has dots, where a printed frame leaves data out. Save the frame with to_csv or to_string."
    )


def total_named(value: float, values: list[float]) -> str | None:
    """Whether this is the "sum" or the "mean" of the values."""
    if len(values) >= _FEWEST_SUMMED:
        for name, total in (("sum", sum(values)), ("mean", sum(values) / len(values))):
            if abs(total - value) < _ROUNDED * (max(values) - min(values)):
                return name
    return None


class Shape:
    """What the rows of a table are like: which columns hold numbers, and which words the others hold."""

    def __init__(self, rows: list[Row], columns: int) -> None:
        self.size, self._rows = len(rows), list(rows)
        self._width = max(columns, statistics.median_low(map(width, rows)))
        self._numeric, self._labels = [], []  # positions; labels are words that fill their column and repeat
        self._seen: set[tuple[int, str]] = set()
        for at in range(self._width):
            cells = [cell for row in rows if not is_missing(cell := _cell(row, at))]
            words = [text for row in rows if (text := _word(row, at))]
            self._seen |= {(at, word) for word in words}
            if 2 * sum(map(_is_measured, cells)) > len(cells):
                self._numeric.append(at)
            elif len(words) == len(rows) >= 2 * len(set(words)):
                self._labels.append(at)
        self._has_statistics = any(is_statistic(word) for _, word in self._seen)

    def is_data(self, row: Row) -> bool:
        """Whether the row has values where the table has, and no word among them."""
        cells = [cell for at in self._numeric if not is_missing(cell := _cell(row, at))]
        names_a_result = any(is_result(_word(row, at)) for at in range(self._width) if self._is_new(row, at))
        return bool(cells) and all(map(_is_measured, cells)) and not names_a_result

    def is_heading(self, rows: list[Row]) -> bool:
        """Whether the first of these rows is a lone new word, with more of the table under it."""
        [at, *others] = [at for at, cell in enumerate(rows[0].cells) if not is_blank(cell)]
        return (
            not others
            and at not in self._numeric
            and self._is_new(rows[0], at)
            and self.opens_a_group(rows[1:], [at])
        )

    def opens_a_group(self, rows: list[Row], columns: Iterable[int] = ()) -> bool:
        """Whether these rows go on with the table, under a new word in these columns or in its labels."""
        is_new = bool(rows) and any(self._is_new(rows[0], at) for at in columns or self._labels)
        return is_new and self.is_data(rows[0]) and self.goes_on_with(rows[:_COMPARED]) and len(rows) > 1

    def goes_on_with(self, rows: list[Row]) -> bool:
        """Whether these rows, which follow an empty one, are more of the table."""
        first = rows[0]
        recurring = Counter(
            (at, _word(row, at)) for row in filter(holds_values, rows) for at in range(self._width)
        )
        words = [at for at in range(self._width) if _word(first, at)]
        # A new group's label comes again at once. The name of a result does not, or only beside other words.
        new = [
            at
            for at in words
            if self._is_new(first, at) and recurring[at, _word(first, at)] <= holds_values(first)
        ]
        if not self._has_statistics and any(is_statistic(_word(first, at)) for at in new):
            return False
        if strays := [at for at in words if at in self._numeric and self._is_new(first, at)]:
            start = next(at for at, cell in enumerate(first.cells) if not is_blank(cell))
            is_a_label = strays == [start] and start not in new and holds_values(first)
            return is_a_label or start not in (*new, *strays)  # a mistyped value, which is refused later
        if self._labels and all(at in new or not as_text(_cell(first, at)).strip() for at in self._labels):
            return len(rows) == 1 and bool(new) and self.is_data(first)  # a group of one value
        if all(is_blank(_cell(first, at)) for at in self._numeric):
            return not new
        return not self._sums_up(rows)

    def has_a_new_word(self, row: Row) -> bool:
        return any(self._is_new(row, at) for at in range(self._width))

    def names(self, row: Row) -> bool:
        """Whether the row has a name of its own, as the others do."""
        return not self._labels and self.has_a_new_word(row)

    def _is_new(self, row: Row, at: int) -> bool:
        return bool(word := _word(row, at)) and (at, word) not in self._seen

    def _sums_up(self, rows: list[Row]) -> bool:
        """One number may equal a mean by chance, so two must. Among scores, even that is not rare."""
        found = [(row, at) for row in rows[:2] for at in self._numeric if is_value(_cell(row, at))]
        found = found[: max(2, sum(row is rows[0] for row, _ in found))]
        is_short = len(rows) <= min(_MOST_APPENDED, self.size // 2)
        for row, at in found:
            group = [old for old in self._rows if all(_word(old, i) == _word(row, i) for i in self._labels)]
            values = [number_in(_cell(old, at)) for old in group if is_value(_cell(old, at))]
            value = number_in(row.cells[at])
            decimals = len(f"{value:.15g}".partition(".")[2])
            is_rounded = (
                is_short and decimals > 0 and value == round(sum(values) / max(len(values), 1), decimals)
            )
            if not (is_rounded or total_named(value, values)) or (value in values and value.is_integer()):
                return False
        return len(found) >= 2


class Ending:
    """Sorts the rows under a header. Its lists are complete once `rows` is exhausted."""

    def __init__(self, header: list[str], is_stated: bool) -> None:
        self._header, self._is_stated = header, is_stated  # the user has said where the table ends
        self._above: list[Row] = []
        self._gaps = 0
        self._shape: Shape | None = None
        self.remarks: list[Row] = []
        self.headings: list[Row] = []
        self.under: list[Row] = []  # the first of the rows after the table
        self.last = self.end_of_file = 0  # the numbers of the table's last row, and of the file's
        self.appended: tuple[int, int] | None = None  # the rows on each side of a last, doubtful gap

    def rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        source = iter(rows)
        ahead = deque(itertools.islice(source, HEAD))
        # Some files have an empty row after every row.
        spacing = min((b.number - a.number for a, b in itertools.pairwise(ahead)), default=1)
        previous = 0
        while ahead:
            row = ahead.popleft()
            if following := next(source, None):
                ahead.append(following)
            first = row.cells[0]
            if first in ELLIPSES and all(cell in ELLIPSES for cell in row.cells):
                raise abridged(f"Row {row.number}")
            if is_blank(first) and all(map(is_blank, row.cells[: len(self._header)])):
                yield row  # only something beside the table
                continue
            is_apart, previous = row.number > previous + spacing, row.number
            if is_comment(row):
                self.remarks.append(row)
                previous -= spacing * is_apart  # the next row is then apart too
                continue
            if self._above and (is_apart or following is None):
                if self._is_remark(row, ahead, is_apart):
                    previous = 0
                    continue
                if is_apart and not self._is_stated and not self._goes_on([row, *ahead]):
                    self.under = [row, *ahead]
                    self.end_of_file = max(later.number for later in itertools.chain(self.under, source))
                    return
            if len(self._above) < _REMEMBERED and (self._above or holds_values(row)):
                self._above.append(row)
            self.last = row.number
            yield row

    def leaves_data(self) -> bool:
        """Whether a row under the table could pass for one of its own."""
        widths = set(map(width, self._above))
        return any(self.shape().is_data(row) and width(row) in widths for row in self.under)

    def leaves_a_longer_table(self) -> bool:
        widths = Counter(width(row) for row in self.under if holds_values(row))
        return max(widths.values(), default=0) > max(len(self._above), _MOST_APPENDED)

    def shape(self) -> Shape:
        known = self._shape
        if known is None or known.size < len(self._above):
            known = self._shape = Shape(self._above, len(self._header))
        return known

    def _is_remark(self, row: Row, ahead: deque[Row], is_apart: bool) -> bool:
        if holds_values(row):
            return False
        texts = texts_in(row)
        is_prose = bool(texts) and (texts[0].endswith(":") or (len(texts) == 1 and " " in texts[0]))
        is_a_footnote = is_prose and len(ahead) < HEAD and not any(map(holds_values, ahead))
        is_the_header = names_in(row)[: len(self._header)] == self._header
        is_a_title = self._is_stated and is_apart and (len(texts) == 1 or is_the_header)
        if not self.shape().has_a_new_word(row):
            return False
        if is_a_footnote or is_a_title or (is_the_header and self.shape().opens_a_group(list(ahead))):
            self.remarks.append(row)
        elif is_apart and self.shape().is_heading([row, *ahead]):
            self.headings.append(row)
        else:
            return False
        return True

    def _goes_on(self, rows: list[Row]) -> bool:
        shape = self.shape()
        if not shape.goes_on_with(rows[:_COMPARED]):
            return False
        # A few rows after the only empty one are doubtful, unless their first cells make them a group.
        is_short = rows[-1].number - rows[0].number < min(_MOST_APPENDED, len(rows), shape.size // 2)
        is_a_group = len(rows) > 1 and len({row.cells[0] for row in rows}) == 1
        self._gaps += 1
        if (
            is_short
            and self._gaps == 1
            and not (is_a_group or shape.names(rows[0]))
            and shape.is_data(rows[0])
        ):
            self.appended = self.last, rows[0].number
        return True


def _cell(row: Row, at: int) -> Cell:
    return row.cells[at] if at < len(row.cells) else ""


def _is_measured(cell: Cell) -> bool:
    return is_value(cell) or is_limit(as_text(cell).strip())


def _word(row: Row, at: int) -> str:
    """Empty for a value or a missing one. A merged cell has the word that it shows."""
    cell = _cell(row, at)
    text = as_text(cell).strip()
    return "" if is_missing(text) or _is_measured(cell if isinstance(cell, str) else text) else text

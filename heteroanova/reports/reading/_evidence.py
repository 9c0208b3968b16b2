"""What one column's cells say about it."""

import itertools
import re
from enum import Enum, auto

from ._cells import Cell, Column, Quantity, as_text
from ._numbers import is_missing, is_number, number_in, unit_of
from ._words import is_limit

SAMPLED = 5000  # cells of a column, spread evenly, that show its kind
_START = r"0|1|[1-9]0{1,4}1"
_FEWEST_NUMBERED = 3  # rows, from which 1, 2, 3 is more than chance


class Kind(Enum):
    EMPTY = auto()
    NUMBERS = auto()
    MIXED = auto()  # numbers and words
    TEXT = auto()


def counts_rows(cells: list[Cell]) -> bool:
    """Whether most whole numbers are one more than the last, as those of rows and replicates are."""
    steps = [number_in(later) - number_in(earlier) for earlier, later in itertools.pairwise(cells[:SAMPLED])]
    return len(steps) >= _FEWEST_NUMBERED and 2 * steps.count(1) > len(steps)


class Evidence:
    def __init__(self, at: int, column: Column) -> None:
        self.at, self.name = at, column.name
        texts = {cell: "" if is_missing(cell) else as_text(cell).strip() for cell in set(column.cells)}
        self.texts = [texts[cell] for cell in column.cells]
        self.distinct = len(set(self.texts) - {""})
        self.filled = len(self.texts) - self.texts.count("")
        sample = [cell for cell in column.cells[:: len(column.cells) // SAMPLED + 1] if not is_missing(cell)]
        self.cells = column.cells
        limits = sum(is_limit(cell.strip()) for cell in sample if isinstance(cell, str))
        quantities = [cell for cell in sample if isinstance(cell, Quantity)]
        plain = list(filter(is_number, sample))
        numbers = len(plain) + len(quantities)
        self.unit = unit_of(quantities[0]) if 2 * len(quantities) > len(sample) else ""
        self.has_digits = 2 * sum(bool(re.search(r"\d", as_text(cell))) for cell in sample) > len(sample)
        if not self.filled:
            self.kind = Kind.EMPTY
        elif numbers == len(sample):
            self.kind = Kind.NUMBERS
        else:
            self.kind = Kind.MIXED if numbers else Kind.TEXT
        # Beside too few numbers, limits may be labels, such as "1" and ">1".
        if len({*plain, *quantities}) >= _FEWEST_NUMBERED or (numbers and limits and not self.is_in_blocks()):
            numbers += limits
        self.mostly_numbers = self.kind is Kind.NUMBERS or 2 * numbers > len(sample)
        self.has_limits = limits > 0
        self.is_whole = all(as_text(cell).strip().removesuffix(".0").isdigit() for cell in sample)

    @property
    def is_full(self) -> bool:
        return self.filled == len(self.texts)

    @property
    def is_unique(self) -> bool:
        return self.is_full and self.distinct == self.filled

    @property
    def repeats(self) -> bool:
        return 1 < self.distinct < self.filled

    def counts_up(self) -> bool:
        """Whether it runs 1, 2, 3, or likewise from 0 or 101."""
        if not self.is_unique or self.filled < _FEWEST_NUMBERED or not re.fullmatch(_START, self.texts[0]):
            return False
        return all(text == str(i) for i, text in enumerate(self.texts, int(self.texts[0])))

    def rises(self) -> bool:
        """Whether it holds whole numbers in rising order, as codes, days and doses come."""
        texts = [text for text in self.texts if text]
        if len(texts) < _FEWEST_NUMBERED or not all(map(str.isdecimal, texts)):
            return False
        return all((len(one), one) <= (len(other), other) for one, other in itertools.pairwise(texts))

    def is_in_blocks(self) -> bool:
        """Whether its values come as a design's labels do: each in one run, or all in turn."""
        if not self.is_full or not 1 < self.distinct <= self.filled / 2:
            return False
        changes = sum(one != other for one, other in zip(self.texts, self.texts[1:]))
        return changes == self.distinct - 1 or self.texts[self.distinct :] == self.texts[: -self.distinct]

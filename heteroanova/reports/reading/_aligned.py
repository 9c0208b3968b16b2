"""Rows whose cells are separated by spaces. Only its position can say where a short row's cell belongs."""

from collections.abc import Callable, Iterable, Iterator

from ._cells import Cell, CellError, Row, Span
from ._header import holds_values


class Alignment:
    """Where each of `width` columns stands, by the `header` row and the full rows of a `sample`."""

    def __init__(
        self, spans: Callable[[int], list[Span]], header: int | None, sample: list[Row], width: int
    ) -> None:
        self._spans, self._width, self._sample = spans, width, sample
        self._header = [] if header is None else spans(header)[-width:]
        self._full = [spans(row.number) for row in sample if len(row.cells) == width]
        self._extents: dict[int, Span] = {}
        for cells in (self._header, *self._full):
            for position, (start, end) in enumerate(cells, width - len(cells)):  # row names have no header
                left, right = self._extents.get(position, (start, end))
                self._extents[position] = min(left, start), max(right, end)
        self._is_padded = any(map(_is_padded, [self._header, *(spans(row.number) for row in sample)]))
        # Without a header, a row that has a label of its own lists a group's values, however many.
        self._are_lists = header is None and len({row.cells[0] for row in sample}) == len(sample)

    def is_clear(self) -> bool:
        """Whether each cell of the sample stands under its own name."""
        pairs = (pair for cells in self._full for pair in zip(reversed(self._header), reversed(cells)))
        short = (row for row in self._sample if len(row.cells) < self._width and holds_values(row))
        return bool(self._header) and all(_overlap(*pair) for pair in pairs) and all(map(self._placed, short))

    def filled(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows, with empty cells where a short one has none."""
        for row in rows:
            if len(row.cells) >= self._width or self._are_lists:
                yield row
            elif placed := self._placed(row):
                yield Row(row.number, placed)
            elif holds_values(row):
                raise CellError(
                    f"Row {row.number} has {len(row.cells)} of {self._width} cells, and its spaces do "
                    "not show which are empty. Write NA in each empty cell, or save the file as CSV.",
                    row.number,
                )
            else:
                yield row

    def _placed(self, row: Row) -> list[Cell] | None:
        if not self._is_padded:
            return None
        cells: list[Cell] = [""] * self._width
        for cell, span in zip(row.cells, self._spans(row.number)):
            under = [position for position, extent in self._extents.items() if _overlap(span, extent)]
            if len(under) != 1 or cells[under[0]]:
                return None
            cells[under[0]] = cell
        return cells


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _is_padded(cells: list[Span]) -> bool:
    """With single spaces throughout, cells that stand above each other do so by chance."""
    ends = [-1, *(end for _, end in cells)]
    return any(start > end + 1 for (start, _), end in zip(cells, ends))

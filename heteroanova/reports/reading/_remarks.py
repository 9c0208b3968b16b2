"""Rows among and under the data that are remarks, not observations."""

from collections import deque
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ._cells import HEAD, Row, as_text
from ._header import holds_values, texts_in
from ._numbers import is_missing

ELLIPSES = ("...", "..", "…")  # where pandas leaves rows or columns out of a printed frame


def is_comment(row: Row) -> bool:
    """A line that opens with #, a Markdown fence, or the size that pandas prints under a frame."""
    first = row.cells[0]
    if not isinstance(first, str) or first[:1] not in ("#", "[", "`") or is_missing(first):
        return False
    if first[0] == "[":
        return as_text(row.cells[-1]).endswith("columns]")
    return first == "#" or not holds_values(row)


def without_remarks(rows: Iterable[Row], sample: list[Row], remarks: list[Row]) -> Iterator[Row]:
    """Move comments, and text under the table, to `remarks`. A row that only lacks its value stays."""
    tail: deque[Row] = deque()
    for row in rows:
        if is_comment(row):
            remarks.append(row)
        elif row.cells[0] in ELLIPSES and all(cell in ELLIPSES for cell in row.cells):
            raise abridged(f"Row {row.number}")
        else:
            tail.append(row)
            if len(tail) > HEAD:
                yield tail.popleft()

    under: list[Row] = []
    while len(tail) > 1 and not holds_values(tail[-1]):
        under.insert(0, tail.pop())
    labels = {text for row in (*sample, *tail) if holds_values(row) for text in texts_in(row)}
    yield from tail
    widest = max((len(row.cells) for row in tail), default=0)
    last = tail[-1].number if tail else 0
    for row in under:
        texts = texts_in(row)
        is_like_a_row = 1 < len(texts) <= widest and not any(" " in text for text in texts)
        is_apart = row.number > last + 1 and not is_like_a_row
        is_prose = bool(texts) and (texts[0].endswith(":") or (len(texts) == 1 and " " in texts[0]))
        if texts and texts[0] not in labels and (is_apart or is_prose):
            remarks.append(row)
        else:
            yield row
            last = row.number


def abridged(where: str) -> InputError:
    return InputError(
        f"{where} has dots, where a printed frame leaves data out. Save the frame with to_csv or to_string."
    )

"""Labels that are short enough for a figure, that its font can draw, and that still tell the groups apart."""

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence

from matplotlib import font_manager

from .._common.tables import printable

_START, _END = 14, 9  # the characters that a shortened label keeps
_BEFORE_THE_DIFFERENCE = 6


def short_labels(labels: Sequence[Hashable]) -> dict[Hashable, str]:
    """Each label as it is drawn. Where nothing else will do, a number gives its place among the groups."""
    texts = [printable(str(label)) for label in labels]
    short = [_shortened(text) for text in texts]
    for shared, count in Counter(short).items():
        if count > 1:  # they differ in the middle, so that is shown
            alike = [i for i, text in enumerate(short) if text == shared]
            places = zip(*(texts[i] for i in alike))
            common = len(list(itertools.takewhile(lambda letters: len(set(letters)) == 1, places)))
            start = max(common - _BEFORE_THE_DIFFERENCE, 0)
            for i in alike:
                short[i] = "…" * bool(start) + _shortened(texts[i][start:])
    drawn, counts = {}, Counter(short)
    for place, (label, text) in enumerate(zip(labels, short), start=1):
        is_clear = counts[text] == 1 and _drawable(text) == text
        drawn[label] = text if is_clear else f"#{place} {_drawable(text)}".strip()
    return drawn


def numbering_key(drawn: dict[Hashable, str]) -> str:
    """What to add to an axis's name if any of these labels got a number."""
    is_numbered = any(
        text.startswith("#") and not str(label).startswith("#") for label, text in drawn.items()
    )
    return " (#1 is the first in the table of groups)" if is_numbered else ""


def axis_name(name: str | None, otherwise: str) -> str:
    text = printable(name or "")
    if text and _drawable(text) == text:
        return text
    return f"log({otherwise})" if text.startswith("log(") else otherwise


def _shortened(text: str) -> str:
    return text if len(text) <= _START + 1 + _END else f"{text[:_START]}…{text[-_END:]}"


def _drawable(text: str) -> str:
    """Without the characters that Matplotlib's current fonts lack. They would all be drawn as one box."""
    if text.isascii():
        return text
    families = font_manager.FontProperties().get_family()
    fonts = [
        font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[name])))
        for name in families
    ]
    return "".join(letter for letter in text if any(font.get_char_index(ord(letter)) for font in fonts))

"""What every plot shares: its axes, colours and labels, and how it is rendered."""

import io
import warnings
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from PIL import Image

from .._common.tables import printable

POINTS, ACCENT = "#4477AA", "#BB5566"
_SERIES = (POINTS, ACCENT, "#228833", "#CC9900", "#33BBEE", "#AA3377", "#555555")
_DPI = 110
_MISSING_GLYPH = "Glyph .* missing"  # a label in a script that the font lacks
_START, _END = 14, 9  # the characters that a shortened label keeps


def png_bytes(figure: Any, *, few_colours: bool = False) -> bytes:
    """Render a figure and close it.

    Parameters
    ----------
    figure : Figure
        A Matplotlib figure.
    few_colours : bool
        Use a palette, which makes the file smaller.

    Returns
    -------
    bytes
        A PNG file that holds no date or version, so that it is the same on every run.
    """
    image = io.BytesIO()
    compression = {"compress_level": 0} if few_colours else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        figure.savefig(
            image, format="png", backend="agg", dpi=_DPI, metadata={"Software": None}, pil_kwargs=compression
        )
    plt.close(figure)
    return _with_palette(image) if few_colours else image.getvalue()


def vector_bytes(figure: Any, kind: str) -> bytes:
    """A figure as "svg" or "pdf", without a date. Call `png_bytes` first, whose layout this keeps."""
    image = io.BytesIO()
    # The layout's last digits differ from run to run, and would change the file.
    figure.set_layout_engine("none")
    for ax in figure.axes:
        ax.set_position(np.round(ax.get_position(original=True).bounds, 6), which="original")
    untraced = {"svg": ["Creator", "Date", "Format", "Type"], "pdf": ["Creator", "CreationDate", "Producer"]}
    with plt.rc_context({"svg.hashsalt": "heteroanova", "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        figure.savefig(image, format=kind, backend=kind, metadata=dict.fromkeys(untraced[kind]))
    return image.getvalue()


def _with_palette(png: io.BytesIO) -> bytes:
    smaller = io.BytesIO()
    # Unlike the other methods, this one keeps a colour that few pixels have.
    Image.open(png).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(smaller, format="png")
    return smaller.getvalue()


def axes_for(ax: Axes | None, size: tuple[float, float] = (6, 3.8)) -> Axes:
    if ax is not None:
        return ax
    try:
        return plt.subplots(figsize=size, layout="constrained")[1]
    except (ImportError, RuntimeError):  # the user's backend cannot start here, but saving needs none
        return Figure(figsize=size, layout="constrained").subplots()


def legend_outside(ax: Axes, title: str | None = None) -> None:
    """Where it covers nothing."""
    ax.legend(title=title, fontsize=8, title_fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))


def plain_log_ticks(axis: Axis) -> None:
    """Over few decades, a logarithmic axis has too few powers of ten, and crowded labels between them."""
    decades = np.ptp(np.log10(axis.get_view_interval()))
    axis.set_minor_locator(NullLocator())
    if decades < 2.5:
        subs = (1, 2, 5) if decades < 1.5 else (1, 3)
        axis.set_major_locator(
            MaxNLocator(4, steps=[1, 2, 5, 10]) if decades < 0.8 else LogLocator(subs=subs)
        )
        axis.set_major_formatter("{x:,.10g}")


def series_style(index: int) -> tuple[str, str]:
    """A colour and a marker, which tell up to 35 series apart, in grey too."""
    return _SERIES[index % len(_SERIES)], "osDPX"[index % 5]


def short_labels(labels: Sequence[Hashable]) -> list[str]:
    """Each label as it is drawn. Where that is not clear, a number gives its place among the groups."""
    texts = [printable(str(label)) for label in labels]
    short = [text if len(text) <= _START + 1 + _END else f"{text[:_START]}…{text[-_END:]}" for text in texts]
    counts = Counter(short)
    return [
        _as_text(text if counts[text] == 1 and _drawable(text) == text else f"#{place} {_drawable(text)}")
        for place, text in enumerate(short, start=1)
    ]


def axis_name(name: object, otherwise: str) -> str:
    text = printable(str(name or ""))
    return _as_text(text) if text and _drawable(text) == text else otherwise


def _as_text(text: str) -> str:
    """Matplotlib reads dollar signs as a formula, and hides a legend entry that opens with an underscore."""
    return " " * text.startswith("_") + text.replace("$", r"\$").rstrip()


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

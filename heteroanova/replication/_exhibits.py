"""What a notebook shows: tables and figures with their captions."""

import base64
import html
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import pandas as pd

from .._common.tables import as_text
from ._records import EXHIBIT_KEY
from ._tables import as_html


def show_table(name: str, view: pd.DataFrame, caption: str, data: Sequence[str]) -> None:
    bundle = {
        "text/html": _caption(f"table-{name}", caption, data) + as_html(view),
        "text/plain": f"{caption}\n{as_text(view)}",
    }
    display(bundle, _about("table", name, caption, data))


def show_figure(name: str, image: bytes, caption: str, data: Sequence[str]) -> None:
    picture = {"image/png": base64.b64encode(image).decode(), "text/plain": caption}
    display(picture, _about("figure", name, caption, data))
    below = {"text/html": _caption(f"figure-{name}", caption, data), "text/plain": f"({name}.png)"}
    display(below, _about("caption", name, caption, data))


def _about(kind: str, name: str, caption: str, data: Sequence[str]) -> dict[str, Any]:
    """For programs that read a notebook. `data` are paths from the top of a run or the archive."""
    return {EXHIBIT_KEY: {"kind": kind, "name": name, "caption": caption, "data": list(data)}}


def _caption(anchor: str, text: str, data: Sequence[str]) -> str:
    """Its number and first sentence are bold. The anchor is by name, so that it outlasts a renumbering."""
    anchor = re.sub(r"\W+", "-", re.sub(r"^(\w+)-\1", r"\1", anchor).replace("_", "-"))
    number, dot, rest = html.escape(text).partition(". ")
    point, *details = re.split(r"(?<!et al\.)(?<=\.) (?=[A-Z])", rest, maxsplit=1)
    links = [f'<a href="../{quote(path)}">{html.escape(path.rpartition("/")[2])}</a>' for path in data]
    files = f" <small>Data: {', '.join(links)}</small>" if data else ""
    return f'<p class="caption" id="{anchor}"><b>{number}{dot}{point}</b> {"".join(details)}{files}</p>'


def display(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    import IPython.display

    IPython.display.display(bundle, raw=True, metadata=metadata)

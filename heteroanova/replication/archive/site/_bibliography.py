"""The works that the notebooks cite, as one list with links in both directions."""

import csv
import functools
import html
import re
from collections.abc import Collection, Mapping

from ..._records import DATA


@functools.cache
def _references() -> dict[str, str]:
    with (DATA / "published" / "references.csv").open(encoding="utf-8", newline="") as file:
        return {row["key"]: html.escape(row["reference"]) for row in csv.DictReader(file)}


def linked_references(items: str) -> tuple[str, set[str]]:
    """A notebook's list with links, and its keys. Entries are known by their text, as in release 1.0.0."""
    keys = {key for key, entry in _references().items() if f"<li>{entry}</li>" in items}
    for key in keys:
        entry = _references()[key]
        linked = re.sub(r"^.*?\(\d{4}\w?\)|^.+", rf'<a href="bibliography.html#{key}">\g<0></a>', entry)
        items = items.replace(f"<li>{entry}</li>", f"<li>{linked}</li>")
    return items, keys


def bibliography_html(cited: Mapping[str, Collection[str]]) -> str:
    """`cited` has the keys that each notebook lists."""
    items = []
    for key, entry in sorted(_references().items()):
        links = ", ".join(f'<a href="{name}.html">{name}</a>' for name, keys in cited.items() if key in keys)
        where = f' <small class="data">Cited in {links}</small>' if links else ""
        items.append(f'<li id="{key}">{entry}{where}</li>')
    return f'<ul class="entries">{"".join(items)}</ul>'

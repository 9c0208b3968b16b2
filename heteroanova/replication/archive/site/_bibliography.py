"""The works that the notebooks cite, as one list with links in both directions."""

import html
from collections.abc import Collection, Iterable, Mapping

from .._citation import references


def linked_references(keys: Iterable[str]) -> str:
    """A notebook's list, in which each entry's authors and year link to the bibliography."""
    items = []
    for key in keys:
        authors, bracket, rest = html.escape(references().get(key, key)).partition(")")
        items.append(f'<li><a href="bibliography.html#{html.escape(key)}">{authors}{bracket}</a>{rest}</li>')
    return f"<ul>{''.join(items)}</ul>"


def bibliography_html(cited: Mapping[str, Collection[str]]) -> str:
    """`cited` has the keys that each notebook lists."""
    items = []
    for key, entry in sorted(references().items()):
        links = ", ".join(f'<a href="{name}.html">{name}</a>' for name, keys in cited.items() if key in keys)
        where = f' <small class="data">Cited in {links}</small>' if links else ""
        items.append(f'<li id="{key}">{html.escape(entry)}{where}</li>')
    return f'<ul class="entries">{"".join(items)}</ul>'

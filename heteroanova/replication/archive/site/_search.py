"""A Sphinx extension that lets the search find what its own index misses."""

import html
import json
import re
import unicodedata
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_OBJECTS_FILE = "objects.js"  # heteroanova.js reads it
_ALSO_SPELT = {"woehler": ("wöhler", "wohler")}


def setup(app: Sphinx) -> dict[str, Any]:
    objects: list[tuple[str, str, str]] = []

    def note(app: Sphinx, tree: nodes.document, page: str) -> None:
        tree += nodes.meta(name="keywords", content=", ".join(sorted(_missed_words(tree))))
        for entry in tree.findall(addnodes.desc):
            for name in entry[0]["ids"][:1]:
                objects.append((page, name, " ".join(sorted(_spellings(entry.astext())))))

    def write(app: Sphinx, error: Exception | None) -> None:
        if error is None:
            script = f"const DOCUMENTED_OBJECTS = {json.dumps(sorted(objects))};\n"
            Path(app.outdir, "_static", _OBJECTS_FILE).write_text(script, encoding="utf-8")

    app.connect("doctree-resolved", note)
    app.connect("build-finished", write)
    app.add_js_file(_OBJECTS_FILE, loading_method="defer")
    return {"parallel_read_safe": True}


def _missed_words(tree: nodes.document) -> set[str]:
    """Sphinx runs the cells of an HTML table or list together, and knows each word in one spelling only."""
    text = tree.astext()
    indexed = re.findall(r"\w+", re.sub(r"<[^<]+?>", "", text).lower())
    return _spellings(html.unescape(re.sub(r"<[^<]+?>", " ", text))) - set(indexed)


def _spellings(text: str) -> set[str]:
    """Each word, each part of a name such as games_howell, and each of those without its accents."""
    words = set(re.findall(r"[^\W\d_]{2,}", text.lower()))
    words |= {other for word in words for other in _ALSO_SPELT.get(word, ())}
    bare = (unicodedata.normalize("NFD", word.replace("ı", "i")) for word in words)
    return words | {re.sub(r"[\u0300-\u036f]", "", word) for word in bare}

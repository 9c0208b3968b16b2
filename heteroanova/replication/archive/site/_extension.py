"""A Sphinx extension. Our pages link as Jupyter and GitHub do, by paths in the repository.

It turns those paths into the site's addresses, and keeps whatever a notebook's prose holds inert.
"""

import functools
import html
import json
import posixpath
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

from ..._exhibits import NUMBER
from ._sources import DOWNLOAD, LINKS_FILE

_HARMLESS_TAG = re.compile(r"</?(b|br|em|i|mark|small|strong|sub|sup) ?/?>")
_LOG = logging.getLogger(__name__)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _prepare, priority=100)  # before Sphinx collects images and headings
    app.connect("doctree-resolved", _resolve_links)
    return {"parallel_read_safe": True}


@functools.cache
def _links(folder: Path) -> dict[str, Any]:
    return json.loads((folder / LINKS_FILE).read_text(encoding="utf-8"))


def _prepare(app: Sphinx, tree: nodes.document) -> None:
    page, links = app.env.docname, _links(app.srcdir)
    if page not in links["pages"].values():
        return
    exhibits = links["exhibits"].get(page, {})
    if page in links["exhibits"]:
        _disarm_html(tree)
        _link_mentions(tree, {number: anchor for anchor, number in reversed(exhibits.items())})
    _place_images(app, tree, page)
    app.env.metadata[page]["anchors"] = {*_add_anchors(tree, page in links["exhibits"]), *exhibits}


def _in_output(node: nodes.Node) -> bool:
    parent = node.parent
    return parent is not None and (parent.get("nb_element") == "cell_code_output" or _in_output(parent))


def _disarm_html(tree: nodes.document) -> None:
    """Computed prose may quote a label from a user's file. HTML outputs have escaped theirs."""
    for raw in list(tree.findall(nodes.raw)):
        if not _in_output(raw) and not _HARMLESS_TAG.fullmatch(raw.astext().strip()):
            raw.parent.replace(raw, nodes.Text(raw.astext()))


def _link_mentions(tree: nodes.document, anchors: dict[str | None, str]) -> None:
    for text in list(tree.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.paragraph):
            continue
        parts: list[nodes.Node] = []
        for part in re.split(f"({NUMBER.pattern})", str(text)):
            mention = part in anchors
            parts.append(
                nodes.reference("", part, refuri=f"#{anchors[part]}") if mention else nodes.Text(part)
            )
        text.parent.replace(text, parts)


def _place_images(app: Sphinx, tree: nodes.document, page: str) -> None:
    """A figure is shown from its own address. Any other picture, such as one on the web, is left out."""
    for image in list(tree.findall(nodes.image)):
        if _in_output(image):
            continue
        alt, address = image.get("alt", ""), _address(app, page, image["uri"])
        if address:
            tag = f'<img src="{html.escape(address)}" alt="{html.escape(alt)}">'
            image.parent.replace(image, nodes.raw("", tag, format="html"))
        else:
            image.parent.replace(image, nodes.Text(alt))


def _add_anchors(tree: nodes.document, is_notebook: bool) -> set[str]:
    """Give each heading the anchor that Jupyter or GitHub gives it too. Returns all of the page's."""
    sections = list(tree.findall(nodes.section))
    taken = {anchor for section in sections for anchor in section["ids"]}
    for section in sections:
        title = section[0].astext()
        anchor = title.replace(" ", "-") if is_notebook else default_slugify(title)
        if anchor not in taken:
            taken.add(anchor)
            section["ids"].append(html.escape(anchor))  # docutils writes further ids as they are
    return taken


def _resolve_links(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page not in _links(app.srcdir)["pages"].values():
        return
    for link in list(tree.findall(nodes.reference)):
        target = link.get("refuri")
        if target is None or target.startswith(("https://", "http://", "mailto:")):
            continue
        if address := _address(app, page, target):
            link["refuri"], link["internal"] = address, True
        else:
            link.parent.replace(link, link.children)


def _address(app: Sphinx, page: str, target: str) -> str | None:
    """Where the target is, seen from this page. A partial or older run may lack it; the archive may not."""
    links = _links(app.srcdir)
    origin = next(path for path, name in links["pages"].items() if name == page)
    relative, _, anchor = map(unquote, html.unescape(target).partition("#"))
    path = posixpath.normpath(posixpath.join(posixpath.dirname(origin), relative)) if relative else origin
    other, file = links["pages"].get(path), links["files"].get(path.removesuffix(DOWNLOAD))
    if file and not other:
        return quote(relative_uri(f"{page}.html", file))
    has_anchor = other is not None and anchor in app.env.metadata[other].get("anchors", ())
    if links["whole"] and (other is None or (anchor and not has_anchor)):
        _LOG.warning("%s links to %s, which the site does not hold", origin, target)
    if other is None:
        return None
    return relative_uri(f"{page}.html", f"{other}.html") + (f"#{quote(anchor)}" if has_anchor else "")

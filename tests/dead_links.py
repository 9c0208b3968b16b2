"""What is wrong with a built site. It needs only the standard library, so it also checks a wheel's.

Run it with: python tests/dead_links.py SITE [TEXT THAT NO PAGE MAY HOLD...]
"""

import re
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.feed(path.read_text(encoding="utf-8"))
        self.anchors = {attributes["id"] for _, attributes in self.tags if "id" in attributes}

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))


def faults(site, forbidden=()):
    """Dead links and anchors, resources from outside, and forbidden text such as a machine's paths."""
    site = site.resolve()
    pages = {
        path: Page(path) for path in site.rglob("*.html") if "_static" not in path.relative_to(site).parts
    }
    links = [
        (path, tag, attributes[name])
        for path, page in pages.items()
        for tag, attributes in page.tags
        for name in ("href", "src", "action")
        if name in attributes
    ]
    for path in site.rglob("*.css"):
        urls = re.findall(r"""(?:url\(["']?|@import ["'])([^"')]+)""", path.read_text(encoding="utf-8"))
        links += [(path, "style", url) for url in urls if not url.startswith("%23")]
    found = [] if pages else ["there are no pages"]
    for path, tag, link in links:
        parts = urlsplit(link)
        target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
        if parts.scheme or parts.netloc:
            if not (parts.scheme in ("http", "https", "mailto") if tag == "a" else parts.scheme == "data"):
                found.append(f"{path.name} loads {link}")
        elif not (target.is_file() and target.is_relative_to(site)):
            found.append(f"{path.name} links to the missing {link}")
        elif parts.fragment and target in pages and unquote(parts.fragment) not in pages[target].anchors:
            found.append(f"{path.name} links to the missing anchor {link}")
    for path in filter(Path.is_file, site.rglob("*")):
        found += [f"{path.name} holds {text}" for text in forbidden if text.encode() in path.read_bytes()]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]), sys.argv[2:])) or 0)

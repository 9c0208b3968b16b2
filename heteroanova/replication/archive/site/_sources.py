"""The folder that Sphinx reads: the notebooks, the manual, the reference, and the lists of all these."""

import html
import json
from pathlib import Path

import nbformat

from ..._records import ARCHIVE, ARTICLE, PAPERS
from .._citation import Citation, citation_of
from .._executed import Executed
from ._bibliography import bibliography_html
from ._contents import REFERENCE, Contents, file_address
from ._exhibits import file_links
from ._pages import page_of

LINKS_FILE = "links.json"
DOWNLOAD = "?download"  # ends a link to a notebook's file, not to its page


def write_sources(contents: Contents, folder: Path) -> None:
    articles = [Executed(contents.source, name) for name in contents.notebooks]
    cited = {article.name: article.cited for article in articles}
    citation = citation_of(contents.source)
    texts = {
        f"{article.name}.ipynb": nbformat.writes(
            page_of(article, contents.files, _links_line(article.name, citation))
        )
        for article in articles
    }
    texts["cite.md"] = _citation_page(citation)
    texts |= {f"{page}.md": (ARCHIVE / path).read_text("utf-8") for path, page in contents.manual.items()}
    texts["modules.rst"] = "\n   ".join([".. autosummary::", ":toctree: reference", "", *REFERENCE])
    texts["contents.md"] = _contents_page(contents)
    texts["exhibits.md"] = _exhibits_page(articles, contents)
    texts["bibliography.md"] = f"# Bibliography\n\n{_raw(bibliography_html(cited))}"
    texts[LINKS_FILE] = json.dumps(
        {
            "pages": contents.pages,
            "files": {path: file_address(path) for path in contents.files},
            "exhibits": {
                article.name: {exhibit.anchor: exhibit.number for exhibit in article.exhibits}
                for article in articles
            },
            "whole": contents.source == ARCHIVE,
        }
    )
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def _links_line(name: str, citation: Citation) -> str:
    """The committed article is the archive's, so the pages of other results do not offer it as theirs."""
    links = [f"[Read it all as a PDF](../docs/{ARTICLE.name})"] if citation.is_archive else []
    links += [f"[Download this notebook]({name}.ipynb{DOWNLOAD})", "[Cite](../cite.md)"]
    return f"<small>{' · '.join(links)} · Version {citation.version}. {citation.results}.</small>"


def _citation_page(citation: Citation) -> str:
    parts = [
        "# How to cite",
        "Please cite the [paper](bibliography.md) whose method you use, and this work:",
        f"```{{code-block}} text\n:class: citation\n{citation.plain}\n```",
        f"```{{code-block}} bibtex\n:class: citation\n{citation.bibtex}\n```",
        f"`{citation.fingerprint}` is the fingerprint of the tables on these pages. "
        "[Citing and printing](docs/citing.md) shows how to check that a rerun has the same.",
    ]
    return "\n\n".join(parts)


def _contents_page(contents: Contents) -> str:
    names = contents.notebooks
    parts = {
        "Start here": [*(["overview"] if "overview" in names else []), "About the project <about>", "cite"],
        "Replications": [name for name in names if name in PAPERS],
        "Choosing and using a test": [name for name in names if name not in (*PAPERS, "overview")],
        "Manual": [page for page in contents.manual.values() if page != "about"],
        "Reference": list(REFERENCE.values()),
        "Lists": ["exhibits", "bibliography", "Index <genindex>"],
    }
    trees = [
        "\n".join(["```{toctree}", f":caption: {caption}", ":maxdepth: 1", *pages, "```"])
        for caption, pages in parts.items()
        if pages
    ]
    return "\n\n".join(["# Contents", *trees])


def _exhibits_page(articles: list[Executed], contents: Contents) -> str:
    parts = [
        "# Figures and tables",
        "A paper's exhibits keep its numbers. Ours are numbered A1, A2 and so on.",
    ]
    for article in articles:
        items = []
        for exhibit in article.exhibits:
            label = exhibit.number or exhibit.kind.capitalize()
            link = f'<a href="{article.name}.html#{exhibit.anchor}">{label}</a>'
            words = html.escape(exhibit.caption.removeprefix(exhibit.number or "").lstrip(". "))
            items.append(f"<li>{link}. {words} {file_links(exhibit, contents.files)}</li>")
        if items:
            parts += [f"## {article.title}", _raw(f'<ul class="entries">{"".join(items)}</ul>')]
    return "\n\n".join(parts)


def _raw(markup: str) -> str:
    return f"```{{raw}} html\n{' '.join(markup.split())}\n```\n"

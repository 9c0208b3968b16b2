"""The folder that Sphinx reads: the notebooks, the manual, the reference, and the lists of all these."""

import html
import json
from pathlib import Path

import nbformat

from ..._records import ARCHIVE, PAPERS
from ._articles import Article
from ._bibliography import bibliography_html
from ._contents import REFERENCE, Contents, file_address
from ._exhibits import file_links

LINKS_FILE = "links.json"


def write_sources(contents: Contents, folder: Path) -> None:
    articles = [Article(contents.source, name, contents.files) for name in contents.notebooks]
    cited = {article.name: article.cited for article in articles}
    texts = {f"{article.name}.ipynb": nbformat.writes(article.notebook) for article in articles}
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


def _contents_page(contents: Contents) -> str:
    names = contents.notebooks
    parts = {
        "Start here": [*(["overview"] if "overview" in names else []), "About the project <about>"],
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


def _exhibits_page(articles: list[Article], contents: Contents) -> str:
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

"""A notebook's tables and figures as HTML figures, each with an anchor and links to its files."""

import html
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from ...._common.tables import file_names
from ..._exhibits import caption_words
from ..._records import EXHIBIT_KEY, Record, figures_folder, results_folder

NUMBER = re.compile(r"\b(?:Table|Figure) A?\d+(?:\.\d+)?[a-z]?\b")


@dataclass(frozen=True)
class Exhibit:
    notebook: str
    kind: str  # "table" or "figure"
    name: str
    caption: str
    data: tuple[str, ...]

    @property
    def number(self) -> str | None:
        """Such as "Figure A1". Release 1.0.0 numbered only a paper's own exhibits."""
        match = NUMBER.match(self.caption)
        return match[0] if match else None

    @property
    def anchor(self) -> str:
        """By name, which stays when another exhibit is put before this one."""
        return re.sub(r"\W+", "-", f"{self.kind}-{self.name.removeprefix(self.kind)}".replace("_", "-"))

    @property
    def file(self) -> str:
        if self.kind == "table":
            return (results_folder(Path(), self.notebook) / f"{self.name}.tex").as_posix()
        return (figures_folder(Path(), self.notebook) / f"{self.name}.png").as_posix()


def captioned_exhibit(notebook: str, output: NotebookNode, record: Record | None) -> Exhibit | None:
    """The exhibit whose caption this output holds: a table, or the figure just before it."""
    about = output.get("metadata", {}).get(EXHIBIT_KEY, {})
    if about.get("kind") in ("table", "caption"):
        kind = "table" if about["kind"] == "table" else "figure"
        return Exhibit(notebook, kind, about["name"], about["caption"], tuple(about["data"]))
    if record is None:
        return None
    # Release 1.0.0 wrote no metadata. Its captions end with a file's name, and its record has their words.
    shown = output.get("data", {}).get("text/html", "")
    for kind, suffix, entries in (("table", "csv", record["tables"]), ("figure", "png", record["figures"])):
        for name, entry in entries.items():
            if f"<small>({name}.{suffix})</small>" in shown:
                data = (results_folder(Path(), notebook) / f"{name}.csv").as_posix()
                return Exhibit(notebook, kind, name, str(entry["caption"]), (data,))
    return None


def table_html(exhibit: Exhibit, shown: str, files: Collection[str]) -> str:
    _, _, table = shown.partition("</p>")  # after its caption
    return _figure(exhibit, f'{_caption(exhibit, files)}<div class="scrolls" tabindex="0">{table}</div>')


def figure_html(exhibit: Exhibit, png: str, files: Collection[str]) -> str:
    """`png` is the notebook's own copy in base64, for a run that has lost the file."""
    alt = html.escape(exhibit.caption)
    if exhibit.file in files:
        image = f'<a href="{quote(exhibit.file)}"><img src="{quote(exhibit.file)}" alt="{alt}"></a>'
    else:
        image = f'<img src="data:image/png;base64,{html.escape(png)}" alt="{alt}">'
    return _figure(exhibit, image + _caption(exhibit, files))


def file_links(exhibit: Exhibit, files: Collection[str]) -> str:
    data = [_link(path, name) for path, name in zip(exhibit.data, file_names(exhibit.data)) if path in files]
    parts = [f"Data: {', '.join(data)}"] if data else []
    if exhibit.file in files:
        parts.append(_link(exhibit.file, "LaTeX" if exhibit.kind == "table" else "PNG"))
    return f'<small class="data">{" · ".join(parts)}</small>'


def _link(path: str, text: str) -> str:
    return f'<a href="{quote(path)}">{html.escape(text)}</a>'


def _caption(exhibit: Exhibit, files: Collection[str]) -> str:
    return f"<figcaption>{caption_words(exhibit.caption)} {file_links(exhibit, files)}</figcaption>"


def _figure(exhibit: Exhibit, inside: str) -> str:
    return f'<figure class="exhibit" id="{exhibit.anchor}">{inside}</figure>'

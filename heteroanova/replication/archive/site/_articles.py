"""An executed notebook, rearranged so that MyST-NB sets it as an article."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from ....errors import InputError
from ..._records import EXHIBIT_KEY, notebook_path, read_record
from ._bibliography import linked_references
from ._exhibits import Exhibit, captioned_exhibit, figure_html, table_html

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_SHOWN = ("text/html", "image/png", "text/plain")  # never a script or a widget


class Article:
    """Each output gets a cell of its own, so that computed prose is parsed as any other prose is."""

    def __init__(self, run: Path, name: str, files: Collection[str]) -> None:
        self.name, self._files, self._record = name, files, read_record(run, name)
        path = notebook_path(run, name)
        self.exhibits: list[Exhibit] = []
        self.cited: set[str] = set()
        try:
            cells = nbformat.read(path, as_version=4).cells
            # Release 1.0.0 did not mark which code to fold, so all of it is folded.
            self._marks_folded = any(EXHIBIT_KEY in output.get("metadata", {}) for output in _outputs(cells))
            parts = [part for cell in cells for part in self._cells(cell)]
        except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError):
            raise InputError(f"{path} is damaged. Make it again with: heteroanova replicate") from None
        title = re.match(r"# (.+)", parts[0].source) if parts and parts[0].cell_type == "markdown" else None
        self.title = title[1] if title else self.name
        if not title:
            parts.insert(0, _prose(f"# {self.title}"))
        self.notebook = new_notebook(
            cells=parts, metadata={"kernelspec": _KERNEL, "language_info": {"name": "python"}}
        )

    def _cells(self, cell: NotebookNode) -> Iterator[NotebookNode]:
        if cell.cell_type == "markdown":
            yield _prose(cell.source)
        elif cell.cell_type == "code":
            tags = cell.metadata.get("tags", ())
            is_settings = any("parameters" in tag for tag in tags)
            folded = "hide-input" in tags or not (self._marks_folded or is_settings)
            yield new_code_cell(cell.source, metadata={"tags": ["hide-input"] if folded else []})
            yield from self._shown(list(cell.outputs))

    def _shown(self, outputs: list[NotebookNode]) -> Iterator[NotebookNode]:
        while outputs:
            output = outputs.pop(0)
            data = output.get("data", {})
            table = captioned_exhibit(self.name, output, self._record)
            figure = (
                captioned_exhibit(self.name, outputs[0], self._record)
                if outputs and "image/png" in data
                else None
            )
            if figure and figure.kind == "figure":
                outputs.pop(0)  # its caption
                yield self._exhibit(figure, figure_html(figure, data["image/png"], self._files))
            elif table and table.kind == "table":
                yield self._exhibit(table, table_html(table, data["text/html"], self._files))
            elif "text/markdown" in data:
                yield _prose(data["text/markdown"])
            elif keys := output.get("metadata", {}).get(EXHIBIT_KEY, {}).get("keys"):
                self.cited.update(keys)
                yield _html(linked_references(keys))
            elif data:
                yield _alone(
                    new_output("display_data", {kind: data[kind] for kind in _SHOWN if kind in data})
                )
            elif output.get("name") != "stderr":  # whose warnings name this machine's files
                yield _alone(output)

    def _exhibit(self, exhibit: Exhibit, html: str) -> NotebookNode:
        self.exhibits.append(exhibit)
        return _html(html)


def _outputs(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [output for cell in cells for output in cell.get("outputs", ())]


def _prose(text: str) -> NotebookNode:
    """Prose may hold a user's labels. MyST would run a fence that starts with a brace as a directive."""
    return new_markdown_cell(re.sub(r"(```|~~~)[^\S\n]*(?=\{|&|\\)", r"\1text ", text))


def _html(text: str) -> NotebookNode:
    return _alone(new_output("display_data", {"text/html": text}))


def _alone(output: NotebookNode) -> NotebookNode:
    """MyST-NB skips a cell without code."""
    return new_code_cell("pass", outputs=[output], metadata={"tags": ["remove-input"]})

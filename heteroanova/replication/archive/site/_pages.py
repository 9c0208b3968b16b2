"""An executed notebook, rearranged so that MyST-NB sets it as an article."""

import re
from collections.abc import Collection

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from .._executed import Code, Executed, Exhibit, Part, Prose, References
from ._bibliography import linked_references
from ._exhibits import exhibit_html

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def page_of(notebook: Executed, files: Collection[str], links: str) -> NotebookNode:
    """Each part gets a cell of its own, so that computed prose is parsed as any other prose is.

    `links` is a line of Markdown to go under the title.
    """
    cells = [_cell(part, notebook, files) for part in notebook.parts]
    title, _, rest = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{links}\n\n{rest}"
    return new_notebook(cells=cells, metadata={"kernelspec": _KERNEL, "language_info": {"name": "python"}})


def _cell(part: Part, notebook: Executed, files: Collection[str]) -> NotebookNode:
    if isinstance(part, Prose):
        # It may hold a user's labels. MyST would run a fence that starts with a brace as a directive.
        return new_markdown_cell(re.sub(r"(```|~~~)[^\S\n]*(?=\{|&|\\)", r"\1text ", part.markdown))
    if isinstance(part, Code):
        is_folded = "hide-input" in part.tags or not (notebook.is_marked or part.sets_parameters)
        return new_code_cell(part.source, metadata={"tags": ["hide-input"] if is_folded else []})
    if isinstance(part, Exhibit):
        return _output({"text/html": exhibit_html(part, files)})
    if isinstance(part, References):
        return _output({"text/html": linked_references(part.keys)})
    return _output(part.bundle)


def _output(bundle: dict[str, str]) -> NotebookNode:
    """MyST-NB skips a cell without code."""
    return new_code_cell(
        "pass", outputs=[new_output("display_data", bundle)], metadata={"tags": ["remove-input"]}
    )

"""A static copy of the executed notebooks. Formulas become MathML, so pages need no script or network."""

import html
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat

from .._text import as_page
from ..errors import InputError
from ._archive import ARCHIVE, notebook_names, notebook_path, recorded_files

try:
    import mistune
    from latex2mathml.converter import convert
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer
except ImportError as error:
    raise InputError(f"Building pages needs the html extra: install {error.name}.") from None

_STYLE = """
nav { border-bottom: 1px solid #ccc; padding-bottom: 0.5rem }
nav a { margin-right: 1rem; white-space: nowrap }
nav a[aria-current] { font-weight: bold; color: inherit; text-decoration: none }
summary { color: #666; font-size: 0.75rem; cursor: pointer }
pre { font-size: 0.8rem; background: #f6f6f6; padding: 0.5rem; overflow-x: auto }
.output, .text { overflow-x: auto } .caption { font-size: 0.9rem; margin: 0.5rem 0 }
.text td, .text th { text-align: left }
.output > table td:not([style]) { white-space: nowrap }
math { font-size: 1.1em } math[display=block] { margin: 0.8rem 0 }
"""
# The converter sets these as letters, without the space that an operator needs.
_OPERATORS = {"&#x0007E;": "<mo>∼</mo>", "&#x000B1;": "<mo>±</mo>", "log": '<mo rspace="0.17em">log</mo>'}


def build_site(source: Path | None, out: Path) -> Path:
    """Write a page for each notebook, with the tables and figures they link to. Returns the front page."""
    source = source or ARCHIVE
    names = [name for name in notebook_names() if notebook_path(source, name).exists()]
    if not names:
        raise InputError(f"{source} holds no executed notebooks.")
    if out.resolve() == source.resolve():
        raise InputError("The pages need a folder of their own. Give another to --out.")
    names.sort(key=lambda name: name != "overview")
    out.mkdir(parents=True, exist_ok=True)
    for name in names:
        links = (f'<a href="{x}.html"{" aria-current=page" * (x == name)}>{x}</a>' for x in names)
        cells = nbformat.read(notebook_path(source, name), as_version=4).cells
        body = f"<nav>{' '.join(links)}</nav>\n<main>{''.join(map(_cell, cells))}</main>"
        page = as_page(f"{name}: heteroanova", body, _STYLE + HtmlFormatter().get_style_defs(".highlight"))
        (out / f"{name}.html").write_text(page, encoding="utf-8")
        for file in filter(Path.exists, recorded_files(source, name)):
            copy = out / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    return shutil.copyfile(out / f"{names[0]}.html", out / "index.html")


def _cell(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return _markdown(cell.source)
    # Code is folded, so that the page reads as an article.
    settings = any("parameters" in tag for tag in cell.metadata.get("tags", ()))
    code = highlight(cell.source, PythonLexer(), HtmlFormatter())
    opening = "<details open><summary>parameters" if settings else "<details><summary>code"
    folded = f"{opening}</summary>{code}</details>"
    return folded + "".join(f'<div class="output">{_output(output)}</div>\n' for output in cell.outputs)


def _output(output: Any) -> str:
    data = output.get("data", {})
    text = html.escape(output.get("text") or data.get("text/plain", ""))
    if "image/png" in data:
        return f'<img alt="{text}" src="data:image/png;base64,{data["image/png"]}">'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return data.get("text/html") or f"<pre>{text}</pre>"


def _markdown(text: str) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        formulas.append(convert(match[2].strip(), display="block" if match[1] == "$$" else "inline"))
        return f"FORMULA{len(formulas) - 1}X"

    text = re.sub(r"(\$\$?)(.+?)\1", set_aside, text, flags=re.DOTALL)
    text = re.sub(r"\]\((\w+)\.ipynb", r"](\1.html", text).replace("](../", "](")
    page = re.sub(r"FORMULA(\d+)X", lambda match: formulas[int(match[1])], str(mistune.html(text)))
    for letter, operator in _OPERATORS.items():
        page = page.replace(f"<mi>{letter}</mi>", operator)
    page = re.sub(r"<h2>([\w ]+)<", lambda match: f'<h2 id="{match[1].replace(" ", "-")}">{match[1]}<', page)
    return f'<div class="text">{page}</div>\n'

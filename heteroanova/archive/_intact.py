"""Whether a run's own files are there and whole, whatever numbers they hold."""

import json
import re
from pathlib import Path

import pandas as pd
from matplotlib.image import imread

from ..records import lacks_ledger, notebook_path, results_folder
from ..saving import checksum, read_ledger

# A wide table is several longtables in one group. Release 1.0.0 always wrote one.
_GROUP = re.compile(r"\{\\scriptsize[^\n]*\n(?P<blocks>.*)\\end\{longtable\}\}\n", re.DOTALL)
_BLOCK = re.compile(
    r"\\begin\{longtable\}[^\n]*\n\\multicolumn\{(?P<columns>\d+)\}[^\n]*\n"
    r"\\toprule\n(?P<header>[^\n]*\n)\\midrule\n\\endhead\n(?P<body>.*)\\bottomrule\n",
    re.DOTALL,
)


def damage(root: Path, name: str, path: Path) -> str | None:
    """What is wrong with one of this notebook's LaTeX tables or figures, if anything."""
    if not path.is_file():
        return "missing"
    if not (_is_picture(path) if path.suffix == ".png" else _is_table(path)):
        return "damaged"
    return _edit(root, name, path)


def table_damage(root: Path, name: str, file: str, table: pd.DataFrame) -> str | None:
    """What is wrong with a CSV file whose values cannot be compared with the archive's."""
    if table.shape[1] < 2:
        return "damaged"
    return _edit(root, name, results_folder(root, name) / file)


def _edit(root: Path, name: str, path: Path) -> str | None:
    ledger = _ledger(root, name)
    if ledger and ledger.get(path.relative_to(root).as_posix()) != checksum(path.resolve()):
        return "changed since the run wrote it"
    return None


def notebook_damage(root: Path, name: str) -> str | None:
    """A run in JupyterLab or plain papermill leaves no executed notebook, and then none is missed."""
    path, ledger = notebook_path(root, name), _ledger(root, name)
    if not (path.relative_to(root).as_posix() in ledger if ledger else path.parent.is_dir()):
        return None
    if not path.is_file():
        return "missing"
    try:
        code = "".join("".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"])
    except (ValueError, KeyError, TypeError):
        return "damaged"
    # Not by its checksum, since Jupyter saves a notebook that was only read.
    return None if re.search(rf"Study\(\s*.{name}\b", code) else "damaged, or another notebook"


def _ledger(root: Path, name: str) -> dict[str, str] | None:
    """None also if release 1.0.0 has since written its run over the one that is listed."""
    return None if lacks_ledger(root, name) else read_ledger(root, name)


def _is_picture(path: Path) -> bool:
    try:
        imread(path)
    except (OSError, SyntaxError, ValueError):
        return False
    return True


def _is_table(path: Path) -> bool:
    try:
        group = _GROUP.fullmatch(path.read_text(encoding="utf-8"))
    except UnicodeDecodeError:
        return False
    return group is not None and all(map(_is_block, group["blocks"].split("\\end{longtable}\n")))


def _is_block(text: str) -> bool:
    block = _BLOCK.fullmatch(text)
    if block is None:
        return False
    rows = (block["header"] + block["body"]).split("\n")[:-1]
    return all(_is_row(row, int(block["columns"])) for row in rows)


def _is_row(row: str, columns: int) -> bool:
    markup = re.sub(r"\\.", "", row)  # without escaped characters
    balanced = markup.count("{") == markup.count("}") and markup.count("$") % 2 == 0
    return balanced and row.endswith(r"\\") and markup.count("&") == columns - 1

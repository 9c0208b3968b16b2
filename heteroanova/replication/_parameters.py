"""A notebook's parameters. Each takes its type from its default, which is its value in the archived run."""

import ast
import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import yaml

from .._common.checks import MAX_RESAMPLES, MAX_RUNS, one_of, whole
from ..errors import InputError
from ._records import ARCHIVE, notebook_path, read_record

_COUNTS = {"seed": (0, float("inf")), "runs": (1, MAX_RUNS), "n_resamples": (1, MAX_RESAMPLES)}
_NOT_RECORDED = {"out_dir": "output"}
_INJECTED = "# Parameters\n"  # how papermill begins the cell that it adds
_ASSIGNED = re.compile(r"^(\w[^\s:=]*)\s*(?::[^=\n]*)?=", re.MULTILINE)
_EXAMPLE_DESIGNS = [{"n": [8, 8], "mean": 500, "sd": [200, 120]}]
_Plain = str | bool | int | float | list | None


def defaults(notebook: str, saved: dict[str, Any] | None = None) -> dict[str, Any]:
    """Editing the cell, whose values are `saved`, changes no default. It can only add a parameter."""
    record = read_record(ARCHIVE, notebook)
    if saved is None:
        saved = saved_parameters(notebook, notebook_path(ARCHIVE, notebook).read_bytes())
    added = {name: value for name, value in saved.items() if isinstance(value, _Plain)}
    return added | (record["parameters"] if record else {}) | _NOT_RECORDED


def saved_parameters(notebook: str, content: bytes) -> dict[str, Any]:
    """What the parameters cell of this notebook file assigns."""
    values: dict[str, Any] = {}
    try:
        [cell] = [
            cell for cell in json.loads(content)["cells"] if "parameters" in cell["metadata"].get("tags", ())
        ]
        code = ast.parse("".join(cell["source"]), "cell")
        exec(compile(code, "cell", "exec"), values)  # as running the notebook would
    except Exception as error:
        raise InputError(
            f"{notebook}.ipynb needs one cell tagged parameters that runs, but gave {error!r}. Correct it."
        ) from None
    assigned = {
        node.id for node in ast.walk(code) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    return {name: value for name, value in values.items() if name in assigned and not name.startswith("_")}


def refuse_unknown_parameters(own: Collection[str], history: Sequence[str]) -> None:
    """`history` is the code of the cells that have run. Papermill itself only warns about an unknown name."""
    declared = dict.fromkeys(own)  # a reader's copy of a notebook may declare more than ours
    for cell in history:
        names = [name for name in _ASSIGNED.findall(cell) if not name.startswith("PAPERMILL_")]
        for name in names if cell.startswith(_INJECTED) else ():
            one_of(name, declared, "parameter")
        declared |= dict.fromkeys(names)


def located(key: str, file: str, folders: list[Path]) -> str:
    """The full path of the file that a parameter names, in the first of these folders that has it."""
    paths = [(folder / Path(file).expanduser()).resolve() for folder in folders]
    for path in paths:
        if path.is_file():
            return str(path)
    searched = " or ".join(dict.fromkeys(str(path.parent) for path in paths))
    raise InputError(f"Parameter {key} names {file!r}, which is no file. It was looked for in {searched}.")


def typed(name: str, value: Any, default: Any) -> Any:
    """`value` as the default's type. From a command line, `false`, `1e4` and `[4,6]` arrive as text."""
    if isinstance(default, str):
        return "" if value is None else str(value)
    if default is None:
        return value
    try:
        if isinstance(value, str):
            # This loader leaves scalars as text. YAML's own would read 010 as 8, and 1:30 as 90.
            value = yaml.load(value.replace("(", "[").replace(")", "]"), yaml.BaseLoader)
        shaped = _shaped_like(default, value)
    except (yaml.YAMLError, ValueError, TypeError):
        example = json.dumps(_EXAMPLE_DESIGNS if name == "designs" else default)
        raise InputError(f"Parameter {name} cannot be {value!r}. Give a value like {example}.") from None
    return whole(shaped, f"Parameter {name}", *_COUNTS[name]) if name in _COUNTS else shaped


def _shaped_like(default: Any, value: Any) -> Any:
    if isinstance(default, list):
        if not isinstance(value, list | tuple | range) or (default and not value):
            raise TypeError
        return [_shaped_like(default[0], item) for item in value] if default else list(value)
    if isinstance(default, bool) and isinstance(value, str):
        value = yaml.safe_load(value)
    if isinstance(default, bool | str) or isinstance(value, bool):
        if type(value) is not type(default):
            raise TypeError
        return value
    if isinstance(value, int) or (isinstance(value, str) and value.isdecimal()):
        return int(value)  # a float would round a long seed
    if not abs(number := float(value)) < float("inf"):
        raise ValueError
    return int(number) if number.is_integer() else number

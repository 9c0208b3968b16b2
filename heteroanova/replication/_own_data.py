"""What the notebooks your_data and your_test make of their parameters."""

import contextlib
import inspect
import pkgutil
import runpy
import shlex
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from ..errors import InputError
from ..inference._weights import typed_weights
from ..methods._table import SIMULATED
from ..reports._report import Report
from ..reports.reading._read import read_groups
from ..reports.reading._request import typed_pairs
from ._study import Study

_SEVERAL = ("columns", "keep", "omit", "summary", "where")


def show_report(study: Study, report: Report) -> None:
    """Show a report, and save its tables and figures.

    Parameters
    ----------
    study : Study
        The notebook's study.
    report : Report
        What `analyze` returned.
    """
    from IPython.display import display

    for name, table in report.tables().items():
        depends_on_seed = name not in ("groups", "families")
        study.table(name, table, f"Your data: {name}.", shown=False, derived=depends_on_seed)
    for name, figure in report.figures().items():
        study.figure(name, figure, f"Your data: {name}.", shown=False)
    display(report)


def file_options(parameters: SimpleNamespace) -> dict[str, Any]:
    """Read a notebook's parameters as arguments for `read_groups`.

    Parameters
    ----------
    parameters : namespace
        `Study.parameters`. A list is written as on a command line, such as "A 'low dose'".

    Returns
    -------
    dict
    """
    arguments = inspect.signature(read_groups).parameters
    options = {name: x for name, x in vars(parameters).items() if name in arguments and x != ""}
    return options | {name: _several(name, options[name]) for name in _SEVERAL if name in options}


def planned_contrasts(text: str) -> dict[str, Any] | None:
    """Read a notebook's parameter as the `weights` of `contrasts`.

    Parameters
    ----------
    text : str
        Such as "{trend: [-1, 0, 1], last two: {b: -1, c: 1}}". A weight may be a fraction.

    Returns
    -------
    dict, or None
        None if the text is empty.

    Examples
    --------
    >>> planned_contrasts("{rest: [-1, 1/2, 1/2]}")
    {'rest': [-1.0, 0.5, 0.5]}
    """
    try:
        given = yaml.load(text, yaml.BaseLoader) or {}
        words = {
            name: [f"{x}={row[x]}" for x in row] if isinstance(row, dict) else row
            for name, row in given.items()
        }
        return {name: typed_weights(row) for name, row in words.items()} or None
    except (AttributeError, yaml.YAMLError):
        raise InputError(
            f"The contrasts cannot be {text!r}. Write them as in '{{trend: [-1, 0, 1]}}'."
        ) from None


def _several(name: str, text: str) -> Any:
    try:
        if text.startswith(("{", "[")):  # papermill's help cannot show an example with an equals sign
            return yaml.load(text, yaml.BaseLoader)  # which keeps 01 as text
        words = shlex.split(text)
        return typed_pairs(name, words) if name in ("summary", "where") else words
    except (ValueError, yaml.YAMLError):
        raise InputError(
            f"Parameter {name} cannot be {text!r}. Write its words as in \"A 'low dose'\"."
        ) from None


def find_function(name: str, file: str, variables: Mapping[str, Any]) -> Callable[..., Any]:
    """Find the function that a notebook's parameters name.

    Parameters
    ----------
    name : str
        The function's name, or its full path in an installed package.
    file : str
        The Python file that defines it, or "" if there is none.
    variables : mapping
        The notebook's variables, in which it is looked for if there is no file.

    Returns
    -------
    function

    Examples
    --------
    >>> find_function("math.sqrt", "", {})(9)
    3.0
    """
    found = _variables_of(Path(file).expanduser()).get(name) if file else variables.get(name)
    if found is None and not file:
        with contextlib.suppress(ImportError, AttributeError, ValueError):
            found = pkgutil.resolve_name(name)
    if not callable(found):
        where = repr(file) if file else "this notebook or the installed packages"
        how = (
            "Ours go in the parameter rivals." if name in SIMULATED else "Set the parameter test to its name."
        )
        raise InputError(f"There is no function {name} in {where}. {how}")
    return found


def _variables_of(file: Path) -> dict[str, Any]:
    sys.path.append(str(file.resolve().parent))  # it may import the files beside it
    try:
        return runpy.run_path(str(file))
    except Exception as error:
        raise InputError(f"Running {str(file)!r} raised {type(error).__name__}: {error}") from error

"""Finding the function that a notebook's parameters name."""

import contextlib
import pkgutil
import runpy
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..methods import SIMULATED


def find_function(name: str, file: str, variables: Mapping[str, Any]) -> Callable[..., Any]:
    """The function `name` of the Python `file`, or else of `variables`, or else of an installed package.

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

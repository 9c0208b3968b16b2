"""Sending a reader's function to workers as it is now, wherever it was defined."""

import contextlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ..errors import InputError


def packed(function: Any) -> bytes | None:
    """None if the function holds something that cannot travel, such as an open file."""
    # By name, a worker would use the copy of a reader's module that it first imported, or find none.
    for modules in (_own_modules(), []):
        with contextlib.suppress(Exception), _by_value(modules):
            parcel: bytes = cloudpickle.dumps(function)
            cloudpickle.loads(parcel)
            return parcel
    return None


def unpacked(parcel: bytes, name: str) -> Any:
    try:
        return cloudpickle.loads(parcel)
    except Exception as error:
        raise InputError(f"A worker cannot load {name}: {error}. Install what it imports there.") from error


def _own_modules() -> list[ModuleType]:
    """The loaded modules that are neither installed nor ours."""
    paths = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    paths += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])]
    installed = tuple(str(Path(path)) for path in paths)
    own = []
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        if file and file.endswith(".py") and not file.startswith(installed) and module.__name__ == name:
            own.append(module)
    return own


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    added = [m for m in modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)

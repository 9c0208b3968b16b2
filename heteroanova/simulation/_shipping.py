"""Sending a reader's function to workers as it is now, wherever it was defined."""

import contextlib
import dis
import functools
import importlib.util
import io
import pickle
import random
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ..errors import InputError

# Each block would replay a copy of a generator, so a worker makes a new one from the block's stream.
_NEW_GENERATOR = {
    np.random.Generator: lambda rng: rng,
    np.random.RandomState: lambda rng: np.random.RandomState(rng.bit_generator),
    random.Random: lambda rng: random.Random(int(rng.integers(2**63))),
}
_CACHED_FUNCTION = type(functools.cache(print))


class _Packer(cloudpickle.Pickler):
    def persistent_id(self, thing: Any) -> type | None:
        """Called for everything that the function holds."""
        is_own_cache = type(thing) is _CACHED_FUNCTION and _is_own(thing.__module__)
        if is_own_cache or (type(thing) is CodeType and any(map(_is_own, _imports(thing)))):
            raise pickle.PicklingError("A worker would look for this by name.")
        return type(thing) if type(thing) in _NEW_GENERATOR else None


class _Unpacker(pickle.Unpickler):
    rng: np.random.Generator

    def persistent_load(self, kind: type) -> Any:
        return _NEW_GENERATOR[kind](self.rng.spawn(1)[0])


def packed(function: Any) -> bytes | None:
    """None if the function cannot travel whole, as when it holds an open file."""
    pickled = io.BytesIO()
    try:
        # By name, a worker would use the copy of a reader's module that it first imported, or find none.
        with _by_value(_own_modules()):
            _Packer(pickled).dump(function)
        unpacked(pickled.getvalue(), "", np.random.default_rng(0))
    except Exception:
        return None
    return pickled.getvalue()


def unpacked(pickled: bytes, name: str, rng: np.random.Generator) -> Any:
    unpacker = _Unpacker(io.BytesIO(pickled))
    unpacker.rng = rng
    try:
        return unpacker.load()
    except Exception as error:
        raise InputError(
            f"A worker cannot load {name}: {error}. Install what it imports there, or run it in this "
            "process, with one worker and no scheduler."
        ) from error


def _imports(code: CodeType) -> list[str]:
    return [step.argval.split(".")[0] for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]


def _is_own(module: str) -> bool:
    if module in ("__main__", ""):  # the second is a relative import
        return True
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return True
    return spec is None or _is_own_file(spec.origin)


def _is_own_file(file: str | None) -> bool:
    """Whether it is Python source that is neither installed nor ours."""
    return file is not None and file.endswith(".py") and not file.startswith(_installed())


@functools.cache
def _installed() -> tuple[str, ...]:
    paths = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    return *paths, *site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])


def _own_modules() -> list[ModuleType]:
    return [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and module.__name__ == name
        and _is_own_file(vars(module).get("__file__"))
    ]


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

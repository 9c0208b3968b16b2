"""The reference: for each public module, the autodoc directives of the names in its `__all__`."""

import importlib
import inspect
from collections.abc import Mapping


def reference_page(module_name: str) -> str:
    """In reStructuredText, which autodoc writes."""
    module = importlib.import_module(module_name)
    members = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    functions = [name for name, member in members.items() if inspect.isfunction(member)]
    classes = [name for name, member in members.items() if inspect.isclass(member)]
    constants = [
        name for name, member in members.items() if not (callable(member) or inspect.ismodule(member))
    ]
    summary = "\n".join(f"   {name}" for name in [*functions, *classes])
    parts = [_heading(module_name, "="), f".. automodule:: {module_name}"]
    parts.append(f".. autosummary::\n   :nosignatures:\n\n{summary}")
    sections = {
        "Functions": [f".. autofunction:: {name}" for name in functions],
        "Classes": [_class(name, members[name]) for name in classes],
        "Constants": [f".. py:data:: {name}\n\n   {_described(members[name])}" for name in constants],
    }
    for title, entries in sections.items():
        if entries:
            parts += [_heading(title, "-"), *entries]
    return "\n\n".join(parts) + "\n"


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}"


def _class(name: str, member: type) -> str:
    if issubclass(member, BaseException):
        return f".. autoexception:: {name}"
    return f".. autoclass:: {name}\n   :members:\n   :inherited-members:"


def _described(value: object) -> str:
    if isinstance(value, Mapping):
        return "\n   ".join(f"- ``{key}``: {item}" for key, item in value.items())
    if isinstance(value, str | tuple | list):
        return f"``{value!r}``"
    return f"A ``{type(value).__name__}`` that depends on where the package is installed."

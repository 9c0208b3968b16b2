"""Describes what a program can rely on. To pin a release, run this with that release installed.

python tests/release/interface.py > tests/release/VERSION/interface.json
"""

import argparse
import ast
import dataclasses
import inspect
import json

import heteroanova as ha
from heteroanova.cli._main import _parser


def arguments(function):
    """Each argument's name and kind, and its default if it has one."""
    described = []
    for argument in inspect.signature(function).parameters.values():
        default = "required" if argument.default is argument.empty else repr(argument.default)
        described.append(f"{argument.name} {argument.kind.name.lower()} {default}")
    return described


def python_names():
    found = {}
    for module in (ha, ha.regression, ha.plots, ha.replication):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(item) and issubclass(item, Exception)
            found[path] = arguments(item) if callable(item) and not is_error else []
            if is_error:
                found |= {f"{path} is {base.__name__}": [] for base in item.__mro__[1:]}
            elif inspect.isclass(item):
                fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
                found |= {f"{path}.{field.name}": [] for field in fields}
                for member, value in inspect.getmembers(item):
                    if not member.startswith("_"):
                        found[f"{path}.{member}"] = arguments(value) if callable(value) else []
    return found


def flags():
    [commands] = [action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction)]
    found = {}
    for command, parser in {"": _parser(), **commands.choices}.items():
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                continue
            for flag in action.option_strings or [action.dest]:
                found[f"{command} {flag}".strip()] = {
                    "nargs": action.nargs,
                    "default": str(action.default),
                    "required": action.required,
                    "choices": list(action.choices or ()),
                }
    return found


def notebook_parameters():
    found = {}
    for path in sorted((ha.replication.DATA.parent / "notebooks").glob("[!.]*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        [source] = [
            "".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", ())
        ]
        for line in ast.parse(source).body:
            [target] = [line.target] if isinstance(line, ast.AnnAssign) else line.targets
            found[f"{path.stem} {target.id}"] = ast.unparse(line.value)
    return found


def describe():
    return {
        "python": python_names(),
        "methods": list(ha.METHODS),
        "flags": flags(),
        "notebook parameters": notebook_parameters(),
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))

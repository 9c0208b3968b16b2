"""What the package needs installed."""

import ast
import importlib.metadata
import importlib.util
import sys
import tomllib

from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from heteroanova.replication._records import visible_files


def imports(source, package=None):
    """The full name of everything that the source imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


IMPORTS = [
    name
    for file in visible_files(ROOT, "heteroanova/**/*.py")
    for name in imports(file.read_text(encoding="utf-8"), ".".join(file.relative_to(ROOT).parts[:-1]))
]


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name != "dev" for line in lines
    ]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"] + extras}
    providers = importlib.metadata.packages_distributions()
    libraries = {name[0] for name in IMPORTS} - {"heteroanova", *sys.stdlib_module_names}
    assert [
        name for name in libraries if not declared & set(map(canonicalize_name, providers.get(name, [name])))
    ] == []

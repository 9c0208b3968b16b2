"""Which part may import which, and what the package needs installed."""

import ast
import importlib.metadata
import importlib.util
import sys
import tomllib

import nbformat
from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import heteroanova as ha
from heteroanova.replication import papers
from heteroanova.replication._records import visible_files

# Each may import itself and those before it. The core ends with plots.
ORDER = "_version errors _common _numerics groups methods inference simulation regression woehler plots"
ORDER = [*ORDER.split(), "reports", "replication", "cli", "__main__", "__init__"]


def imports(source, package=None):
    """The full name of everything that the source imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


IMPORTS = [
    (file.relative_to(ROOT).with_suffix("").parts, name)
    for file in visible_files(ROOT, "heteroanova/**/*.py")
    for name in imports(file.read_text(encoding="utf-8"), ".".join(file.relative_to(ROOT).parts[:-1]))
]


def test_imports_run_one_way():
    own = [(file, name) for file, name in IMPORTS if name[0] == "heteroanova"]
    assert own
    assert [(file, name) for file, name in own if ORDER.index(name[1]) > ORDER.index(file[1])] == []


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name != "dev" for line in lines
    ]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"] + extras}
    providers = importlib.metadata.packages_distributions()
    libraries = {name[0] for _, name in IMPORTS} - {"heteroanova", *sys.stdlib_module_names}
    assert [
        name for name in libraries if not declared & set(map(canonicalize_name, providers.get(name, [name])))
    ] == []


def test_notebooks_import_no_private_name():
    public = {
        f"{m.__name__}.{name}"
        for m in (ha, ha.regression, ha.plots, ha.replication, papers)
        for name in m.__all__
    }
    for path in visible_files(ROOT, "notebooks/*.ipynb"):
        code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
        used = {".".join(name) for name in imports(code) if name[0] == "heteroanova"}
        assert used <= {"heteroanova", *public}, path.name

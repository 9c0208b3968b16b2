"""Imports run one way, and only through a room's door: the `__all__` of its `__init__` or its one file."""

import ast
import importlib
import importlib.util
import re

import nbformat
import pytest
from helpers import ROOT

import heteroanova as ha

PACKAGE = ROOT / "heteroanova"
ROOMS = [
    "_version",
    "errors",
    "choices",
    "progress",
    "remedies",
    "checks",
    "display",
    "groups",
    "methods",
    "inference",
    "regression",
    "woehler",
    "simulation",
    "reading",
    "plots",
    "saving",
    "analysis",
    "woehler_report",
    "records",
    "replication",
    "archive",
    "cli",
    "__main__",
    "__init__",
]
PUBLIC = {module.__name__: module.__all__ for module in (ha, ha.regression, ha.plots, ha.replication)}


def imports(source, package):
    """Each module of ours that the source imports from, with the name taken; None for a whole module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found = [(alias.name, None) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            found = [(module, alias.name) for alias in node.names]
        else:
            continue
        yield from ((module, name) for module, name in found if module.split(".")[0] == "heteroanova")


def trespasses(path, source):
    """What is wrong with the imports of a file at this path inside the package."""
    *folders, file = path.split("/")
    home = folders[0] if folders else file.removesuffix(".py")
    for module, name in imports(source, ".".join(["heteroanova", *folders])):
        if module == "heteroanova":  # such as `from .. import plots`
            module, name = f"{module}.{name}", None
        _, room, *inside = module.split(".")
        if room == home:
            continue
        if room not in ROOMS[: ROOMS.index(home)] or (home, room) == ("methods", "groups"):
            yield f"{home} may not import {room}"
        elif inside:
            yield f"{module} is past the door of {room}"
        elif name and name not in importlib.import_module(module).__all__:
            yield f"{name} is not at the door of {room}"


def test_every_room_is_listed():
    found = {
        path.stem for path in PACKAGE.iterdir() if path.suffix == ".py" or (path / "__init__.py").exists()
    }
    assert found == set(ROOMS)


def test_imports_run_one_way_and_through_the_doors():
    files = {
        file.relative_to(PACKAGE).as_posix(): file.read_text(encoding="utf-8")
        for file in PACKAGE.rglob("*.py")
    }
    assert [(path, fault) for path, source in files.items() for fault in trespasses(path, source)] == []


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("groups/_groups.py", "from ..inference import anova"),
        ("groups/_groups.py", "if TYPE_CHECKING:\n    from ..inference import AnovaResult"),
        ("methods/_cat.py", "from ..groups import Groups"),
        ("methods/_cat.py", "from .. import plots"),
        ("simulation/_task.py", "from ..methods._table import METHODS"),
        ("simulation/_task.py", "from ..methods import _table"),
        ("simulation/_task.py", "import heteroanova.methods._table"),
        ("simulation/_task.py", "import heteroanova"),
        ("cli.py", "def run():\n    from heteroanova.archive._verify import verify"),
    ],
)
def test_the_check_sees_each_way_around_a_door(path, source):
    assert list(trespasses(path, source))


def test_each_door_says_what_its_room_is_for_and_lists_only_what_is_used():
    used = {
        pair
        for file in PACKAGE.rglob("*.py")
        for pair in imports(file.read_text(encoding="utf-8"), package_of(file))
    }
    for room in ROOMS[: ROOMS.index("__main__")]:
        door = importlib.import_module(f"heteroanova.{room}")
        assert door.__doc__, room
        if door.__name__ not in PUBLIC:
            assert [name for name in door.__all__ if (door.__name__, name) not in used] == [], room


def package_of(file):
    return ".".join(file.relative_to(ROOT).parts[:-1])


def test_notebooks_import_only_what_users_may():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
        for module, name in imports(code, None):
            assert name in [None, *PUBLIC[module]], (path.name, name)


def test_the_tests_and_the_manual_follow_the_rooms():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders - set(ROOMS) == {"notebooks", "project", "release"}
    assert not list((ROOT / "tests").glob("test_*.py"))
    manual = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    rooms = [room for room in ROOMS if not room.startswith("_")]
    table = manual[manual.index("## Rooms") :]
    first_column = " ".join(re.findall(r"^\| (`.*?`) \|", table[: table.index("\n## ")], re.MULTILINE))
    assert re.findall(r"\w+", first_column) == rooms

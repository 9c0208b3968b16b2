"""Where the compendium's files are, in a checkout or in an installed wheel."""

import functools
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import pandas as pd

from ..errors import InputError

_PACKAGED = Path(__file__).resolve().parents[1] / "_compendium"
INSTALLED = _PACKAGED.is_dir()
ARCHIVE = _PACKAGED if INSTALLED else _PACKAGED.parents[1]
DATA = ARCHIVE / "data"
"""The folder that holds `raw/`, `published/` and the archived `results/`."""

ARTICLE = ARCHIVE / "docs" / "heteroanova.pdf"


def read_table(path: Path) -> pd.DataFrame:
    """As text."""
    return pd.read_csv(path, dtype=str, na_filter=False)


def published(name: str) -> pd.DataFrame:
    return read_table(DATA / "published" / f"{name}.csv")


REFERENCES = published("references").set_index("key").reference
_IN_ORDER = dict.fromkeys([*published("map").notebook, *REFERENCES.index])
PAPERS = tuple(
    key for key in _IN_ORDER if key in REFERENCES and (ARCHIVE / f"notebooks/{key}.ipynb").exists()
)
"""The notebooks that replicate a paper: those that are named after a reference."""

RECORD_FORMAT = 1
RATES = "rates"  # the table of every simulated rate, which is too long to typeset
ENGINE_VARIABLE = "HETEROANOVA_ENGINE"  # how the runner tells a notebook where to simulate, as JSON
STUDY_VARIABLE = "HETEROANOVA_STUDY"  # and its `out_dir` and `defaults`
EXHIBIT_KEY = "heteroanova"  # in the metadata of an executed notebook, and of each output that is an exhibit


class Record(TypedDict):
    """A notebook's `run.json`."""

    format: int
    notebook: str
    seed: int | None
    parameters: dict[str, Any]
    at_defaults: NotRequired[bool]  # whether it repeats the archived run; releases before 1.2.0 do not say
    versions: dict[str, str]
    code: NotRequired[dict[str, str]]  # fingerprints of the package and of the notebook's cells, from 1.2.0
    tables: dict[str, dict[str, str | bool]]  # each one's caption, and whether it is derived
    figures: dict[str, dict[str, str]]  # each one's caption, and from 1.2.0 the suffix of its `vector` file


def notebook_names() -> list[str]:
    """In running order: the overview reads the others' results."""
    return [*PAPERS, "which_test", "your_design", "your_test", "your_data", "overview"]


def notebook_path(root: Path, name: str) -> Path:
    return root / "notebooks" / f"{name}.ipynb"


def results_folder(root: Path, name: str) -> Path:
    return root / "data" / "results" / name


def record_path(root: Path, name: str) -> Path:
    return results_folder(root, name) / "run.json"


def figures_folder(root: Path, name: str) -> Path:
    return root / "figures" / name


def read_record(root: Path, name: str) -> Record | None:
    """A notebook's `run.json`, or None if it has not run to its end there."""
    path = record_path(root, name)
    if not path.exists():
        return None
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        whole = all(isinstance(record[key], dict) for key in ("parameters", "versions", "tables", "figures"))
        known = whole and record["format"] == RECORD_FORMAT
    except (ValueError, KeyError, TypeError):
        known = False
    if not known:
        raise InputError(
            f"{path} is damaged, or was written by a later version of heteroanova. "
            "Restore it, upgrade, or use another folder."
        )
    return record


def recorded_files(root: Path, name: str) -> list[Path]:
    """The tables and figures that a notebook's last run wrote there, then its record."""
    record, folder = read_record(root, name), results_folder(root, name)
    if record is None:
        return []
    tables = [
        folder / f"{Path(table).name}.{suffix}"
        for table in record["tables"]
        for suffix in (("csv",) if table == RATES else ("csv", "tex"))
    ]
    figures = [
        figures_folder(root, name) / f"{Path(figure).name}.{suffix}"
        for figure, entry in record["figures"].items()
        for suffix in (("png", "svg") if "vector" in entry else ("png",))
    ]
    return [*tables, *figures, record_path(root, name)]


def files_of(root: Path, name: str) -> list[str]:
    """The notebook, then its other files. Those of the archive tell what a run will write."""
    paths = notebook_path(root, name), *(recorded_files(root, name) or [record_path(root, name)])
    return [path.relative_to(root).as_posix() for path in paths]


def visible_files(folder: Path, pattern: str) -> list[Path]:
    """Without the hidden ones that JupyterLab and macOS leave beside whatever they show."""
    found = sorted(path.relative_to(folder).parts for path in folder.glob(pattern) if path.is_file())
    return [folder.joinpath(*parts) for parts in found if not any(part.startswith(".") for part in parts)]


def text_checksum(texts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(texts)).encode()).hexdigest()


def fingerprint_of(texts: Iterable[str]) -> str:
    """Short enough to cite."""
    return text_checksum(texts)[:12]


@functools.cache
def package_fingerprint() -> str:
    """A wheel carries the site's `conf.py` too, which is no part of the package."""
    files = (file for file in visible_files(_PACKAGED.parent, "**/*.py") if _PACKAGED not in file.parents)
    return fingerprint_of(file.read_text(encoding="utf-8") for file in files)

"""Comparing a rerun with the archive."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
from matplotlib.image import imread

from ..._common.remedies import for_the_shell
from ..._common.saving import checksum, read_ledger
from ...errors import InputError
from .._records import (
    ARCHIVE,
    EXHIBIT_KEY,
    Record,
    notebook_names,
    notebook_path,
    read_record,
    read_table,
    recorded_files,
    results_folder,
    text_checksum,
)
from ._noise import as_archived, compare_tables

SAMPLING = {"seed", "runs", "paper_counts"}
_SHADE, _FEW_PIXELS = 0.1, 2e-4  # rounding can move a picture's edges by a shade, or this share of its pixels


def verify(run: Path) -> pd.DataFrame:
    """One row for each file: its `status` is same, noise, derived, version, changed, note or not rerun."""
    begun = [
        name for name in notebook_names() if results_folder(run, name).is_dir() or read_ledger(run, name)
    ]
    if not begun:
        command = for_the_shell(["heteroanova", "replicate", "--out", run])
        raise InputError(f"{run} holds no results. Make some with: {command}")
    records = {}
    for name in begun:
        old, new = read_record(ARCHIVE, name), read_record(run, name)
        if old is None:
            raise InputError(f"The archive has no results of {name}. Restore its data/results folder.")
        if new is not None:
            records[name] = old, new

    rows = [(name, "run.json", "changed", "missing") for name in begun if name not in records]
    for name, (old, new) in records.items():
        # The overview has no parameters of its own. It follows the others'.
        sources = list(records.values()) if name == "overview" else [(old, new)]
        settings = {key for was, now in sources for key in _differences(was["parameters"], now["parameters"])}
        fewer = max(
            was["parameters"].get("runs", 1) / now["parameters"].get("runs", 1) for was, now in sources
        )
        rows += [(name, *finding) for finding in _findings(run, name, old, new, settings, fewer)]
    rows += [(name, "", "not rerun", "") for name in notebook_names() if name not in begun]
    return pd.DataFrame(rows, columns=["notebook", "file", "status", "detail"])


def _differences(was: Mapping[str, object], now: Mapping[str, object]) -> dict[str, str]:
    return {
        key: f"{key} is {now[key]!r}, not {was[key]!r}" for key in was if now.get(key, was[key]) != was[key]
    }


def _findings(
    run: Path, name: str, old: Record, new: Record, settings: set[str], fewer: float
) -> Iterator[tuple[str, str, str]]:
    """`settings` are the parameters that differ. The rerun has `fewer` times fewer runs."""
    versions = _differences(old["versions"], new["versions"])
    if changes := _differences(old["parameters"], new["parameters"]) | versions:
        yield "run.json", "note", "; ".join(changes.values())
    ours, theirs = (
        {path.relative_to(root) for path in recorded_files(root, name)} for root in (run, ARCHIVE)
    )
    for file in sorted(path for path in ours | theirs if path.suffix != ".json"):
        status, detail = "", ""  # with other settings, only the tables can be compared
        try:
            if file not in ours & theirs:
                status = "note" if settings - SAMPLING else "changed"
                detail = "only this run has it" if file in ours else "only the archive has it"
            elif file.suffix == ".csv":
                was, now = read_table(ARCHIVE / file), read_table(run / file)
                status, detail = compare_tables(was, now, bool(settings & SAMPLING), fewer)
                if status != "same" and settings & SAMPLING and old["tables"][file.stem]["derived"]:
                    status, detail = "derived", "computed from simulated rates"
            elif not settings and versions.keys() <= {"heteroanova"}:
                status = _compare_rendering(run, file)
            if status == "changed" and "heteroanova" in versions:
                status, detail = "version", f"{versions['heteroanova']}; {detail or 'it differs'}"
        except (OSError, SyntaxError, ValueError):
            status, detail = "changed", "unreadable in the rerun or in the archive"
        if file in ours and status != "same" and (fault := _fault(run, name, run / file)):
            status, detail = "changed", fault
        if status:
            yield file.name, status, detail
    if fault := _notebook_fault(run, name):
        yield f"{name}.ipynb", "changed", fault


def _compare_rendering(run: Path, file: Path) -> str:
    """The status of a figure or a LaTeX table, or nothing where a processor's last digits would decide it."""
    if file.suffix == ".png":
        was, now = imread(ARCHIVE / file), imread(run / file)
        same = was.shape == now.shape and (np.abs(was - now).max(axis=-1) > _SHADE).mean() < _FEW_PIXELS
        return "same" if same else "changed"
    data = file.with_suffix(".csv")
    if file.suffix == ".tex" and checksum(ARCHIVE / data) == checksum(run / data):
        return "same" if (ARCHIVE / file).read_bytes() == (run / file).read_bytes() else "changed"
    return ""


def _fault(run: Path, name: str, path: Path) -> str:
    """Why a file is not as the run wrote it. Without checksums, only its loss shows."""
    if not path.is_file():
        return "missing"
    written = read_ledger(run, name).get(path.relative_to(run).as_posix())
    return "changed since the run wrote it" if written and written != checksum(path.resolve()) else ""


def _notebook_fault(run: Path, name: str) -> str:
    """Only the runner saves the notebook. Jupyter may save it again, which is no edit."""
    path = notebook_path(run, name)
    if path.relative_to(run).as_posix() not in read_ledger(run, name) or not (
        fault := _fault(run, name, path)
    ):
        return ""
    try:
        notebook = nbformat.read(path, as_version=4)
        return "" if notebook.metadata[EXHIBIT_KEY]["checksum"] == content_checksum(notebook) else fault
    except (OSError, ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError):
        return fault


def summary(findings: pd.DataFrame) -> str:
    lines = [
        f"{row.status:9} {row.notebook}/{row.file}  {row.detail}".rstrip("/ ")
        for row in findings[findings.status != "same"].itertuples()
    ]
    counts = (
        f"{(findings.status == each).sum()} {each}"
        for each in ("same", "noise", "derived", "version", "changed")
    )
    return "\n".join([*lines, f"Files: {', '.join(counts)}."])


def require_intact(source: Path | None) -> None:
    """Refuse a run whose tables or notebooks are not as it wrote them, since no rerun would give those."""
    run = source or ARCHIVE
    for name in notebook_names():
        tables = [path for path in recorded_files(run, name) if path.suffix == ".csv"]
        faults = {table: _fault(run, name, table) for table in tables if as_archived(run, table) == table}
        for path, fault in (faults | {notebook_path(run, name): _notebook_fault(run, name)}).items():
            if fault:
                raise InputError(f"{path} is {fault}. Rerun {name} with its parameters, and `--force`.")


def content_checksum(notebook: nbformat.NotebookNode) -> str:
    """Of its text, code and results, which stay the same when Jupyter only saves the file again."""
    texts = []
    for cell in notebook.cells:
        shown = [output.get("data", {}) for output in cell.get("outputs", ())]
        texts += [cell.source, *(x.get(kind, "") for x in shown for kind in ("text/html", "text/markdown"))]
    return text_checksum(text.strip() for text in texts if text.strip())

"""The files of a saved report, and how to know those that no ledger lists."""

import json
from pathlib import Path

from .._common.saving import Destination, read_ledger, untouched_since
from .._common.tables import printable

REPORT = "report"  # as a writer

_TABLES = {  # how each begins
    "report_groups.csv": b"group,",
    "report_test.csv": b"method,",
    "report_others.csv": b"method,",
    "report_pairwise.csv": b"first,second,",
    "report_size.csv": b"population,",
}
_FILES = ("report.html", "report.txt", "report.json", "report_groups.png", "report_pairwise.png", *_TABLES)
# Release 1.0.0, which kept no ledger, wrote none of these.
_ALWAYS_LISTED = ("report_means.csv", "report_ratios.csv", "report_families.csv", "report_probability.png")
_JSON_KEYS = {"format", "version", "method", "recommended", "sentence"}


def report_folder(folder: Path, force: bool, how_to_force: str) -> Destination:
    """The folder, once it is known that a report there would replace nothing of the user's."""
    remedy = f"Move them, choose another folder, or replace them with {how_to_force}."
    destination = Destination(folder, remedy, force=force)
    destination.claim(REPORT, _unlisted(folder))
    destination.check((*_FILES, *_ALWAYS_LISTED))
    return destination


def _unlisted(folder: Path) -> list[Path]:
    """The files of a report from release 1.0.0, or of one that was copied without its ledger."""
    record = folder / "report.json"
    try:
        report = json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return []
    if not isinstance(report, dict) or not set(report) >= _JSON_KEYS:
        return []
    if report["version"] != "1.0.0" and read_ledger(folder, REPORT) is not None:
        return []
    paths = [folder / name for name in _FILES]
    return [path for path in paths if untouched_since(path, record) and _looks_ours(path, report["sentence"])]


def _looks_ours(path: Path, sentence: str) -> bool:
    content = path.read_bytes()
    if path.suffix == ".csv":
        return content.startswith(_TABLES[path.name])
    if path.suffix == ".png":  # each is written with its table
        return content.startswith(b"\x89PNG") and path.with_suffix(".csv").exists()
    if path.suffix == ".html":
        return b"<title>Comparison of means</title>" in content and content.rstrip().endswith(b"</html>")
    if path.suffix == ".txt":  # its lines are wrapped
        return b"".join(content.split()).endswith(b"".join(printable(sentence).encode().split()))
    return True

"""The citation of the archive or of a rerun, and the fingerprints that say which results it means."""

from pathlib import Path
from typing import Any

import yaml

from ..._common.checks import listed
from ...errors import InputError
from .._latex import escaped
from .._records import ARCHIVE, Record, fingerprint_of, notebook_names, read_record, recorded_files
from ._noise import as_archived

_NAME_PARTS = ("name", "given-names", "family-names")


def citation_of(run: Path | None) -> dict[str, Any]:
    """The `plain` reference, its `bibtex`, and their parts. An older run keeps the version that made it."""
    run, about = run or ARCHIVE, _about()
    if not (records := _records(run)):
        raise InputError(f"{run} holds no results. Give --source the --out folder of a run.")
    version = " and ".join(
        sorted({str(record["versions"].get("heteroanova")) for record in records.values()})
    )
    authors = [" ".join(each[key] for key in _NAME_PARTS if key in each) for each in about["authors"]]
    date, own = str(about["date-released"]), fingerprint(run)
    # BibTeX's standard styles have no field for a version.
    note = (
        f"Version {version}. {'Results' if own == released_fingerprint() else 'A rerun, with results'} {own}"
    )
    addresses = {key: about[key] for key in ("doi", "url") if key in about}  # once a maintainer adds them
    places = "".join(f" {'doi:' * (key == 'doi')}{value}" for key, value in addresses.items())
    fields = {
        "author": " and ".join(f"{{{escaped(author)}}}" for author in authors),
        "title": f"{{{escaped(about['title'])}}}",
        "year": date[:4],
        "howpublished": "Software and research compendium",
        "note": note,
    }
    lines = "".join(f"  {key} = {{{value}}},\n" for key, value in (fields | addresses).items())
    return {"authors": authors, "date": date, "version": version, "fingerprint": own} | {
        "plain": f"{' and '.join(authors)} ({date[:4]}). {about['title']}. {note}.{places}",
        "bibtex": f"@misc{{heteroanova-{own},\n{lines}}}",
    }


def _records(run: Path) -> dict[str, Record]:
    return {name: record for name in notebook_names() if (record := read_record(run, name))}


def _about() -> dict[str, Any]:
    return yaml.safe_load((ARCHIVE / "CITATION.cff").read_text(encoding="utf-8"))


def released_fingerprint() -> str:
    """The one in CITATION.cff, so that an archive which was changed does not pass for the release."""
    return next(str(each["value"]) for each in _about()["identifiers"] if each["type"] == "other")


def fingerprint(run: Path, names: list[str] | None = None) -> str:
    """Of the CSV tables of these notebooks, or of all. Figures follow from those, but for a few pixels."""
    paths = [path for name in names or notebook_names() for path in recorded_files(run, name)]
    tables = sorted(
        path.relative_to(run).as_posix() for path in paths if path.suffix == ".csv" and path.is_file()
    )
    texts = (as_archived(run, run / table).read_text(encoding="utf-8", errors="replace") for table in tables)
    return fingerprint_of(text for pair in zip(tables, texts) for text in pair)


def identity(run: Path) -> str:
    """Whether a rerun has the archive's results, and whether the archive's code made it."""
    records, own, released = _records(run), fingerprint(run), released_fingerprint()
    if own == released:
        results = "the same as the archive's"
    elif fingerprint(ARCHIVE) == released and own == fingerprint(ARCHIVE, list(records)):
        results = f"which is part of the archive's {released}: they agree in {listed(records)}"
    else:
        results = f"which is not the archive's {released}"
    archived = {name: record["code"] for name, record in _records(ARCHIVE).items()}
    others = [name for name, record in records.items() if record.get("code") != archived.get(name)]
    code = f"not the archive's in {listed(others, len(others))}" if others else "the same as the archive's"
    return f"Results: {own}, {results}.\nCode: {code}."

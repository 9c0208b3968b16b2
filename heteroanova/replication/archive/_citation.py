"""The citation of the archive or of a rerun, and the fingerprints that say which results it means."""

import csv
import datetime
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..._common.checks import listed
from ..._common.saving import text_checksum
from ...errors import InputError
from .._records import ARCHIVE, DATA, FINGERPRINT_DIGITS, files_named, notebook_names, read_record
from .._spelling import escaped
from ._noise import as_archived


@dataclass(frozen=True)
class Citation:
    """`addresses` has the `doi` and the `url` of CITATION.cff, once a maintainer has added them."""

    authors: tuple[str, ...]
    title: str
    version: str
    date: datetime.date
    addresses: dict[str, str]
    fingerprint: str
    is_archive: bool  # whether these are the archive's results, all of them

    @property
    def results(self) -> str:
        return f"{'Results' if self.is_archive else 'A rerun, with results'} {self.fingerprint}"

    @property
    def plain(self) -> str:
        parts = [f"{' and '.join(self.authors)} ({self.date.year})", self.title, f"Version {self.version}"]
        places = [f"doi:{value}" if key == "doi" else value for key, value in self.addresses.items()]
        return " ".join([*(f"{part}." for part in (*parts, self.results)), *places])

    @property
    def bibtex(self) -> str:
        """The note repeats the version, for which BibTeX's standard styles have no field."""
        fields = {
            "author": " and ".join(f"{{{escaped(author)}}}" for author in self.authors),
            "title": f"{{{escaped(self.title)}}}",
            "year": str(self.date.year),
            "howpublished": "Software and research compendium",
            "note": f"Version {self.version}. {self.results}",
        } | self.addresses
        lines = [f"  {key} = {{{value}}}," for key, value in fields.items()]
        return "\n".join([f"@misc{{heteroanova-{self.fingerprint},", *lines, "}"])


def citation_of(run: Path | None) -> Citation:
    """An older run keeps the version that made it. The date is that of the installed release."""
    run = run or ARCHIVE
    records = [record for name in notebook_names() if (record := read_record(run, name))]
    if not records:
        raise InputError(f"{run} holds no results. Give --source the --out folder of a run.")
    about, results = _about(), fingerprint(run)
    return Citation(
        authors=tuple(_name(author) for author in about["authors"]),
        title=about["title"],
        version=" and ".join(sorted({str(record["versions"].get("heteroanova")) for record in records})),
        date=datetime.date.fromisoformat(str(about["date-released"])),
        addresses={key: about[key] for key in ("doi", "url") if key in about},
        fingerprint=results,
        is_archive=results == released_fingerprint(),
    )


def _about() -> dict[str, Any]:
    return yaml.safe_load((ARCHIVE / "CITATION.cff").read_text(encoding="utf-8"))


def released_fingerprint() -> str:
    """The one in CITATION.cff, so that an archive which was changed does not pass for the release."""
    return next(str(each["value"]) for each in _about()["identifiers"] if each["type"] == "other")


def _name(author: dict[str, str]) -> str:
    return " ".join(author[key] for key in ("name", "given-names", "family-names") if key in author)


def fingerprint(run: Path, names: list[str] | None = None) -> str:
    """Of the CSV tables of these notebooks, or of all. Figures follow from those, but for a few pixels."""
    return text_checksum(_tables(run, names or notebook_names()))[:FINGERPRINT_DIGITS]


def _tables(run: Path, names: list[str]) -> Iterator[str]:
    """Each one's path, then its text."""
    paths = [path for name in names for path in files_named(run, name) if path.suffix == ".csv"]
    for address in sorted(path.relative_to(run).as_posix() for path in paths if path.is_file()):
        yield address
        yield as_archived(run, run / address).read_text(encoding="utf-8", errors="replace")


def identity(run: Path) -> str:
    """Whether a rerun has the archive's results, and whether the archive's code made it."""
    names = [name for name in notebook_names() if files_named(run, name)]
    own, archived, released = fingerprint(run), fingerprint(ARCHIVE), released_fingerprint()
    if not names:
        results = f"none, since no notebook of this run has a sound run.json. The archive has {released}."
    elif own == released:
        results = f"{own}, the same as the archive's."
    elif archived == released and own == fingerprint(ARCHIVE, names):
        part = f"the {len(names)} of {len(notebook_names())} notebooks that it holds"
        results = f"{own}, which is part of the archive's {released}: they agree in {part}."
    else:
        results = f"{own}, which is not the archive's {released}."
    if archived != released:
        results += f" This copy of the archive was changed, and now has {archived}. Restore its data/results."
    return "\n".join([f"Results: {results}", *_code(run, names)])


def _code(run: Path, names: list[str]) -> Iterator[str]:
    """A line for each package that made some of the run, and one for notebooks whose cells differ."""
    packages: dict[str, list[str]] = {}
    edited = []
    for name in names:
        own, archived = _recorded_code(run, name), _recorded_code(ARCHIVE, name)
        if not own:
            package = "not recorded, since a release before 1.2.0 made this run"
        elif own.get("package") == archived.get("package"):
            package = f"package {own.get('package')}, which made the archive too"
        else:
            package = f"package {own.get('package')}, but {archived.get('package')} made the archive"
        packages.setdefault(package, []).append(name)
        if own and own.get("notebook") != archived.get("notebook"):
            edited.append(name)
    for package, made in packages.items():
        yield f"Code{f' of {listed(made)}' if len(packages) > 1 else ''}: {package}."
    if edited:
        yield f"Other cells than the archive's ran in {listed(edited)}."


def _recorded_code(run: Path, name: str) -> dict[str, str]:
    record = read_record(run, name)
    code = record.get("code") if record else None
    return code if isinstance(code, dict) else {}


@functools.cache
def references() -> dict[str, str]:
    """The works that the notebooks cite, by key."""
    with (DATA / "published" / "references.csv").open(encoding="utf-8", newline="") as file:
        return {row["key"]: row["reference"] for row in csv.DictReader(file)}

"""The site, written into a folder that may hold a user's files."""

import json
import re
import shutil
import sys
from pathlib import Path

from ..errors import InputError
from ..progress import working_on
from ..records import ARCHIVE, notebook_names, record_path, unedited_files
from ..saving import Destination, checksum, interruptible, read_ledger, untouched_since
from ._book import contents_of, file_address, require_sphinx, write_pages

_SITE = "site"  # as a writer
_FRONT_PAGE = "index.html"
_CHECKSUMS = "_static/heteroanova-checksums.json"  # unlike the ledger, it is not lost with the hidden files
_RELEASED_PAGE = re.compile(rb"<!DOCTYPE html>.*<title>\w+: heteroanova</title>.*</html>\s*", re.DOTALL)


def build_site(source: Path | None, out: Path, *, force: bool = False) -> Path:
    """Write the site of a run or of the archive, with the files it links to. Returns the front page."""
    require_sphinx()
    source = source or ARCHIVE
    contents = contents_of(source)
    if not contents.notebooks:
        raise InputError(f"{source} holds no executed notebooks. Give --source the --out folder of a run.")
    if out.resolve() in (source.resolve(), ARCHIVE):
        raise InputError("The pages need a folder of their own. Give another to --out.")
    copies = {file_address(path): file for path, file in contents.files.items()}
    for address, file in copies.items():
        if (out / address).parent.resolve() == file.parent.resolve():
            raise InputError(f"A link in {out} leads into {file.parent}. Give another folder to --out.")

    remedy = "Move them, give another folder to --out, or replace them with --force."
    destination = Destination(out, remedy, force=force)
    if read_ledger(out, _SITE) is None:
        destination.claim(_SITE, _copied_site(out) or _released_site(out))
    else:
        destination.claim(_SITE)
    destination.check(contents.addresses)
    with interruptible(), working_on("Building the site"), destination.writing(_SITE) as staged:
        warnings = write_pages(contents, staged)
        for address, file in copies.items():
            (staged / address).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, staged / address)
        shutil.copyfile(staged / f"{contents.notebooks[0]}.html", staged / _FRONT_PAGE)
        _write_checksums(staged)
    for warning in warnings:
        print(warning, file=sys.stderr)
    return out / _FRONT_PAGE


def _write_checksums(site: Path) -> None:
    files = {path.relative_to(site).as_posix(): checksum(path) for path in site.rglob("*") if path.is_file()}
    (site / _CHECKSUMS).write_text(json.dumps(files, indent=0, sort_keys=True), encoding="utf-8")


def _copied_site(out: Path) -> list[Path]:
    """The unedited files of a site that was copied without its ledger."""
    try:
        listed = json.loads((out / _CHECKSUMS).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return []
    inside = [(out / name, value) for name, value in listed if not re.search(r"^/|\.\.", name)]
    return [out / _CHECKSUMS, *(path for path, value in inside if checksum(path) == value)]


def _released_site(out: Path) -> list[Path]:
    """The unedited files of a site from release 1.0.0, which kept no checksums."""
    pages, copies = [], []
    for name in notebook_names():
        page, record = out / f"{name}.html", record_path(out, name)
        if page.is_file() and _RELEASED_PAGE.fullmatch(page.read_bytes()):
            copies += unedited_files(out, name)
            if not record.exists() or untouched_since(page, record):
                pages.append(page)
    if checksum(out / _FRONT_PAGE) in map(checksum, pages):
        pages.append(out / _FRONT_PAGE)
    return pages + copies

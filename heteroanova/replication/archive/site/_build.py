"""The site, written into a folder that may hold a user's files."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...._common.progress import working_on
from ...._common.remedies import require_extra
from ...._common.saving import Destination, read_ledger
from ...._common.signals import interruptible
from ....errors import InputError
from ..._records import ARCHIVE, files_named, notebook_names
from .._verify import require_intact
from ._contents import Contents, contents_of, file_address
from ._sources import write_sources

_SITE = "site"  # as a writer
_FRONT_PAGE = "index.html"
_EXTRA = ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline")
_PROGRESS = re.compile(r"(reading|writing) \w+\.\.\. \[ *(\d+)%\]")
# The rest of MathJax is 18 MB of other renderers.
_USED_MATHJAX = ("tex-chtml.js", "ui/safe.js", "input/tex/extensions/", "output/chtml/fonts/woff-v2/")


def build_site(source: Path | None, out: Path, *, force: bool = False) -> Path:
    """Write the site of a run or of the archive, with the files it links to. Returns the front page."""
    require_extra("html", "Building the site", _EXTRA)
    source = source or ARCHIVE
    contents = contents_of(source)
    if out.resolve() in (source.resolve(), ARCHIVE):
        raise InputError("The pages need a folder of their own. Give another to --out.")
    copies = {file_address(path): file for path, file in contents.files.items()}
    for address, file in copies.items():
        if (out / address).parent.resolve() == file.parent.resolve():
            raise InputError(f"A link in {out} leads into {file.parent}. Give another folder to --out.")

    remedy = "Move them, give another folder to --out, or replace them with --force."
    destination = Destination(out, remedy, force=force)
    earlier = _site_without_a_ledger(out)
    if earlier:
        earlier += [out / address for address in contents.addresses]
    destination.claim(_SITE, earlier)
    destination.check(contents.addresses)
    with interruptible(), working_on("Building the site"), destination.writing(_SITE) as staged:
        warnings = write_pages(contents, staged)
        for address, file in copies.items():
            (staged / address).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, staged / address)
        shutil.copyfile(staged / f"{contents.notebooks[0]}.html", staged / _FRONT_PAGE)
        if earlier:  # and the scripts and styles, whose names only Sphinx knows
            destination.claim(_SITE, earlier + [out / path.relative_to(staged) for path in staged.rglob("*")])
    try:
        require_intact(source)
    except InputError as fault:  # such a run still gets its site
        warnings.append(str(fault))
    for warning in warnings:
        print(warning, file=sys.stderr)
    return out / _FRONT_PAGE


def _site_without_a_ledger(out: Path) -> list[Path]:
    """The files of such a site, known by its front page and by a notebook's page with that run's record."""
    if read_ledger(out, _SITE) is not None or not (out / _FRONT_PAGE).is_file():
        return []
    names = [name for name in notebook_names() if (out / f"{name}.html").is_file() and files_named(out, name)]
    return [file for name in names for file in (out / f"{name}.html", *files_named(out, name))]


def write_pages(contents: Contents, out: Path) -> list[str]:
    """Write the pages, with their scripts and styles. Returns Sphinx's warnings."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        write_sources(contents, folder / "sources")
        warnings = _run_sphinx(folder)
        for file in (folder / "pages").rglob("*"):
            address = file.relative_to(folder / "pages").as_posix()
            if file.is_file() and _is_used(address):
                (out / address).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, out / address)
    return warnings


def _run_sphinx(folder: Path) -> list[str]:
    command = [sys.executable, "-u", "-X", "utf8", "-m", "sphinx", "sources", "pages", "--no-color"]
    command += ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", "trees"]
    log = folder / "errors.txt"
    with (
        log.open("wb") as errors,
        working_on("Sphinx", total=200) as step,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8"
        ) as sphinx,
    ):
        try:
            for line in sphinx.stdout or ():
                if match := _PROGRESS.match(line):
                    step.done = int(match[2]) + 100 * (match[1] == "writing")
        except BaseException:
            sphinx.kill()
            sphinx.wait()
            raise
    said = log.read_text(encoding="utf-8", errors="replace").replace(f"{folder / 'sources'}/", "")
    if sphinx.returncode:
        raise InputError(f"Sphinx could not build the site. It said:\n{said.strip()}")
    return said.splitlines()


def _is_used(address: str) -> bool:
    if address.startswith("_static/mathjax/"):
        return address.removeprefix("_static/mathjax/").startswith(_USED_MATHJAX)
    return not address.startswith((".", "_sources/")) and "/locales/" not in address

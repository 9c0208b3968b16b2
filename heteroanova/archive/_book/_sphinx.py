"""Running Sphinx, in a process of its own: it changes the settings of logging and docutils."""

import importlib.util
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...errors import InputError
from ...progress import working_on
from ._contents import Contents
from ._sources import write_sources

_EXTRA = ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline")
_PROGRESS = re.compile(r"(reading|writing) \w+\.\.\. \[ *(\d+)%\]")
# The rest of MathJax is 18 MB of other renderers.
_USED_MATHJAX = ("tex-chtml.js", "ui/safe.js", "input/tex/extensions/", "output/chtml/fonts/woff-v2/")


def require_sphinx() -> None:
    if missing := [name.replace("_", "-") for name in _EXTRA if importlib.util.find_spec(name) is None]:
        raise InputError(f"Building the site needs the html extra. Run: pip install {' '.join(missing)}")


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

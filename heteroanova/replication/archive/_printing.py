"""The site and the article. Sphinx sets one from `docs/conf.py`, and Typst the other from `docs/article/`."""

import contextlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..._common.remedies import require_extra
from ..._common.saving import check_replaceable, publishing
from ...errors import InputError
from .._records import (
    ARCHIVE,
    ARTICLE,
    notebook_names,
    notebook_path,
    read_record,
    recorded_files,
    visible_files,
)
from ._citation import citation_of
from ._verify import SAMPLING, require_intact

_SHARED = (
    "*.md",
    "LICENSE",
    "CITATION.cff",
    "docs/**/*",
    "data/raw/*",
    "data/published/*",
    "data/benchmark/*",
)
_COUNTS = {*SAMPLING, "n_resamples"}  # the parameters that change no design
_SPHINX = "-X utf8 -m sphinx -q -c docs -d .trees . site"
_HOW_TO_CITE = """# How to cite

Cite the paper whose method you use, and this work:

{plain}

```bibtex
{bibtex}
```
"""


def build_site(source: Path | None, out: Path, *, force: bool = False) -> Path:
    """Write the site of a run or of the archive, with its tables and figures. Returns the front page."""
    require_extra("html", "Building the site", ["myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline"])
    if out.resolve() in ((run := source or ARCHIVE).resolve(), ARCHIVE):
        raise InputError("The pages need a folder of their own. Give another to --out.")
    check_replaceable(out, "site", ["index.html"], force)
    with _gathered(run) as (root, names), publishing(out, "site", force=force) as staged:
        (root / "cite.md").write_text(_HOW_TO_CITE.format(**citation_of(run)), encoding="utf-8")
        command = [sys.executable, *_SPHINX.split()]
        if names != notebook_names():  # a partial run lacks pages that others link to
            command += ["-D", "suppress_warnings=myst,toc,image"]
        if subprocess.run(command, cwd=root).returncode:
            raise InputError(f"Sphinx could not build the site of {run}. Its reason is above.")
        shutil.copytree(root / "site", staged, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
        for folder in ("data", "figures"):
            shutil.copytree(root / folder, staged / folder)
        front = f"notebooks/{'overview' if 'overview' in names else names[0]}.html"
        (staged / "index.html").write_text(f'<meta http-equiv="refresh" content="0; url={front}">\n')
    return out / "index.html"


def build_article(source: Path | None, out: Path, *, force: bool = False) -> None:
    """Typeset the article with a run's numbers, or the archive's. The same sources give the same file."""
    require_extra("pdf", "Typesetting the article", ["typst"])
    run, is_archives = (source or ARCHIVE).resolve(), out.resolve() == ARTICLE
    if out.suffix.lower() != ".pdf" or (is_archives and run != ARCHIVE):
        raise InputError(f"{out} is no PDF file, or is the archive's. Give another to --out.")
    require_intact(run)
    if other := next(
        (name for name in notebook_names() if _designs(run, name) != _designs(ARCHIVE, name)), None
    ):
        raise InputError(
            f"The article is about the archive's designs, and {run} has no such run of {other} "
            "by this release. Use `heteroanova html` for it."
        )
    check_replaceable(out.parent, "article", [out.name], force or is_archives)
    import typst  # only once the extra is known to be there

    with _gathered(run) as (root, _):
        about = {"citation": json.dumps(citation_of(run))}
        pdf = typst.compile(
            root / "docs/article/main.typ", root=root, sys_inputs=about, ignore_system_fonts=True
        )
    if is_archives:  # git keeps its earlier versions
        out.write_bytes(pdf)
        return
    with publishing(out.parent, "article", force=force, keep="*") as staged:
        (staged / out.name).write_bytes(pdf)


def _designs(run: Path, name: str) -> object:
    if record := read_record(run, name):
        parameters = {key: value for key, value in record["parameters"].items() if key not in _COUNTS}
        return record["versions"].get("heteroanova"), parameters
    return None


@contextlib.contextmanager
def _gathered(run: Path) -> Iterator[tuple[Path, list[str]]]:
    """A scratch folder like the repository, but with this run's notebooks; and their names."""
    names = [name for name in notebook_names() if notebook_path(run, name).exists()]
    if not names:
        raise InputError(f"{run} holds no executed notebooks. Give --source the --out folder of a run.")
    files = [(run, file) for name in names for file in (notebook_path(run, name), *recorded_files(run, name))]
    files += [(ARCHIVE, file) for pattern in _SHARED for file in visible_files(ARCHIVE, pattern)]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "figures").mkdir()
        for folder, file in files:
            (copy := scratch / file.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(FileNotFoundError):  # a notebook has its own copy of a lost exhibit
                shutil.copyfile(file, copy)
        yield Path(scratch), names

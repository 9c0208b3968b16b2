"""The commands that rerun, verify, cite and print the archive.

Each imports what it needs when it runs, so that `--help` answers at once.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from ._reading import path

NewCommand = Callable[[str, Callable[[Namespace], int | None], str], ArgumentParser]


def add_archive_commands(command: NewCommand) -> None:
    """`command(name, run, purpose)` adds a command, and returns its parser."""
    replicate = command("replicate", _replicate, "run the notebooks, and regenerate their tables and figures")
    verify = command("verify", _verify, "compare a rerun with the archive")
    html = command("html", _html, "build the site: notebooks, manual and reference")
    pdf = command("pdf", _pdf, "typeset the article")
    cite = command("cite", _cite, "print a reference and BibTeX, with the results' fingerprint")

    add = replicate.add_argument
    add("notebooks", nargs="*", metavar="NOTEBOOK", help="by default, all")
    add("--out", type=path, metavar="DIR", help="by default the archive, or output/ with other parameters")
    add("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="a parameter")
    add("--new-defaults", action="store_true", help="update the archive from edited parameters cells")
    add("--workers", type=int, help="processes (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="simulate on this Dask cluster")
    add("--cache", type=path, metavar="DIR", help="keep finished work here, to resume after an interruption")
    verify.add_argument("folder", type=path, metavar="DIR", help="the --out folder of a rerun")
    html.add_argument("--out", type=path, metavar="DIR", default="site", help="default: %(default)s")
    pdf.add_argument(
        "--out", type=path, metavar="FILE", default="heteroanova.pdf", help="default: %(default)s"
    )
    for parser in (html, pdf, cite):
        parser.add_argument("--source", type=path, metavar="DIR", help="a rerun, in place of the archive")
    for parser in (replicate, html, pdf):
        parser.add_argument("--force", action="store_true", help="replace files that you wrote or edited")


def _replicate(options: Namespace) -> None:
    from ..replication.archive._runner import replicate

    cache = options.cache and str(options.cache.resolve())  # the notebooks run in another folder
    engine = {"workers": options.workers, "scheduler": options.scheduler, "cache": cache}
    consent = {"force": options.force, "new_defaults": options.new_defaults}
    replicate(options.notebooks, options.out, dict(options.p), engine, **consent)


def _verify(options: Namespace) -> int:
    from ..replication.archive._citation import identity
    from ..replication.archive._verify import summary, verify

    findings = verify(options.folder)
    print(summary(findings))
    print(identity(options.folder))
    return int((findings.status == "changed").any())


def _html(options: Namespace) -> None:
    from ..replication.archive._printing import build_site

    print(f"Wrote {build_site(options.source, options.out, force=options.force)}")


def _pdf(options: Namespace) -> None:
    from ..replication.archive._printing import build_article

    build_article(options.source, options.out, force=options.force)
    print(f"Wrote {options.out}")


def _cite(options: Namespace) -> None:
    from ..replication.archive._citation import citation_of
    from ..replication.archive._verify import require_intact

    citation = citation_of(options.source)
    require_intact(options.source)
    print(citation["plain"], citation["bibtex"], sep="\n\n")

"""The article's files for Typst: the title page, the chapters with their pictures, and the lists."""

from pathlib import Path

from .._citation import Citation, references
from .._executed import Executed
from ._chapter import Chapter
from ._typst import array, code, plain, string

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_HOW_TO_READ = (
    "Each chapter is an executed notebook, with its parameters and algorithms but without its other code. "
    "A figure or table has its chapter's numeral, then its number in the notebook. That is the paper's own "
    "number where it replicates one of the paper's, and otherwise A1, A2 and so on. "
    "The data files that captions name are in the folders data/results/NOTEBOOK and data/raw."
)


def article_files(run: Path, notebooks: list[Executed], citation: Citation, stamp: str) -> dict[str, bytes]:
    """`main.typ` is the one to compile."""
    numerals = {notebook.name: numeral for notebook, numeral in zip(notebooks, _NUMERALS)}
    # Release 1.0.0 did not record which works a notebook cites.
    cited = {key for notebook in notebooks for key in notebook.cited or references()}
    works = {key: entry for key, entry in sorted(references().items()) if key in cited}
    chapters = [Chapter(run, notebook, numerals, works) for notebook in notebooks]
    text = [_preamble(citation, stamp), _title_page(citation), *(chapter.typeset() for chapter in chapters)]
    text += ["= Bibliography", *(_entry(key, entry) for key, entry in works.items())]
    text += ["= Figures and tables", "#list-of-exhibits()"]
    files = {name: image for chapter in chapters for name, image in chapter.pictures.items()}
    look = Path(__file__).with_name("article.typ")
    return files | {look.name: look.read_bytes(), "main.typ": "\n\n".join(text).encode()}


def _preamble(citation: Citation, stamp: str) -> str:
    date = citation.date
    settings = {
        "title": string(citation.title),
        "authors": array(map(string, citation.authors)),
        "date": f"datetime(year: {date.year}, month: {date.month}, day: {date.day})",
        "keywords": array([string(citation.results), string(stamp)]),
        "footer": string(f"heteroanova {citation.version}. {citation.results}."),
    }
    arguments = array(f"{name}: {value}" for name, value in settings.items())
    return f'#import "article.typ": *\n#show: article.with{arguments}'


def _title_page(citation: Citation) -> str:
    date = f"{citation.date.day} {citation.date:%B %Y}"
    version = f"Version {citation.version}" + (f", {date}" if citation.is_archive else "")
    lines = array(map(string, [*citation.authors, version, citation.results]))
    check = (
        f"{citation.fingerprint} is the fingerprint of the tables behind this article. "
        "The command “heteroanova verify” prints that of any rerun."
    )
    if not citation.is_archive:
        check += (
            " These are not the archive's results, or not all of them. Only the abstracts describe those."
        )
    notes = [
        f"*How to cite.* {plain(citation.plain)}",
        code(citation.bibtex),
        f"*How to check.* {plain(check)}",
        f"*How to read.* {plain(_HOW_TO_READ)}",
    ]
    body = "\n\n".join(notes)
    subtitle = "Five papers, replicated" if citation.is_archive else "A rerun"
    return f"#title-page({string(citation.title)}, [{subtitle}], {lines})[{body}]"


def _entry(key: str, reference: str) -> str:
    words, _, doi = reference.partition("doi:")
    link = f"#link({string(f'https://doi.org/{doi}')}, {string(f'doi:{doi}')})" if doi else ""
    return f"#entry[{plain(words)}{link}]#label({string(f'work:{key}')})"

"""A report: a list of sections, shown as text or as HTML, and saved with its tables and figures."""

import base64
import contextlib
import json
import os
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._common.checks import one_of
from .._common.choices import VECTOR_FORMATS
from .._common.formatting import plain
from .._common.saving import publishing
from .._common.tables import NO_FORMULAS, as_html, as_text, printable, write_csv
from .._version import __version__
from ..errors import InputError

_JSON_FORMAT, _LINE_WIDTH = 1, 100
# These settings cannot fail, and they let a report match the other figures of a notebook.
_FOLLOWED: tuple[Any, ...] = ("font.size", "axes.titlesize", "axes.spines.top", "axes.spines.right")


class Section(NamedTuple):
    title: str
    parts: Sequence[str | pd.DataFrame]
    figures: Sequence[str] = ()  # their names


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `analyze` found. It prints as text, and shows with its figures in Jupyter.

    Each key of its JSON is an attribute too. A part that the data cannot have is None, and `notes` says why.

    Attributes
    ----------
    heading, sections
        The page: its title, and each section's title, paragraphs and tables.
    answer : str
        Whether the means differ, which, and by how much, in words.
    result : AnovaResult
        The test that ran. Its `groups` are the data.
    recommended, reason : str
        The test that `"auto"` chooses for these data, and why.
    pairwise, contrasts : PairwiseResult and ContrastResult, or None
        The comparisons.
    means : DataFrame, or None
        Each group's mean as the test sees it, with its interval (`low`, `high`) and `letters`.
    ratios, families, others : DataFrame, or None
        After logs, each pair's ratio of geometric means; each family's fit; and the other tests that apply.
    effect, effect_size : named tuple and float, or None
        Cohen's f with weights n / variance: its corrected `estimate`, `low` and `high`; and the plain one.
    size : DataFrame, or None
        The test's simulated size on populations like these groups.
    sentence : str
        A paragraph for a manuscript, with the test, the means, the comparisons and every warning.
    warnings, notes : tuple of str
        What limits the answer; and how the data were read and used.
    """

    heading: str
    sections: Sequence[Section]
    _record: dict[str, Any]  # the JSON
    _tables: dict[str, pd.DataFrame | None]
    _draw: Callable[[Any], dict[str, Any]]  # given the module `plots`, which is slow to import
    _results: dict[str, Any]  # as attributes, they stand in for their rows in the JSON

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._record | self._results:
            raise AttributeError(f"This report has no {name!r}.")
        return (self._record | self._results)[name]

    @property
    def record(self) -> dict[str, Any]:
        """What `to_json` writes."""
        return {"format": _JSON_FORMAT, "version": __version__} | self._record

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give the report's tables, with every digit.

        Returns
        -------
        dict of DataFrame
            `groups`, `test`, `others` and, where they exist, `pairwise`, `contrasts`, `size`, `means`,
            `ratios` and `families`.
        """
        return {name: table for name, table in self._tables.items() if table is not None}

    def figures(self) -> dict[str, Any]:
        """Draw the report's figures anew.

        Returns
        -------
        dict of Figure
            `groups` and, where they exist, `pairwise`, `survival` and `probability`.
        """
        with _plain_settings():
            from .. import plots

            return {name: ax.figure for name, ax in self._draw(plots).items()}

    def to_json(self) -> str:
        """Give the whole report as JSON.

        Returns
        -------
        str
            A number that does not exist is null in it.
        """
        return json.dumps(plain(self.record), indent=1, default=str)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, vector: str | None = None) -> None:
        """Write `report.html`, `report.txt`, `report.json`, and each table and figure as `report_NAME`.

        Parameters
        ----------
        folder : str or path
            It is made if need be. An earlier report there is replaced.
        force : bool
            Also replace other files of these names, and ones that were edited.
        vector : {"svg", "pdf"}, optional
            Save each figure in this format too, beside its PNG file.

        Raises
        ------
        InputError
            If such a file is in the way, and `force` is false.
        """
        images = self._images(vector and one_of(vector, VECTOR_FORMATS, "vector format"))
        texts = {"html": self._html(images, whole_page=True), "txt": self, "json": self.to_json()}
        with publishing(Path(folder).expanduser(), "report", force=force) as staged:
            for kind, text in texts.items():
                (staged / f"report.{kind}").write_text(f"{text}\n", encoding="utf-8")
            for name, table in self.tables().items():
                write_csv(table, staged / f"report_{name}.csv")
            for (name, kind), image in images.items():
                (staged / f"report_{name}.{kind}").write_bytes(image)

    def __repr__(self) -> str:
        wrapper, lines = textwrap.TextWrapper(_LINE_WIDTH, break_long_words=False, break_on_hyphens=False), []
        for title, parts, _ in self.sections:
            lines += ["", printable(title), "-" * len(title)]
            lines += [wrapper.fill(printable(x)) if isinstance(x, str) else as_text(x) for x in parts]
        return "\n".join(lines[1:])

    def _repr_html_(self) -> str:
        return self._html(self._images(None), whole_page=False)

    def _html(self, images: dict[tuple[str, str], bytes], whole_page: bool) -> str:
        import jinja2

        source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
        pngs = {
            name: base64.b64encode(image).decode() for (name, kind), image in images.items() if kind == "png"
        }
        return jinja2.Template(source, autoescape=True, trim_blocks=True).render(
            title=self.heading,
            sections=self.sections,
            images={name: f"data:image/png;base64,{text}" for name, text in pngs.items()},
            whole_page=whole_page,
            as_html=as_html,
            no_formulas=NO_FORMULAS,
        )

    def _images(self, vector: str | None) -> dict[tuple[str, str], bytes]:
        images = {}
        with _plain_settings():
            from ..plots._canvas import png_bytes, vector_bytes

            for name, figure in self.figures().items():
                images[name, "png"] = png_bytes(figure)
                if vector:
                    images[name, vector] = vector_bytes(figure, vector)
        return images


@contextlib.contextmanager
def _plain_settings() -> Iterator[None]:
    """Matplotlib's defaults until the block ends, since a user's can need LaTeX or missing fonts."""
    try:
        import matplotlib.pyplot as plt  # slow to import
    except ValueError as error:
        raise InputError(f"Matplotlib does not start: {error}. Unset MPLBACKEND.") from None

    # The first figure starts the backend. Jupyter's makes settings then, which must outlast the block.
    with contextlib.suppress(ImportError, RuntimeError):
        plt.close(plt.figure())
    with plt.style.context(["default", {key: plt.rcParams[key] for key in _FOLLOWED}]):
        yield

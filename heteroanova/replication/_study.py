"""One run of one notebook: its parameters, its simulations, and the files it writes."""

import base64
import html
import importlib.metadata
import itertools
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from .._checks import one_of
from .._text import as_html, as_latex, as_text, write_csv
from ..errors import InputError
from ..plots import png_bytes
from ..simulation._design import Design
from ..simulation._engine import simulate
from ..simulation._power import size_adjusted_power
from ._archive import ARCHIVE, RECORD_FORMAT, figures_folder, notebook_names, read_record, results_folder
from ._parameters import defaults, typed

_PACKAGES = ("heteroanova", "numpy", "scipy", "pandas", "matplotlib", "statsmodels", "joblib", "papermill")
_STYLE = {"font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "figure.constrained_layout.use": True}
_STYLE |= {"axes.spines.top": False, "axes.spines.right": False}


def grid(sizes: Iterable[Any], sigmas: Iterable[Any], means: Iterable[Any] = (0,)) -> list[Design]:
    """Every design that these vectors combine to. Vectors of different lengths are not combined.

    >>> [d.sd for d in grid([[4, 4], [5, 5, 5]], [[1, 2], [3, 2, 1]])]
    [(1.0, 2.0), (3.0, 2.0, 1.0)]
    """
    combined = list(itertools.product(sizes, sigmas, means))
    fitting = [parts for parts in combined if len({len(part) for part in parts if np.ndim(part)}) == 1]
    used = [n for n, _, _ in fitting]
    if unused := [n for n, _, _ in combined if n not in used]:
        raise InputError(f"The sizes {unused[0]} match no other vectors in length. Change those too.")
    return [Design(*parts) for parts in fitting]


class Study:
    """Made in a notebook as `Study(name, globals())`, after its parameters cell.

    Attributes
    ----------
    parameters : namespace
        The notebook's parameters, checked and given the types of their defaults.
    """

    def __init__(self, name: str, variables: Mapping[str, Any]) -> None:
        one_of(name, notebook_names(), "notebook")
        given = {key: typed(key, variables.get(key, value), value) for key, value in defaults(name).items()}
        self.parameters = SimpleNamespace(**given)
        self._root = Path(given.pop("out_dir")).expanduser().resolve()
        if self._root == ARCHIVE:
            raise InputError("out_dir is the archive, which only `heteroanova replicate` may update.")
        versions = {package: importlib.metadata.version(package) for package in _PACKAGES}
        self._record: dict[str, Any] = {"format": RECORD_FORMAT, "notebook": name, "seed": given.get("seed")}
        self._record |= {"parameters": given, "versions": versions, "tables": {}, "figures": {}}
        self._results, self._figures = results_folder(self._root, name), figures_folder(self._root, name)
        for folder in (self._results, self._figures):
            folder.mkdir(parents=True, exist_ok=True)
        (self._results / "run.json").unlink(missing_ok=True)  # only a finished run has a record
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)  # type: ignore[arg-type]

    def simulate(self, plan: Any, methods: Any, *, adjusted: bool = False, **options: Any) -> pd.DataFrame:
        """`simulate`, or with `adjusted` `size_adjusted_power`, under the notebook's seed and counts.

        `plan` is a design, or a list of designs or of dicts with a `design`. A dict's other entries
        become columns. Vectors come back as text, such as "3 5 7".
        """
        plan = [plan] if isinstance(plan, Design) else plan
        labels = pd.DataFrame([entry if isinstance(entry, dict) else {"design": entry} for entry in plan])
        settings = {
            key: value for key, value in vars(self.parameters).items() if key in ("runs", "n_resamples")
        }
        settings |= json.loads(os.environ.get("HETEROANOVA_ENGINE", "{}"))  # set by the runner
        run: Any = size_adjusted_power if adjusted else simulate
        table = run(labels.pop("design").tolist(), methods, rng=self.parameters.seed, **settings | options)
        for name in ("n", "sd", "mean"):
            table[name] = [" ".join(f"{x:.12g}" for x in vector) for vector in table[name]]
        if table.censor_at.isna().all() and (table.family == "normal").all():
            table = table.drop(columns=["family", "censor_at", "transform", "all_censored"])
        labels = labels.loc[labels.index.repeat(len(table) // len(labels))].reset_index(drop=True)
        return pd.concat([labels, table], axis=1)

    def table(
        self, name: str, data: pd.DataFrame, caption: str, shown: Any = True, *, derived: bool = False
    ) -> None:
        """Save `data` as CSV and as LaTeX, and show it.

        `shown` can be another view of the data to show and typeset, or False to show nothing.
        `derived` marks a table that depends on the seed but has no Monte Carlo errors of its own.
        """
        view = shown if isinstance(shown, pd.DataFrame) else data
        view = view.assign(
            **{key: x.astype(str).str.replace(" ", ",") for key, x in view.items() if _holds_vectors(x)}
        )
        write_csv(data, self._results / f"{name}.csv", digits=6)
        (self._results / f"{name}.tex").write_text(as_latex(view, caption), encoding="utf-8", newline="\n")
        self._record["tables"][name] = {"caption": caption, "derived": derived}
        if shown is not False:
            heading = _caption(caption, f"{name}.csv")
            _display({"text/html": heading + as_html(view), "text/plain": f"{caption}\n{as_text(view)}"})

    def figure(self, name: str, figure: Any, caption: str, shown: bool = True) -> None:
        """Save a Matplotlib figure as PNG, show it, and close it."""
        image = png_bytes(figure)
        (self._figures / f"{name}.png").write_bytes(image)
        self._record["figures"][name] = {"caption": caption}
        if shown:
            _display({"image/png": base64.b64encode(image).decode(), "text/plain": caption})
            _display({"text/html": _caption(caption, f"{name}.png"), "text/plain": f"({name}.png)"})

    def results(self, notebooks: Sequence[str], table: str) -> pd.DataFrame:
        """A table of other notebooks, as text, from this run's folder or else from the archive."""
        found = []
        for notebook in notebooks:
            root = self._root if read_record(self._root, notebook) else ARCHIVE
            if table in (read_record(root, notebook) or {}).get("tables", ()):
                rows = pd.read_csv(
                    results_folder(root, notebook) / f"{table}.csv", dtype=str, na_filter=False
                )
                found.append(rows.drop(columns="paper", errors="ignore").assign(paper=notebook))
        joined = pd.concat(found, ignore_index=True)
        return joined[["paper", *joined.columns.drop("paper")]]

    def finish(self) -> None:
        """Record the seed, the parameters, the package versions and the files in `run.json`."""
        text = json.dumps(self._record, indent=1, ensure_ascii=False)
        (self._results / "run.json").write_text(text + "\n", encoding="utf-8", newline="\n")


def _holds_vectors(column: pd.Series) -> bool:
    """Files separate a vector's entries by spaces. Commas are easier to read."""
    return column.name in ("n", "sd", "sigma", "σ", "mean", "mu", "μ") and column.dtype.kind not in "fiu"


def _caption(text: str, file: str) -> str:
    return f'<p class="caption"><b>{html.escape(text)}</b> <small>({file})</small></p>'


def _display(bundle: dict[str, str]) -> None:
    from IPython.display import display

    display(bundle, raw=True)

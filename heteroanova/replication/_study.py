"""One run of one notebook: its parameters, its simulations, and the files it writes."""

import html
import importlib.metadata
import json
import os
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure, SubFigure

from .._common.checks import one_of
from .._common.saving import check_replaceable, publishing
from .._common.tables import as_text, write_csv
from .._version import __version__
from ..errors import InputError
from ..methods._table import SIMULATED
from ..plots._canvas import png_bytes, vector_bytes
from ..simulation._design import Design
from ..simulation._engine import PAIRED_ERROR, simulate
from ..simulation._power import size_adjusted_power
from ._exhibits import display, show_figure, show_table
from ._latex import as_latex
from ._parameters import defaults, located, refuse_unknown_parameters, typed
from ._rates import gathered, tidy
from ._records import (
    ARCHIVE,
    ENGINE_VARIABLE,
    EXHIBIT_KEY,
    PAPERS,
    RATES,
    RECORD_FORMAT,
    REFERENCES,
    STUDY_VARIABLE,
    Record,
    figures_folder,
    files_of,
    fingerprint_of,
    notebook_names,
    notebook_path,
    package_fingerprint,
    read_record,
    read_table,
    record_path,
    results_folder,
)
from ._tables import as_html, for_reading, in_words

_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "joblib", "papermill")
_PAPERS_OWN = re.compile(r"((?:Table|Figure) \d+(?:\.\d+)?[a-z]?)\. ")
_STORED_DIGITS = 6
_CHECK_ERRORS, _CHECK_DIGITS = 5, 1e-6  # how far a notebook's plain code may be from the library
_ENOUGH_RESAMPLES = 1000  # with fewer inner draws, a resampled test has another size than the paper's
_STYLE = {"font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "figure.constrained_layout.use": True}
_STYLE |= {"axes.spines.top": False, "axes.spines.right": False}


class Study:
    """A notebook's run: its parameters, its simulations, and the tables and figures that it saves.

    Make it as `Study(name, globals())` after the parameters cell, and end with `finish`. That writes
    the files.

    Parameters
    ----------
    name : str
        The notebook's name.
    variables : mapping
        The notebook's variables, which hold its parameters.

    Attributes
    ----------
    parameters : namespace
        The notebook's parameters, checked and given the types of their defaults.
    """

    def __init__(self, name: str, variables: Mapping[str, Any]) -> None:
        _show_input_errors_without_traceback()
        one_of(name, notebook_names(), "notebook")
        runner = json.loads(os.environ.get(STUDY_VARIABLE, "{}"))
        self._name, self._defaults = name, runner.get("defaults") or defaults(name)
        self._cells = variables.get("In", [])  # IPython adds each cell that runs
        self._first_cell = len(self._cells) - 1  # the ones before this set parameters
        refuse_unknown_parameters(self._defaults, self._cells)
        given = {key: typed(key, variables.get(key, value), value) for key, value in self._defaults.items()}
        for key, value in given.items():
            if key.endswith("file") and value != self._defaults[key] and value:
                located(key, value, [Path()])
        self.parameters = SimpleNamespace(**given)
        out_dir = given.pop("out_dir")
        self._root = Path(runner.get("out_dir", out_dir)).expanduser().resolve()
        if self._root == ARCHIVE:
            raise InputError("out_dir is the archive, which only `heteroanova replicate` may update.")
        versions = {"heteroanova": __version__} | {
            each: importlib.metadata.version(each) for each in _LIBRARIES
        }
        changed = [f"`{key}`" for key, value in given.items() if value != self._defaults[key]]
        if name == "overview":  # which has no parameters of its own
            sources = {each: read_record(self._root, each) for each in (*PAPERS, "which_test")}
            changed = [
                f"the results of {each}"
                for each, record in sources.items()
                if record and not (record.get("at_defaults") and record["versions"] == versions)
            ]
        self._record = Record(
            format=RECORD_FORMAT,
            notebook=name,
            seed=given.get("seed"),
            parameters=given,
            at_defaults=not changed,
            versions=versions,
            code={"package": package_fingerprint()},
            tables={},
            figures={},
        )
        check_replaceable(self._folder(), name, files_of(ARCHIVE, name)[1:])
        self._rates: list[pd.DataFrame] = []
        self._tables: dict[str, tuple[pd.DataFrame, str]] = {}  # each one's data and LaTeX
        self._images: dict[str, bytes] = {}  # by their files' names
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)  # type: ignore[arg-type]
        self._numbers: dict[str, dict[str, int]] = {"Table": {}, "Figure": {}}
        if changed:
            self.say(f"**This is not the archived run.** It differs in {', '.join(changed)}.")

    def simulate(self, plan: Any, methods: Any, *, adjusted: bool = False, **options: Any) -> pd.DataFrame:
        """Simulate under the notebook's seed and counts. Every rate also goes into `rates.csv`.

        Parameters
        ----------
        plan : Design or list
            A list holds designs, or dicts with a `design`. A dict's other entries become columns.
        methods
            As in `heteroanova.simulate`.
        adjusted : bool
            Call `size_adjusted_power` instead.
        **options
            Other arguments of `heteroanova.simulate`.

        Returns
        -------
        DataFrame
            The rates. Vectors come back as text, such as "3 5 7".
        """
        plan = [plan] if isinstance(plan, Design) else plan
        labels = pd.DataFrame([entry if isinstance(entry, dict) else {"design": entry} for entry in plan])
        settings = {
            key: value for key, value in vars(self.parameters).items() if key in ("runs", "n_resamples")
        }
        settings |= json.loads(os.environ.get(ENGINE_VARIABLE, "{}"))
        run: Any = size_adjusted_power if adjusted else simulate
        table = run(labels.pop("design").tolist(), methods, rng=self.parameters.seed, **settings | options)
        for name in ("n", "sd", "mean"):
            table[name] = [" ".join(f"{x:.12g}" for x in vector) for vector in table[name]]
        self._rates.append(tidy(table, options, self.parameters.seed))
        table = table.drop(columns="fitted_family")  # a notebook says in its text what it fits
        if table.censor_at.isna().all() and (table.family == "normal").all():
            table = table.drop(columns=["family", "censor_at", "transform", "all_censored"])
        labels = labels.loc[labels.index.repeat(len(table) // len(labels))].reset_index(drop=True)
        return pd.concat([labels, table], axis=1)

    def departure(self, *names: str, in_order: Sequence[str] = ()) -> str:
        """Say which parameters leave the paper's design.

        Parameters
        ----------
        *names : str
            The parameters to look at. The order of a list's entries does not matter in them.
        in_order : sequence of str
            Further parameters, in which it does.

        Returns
        -------
        str
            A sentence, or nothing if they all have their defaults.
        """
        changed = []
        for name in (*names, *in_order):
            given, default = getattr(self.parameters, name), self._defaults[name]
            if name == "n_resamples":
                same = given >= min(default, _ENOUGH_RESAMPLES)
            elif isinstance(default, list) and name not in in_order:
                same = all(item in default for item in given) and all(item in given for item in default)
            else:
                same = given == default
            if not same:
                changed.append(name)
        return f"With these values of {', '.join(changed)}, this is not the paper's study." if changed else ""

    def table(
        self,
        name: str,
        data: pd.DataFrame,
        caption: str,
        shown: pd.DataFrame | bool = True,
        *,
        derived: bool = False,
        headers: Mapping[str, str] | None = None,
        decimals: Mapping[str, int] | None = None,
        finding: str = "",
    ) -> None:
        """Save a table as CSV and as LaTeX, and show it under a numbered caption.

        Parameters
        ----------
        name, caption : str
            The files' name, and a caption that is true under any parameters.
        data : DataFrame
            What the CSV file holds.
        shown : DataFrame or bool
            Another view of the data to show and typeset, or False to show nothing. A view gets words for code
            names, and few digits.
        derived : bool
            Whether the table depends on the seed but has no Monte Carlo errors of its own.
        headers, decimals : mapping, optional
            A column's own header, and its decimals.
        finding : str
            What the table shows in the archived run. There it opens the caption; other runs leave it out.
        """
        data = data.loc[:, ~data.columns.astype(str).str.startswith(PAIRED_ERROR)]
        view = for_reading(shown if isinstance(shown, pd.DataFrame) else data, headers or {}, decimals or {})
        if shown is not False:
            caption = self._numbered("Table", name, caption, finding)
            show_table(name, view, caption, self._paths(name))
        # LaTeX numbers the table itself. A paper's number is worth keeping, at the end.
        words, label = re.sub(r"^Table A\d+\. ", "", caption), f"tab:{self._name}-{name.replace('_', '-')}"
        if own := _PAPERS_OWN.match(words):
            words = f"{words[own.end() :]} It replicates {own[1]} of {in_words(self._name)}."
        self._tables[name] = data.copy(), as_latex(view, words, label)
        self._record["tables"][name] = {"caption": caption, "derived": derived}

    def figure(
        self,
        name: str,
        figure: Figure | SubFigure,
        caption: str,
        shown: bool = True,
        *,
        data: str | Sequence[str] = (),
        finding: str = "",
    ) -> None:
        """Save a figure as PNG and SVG, show it over a numbered caption, and close it.

        Parameters
        ----------
        name, caption, finding : str
            As in `table`.
        figure : Figure
            A Matplotlib figure.
        shown : bool
            False only saves it.
        data : str or sequence of str
            What it draws: tables of this notebook, or files such as "data/raw/doughnuts.csv".
        """
        image = png_bytes(figure, few_colours=True)
        self._images |= {f"{name}.png": image, f"{name}.svg": vector_bytes(figure, "svg")}
        if shown:
            caption = self._numbered("Figure", name, caption, finding)
            show_figure(name, image, caption, self._paths(data))
        self._record["figures"][name] = {"caption": caption, "vector": "svg"}

    def say(self, text: str) -> None:
        """Show prose that is computed, and so true of any run.

        Parameters
        ----------
        text : str
            The prose, in Markdown.
        """
        text = textwrap.dedent(text).strip()
        display({"text/markdown": text, "text/plain": text})

    def finding(self, text: str) -> None:
        """Show prose about the results of the archived run, in that run alone.

        Parameters
        ----------
        text : str
            The prose, in Markdown.
        """
        if text and self._record["at_defaults"]:
            self.say(text)

    def check(self, name: str, rows: Iterable[tuple[str, float, float, float]], caption: str) -> None:
        """Show a notebook's plain code beside the library, and stop the run if they disagree.

        Parameters
        ----------
        name, caption : str
            As in `table`.
        rows : sequence of tuple
            Each is a quantity, its value by the plain code and by the library, and the Monte Carlo error of
            their difference, or 0. They must agree to five of those errors, or else to six digits.
        """
        table = pd.DataFrame(rows, columns=["quantity", "plain", "library", "mc_error"])
        allowed = _CHECK_ERRORS * table.mc_error + _CHECK_DIGITS * table.library.abs()
        table["agree"] = (table.plain - table.library).abs() <= allowed
        view = table.assign(mc_error=table.mc_error.where(table.mc_error > 0))
        decimals = dict.fromkeys(["plain", "library", "mc_error"], 4)
        headers = {"plain": "The code above", "library": "The library"}
        self.table(name, table, caption, view, derived=True, headers=headers, decimals=decimals)
        if not table.agree.all():
            wrong = "; ".join(table.quantity[~table.agree])
            raise AssertionError(f"The notebook's code and the library disagree on: {wrong}.")

    def _numbered(self, kind: str, name: str, caption: str, finding: str) -> str:
        """A paper's exhibits keep its numbers, and ours are A1, A2 and so on."""
        own, ours = _PAPERS_OWN.match(caption), self._numbers[kind]
        number = own[1] if own else f"{kind} A{ours.setdefault(name, len(ours) + 1)}"
        opening = f"{finding} " if finding and self._record["at_defaults"] else ""
        return f"{number}. {opening}{caption[own.end() if own else 0 :]}"

    def _paths(self, data: str | Sequence[str]) -> list[str]:
        names = [data] if isinstance(data, str) else data
        folder = results_folder(Path(), self._name).as_posix()
        return [name if "/" in name else f"{folder}/{name}.csv" for name in names]

    def results(self, notebooks: Sequence[str], table: str) -> pd.DataFrame:
        """Read a table of other notebooks, from this run's folder or else from the archive.

        Parameters
        ----------
        notebooks : sequence of str
            The notebooks to look in.
        table : str
            The table's name.

        Returns
        -------
        DataFrame
            Their rows as text, with the notebook's name in the column `paper`.
        """
        found = []
        for notebook in notebooks:
            for root in (self._root, ARCHIVE):
                record = read_record(root, notebook)
                if record and table in record["tables"]:
                    rows = read_table(results_folder(root, notebook) / f"{table}.csv")
                    found.append(rows.drop(columns="paper", errors="ignore").assign(paper=notebook))
                    break
        joined = pd.concat(found, ignore_index=True)
        return joined[["paper", *joined.columns.drop("paper")]]

    def credits(self, methods: Iterable[str]) -> None:
        """Show each method's name in words, and who made it.

        Parameters
        ----------
        methods : sequence of str
            Names from `METHODS`.
        """
        entries = [SIMULATED[one_of(name, SIMULATED, "method")] for name in methods]
        rows = [(in_words(method.name), method.name, method.credit) for method in entries]
        table = pd.DataFrame(rows, columns=["Test", "In code and files", "Due to"])
        display({"text/html": as_html(table), "text/plain": as_text(table)})

    def references(self, *keys: str) -> None:
        """Show entries of `data/published/references.csv`, in alphabetical order.

        Parameters
        ----------
        *keys : str
            Their keys, such as "welch1951".
        """
        entries = [REFERENCES[one_of(key, list(REFERENCES.index), "reference")] for key in sorted(keys)]
        items = "".join(f"<li>{html.escape(entry)}</li>" for entry in entries)
        display(
            {"text/html": f"<ul>{items}</ul>", "text/plain": "\n".join(entries)},
            {EXHIBIT_KEY: {"kind": "references"}},
        )

    def _folder(self) -> Path:
        """`out_dir`, unless it holds a run with other parameters, whose files must stay."""
        parameters = json.loads(json.dumps(self._record["parameters"]))
        own = self._root / "runs" / f"{self._name}-{fingerprint_of([json.dumps(parameters)])}"
        earlier = read_record(self._root, self._name)
        # An older release had fewer parameters.
        is_same = not earlier or parameters | earlier["parameters"] == parameters
        return self._root if is_same else own

    def finish(self) -> None:
        """Write the tables, the figures and `run.json`, in place of those of a run with these parameters."""
        self._record["code"]["notebook"] = fingerprint_of(self._cells[self._first_cell :])
        root = self._folder()
        if root != self._root:
            place = root.relative_to(self._root).as_posix()
            self.say(f"`out_dir` holds a run with other parameters, so these files are in its `{place}`.")
        is_running_there = Path.cwd() == notebook_path(root, self._name).parent
        with publishing(root, self._name, keep="*.ipynb" if is_running_there else "") as staged:
            results, figures = results_folder(staged, self._name), figures_folder(staged, self._name)
            results.mkdir(parents=True)
            figures.mkdir(parents=True)
            for name, (data, latex) in self._tables.items():
                write_csv(data, results / f"{name}.csv", digits=_STORED_DIGITS)
                (results / f"{name}.tex").write_bytes(latex.encode())
            if self._rates:
                self._record["tables"][RATES] = {"caption": "Every simulated rate.", "derived": False}
                write_csv(gathered(self._rates), results / f"{RATES}.csv", digits=_STORED_DIGITS)
            for name, image in self._images.items():
                (figures / name).write_bytes(image)
            record = json.dumps(self._record, indent=1, ensure_ascii=False)
            record_path(staged, self._name).write_bytes(f"{record}\n".encode())


def _show_input_errors_without_traceback() -> None:
    """Their messages name the cause and the remedy, which a traceback would bury."""
    import IPython  # only a running notebook needs it, and the commands start sooner without

    def show(shell: Any, *error: Any, **_: Any) -> None:
        shell.showtraceback(error, exception_only=True)

    if shell := IPython.get_ipython():
        shell.set_custom_exc((InputError,), show)

"""A report on a user's data as part of a notebook, with numbered tables and figures."""

import contextlib
import inspect
import os
import pkgutil
import runpy
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import yaml

from .._common.remedies import Caller, called_from
from .._common.tables import prose_as_html
from ..errors import DataWarning, InputError
from ..inference._contrasts import typed_weights
from ..methods._table import SIMULATED
from ..reports._report import Report
from ..reports._sections import sections
from ..reports.reading._read import read_groups
from ..reports.reading._request import summary_columns, where_values
from ._exhibits import display
from ._records import STUDY_VARIABLE
from ._study import Study

_HEADERS = {"mean": "Mean", "sd": "Standard deviation", "sd of logs": "Standard deviation of logs"}
_HEADERS |= {"p": "P-value", "adjusted p": "Adjusted p-value"}
_FIXED = ("groups", "families")  # the tables that no seed changes
_DRAWN = {
    "groups": "Each group, with its mean and that mean's interval.",
    "pairwise": "Each pair's estimate and simultaneous interval.",
    "probability": "A probability plot for each family.",
}
_COMMENTS = {
    "groups": "Compare the groups' spreads as well as their centres, and look for skew and stray values.",
    "pairwise": "A pair differs where its interval does not cross the vertical line.",
    "probability": "A family fits where each group's points follow its straight line.",
    "contrasts": "A contrast differs from zero where its interval leaves zero out.",
}
_LISTS = ("columns", "keep", "omit", "summary", "where")


def show_report(study: Study, report: Report) -> None:
    """Show every section of a report, and save all of its tables and figures.

    Parameters
    ----------
    study : Study
        The notebook's study.
    report : Report
        What `analyze` returned.
    """
    tables, figures, points = report.tables(), report.figures(), _points(report)
    table_of = {
        "groups": "means" if "means" in tables else "groups",
        "pairwise": "ratios" if "ratios" in tables else "pairwise",
        "probability": "families",
        "contrasts": "contrasts",
    }
    for name, table in tables.items():
        if name not in table_of.values():
            study.table(name, table, f"Your data: {name}.", shown=False, derived=name not in _FIXED)
    for title, parts, picture, _ in sections(report):
        _show("h3", title)
        subject = picture or "contrasts"
        for part in parts:
            if isinstance(part, pd.DataFrame):
                name, view = table_of[subject], part.drop(columns="method", errors="ignore")
                study.table(
                    name, tables[name], points[subject], view, derived=name not in _FIXED, headers=_HEADERS
                )
            else:
                _show("p", part)
        if picture in figures:
            caption = f"{points[picture]} {_DRAWN[picture]}"
            study.figure(picture, figures[picture], caption, data=table_of[picture])
        if any(isinstance(part, pd.DataFrame) for part in parts):
            _show("p", _COMMENTS[subject])


def _points(report: Report) -> dict[str, str]:
    """What each part of the report shows, as its caption."""
    level, rejects = f"the {100 * report.alpha:g}% level", report.result.pvalue <= report.alpha
    points = {
        "groups": f"The test finds {'a' if rejects else 'no'} difference among the groups at {level}.",
        "contrasts": "The planned contrasts.",
    }
    if report.pairwise is not None:
        differ = report.pairwise.differs[np.isfinite(report.pairwise.pvalue)]
        points["pairwise"] = f"Pairs that differ at {level}: {differ.sum()} of the {differ.size} compared."
    if report.families is not None:
        best = report.families.family[report.families.loglik.idxmax()]
        points["probability"] = f"The {best.replace('weibull', 'Weibull')} family fits best."
    return points


def _show(tag: str, text: str) -> None:
    """Not as Markdown, since the text holds the user's labels."""
    page = f'<{tag} class="prose tex2jax_ignore mathjax_ignore">{prose_as_html(text)}</{tag}>'
    display({"text/html": page, "text/plain": text})


@contextlib.contextmanager
def file_options(parameters: SimpleNamespace) -> Iterator[dict[str, Any]]:
    """Read a notebook's parameters as arguments for `read_groups`, in a `with` block.

    Within the block, messages advise parameters. Warnings are not raised, since a report repeats them.

    Parameters
    ----------
    parameters : namespace
        `Study.parameters`. A list is written as on a command line, such as "A 'low dose'".

    Yields
    ------
    dict
        The arguments.
    """
    given = vars(parameters)
    options = {name: given[name] for name in inspect.signature(read_groups).parameters if given.get(name)}
    for name in options.keys() & _LISTS:
        options[name] = _words(name, options[name])
    options["summary"] = summary_columns(options.get("summary", ()))
    options["where"] = where_values(options.get("where", ()))
    options["header"] = given.get("header", True)
    with (
        called_from(Caller(given, lists_as_text=True, injected=STUDY_VARIABLE in os.environ)),
        warnings.catch_warnings(action="ignore", category=DataWarning),
    ):
        yield options


def planned_contrasts(text: str) -> dict[str, Any] | None:
    """Read a notebook's parameter as the `weights` of `contrasts`.

    Parameters
    ----------
    text : str
        Such as "{trend: [-1, 0, 1], last two: {b: -1, c: 1}}". A weight may be a fraction.

    Returns
    -------
    dict, or None
        None if the text is empty.

    Examples
    --------
    >>> planned_contrasts("{rest: [-1, 1/2, 1/2]}")
    {'rest': [-1.0, 0.5, 0.5]}
    """
    try:
        given = yaml.load(text, yaml.BaseLoader) or {}
        words = {
            name: [f"{x}={row[x]}" for x in row] if isinstance(row, dict) else row
            for name, row in given.items()
        }
        return {name: typed_weights(row) for name, row in words.items()} or None
    except (AttributeError, yaml.YAMLError):
        raise InputError(
            f"The contrasts cannot be {text!r}. Write them as in '{{trend: [-1, 0, 1]}}'."
        ) from None


def _words(name: str, text: str) -> list[str]:
    try:
        if text.startswith("{"):  # papermill's help cannot show an example with an equals sign
            pairs = yaml.load(text, yaml.BaseLoader).items()
            return [f"{key}={x}" for key, item in pairs for x in (item if isinstance(item, list) else [item])]
        if text.startswith("["):
            return [str(word) for word in yaml.load(text, yaml.BaseLoader)]  # which keeps 01 as text
        return shlex.split(text)
    except (ValueError, yaml.YAMLError):
        raise InputError(
            f"Parameter {name} cannot be {text!r}. Write its words as in \"A 'low dose'\"."
        ) from None


def find_function(name: str, file: str, variables: Mapping[str, Any]) -> Callable[..., Any]:
    """Find the function that a notebook's parameters name.

    Parameters
    ----------
    name : str
        The function's name, or its full path in an installed package.
    file : str
        The Python file that defines it, or "" if there is none.
    variables : mapping
        The notebook's variables, in which it is looked for if there is no file.

    Returns
    -------
    function

    Examples
    --------
    >>> find_function("math.sqrt", "", {})(9)
    3.0
    """
    found = _variables_of(Path(file).expanduser()).get(name) if file else variables.get(name)
    if found is None and not file:
        with contextlib.suppress(ImportError, AttributeError, ValueError):
            found = pkgutil.resolve_name(name)
    if not callable(found):
        where = repr(file) if file else "this notebook or the installed packages"
        how = (
            "Ours go in the parameter rivals." if name in SIMULATED else "Set the parameter test to its name."
        )
        raise InputError(f"There is no function {name} in {where}. {how}")
    return found


def _variables_of(file: Path) -> dict[str, Any]:
    sys.path.append(str(file.resolve().parent))  # it may import the files beside it
    try:
        return runpy.run_path(str(file))
    except Exception as error:
        raise InputError(f"Running {str(file)!r} raised {type(error).__name__}: {error}") from error

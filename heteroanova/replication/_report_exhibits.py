"""A report on a user's data as part of a notebook, with numbered tables and figures."""

import html

import numpy as np
import pandas as pd

from ..analysis import Report, sections
from ._exhibits import display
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
    "others": "If these disagree with the answer, the evidence depends on the test's assumptions.",
}


def show_report(study: Study, report: Report) -> None:
    """Show every section of the report, and save all of its tables and figures."""
    tables, figures, points = report.tables(), report.figures(), _points(report)
    table_of = {
        "groups": "means" if "means" in tables else "groups",
        "pairwise": "ratios" if "ratios" in tables else "pairwise",
        "probability": "families",
        "others": "others",
    }
    for name, table in tables.items():
        if name not in table_of.values():
            study.table(name, table, f"Your data: {name}.", shown=False, derived=name not in _FIXED)
    for title, parts, picture in sections(report):
        _show("h3", title)
        subject = picture or "others"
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
    agreeing = ((report.others.pvalue <= report.alpha) == rejects) & report.others.pvalue.notna()
    points = {
        "groups": f"The test finds {'a' if rejects else 'no'} difference among the groups at {level}.",
        "others": f"Other tests that decide alike at {level}: {agreeing.sum()} of {len(agreeing)}.",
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
    page = f'<{tag} class="prose tex2jax_ignore mathjax_ignore">{html.escape(text)}</{tag}>'
    display({"text/html": page, "text/plain": text})

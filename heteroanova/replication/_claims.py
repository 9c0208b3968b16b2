"""Verdicts on what a paper says. Noise leads to `undecided`, never to either side."""

import html
from collections.abc import Mapping, Sequence

import pandas as pd

from ._evidence import Grade, Statement
from ._exhibits import display
from ._study import Study

_DECIDED = {Grade.HOLDS: "holds", Grade.IN_PART: "holds in part", Grade.FAILS: "does not hold"}
_ON_OUR_DESIGNS = {"holds": "reproduced on our designs", "does not hold": "not reproduced on our designs"}
_BETWEEN = {
    (Grade.IN_PART, Grade.HOLDS): "It holds at least in part.",
    (Grade.FAILS, Grade.IN_PART): "It does not hold in full.",
}


class Claims:
    """A notebook's claims: each is shown where it is judged, and all are gathered at the end.

    Parameters
    ----------
    study : Study
        The notebook's study.
    untested : str
        Why the designs that were run are not the paper's. If it is given, no claim gets a verdict, and the
        evidence is shown as our own result.
    own_designs : bool
        Whether the paper's designs are unknown, and ours only fit its hints. A claim is then reproduced on
        our designs or not, and is never said to hold or to fail.
    """

    def __init__(self, study: Study, untested: str = "", *, own_designs: bool = False) -> None:
        self._study, self._untested, self._own_designs = study, untested, own_designs
        self._rows: dict[str, dict[str, str]] = {}

    def judge(
        self, where: str, text: str, *statements: Statement, untested: str | None = None, note: str = ""
    ) -> None:
        """Judge one sentence of the paper, and show the verdict.

        Parameters
        ----------
        where, text : str
            Its place in the paper, and what it claims.
        *statements
            What must be true for it to hold, from `exceeds`, `alike`, `nearer` or `holds_level`.
        untested : str, optional
            It replaces the reason that the class was given, for this claim.
        note : str
            What a reader should know beside the verdict.
        """
        if self._own_designs:  # where nothing is reproduced in part
            statements = tuple(statement._replace(strict=True) for statement in statements)
        row = _judged(statements, self._untested if untested is None else untested)
        if self._own_designs:
            row["verdict"] = _ON_OUR_DESIGNS.get(row["verdict"], row["verdict"])
        row["evidence"] = f"{row['evidence']}\n{note}".strip()
        self._rows[text] = {"where": where, "claim": text} | row  # running a cell again replaces its claim
        _show(self._rows[text])

    def judge_readings(
        self,
        where: str,
        text: str,
        readings: Mapping[tuple[str, ...], Sequence[Statement]],
        *,
        shown: bool = True,
    ) -> dict[str, str]:
        """Judge one sentence under each reading of a paper that leaves choices open.

        Parameters
        ----------
        where, text : str
            As in `judge`.
        readings : mapping
            The statements under each reading. Its key has a few words for each choice.
        shown : bool
            False leaves the claim to `gather`.

        Returns
        -------
        dict
            The verdict under each reading. If they disagree, or only some refute the claim, its own is
            "depends on the reading".
        """
        judged = {words: _judged(statements, self._untested) for words, statements in readings.items()}
        lines: dict[str, None] = {}
        for row in judged.values():  # readings with the same evidence share a line, under their common words
            first, *others = (words for words, other in judged.items() if other == row)
            common = ", and ".join(word for word in first if all(word in words for words in others))
            lines[f"If {common}: {row['verdict']}. " * bool(common) + row["evidence"].replace("\n", " ")] = (
                None
            )
        verdicts = {row["verdict"] for row in judged.values()}
        if len(verdicts - {"undecided"}) > 1 or verdicts == {"undecided", "does not hold"}:
            verdict = "depends on the reading"
        else:
            verdict = "undecided" if "undecided" in verdicts else verdicts.pop()
        cases = " ".join(row["cases"] for row in judged.values())
        row = {
            "where": where,
            "claim": text,
            "verdict": verdict,
            "cases": cases,
            "evidence": "\n".join(lines),
        }
        self._rows[text] = row
        if shown:
            _show(row)
        return {", ".join(words): row["verdict"] for words, row in judged.items()}

    def gather(self, caption: str, *, finding: str = "") -> None:
        """Save every claim with its evidence as the table `claims`, and show the verdicts.

        Parameters
        ----------
        caption, finding
            As in `Study.table`.
        """
        table = pd.DataFrame(self._rows.values())
        view = table[["where", "claim", "verdict"]]
        self._study.table("claims", table, caption, view, derived=True, finding=finding)


def _judged(statements: Sequence[Statement], untested: str) -> dict[str, str]:
    """The `verdict`, the count of true `cases`, and the `evidence`."""
    if not all(statement.cases for statement in statements):
        return {
            "verdict": "not tested",
            "cases": "0/0",
            "evidence": "The designs that were run do not cover this claim.",
        }
    # The lowest and the highest grade that noise allows. A sentence is as true as its weakest statement.
    low, high = map(min, zip(*(statement.grades() for statement in statements)))
    verdict = _DECIDED[low] if low == high else "undecided"
    cases = f"{sum(each.true for each in statements)}/{sum(len(each.cases) for each in statements)}"
    lines = [statement.evidence() for statement in statements]
    if untested:
        verdict, lines = "not tested", [f"{untested} Our own result: {' '.join(lines)}"]
    elif (low, high) in _BETWEEN:
        lines.append(_BETWEEN[low, high])
    return {"verdict": verdict, "cases": cases, "evidence": "\n".join(lines)}


def _show(row: dict[str, str]) -> None:
    lines = row["evidence"].split("\n")
    heading = f"<b>Claim</b> ({html.escape(row['where'])}). {html.escape(row['claim'])}"
    verdict = f"<b>Verdict: {row['verdict']}.</b>"
    evidence = "".join(f"<br><small>{html.escape(line)}</small>" for line in lines)
    page = f'<blockquote class="claim"><p>{heading}<br>{verdict}{evidence}</p></blockquote>'
    plain = [f"Claim ({row['where']}). {row['claim']}", f"Verdict: {row['verdict']}.", *lines]
    display({"text/html": page, "text/plain": "\n".join(plain)})

"""Verdicts on what a paper says. Noise leads to `undecided`, never to either side."""

import html
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ._evidence import Grade, Statement
from ._exhibits import display
from ._study import Study

VERDICTS = (
    "holds",
    "holds in part",
    "depends on the reading",
    "does not hold",
    "undecided",
    "not tested",
    "reproduced on our designs",
    "not reproduced on our designs",
)
"""What a claim can be found to be."""

_DECIDED = {Grade.HOLDS: "holds", Grade.IN_PART: "holds in part", Grade.FAILS: "does not hold"}
_ON_OUR_DESIGNS = {"holds": "reproduced on our designs", "does not hold": "not reproduced on our designs"}
_BETWEEN = {
    (Grade.IN_PART, Grade.HOLDS): "undecided, but holds at least in part",
    (Grade.FAILS, Grade.IN_PART): "undecided, but does not hold in full",
    (Grade.FAILS, Grade.HOLDS): "undecided",
}


class _Reading(NamedTuple):
    """A claim under one reading of the paper, with the lowest and highest grade that noise allows."""

    name: str
    statements: Sequence[Statement]
    low: Grade
    high: Grade

    @classmethod
    def of(cls, name: str, statements: Sequence[Statement]) -> "_Reading":
        lows, highs = zip(*(statement.grades() for statement in statements))
        return cls(name, statements, _whole_sentence(statements, lows), _whole_sentence(statements, highs))

    @property
    def outcome(self) -> str:
        return _DECIDED[self.low] if self.low == self.high else _BETWEEN[self.low, self.high]

    @property
    def cases(self) -> str:
        return f"{sum(s.true for s in self.statements)}/{sum(len(s.cases) for s in self.statements)}"

    @property
    def evidence(self) -> list[str]:
        """A side clause is mentioned only where it weakens the verdict."""
        weakens = self.high > Grade.FAILS
        return [s.evidence() for s in self.statements if not s.aside or (weakens and s.true < len(s.cases))]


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
        _show(self._add(where, text, {"": statements}, untested, note))

    def judge_readings(
        self,
        where: str,
        text: str,
        readings: Mapping[str, Sequence[Statement]],
        *,
        untested: str | None = None,
    ) -> None:
        """Judge a sentence that can be read in several ways, and show the verdict.

        Parameters
        ----------
        where, text, untested
            As in `judge`.
        readings : mapping
            Each reading's name and its statements, the plainest first.
        """
        _show(self._add(where, text, readings, untested))

    def _add(
        self,
        where: str,
        text: str,
        readings: Mapping[str, Sequence[Statement]],
        untested: str | None,
        note: str = "",
    ) -> dict[str, str]:
        reason = self._untested if untested is None else untested
        row = {"where": where, "claim": text} | verdict_on(readings, reason)
        if self._own_designs:
            row["verdict"] = _ON_OUR_DESIGNS.get(row["verdict"], row["verdict"])
        if note:
            row["evidence"] += f"\n{note}"
        self._rows[text] = row  # so that running a cell again replaces its claim
        return row

    def gather(self, caption: str, *, finding: str = "", shown: bool = True) -> None:
        """Save every claim with its evidence as the table `claims`, and show the verdicts.

        Parameters
        ----------
        caption, finding, shown
            As in `Study.table`.
        """
        table = pd.DataFrame(self._rows.values())
        view = table[["where", "claim", "verdict"]] if shown else False
        self._study.table("claims", table, caption, view, derived=True, finding=finding)


def verdict_on(readings: Mapping[str, Sequence[Statement]], untested: str = "") -> dict[str, str]:
    """The `verdict`, the count of true `cases`, and the `evidence`."""
    if not all(statement.cases for statements in readings.values() for statement in statements):
        evidence = "The designs that were run do not cover this claim."
        return {"verdict": "not tested", "cases": "0/0", "evidence": evidence}
    graded = [_Reading.of(name, statements) for name, statements in readings.items()]
    if untested:
        evidence = f"{untested} Our own result: {' '.join(graded[0].evidence)}"
        return {"verdict": "not tested", "cases": graded[0].cases, "evidence": evidence}

    lows, highs = [reading.low for reading in graded], [reading.high for reading in graded]
    if max(lows) > min(highs):
        verdict = "depends on the reading"
    elif min(lows) == max(highs):
        verdict = _DECIDED[lows[0]]
    else:
        verdict = "undecided"
    shown = _telling(graded)
    if len(shown) > 1:
        lines = [f"{reading.name} ({reading.outcome}): {' '.join(reading.evidence)}" for reading in shown]
    else:
        lines = shown[0].evidence
        if shown[0].outcome != verdict:
            lines.append(f"So it is {shown[0].outcome}.")
        if len(graded) > 1:
            lines.append(
                f"We ran {len(graded)} readings that bear on it, and the outcome is the same in each."
            )
    cases = "; ".join(reading.cases for reading in shown)
    return {"verdict": verdict, "cases": cases, "evidence": "\n".join(lines)}


def _whole_sentence(statements: Sequence[Statement], grades: Sequence[Grade]) -> Grade:
    """A sentence fails with its main statements. It holds only if its side clauses hold too."""
    if all(grade == Grade.FAILS for statement, grade in zip(statements, grades) if not statement.aside):
        return Grade.FAILS
    return Grade.HOLDS if min(grades) == Grade.HOLDS else Grade.IN_PART


def _telling(readings: list[_Reading]) -> list[_Reading]:
    """The first reading, and the fewest others that explain the verdict."""
    first = readings[0]
    best = max(readings, key=lambda reading: (reading.low, reading.high))
    worst = min(readings, key=lambda reading: (reading.high, reading.low))
    shown = [first] if best is first else [first, best]
    if worst is not first and best.low <= first.high:
        shown.append(worst)
    if len(shown) == 1:
        shown += [reading for reading in readings if reading.outcome != first.outcome][:1]
    return shown


def _show(row: dict[str, str]) -> None:
    lines = row["evidence"].split("\n")
    heading = f"<b>Claim</b> ({html.escape(row['where'])}). {html.escape(row['claim'])}"
    verdict = f"<b>Verdict: {row['verdict']}.</b>"
    evidence = "".join(f"<br><small>{html.escape(line)}</small>" for line in lines)
    page = f'<blockquote class="claim"><p>{heading}<br>{verdict}{evidence}</p></blockquote>'
    plain = [f"Claim ({row['where']}). {row['claim']}", f"Verdict: {row['verdict']}.", *lines]
    display({"text/html": page, "text/plain": "\n".join(plain)})

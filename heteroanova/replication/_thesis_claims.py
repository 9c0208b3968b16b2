"""The claims of Li (2007), each judged under every reading that bears on it."""

from collections import Counter
from collections.abc import Callable, Sequence

from ._claims import VERDICTS, Claims
from ._evidence import Statement
from ._study import Study
from ._thesis import Reading, Thesis


class ThesisClaims(Claims):
    """Claims whose statements are functions of a reading of the thesis."""

    def __init__(self, study: Study, thesis: Thesis, untested: str = "") -> None:
        super().__init__(study, untested)
        self._thesis = thesis

    def judge_section(
        self,
        section: str,
        text: str,
        statements: Callable[[Reading], Sequence[Statement]],
        untested: str | None = None,
    ) -> None:
        """Judge one sentence of this section, and show the verdict."""
        readings = self._thesis.each_reading(statements)
        self.judge_readings(f"Section {section}", text, readings, untested=untested)

    def tally(self) -> str:
        """A sentence that counts the verdicts so far."""
        counts = Counter(row["verdict"] for row in self._rows.values())
        parts = [f"*{verdict}* for {counts[verdict]}" for verdict in VERDICTS if counts[verdict]]
        return f"Of the {counts.total()} claims, the verdict is {', '.join(parts)}."

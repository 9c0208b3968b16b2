"""What the notebooks use: a `Study` that simulates, saves and shows, and the rules for verdicts."""

from ..simulation._engine import among_answered
from ..simulation._power import within_bradley
from ._archive import DATA, PAPERS
from ._cells import judge_cells, paper_layout
from ._readings import as_in_thesis, cat_iteration_misses
from ._study import Study, grid
from ._verdicts import above, claim, judge_values, span

__all__ = [
    "DATA",
    "PAPERS",
    "Study",
    "above",
    "among_answered",
    "as_in_thesis",
    "cat_iteration_misses",
    "claim",
    "grid",
    "judge_cells",
    "judge_values",
    "paper_layout",
    "span",
    "within_bradley",
]

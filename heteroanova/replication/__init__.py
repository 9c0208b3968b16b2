"""What a notebook imports: `Study`, the printed rates, the claims, and each paper's own readings.

The constants are:

- `DATA`, the folder that holds `raw/`, `published/` and the archived `results/`;
- `PAPERS`, the names of the notebooks that replicate a paper;
- `VERDICTS`, the verdicts that a claim can get;
- `DEVIATES`, the mark that highlights a table's cell;
- `ALEXANDER_GOVERN`, SciPy's Alexander-Govern test as a method that `simulate` takes.
"""

from .._common.tables import DEVIATES
from ..simulation._rates import among_answered, within_bradley
from ._cells import agreement, judge_cells, judge_values, paper_layout, standardised_differences, with_printed
from ._claims import VERDICTS, Claims
from ._designs import grid, own_designs, runout_shares
from ._estimates import average, distance, estimates, nominal
from ._evidence import alike, exceeds, holds_level, nearer, percent
from ._own_data import file_options, find_function, planned_contrasts, show_report
from ._rate_figure import rate_figure
from ._records import DATA, PAPERS
from ._retired import above, as_in_thesis, claim, span
from ._study import Study
from ._words import in_words, with_error
from .papers._choice import ALEXANDER_GOVERN, power_losses, shifted, standings, worst
from .papers._choice_exhibits import decision_figure, power_map, size_map, size_strips
from .papers._gokpinar2012 import cat_iteration_misses
from .papers._li2007 import Thesis
from .papers._li2007_claims import ThesisClaims
from .papers._li2007_exhibits import summary_figure, thesis_figure, thesis_sizes, thesis_summary

__all__ = [
    "ALEXANDER_GOVERN",
    "DATA",
    "DEVIATES",
    "PAPERS",
    "VERDICTS",
    "Claims",
    "Study",
    "Thesis",
    "ThesisClaims",
    "above",
    "agreement",
    "alike",
    "among_answered",
    "as_in_thesis",
    "average",
    "cat_iteration_misses",
    "claim",
    "decision_figure",
    "distance",
    "estimates",
    "exceeds",
    "file_options",
    "find_function",
    "grid",
    "holds_level",
    "in_words",
    "judge_cells",
    "judge_values",
    "nearer",
    "nominal",
    "own_designs",
    "paper_layout",
    "percent",
    "planned_contrasts",
    "power_losses",
    "power_map",
    "rate_figure",
    "runout_shares",
    "shifted",
    "show_report",
    "size_map",
    "size_strips",
    "span",
    "standardised_differences",
    "standings",
    "summary_figure",
    "thesis_figure",
    "thesis_sizes",
    "thesis_summary",
    "with_error",
    "with_printed",
    "within_bradley",
    "worst",
]

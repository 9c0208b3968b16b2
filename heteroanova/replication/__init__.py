"""What a notebook imports: `Study`, the printed rates, the claims, and each paper's own readings."""

from ..display import DEVIATES
from ..records import DATA, PAPERS
from ..simulation import among_answered, within_bradley
from ._alexander_govern import ALEXANDER_GOVERN
from ._cells import agreement, judge_cells, paper_layout, standardised_differences, with_printed
from ._choice import power_losses, shifted, standings, worst
from ._choice_exhibits import decision_figure, power_map, size_map, size_strips
from ._claims import VERDICTS, Claims
from ._estimates import average, distance, estimates, nominal
from ._evidence import alike, exceeds, holds_level, nearer, percent
from ._file_options import file_options
from ._own_function import find_function
from ._rate_figure import rate_figure
from ._readings import as_in_thesis, cat_iteration_misses
from ._report_exhibits import show_report
from ._study import Study, grid
from ._thesis import Thesis
from ._thesis_claims import ThesisClaims
from ._thesis_exhibits import summary_figure, thesis_figure, thesis_sizes, thesis_summary
from ._verdicts import above, claim, judge_values, span
from ._words import in_words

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
    "paper_layout",
    "percent",
    "power_losses",
    "power_map",
    "rate_figure",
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
    "with_printed",
    "within_bradley",
    "worst",
]

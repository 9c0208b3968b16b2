"""What only one notebook uses. These names change with that notebook, and are no part of the interface."""

from ...simulation._rates import among_answered
from ._li2007 import Thesis, thesis_figure
from ._which_test import choices

__all__ = ["Thesis", "among_answered", "choices", "thesis_figure"]

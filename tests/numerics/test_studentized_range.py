"""The studentized range, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from heteroanova._numerics.studentized_range import studentized_range


@pytest.mark.parametrize("k", [2, 5, 100])
def test_studentized_range_matches_scipy(k):
    q, df = np.array([0.5, 3, 6, 40, 4.5]), np.array([3.3, 1, 12.5, 2, 5000])
    assert studentized_range(k).sf(q, df) == pytest.approx(stats.studentized_range.sf(q, k, df), rel=1e-6)

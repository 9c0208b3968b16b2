"""The faster form of the Kaplan-Meier mean, against the whole curve."""

import numpy as np
import pytest

from heteroanova._numerics.batch import Samples
from heteroanova.methods._kaplan_meier import km_curve, km_mean_and_variance, km_summaries


@pytest.mark.parametrize("upto", ["last_failure", "last_observation"])
def test_kaplan_meier_means_need_no_sorting_when_run_outs_come_last(upto):
    data = Samples.stopped([np.random.default_rng(1).normal(20, 5, (50, 12))], [24])
    [values], [censored] = data
    mean, variance = km_mean_and_variance(km_curve(values, censored), upto)
    failures, found = (~censored).sum(axis=1), km_summaries(data, upto)
    assert found.mean[:, 0] + values[:, 0] == pytest.approx(mean)
    assert found.var[:, 0] == pytest.approx(12 * variance * failures / (failures - 1))

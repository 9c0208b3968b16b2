"""A fit that the data contradict says so wherever it is used. All data are made up."""

import numpy as np
import pytest
from scipy import stats

import heteroanova as ha

USUAL = stats.norm(100, 10).ppf((np.arange(20) + 0.5) / 20)
SCATTERED = ha.Groups.from_samples([[4.5, 104.6, 166.1, 221.7, 42.9], USUAL, USUAL + 1])


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal"])
@pytest.mark.parametrize("method", [None, "lr", "welch_mle", "lr_bootstrap", "km_bootstrap"])
def test_equal_variances_that_do_not_hold_draw_a_warning(method, family):
    options = {"family": family, "equal_var": True}
    count = {"n_resamples": 19} if method and method.endswith("bootstrap") else {}
    with pytest.warns(ha.DataWarning, match="equal_var=False"):
        result = (
            ha.anova(SCATTERED, method, **options, **count)
            if method
            else ha.fit_censored(SCATTERED, **options)
        )
    assert "equal_var=False" in repr(result)


def test_assumptions_that_hold_draw_none():
    groups = ha.Groups.from_samples([USUAL, USUAL[::3] + 1])
    assert ha.fit_censored(groups, equal_var=True, equal_means=True).notes == ()


def test_the_wrong_family_is_named_in_every_result():
    lives = np.exp(USUAL / 10 - 10)
    groups = ha.Groups.from_samples([lives.clip(max=6)] * 2, [lives > 6] * 2)
    for result in (ha.anova(groups, "lr"), ha.pairwise(groups, "lr"), ha.fit_censored(groups)):
        assert "normal family fits clearly worse" in repr(result)
    with pytest.warns(ha.DataWarning, match="fits clearly worse"):
        ha.compare(groups)
    assert not ha.anova(groups, "lr", family="lognormal").notes

"""Pictures."""

import pytest

import heteroanova as ha
from heteroanova import plots


def test_plots_draw_what_they_are_given():
    fit = ha.regression.fit_wls([1, 2, 3, 4], [1, 3, 2, 6], [1, 4, 9, 16])
    assert plots.plot_response(fit).lines[0].get_ydata() == pytest.approx([1, 6, 6, 24])
    assert plots.plot_residuals(fit).lines[0].get_ydata() == pytest.approx([1, 6, 6, 24] - fit.fitted)
    lines = plots.plot_woehler(ha.fit_woehler([1, 1, 2, 2], [8, 9, 3, 4], [0, 1, 0, 0])).lines
    assert [line.get_label() for line in lines] == [
        "failure",
        "run-out",
        "10% failed",
        "50% failed",
        "90% failed",
        "design life (10% failed,\n90% confidence)",
    ]
    assert lines[1].get_xydata().tolist() == [[9, 1]]
    assert len({plots.method_style(method)["color"] for method in ha.METHODS}) == len(ha.METHODS)

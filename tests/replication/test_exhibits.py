"""Tables as a reader sees them, and their numbers."""

import matplotlib.pyplot as plt
import pandas as pd

from heteroanova.replication import strip_figure
from heteroanova.replication._latex import as_latex
from heteroanova.replication._tables import as_html, for_reading


def test_a_view_has_words_and_rates_in_per_cent():
    table = pd.DataFrame(
        {"n": ["3 5"], "method": ["pb"], "rate": [0.05274], "mc_error": [0.00158], "runs": [20000]}
    )
    assert for_reading(table, {}, {}).to_dict("records") == [
        {"n": "3,5", "Test": "Parametric bootstrap", "Rejection rate, %": "5.3 ± 0.2", "Runs": "20,000"}
    ]


def test_only_a_deviation_is_highlighted_and_labels_stay_text():
    view = for_reading(pd.DataFrame({"verdict": ["agrees", "misprint"], "<i>": [r"\bye 5% é", "鋼"]}), {}, {})
    page, latex = as_html(view), as_latex(view, "A_b", "tab:a")
    assert page.count("<mark>") == 1 and "<mark>misprint" in page and "<i>" not in page
    assert all(text in latex for text in (r"\textbackslash{}bye 5\% é", "(U+92FC)", r"\caption{A\_b}"))


def test_a_wide_latex_table_goes_on_in_blocks_that_repeat_its_key():
    view = pd.DataFrame({"key": ["first"]} | {f"c{i}": [f"0.123{i:03}"] for i in range(20)})
    latex = as_latex(view, "Wide.", "tab:wide")
    assert latex.count(" first &") == latex.count(r"\begin{longtable}") > 1
    assert [latex.count(text) for text in view.iloc[0, 1:]] == [1] * 20


def test_strips_draw_each_tests_rates_in_its_row():
    sizes = pd.DataFrame({"data": "normal", "method": ["pb", "f", "f"], "size": [0.05, 0.01, 0.2]})
    [ax] = strip_figure(sizes, "size", "data").axes
    plt.close(ax.figure)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Parametric bootstrap", "Classical F"]
    assert ax.lines[-1].get_xydata().round(2).tolist() == [[0.01, 0.9], [0.2, 1.1]]

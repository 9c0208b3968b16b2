"""Tables as a reader sees them, and their numbers."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from heteroanova.replication import in_words, strip_figure
from heteroanova.replication._exhibits import Captions
from heteroanova.replication._latex import as_latex
from heteroanova.replication._tables import as_html, for_reading


def test_a_view_has_words_and_rates_in_per_cent():
    table = pd.DataFrame(
        {"n": ["3 5"], "method": ["pb"], "rate": [0.05274], "mc_error": [0.00158], "runs": [20000]}
    )
    assert for_reading(table, {}, {}).to_dict("records") == [
        {"n": "3,5", "Test": "Parametric bootstrap", "Rejection rate, %": "5.3 ± 0.2", "Runs": "20,000"}
    ]


def test_a_column_has_one_number_of_decimals_unless_told_otherwise():
    table = pd.DataFrame({"slope": [1.16482, -0.0001, np.nan], "load": [270.0, 300.0, 1380.0]})
    assert for_reading(table, {}, {}).to_dict("list") == {
        "Slope": ["1.165", "0.000", ""],
        "Load": ["270", "300", "1,380"],
    }
    assert for_reading(table, {"slope": "b"}, {"slope": 1})["b"].tolist() == ["1.2", "0.0", ""]


def test_a_column_of_group_sizes_is_no_rate():
    assert for_reading(pd.DataFrame({"size": [5.0, 10.0]}), {}, {}).to_dict("list") == {"Size": ["5", "10"]}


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


def test_our_exhibits_are_numbered_once_and_a_papers_keep_their_numbers():
    captions = Captions()
    given = [
        ("Table", "a", "A."),
        ("Table", "b", "Table 2.3. B."),
        ("Figure", "a", "C."),
        ("Table", "d", "D."),
    ]
    expected = ["Table A1. A.", "Table 2.3. B.", "Figure A1. C.", "Table A2. D."]
    assert [". ".join(captions.numbered(*each)) for each in given * 2] == expected * 2


def test_no_rate_has_an_error_of_zero():
    table = pd.DataFrame({"rate": [0, 0.00005, 1], "mc_error": [0, 0.00005, 0]})
    assert for_reading(table, {}, {})["Rejection rate, %"].tolist() == ["0.0", "0.0 ± 0.1", "100.0"]


def test_a_paper_is_named_from_its_reference():
    names = [in_words(paper) for paper in ("zhang2021", "gokpinar2012")]
    assert names == ["Zhang et al. (2021)", "Gökpınar and Gökpınar (2012)"]


def test_strips_draw_each_tests_rates_in_its_row():
    sizes = pd.DataFrame({"data": "normal", "method": ["pb", "f", "f"], "size": [0.05, 0.01, 0.2]})
    [ax] = strip_figure(sizes, "size", "data").axes
    plt.close(ax.figure)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Parametric bootstrap", "Classical F"]
    assert ax.lines[-1].get_xydata().round(2).tolist() == [[0.01, 0.9], [0.2, 1.1]]

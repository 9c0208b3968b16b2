import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heteroanova as ha


def test_three_ways_in_agree():
    samples = {"b": [1.0, 2, 4], "a": [3.0, 5, 9, 10]}
    frame = pd.DataFrame([(label, x) for label in samples for x in samples[label]], columns=["g", "y"])
    variances = [np.var(x, ddof=1) for x in samples.values()]
    for groups in (
        ha.Groups.from_samples(samples),
        ha.Groups.from_frame(frame, value="y", group="g"),
        ha.Groups.from_summary([3, 4], [7 / 3, 6.75], var=variances, labels=["b", "a"]),
    ):
        assert groups.labels == ("b", "a")
        assert groups.mean == pytest.approx([7 / 3, 6.75])
        assert groups.var == pytest.approx(variances)


def test_missing_values_are_dropped_counted_and_shown():
    groups = ha.Groups.from_samples({"a": [1, np.nan, 2, None, pd.NA], "b": np.ma.masked_equal([3, 5, 0], 0)})
    assert groups.missing.tolist() == [3, 1]
    assert "4 with a missing value" in repr(groups)
    assert "4 with a missing value" in repr(ha.anova(groups))


def test_categorical_order_is_kept_and_unused_categories_are_no_groups():
    labels = pd.Categorical(["high", "low", "high", "low", None], categories=["low", "unused", "high"])
    groups = ha.Groups.from_frame(pd.DataFrame({"y": [5, 1, 7, 2, 9], "g": labels}), "y", "g")
    assert (groups.labels, groups.mean.tolist(), groups.unlabelled) == (("low", "high"), [1.5, 6], 1)


def two_columns(labels, **others):
    return pd.DataFrame({"g": labels, "y": np.arange(len(labels)) ** 2.0, **others})


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Nord", "nord"),
        ("low dose", " LOW  DOSE"),
        ("5 µM", "5μM"),
        ("Orléans", "Orle\u0301ans"),
        ("A1", "Ａ１"),
    ],
)
def test_two_spellings_are_one_group(one, other):
    groups = ha.Groups.from_frame(two_columns([one, other, "z", "z"]), "y", "g")
    assert (groups.labels, groups.n.tolist()) == ((one, "z"), [2, 2])


@pytest.mark.parametrize("labels", [("BB", "Bb", "bb"), ("AaBb", "AABB"), ("10²", "102"), ("1 12", "11 2")])
def test_genotypes_and_numbers_stay_apart(labels):
    assert ha.Groups.from_frame(two_columns(labels * 2), "y", "g").labels == labels


def test_short_codes_that_differ_in_case_are_refused_unless_categorical():
    with pytest.raises(ha.InputError, match="'A' and 'a'"):
        ha.Groups.from_frame(two_columns([*"AaAa"]), "y", "g")
    assert ha.Groups.from_frame(two_columns(pd.Categorical([*"AaAa"])), "y", "g").labels == ("A", "a")


def test_a_runout_needs_its_time():
    with pytest.raises(ha.InputError, match="'b'"):
        ha.Groups.from_samples({"a": [1, 2], "b": [3, 4, None]}, {"a": [0, 0], "b": [0, 0, 1]})


def test_flags_and_counts():
    frame = two_columns([*"aabb"], state=[2, 1, 2, 2], k=[1, 3, 2, 0])
    groups = ha.Groups.from_frame(frame, "y", "g", "state", runout=1, count="k")
    assert (groups.n.tolist(), groups.runouts.tolist()) == ([4, 2], [3, 0])
    with pytest.raises(ha.InputError, match="'state'"):
        ha.Groups.from_frame(frame, "y", "g", "state")


def test_later_changes_to_the_input_do_not_reach_the_groups():
    values = np.array([1.0, 2, 3])
    groups = ha.Groups.from_samples([values, [4, 6]])
    values[0] = 100
    assert groups.samples[0][0] == 1


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({"only": [1, 2]}, "only group 'only'"),
        ({"a": [1, 2], "b": [1, np.inf]}, "'b' has an infinite"),
        ({"a": [1, 2], "b": [None]}, "'b' has no values"),
        ({"a": [1, 2], "b": [1, "two"]}, "'b' has 'two' in row 2"),
        ([1, 2, 3], "flat sequence"),
    ],
)
def test_bad_samples(samples, message):
    with pytest.raises(ha.InputError, match=message):
        ha.Groups.from_samples(samples)


@pytest.mark.parametrize(
    "change", [{"n": [3, 2.5]}, {"n": [3, 0]}, {"n": [3, 1]}, {"sd": [1, -1]}, {"mean": [0, np.nan]}]
)
def test_impossible_summaries_name_the_group(change):
    with pytest.raises(ha.InputError, match="'second'"):
        ha.Groups.from_summary(**{"n": [3, 3], "mean": [0, 1], "sd": [1, 1]} | change, labels=["1", "second"])


def test_transforms_keep_the_censoring():
    groups = ha.Groups.from_samples([[1, 4, 9], [2, 3, 9]], [[0, 0, 1], [0, 0, 1]])
    assert groups.transform("log").samples[0] == pytest.approx(np.log([1, 4, 9]))
    assert groups.transform(-0.5).samples[1] == pytest.approx(stats.boxcox([2, 3, 9], -0.5))
    assert groups.transform("log").runouts.tolist() == [1, 1]
    with pytest.raises(ha.InputError, match="'b' has the value 0"):
        ha.Groups.from_samples({"a": [1, 2], "b": [0, 2]}).transform("log")


def test_labels_stay_text_in_html():
    page = ha.Groups.from_samples({"<script>": [1, 2], "b": [3, 5]})._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


class OtherLibrarysFrame:
    """As much of polars's interface as is used."""

    def __init__(self, **columns):
        self.columns, self._cells = list(columns), columns

    def __getitem__(self, name):
        return self._cells[name]


def test_a_table_need_not_be_from_pandas():
    columns = {"y": [1.0, 2, 4, 5, 9], "g": [*"aabbb"]}
    for table in (OtherLibrarysFrame(**columns), columns):
        assert ha.Groups.from_frame(table, "y", "g").mean.tolist() == [1.5, 6]
    assert ha.Groups.from_samples(OtherLibrarysFrame(a=[1, 2], b=[3, 5])).labels == ("a", "b")
    with pytest.raises(ha.InputError, match="Expected a table, not list"):
        ha.Groups.from_frame([1, 2], "y", "g")

"""Files whose words or shape invite a wrong reading. All values are made up."""

import numpy as np
import pytest
from helpers import contents

import heteroanova as ha

GROUPS = {"A": [1.5, 2.5, 4.0, 6.0], "B": [5.5, 7.0, 6.5, 9.0], "C": [3.5, 2.0, 8.5, 2.0]}


def wide(first="", names=("", "", "", "")):
    rows = (f"{name},{a},{b},{c}\n" for name, a, b, c in zip(names, *GROUPS.values()))
    return f"{first},A,B,C\n" + "".join(rows)


def summary(header, first="10,5.1,0.6", second="12,4.7,0.8"):
    return f"group,{header}\nA,{first}\nB,{second}\n"


@pytest.mark.parametrize("header", ["Control,Treatment", "Old,Treatment", "Placebo,Dose", "Rest,Stress"])
@pytest.mark.parametrize("seed", range(25))
def test_a_group_with_the_name_of_a_factor_is_never_taken_for_labels(read, header, seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(1, rng.choice([6, 12, 40]), (rng.integers(6, 30), 2))
    try:
        groups = read(header + "\n" + "".join(f"{a},{b}\n" for a, b in values))
    except ha.InputError as refusal:
        assert "`layout='wide'`" in str(refusal)
    else:
        assert list(contents(groups).values()) == values.T.tolist()


def test_numbered_batches_need_no_options(read):
    assert contents(read("batch,life\n1,2.5\n1,3\n2,7\n2,6.5\n")) == {"1": [2.5, 3], "2": [7, 6.5]}


@pytest.mark.parametrize("codes", [(101, 102, 105, 107), (1, 3, 7, 14)])
def test_a_column_of_rising_codes_is_not_taken_for_a_group(read, codes):
    with pytest.raises(ha.InputError, match=r"`columns=\['A', 'B', 'C'\]`.*`layout='rows'`"):
        read(wide("Mouse", codes))


def test_sorted_groups_are_no_codes(read):
    rows = zip([1, 3, 4, 7, 8, 9], [2, 2, 5, 6, 9, 12])
    assert read("A,B\n" + "".join(f"{a},{b}\n" for a, b in rows)).n.tolist() == [6, 6]


@pytest.mark.parametrize("options", [{}, {"columns": list(GROUPS)}])
@pytest.mark.parametrize("names", [("", "", "", ""), (1, 2, 3, 4)])
def test_rows_under_a_row_of_means_are_left_out_too(read, names, options):
    with pytest.warns(ha.DataWarning, match="rows 6 and 7"):
        groups = read(wide("rep", names) + "Mean,3.5,7,4\n% of A,100,200,114\n", **options)
    assert contents(groups) == GROUPS


def test_a_subject_named_max_is_no_statistic(read):
    with pytest.warns(ha.DataWarning, match="'subject' is crossed"):
        assert contents(read(wide("subject", ("Ann", "Max", "Noor", "Zoe")))) == GROUPS


def test_unnamed_means_are_known_by_their_numbers(read):
    with pytest.warns(ha.DataWarning, match="mean of its earlier values at its end, as in row 6"):
        read(wide() + ",3.5,7,4\n,1.96,1.47,3.08\n")


@pytest.mark.parametrize(
    "header",
    ["n,Mean,Coef Var", "n,Mean,%SD", "n,Mean,SD of mean", "n,Mean life,SD log life", "n,mean_age,score_sd"],
)
def test_the_spread_of_something_else_is_refused(read, header):
    with pytest.raises(ha.InputError, match="may be something other than"):
        read(summary(header))


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("n,Mean ± 2 SD", "may be something other"),
        ("n,Mean ± 95% CI", "gives no standard deviation"),
        ("n,Median (IQR)", "no arithmetic mean"),
        ("n,Geometric mean (SD)", "no arithmetic mean"),
    ],
)
def test_other_pairs_are_refused(read, header, cause):
    with pytest.raises(ha.InputError, match=cause):
        read(summary(header, "10,5.1 ± 0.6", "12,4.7 ± 0.8"))


@pytest.mark.parametrize(
    "content",
    [
        summary("n_missing,n,mean,sd,mean_age", "1,10,5.1,0.6,50", "0,12,4.7,0.8,52"),
        summary("N Obs,N,Mean (kg),Std Dev (kg)", "11,10,5.1,0.6", "13,12,4.7,0.8"),
        summary("n,Mean ± SD", "10,5.1 ± 0.6a", "12,4.7 ± 0.8**"),
        ",y,y,y,y\n,count,mean,std,min\ngroup,,,,\nA,10,5.1,0.6,4\nB,12,4.7,0.8,3\n",
        ",N,Mean,Std. Deviation,Interval,,Max\n,,,,Lower,Upper,\nA,10,5.1,.6,4,6,7\nB,12,4.7,.8,4,5,6\n",
        ",A,B\nNumber of values,10,12\nMean,5.1,4.7\nStd. Deviation,0.6,0.8\n",
    ],
)
def test_summaries_among_other_statistics(read, content):
    groups = read(content)
    assert (groups.n.tolist(), groups.mean.tolist()) == ([10, 12], [5.1, 4.7])
    assert groups.sd == pytest.approx([0.6, 0.8])


def test_a_summary_in_another_language_is_not_taken_for_values(read):
    content = "Dosis,n,Media,DE\n0,10,5.1,0.6\n10,12,4.7,0.8\n"
    with pytest.raises(ha.InputError, match="A summary file needs"):
        read(content)
    assert read(content, summary={"n": "n", "mean": "Media", "sd": "DE"}).labels == ("0", "10")


@pytest.mark.parametrize(
    ("content", "options", "doubt"),
    [
        (summary("n,mean,sd") + "Gesamt,22,4.88,0.7\n", {}, "'Gesamt' was read as a group"),
        ("g,y\nA,1\nA,2\n#A,90\nB,3\nB,5\n", {}, "commented out"),
        ("g,y\nA,1\nA,2\nB,3\nB,5\n\nMeans,\nA,1.5\nB,4\n", {"omit": ["Means"]}, "table ends in row 5"),
        ("g,y\nA,1\n,2\nA,3\n,4\nB,5\n,6\nB,7\n,8\n", {"value": "y", "group": "g"}, "4 of 8 rows have no"),
        ("g,y,Freq\nA,1,3\nA,2,12\nB,1,25\nB,2,4\n", {"value": "y", "group": "g"}, "looks like counts"),
    ],
)
def test_doubts(read, content, options, doubt):
    with pytest.warns(ha.DataWarning, match=doubt):
        read(content, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("A,B,C\n10,14,9\n11,12,8\n13,17,11\n12,15,12\n", ()),
        ("g,y,Freq (Hz)\nA,1,20\nA,2,20\nB,3,20\nB,5,20\n", ("y", "g")),
        (",0,10\n0,4.2,4.8\n1,5.6,4.3\n", ()),
    ],
)
def test_ordinary_files_draw_no_warning(read, content, names):
    assert not any(note.startswith("Warning") for note in read(content, *names).notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("g,y\nsham,ND\nsham,ND\nA,1\nA,2\nB,3\nB,4\n", "'ND' in row 2"),
        ("A,B,C\n1.5,4,>10\n2.5,5,n.d.\n2,7,9.1*\n", "'n.d.' in row 3"),
        ("g,y\nA,1\n'',2\nB,3\n'',4\n", "ditto mark"),
        ("WT,,KO,\n4.1,4.5,6.1,6.6\n4.2,4.6,6.3,7.1\n", "needs its own header"),
        (
            "# A tibble: 9 x 2\n  g     y\n1 A   1.5\n2 A   2.5\n3 B   3.5\n# i 6 more rows\n",
            "rows are left out",
        ),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(ha.InputError, match=cause):
        read(content)


def test_a_first_value_is_not_lost_in_its_label(read):
    with pytest.raises(ha.InputError, match="label and a value in one cell"):
        read("A: 1.5,2,3\nB: 2.5,4,7\n", layout="rows")


def test_rows_of_unequal_length(read):
    expected = {"A": [1.5, 2.5], "B": [3.5, 4, 6.5]}
    for mark in ", ":
        assert contents(read("A,1.5,2.5\nB,3.5,4,6.5\n".replace(",", mark), layout="rows")) == expected


@pytest.mark.parametrize(
    "content",
    [
        "dose,count\n0,4\n0,9\n0,7\n10,3\n10,5\n10,8\n",
        "rownames,count,spray\n1,4,0\n2,9,0\n3,7,0\n4,3,x\n5,5,x\n6,8,x\n",
        "X,weight,diet\n1,4,a\n2,9,a\n3,7,a\n4,3,b\n5,5,b\n6,8,b\n",
        "variety,yield\nControl,4\nControl,9\nControl,7\n10,3\n10,5\n10,8\n",
    ],
)
def test_long_files_that_need_no_options(read, content):
    assert list(contents(read(content)).values()) == [[4, 9, 7], [3, 5, 8]]


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("id,No,Yes\n1,3,5\n2,5,9\n3,4,0\n", ("No", "Yes")),
        ("No,Yes\n3,5\n5,9\n4,0\n", ("No", "Yes")),
        ("Sample,N,P\nS1,16.4,10.7\nS2,22.1,11.2\nS3,26.6,14.6\n", ("N", "P")),
        ("A,B\n1,1\n2,1\n2,1\n3,2\n3,2\n3,3\n4,3\n4,3\n", ("A", "B")),
    ],
)
def test_wide_files_that_need_no_options(read, content, labels):
    assert read(content).labels == labels


def test_values_are_not_taken_for_row_numbers(read):
    with pytest.raises(ha.InputError, match="value='value', group='group'"):
        read("value,group,age\n12,A,30\n17,A,41\n15,B,52\n19,B,28\n")


def test_no_command_is_offered_that_would_lose_the_first_row(read):
    with pytest.raises(ha.InputError, match="first row looks like data"):
        read("243,1\n251,1\n275,1\n206,2\n210,2\n226,2\n")


def test_a_row_of_means_among_the_data_is_left_out(read):
    lines = wide("rep", (1, 2, 3, 4)).splitlines(keepends=True)
    with pytest.warns(ha.DataWarning, match="row 4"):
        assert contents(read("".join([*lines[:3], "Mean,2,6.25,2.75\n", *lines[3:]]))) == GROUPS

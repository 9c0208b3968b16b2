"""What stands in, above and beside a table, and its layout. All values are made up."""

import pytest
from helpers import contents

import heteroanova as ha
from heteroanova.reports.reading._lives import read_lives

VALUES = [[1.5, 2.5, 4.0, 3.0], [5.5, 7.0, 6.5, 9.5]]
WIDE = "A,B\n1.5,5.5\n2.5,7\n4,6.5\n3,9.5\n"
LONG = "g,y\nA,1.5\nA,2.5\nA,4\nA,3\nB,5.5\nB,7\nB,6.5\nB,9.5\n"
ROWS = "A,1.5,2.5,4,3\nB,5.5,7,6.5,9.5\n"


def beside(first, table):
    return "".join(f"{cell},{line}\n" for cell, line in zip(first, table.splitlines()))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Trial 3\n\n" + WIDE, {}),
        (WIDE.replace("7\n", "7,,new rig\n\n\n"), {}),
        (beside(["", *"0123"], WIDE), {}),
        (beside(["X", *"12345678"], LONG), {}),
        ("Operator,7\n" + LONG.replace("y\n", "y\n,MPa\n"), {"value": "y", "group": "g"}),
        (LONG.replace("g,", ","), {"value": "y", "group": ""}),
        (LONG.replace("A", "0").replace("B", "9"), {"layout": "long"}),
        (LONG + "C,spoilt\nC,3\n", {"omit": ["C"]}),
        (LONG + "C,spoilt\nC,3\n", {"keep": ["A", "B"]}),
        (beside(["year", *"111111112"], LONG + "A,spoilt"), {"where": {"Year": 1}}),
        (ROWS, {"layout": "rows", "header": False}),
        ("x,rep1,rep2,rep3,rep4,n\n" + ROWS.replace("\n", ",4\n"), {"layout": "rows"}),
        ("7,7,7\n" + beside("7" * 5, WIDE) + "7,7,7\n", {"cell_range": "$b$2:C6"}),
    ],
)
def test_tables_that_are_read(read, content, options):
    groups = read(content, **options)
    assert (list(contents(groups).values()), groups.dropped) == (VALUES, 0)


@pytest.mark.parametrize(
    ("content", "offer", "options"),
    [
        *((WIDE + rows, "--range 1:5", {"cell_range": "1:5"}) for rows in ("\n2.75,7.125\n1,1.7", "11,28.5")),
        (WIDE + "\nAnova\nSource,df\nBetween,2", "--range 1:5", {"cell_range": "1:5"}),
        (LONG + "\nA,2.75\nB,7.125", "--range 1:9", {"cell_range": "1:9"}),
        (LONG + "\n" + LONG, "--range 1:9", {"cell_range": "1:9"}),
        ("conc,abs\n0.5,0.01\n1,0.11\n0.7,0.2\n\n" + WIDE, "--range 6:", {"cell_range": "6:"}),
        ("Trial 3, second batch\n\n" + WIDE, "--range 3:", {"cell_range": "3:"}),
        (WIDE.replace("B\n", "B\nMPa,MPa\n"), "--range 1:", {"cell_range": "1:"}),
        (WIDE.replace("A,B", "Control,10"), "--range 1:", {"cell_range": "1:"}),
        (WIDE[4:], "--no-header", {"header": False}),
        (LONG + "Summe,39.5", "--omit Summe", {"omit": ["Summe"]}),
        (LONG + "A mean,2.75", "--omit 'A mean'", {"omit": ["A mean"]}),
        (LONG + "\nSource: rig 2", "--omit", {"omit": ["Source: rig 2"]}),
        ("A,B,Summe\n1.5,5.5,7\n2.5,7,9.5\n4,6.5,10.5\n3,9.5,12.5", "--omit Summe", {"omit": ["Summe"]}),
        (LONG.replace("A", "1").replace("B", "2"), "--value y --group g", {"value": "y", "group": "g"}),
        (beside(["Mouse", 101, 102, 105, 107], WIDE), "--columns A B", {"columns": ["A", "B"]}),
        (beside(["subject", "Ann", "Zoe", "Tim", "Jo"], WIDE), "--layout wide", {"layout": "wide"}),
    ],
)
def test_a_doubtful_table_is_refused_with_the_option_that_reads_it(read, content, offer, options):
    with pytest.raises(ha.InputError, match=offer):
        read(content)
    assert list(contents(read(content, **options)).values()) == VALUES


@pytest.mark.parametrize(
    ("content", "options", "named"),
    [
        (LONG, {"cell_range": "A1:7"}, "'A1:7'"),
        (LONG, {"where": {"g": "C"}}, "'C'.*'A', 'B'"),
        (LONG, {"where": {"site": "C"}}, "'site'"),
        (LONG, {"stopped_at": "soon"}, "'soon'"),
        (LONG, {"stopped_at": 7}, r"9\.5.*--as-is"),
        (LONG, {"value": "y", "columns": ["y"]}, "'long', 'wide'"),
        ("WT,,KO,\n4.1,4.5,6.1,6.6\n4.2,4.6,6.3,7.1\n", {}, "Row 2"),
        (WIDE + "lost,broken\n3.5,6\n", {}, "row 6"),
        ("g,y\nA,1\n,2\n,3\nB,5\n,6\n,7\n", {}, "rows 3, 4, 6, 7"),
        ("g,n,mean\na,3,1\nb,3,2\n", {}, "--summary"),
        ("g,n,mean,sd\nA,10,5.1,0.6\nB,12,4.7,0.8\nGesamt,22,4.88,0.7\n", {}, "--omit Gesamt"),
        *((f"g,n,Mean,{x}\nA,10,5,1\nB,12,4,2\n", {}, x) for x in ("Coef Var", "%SD", "SD of mean")),
        *((f"g,n,Mean ± {x}\nA,10,5 ± 1\nB,12,4 ± 2\n", {}, x) for x in ("2 SD", "95% CI")),
    ],
)
def test_a_refusal_names_its_cause(read, content, options, named):
    with pytest.raises(ha.InputError, match=f"(?s){named}"):
        read(content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "group,N,Mean (g),variance\nA,10,5.1,0.36\nB,12,4.7,0.64",
        f"group,n,M,Std. Error\nA,10,5.1,{0.6 / 10**0.5}\nB,12,4.7,{0.8 / 12**0.5}",
        "group,n_missing,n,mean,sd,mean_age\nA,1,10,5.1,0.6,50\nB,0,12,4.7,0.8,52",
        "group,n,Mean ± SD\nA,10,5.1 ± 0.6a\nB,12,4.7 ± 0.8**",
        ",N,Mean,Std. Deviation,Interval,Max\n,,,,Lower,\nA,10,5.1,.6,4,7\nB,12,4.7,.8,4,6",
        "group,n,mean,sd,remark\nA,10,5.1,0.6,\nB,12,4.7,0.8,late",
        ",A,B\nNumber of values,10,12\nMean,5.1,4.7\nStd. Deviation,0.6,0.8",
        "          A     B\ncount  10.0  12.0\nmean    5.1   4.7\nstd     0.6   0.8",
    ],
)
def test_summaries(read, content):
    groups = read(content, cell_range="1:")
    assert (groups.labels, groups.n.tolist(), groups.mean.tolist()) == (("A", "B"), [10, 12], [5.1, 4.7])
    assert groups.sd == pytest.approx([0.6, 0.8])


def test_loads_may_head_the_columns(tmp_path):
    (tmp_path / "log.csv").write_text("300,260\n110,620\n160,900+\n")
    lives = read_lives(tmp_path / "log.csv", layout="wide")
    assert [x.tolist() for x in lives[:3]] == [[300, 300, 260, 260], [110, 160, 620, 900], [0, 0, 0, 1]]

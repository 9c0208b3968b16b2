"""Files as people save them. All values are made up."""

import numpy as np
import openpyxl
import pytest
from helpers import contents

import heteroanova as ha

CLEAN = "site,dose\nSüd,1.5\nSüd,1234.5\nSüd,3\nNord,2.25\nNord,-7\n"
EXPECTED = {"Süd": [1.5, 1234.5, 3], "Nord": [2.25, -7]}
FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "decimal comma and thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "thin space and true minus": CLEAN.replace("1234", "1\u202f234").replace("-", "−"),
    "title": "Trial 3, second batch; final\n\n" + CLEAN,
    "excel's sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "header case and spaces": CLEAN.replace("site,dose", " Site ,DOSE\xa0"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    groups = read(FORMS[form], "dose", "site")
    assert (contents(groups), groups.dropped) == (EXPECTED, 0)


def test_a_header_with_symbols(read):
    assert contents(read(CLEAN.replace("dose", "dose (mg) #2"), "dose (mg) #2", "site")) == EXPECTED


def test_missing_marks_are_dropped_and_counted(read):
    marks = ["", "NA", "n/a", "NaN", "#N/A", ".", "-", "null"]
    groups = read(CLEAN + "".join(f"Nord,{mark}\n" for mark in marks) + ",5\n", "dose", "site")
    assert (contents(groups), groups.missing.tolist(), groups.unlabelled) == (EXPECTED, [0, 8], 1)


def test_labels_stay_as_written(read):
    labels = ["NA", "None", "01", "1", "1.0", "nan"]
    groups = read("g,y\n" + "".join(f"{label},{y}\n" for y in (1, 2) for label in labels), "y", "g")
    assert list(groups.labels) == labels
    with pytest.warns(ha.DataWarning, match="case or spaces"):
        assert read("g,y\na,1\na ,2\nA,3\n", "y", "g").labels == ("a", "a ", "A")


@pytest.mark.parametrize(
    "content",
    [
        "Süd,Nord\n1.5,2.25\n1234.5,-7\n3,\n",
        "Süd,Nord\n1.5,2.25\n1234.5,-7\n3\n",
        "A title\nSüd;Nord\n1,5;2,25\n1234,5;-7\n3;\n",
        "Exported,today\nSüd,Nord\n1.5,2.25\n1234.5,-7\n3,\n",
        ",Süd,Nord\n0,1.5,2.25\n1,1234.5,-7\n2,3,\n",
    ],
)
def test_wide_ragged_files(read, content):
    groups = read(content)
    assert (contents(groups), groups.dropped) == (EXPECTED, 0)


@pytest.mark.parametrize(("name", "spreads"), [("SD", (2, 3)), ("variance", (4, 9)), ("Std. Error", (1, 1))])
def test_summary_files(read, name, spreads):
    groups = read(f"diet,N,Mean (g),{name}\n01,4,1.5,{spreads[0]}\nNA,9,2.5,{spreads[1]}\n")
    assert (groups.labels, groups.n.tolist(), groups.sd.tolist()) == (("01", "NA"), [4, 9], [2, 3])


def test_a_row_of_totals_draws_a_warning(read):
    with pytest.warns(ha.DataWarning, match="'Total' was read as a group"):
        read("g,n,mean,sd\na,4,1,2\nb,4,3,2\nTotal,8,2,2.1\n")


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("data")
    for row in [["Title"], [], ["site", "dose"], *([k, x] for k in EXPECTED for x in EXPECTED[k])]:
        sheet.append(row)
    book.save(tmp_path / "data.xlsx")
    assert contents(ha.read_groups(tmp_path / "data.xlsx", "dose", "site")) == EXPECTED
    with pytest.raises(ha.InputError, match="no sheet 'other'"):
        ha.read_groups(tmp_path / "data.xlsx", "dose", "site", sheet="other")


def flagged(failed, stopped):
    return f"g,y,c\na,1,{failed}\na,9,{stopped}\nb,2,{failed}\nb,3,{failed}\n"


@pytest.mark.parametrize(
    ("failed", "stopped", "options"),
    [
        (0, 1, {"censored": "c"}),
        ("FALSE", "True", {"censored": "c"}),
        ("no", "Yes", {"censored": "c"}),
        ("failure", "Run-out", {"censored": "c"}),
        ("failure", "runout", {"event": "c"}),
        (1, 0, {"event": "c"}),
        (2, 1, {"censored": "c", "runout": 1}),
        ("", "x", {"censored": "c", "runout": "x"}),
    ],
)
def test_censoring_codes(read, failed, stopped, options):
    groups = read(flagged(failed, stopped), "y", "g", **options)
    assert [flags.tolist() for flags in groups.censored] == [[False, True], [False, False]]
    assert f"'{stopped}' as a run-out" in groups.notes[0]


@pytest.mark.parametrize(
    ("content", "names"), [("g,y\na,1\na,9+\nb,2\nb,3\n", ("y", "g")), ("a,b\n1,2\n9 +,3\n", ())]
)
def test_a_trailing_plus_is_a_runout(read, content, names):
    groups = read(content, *names)
    assert (groups.runouts.tolist(), groups.samples[0].tolist()) == ([1, 0], [1, 9])
    assert any("trailing +" in note for note in groups.notes)


@pytest.mark.parametrize(
    ("content", "names", "message"),
    [
        ("Title\n\ng,y\na,1\n\nb,broken\n", "y g", "'broken' in row 6"),
        ("g,y\na,1\nb,inf\n", "y g", "'inf' in row 3"),
        ("g,y\na,1\nb,1e999\n", "y g", "too large"),
        ("g;y\na;1.234\nb;2.345\n", "y g", "decimals or thousands"),
        ("g\ty\na\t1,234\nb\t987\n", "y g", "decimals or thousands"),
        ("g;y\na;1,5\nb;2.5\n", "y g", "one decimal mark"),
        ("g,y\na,1,5\nb,2\n", "y g", "Row 2 has 3 cells"),
        ('g,y\n"a,1\nb,2\nb,3\nb,4\n', "y g", "Row 2 opens a quotation"),
        ("g,y,Y \na,1,2\n", "y g", "two groups"),
        ("g,y,y\na,1,2\n", "y g", "more than once"),
        ("g,y\na,1\n", "life g", "No column is named 'life'. The columns are 'g', 'y'"),
        ("g,y\n", "y g", "no rows"),
        ("", "y g", "empty"),
        (flagged(2, 1), "y g c", "1/2, which is ambiguous"),
        (flagged(0, "maybe"), "y g c", "'maybe' in row 3"),
        ("g,y,c\na,1+,0\nb,2,1\n", "y g c", "says it failed"),
        ("a,b\n1,5\n1,6\n2,7\n2,9\n", "", "more than one way. If 'a' labels"),
        ("g,n,mean\na,3,1\nb,3,2\n", "", "needs n, mean and one of"),
        (b"\xd0\xcf\x11\xe0abc", "", "has a password"),
        ("g,y\nSüd,1\n".encode() + b"S\xfcd,2\n", "y g", "partly UTF-8, but row 3"),
        (b"PK\x03\x04abc", "", "not a readable xlsx"),
        (b"\x1f\x8b\x08\x00\x81\x8d", "", "nor xlsx, xls, ods"),
    ],
)
def test_a_problem_is_named(read, content, names, message):
    with pytest.raises(ha.InputError, match=message):
        read(content, *names.split())


def test_a_stated_decimal_mark_settles_an_ambiguous_file(read):
    assert read("g;y\na;1.234\nb;2.345\n", "y", "g", decimal=",").mean.tolist() == [1234, 2345]
    assert read("g;y\na;1.234\nb;2.345\n", "y", "g", decimal=".").mean.tolist() == [1.234, 2.345]


def test_limits(read, tmp_path):
    with pytest.raises(ha.InputError, match="limit is 1,000"):
        read("g,y\n" + "".join(f"{i},1\n" for i in range(1001)), "y", "g")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    with pytest.raises(ha.InputError, match="limit of 250 MB"):
        ha.read_groups(tmp_path / "huge.csv")


def test_numbers_survive_exactly(read):
    values = np.random.default_rng(0).standard_normal(50) * 10.0 ** np.arange(-150, 150, 6)
    content = "g,y\n" + "".join(f"{i // 25},{x!r}\n" for i, x in enumerate(values.tolist()))
    assert np.concatenate(read(content, "y", "g").samples).tolist() == values.tolist()

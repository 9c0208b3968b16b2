"""What stands in, above and beside a table. All values are made up."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from helpers import contents

import heteroanova as ha

GROUPS = {"A": [1.5, 2.5, 4.0], "B": [5.5, 7.0, 6.5]}
ROWS = [[label, value] for label, values in GROUPS.items() for value in values]
BODY = "".join(f"{label},{value}\n" for label, value in ROWS)
NIST = """NIST/ITL StRD
Dataset Name:   Made-up   (Made-up.dat)

File Format:    ASCII
                Certified Values   (lines 11 to 14)
                Data               (lines 18 to 23)

Data:           1 Factor
                2 Treatments
                3 Replicates/Cell
Source of                  Sums of        Mean
Variation          df      Squares       Squares      F Statistic
Between Instrument  1 2.016666E+01 2.016666E+01 1.861538E+01
Within Instrument   4 4.333333E+00 1.083333E+00


Data:  Instrument   Resistance
           1         1.5
           1         2.5
           1         4.0
           2         5.5
           2         7.0
           2         6.5
"""


def workbook(rows, change=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    return content.getvalue()


def notes(groups):
    return " ".join(groups.notes)


@pytest.mark.parametrize(
    ("content", "account"),
    [
        ("batch,strength\n,MPa\n" + BODY, "Row 2 was read as units"),
        ("A,B\n(mm),(mm)\n1.5,5.5\n2.5,7\n4,6.5\n", "Row 2 was read as units"),
        ("A,B,remarks\n1.5,5.5,\n2.5,7,chipped\n4,6.5,\n", "hold no values: 'remarks'"),
        ("Trial 3\n\nbatch,strength\n" + BODY, "starts in row 3"),
        ("batch,strength\n" + BODY + "\nSource: the second rig\n", "row 9"),
        ("batch,strength\n" + BODY.replace("2.5", "2.5,,new rig"), "'new rig'"),
        (
            '"","g","y"\n' + "".join(f'"{i}","{g}",{y}\n' for i, (g, y) in enumerate(ROWS, 1)),
            "names the rows",
        ),
        (pd.DataFrame(ROWS, columns=["g", "y"]).to_string(), "names the rows"),
        (BODY, "no header"),
    ],
)
def test_what_is_left_out_is_accounted_for(read, content, account):
    groups = read(content)
    assert contents(groups) == GROUPS
    assert account in notes(groups)


@pytest.mark.parametrize("names", [(), ("Resistance", "Instrument")])
def test_nists_preamble_is_no_table(read, names):
    assert contents(read(NIST, *names)) == {"1": GROUPS["A"], "2": GROUPS["B"]}


@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame.groupby("g").y.describe().to_csv(),
        lambda frame: frame.groupby("g").y.describe().to_string(),
        lambda frame: frame.groupby("g").y.describe().T.to_csv(),
        lambda frame: pd.DataFrame(GROUPS).describe().to_string(),
        lambda frame: frame.groupby("g").y.agg(["size", "mean", "sem"]).to_csv(),
    ],
)
def test_summaries_that_pandas_writes(read, saved):
    frame = pd.DataFrame(ROWS, columns=["g", "y"])
    groups = read(saved(frame))
    assert (groups.labels, groups.n.tolist()) == (("A", "B"), [3, 3])
    assert groups.mean == pytest.approx(frame.groupby("g").y.mean(), rel=1e-5)
    assert groups.sd == pytest.approx(frame.groupby("g").y.std(), rel=1e-5)


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", ("контроль", "опыт")),
        ("cp949", ("대조군", "실험군")),
        ("gb18030", ("对照组", "实验组")),
        ("cp932", ("対照群", "コントロール")),
        ("cp1252", ("Süd", "Größe")),
    ],
)
def test_a_code_page_is_guessed_and_called_a_guess(read, encoding, labels):
    text = "g,y\n" + BODY.replace("A", labels[0]).replace("B", labels[1])
    groups = read(text.encode(encoding))
    assert groups.labels == labels
    assert "is a guess" in notes(groups)
    assert "guess" not in notes(read(text.encode(encoding), encoding=encoding))


def test_a_strict_workbook(read):
    ordinary, strict = zipfile.ZipFile(io.BytesIO(workbook([["g", "y"], *ROWS]))), io.BytesIO()
    with zipfile.ZipFile(strict, "w") as copy:
        for name in ordinary.namelist():
            content = ordinary.read(name).decode()
            for part in ("spreadsheetml", "officeDocument"):
                content = content.replace(
                    f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}"
                )
            copy.writestr(name, content)
    assert contents(read(strict.getvalue())) == GROUPS


def test_a_date_is_a_label_but_no_value(read):
    days = {"A": datetime.datetime(2024, 3, 1), "B": datetime.datetime(2024, 3, 2)}
    dated = workbook([["day", "y"], *([days[label], value] for label, value in ROWS)])
    assert read(dated).labels == ("2024-03-01", "2024-03-02")
    with pytest.raises(ha.InputError, match="row 8, which is a date"):
        read(workbook([["g", "y"], *ROWS, ["B", days["A"]]]), "y", "g")


def test_a_hidden_column_draws_a_warning(read):
    def hide(sheet):
        sheet.column_dimensions["B"].hidden = True

    with pytest.warns(ha.DataWarning, match="hidden columns were read too: 'B'"):
        read(workbook([list(GROUPS), *zip(*GROUPS.values())], hide))


@pytest.mark.parametrize("choice", [{"keep": ["A", "B"]}, {"omit": ["C"]}])
@pytest.mark.parametrize(
    "content",
    ["g,y\n" + BODY + "C,spoilt\nC,3\n", "A,B,C\n1.5,5.5,spoilt\n2.5,7,3\n4,6.5,2\n"],
    ids=["long", "wide"],
)
def test_groups_can_be_kept_or_left_out(read, content, choice):
    groups = read(content, **choice)
    assert contents(groups) == GROUPS
    assert "Left out as asked: group 'C'" in notes(groups)


def test_a_misspelt_group_is_not_ignored(read):
    with pytest.raises(ha.InputError, match=r"No group is named 'c'\. The groups are 'A', 'B'"):
        read("g,y\n" + BODY, omit=["c"])


@pytest.mark.parametrize("count", ["-1", "2.5"])
def test_a_count_must_be_whole(read, count):
    with pytest.raises(ha.InputError, match=r"in row 3\. Give whole numbers"):
        read(f"g,y,k\nA,1,2\nA,2,{count}\nB,3,1\nB,4,1\n", "y", "g", count="k")


@pytest.mark.parametrize("value", ["about 3", "#DIV/0!", "inf", "<0.1"])
@pytest.mark.parametrize("repeats", [1, 2])
def test_a_mistyped_first_value_is_no_header(read, value, repeats):
    with pytest.raises(ha.InputError, match=r"in row 2(, which is not a number|. Values below)"):
        read("g,y\n" + f"A,{value}\n" * repeats + BODY)


@pytest.mark.parametrize("value", ["NA", ""])
def test_a_missing_first_value_is_counted(read, value):
    groups = read(f"g,y\nA,{value}\n" + BODY)
    assert (contents(groups), groups.missing.tolist()) == (GROUPS, [1, 0])


def test_values_under_a_detection_limit_are_no_units(read):
    with pytest.raises(ha.InputError, match=r"in row 2\. Values below a detection limit"):
        read("A,B\n<0.1,<0.1\n1.5,5.5\n2.5,7\n4,6.5\n")


def test_full_width_digits_and_a_markdown_fence(read):
    assert contents(read("```csv\ng,y\n" + BODY.replace("1.5", "１．５") + "```\n")) == GROUPS


def test_a_column_without_a_header_can_be_named(read):
    assert contents(read(",y\n" + BODY, "y", "")) == GROUPS
    assert read(",g,y\n0,A,1\n1,A,2\n0,B,3\n0,B,5\n", "y", "g", "").runouts.tolist() == [1, 0]

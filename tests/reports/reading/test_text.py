"""Text as people save and type it. All values are made up."""

import numpy as np
import pytest
from helpers import contents

import heteroanova as ha

CLEAN = "site,dose\nSüd,1.5\nSüd,1234.5\nSüd,3\nNord,2.25\nNord,-7\n"
EXPECTED = {"Süd": [1.5, 1234.5, 3], "Nord": [2.25, -7]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal comma": EUROPEAN,
    "decimal comma and thousands": EUROPEAN.replace("1234", "1.234"),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "thin space and true minus": CLEAN.replace("1234", "1\u202f234").replace("-", "−"),
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "title": "Trial 3, second batch; final\n\n" + CLEAN,
    "excel's sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "header case and spaces": CLEAN.replace("site,dose", " Site ,DOSE\xa0"),
    "a label in two spellings": CLEAN.replace("Nord,-7", "nord.,-7"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    groups = read(FORMS[form], "dose", "site")
    assert (contents(groups), groups.dropped) == (EXPECTED, 0)


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "опыт"), ("cp932", "対照群"), ("utf-16-be", "Süd")]
)
def test_another_encoding_is_named(read, encoding, label):
    groups = read(CLEAN.replace("Süd", label).encode(encoding), encoding=encoding)
    assert groups.labels == (label, "Nord")
    assert any(encoding in note for note in groups.notes)


def test_missing_marks_are_dropped_and_counted(read):
    marks = ["", "NA", "n/a", "NaN", "#N/A", ".", "-", "null"]
    groups = read(CLEAN + "".join(f"Nord,{mark}\n" for mark in marks) + ",5\n", "dose", "site")
    assert (contents(groups), groups.missing.tolist(), groups.unlabelled) == (EXPECTED, [0, 8], 1)


def test_the_first_value_may_be_missing(read):
    assert contents(read(CLEAN.replace("dose\n", "dose\nSüd,NA\n"))) == EXPECTED


def test_labels_stay_as_written(read):
    labels = ["NA", "None", "01", "1", "1.0", "nan", "BB", "Bb", "bb", "SD"]
    groups = read("g,y\n" + "".join(f"{label},{y}\n" for y in (1, 2) for label in labels), "y", "g")
    assert list(groups.labels) == labels
    assert read("g,y\na,1\na ,2\nA,3\n", "y", "g", as_is=True).labels == ("a", "A")


@pytest.mark.parametrize("form", ["{}%", "{} mg/kg", "{}MPa", "{} N/mm²", "{} °C", "${}", "{} ng mL-1"])
def test_one_unit_throughout(read, form):
    a, b, c, d = map(form.format, (12.0, 15.5, 21.0, 17.0))
    assert contents(read(f"A,B\n{a},{c}\n{b},{d}\n", layout="wide")) == {"A": [12, 15.5], "B": [21, 17]}


POWERS = {"10^7": 1e7, "10**7": 1e7, "10⁷": 1e7, "6.2x10^5": 6.2e5, "6,2 × 10⁻⁵": 6.2e-5, "-2*10^(-3)": -2e-3}
BOUNDS = {">1e7": 1e7, "≥ 2·10^6": 2e6, ">=500": 500, "10^7+": 1e7, "9 +": 9}
NO_NUMBERS = ["10^6.5", "2^10", "110^2", "6.2x105", "6.2 10^5", ">", "3-4", "1/2", "4 RO", "inf", "1e999"]


@pytest.mark.parametrize(("typed", "value"), (POWERS | BOUNDS | {"10x10^3": 1e4, "-998": -998}).items())
def test_powers_and_bounds(read, typed, value):
    groups = read(f"g;y\nA;{typed}\nA;2\nB;3\nB;4\n")
    assert (groups.samples[0][0], groups.censored[0][0]) == (value, typed in BOUNDS)


@pytest.mark.parametrize("typed", [*NO_NUMBERS, "#DIV/0!", "ND", "10²5", "12.5¹"])
def test_what_only_resembles_a_number_is_refused(read, typed):
    with pytest.raises(ha.InputError, match="row 2"):
        read(f"g;y\nA;{typed}\nA;2\nB;3\nB;4\n", "y", "g")


def test_numbers_survive_exactly(read):
    values = np.random.default_rng(0).standard_normal(50) * 10.0 ** np.arange(-150, 150, 6)
    content = "g,y\n" + "".join(f"{i // 25},{x!r}\n" for i, x in enumerate(values.tolist()))
    assert np.concatenate(read(content, "y", "g").samples).tolist() == values.tolist()


def test_a_stated_decimal_mark_settles_an_ambiguous_file(read):
    for mark, means in ((",", [1234, 2345]), (".", [1.234, 2.345])):
        assert read("g;y\n" + "a;1.234\nb;2.345\n" * 2, decimal=mark).mean.tolist() == means


def flagged(failed, stopped):
    return f"g,y,c\na,1,{failed}\na,9,{stopped}\nb,2,{failed}\nb,3,{failed}\n"


@pytest.mark.parametrize(
    ("failed", "stopped", "options"),
    [
        (0, 1, {"censored": "c"}),
        ("FALSE", "True", {"censored": "c"}),
        ("failure", "Run-out", {"censored": "c"}),
        ("failure", "runout", {"event": "c"}),
        (1, 0, {"event": "c"}),
        (2, 1, {"censored": "c", "runout": 1}),
        ("", "x", {"censored": "c"}),
        ("x", "", {"event": "c"}),
    ],
)
def test_censoring_codes(read, failed, stopped, options):
    groups = read(flagged(failed, stopped), "y", "g", **options)
    assert [flags.tolist() for flags in groups.censored] == [[False, True], [False, False]]


@pytest.mark.parametrize(
    ("content", "names", "named"),
    [
        ("Title\n\ng,y\na,1\n\nb,broken\nb,2\n", "y g", "'broken' in row 6"),
        ("g;y\na;1.234\nb;2.345\n", "y g", "--decimal"),
        ("g\ty\na\t1,234\nb\t987\n", "y g", "--decimal"),
        ("g;y\na;1,5\nb;2.5\n", "y g", "row 2.*row 3"),
        ("g,y\nA,1 mg\nA,2 mg\nB,3 g\nB,4 mg\n", "", "row 4"),
        ("g,y\na,1,5\nb,2\n", "y g", "Row 2"),
        ("g y w\na 1 5\na 2\nb 3 4\nb 5 6\n", "y g", "row 3"),
        ('g,y\n"a,1\nb,2\nb,3\nb,4\n', "y g", "row 2"),
        ("g,y,y\na,1,2\nb,2,3\n", "y g", "'y'"),
        ("g,y\na,1\nb,2\n", "life g", "'life'"),
        ("g,y\nA,1\n'',2\nB,3\n'',4\n", "y g", "row 3"),
        ("g,y\na,1\na,2\nA,3\n", "y g", "'a' and 'A'.*--as-is"),
        (flagged(2, 1), "y g c", "--runout 1.*--runout 2"),
        (flagged("", "#REF!"), "y g c", "row 3"),
        (flagged(0, "maybe"), "y g c", "'maybe' in row 3"),
        (flagged(0, ""), "y g c", "row 3"),
        ("g,y,c\na,1+,0\nb,2,1\n", "y g c", "row 2.*'c'"),
        ("", "", "no table"),
        (b"\xd0\xcf\x11\xe0abc", "", "data.csv"),
        (b"\x1f\x8b\x08\x00\x81\x8d", "", "xlsx"),
        (b"<html><table><tr><td>1", "", "xlsx"),
    ],
)
def test_a_problem_is_named(read, content, names, named):
    with pytest.raises(ha.InputError, match=named):
        read(content, *names.split())


def test_limits(read, tmp_path):
    with pytest.raises(ha.InputError, match="1,000"):
        read("g,y\n" + "".join(f"{i},1\n" for i in range(1001)), "y", "g")
    with pytest.raises(ha.InputError, match="5,000,000"):
        read("g,y\n" + "a,1\n" * 5_100_000)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    with pytest.raises(ha.InputError, match="250,000,000"):
        ha.read_groups(tmp_path / "huge.csv")

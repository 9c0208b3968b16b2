"""Each option that a refusal offers is followed as written, and runs. All data are made up."""

import re
import shlex
from types import SimpleNamespace

import pytest
from helpers import INPUTS

from heteroanova.cli import main
from heteroanova.replication import file_options

OFFER = r"(?:give|add) `([^`]+)`(?!, which)"
LONG = "analyze --value y --group g"
THREE = "g,y\nA,1\nA,2\nA,4\nB,3\nB,5\nB,8\n"
FLAGGED = "g,y,s\nA,1,{0}\nA,2,{1}\nA,4,{0}\nA,7,{0}\nA,9,{1}\nB,3,{0}\nB,5,{1}\nB,6,{0}\nB,8,{0}\nB,10,{1}\n"
CASES = {
    "a header of two lines": ('site,"mass\n(g)"\n1,1.5\n1,2\n2,3\n2,5\n', "analyze"),
    "decimal mark": ("g\ty\nA\t1,234\nA\t1,432\nB\t2,345\nB\t2,111\n", LONG),
    "delimiter": (THREE.replace(",", ":"), "analyze"),
    "a second table": (THREE + "\n" + THREE, "analyze"),
    "an empty group": (THREE + "-C,NA\n", LONG),
    "backwards": (FLAGGED.format(1, 0).replace(",s", ",failed"), f"{LONG} --censored failed"),
    "clusters": (INPUTS / "cages.csv", "analyze --value mass --group diet"),
    "two materials": (INPUTS / "two_materials.csv", "woehler --censored runout --model line"),
}


@pytest.mark.parametrize("case", CASES)
def test_each_suggested_option_runs(case, tmp_path, capsys):
    content, line = CASES[case]
    path = tmp_path / "my data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content.read_bytes())
    command, *given = line.split()
    assert main([command, str(path), *given]) == 2
    offers = re.findall(OFFER, capsys.readouterr().err)
    assert offers
    for offer in offers:
        words = [*given, *shlex.split(offer)]
        if command == "analyze":  # the quickest test that applies
            words += ["--method", "lr" if {"--event", "--censored", "--stopped-at"} & {*words} else "f"]
        assert main([command, str(path), *words]) == 0, (offer, capsys.readouterr().err)


def test_an_option_that_would_fail_is_not_offered(tmp_path, capsys):
    (tmp_path / "data.csv").write_text("g,y\nA,1\nA,2\nB,NA\n")
    assert main(["analyze", str(tmp_path / "data.csv")]) == 2
    message = capsys.readouterr().err
    assert "'B'" in message and not re.search(OFFER, message)  # omitting it would leave one group


def test_a_notebooks_parameters_are_options_of_the_reader():
    given = {"value": "y", "sheet": "", "omit": "A 'low dose'", "where": "R=0.1", "as_is": True, "seed": 0}
    options = file_options(SimpleNamespace(**given))
    expected = {"value": "y", "omit": ["A", "low dose"], "where": {"R": ["0.1"]}, "as_is": True}
    assert {name: value for name, value in options.items() if value} == expected

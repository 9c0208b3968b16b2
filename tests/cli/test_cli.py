"""The command line."""

import json

import pytest
from helpers import RAW

from heteroanova.cli import main

DOUGHNUTS = [str(RAW / "doughnuts.csv"), "--value", "absorbed", "--group", "fat"]


def test_json_matches_the_printed_example_and_repeats(capsys):
    outputs = []
    for _ in range(2):
        assert main(["analyze", *DOUGHNUTS, "--method", "f", "--json"]) == 0
        outputs.append(capsys.readouterr().out)
    report = json.loads(outputs[0])
    assert outputs[0] == outputs[1]
    assert (report["method"], round(report["statistic"], 2), round(report["pvalue"], 4)) == (
        "f",
        5.41,
        0.0069,
    )
    assert (report["mc_error"], report["groups"][0]["mean"], len(report["pairwise"])) == (0, 72, 6)


def test_power_command(capsys):
    # Two groups, one sd apart: the textbook answer for 80% power is 17 each.
    assert main(["power", "--mean", "0", "1", "--sd", "1", "--target", "0.8", "--method", "f"]) == 0
    assert "(17, 17)" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["analyze", "absent.csv"],
        ["analyze", str(RAW)],
        ["analyze", *DOUGHNUTS, "--alpha", "five"],
        ["analyze", *DOUGHNUTS, "--control", "9"],
        ["analyze", *DOUGHNUTS, "--alpha", "0.95"],
        ["power", "--mean", "0", "1", "--sd", "1"],
    ],
)
def test_a_mistake_ends_in_one_line(arguments, capsys):
    assert main(arguments) == 2
    captured = capsys.readouterr()
    assert (captured.out, captured.err.count("\n")) == ("", 1)

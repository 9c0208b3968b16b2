"""Each remedy is followed as written: on the command line, in Python and in a notebook. Data are made up."""

import contextlib
import io
import json
import re
import shlex
import warnings
from types import SimpleNamespace

import pytest
from helpers import INPUTS

import heteroanova as ha
from heteroanova.cli import main
from heteroanova.replication import file_options
from heteroanova.replication._parameters import defaults

LONG = {"value": "y", "group": "g"}
FLAGGED = "g,y,s\nA,1,{0}\nA,2,{1}\nA,4,{0}\nA,9,{1}\nB,3,{0}\nB,5,{1}\nB,8,{0}\nB,9,{1}\n"
THREE = "g,y\nA,1\nA,2\nA,4\nB,3\nB,5\nB,8\n"
SKEWED = "g,y\n" + "".join(f"{label},{1.3**power:.2f}\n" for label in "AB" for power in range(30))

# The file, the options that draw the message, and some of its words.
READING = {
    "rows or columns": ("site,x,z,w\nA,1,2,4\nB,3,5,9\nC,2,7,3\n", {}, "more than one way"),
    "labels or values": ("a,b\n1,2.5\n1,3.5\n2,6.5\n2,4\n", {}, "more than one way"),
    "decimal mark": ("g\ty\nA\t1,234\nA\t1,432\nB\t2,345\nB\t2,111\n", LONG, "decimals or thousands"),
    "delimiter": (THREE.replace(",", ":"), {}, "name the delimiter"),
    "sd or se": ("arm,n,score\nA,5,1.5 ± 0.4\nB,6,2.5 ± 0.7\n", {}, "second number"),
    "two means": ("arm,n,mean_a,mean_b,sd\nA,5,1,2,3\nB,6,2,4,1\n", {}, "could each be"),
    "a word in a column": ("A,B,C\n1,5,3\n2,7,x\n4,6,2\n", {}, "not a number"),
    "a total": (THREE + "Total,23\nTotal,24\n", LONG, "sums up"),
    "counts": (INPUTS / "counts.csv", {"value": "hours", "group": "design", "event": "status"}, "counts"),
    "unused flags": (FLAGGED.format(0, 1).replace(",s", ",runout"), LONG, "may mark run-outs"),
    "codes 1 and 2": (FLAGGED.format(2, 1), LONG | {"censored": "s"}, "coded 1/2"),
    "unknown codes": (FLAGGED.format("x", "stop"), LONG | {"censored": "s"}, "no censoring code"),
    "workings": ("A,B\n1,5\n2,7\n4,6\n3,9\nMean,6.75\n", {}, "ends above that row"),
    "a second table": (THREE + "\n" + THREE, {}, "look like data"),
    "tables side by side": ("g,y,,g,y\nA,1,,A,2\nA,2,,A,4\nB,3,,B,5\nB,5,,B,9\n", LONG, "more than once"),
    "no header": ("3.5,4.1,,rig\n3.1,5.2,,\n2.2,4.4,,\n2.9,6,,\n", {}, "has numbers"),
    "numbered columns": (THREE[4:], {"value": "2", "group": "1"}, "No column is named"),
    "a header of two lines": (
        'site,"mass\n(g)",age\nA,1.5,30\nA,2,41\nB,3,52\nB,5,28\n',
        {},
        "more than one way",
    ),
    "a label of two lines": (THREE + '"not\nrun",NA\n', LONG, "no values"),
    "a stopped test": (THREE + "A,9\nB,9\nB,9\n", LONG, "tied at the maximum"),
    "backwards": (FLAGGED.format(1, 0).replace(",s", ",failed"), LONG | {"censored": "failed"}, "backwards"),
    "an empty group": (THREE + "C,NA\n", LONG, "no values"),
    "a guessed code page": (THREE.replace("A", "Süd").encode("cp1252"), LONG, "is a guess"),
}
ANALYSING = {
    "one value": (THREE + "C,7\n", LONG | {"method": "pb"}, "has one value"),
    "a constant group": (THREE + "C,7\nC,7\n", LONG, "is constant"),
    "only run-outs": (THREE + "C,9+\nC,9+\n", LONG | {"method": "welch_mle"}, "only run-outs"),
    "one failure": (THREE + "B,9+\nC,7\nC,7\n", LONG | {"method": "welch_mle"}, "no value above"),
    "a test for complete data": (THREE + "B,9+\n", LONG | {"method": "welch"}, "take them for failures"),
    "pairs for complete data": (THREE + "B,9+\n", LONG | {"method": "lr", "pairwise": "pb"}, "for failures"),
    "skewed": (SKEWED, LONG | {"method": "welch"}, "are skewed"),
    "a confidence for a level": (THREE, LONG | {"alpha": 0.95}, "95% confidence"),
}
CASES = READING | ANALYSING


@pytest.fixture
def case(request, tmp_path):
    content, options, words = CASES[request.param]
    path = tmp_path / "my data.csv"
    if isinstance(content, str):
        content = content.encode()
    path.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
    return path, options, words


def remedies(messages, words):
    [message] = [message for message in messages if words in message]
    found = re.findall(r"`([^`]+)`", message)
    assert found, message
    return found, message.endswith("instead.")


def command(arguments):
    """The exit code, and everything that the command has to say."""
    out, error = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(error):
        status = main(arguments)
    if status:
        return status, [error.getvalue().strip()]
    report = json.loads(out.getvalue())
    return status, report["warnings"] + report["notes"]


def flags(options):
    return [word for name, value in options.items() for word in (f"--{name}", str(value))]


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_on_the_command_line(case):
    path, options, words = case
    start = ["analyze", str(path), "--json"]
    refused, messages = command([*start, *flags(options)])
    found, replaces = remedies(messages, words)
    for remedy in map(shlex.split, found):
        if remedy[0] == "heteroanova":
            status, messages = command(remedy[1:])
        else:
            status, messages = command([*start, *flags(LONG if replaces else options), *remedy])
        assert status == 0, (remedy, messages)
        assert refused or not any(words in message for message in messages), remedy


def said(action, options):
    """Whether the action works, and what it has to say."""
    try:
        with warnings.catch_warnings(action="ignore", category=ha.DataWarning):
            return True, action(options)
    except ha.InputError as error:
        return False, [str(error)]


def follow(action, options, words):
    only_warned, messages = said(action, options)
    found, replaces = remedies(messages, words)
    for remedy in found:
        works, messages = said(action, (LONG if replaces else options) | eval(f"dict({remedy})"))
        assert works, (remedy, messages)
        assert not (only_warned and any(words in message for message in messages)), remedy


@pytest.mark.parametrize("case", READING, indirect=True)
def test_in_read_groups(case):
    path, options, words = case
    follow(lambda given: ha.read_groups(path, **given).notes, options, words)


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_in_the_notebooks_parameters(case):
    path, options, words = case

    def run(given):
        assert set(given) <= set(defaults("your_data"))
        p = SimpleNamespace(**defaults("your_data") | given)
        with file_options(p) as reading:
            groups = ha.read_groups(path, **reading)
            settings = {"alpha": p.alpha, "skewed": p.skewed, "pairwise_method": p.pairwise or None}
            report = ha.analyze(groups.transform("log") if p.log else groups, p.method or None, **settings)
        return report.warnings + report.notes

    follow(run, options, words)


CENSORED = ha.Groups.from_samples([[1, 2, 4, 9], [3, 5, 8], [7, 7]], [[0, 0, 0, 1], [0, 0, 0], [0, 0]])
TWO_CENSORED = ha.Groups.from_samples([[1, 2, 4, 9], [3, 5, 8]], [[0, 0, 0, 1], [0, 0, 0]])
STOPPED = ha.Design([5, 5], 1, [0, 1], censor_at=2)


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (ha.anova, {"groups": CENSORED, "method": "welch_mle"}, "no value above"),
        (ha.anova, {"groups": TWO_CENSORED, "method": "welch"}, "for failures"),
        (ha.pairwise, {"groups": TWO_CENSORED, "method": "km_permutation", "n_resamples": 5}, "Holm's"),
        (ha.power, {"design": STOPPED, "method": "welch", "runs": 100}, "for failures"),
        (
            ha.sample_size,
            {"design": ha.Design([2, 2], 1, [0, 1]), "method": "welch", "runs": 200, "max_n": 5},
            "Power is only",
        ),
        (
            ha.fit_woehler,
            {"load": [9] * 6 + [5] * 6, "cycles": [*range(1, 10), 12, 12, 12], "censored": [2] * 9 + [1] * 3},
            "coded 1/2",
        ),
    ],
)
def test_in_other_functions(function, options, words):
    def run(given):
        function(**given)
        return []

    follow(run, options, words)


def test_a_remedy_that_the_caller_lacks_is_not_offered():
    with pytest.raises(ha.InputError) as refusal:
        ha.analyze(CENSORED, "welch_mle")
    assert "equal_var" not in str(refusal.value)
    assert "omit" not in str(refusal.value)


def test_a_refusal_shows_the_warning_that_explains_it(tmp_path):
    (tmp_path / "lives.csv").write_text("g,y,failed\nA,1,1\nA,2,1\nA,9,0\nB,3,1\nB,5,1\nB,9,0\n")
    status, [message] = command(
        ["analyze", str(tmp_path / "lives.csv"), *flags(LONG), "--censored", "failed"]
    )
    assert status == 2
    assert "use `--event failed` instead" in message


def test_power_warns_of_a_confidence_given_as_a_level(capsys):
    assert main(["power", "--mean", "0", "1", "--sd", "1", "--target", "0.8", "--alpha", "0.95"]) == 0
    assert "use `--alpha 0.05`" in "".join(capsys.readouterr())

"""The options that say how to read a file."""

import argparse
from pathlib import Path
from typing import Any

from ..groups import Groups
from ..reading import LAYOUTS, Lives, read_groups, read_lives, summary_columns

_READING = ["censored", "event", "runout", "count", "layout", "columns", "keep", "omit"]
_READING += ["sheet", "encoding", "decimal", "delimiter"]


def read(options: argparse.Namespace) -> Groups:
    summary = summary_columns(options.summary or ())
    return read_groups(options.file, options.value, options.group, summary=summary, **_given(options))


def read_test_log(options: argparse.Namespace) -> Lives:
    layout = "summary" if options.summary else options.layout
    return read_lives(options.file, options.load, options.cycles, **_given(options) | {"layout": layout})


def _given(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in _READING}


def reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path)
    add("--censored", metavar="COL", help="marks run-outs")
    add("--event", metavar="COL", help="marks failures")
    add("--runout", metavar="CODE", help="the code of a run-out, where the coding is ambiguous")
    add("--count", metavar="COL", help="how many observations each row stands for")
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--keep", metavar="LABEL", help="read only these groups", **several)
    add("--omit", metavar="LABEL", help="leave these groups out", **several)
    add("--layout", choices=LAYOUTS, help="detected by default, as are the options below")
    add("--columns", metavar="COL", help="the groups of a wide file", **several)
    add("--summary", metavar="FIELD=COL", help="the columns of n, mean, and sd, var or se", **several)
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME")
    add("--decimal", metavar="MARK")
    add("--delimiter", metavar="MARK")

"""The options that say how to read a file. Adding them imports no NumPy, so `--help` answers at once."""

import argparse
import os
from pathlib import Path
from typing import Any

from .._common.choices import LAYOUTS


def path(text: str) -> Path:
    """A shell leaves the tilde of `--out=~/rerun` as it is."""
    return Path(os.path.expanduser(text))


def add_reading_options(parser: argparse.ArgumentParser, *, with_unit: bool) -> None:
    """Add the `file`, and how to read it. The command names the columns of values and groups itself."""
    add = parser.add_argument_group("reading the file").add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("file", type=path, help="text, xlsx, sav, dta or Parquet")
    add("--censored", metavar="COL", help="marks run-outs")
    add("--event", metavar="COL", help="marks failures")
    add("--runout", metavar="CODE", help="the code of a run-out, where the coding is ambiguous")
    add("--stopped-at", metavar="X", help="the test was stopped here, so values from X up are run-outs")
    add("--count", metavar="COL", help="how many observations each row stands for")
    if with_unit:
        add("--unit", metavar="COL", help="analyse the mean of each cage, subject or plot in this column")
    add("--as-is", action="store_true", help="take the table as it stands, without checking it")
    add("--keep", metavar="LABEL", help="read only these groups", **several)
    add("--omit", metavar="LABEL", help="leave these groups out", **several)
    add("--where", metavar="COL=VALUE", help="read only the rows with this value", **several)
    add("--range", dest="cell_range", metavar="A1:C7", help="read only these cells, header included")
    add("--no-header", dest="header", action="store_false", help="the columns have no names: use 1, 2, ...")
    add("--layout", choices=LAYOUTS, help="detected by default, as are the options below")
    add("--columns", metavar="COL", help="the groups of a wide file", **several)
    add("--summary", metavar="FIELD=COL", help="the columns of n, mean, and sd, var or se", **several)
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1251")
    add("--decimal", metavar="MARK", help="a point or a comma")
    add("--delimiter", metavar="MARK", help="one character, or tab")


def reading_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """The options that the reader takes, as its keywords."""
    from ..reports.reading._request import Request, typed_pairs

    keywords = {name: value for name, value in vars(options).items() if name in Request.__annotations__}
    return keywords | {name: typed_pairs(name, keywords[name]) for name in ("summary", "where")}

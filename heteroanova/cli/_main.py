"""The `heteroanova` command, and its exit codes."""

import argparse
import contextlib
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..errors import InputError
from ._archive import add_archive_commands
from ._reports import add_data_commands


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 if `verify` finds a change, 2 on an error and 130 on an interrupt."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label must not crash a narrow console
    try:
        options = _parser().parse_args(arguments)
        status = options.run(options) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        from .._common.tables import printable

        print(*map(printable, f"heteroanova: {error}".split("\n")), sep="\n", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # the terminal may be gone
            print("heteroanova: interrupted.", file=sys.stderr)
        return 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -1/3 is no flag; so it is from Python 3.14

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="heteroanova", description="One-way ANOVA when variances differ.")
    parser.add_argument("--version", action="version", version=f"heteroanova {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], int | None], purpose: str
    ) -> argparse.ArgumentParser:
        # An abbreviation would stop working when a similar flag is added.
        child = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        child.set_defaults(run=run)
        return child

    add_data_commands(command)
    add_archive_commands(command)
    return parser

"""The commands that report on a file."""

import argparse
import warnings
from typing import Any

from .._common.signals import interruptible
from ..errors import DataWarning, InputError
from ..reports._analyze import analyze
from ..reports._writer import ANALYSIS_FILES, WOEHLER_FILES, report_folder
from ..reports.reading._lives import read_lives
from ..reports.reading._read import read_groups
from ..reports.reading._request import summary_columns, where_values

_READING = ["censored", "event", "runout", "count", "layout", "columns", "keep", "omit"]
_READING += ["sheet", "encoding", "decimal", "delimiter", "cell_range", "header", "stopped_at"]


def _check_out(options: argparse.Namespace, names: tuple[str, ...]) -> None:
    """Refuse before the work, if the report could not be saved."""
    source = options.file.resolve()
    if (
        options.out
        and source.parent == options.out.resolve()
        and source.name.startswith(("report.", "report_"))
    ):
        raise InputError(f"The report could overwrite {options.file.name}. Give another folder to --out.")
    if options.out:
        report_folder(options.out, names, options.force)


def run_analyze(options: argparse.Namespace) -> None:
    _check_out(options, ANALYSIS_FILES)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the report repeats them
        groups = read_groups(options.file, options.value, options.group, **_reading(options))
        groups = groups.transform("log") if options.log else groups
    report = analyze(
        groups,
        options.method,
        alpha=options.alpha,
        control=options.control,
        pairwise_method=options.pairwise,
        family=options.family,
        skewed=options.skewed,
        rng=options.seed,
    )
    if options.out:
        with interruptible():
            report.save(options.out, force=options.force)
    print(report.to_json() if options.json else report)


def run_woehler(options: argparse.Namespace) -> None:
    from ..reports._woehler import woehler_report  # `analyze` need not wait for its libraries

    _check_out(options, WOEHLER_FILES)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the report repeats them
        report = woehler_report(
            read_lives(options.file, options.load, options.cycles, **_reading(options)),
            family=options.family,
            model=options.model,
            confidence_level=options.confidence_level,
            at=options.at or (),
        )
        if options.out:
            with interruptible():
                report.save(options.out, force=options.force)
    print(report.to_json() if options.json else report)


def _reading(options: argparse.Namespace) -> dict[str, Any]:
    pairs = {"summary": summary_columns(options.summary or ()), "where": where_values(options.where or ())}
    return {name: getattr(options, name) for name in _READING} | pairs

"""The commands for a user's own data and plans.

Each imports what it needs when it runs, so that `--help` answers at once.
"""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from .._common.choices import (
    ALTERNATIVES,
    FAMILIES,
    VECTOR_FORMATS,
    WOEHLER_FAMILIES,
    WOEHLER_MODELS,
)
from ..errors import DataWarning, InputError
from ._archive import NewCommand
from ._reading import add_reading_options, path, reading_keywords


def add_data_commands(command: NewCommand) -> None:
    analyze = command("analyze", _reporting(_analyze), "compare the group means in a file")
    woehler = command("woehler", _reporting(_woehler), "fit the S-N curve to a log of fatigue tests")
    power = command("power", _power, "simulate the power of a design, or find the group sizes it needs")
    _analyze_options(analyze)
    _woehler_options(woehler)
    _power_options(power)
    for add in (analyze.add_argument, power.add_argument):
        add("--method", default="auto", metavar="M", help="a test, such as welch; by default the data choose")
        add("--alpha", type=float, default=0.05, help="the level (default 0.05)")
        add("--seed", type=int, help="by default a fixed seed is used")
    for parser in (analyze, woehler):
        add_reading_options(parser, with_unit=parser is analyze)
        add = parser.add_argument
        add("--json", action="store_true", help="print JSON")
        add("--out", metavar="DIR", help="also save the report with its figures and tables")
        add("--vector", choices=VECTOR_FORMATS, help="with --out, save each figure in this format too")
        add("--force", action="store_true", help="replace files under --out even if you wrote or edited them")


def _analyze_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--value", metavar="COL", help="the measurements of a long file")
    add("--group", metavar="COL", help="the group labels")
    add("--by", metavar="COL", help="a second factor, crossed with the groups")
    add("--log", action="store_true", help="take logs, and so compare geometric means")
    add("--skewed", action="store_true", help="data of this kind are known to be strongly skewed")
    add("--family", choices=FAMILIES, help="of censored lives; by default, each that fits")
    add("--horizon", type=float, metavar="T", help="compare the means of censored lives up to this time")
    add(
        "--pairwise",
        metavar="M",
        help="pb, ob, games_howell, dunnett_t3, residual_bootstrap or a censored method",
    )
    add("--control", metavar="LABEL", help="compare each group only with this one")
    add(
        "--alternative", choices=ALTERNATIVES, default="two-sided", help="greater: above the control, or zero"
    )
    planned: dict[str, Any] = {"nargs": "+", "action": "append", "default": [], "metavar": ("NAME", "W")}
    add("--contrast", help="a weight for each group, or LABEL=W for some; repeat it for more", **planned)


def _woehler_options(parser: ArgumentParser) -> None:
    add, several = parser.add_argument, dict[str, Any](nargs="+", action="extend", default=[])
    add("--load", "--group", metavar="COL", help="each specimen's load or stress")
    add("--cycles", "--value", metavar="COL", help="each specimen's life")
    add(
        "--series",
        "--by",
        metavar="COL",
        help="fit a curve for each material in this column, and compare them",
    )
    add("--family", choices=WOEHLER_FAMILIES, help="of the lives at one load; by default, each that fits")
    add("--model", choices=WOEHLER_MODELS, default="auto", help="by default it is chosen from the data")
    add("--confidence-level", type=float, default=0.95, metavar="P", help="of the exponent (default 0.95)")
    add("--at", type=float, metavar="LOAD", help="give the lives at these loads", **several)
    add("--at-life", metavar="N", help="give the loads for these lives", **several)
    add(
        "--reliability",
        type=float,
        default=0.9,
        metavar="P",
        help="the share that must survive (default 0.9)",
    )


def _power_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--mean", type=float, nargs="+", required=True, help="one for each group")
    add("--sd", type=float, nargs="+", required=True, help="one for each group, or one for all")
    add("--n", type=int, nargs="+", help="the group sizes, or one for all; with --target, their proportions")
    add("--target", type=float, metavar="POWER", help="find the smallest sizes with this power")
    add("--family", default="normal", help="to draw from: normal, weibull, lognormal or shifted_exponential")
    add("--censor-at", type=float, metavar="TIME", help="when the test stops")
    add("--runs", type=int, help="simulated data sets")


def _reporting(make: Callable[[Namespace], Any]) -> Callable[[Namespace], None]:
    def run(options: Namespace) -> None:
        out = options.out and path(options.out)
        if options.vector and not out:
            raise InputError("--vector saves the figures, so it needs a folder. Give one to --out.")
        if out and options.file.resolve().parent == out.resolve() and options.file.match("report[._]*"):
            raise InputError(f"The report could overwrite {options.file.name}. Give another folder to --out.")
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # the report repeats them
            report = make(options)
            if out:
                report.save(out, force=options.force, vector=options.vector)
        print(report.to_json() if options.json else report)

    return run


def _analyze(options: Namespace) -> Any:
    from ..inference._weights import typed_weights
    from ..reports._analyze import analyze, method_for
    from ..reports._two_way import two_way_report
    from ..reports.reading._read import read_requested
    from ..reports.reading._request import Request

    contrasts = {name: typed_weights(words) for name, *words in options.contrast}
    if len(contrasts) < len(options.contrast):
        raise InputError("Two contrasts have the same name. Give each its own, before its weights.")
    groups = read_requested(options.file, Request(**reading_keywords(options)))
    groups = groups.transform("log") if options.log else groups
    settings = {name: getattr(options, name) for name in ("alpha", "control", "alternative")}
    settings |= {"contrasts": contrasts, "rng": options.seed}
    if options.by is None:
        settings |= {
            "pairwise_method": options.pairwise,
            "family": options.family,
            "horizon": options.horizon,
        }
        return analyze(groups, options.method, skewed=options.skewed, **settings)
    if (
        options.pairwise not in (None, options.method)
        or options.family not in (None, "normal")
        or options.horizon
    ):
        raise InputError("With two factors, leave out --pairwise, --family and --horizon.")
    return two_way_report(groups, options.by, method_for(groups, options.method, options.skewed), **settings)


def _woehler(options: Namespace) -> Any:
    from ..reports._series import series_report
    from ..reports._woehler import woehler_report
    from ..reports.reading._lives import read_lives
    from ..reports.reading._numbers import number_in

    if bad := [text for text in options.at_life if not 0 < number_in(text) < float("inf")]:
        raise InputError(f"{bad[0]!r} is no life. Give --at-life positive numbers, such as 1e6.")
    settings = {
        name: getattr(options, name) for name in ("family", "model", "confidence_level", "reliability", "at")
    }
    lives = read_lives(
        options.file, options.load, options.cycles, by=options.series, **reading_keywords(options)
    )
    report = woehler_report if options.series is None else series_report
    return report(lives, at_life=list(map(number_in, options.at_life)), **settings)


def _power(options: Namespace) -> None:
    from ..simulation._design import Design
    from ..simulation._power import power, sample_size

    if options.n is None and options.target is None:
        raise InputError("Give the group sizes (--n), or a power to reach (--target).")
    sd = options.sd[0] if len(options.sd) == 1 else options.sd
    n = options.n or [2]
    design = Design(
        n * len(options.mean) if len(n) == 1 else n, sd, options.mean, options.family, options.censor_at
    )
    settings = {"alpha": options.alpha, "runs": options.runs, "rng": options.seed}
    if options.target is None:
        print(power(design, options.method, **settings))
    else:
        print(sample_size(design, options.method, target=options.target, **settings))

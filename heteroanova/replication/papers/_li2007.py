"""The designs of Li (2007), simulated and drawn under four readings of the thesis."""

import itertools
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from uncertainties import ufloat

from ...methods._table import METHODS
from ...plots._rates import method_style
from ...simulation._design import Design
from ...simulation._rates import among_answered
from .._estimates import CLEAR, Estimate, average, estimates, nominal, our_error
from .._records import published
from .._study import Study
from ._li2007_tests import variant

# What each test of the thesis is here. A test that an open choice changes has a variant for each reading.
_VARIANTS = {
    "f": ("f", "f+drop_runouts"),
    "satterthwaite": ("satterthwaite",),
    "lr": ("lr+one_covariance",),
    "km_f": ("km_f+pooled_mean", "km_f+whole_range"),
    "km_satterthwaite": ("km_satterthwaite+pooled_mean", "km_satterthwaite+whole_range"),
    "km_permutation": ("km_permutation+pooled_mean", "km_permutation+whole_range"),
    "km_bootstrap": ("km_bootstrap+pooled_mean+pooled_fit", "km_bootstrap+whole_range+pooled_fit"),
    "welch_km": ("welch_km", "welch_km+whole_range"),
    "welch_mle": ("welch_mle",),
}
_RUNOUTS = ("F keeps run-outs", "F drops run-outs")
_ENDS = ("means end at the last failure", "means cover the whole range")
_SD = 5  # the thesis's. Its shifts and its differences in spread grow in proportion with another
_SIDES = {"left": [*range(-7, -2)], "right": [*range(3, 8)], "far right": [*range(8, 11)]}
_SIDES["both sides"] = [*_SIDES["left"], *_SIDES["right"]]
_SIZE_FACTOR, _RESAMPLED_SHARE = (
    10,
    5,
)  # a size gets `runs` times the first, a resampled curve over the second
_SETTING = [
    "n",
    "family",
    "censoring",
    "sd_difference",
    "transform",
    "runs",
]  # designs alike in these share data
_SECOND = {"F drops run-outs": ", run-outs dropped", "means cover the whole range": ", whole range"}


class Thesis:
    """Every power curve and size of Li's thesis. Making it runs the simulations.

    Parameters
    ----------
    study : Study
        The study of the li2007 notebook, whose parameters it takes.

    Attributes
    ----------
    designs : DataFrame
        The thesis's designs, indexed by "chapter:number". "2:0" is the one without any violation.
    curves, sizes : DataFrame
        The rates of each design `id`, `test`, `reading` and `shift`. Sizes have more runs.
    readings : dict
        The results under each of the four readings.
    """

    def __init__(self, study: Study) -> None:
        self._p, self.unit = study.parameters, study.parameters.sd / _SD
        designs = published("li2007_designs").astype({"censoring": int, "sd_difference": float, "runs": int})
        self.designs = designs.set_axis(designs.table.str[0] + ":" + designs.number)
        self.estimates: dict[tuple[str, str, bool], pd.Series] = {}  # by design, variant, and whether a size
        curves, sizes = [], []
        for _, alike in self.designs.groupby(_SETTING, sort=False):
            curves += self._simulate(study, alike, is_size=False)
            sizes += self._simulate(study, alike, is_size=True)
        self.curves, self.sizes = (pd.concat(parts, ignore_index=True) for parts in (curves, sizes))
        self.readings = {
            (_RUNOUTS[drops], _ENDS[whole]): Reading(self, drops, whole)
            for drops, whole in itertools.product((0, 1), repeat=2)
        }

    def design(self, key: str, shift: float = 0) -> Design:
        """One of `designs`, with the second group's mean moved by `shift`."""
        row: Any = self.designs.loc[key]
        n = row.n.split()
        sd, mean = [self._p.sd] * len(n), [self._p.mean] * len(n)
        sd[0] += row.sd_difference * self.unit
        mean[1] += shift
        stop = {0: None, 16: self._p.stop_times[0], 27: self._p.stop_times[-1]}[row.censoring]
        return Design(n, sd, mean, row.family, stop, row["transform"] or None)

    def _simulate(self, study: Study, alike: pd.DataFrame, is_size: bool) -> list[pd.DataFrame]:
        p, first, shifts = self._p, alike.iloc[0], [0] if is_size else sorted(set(self._p.shifts))
        tests = dict.fromkeys(" ".join(alike.methods).split())
        names = [name for test in tests for name in _VARIANTS[test][: 2 if first.censoring else 1]]
        runs = (
            max(p.runs // _RESAMPLED_SHARE, 1) if any(METHODS[test].resampler for test in tests) else p.runs
        )
        rates = study.simulate(
            [{"shift": shift, "design": self.design(alike.index[0], shift)} for shift in shifts],
            [variant(name) for name in names],
            runs=p.runs * _SIZE_FACTOR if is_size else first.runs if p.paper_counts else runs,
            equal_var=bool(first.sd_difference == 0),
            ignore_censoring=True,
            paired=True,
        )
        found = estimates(rates, ["shift"], first.runs).set_axis(np.round(np.divide(shifts, self.unit), 6))
        self.estimates |= {(key, name, is_size): found[name] for key in alike.index for name in names}
        rates = among_answered(rates)[["shift", "method", "alpha", "rate", "mc_error", "runs", "failures"]]
        is_open = {test: first.censoring and len(_VARIANTS[test]) > 1 for test in tests}
        return [
            rates[rates.method == name].assign(id=key, test=test, reading=words if is_open[test] else "")
            for key, methods in alike.methods.items()
            for test in methods.split()
            for name, words in zip(_VARIANTS[test], _RUNOUTS if test == "f" else _ENDS)
        ]


class Reading(NamedTuple):
    """The thesis's results under one reading. `ids` are designs, such as "4:3 4:4".

    A result is empty if the shifts that it needs were not run.
    """

    thesis: Thesis
    drops_runouts: int
    whole_range: int

    def size(self, ids: str, test: str) -> pd.Series:
        """The rejection rate under equal means, for each design."""
        return _series({_name(key): self._curve(key, test, is_size=True)[0] for key in ids.split()})

    def power(self, ids: str, test: str, *sides: str) -> pd.Series:
        """The mean power over each side of each design's curve, by default the left and the right."""
        found = {}
        for key, side in itertools.product(ids.split(), sides or ("left", "right")):
            curve, at = self._curve(key, test), _SIDES[side]
            found[f"{_name(key)}, {side}"] = average(curve.loc[at]) if set(at) <= set(curve.index) else None
        return _series(found)

    def minimum(self, ids: str, test: str) -> pd.Series:
        """The shift at which each design's curve is lowest, from a parabola through five points there."""
        return (
            _series({_name(key): _vertex(self._curve(key, test)) for key in ids.split()}) * self.thesis.unit
        )

    def _curve(self, key: str, test: str, is_size: bool = False) -> pd.Series:
        is_second = self.drops_runouts if test == "f" else self.whole_range
        name = _VARIANTS[test][-1 if is_second and self.thesis.designs.censoring[key] else 0]
        return self.thesis.estimates[key, name, is_size]


def _name(key: str) -> str:
    return f"design {key.partition(':')[2]}"


def _series(values: dict[str, Estimate | None]) -> pd.Series:
    return pd.Series({} if any(value is None for value in values.values()) else values, dtype=object)


def _vertex(curve: pd.Series) -> Estimate | None:
    if not set(range(-6, 7)) <= set(curve.index):
        return None
    shifts = nominal(curve.loc[[*range(-4, 5)]]).idxmin() + np.arange(-2, 3)
    curvature, slope, _ = np.linalg.pinv(np.vander(shifts, 3)) @ curve.loc[shifts].to_numpy()
    if curvature.nominal_value <= CLEAR * our_error(curvature):
        return ufloat(np.nan, np.nan)
    return -slope / (2 * curvature)


def thesis_figure(thesis: Thesis, number: str) -> tuple[Figure, pd.DataFrame]:
    """Draw a figure such as "4.2", and give the rows that it draws. Second readings are dashed."""
    members = thesis.designs[thesis.designs.figure == number]
    figure, [axes] = plt.subplots(1, len(members), figsize=(9, 3.6), sharey=True, squeeze=False)
    drawn = []
    for ax, (key, beside) in zip(axes, members.beside.items()):
        design, own = thesis.design(str(key)), thesis.curves[thesis.curves.id == key].assign(panel=key)
        drawn += [own, thesis.curves[thesis.curves.id == beside].assign(panel=key)]
        for (source, test, reading), rows in pd.concat(drawn[-2:]).groupby(
            ["id", "test", "reading"], sort=False
        ):
            style: dict[str, Any] = method_style(str(test)) | {"markersize": 2.5, "linewidth": 1.1}
            style["label"] += _SECOND.get(str(reading), "")
            if source != key:
                style["label"] += ", no logs" if design.transform else ", no violation"
                style |= {"alpha": 0.35, "marker": ""}
            ax.plot(rows["shift"], rows.rate, "--" if reading in _SECOND else "-", **style)
        ax.axhline(0.05, color="0.5", linestyle=":", linewidth=1)
        stop = f", stopped at {design.censor_at:g}" if design.censor_at else ""
        groups = f"n = {', '.join(map(str, design.n))}; σ = {', '.join(f'{sd:g}' for sd in design.sd)}"
        title = f"Design {members.number[key]}: {str(design.family).capitalize()}{stop}\n{groups}"
        ax.set(title=title, xlabel="Shift of the second mean", ylim=(0, 1.02))
    axes[0].set_ylabel("Data sets rejected")
    axes[0].yaxis.set_major_formatter("{x:.0%}")
    lines = {line.get_label(): line for ax in axes for line in ax.get_legend_handles_labels()[0]}
    figure.legend(handles=lines.values(), loc="outside lower center", ncols=2, frameon=False)
    return figure, pd.concat(drawn)

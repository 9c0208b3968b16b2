"""The curves and sizes of Li (2007) as exhibits, under both readings of each choice that changes them."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from ..plots import method_style
from ._study import Study
from ._thesis import STANDARD, Curve, Thesis

_TESTS = {
    "f": "F",
    "satterthwaite": "SW",
    "lr": "LR",
    "km_f": "KM(F)",
    "km_satterthwaite": "KMSW",
    "km_permutation": "permutation",
    "km_bootstrap": "bootstrap",
    "welch_km": "Welch on KM",
    "welch_mle": "Welch on MLE",
}
_SECOND_READINGS = {
    "drop_runouts": ("run-outs dropped", "--"),
    "one_covariance": ("one covariance", "--"),
    "whole_range": ("whole range", "--"),
    "pooled_mean": ("pooled grand mean", ":"),
    "pooled_fit": ("pooled fit", "-."),
    "plain_variance": ("variance not corrected", "-."),
    "second_wider": ("second group wider", ":"),
    "keep_negative": ("negative life no rejection", "-."),
}
_PANEL = 4.2, 2.5  # inches


def thesis_figure(study: Study, thesis: Thesis, number: str, point: str) -> None:
    """Draw and save one of the thesis's figures, such as "4.2", with its data. `point` ends the caption."""
    members = thesis.designs[thesis.designs.figure == number]
    curves = [curve for key in members.index for curve in thesis.curves(key)]
    first = [curve for curve in curves if not curve.switched]
    harsher = [curve for curve in curves if curve.switched == ("harsher",)]
    second = [curve for curve in curves if curve not in first + harsher]
    rows = [row for row in (first, second, harsher) if row]

    size = min(_PANEL[0] * len(members), 9) + 1.7, _PANEL[1] * len(rows) + 0.3
    figure, axes = plt.subplots(
        len(rows), len(members), figsize=size, sharex=True, sharey=True, squeeze=False
    )
    for row, row_axes in zip(rows, axes):
        for key, ax in zip(members.index, row_axes):
            if row is second:
                _draw_faintly(ax, thesis, [curve for curve in first if curve.id == key])
            _draw(ax, thesis, [curve for curve in row if curve.id == key])
            if key.startswith("2:") and row is first:
                standard = thesis.rates([Curve(STANDARD, "f")])
                ax.plot(standard["shift"], standard.rate, "--", color="0.55", label="F, no violation")
            ax.axhline(0.05, color="0.5", linestyle=":", linewidth=0.8)
            if row is not second:
                ax.set_title(_title(thesis, key, ("harsher",) if row is harsher else ()))
            elif any(curve.id == key for curve in second):
                ax.set_title("Second readings (the first are faint)")
            else:
                ax.set_title("No open choice changes this design")
            ax.set(xlabel="shift of the second mean", ylabel="rejection rate", ylim=(0, 1.02))
            ax.label_outer()
        entries = {label: line for ax in row_axes for line, label in zip(*ax.get_legend_handles_labels())}
        row_axes[-1].legend(
            entries.values(), entries, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )

    name = f"figure_{number.replace('.', '_')}"
    caption = f"{'Not drawn in the thesis' if 'x' in number else f'Figure {number}'}. {point}"
    study.figure(name, figure, caption)
    study.table(name, thesis.rates(curves), caption, shown=False)


def thesis_sizes(study: Study, thesis: Thesis) -> None:
    """Show and save the size of every test on every design, under both readings of each choice."""
    rows, parts = [], []
    for key, design in thesis.designs.iterrows():
        curves = thesis.curves(key)
        sizes = thesis.rates(curves, sizes=True)
        parts.append(sizes)
        first: list[str] = []
        second: list[str] = []
        for curve, size in zip(curves, sizes.itertuples()):
            label = _label(curve) + (", harsher design" if "harsher" in curve.switched else "")
            (second if curve.switched else first).append(f"{label} {size.rate:.3f}±{size.mc_error:.3f}")
        rows.append((design.table, design.number, "\n".join(first), "\n".join(second)))
    layout = pd.DataFrame(rows, columns=["table", "design", "first readings", "second readings"])
    study.table("sizes", pd.concat(parts), "Size at level 0.05, ± its standard error.", layout)


def _label(curve: Curve) -> str:
    words = [_TESTS[curve.test] + (" on logs" if curve.logs else "")]
    return ", ".join(words + [_SECOND_READINGS[c][0] for c in curve.switched if c in _SECOND_READINGS])


def _colour(curve: Curve) -> str:
    return "#4477AA" if curve.logs else method_style(curve.test)["color"]


def _draw(ax: Axes, thesis: Thesis, curves: list[Curve]) -> None:
    for curve in curves:
        rates = thesis.rates([curve])
        style = method_style(curve.test)
        style |= {"label": _label(curve), "color": _colour(curve)}
        if curve.switched and curve.switched[0] in _SECOND_READINGS:
            style |= {"linestyle": _SECOND_READINGS[curve.switched[0]][1], "marker": ""}
        else:
            _band(ax, rates, style["color"])
        ax.plot(rates["shift"], rates.rate, linewidth=1.3, markersize=3, **style)


def _draw_faintly(ax: Axes, thesis: Thesis, curves: list[Curve]) -> None:
    for curve in curves:
        rates = thesis.rates([curve])
        ax.plot(rates["shift"], rates.rate, color=_colour(curve), alpha=0.25, linewidth=1.3)


def _band(ax: Axes, rates: pd.DataFrame, colour: str) -> None:
    low, high = rates.rate - 2 * rates.mc_error, rates.rate + 2 * rates.mc_error
    ax.fill_between(rates["shift"], low, high, color=colour, alpha=0.2, linewidth=0)


def _title(thesis: Thesis, key: str, switched: tuple[str, ...]) -> str:
    """Describes the design that was run, which other parameters make differ from the thesis's."""
    design = thesis.design(key, switched=switched)
    censored = 0.0
    if isinstance(design.censor_at, float):
        censored = special.ndtr((design.mean[1] - design.censor_at) / design.sd[1])
    name = "Harsher reading" if switched else f"Design {thesis.designs.number[key]}"
    sizes, spreads = (", ".join(f"{x:g}" for x in vector) for vector in (design.n, design.sd))
    return f"{name}: {str(design.family).capitalize()}, {censored:.0%} censored\nn = {sizes}; σ = {spreads}"

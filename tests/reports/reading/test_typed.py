"""Numbers, labels and flags as people type them. All values are made up or simulated."""

import unicodedata
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import contents

import heteroanova as ha

GROUPS = {"A": [12.0, 15.5, 11.0, 14.0], "B": [21.0, 17.0, 19.5, 24.0]}


def long(form="{}", extra="rep"):
    rows = (f"{g},{i},{form.format(x)}\n" for g, values in GROUPS.items() for i, x in enumerate(values, 1))
    return f"g,{extra},y\n" + "".join(rows)


def said(action, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            action(*arguments, **options)
        except ha.InputError as error:
            return f"Refused: {error}"
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "form",
    [
        "{}%",
        "{} %",
        "{} mg/kg",
        "{}MPa",
        "{} N/mm²",
        "{} °C",
        "${}",
        "{} €",
        "{} µm",
        "{} mg/kg dw",
        "{} ng mL-1",
    ],
)
def test_one_unit_throughout(read, form):
    wide = "Trial\n\nA,B\n" + "".join(
        f"{form.format(a)},{form.format(b)}\n" for a, b in zip(*GROUPS.values())
    )
    for groups in (read(long(form)), read(long(form), "y", "g"), read(wide)):
        assert contents(groups) == GROUPS
        assert any(form.format("").strip() in note for note in groups.notes)


@pytest.mark.parametrize(
    "content",
    [
        "g,y\nA,1 mg\nA,2 mg\nB,3 g\nB,4 mg\n",
        "g,y\nA,1\nA,2\nB,3\nB,4 RO\n",
        "A,B\n1 mg,2 g\n3 mg,5 g\n4 mg,1 g\n",
    ],
)
def test_two_units_are_refused(read, content):
    with pytest.raises(ha.InputError, match="the same unit"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n10 mg,1\n20 mg,5\n10 mg,2\n10 mg,4\n20 mg,7\n20 mg,6\n",
        "10 mg,1\n10 mg,2\n10 mg,4\n20 mg,5\n20 mg,7\n20 mg,6\n",
        "10 mg,20 mg\n1,5\n2,7\n4,6\n",
        "10 mg,20 mg\n1%,5%\n2%,7%\n4%,6%\n",
        "x,rep1,rep2,rep3\n10 mg,1,2,4\n20 mg,5,7,6\n",
    ],
)
def test_doses_with_a_unit_stay_labels(read, content):
    assert contents(read(content)) == {"10 mg": [1, 2, 4], "20 mg": [5, 7, 6]}


@pytest.mark.parametrize(
    ("typed", "value", "runout"),
    [
        ("10^7", 1e7, False),
        ("10**7", 1e7, False),
        ("10⁷", 1e7, False),
        ("6.2x10^5", 6.2e5, False),
        ("6,2 × 10⁻⁵", 6.2e-5, False),
        ("-2*10^(-3)", -2e-3, False),
        ("10x10^3", 1e4, False),
        (">1e7", 1e7, True),
        ("≥ 2·10^6", 2e6, True),
        (">=500", 500, True),
        ("10^7+", 1e7, True),
    ],
)
def test_powers_and_bounds(read, typed, value, runout):
    groups = read(f"g;y\nA;{typed}\nA;2\nB;3\nB;4\n")
    assert (groups.samples[0][0], groups.censored[0][0]) == (value, runout)


@pytest.mark.parametrize("typed", ["10^6.5", "2^10", "110^2", "6.2x105", "6.2 10^5", ">", "3-4", "1/2"])
def test_what_only_resembles_a_number_is_refused(read, typed):
    with pytest.raises(ha.InputError, match="row 3"):
        read(f"g;y\nA;2\nA;{typed}\nB;3\nB;4\n", "y", "g")


@pytest.mark.parametrize("counter", ["rep", "Wdh"])
@pytest.mark.parametrize("form", ["ca. {}", "{}-30", "<{}", "{} (est.)"])
def test_a_replicate_number_is_never_analysed(read, counter, form):
    with pytest.raises(ha.InputError, match="Column 'y' has"):
        read(long(form, counter))


@pytest.mark.parametrize(
    ("one", "other"),
    [("Orléans", unicodedata.normalize("NFD", "Orléans")), ("5 µM", "5\xa0μM"), ("A1", "Ａ１")],
)
def test_unicode_forms_are_one_label(read, one, other):
    frame = pd.DataFrame({"g": [one, other, "z", "z"], "y": [1, 2, 3, 5]})
    for groups in (read(frame.to_csv(index=False), keep=[other, "z"]), ha.Groups.from_frame(frame, "y", "g")):
        assert contents(groups) == {one: [1, 2], "z": [3, 5]}
        assert ha.pairwise(groups, "games_howell", control=other).control == one


def test_a_power_is_no_mere_form(read):
    assert read("g,y\n10²,1\n10²,2\n102,3\n102,5\n", "y", "g").labels == ("10²", "102")


def censored(seed, side, codes, name="flag"):
    """Lognormal values cut off above or below. `codes` are those of a whole value and of a cut one."""
    rng = np.random.default_rng(seed)
    values = rng.lognormal(3, 1, 30).round(2)
    limit = np.quantile(values, 0.7 if side == "above" else 0.3).round(1)
    is_cut = values > limit if side == "above" else values < limit
    columns = {"g": np.tile([*"ABC"], 10), "y": np.where(is_cut, limit, values), name: np.take(codes, is_cut)}
    return pd.DataFrame(columns), is_cut


@pytest.mark.parametrize("seed", range(5))
def test_values_below_a_limit_are_never_taken_for_runouts(read, seed):
    frame, _ = censored(seed, "below", [0, 1])
    content = frame.to_csv(index=False)
    assert "detection limit" in said(read, content, "y", "g")
    assert "tied at the minimum" in said(read, frame[["g", "y"]].to_csv(index=False))
    assert said(read, content, "y", "g", "flag").startswith("Refused")
    assert said(ha.Groups.from_frame, frame, "y", "g", "flag").startswith("Refused")
    assert read(content, "y", "g", "flag", runout=1).runouts.sum() == frame.flag.sum()


@pytest.mark.parametrize(
    "typed", ["<0.5", "< LOD", "≤1", "ND", "n.d.", "BDL", "not detected", "below LOQ", "trace"]
)
def test_no_one_is_told_to_empty_or_omit_a_value_below_a_limit(read, typed):
    message = said(read, f"A,B,C\n1,5,3\n2,7,{typed}\n4,6,2\n3,8,{typed}\n")
    assert "does not support" in message and "empty" not in message and "omit" not in message


@pytest.mark.parametrize("name", ["flag", "censor", "failed"])
@pytest.mark.parametrize("codes", [(0, 1), (1, 0), (1, 2), (2, 1), ("x", ""), ("", "x"), ("Bruch", "DL")])
def test_following_the_advice_finds_the_runouts(read, name, codes):
    """Whichever option is tried first, and whatever the column's name suggests."""
    frame, is_cut = censored(1, "above", codes, name)
    content = frame.to_csv(index=False)
    for options in ({}, {"censored": name}, {"event": name}):
        for _ in range(2):
            if "`" in (message := said(read, content, "y", "g", **options)):
                advised = eval(f"dict({message.split('`')[1]})")
                options = advised if "instead" in message and "runout" not in advised else options | advised
        assert said(read, content, "y", "g", **options) == ""
        assert (
            read(content, "y", "g", **options).runouts.tolist() == is_cut.reshape(10, 3).sum(axis=0).tolist()
        )


@pytest.mark.parametrize(
    ("name", "codes", "options", "words"),
    [
        ("qualifier", ("", "U"), {}, "detection limit"),
        ("qualifier", ("", "U"), {"censored": "qualifier"}, "Refused"),
        ("below_LOD", ("no", "yes"), {}, "detection limit"),
        ("detected", (1, 0), {"event": "detected"}, "Refused"),
        ("censored", (0, 1), {}, "detection limit"),
        ("censored", (0, 1), {"event": "censored"}, "suggests that it marks run-outs"),
        ("runout", ("no", ""), {"censored": "runout"}, "blank is ambiguous"),
    ],
)
def test_flags_of_limits_that_differ_from_sample_to_sample(read, name, codes, options, words):
    frame, is_cut = censored(2, "below", codes, name)
    frame.loc[is_cut, "y"] *= np.linspace(0.5, 1, is_cut.sum())
    assert words in said(read, frame.to_csv(index=False), "y", "g", **options)


def test_a_time_to_detection_is_no_detection_limit(read):
    frame, is_cut = censored(3, "above", (1, 0), "detected")
    assert read(frame.to_csv(index=False), "y", "g", event="detected").runouts.sum() == is_cut.sum()


def test_a_counter_that_runs_past_its_limit_still_shows_the_stop(read):
    lives = [81200, 310000, 1900000, 10001370, 452000, 7100000, 10001644, 10002055]
    content = "g,y\n" + "".join(f"{'AB'[i // 4]},{life}\n" for i, life in enumerate(lives))
    assert "stopped_at='10000000'" in said(read, content)


def test_runouts_at_random_times_seldom_draw_a_warning():
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(200):
        lives, stops = rng.weibull(2, (2, 16))
        frame = {"g": [*"AB"] * 8, "y": np.minimum(lives, stops), "c": lives > stops}
        doubted += bool(said(ha.Groups.from_frame, frame, "y", "g", "c"))
    assert doubted <= 4

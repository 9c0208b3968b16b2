"""Tables that are not what they seem, and ordinary ones that must pass. All values are simulated."""

import contextlib

import numpy as np
import pandas as pd
import pytest

import heteroanova as ha
from heteroanova.reports.reading._lives import read_lives

ROW = np.arange(36)
GROUP, PLACE = ROW // 12, ROW % 12


def with_column(cells, effect):
    """Three groups of twelve, in which rows with the same cell share an effect."""
    rng, levels = np.random.default_rng(0), pd.factorize(np.array(cells))[0]
    values = GROUP + rng.normal(size=36) + effect * rng.normal(size=36)[levels]
    return pd.DataFrame({"g": GROUP, "y": values.round(3), "x": cells}).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    ("cells", "named"),
    [(ROW // 3, "'x'.*--unit x"), (PLACE, "'x'"), ((PLACE + 6 * GROUP) % 18, "'x'")],
    ids=["clusters", "repeated subjects", "incomplete blocks"],
)
def test_dependent_rows_are_refused_whatever_the_columns_name(read, cells, named):
    with pytest.raises(ha.InputError, match=f"(?s){named}"):
        read(with_column(cells, 3).to_csv(index=False), "y", "g")


@pytest.mark.parametrize(
    ("cells", "effect"),
    [(ROW % 2, 3), (PLACE // 3, 3), (ROW, 3), (GROUP, 3), (ROW * 7 % 31 + 0.5, 3), (PLACE, 0), (ROW // 3, 0)],
    ids=["sex", "a second factor", "a name", "the group again", "a weight", "replicates", "idle clusters"],
)
def test_an_ordinary_column_is_no_reason_to_refuse(read, cells, effect):
    assert read(with_column(cells, effect).to_csv(index=False), "y", "g").n.tolist() == [12, 12, 12]


def test_clusters_that_are_numbered_anew_in_each_group_are_refused(read):
    with pytest.raises(ha.InputError, match="--unit x"):
        read(with_column(ROW // 3, 3).assign(x=lambda frame: frame.x % 4 + 1).to_csv(index=False), "y", "g")


def test_the_mean_of_each_unit(read):
    frame = with_column(PLACE // 3, 0)  # the cages are numbered anew in each group
    expected = frame.groupby(["g", "x"]).y.mean().groupby("g").agg(["mean", "std"])
    groups = read(frame.to_csv(index=False), "y", "g", unit="x").to_frame().sort_values("group")
    assert groups[["mean", "sd"]].to_numpy() == pytest.approx(expected.to_numpy())
    with pytest.raises(ha.InputError, match="'x'"):  # averaging does not part subjects that are in each group
        read(with_column(PLACE // 2, 9).to_csv(index=False), "y", "g", unit="x")


def test_columns_that_are_each_sorted_are_no_pairs(read):
    values = np.sort(np.random.default_rng(0).normal(50, 9, (8, 3)).round(1), axis=0)
    assert read(pd.DataFrame(values, columns=[*"ABC"]).to_csv(index=False), layout="wide").n.sum() == 24


def cut_off(side, codes, name):
    """Lognormal values with a limit above or below. `codes` are those of a whole value and of a cut one."""
    values = np.random.default_rng(1).lognormal(3, 1, 30).round(2)
    limit = np.quantile(values, 0.7 if side == "above" else 0.3).round(1)
    is_cut = values > limit if side == "above" else values < limit
    columns = {"g": np.tile([*"ABC"], 10), "y": np.where(is_cut, limit, values), name: np.take(codes, is_cut)}
    return pd.DataFrame(columns).to_csv(index=False), is_cut.sum()


@pytest.mark.parametrize("name", ["mark", "censored", "failed"])
@pytest.mark.parametrize("codes", [(0, 1), (1, 0), (2, 1), ("x", ""), ("", "x")])
def test_runouts_are_read_right_or_refused_whichever_option_is_tried(read, name, codes):
    content, runouts = cut_off("above", codes, name)
    for options in ({}, {"censored": name}, {"event": name}):
        with contextlib.suppress(ha.InputError):
            assert read(content, "y", "g", **options).runouts.sum() == runouts
    assert read(content, "y", "g", event=name, runout=codes[1]).runouts.sum() == runouts


@pytest.mark.parametrize(
    ("name", "codes"), [("mark", (0, 1)), ("qualifier", ("", "U")), ("below_LOD", ("no", "yes"))]
)
def test_values_below_a_limit_are_never_taken_for_runouts(read, name, codes):
    for options in ({}, {"censored": name}):
        with pytest.raises(ha.InputError, match="detection limit"):
            read(cut_off("below", codes, name)[0], "y", "g", **options)


@pytest.mark.parametrize("name", ["status", "OS_STATUS", "event", "delta", "fustat", "cens"])
def test_an_unused_flag_is_refused_with_both_codings(read, name):
    frame = with_column(ROW % 2, 0)
    with pytest.raises(
        ha.InputError, match=f"(?s)--event {name} --runout 0.*--event {name} --runout 1.*--as-is"
    ):
        read(frame.rename(columns={"x": name}).to_csv(index=False), "y", "g")
    assert read(frame.rename(columns={"x": "smoking_status"}).to_csv(index=False), "y", "g").n.sum() == 36


def test_a_counter_that_runs_past_its_limit_still_shows_the_stop(read):
    lives = [81200, 310000, 1900000, 10001370, 452000, 7100000, 10001644, 10002055]
    with pytest.raises(ha.InputError, match="--stopped-at 10001370`"):
        read("g,y\n" + "".join(f"{'AB'[i // 4]},{life}\n" for i, life in enumerate(lives)))


@pytest.mark.parametrize(
    "marks", [[*"A" * 12, *"B" * 12], ["A", *[""] * 11, "B", *[""] * 11], [*[""] * 12, *"B" * 12]]
)
@pytest.mark.parametrize(("factor", "exponent"), [(4, 6), (1, 2), (1, 6)])
def test_series_are_refused_if_their_lives_differ(marks, factor, exponent, tmp_path):
    rng, load = np.random.default_rng(0), np.repeat([200, 250, 310, 390], 3)
    lives = np.concatenate([1e6 * (load / 280) ** -6.0, factor * 1e6 * (load / 280) ** -float(exponent)])
    columns = {"load": np.tile(load, 2), "cycles": lives * rng.lognormal(0, 0.2, 24), "steel": marks}
    pd.DataFrame(columns).to_csv(tmp_path / "log.csv", index=False)
    differ = (factor, exponent) != (1, 6)
    with pytest.raises(ha.InputError, match="'steel'") if differ else contextlib.nullcontext():
        assert read_lives(tmp_path / "log.csv").load.size == 24


def test_nines_are_refused_only_far_from_all_other_values(read):
    with pytest.raises(ha.InputError, match="row 3"):
        read("g,y\nA,1.2\nA,-999\nA,1.7\nB,2.2\nB,2.6\n")
    assert read("g,y\nA,82\nA,99\nB,71\nB,86\nNA,NA\n").n.tolist() == [2, 2]


def test_a_second_doubt_is_settled_in_the_same_offer(read):
    with pytest.raises(ha.InputError, match="`--value y --group g --unit x`"):
        read(with_column(ROW // 3, 3).to_csv(index=False))


def test_a_header_says_whether_its_spread_is_a_standard_error(read):
    assert read("g,n,Weight (mean ± SEM)\nA,4,10 ± 1\nB,9,12 ± 1\n").sd.tolist() == [2, 3]

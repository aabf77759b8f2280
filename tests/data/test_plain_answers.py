"""The first sentences, and the advice in them, do not mislead."""

import io
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.data.reading import ReadError, read_arms
from explorer.data.sensitivity import bound_sensitivity

pytestmark = pytest.mark.filterwarnings("ignore::explorer.data.errors.ReadWarning")


@pytest.mark.parametrize("unit", ["order_id", "session"])
def test_a_unit_finer_than_the_user_gives_no_winner(unit):
    rng, users = np.random.default_rng(0), np.repeat(np.arange(40), 50)
    table = pd.DataFrame({unit: np.arange(2000) // 2, "customer_id": users})
    table["variant"] = np.where(users < 20, "A", "B")
    table["revenue"] = rng.lognormal(3, 1, 40)[users] + rng.normal(size=2000)
    data = read_arms(table, arm="variant", value="revenue", unit=unit)
    assert data.repeats == ("customer_id", 40, 1000)
    assert ex.analyse(data).verdict.best is None
    assert read_arms(table, arm="variant", value="revenue", unit="customer_id").repeats is None
    table["store_id"] = users // 2
    assert read_arms(table, arm="variant", value="revenue", unit="store_id").repeats is None


@pytest.mark.parametrize(
    ("name", "suffix", "is_time"),
    [("result", " ms", True), ("latency", "", True), ("spend", "", False)],
)
def test_the_slowest_is_not_called_best_in_silence(name, suffix, is_time):
    rows = [f"{a},{base + i % 7}{suffix}" for a, base in (("A", 10), ("B", 20)) for i in range(99)]
    data = read_arms(io.StringIO("\n".join([f"variant,{name}", *rows])))
    assert ("if shorter is better" in ex.analyse(data).summary[-1]) == is_time
    found = ex.analyse(data, minimise=True)
    assert "shorter" not in " ".join([*found.summary, *found.warnings])


@pytest.mark.parametrize(
    ("sizes", "is_stray"),
    [([50] * 40, False), ([6000] * 2 + [50] * 40, False), ([6000, 6000, 50], True)],
)
def test_only_a_rare_label_is_called_stray(sizes, is_stray):
    rng = np.random.default_rng(0)
    data = {f"a{arm}": rng.random(size) for arm, size in enumerate(sizes)}
    assert ("leave it out" in ex.analyse(data, low=0, high=1).summary[-1]) == is_stray


def test_a_described_table_is_refused_as_averages():
    table = pd.DataFrame({"variant": list("AB") * 50, "spend": np.arange(100.0)})
    with pytest.raises(ReadError, match="'mean' holds averages"):
        read_arms(io.StringIO(table.groupby("variant").spend.describe().to_csv()))


def test_counts_of_ratings_need_no_bound_and_rows_of_them_are_offered_limits():
    table = pd.DataFrame({"variant": ["A", "B"], "2 stars": [9, 500], "3 stars": [0, 400]})
    found = ex.analyse(read_arms(table.assign(**{"4 stars": [900, 0]})))
    assert (found.verdict.best, found.verdict.family) == ("A", ex.BoundedClass(1, 4))
    assert not found.verdict.guide
    assert "from 1 to 4" in found.assumptions[1]
    none = read_arms(pd.DataFrame({"variant": ["A", "B"], "visitors": 90, "conversions": 0}))
    assert ex.analyse(none).binary
    rows = read_arms(pd.DataFrame({"variant": ["A", "B"] * 30, "Stars": [2, 3, 4] * 20}))
    assert "give low=1, high=5 for a guarantee" in ex.analyse(rows).warnings[-1]


@pytest.mark.parametrize("settings", [{}, {"minimise": True}, {"stopping": "glr"}])
def test_the_verdict_is_the_curves_point_at_its_own_bound(settings):
    rng, family = np.random.default_rng(0), ex.MomentClass(1, 30)
    data = {"A": rng.exponential(1, 300), "B": rng.exponential(3, 300)}
    found = ex.analyse(data, family, **settings)
    afresh = bound_sensitivity(data, family, found.settings)
    pd.testing.assert_frame_equal(found.sensitivity.to_frame(), afresh.to_frame())


def daily(**columns):
    days = list(pd.date_range("2024-01-01", periods=10).strftime("%Y-%m-%d"))
    return pd.DataFrame({"date": days * 2, "variant": ["A"] * 10 + ["B"] * 10, **columns})


@pytest.mark.parametrize("order", [1, -1])
def test_running_totals_are_not_added_up(order):
    days = np.tile(np.arange(1, 11), 2)
    table = daily(visitors=100 * days, conversions=days * np.repeat([5, 6], 10))[::order]
    for choice in ({}, {"trials": "visitors"}):
        other = table.drop(columns="date") if choice else table.sample(frac=1, random_state=0)
        for rows in (table, other):
            with pytest.raises(ReadError, match="running totals"):
                read_arms(rows, **choice)
    data = read_arms(table, totals="running", time="date")
    assert [(data[arm].size, data[arm].sum()) for arm in "AB"] == [(1000, 50), (1000, 60)]
    assert set(np.unique(data.times["A"], return_counts=True)[1]) == {100}
    assert read_arms(table, totals="separate")["A"].size == 5500
    steady = daily(visitors=100, conversions=np.arange(20) % 7)
    assert read_arms(steady)["A"].size == 1000
    with pytest.raises(ReadError, match="do not keep rising"):
        read_arms(steady, totals="running")


def test_running_totals_of_other_kinds():
    days = np.tile(np.arange(1, 11), 2)
    trials = daily(visitors=100 * days, conversions=days * np.repeat([5, 6], 10))
    halves = pd.concat([trials.assign(device=kind) for kind in ("phone", "desktop")])
    counts = pd.concat([daily(spend=spend, count=n * days) for spend, n in ((0, 90), (5, 10))])
    for table, choice, size in (
        (trials[days < 4], {}, 300),
        (halves, {"arm": "variant"}, 2000),
        (counts, {}, 1000),
        (daily(**{"1 star": 3 * days, "2 stars": 4 * days}), {}, 70),
        (daily(revenue=7.5 * days), {}, 10),
        (daily(cumulative_revenue=7.5 * (days // 2)).drop(columns="date"), {}, 10),
    ):
        with pytest.raises(ReadError, match="running totals"):
            read_arms(table, **choice)
        assert read_arms(table, totals="running", **choice)["A"].size == size
    with pytest.warns(UserWarning, match="averages of all the days so far"):
        read_arms(daily(conversion_rate=0.05 + 0.01 / days))


def test_one_arm_that_cannot_speak_for_the_bound_leaves_its_rival_no_interval():
    found = ex.analyse({"rare": [0] * 59 + [2], "steady": np.linspace(0.4, 0.6, 60)})
    assert "no intervals" in found.caveat
    assert np.isinf(list(found.verdict.intervals.values())).all()


@pytest.mark.parametrize(
    ("first", "second", "means"),
    [
        (["yes", "No", "yes", "yes"], ["no", "no"], [0.75, 0]),
        (pd.to_timedelta([1, 2], "s"), [timedelta(minutes=1)], [1.5, 60]),
        (np.array([250, 750], "m8[ms]"), pd.Series(pd.to_timedelta([3], "s"), [7]), [0.5, 3]),
        (["12 ms", "14 ms"], ["1 s"], [13, 1000]),
    ],
)
def test_a_dict_takes_what_a_file_does(first, second, means):
    assert list(ex.analyse({"A": first, "B": second}).verdict.means.values()) == means
    with pytest.raises(ValueError, match="'A' include missing"):
        ex.analyse({"A": [*first, None], "B": second})


@pytest.mark.parametrize("minimise", [False, True])
@pytest.mark.parametrize("control", ["A", "B"])
def test_a_winner_and_its_lead_over_the_control_have_one_date(control, minimise):
    rng = np.random.default_rng(0)
    rows = {"variant": ["A", "B"] * 1500, "day": np.arange(3000) // 50}
    table = pd.DataFrame(rows | {"value": rng.random(3000) < np.tile([0.4, 0.52], 1500)})
    found = ex.analyse(read_arms(table, time="day"), control=control, minimise=minimise)
    settled = found.timeline.settled
    assert (len(settled), len({event.time for event in settled})) == (3, 1)
    assert sum(" since " in sentence for sentence in found.details) == 1
    early = read_arms(table[: settled[0].samples])
    found = ex.analyse(early, control=control, minimise=minimise)
    assert found.verdict.stopped
    assert "better or worse" not in found.summary[1]


def test_daily_totals_of_unequal_arms_are_asked_about():
    revenue = np.repeat([200.5, 400.5], 10) + np.arange(20) % 7
    with pytest.warns(UserWarning, match="the arms differ in 'users'"):
        data = read_arms(daily(users=np.repeat([100, 300], 10), revenue=revenue), value="revenue")
    assert ex.analyse(data).verdict.best is None
    assert read_arms(daily(users=100, revenue=revenue), value="revenue")["A"].size == 10

"""An arm or a time far from the others must not spoil an analysis."""

from pathlib import Path

import numpy as np
import pytest

import explorer as ex
from explorer.data.reading import ArmData

FAULTS = Path(__file__).parents[1] / "faults"
START = np.datetime64("2025-01-01", "s")
DAY = np.timedelta64(1, "D")


def test_the_arm_that_sets_b_is_offered_to_be_left_out():
    found = ex.analyse(ex.read_arms(FAULTS / "far_arm.csv"), minimise=True)
    (offer,) = found.questions
    assert (offer.kind, found.verdict.doubt) == ("far arm", None)
    assert "Without it, 'A' is best" in found.summary[-1]
    rest = ex.read_arms(FAULTS / "far_arm.csv", **found.summary[-1].answers[0].changes)
    assert ex.analyse(rest, minimise=True).verdict.best == "A"


def test_only_hopeless_arms_are_offered_and_only_for_a_b_from_the_data():
    rng = np.random.default_rng(0)
    arms = {label: rng.normal(mean, 2, 30) for label, mean in {"A": 110, "B": 100}.items()}
    far = arms | {"C": rng.normal(-900, 2, 30), "D": rng.normal(-500, 2, 30)}
    assert ex.analyse(far).questions[0].answers[0].changes == {"exclude": ["D", "C"]}
    assert not ex.analyse(far, ex.MomentClass(1, 2e6)).questions
    assert not ex.analyse(arms | {"C": np.tile([-1e3, 1e3], 15)}).questions  # it may yet be best


def test_a_far_arm_is_offered_among_pairs_too():
    data = ex.read_arms(FAULTS / "far_arm.csv")
    data.paired_column = "run"
    assert "Without it, 'A' is best" in ex.analyse(data, minimise=True).summary[-1]


def dated(times, arms="AB"):
    rng = np.random.default_rng(0)
    values = {a: (rng.random(times.size) < 0.3 + 0.3 * i) * 1.0 for i, a in enumerate(arms)}
    known = {"arm_column": None, "value_columns": ["y"], "count_column": None, "missing": 0}
    return ArmData(values, **known, rows=0, notes=[], times=dict.fromkeys(arms, times))


@pytest.mark.parametrize(
    "odd",
    [
        ["1970-01-01"],
        ["2099-12-31", "1900-01-01", "NaT"],
        ["2024-11-20"],
        ["1970-01-01"] * 60,
        ["NaT"] * 400,
    ],
    ids=lambda odd: f"{len(odd)} from {odd[0]}",
)
def test_stray_and_blank_dates_count_in_the_verdict_alone(odd):
    times = np.r_[np.array(odd, "M8[s]"), START + DAY * (np.arange(300) // 30)]
    found = ex.analyse(dated(times))
    timeline, verdict = found.timeline, found.verdict
    assert found.samples_per_day == 60
    assert timeline.times.tolist() == (START + DAY * np.arange(10)).tolist()
    assert timeline.samples.tolist() == [*range(60, 600, 60), 2 * times.size]
    assert timeline.evidence[-1] == pytest.approx(verdict.evidence)
    assert timeline.intervals["A"][-1] == pytest.approx(verdict.intervals["A"])
    one = ex.analyse(dated(times, "y"))
    assert (one.timeline.time.iloc[0], one.timeline.samples.iloc[-1]) == (START, times.size)
    for details in found.details, one.details:
        assert odd[0].replace("NaT", "no time") in " ".join(details)


@pytest.mark.parametrize(
    "days", [[0] * 90 + [7] * 6 + [14] * 4, [*range(20), *range(80, 100)], [0] * 98 + [3] * 2]
)
def test_weeks_pauses_and_weekends_are_no_strays(days):
    found = ex.analyse(dated(START + DAY * np.array(days)))
    assert (found.notes, found.timeline.times.size) == ((), len(set(days)))


def test_blank_numbers_for_times():
    assert ex.analyse(dated(np.full(50, np.nan))).timeline is None
    timeline = ex.analyse(dated(np.r_[np.nan, np.arange(49.0)])).timeline
    assert (timeline.times[-1], timeline.samples[-1]) == (48, 100)


def test_a_limit_of_zero_is_offered_only_if_no_value_is_below_it():
    values = np.arange(50.0) ** 4
    for least, offered in (0, [{"low": 0}]), (-1, []):
        details = ex.analyse({"control": values + least, "B": values}).details
        assert [answer.changes for note in details for answer in note.answers] == offered


def test_the_rates_of_the_sample_files():
    users = ex.read_arms(FAULTS / "returning_users.csv", unit="user_id", time="date")
    found = ex.analyse(users, low=0)
    assert (found.samples_per_day, found.days_needed[0]) == (20, 30)
    assert "from the time of their first" in " ".join(found.assumptions)
    found = ex.analyse(ex.read_arms(FAULTS / "stray_date.csv", time="date"), low=0)
    assert round(found.samples_per_day) == 60
    assert "1970-01-01" in found.details[-1]

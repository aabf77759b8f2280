"""Differences, arms ruled out, limits, the split, the length of a test and the timeline."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import explorer as ex
from explorer.data.analysis.split import check_split
from explorer.data.timeline import samples_per_day

FAMILY = ex.MomentClass(1, 40, low=0)


@pytest.mark.parametrize("minimise", [False, True])
def test_differences_and_lifts_hold_at_every_look(minimise):
    rng, means, misses = np.random.default_rng(0), {"A": 2.0, "B": 4.0, "C": 1.0}, 0
    for _ in range(10):
        trial = ex.Experiment(list(means), FAMILY, 0.1, control="A", minimise=minimise)
        missed = False
        for size in 5, 20, 100, 400, 1500:
            trial.tell({label: rng.exponential(mean, size) for label, mean in means.items()})
            verdict = trial.verdict
            for label in "BC":
                (low, high), (least, most) = verdict.differences[label], verdict.lifts[label]
                missed |= not (low <= means[label] - 2 <= high)
                missed |= not (least <= means[label] / 2 - 1 <= most)
        misses += missed
        assert verdict.differences["B"][0] > 1
        assert verdict.lifts["C"][1] < 0
        assert verdict.ruled_out == (("A", "B") if minimise else ("A", "C"))
    assert misses <= 1


def test_minimising_turns_the_words_and_not_the_signs():
    rng = np.random.default_rng(0)
    data = {"old": rng.exponential(4, 2000), "new": rng.exponential(2, 2000)}
    high, low = (ex.analyse(data, FAMILY, control="old", minimise=m) for m in (False, True))
    assert low.verdict.differences == high.verdict.differences
    assert "'new' beats 'old' by 1." in low.summary[1]
    assert "'new' loses to 'old' by 1." in high.summary[1]


def test_lifts_need_means_that_cannot_be_negative():
    found = ex.analyse({"A": [1, 2], "B": [2, 3]}, ex.MomentClass(1, 9), control="A")
    assert (list(found.verdict.differences), found.verdict.lifts) == (["B"], {})
    assert "low=0" in found.details[-1]


def test_tied_arms_are_seldom_beaten():
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(30):
        trial, beaten = ex.Experiment(list("ABCDE"), ex.BoundedClass(), 0.2), set()
        for size in 20, 60, 200, 600:
            trial.tell({a: rng.random(size) < (0.2 if a == "E" else 0.5) for a in "ABCDE"})
            beaten |= set(trial.verdict.beaten_by)
        assert "E" in beaten
        wrong += beaten != {"E"}
    assert wrong <= 0.2 * 30


def test_a_refuted_bound_settles_nothing():
    data = {"A": np.tile([0.0, 40], 200), "B": np.tile([0.0, 1], 200)}
    verdict = ex.analyse(data, FAMILY, control="B").verdict
    assert verdict.void
    assert (verdict.differences, verdict.lifts, verdict.ruled_out) == ({}, {}, ())


@pytest.mark.parametrize("minimise", [False, True])
def test_an_experiment_keeps_its_limits(minimise, tmp_path):
    family, rng = replace(FAMILY, high=50), np.random.default_rng(0)
    trial = ex.Experiment(["A", "B"], family, control="A", minimise=minimise)
    for value, limit in (-1, "below low = 0"), (51, "above high = 50"):
        with pytest.raises(ex.InputError, match=f"'B'.* {value} is {limit}"):
            trial.tell({"A": 1, "B": [2, value]})
    trial.tell({"A": rng.exponential(1, 400), "B": rng.exponential(3, 400)})
    curve = trial.sensitivity()
    assert curve.evidence[curve.bounds == 40] == pytest.approx(trial.verdict.evidence)
    trial.save(tmp_path / "trial.json")
    loaded = ex.Experiment.load(tmp_path / "trial.json")
    assert (loaded.family, loaded.verdict) == (family, trial.verdict)
    assert loaded.verdict.best == ("A" if minimise else "B")
    assert ex.analyse(trial.data, low=0, minimise=minimise).verdict.family.low == 0


def test_the_evidence_against_a_split_is_a_likelihood_ratio():
    mixture = np.mean([stats.betabinom.pmf(70, 100, 1.5 * c, 0.5 * c) for c in (1, 100, 10_000)])
    found = check_split({"A": 70, "B": 30}, {"B": 1, "A": 3}, 0.05)
    assert found.evidence == pytest.approx(math.log(mixture / stats.binom.pmf(70, 100, 0.75)))


@pytest.mark.parametrize(("share", "least", "most"), [(0.9, 0, 3), (0.88, 57, 60)])
def test_a_split_may_be_checked_at_every_look(share, least, most):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(60):
        looks = enumerate(rng.binomial(400, share, 25).cumsum(), 1)
        counts = [{"A": a, "B": 400 * look - a} for look, a in looks]
        alarms += any(check_split(each, "A=90,B=10", 0.05).broken for each in counts)
    assert least <= alarms <= most


@pytest.mark.parametrize("minimise", [False, True])
def test_the_planned_length_matches_simulation(minimise):
    pilot, rng = np.repeat([0.0, 1], [800, 200]), np.random.default_rng(0)
    planned = ex.analyse({"A": pilot, "B": pilot}, smallest_lift="25%", minimise=minimise).planned
    shown, rates = {0.25: 0, 2: 0}, {"A": 0.2, "B": 0.15 if minimise else 0.25}
    for multiple in [*shown] * 20:
        size = int(multiple * planned.samples / 2)
        data = {label: rng.random(size) < rate for label, rate in rates.items()}
        low, high = ex.analyse(data, control="A").verdict.differences["B"]
        shown[multiple] += not low <= 0 <= high
    assert shown[0.25] <= 6
    assert shown[2] >= 17


def test_an_uneven_split_and_a_smaller_lift_take_longer():
    pilot = np.random.default_rng(0).exponential(2, 500)

    def samples(lift, split):
        data = {"A": pilot, "B": pilot}
        return ex.analyse(
            data, ex.BoundedClass(0, 30), smallest_lift=lift, split=split
        ).planned.samples

    assert samples(0.02, "equal") == pytest.approx(4 * samples(0.04, "equal"), rel=0.3)
    assert samples(0.02, "A=9,B=1") > 2 * samples(0.02, "equal")


@pytest.mark.parametrize(
    ("dates", "rate"),
    [
        (["2024-03-01", "2024-03-01", "2024-03-02", "2024-03-04"], 1),
        (["2024-03-01", "2024-03-08"], 1 / 7),
        (["2024-03-01T06", "2024-03-01T12", "2024-03-01T18"], 6),
        (["2024-03-01", "2024-03-01"], None),
    ],
)
def test_the_daily_rate(dates, rate):
    assert samples_per_day({"A": np.array(dates, "M8[s]")}) == pytest.approx(rate)


def diary(times):
    rng = np.random.default_rng(0)
    arm = rng.integers(3, size=len(times))
    values = rng.exponential(np.array([2, 3.1, 3])[arm])
    table = pd.DataFrame({"at": times, "arm": np.array(["control", "B", "C"])[arm], "y": values})
    return table.sample(frac=1, random_state=0)


@pytest.mark.parametrize("minimise", [False, True])
def test_each_look_of_the_timeline_is_the_verdict_of_its_day(minimise):
    table = diary(pd.date_range("2024-03-01", periods=10).repeat(600))

    def until(day):
        data = ex.read_arms(table[table["at"] <= day], arm="arm", value="y", time="at")
        return data, ex.analyse(data, FAMILY, minimise=minimise)

    data, found = until("2025")
    timeline = found.timeline
    assert timeline.samples.tolist() == list(range(600, 6001, 600))
    for look in 2, 9:
        verdict = until(timeline.times[look])[1].verdict
        assert timeline.evidence[look] == pytest.approx(verdict.evidence, abs=1e-3)
        assert timeline.means["B"][look] == pytest.approx(verdict.means["B"])
        assert timeline.lifts["B"][look] == pytest.approx(verdict.lifts["B"], rel=1e-3)

    event = next(e for e in timeline.settled if (e.kind, e.arm) == ("above", "B"))
    eve = event.time - pd.Timedelta(days=1)
    assert until(eve)[1].verdict.differences["B"][0] < 0
    assert until(event.time)[1].verdict.differences["B"][0] > 0
    assert f"since {event.time.date()}," in event.sentence
    assert ("best" in [e.kind for e in timeline.settled]) == minimise
    if not minimise:
        assert found.days_needed[0] == found.verdict.samples_needed_at_own_split / 600
        assert "days" in found.summary[2]
    assert len(json.loads(found.to_json(data, []))["timeline"]) == 30


def test_times_may_be_numbers_and_all_differ():
    data = ex.read_arms(diary(np.arange(3000) / 2), arm="arm", value="y", time="at")
    found = ex.analyse(data, FAMILY)
    assert found.timeline.samples.tolist() == list(range(50, 3001, 50))
    assert found.days_needed is None


def test_an_analysis_shows_labels_as_text():
    found = ex.analyse({"<b>x": [0, 1] * 50, "\x1b[2J": [0] * 100})
    assert found.verdict.best == "<b>x"
    assert "<b>x" not in found._repr_html_()
    assert "\x1b" not in repr(found)

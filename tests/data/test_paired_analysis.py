"""Analyses of arms that met the same items."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import explorer as ex
from explorer.data.reading import ArmData
from explorer.errors import Answer, Message
from explorer.ui.report import report_html

FAULTS = Path(__file__).parents[1] / "faults"
KNOWN = ex.MomentClass(1, 3_000)


def table(arms, paired="seed", **known):
    columns = {"arm_column": "arm", "value_columns": ["y"], "count_column": None}
    known = {"rows": 0, "missing": 0, "notes": [], "paired_column": paired} | known
    return ArmData(arms, **columns, **known)


def shifted(*gaps, items=100, seed=0):
    rng = np.random.default_rng(seed)
    shared = 20 * rng.lognormal(0, 0.8, items)
    return {a: shared + gap + rng.normal(0, 1, items) for a, gap in zip("ABC", gaps, strict=False)}


@pytest.mark.parametrize("items", [100, 20_000])  # large arms are sorted, unless they are paired
def test_differences_from_the_data_settle_what_independent_arms_cannot(items):
    arms = shifted(0, 2 if items == 100 else 0.1, items=items)
    assert not ex.analyse(arms, vary_bound=False).verdict.stopped
    found = ex.analyse(table(arms), control="A", split="equal", smallest_lift="5%")
    assert found.verdict.headline.startswith("'B' is best")
    assert found.verdict == ex.analyse(arms, control="A", paired=True).verdict
    moment = np.mean((arms["A"] - arms["B"]) ** 2)
    assert 2 * moment <= found.verdict.paired.B <= 2.2 * moment
    assert "for the difference D" in found.caveat
    low, high = found.verdict.differences["B"]
    assert 0 < low < arms["B"].mean() - arms["A"].mean() < high
    assert (found.split, found.planned, found.sensitivity) == (None, None, None)
    assert "independent of each other" not in " ".join(found.assumptions)


def test_a_known_b_needs_a_bound_for_the_differences_and_says_so():
    data = table(shifted(0, 2))
    found = ex.analyse(data, KNOWN)
    assert not found.verdict.stopped
    assert sum("pairs save no samples" in note for note in found.details) == 1
    assert "paired_B" in found.details[-1]
    given = ex.analyse(data, KNOWN, paired_B=10)
    assert (given.verdict.best, given.caveat) == ("B", None)
    assert given.verdict == ex.analyse(data, KNOWN, paired=ex.MomentClass(1, 10)).verdict
    assert "give a larger paired_B" in ex.analyse(data, KNOWN, paired_B=0.1).summary[1]
    with pytest.raises(ex.InputError, match="name the column of items"):
        ex.analyse(table(shifted(0, 2), None), paired_B=10)


@pytest.mark.parametrize("others", [(), (-9,)])
@pytest.mark.parametrize(("gap", "tolerance"), [(3.1, 0), (0.0, 3)])
def test_equal_differences_speak_for_no_bound(others, gap, tolerance):
    arms = shifted(0, 0, *others, items=400)
    arms["B"] = arms["A"] + gap  # which rounding makes a little unequal
    found = ex.analyse(table(arms), tolerance=tolerance)
    assert not found.verdict.stopped
    assert not found.verdict.beats("B", "A")
    assert "vary too little" in " ".join(found.details)


def test_equal_differences_that_the_arms_own_class_can_tell_still_win():
    arms = shifted(0, 0, items=400)
    assert ex.analyse(table(arms | {"B": arms["A"] + 500})).verdict.best == "B"


def test_twins_behind_the_leader_get_no_interval_and_cost_it_nothing():
    arms = shifted(0, 3)
    verdict = ex.analyse(table(arms | {"C": arms["A"]}), control="A").verdict
    assert (verdict.best, verdict.differences["C"]) == ("B", (-math.inf, math.inf))


def test_one_wild_arm_is_a_doubt_and_voids_nothing():
    verdict = ex.analyse(table(shifted(0, 3) | {"C": np.full(100, -1e6)})).verdict
    assert (verdict.doubt.arms, verdict.void, verdict.best) == (("C",), False, None)


def test_equal_arms_rarely_get_a_winner():
    rng, wrong = np.random.default_rng(1), 0
    for _ in range(60):
        shared, own = rng.pareto(2.5, 150), rng.pareto(2.5, 150) - 2 / 3
        found = ex.analyse({"A": shared, "B": shared + own}, paired=True)
        wrong += found.verdict.stopped
    assert wrong <= 3


def test_the_forecast_is_in_items_and_comes_true():
    arms = shifted(0, 0.5, -3)
    days = dict.fromkeys(arms, np.datetime64("2025-01-01") + np.arange(100) // 10)
    found = ex.analyse(table(arms, times=days))
    assert found.verdict.ruled_out == ("C",)
    assert "more items" in found.summary[-1]
    assert len(set(found.verdict.next_batch.values())) == 1
    assert found.days_needed[0] == pytest.approx(found.items_needed / 10)
    copies = 1 + found.items_needed / 100
    for times, stops in (math.ceil(copies), True), (math.ceil(copies) - 1, False):
        longer = {label: np.tile(values, times) for label, values in arms.items()}
        assert ex.analyse(table(longer)).verdict.stopped == stops


@pytest.mark.parametrize("minimise", [False, True])
def test_the_timeline_takes_an_item_once_every_arm_has_met_it(minimise):
    arms = shifted(0, 3, 6, items=200)
    order = np.random.default_rng(0).permutation(200) // 10 * 1.0
    data = table(arms, times={"A": order, "B": order[::-1], "C": order + 0.5})
    found = ex.analyse(data, control="A", minimise=minimise)
    verdict, timeline = found.verdict, found.timeline
    assert timeline.evidence[-1] == pytest.approx(verdict.evidence)
    early = np.maximum(order + 0.5, order[::-1]) <= timeline.times[-9]
    then = ex.Experiment(list(arms), verdict.family, **found.settings)
    then.tell({label: values[early] for label, values in arms.items()})
    assert timeline.differences["B"][-9] == pytest.approx(then.verdict.differences["B"])
    assert timeline.evidence[-9] == pytest.approx(then.verdict.evidence)
    assert "item by item" in report_html(found, data)
    assert json.loads(found.to_json(data, []))["paired"]["B"] == verdict.paired.B


def test_paired_data_never_count_as_independent():
    data = table(shifted(0, 2))
    plain, paired = (ex.Experiment(list(data), KNOWN, paired=p) for p in (False, True))
    for trial in plain, paired:
        trial.tell(data)
    assert plain.verdict.dependent
    assert ex.analyse(data, paired=False).verdict.dependent
    assert paired.verdict.evidence == ex.analyse(data, KNOWN).verdict.evidence
    paired.tell("A", 1.0)
    with pytest.raises(ex.InputError, match="wrong items"):
        paired.tell(data)
    with pytest.raises(ex.InputError, match="at most 200"):
        ex.analyse(table({str(arm): data["A"] for arm in range(201)}))
    assert ex.analyse(data | {"B": data["B"][1:]}).verdict.dependent
    data["B"] = data["B"][1:]
    with pytest.raises(ex.InputError, match="one value for each item"):
        ex.analyse(data)


def test_pairs_are_offered_only_while_there_is_no_winner():
    answer = Answer("Pair by 'seed'", {"paired": "seed"})
    notes = [Message("The arms share 'seed'; use ", answer, ".")]
    found = ex.analyse(table(shifted(0, 2), None, notes=notes))
    assert found.summary[-1].answers == [answer]
    assert ([q.kind for q in found.questions], found.verdict.doubt) == (["pairs"], None)
    assert found.caveat
    assert not ex.analyse(table(shifted(0, 2), None, notes=notes, time_column="seed")).questions
    assert not ex.analyse(table(shifted(0, 200), None, notes=notes)).questions


@pytest.mark.filterwarnings("ignore::explorer.data.errors.ReadWarning")
def test_the_sample_files():
    seeds = ex.read_arms(FAULTS / "paired_seeds.csv", arm="policy", value="cost")
    (answer,) = ex.analyse(seeds, minimise=True).summary[-1].answers
    seeds = ex.read_arms(FAULTS / "paired_seeds.csv", arm="policy", value="cost", **answer.changes)
    assert ex.analyse(seeds, minimise=True).verdict.best == "new"
    asked = FAULTS / "repeated_questions.csv"
    data = ex.read_arms(asked, arm="model", value="score", paired="question_id")
    assert ex.analyse(data).verdict.headline.startswith("Not yet")

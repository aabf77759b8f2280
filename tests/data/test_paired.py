"""`Experiment(paired=...)`, as its user sees it."""

import json
from pathlib import Path

import numpy as np
import pytest

import explorer as ex
from explorer.data.suggestion import suggest_differences
from tests.algorithm.test_interrupts import persist

FIXTURE = Path(__file__).parent / "fixtures" / "experiment-v4.json"
UNIT, FAMILY, CLOSE = ex.BoundedClass(0, 1), ex.MomentClass(1, 12), ex.MomentClass(1, 0.5)
SHIFTS = {"a": 0.0, "b": 0.1, "c": -0.5}


def columns(seed=0, size=20_000):
    rng = np.random.default_rng(seed)
    shared = rng.lognormal(size=size)
    return {label: shared + shift + rng.normal(0, 0.2, size) for label, shift in SHIFTS.items()}


def step(trial, table):
    asked, told = trial.ask(), {label: len(x) for label, x in trial.data.items()}
    trial.tell({label: table[label][told[label] :][:n] for label, n in asked.items()})
    return asked


def finish(trial, table):
    while any(step(trial, table).values()):
        pass
    return trial.verdict


def test_it_asks_for_whole_replications_of_the_arms_that_stand():
    trial, table = ex.Experiment(SHIFTS, FAMILY, batch_size=200, paired=CLOSE), columns()
    assert step(trial, table) == {"a": 66, "b": 66, "c": 66}
    verdict = trial.verdict
    assert (verdict.ruled_out, verdict.ruled_out_by) == (("c",), {"c": "b"})
    assert "Ruled out by 'b': 'c'." in verdict.notes
    assert trial.ask() == {"a": 100, "b": 100, "c": 0}
    trial.tell("a", table["a"][66:96])
    assert trial.ask() == {"a": 85, "b": 115, "c": 0}
    assert ex.Experiment(SHIFTS, UNIT, batch_size=1, paired=True).ask() == dict.fromkeys(SHIFTS, 1)


def test_a_class_of_differences_saves_samples_and_the_forecast_is_near():
    trial, table = ex.Experiment(SHIFTS, FAMILY, batch_size=150, paired=CLOSE), columns()
    step(trial, table), step(trial, table)
    forecast = trial.verdict.samples + trial.verdict.samples_needed
    verdict = finish(trial, table)
    assert verdict.best == "b"
    assert 0.5 < forecast / verdict.samples < 2
    assert "any two arms satisfies E|D|² ≤ 0.5" in verdict.notes[0]
    for paired in (False, True):
        other = ex.Experiment(SHIFTS, FAMILY, paired=paired)
        other.tell({label: x[: 5 * verdict.samples] for label, x in table.items()})
        assert not other.verdict.stopped
    assert "pairs save no samples here" in other.verdict.notes[-1]


def test_minimise_mirrors_the_verdict_and_keeps_the_signs():
    table = columns(size=3000)
    high = ex.Experiment(SHIFTS, FAMILY, paired=CLOSE, control="b")
    low = ex.Experiment(SHIFTS, FAMILY, paired=CLOSE, control="b", minimise=True)
    high.tell(table), low.tell({label: -x for label, x in table.items()})
    assert high.verdict.best == low.verdict.best == "b"
    assert high.verdict.margins == low.verdict.margins
    for label in "ac":
        least, most = high.verdict.differences[label]
        assert least < SHIFTS[label] - 0.1 < most < 0
        assert low.verdict.differences[label] == (-most, -least)
        least, most = high.verdict.margins[label]
        assert 0 < least < SHIFTS[high.verdict.beaten_by[label]] - SHIFTS[label] < most


def test_what_is_said_of_tied_arms_that_oppose_each_other_holds():
    rng, delta, runs, failures = np.random.default_rng(3), 0.5, 60, np.zeros(3)
    for _ in range(runs):
        trial, failed = ex.Experiment(list("abcd"), UNIT, delta, paired=True, control="a"), False
        for size in (10, 40, 200):
            trial.tell(dict(zip("abcd", np.eye(4)[:, rng.integers(4, size=size)], strict=True)))
            verdict = trial.verdict
            failed |= np.array(
                [
                    bool(verdict.beaten_by),
                    any(not low <= 0 <= high for low, high in verdict.differences.values()),
                    any(not low <= 0.25 <= high for low, high in verdict.intervals.values()),
                ]
            )
        failures += failed
    assert (failures / runs < delta).all()


def test_an_arm_that_left_on_easy_items_does_not_lead():
    trial = ex.Experiment(SHIFTS, UNIT, paired=True)
    trial.tell({"a": [1] * 100, "b": [1] * 100, "c": [0.8] * 100})
    trial.tell({"a": [0] * 100, "b": [0] * 99 + [1]})
    verdict = trial.verdict
    assert verdict.means["c"] > verdict.means["b"]
    assert (verdict.leader, verdict.ranking()) == ("b", ["b", "a", "c"])
    assert "on the pairs that they share" in verdict.notes[-1]


def test_identical_arms_end_only_with_a_tolerance():
    same = dict.fromkeys("ab", columns(size=400)["a"])
    trial = ex.Experiment(same, FAMILY, paired=CLOSE)
    trial.tell(same)
    assert not trial.verdict.stopped
    assert trial.verdict.samples_needed == np.inf
    for tolerance in (0.2, 3):  # the second is more than any two means can differ by
        trial = ex.Experiment(same, FAMILY, paired=CLOSE, tolerance=tolerance)
        trial.tell(same)
        assert trial.verdict.best == "a"
        assert not trial.verdict.ruled_out


def test_differences_that_refute_their_class_void_the_verdict():
    trial = ex.Experiment(SHIFTS, FAMILY, paired=ex.MomentClass(1, 0.15))
    with pytest.warns(ex.OutsideClassWarning, match="differences D of 'a' and 'c', and of 1 other"):
        trial.tell(columns(size=500))
    verdict = trial.verdict
    assert verdict.void
    assert verdict.refuted_pairs == (("a", "c"), ("b", "c"))
    assert not (verdict.ruled_out)
    assert not (verdict.ruled_out_by)
    assert not (verdict.beaten_by)


def test_a_difference_past_its_limit_is_refused_and_changes_nothing():
    trial = ex.Experiment(SHIFTS, FAMILY, paired=ex.BoundedClass(-1, 1))
    trial.tell({"a": [1, 2], "b": [1.5, 3], "c": [1]})
    before = repr(trial), trial.verdict.evidence
    with pytest.raises(ex.InputError, match=r"'b' and 'c' differ by 1\.5"):
        trial.tell("c", [1.5])
    assert (repr(trial), trial.verdict.evidence) == before


def test_an_interrupted_tell_applies_whole_or_not_at_all():
    table = columns(size=100)
    trial, calm = (ex.Experiment(SHIFTS, FAMILY, paired=CLOSE) for _ in range(2))
    assert persist(lambda: trial.tell(table), lambda: trial.data["a"].size, stride=7) > 20
    calm.tell(table)
    assert trial.verdict == calm.verdict
    assert calm.verdict.ruled_out == ("c",)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"paired": "yes"}, "True, False or the class"),
        ({"paired": UNIT}, "not symmetric"),
        ({"paired": ex.MomentClass(1, 1, low=0)}, "not symmetric"),
        ({"paired": True, "stopping": "glr"}, "has its own rule"),
        ({"paired": True, "labels": list(map(str, range(201)))}, "at most 200 of them, not 201"),
    ],
)
def test_settings_that_cannot_be_paired(settings, cause):
    with pytest.raises(ex.InputError, match=cause):
        ex.Experiment(**{"labels": SHIFTS, "family": UNIT} | settings)


@pytest.mark.parametrize(("kind", "cause"), [("lifts", "no lifts"), ("sensitivity", "be varied")])
def test_what_pairs_cannot_show_is_explained(kind, cause):
    trial = ex.Experiment(SHIFTS, FAMILY, paired=CLOSE, control="a")
    trial.tell(columns(size=50))
    with pytest.raises(ex.InputError, match=cause):
        ex.plot(trial, kind)


def test_rows_that_may_not_line_up_are_refused(tmp_path):
    (path := tmp_path / "scores.csv").write_text("a,b\n1,0\n0,1\n1,1\n")
    with pytest.raises(ex.InputError, match="not lined up"):
        ex.Experiment(["a", "b"], UNIT, paired=True).tell(ex.read_arms(path))


@pytest.mark.parametrize("paired", [True, CLOSE])
def test_a_loaded_experiment_goes_on_as_the_original(tmp_path, paired):
    trial, table = ex.Experiment(SHIFTS, FAMILY, batch_size=200, paired=paired), columns()
    step(trial, table), trial.tell("a", table["a"][66:70]), trial.ask()
    trial.save(path := tmp_path / "trial.json")
    loaded = ex.Experiment.load(path)
    assert loaded.settings == trial.settings
    assert loaded.settings["paired"] == paired
    for _ in range(8):
        assert step(loaded, table) == step(trial, table)
    trial.save(path)
    assert ex.Experiment.load(path).verdict == loaded.verdict == trial.verdict


def test_version_4_is_for_paired_files_alone(tmp_path):
    trial, path = ex.Experiment.load(FIXTURE), tmp_path / "again.json"
    assert (trial.verdict.best, trial.verdict.ruled_out_by) == ("b", {"a": "b", "c": "b"})
    trial.save(path)
    assert path.read_text() == FIXTURE.read_text()
    path.write_text(FIXTURE.read_text().replace('"version": 4', '"version": 3'))
    with pytest.raises(ex.InputError, match=r"damaged.*no pairs"):
        ex.Experiment.load(path)
    ex.Experiment(SHIFTS, UNIT).save(path, overwrite=True)
    assert json.loads(path.read_text())["version"] == 3


def test_a_suggested_class_is_twice_the_widest_pair():
    table = {"a": np.arange(8.0), "b": np.arange(8.0) + np.tile([2, -2], 4), "c": np.arange(5.0)}
    assert suggest_differences(table) == ex.MomentClass(1, 8)
    assert suggest_differences({"a": table["a"], "c": table["c"]}) is None

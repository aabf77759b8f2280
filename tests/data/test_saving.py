import json
import os
from pathlib import Path

import numpy as np
import pytest

import explorer as ex
from explorer.data.experiment import Experiment

FIXTURE = Path(__file__).parent / "fixtures" / "experiment-v1.json"  # never edit it
ARMS = dict(zip("ABC", (ex.pareto(4, scale) for scale in (1.875, 1.2, 1.0)), strict=True))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"stopping": "glr"},
        {"bins": 8, "minimise": True, "tolerance": 0.7, "seed": None},
        {"sampling": "contenders"},
        {"sampling": "contenders", "stopping": "glr"},
    ],
)
def test_a_loaded_experiment_continues_exactly(tmp_path, options):
    path, rng = tmp_path / "trial.json", np.random.default_rng(1)
    original = Experiment(ARMS, ex.MomentClass(1, 9), 1e-3, **options)
    original.save(path)
    resumed = Experiment.load(path)
    for step in range(100):
        wanted = original.ask()
        assert resumed.ask() == wanted
        if step % 3 == 0:  # with a request outstanding
            resumed.save(path)
            resumed = Experiment.load(path)
            assert resumed.ask() == wanted
        batch = {label: ARMS[label].sample(n, rng) for label, n in wanted.items()}
        original.tell(batch)
        resumed.tell(batch)
        if step % 3 == 1:
            resumed.save(path)
            resumed = Experiment.load(path)
        assert resumed.verdict == original.verdict
        if original.verdict.stopped:
            break
    assert original.verdict.stopped
    assert step > 2


def test_a_verdict_and_a_refutation_stand_across_saving(tmp_path):
    trial = Experiment(["A", "B"], ex.MomentClass(1, 9))
    trial.tell({"A": np.full(200, 2.0), "B": np.zeros(200)})
    with pytest.warns(ex.OutsideClassWarning):
        trial.tell("B", np.full(500, 20.0))
    trial.save(tmp_path / "t")
    with pytest.warns(ex.OutsideClassWarning):
        loaded = Experiment.load(tmp_path / "t")
    assert loaded.verdict == trial.verdict
    assert (loaded.verdict.best, loaded.verdict.leader, loaded.verdict.void) == ("A", "B", True)


def test_version_1_reads_and_writes_as_it_always_has(tmp_path):
    trial = Experiment.load(FIXTURE)
    assert trial.family == ex.MomentClass(1, 400, centre=100)
    assert trial.verdict.means == {"old": 106.0, "neu ü": 91.5}
    assert trial.verdict.leader == "neu ü"
    assert trial.ask() == {"old": 1, "neu ü": 5}
    trial.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == FIXTURE.read_text()


def test_version_1_goes_on_with_the_prior_that_it_began_with():
    """The figures are those of the release that wrote these files."""
    trial = Experiment.load(FIXTURE)
    trial.tell({"old": [104.0, 110] * 100, "neu ü": [100.0, 104] * 100})
    assert trial.verdict.evidence == pytest.approx(5.595378594254349, rel=1e-9)
    assert trial.verdict.intervals["old"] == pytest.approx((102.95964620595, 110.48751983733231))
    curve = trial.sensitivity()
    assert curve.evidence[curve.bounds == 400] == pytest.approx([5.595378594254349], rel=1e-5)
    bounded = Experiment.load(FIXTURE.with_stem("experiment-v1-bounded")).verdict
    assert bounded.evidence == pytest.approx(2.6147759217026874, rel=1e-9)
    assert bounded.intervals["A"] == pytest.approx((0.36350698297382333, 0.9710853182441064))


def test_version_2_reads_and_writes_as_it_always_has(tmp_path):
    fixture = FIXTURE.with_stem("experiment-v2")
    trial = Experiment.load(fixture)
    assert trial.verdict.evidence == pytest.approx(0.26388659938424647, rel=1e-9)
    trial.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == fixture.read_text()


def test_version_3_keeps_its_sampling_rule_and_its_prior(tmp_path):
    fixture, path = FIXTURE.with_stem("experiment-v3"), tmp_path / "again.json"
    trial = Experiment.load(fixture)
    assert (trial.family, trial.settings["sampling"]) == (ex.MomentClass(1, 9), "contenders")
    assert trial.verdict.evidence == pytest.approx(0.26388659938424647, rel=1e-5)  # as version 2
    trial.save(path)
    assert path.read_text() == fixture.read_text()
    path.write_text(fixture.read_text().replace('"prior": 2', '"prior": 1'))
    assert abs(Experiment.load(path).verdict.evidence - trial.verdict.evidence) > 0.01
    path.write_text(fixture.read_text().replace('"prior": 2', '"prior": 99'))
    with pytest.raises(ValueError, match=r"damaged.*prior"):
        Experiment.load(path)


def edited(tmp_path, **changes):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(json.loads(FIXTURE.read_text()) | changes))
    return path


def test_a_saved_verdict_outlives_a_change_in_the_rule(tmp_path):
    now = Experiment.load(FIXTURE).verdict
    assert not now.stopped
    verdict = {"best": now.leader, "evidence": now.evidence, "threshold": now.evidence - 0.1}
    verdict["samples"] = sum(now.counts.values())
    assert Experiment.load(edited(tmp_path, verdict=verdict)).verdict.best == now.leader


def test_a_winner_that_ctrl_c_made_up_is_not_named(tmp_path):
    """Release 54317ad wrote the file, after an interrupted `tell` of two equal arms."""
    path = FIXTURE.with_name("experiment-interrupted.json")
    document = json.loads(path.read_text())
    assert document["verdict"]["best"] == "A"
    with pytest.warns(RuntimeWarning, match="do not bear out its saved verdict"):
        trial = Experiment.load(path)
    afresh = Experiment(trial.labels, trial.family, **trial.settings)
    for step in document["steps"]:
        afresh.tell(step["tell"])
    assert trial.verdict == afresh.verdict
    assert trial.verdict.best is None
    trial.save(tmp_path / "mended.json")
    assert Experiment.load(tmp_path / "mended.json").verdict == trial.verdict


@pytest.mark.parametrize("stopping", ["mixture", "glr"])
@pytest.mark.parametrize("damage", [{"best": "B"}, {"evidence": 15535.0}, {"samples": 150}])
def test_a_damaged_verdict_gives_way_to_the_true_one(tmp_path, stopping, damage):
    trial = Experiment(["A", "B"], ex.BoundedClass(0, 1), stopping=stopping)
    for _ in range(2):
        trial.tell({"A": [0.9, 1.0] * 50, "B": [0.0, 0.1] * 50})
    trial.save(path := tmp_path / "trial.json")
    document = json.loads(path.read_text())
    document["verdict"] |= damage
    path.write_text(json.dumps(document))
    with pytest.warns(RuntimeWarning, match="worked out again"):
        assert Experiment.load(path).verdict == trial.verdict
    assert trial.verdict.best == "A"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 6}, "version 6.*upgrade"),
        ({"version": 3}, "damaged.*lacks 'sampling'"),
        ({"version": "1"}, "damaged"),
        ({"format": "other"}, "not a saved experiment"),
        ({"class": {"kind": "os.system"}}, "damaged.*kind of class"),
        ({"class": {"kind": "moment", "eps": 1}}, "damaged.*lacks 'B'"),
        ({"steps": [{"tell": {"old": [float("nan")]}}]}, "damaged.*finite"),
        ({"steps": [{"tell": {"other": [1]}}]}, "damaged.*no arm 'other'"),
        ({"steps": [{"ask": {"old": 1}}]}, "damaged.*not one batch"),
        ({"verdict": {"best": "old", "evidence": 0, "threshold": 4}}, "damaged.*evidence"),
    ],
)
def test_damaged_or_newer_files_are_named(tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        Experiment.load(edited(tmp_path, **changes))


@pytest.mark.parametrize("field", ["labels", "class", "settings", "verdict", "refuted", "steps"])
def test_a_field_of_any_wrong_form_is_a_value_error(tmp_path, field):
    for junk in (3, "text", [[]], [3], {"a": 1}, [{"tell": 1}], [{}]):
        with pytest.raises(ValueError, match="damaged"):
            Experiment.load(edited(tmp_path, **{field: junk}))


@pytest.mark.parametrize(
    "content", [FIXTURE.read_bytes()[:-30], b"", b"\x80\x04K.", b"[" * 10**5], ids=len
)
def test_files_that_are_no_json(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(ValueError, match=r"damaged|not a saved"):
        Experiment.load(tmp_path / "t")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path, trial = tmp_path / "trial.json", Experiment.load(FIXTURE)
    trial.save(path)
    trial.tell("old", 1)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*trial\.json"):
        trial.save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == FIXTURE.read_text()

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.data.reading import load_table
from explorer.plots import Look
from explorer.plots.figures import intervals, over_time, your_data
from explorer.ui.render.encode import encode

LOOK = Look()


def dated(times, rows=400, **options):
    arms = np.resize(["control", "B"], rows)
    values = np.random.default_rng(0).exponential(np.where(arms == "B", 3.0, 1.0))
    table = pd.DataFrame({"arm": arms, "value": values, "when": np.sort(np.resize(times, rows))})
    data = load_table(table).arms(arm="arm", value="value", time="when")
    return data, ex.analyse(data, **{"family": ex.MomentClass(1, 25, low=0)} | options)


@pytest.fixture(scope="module")
def march():
    return dated(pd.date_range("2024-03-01", periods=10))


def first(plot, kind):
    return next(one for one in plot if type(one) is kind)


def test_every_plot_is_on_the_fast_path_and_offered_by_plot(march):
    data, found = march
    drawn = your_data.every_plot(found, your_data.leading_tails(data, found.verdict), LOOK)
    assert drawn.pop("Difference from the leader")[0] is None  # it is for paired arms
    assert all(encode(plot).axes for plot, _ in drawn.values())
    for kind in ("means", "differences", "lifts", "evidence", "intervals", "sensitivity"):
        assert hv.render(ex.plot(found, kind)).renderers


@pytest.mark.parametrize("minimise", [False, True])
def test_a_paired_winner_with_no_control_has_its_difference_drawn(minimise):
    rng = np.random.default_rng(0)
    luck = rng.normal(0, 30, 200)
    arms = {"low": luck, "high": luck + rng.normal(3, 1, 200)}
    verdict = ex.analyse(arms, paired=True, minimise=minimise).verdict
    plot, caption = intervals.behind_leader(verdict, LOOK)
    points, gap = first(plot, hv.Points), (arms["high"] - luck).mean() * (1 if minimise else -1)
    assert encode(plot).axes
    assert points["difference"] == pytest.approx([gap])
    assert points["low"][0] < gap < points["high"][0]
    assert points["low"][0] * points["high"][0] > 0
    assert f"less '{verdict.best}'" in caption


def test_a_forest_shows_the_verdicts_own_intervals(march):
    data, found = march
    verdict = found.verdict
    for draw, ends, estimate in (
        (
            intervals.differences,
            verdict.differences["B"],
            data["B"].mean() - data["control"].mean(),
        ),
        (
            intervals.lifts,
            100 * np.array(verdict.lifts["B"]),
            100 * (data["B"].mean() / data["control"].mean() - 1),
        ),
    ):
        plot, _ = draw(verdict, LOOK)
        assert np.allclose(first(plot, hv.Segments).array(["low", "high"]), [ends])
        assert first(plot, hv.Points).dimension_values(0) == pytest.approx([estimate])
        assert first(plot, hv.VLines).dimension_values(0).tolist() == [0]


def test_an_infinite_end_is_marked():
    data = {"control": [0.0] * 50, "B": [1.0, 2.0] * 25}
    verdict = ex.analyse(data, ex.MomentClass(1, 4, low=0)).verdict
    assert verdict.lifts["B"][1] == np.inf
    plot, _ = intervals.lifts(verdict, LOOK)
    assert first(plot, hv.Labels)["text"].tolist() == ["∞ →"]
    assert np.isfinite(encode(plot).axes.x.end)


def test_what_the_verdict_withholds_is_not_drawn():
    rng = np.random.default_rng(1)
    data = {"control": rng.normal(size=99), "B": rng.normal(3, size=99), "stray": [50.0]}
    found = ex.analyse(data)
    for draw, bars in (intervals.means, 2), (intervals.differences, 1):
        plot, caption = draw(found.verdict, LOOK)
        assert len(first(plot, hv.Segments)) == bars
        assert "No interval for 'stray'" in caption
        assert "confidence" not in caption
    _, void = dated([1, 2], family=ex.MomentClass(1, 0.2, low=0))
    assert not len(first(intervals.means(void.verdict, LOOK)[0], hv.Segments))
    for kind in ("differences", "lifts", "evidence", "intervals"):
        with pytest.raises(ex.InputError, match="B refuted"):
            ex.plot(void, kind)


def test_the_mark_stands_on_the_date_that_settled_it(march):
    _, found = march
    plot, caption = over_time.evidence(found, LOOK)
    [event] = [event for event in found.timeline.settled if event.kind == "best"]
    day = (event.time - pd.Timestamp("1970-01-01")).days
    assert day in first(plot, hv.VLines).dimension_values(0)
    assert f"'B' best since {event.time.date()}" in caption
    assert (19783, "01 Mar") in encode(plot).axes.x.ticks


@pytest.mark.parametrize("step", ["1ms", "7min", "20h", "400D", None])
def test_any_span_of_time_has_ticks(step):
    times = pd.date_range("2024-03-01 10:00:00.5", periods=3 if step else 1, freq=step)
    _, found = dated(times, rows=12)
    for draw in (over_time.evidence, over_time.intervals):
        labels = [text for _, text in encode(draw(found, LOOK)[0]).data["x"]["ticks"]]
        assert 1 <= len(set(labels)) == len(labels) <= 6

"""A single column: from Python, from the command, on the page and in plots."""

import io
import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.cli import main
from explorer.data.reading import load_table
from explorer.plots import Look
from explorer.plots.figures import one_mean
from explorer.ui import State
from explorer.ui.render.encode import encode
from explorer.ui.views.your_data import YourData
from explorer.ui.views.your_data.source import Source

FIXTURES = Path(__file__).parent / "fixtures"
GAINS = np.round(3 + 3 * np.sin(np.arange(100.0) ** 2), 2)
FAMILY = ex.MomentClass(1, 30)


def table(header, row="{x}"):
    rows = (row.format(x=x, i=i, day=1 + i % 28, ab="AB"[i % 2]) for i, x in enumerate(GAINS))
    return "\n".join([header, *rows]) + "\n"


def read(text, **options):
    return load_table(io.StringIO(text)).arms(**options)


@pytest.mark.parametrize("data", [GAINS, list(GAINS), pd.Series(GAINS), {"gain": GAINS[::-1]}])
def test_the_interval_is_the_last_of_the_sequence(data):
    found, last = ex.analyse(data, FAMILY, delta=0.1), ex.confidence_sequence(GAINS, FAMILY, 0.1)
    assert found.interval == pytest.approx(tuple(last.iloc[-1][["low", "high"]]), abs=1e-6)
    assert (found.samples, found.mean) == (100, pytest.approx(GAINS.mean()))
    assert (found.side, found.caveat) == (None, None)
    assert "guide" not in str(found)


@pytest.mark.parametrize(
    ("level", "side", "words"),
    [
        (0, "above", "is above 0"),
        (3, None, "Not yet"),
        (5, "below", "is below 5"),
        (9, "below", ""),
    ],
)
def test_the_side_of_a_level(level, side, words):
    found = ex.analyse(GAINS, FAMILY, level=level)
    assert found.side == side
    assert words in found.headline
    assert found.e_value is None if level == 9 else (found.e_value >= 20) == bool(side)


def test_the_answer_ends_just_past_the_largest_b():
    largest = ex.analyse(GAINS, FAMILY, level=0).largest_bound
    sides = [ex.analyse(GAINS, ex.MomentClass(1, largest * k), level=0).side for k in (1, 1.1)]
    assert sides == ["above", None]
    assert ex.analyse(GAINS, ex.MomentClass(1, 30, low=0), level=1).largest_bound == math.inf


def test_a_b_from_the_data_gives_only_a_guide():
    found = ex.analyse(GAINS, level=0)
    assert found.headline.endswith("is above 0 (a guide, not a guarantee).")
    assert "came from the data" in found.caveat
    assert ex.analyse([0, 1, 1] * 50, level=0.5).headline.endswith("is above 0.5.")


@pytest.mark.parametrize(
    ("data", "family", "words"),
    [
        ([5.0] * 200, None, "no variation"),
        ([4, 5, 6], None, "only 3 values"),
        ([0] * 99 + [50], None, "too few rows"),
        (GAINS, ex.MomentClass(1, 1), "refute B"),
        (read(table("gain,user_id", "{x},u{day}"), value=["gain"]), FAMILY, "'user_id' repeats"),
    ],
)
def test_data_that_cannot_speak_get_no_interval_and_no_side(data, family, words):
    found = ex.analyse(data, family, level=-0.5)
    assert (found.interval, found.side, found.e_value) == ((-math.inf, math.inf), None, None)
    assert words in found.headline
    assert all(plot is None for plot, _ in one_mean.every_plot(found, Look()).values())


@pytest.mark.parametrize(
    "text",
    [
        table("gain"),
        table(",gain", "{i},{x}"),
        table("user_id,gain", "{i}7,{x}"),
        table("date,gain", "19{i:02}-01-15,{x}"),
    ],
)
def test_row_names_may_stand_beside_the_column(text):
    assert ex.analyse(read(text)).mean == pytest.approx(GAINS.mean())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("arm,value", "A,{x}"), {}),
        (table("variant,value", ",{x}"), {}),
        (table("A,B", "{x},"), {}),
        (table("A,B", "{x},"), {"value": ["A", "B"]}),
        (table("A,B", "{x},{x}1"), {"exclude": "B"}),
        (table("No,Yes", "{x}1,{x}"), {}),
        (table("control"), {}),
        (table("colour,sales", "{ab},{x}"), {"value": ["sales"]}),
    ],
)
def test_a_comparison_that_lost_an_arm_is_refused_unless_a_level_is_given(text, options):
    data = read(text, **options)
    with pytest.raises(ex.InputError, match=r"a comparison needs two.*level"):
        ex.analyse(data)
    found = ex.analyse(data, level=0)
    assert found.side == "above"
    assert bool(found.warnings) == bool(data.passed_over)


@pytest.mark.parametrize(
    "given", [{"control": "A"}, {"minimise": True}, {"tolerance": 1}, {"stopping": "glr"}]
)
def test_the_settings_of_a_comparison_are_not_ignored(given):
    with pytest.raises(ex.InputError, match=f"leave out {next(iter(given))}"):
        ex.analyse({"A": GAINS}, **given)


def test_an_empty_row_between_values_is_reported_and_can_be_read_as_zero():
    text = "gain\n1\n\n2\n\n3\n\n\n"
    assert "Skipped 2 empty rows" in read(text).notes[0]
    assert read(text, missing="zero")["gain"].tolist() == [1, 0, 2, 0, 3]
    assert not read("gain\n1\n2\n\n").notes


def test_a_level_is_not_ignored_in_a_comparison():
    with pytest.raises(ex.InputError, match="level is for one mean"):
        ex.analyse({"A": GAINS, "B": GAINS}, level=0)


def test_each_look_takes_the_rows_up_to_its_time():
    data = read(table("date,gain", "2024-02-{day:02},{x}"), time="date")
    found = ex.analyse(data, FAMILY, level=0)
    week = ex.analyse(GAINS[np.arange(100) % 28 < 7], FAMILY)
    look = found.timeline.set_index("time").loc["2024-02-07"]
    assert (look.samples, look.low, look.high) == pytest.approx((28, *week.interval))
    assert json.loads(found.to_json(data, []))["timeline"][-1]["samples"] == 100
    for plot, _ in one_mean.every_plot(found, Look()).values():
        assert encode(plot).axes is not None


def test_the_command_gives_the_frozen_json_and_a_report(tmp_path, capsys):
    path, report = tmp_path / "gains.csv", tmp_path / "report.html"
    path.write_text(table("before,gain", "{day}.5,{x}"))
    flags = ["analyse", str(path), "--value", "gain", "--level", "0"]
    assert main([*flags, "--json", "--report", str(report)]) == 0
    printed = capsys.readouterr()
    found, frozen = json.loads(printed.out), json.loads((FIXTURES / "mean-1.json").read_bytes())
    for key, value in frozen.items():
        assert found[key] == (pytest.approx(value) if isinstance(value, float) else value)
    assert "Treat this as a guide" in printed.err
    assert "<h1>The mean of &#x27;gain&#x27; is above 0 (a guide" in report.read_text("utf-8")
    assert main(flags) == 0
    assert "WARNING: Treat this as a guide" in capsys.readouterr().out


def test_the_page_goes_from_one_mean_to_a_comparison_and_back():
    view = YourData(State())
    view.form.enter("minimise", True)
    view.open(Source("gains.csv", table("gain").encode()))
    fields = view.form.fields
    assert (fields["level"].visible, fields["control"].visible) == (True, False)
    fields["level"].enter(0)
    assert (view.verdict.tone, view.verdict.has_arms) == ("success", False)
    assert view.verdict.headline in view.verdict.sentences
    assert "guide" in view.caveat.text
    assert [chart.name for chart in view.charts if chart.plot] == [one_mean.EVIDENCE]
    assert json.loads(view.export("json"))["side"] == "above"
    assert ",above," in view.export("csv")
    view.open(Source("arms.csv", table("arm,value", "{ab},{x}").encode()))
    assert (fields["level"].visible, view.of_one_mean.visible) == (False, False)
    assert view.analysis.verdict.counts == {"A": 50, "B": 50}
    view.menus.fields["exclude"].enter(["B"])
    assert "Only the arm 'A'" in view.problem.text
    fields["level"].enter(9)
    assert view.analysis.side == "below"


@pytest.mark.parametrize("rows", [1, 5000])
def test_a_sequence_is_drawn_to_its_last_row(rows):
    sequence = ex.confidence_sequence(np.resize(GAINS, rows), FAMILY, against=0)
    band = ex.plot(sequence, level=0).Area.Interval.dframe()
    assert len(band) <= 1500
    assert band.iloc[-1].tolist() == sequence.iloc[-1][["samples", "low", "high"]].tolist()
    curves = ex.plot(sequence, "e_value", delta=0.05).traverse(lambda one: one, ["Curve"])
    assert [one.dimension_values(1)[-1] for one in curves] == [sequence.e_value.iloc[-1], 20]

"""Files that once got a wrong or useless verdict, through the command."""

import argparse
import json
from pathlib import Path

import pytest

from explorer.cli import analyse
from explorer.errors import InputError

FAULTS = Path(__file__).parents[1] / "faults"


@pytest.fixture
def report(capsys):
    def run(name, *flags):
        """The JSON, and the text on one line."""
        parser, outputs = argparse.ArgumentParser(), []
        analyse.add_arguments(parser)
        for form in ["--json"], []:
            analyse.main(parser.parse_args([str(FAULTS / f"{name}.csv"), *flags, *form]))
            outputs.append(capsys.readouterr().out)
        found = json.loads(outputs[0], parse_constant=pytest.fail)
        assert 2 <= len(found["summary"]) <= 3
        assert not any(word in " ".join(found["summary"]) for word in ("moment", "nats"))
        return found, " ".join(outputs[1].split())

    return run


def has_no_answer(found):
    ends = [arm[end] for arm in found["arms"] for end in ("low", "high")]
    return not (found["stopped"] or found["best"] or found["ruled_out"]) and set(ends) == {None}


def test_ten_conversions_against_eleven_give_no_winner(report):
    found, _ = report("summary_rate")
    assert [arm["mean"] for arm in found["arms"]] == pytest.approx([10 / 200, 11 / 200])
    assert (found["best"], found["class"]["kind"]) == (None, "bounded")


@pytest.mark.parametrize("flags", [[], ["--B", "400"]])
def test_averages_give_no_verdict(report, flags):
    with pytest.raises(InputError, match="rows"):
        report("summary_mean", *flags)


def test_successes_of_trials(report):
    found, _ = report("summary_conv")
    assert [(arm["samples"], arm["mean"]) for arm in found["arms"]] == [(1e4, 0.05), (1e4, 0.065)]
    assert (found["best"], found["bound_from_data"]) == ("B", False)


def test_an_arm_of_zeros_does_not_lose(report):
    found, text = report("jackpot_missed")
    assert has_no_answer(found)
    assert "is best" not in text
    assert "verdict for" not in text
    assert not report("jackpot_missed", "--B", "640", "--low", "0")[0]["doubt"]


def test_zeros_suggest_no_bound(report):
    found, text = report("zeros")
    assert has_no_answer(found)
    assert (found["suggested"], found["largest_B"]) == (None, None)
    assert "suggest no B" in text
    assert "--B" in text
    assert "≤" not in text
    assert report("zeros", "--B", "9")[0]["suggested"] is None


@pytest.mark.parametrize(("name", "best"), [("binary", "A"), ("yesno", None)])
def test_outcomes_of_0_and_1_need_no_bound(report, name, best):
    found, text = report(name)
    assert (found["best"], found["class"]) == (best, {"kind": "bounded", "low": 0, "high": 1})
    assert "Every outcome is 0 or 1" in text
    assert "guide" not in text
    if best:
        assert (found["evidence"], found["threshold"]) == pytest.approx((4.24, 3), abs=0.005)


@pytest.mark.parametrize("flags", [[], ["--B", "3000"], ["--low", "0", "--high", "100"]])
def test_repeated_users_give_no_winner(report, flags):
    found, text = report("repeat_users", *flags)
    assert has_no_answer(found)
    assert "'user_id'" in found["headline"]
    assert "--unit 'user_id'" in text
    by_user = report("repeat_users", "--unit", "user_id", "--per-unit", "mean", *flags)[0]
    assert (by_user["samples"], by_user["best"]) == (10, None)


def test_blanks_that_would_change_the_leader_are_a_warning(report):
    found, text = report("blank_revenue", "--B", "4000")
    assert found["data"]["blanks"] == {"A": 950, "B": 900}
    assert "WARNING: Blank values were skipped. If a blank means 0, 'B' leads" in text
    found, _ = report("blank_revenue", "--missing", "zero")
    assert [arm["mean"] for arm in found["arms"]] == [3, 5]
    assert not found["warnings"]


def test_columns_taken_for_arms_are_said_first(report):
    assert report("metrics_as_arms")[1].startswith("Each column was taken for an arm")


def test_an_arm_is_ruled_out_before_there_is_a_winner(report):
    found, text = report("three_arms")
    assert (found["best"], found["ruled_out"]) == (None, ["control"])
    for label, gap in ("A", 5), ("B", 5.05):
        low, high = found["differences"][label]
        assert 3 < low < gap < high < 7
        assert f"'{label}' beats 'control' by" in text


@pytest.mark.parametrize("flags", [[], ["--B", "700"]])
def test_a_stray_label_hides_nothing(report, flags):
    found, text = report("stray_label", *flags)
    assert (found["best"], found["beaten_by"]) == (None, {"A": "B"})
    assert "'B' beats 'A'" in text
    assert "'(not set)' has only 1 value" in text
    assert "--exclude '(not set)'" in text
    assert report("stray_label", "--exclude", "(not set)", *flags)[0]["best"] == "B"


def test_a_clear_winner_is_named_as_a_guide(report):
    found, _ = report("no_stray")
    assert (found["best"], round(found["evidence"])) == ("B", 377)
    assert "guide" in found["headline"]
    assert "guide" not in report("no_stray", "--B", "700")[0]["headline"]


def test_samples_needed_at_both_splits(report):
    found, _ = report("forecast")
    assert found["samples_needed"] == pytest.approx(3600, abs=50)
    assert 11_200 < found["samples_needed_at_own_split"] < 15_000
    assert "present split" in found["summary"][2]
    assert "3,600" in found["summary"][2]


@pytest.mark.parametrize("flags", [[], ["--B", "700", "--centre", "97"]])
def test_five_runs_get_one_answer(report, flags):
    found, text = report("five_runs", "--minimise", *flags)
    assert found["best"] is None
    assert "holds up to" not in text
    assert "is best" not in text


def test_a_wide_class_is_no_tie(report):
    _, text = report("no_stray", "--eps", "0.001", "--B", "100")
    assert "class is too wide" in text
    assert "tied" not in text


def test_a_split_that_is_not_kept(report):
    assert not report("srm")[0]["warnings"]
    assert not report("srm", "--split", "A=10,B=7")[0]["warnings"]
    found, text = report("srm", "--split", "50:50")
    assert found["split"]["broken"]
    assert "WARNING: The intended split is not being kept: 'B' has 41.2%" in text

"""The reader's questions, on files whose right answers are known, under names that mean nothing."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as ex

pytestmark = pytest.mark.filterwarnings("ignore::explorer.data.errors.ReadWarning")
FAULTS = Path(__file__).parents[1] / "faults"

# The file: how it is read, whether less is better, the question, and the true leader, if any.
MISLEADING = {
    "drivers": ({"arm": "variant", "value": "converted"}, False, ("groups", "driver"), None),
    "policy_numbers": ({"arm": "region", "value": "claim"}, False, ("groups", "PolicyNum"), None),
    "repeated_questions": (
        {"arm": "model", "value": "score"},
        False,
        ("items", "question_id"),
        None,
    ),
    "duplicate_rows": (
        {"arm": "variant", "value": "views", "unit": "user_id"},
        *(False, ("identical rows", "user_id"), "B"),
    ),
    "ramp_up": (
        {"arm": "variant", "value": "conversions", "trials": "visitors"},
        *(False, ("segments", "date"), "control"),
    ),
    "failed_requests": (
        {"arm": "label", "value": "elapsed"},
        True,
        ("segments", "success"),
        "steady",
    ),
    "daily_totals": ({"arm": "variant", "value": "gmv"}, False, ("totals", "dau"), "B"),
    "criterion_batches": (
        {"arm": "function", "value": "sample_measured_value"},
        *(True, ("totals", "iteration_count"), "fast"),
    ),
    "time_unit_column": (
        {"arm": "name", "value": "real_time"},
        *(True, ("measures", "time_unit"), "parse_a"),
    ),
}


def disguised(name, seed):
    """The file with its columns shuffled and renamed, and their new names."""
    table = pd.read_csv(FAULTS / f"{name}.csv", dtype=str)
    columns = np.random.default_rng(seed).permutation(list(table)).tolist()
    names = {column: f"zq{'abcdefghijkl'[place]}" for place, column in enumerate(columns)}
    return table[columns].rename(columns=names).to_csv(index=False).encode(), names


def verdict(data, **settings):
    return ex.analyse(data, vary_bound=False, **settings).verdict


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", MISLEADING)
def test_a_misleading_file_gets_its_question_and_the_first_answer_is_right(name, seed):
    given, minimise, (kind, column), leader = MISLEADING[name]
    file, names = disguised(name, seed)
    data = ex.read_arms(file, **{role: names[column] for role, column in given.items()})
    (question,) = data.questions
    assert (question.kind, question.column) == (kind, names[column])
    for each in data, data.copy():
        withheld = verdict(each, minimise=minimise)
        assert (withheld.best, list(withheld.ruled_out)) == (None, [])

    answered = ex.read_arms(file, recipe=data.recipe, **question.answers[0].changes)
    found = verdict(answered, minimise=minimise)
    assert not answered.questions
    assert found.best in (None, leader)
    assert leader in (None, found.ranking()[0])


@pytest.mark.parametrize("name", MISLEADING)
def test_every_answer_settles_its_question_and_the_last_changes_no_value(name):
    path = FAULTS / f"{name}.csv"
    data = ex.read_arms(path, **MISLEADING[name][0])
    (question,) = data.questions
    for answer in question.answers:
        answered = ex.read_arms(path, recipe=data.recipe, **answer.changes)
        assert not answered.questions
    np.testing.assert_equal(dict(answered), dict(data))
    assert any("Ignored, as asked" in note and question.other in note for note in answered.notes)


def test_the_report_says_what_was_ignored():
    given = {"arm": "variant", "value": "converted", "ignore": "driver"}
    data = ex.read_arms(FAULTS / "drivers.csv", **given)
    found = ex.analyse(data)
    assert found.verdict.best == "B"
    assert "Columns ignored: 'driver'" in found.recipe.description
    assert "only 12 different 'driver'" in " ".join(data.account)
    with pytest.raises(ex.InputError, match="'diver', which is not among the columns"):
        ex.read_arms(FAULTS / "drivers.csv", **given | {"ignore": "diver"})


@pytest.mark.parametrize("role", ["paired", "unit", "time"])
def test_a_role_for_the_days_does_not_hide_unequal_totals(role):
    data = ex.read_arms(FAULTS / "daily_totals.csv", arm="variant", value="gmv", **{role: "date"})
    assert ("totals", "dau") in [(each.kind, each.column) for each in data.questions]
    assert [each.kind for each in ex.analyse(data).questions if each.kind == "pairs"] == []


def test_a_price_for_each_design_is_no_count():
    assert not ex.read_arms(FAULTS / "numeric_labels.csv", arm="design", value="profit").questions


def test_unix_times_are_not_the_likeliest_values():
    rows = [{"p": 1_700_000_000 + 60 * i, "q": "AB"[i % 2], "r": i % 7 * 1.5} for i in range(60)]
    with pytest.raises(ex.InputError) as caught:
        ex.read_arms(rows, arm="q")
    assert caught.value.suggestion == {"arm": "q", "value": "r"}

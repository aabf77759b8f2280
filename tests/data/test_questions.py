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
    assert "Questions are ignored on 'driver'" in found.recipe.description
    assert "only 12 different ids in 'driver'" in " ".join(data.account)
    with pytest.raises(ex.InputError, match=r"named 'diver'; .* for ignore"):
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


def kinds(table, **given):
    data = ex.read_arms(pd.DataFrame(table), arm="a", value="y", **given)
    return [(each.kind, each.column) for each in data.questions], data


def confounded(rng, rows=8000):
    """B is a little worse at every level, but is more often given the high ones."""
    level = rng.random(rows)
    is_b = rng.random(rows) < 0.1 + 0.8 * level
    won = rng.random(rows) < 0.15 + 0.6 * level - 0.01 * is_b
    return level, {"a": np.where(is_b, "B", "A"), "y": won.astype(int)}


@pytest.mark.parametrize(
    "written",
    [
        lambda level: np.array(list("zvxw"))[(4 * level).astype(int)],
        lambda level: (18 + 60 * level).round(1),
        lambda level: level.argsort().argsort(),
        lambda level: [
            f"{1 + int(28 * x):02}/Mar/2025:{x * 1e5 % 24:02.0f}:00 +0000" for x in level
        ],
    ],
    ids=["four words", "age", "serial id", "times that are not read"],
)
def test_a_confounder_is_seen_however_it_is_written(written):
    level, table = confounded(rng := np.random.default_rng(0))
    assert kinds(table | {"c": written(level)})[0] == [("segments", "c")]
    assert kinds(table | {"c": written(rng.permutation(level))})[0] == []


def test_dates_in_words_can_be_kept_from_a_day_on():
    rng = np.random.default_rng(0)
    day = rng.integers(1, 9, 6000)
    is_b = rng.random(6000) < np.where(day > 4, 0.5, 0.05)
    table = {"a": np.where(is_b, "B", "A"), "y": rng.normal(day > 4) - 0.2 * is_b}
    table["c"] = [f"{each:02}-May-2025 06:30:07" for each in day]
    (question,) = kinds(table)[1].questions
    asked, data = kinds(table, **question.answers[0].changes)
    assert (asked, sum(map(len, data.values()))) == ([], (day > 4).sum())


@pytest.mark.parametrize("mark", ["blank size", "size of 0", "message", "code of all"])
def test_quick_failures_are_seen_however_they_are_marked(mark):
    rng, arms = np.random.default_rng(0), np.repeat(["A", "B", "C"], 300)
    failed = (arms == "B") & (rng.random(900) < (1 if mark == "code of all" else 0.6))
    times = np.where(failed, 5, np.where(arms == "A", 200, 260)) * rng.lognormal(0, 0.15, 900)
    cells = {
        "blank size": np.where(failed, np.nan, rng.integers(4000, 9000, 900)),
        "size of 0": np.where(failed, 0, rng.integers(4000, 9000, 900)),
        "message": np.where(failed, [f"timeout {i}" for i in range(900)], ""),
        "code of all": np.where(failed, 503, 200),
    }[mark]
    asked, data = kinds(table := {"a": arms, "y": times, "c": cells})
    assert (asked, verdict(data, minimise=True).best) == ([("segments", "c")], None)
    asked, data = kinds(table, **data.questions[0].answers[0].changes)
    assert (asked, verdict(data, minimise=True).best) == ([], "A")


def test_copied_rows_are_seen_among_users_who_have_several():
    rng = np.random.default_rng(0)
    user = np.r_[np.arange(1000), rng.integers(1000, size=150)]
    table = pd.DataFrame({"c": user, "a": user % 2, "y": rng.poisson(9.5 + user % 2)})
    assert kinds(table, unit="c")[0] == []
    copies = table[table.a == 0].sample(350, random_state=0)
    assert kinds(pd.concat([table, copies]), unit="c")[0] == [("identical rows", "c")]


def test_drivers_are_groups_though_a_few_rides_stray():
    rng, driver = np.random.default_rng(0), np.repeat(np.arange(12), 300)
    arm = np.where(rng.random(3600) < 0.03, 1 - driver % 2, driver % 2)
    table = {"c": driver, "a": arm, "y": rng.binomial(1, rng.uniform(0.1, 0.8, 12)[driver])}
    assert kinds(table)[0] == [("groups", "c")]


@pytest.mark.parametrize(("name", "kind"), [("repeated_questions", "items"), ("drivers", "groups")])
def test_pairing_by_another_column_hides_no_question(name, kind):
    given, _, (_, column), _ = MISLEADING[name]
    table = pd.read_csv(FAULTS / f"{name}.csv")
    table["turn"] = table.groupby([given["arm"], column]).cumcount()
    data = ex.read_arms(table, **given, paired="turn")
    assert [(each.kind, each.column) for each in data.questions] == [(kind, column)]


def test_a_lone_value_that_was_guessed_to_be_successes_can_be_read_as_it_is():
    table = {"a": ["A", "B"], "y": [30, 90], "c": [1000, 1100], "d": [500, 700]}
    (question,) = kinds(table)[1].questions
    asked, data = kinds(table, **question.answers[0].changes)
    assert (asked, [*data["A"], *data["B"]]) == ([], [30, 90])


def test_a_table_that_is_screened_on_a_sample_is_still_questioned():
    level, table = confounded(rng := np.random.default_rng(0), rows=200_000)
    day = (14 * level).astype(int)
    others = {"d": rng.permutation(day), "e": rng.lognormal(table["y"]).round(2)}
    assert kinds(table | {"c": day} | others)[0] == [("segments", "c")]
    table["a"] = rng.permutation(table["a"])
    assert kinds(table | {"c": day} | others)[0] == []
    assert kinds(pd.DataFrame(table | {"c": np.arange(200_000) // 3}).assign(a=lambda t: t.c % 2))[
        0
    ] == [("groups", "c")]


@pytest.mark.parametrize("last", ["2025-01-03,7,x", ",7,4", "never,7,4"])
def test_a_bad_cell_beside_a_summary_stops_nothing(last):
    file = (
        f"a,k,d,y,c\nA,90,2025-01-01,5,1\nB,80,2025-01-01,6,2\nA,70,2025-01-02,9,3\nB,60,{last}\n"
    )
    data = ex.read_arms(file.encode(), arm="a", value="y", trials="k")
    assert [values.sum() for values in data.values()] == [14, 13]


def test_days_that_each_had_one_arm_can_be_the_units_and_the_time():
    rng, day = np.random.default_rng(0), np.repeat(np.arange(20), 50)
    table = {"a": day % 2, "y": rng.normal(rng.normal(size=20)[day])}
    table["c"] = np.datetime64("2025-01-01") + day
    (question,) = kinds(table, time="c")[1].questions
    asked, data = kinds(table, time="c", **question.answers[0].changes)
    assert (asked, [len(times) for times in data.times.values()]) == ([], [10, 10])

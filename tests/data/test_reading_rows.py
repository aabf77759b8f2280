"""Users, blanks, times, durations, and keeping some of the rows."""

import shlex
from datetime import time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from explorer.cli import build_parser
from explorer.cli.reading_flags import read
from explorer.data.apply.ids import ids_in
from explorer.data.reading import ColumnChoiceError, ReadError, load_pasted, load_table, read_arms
from explorer.data.tables.column import Column
from explorer.data.tables.texts import PackedTexts, Texts
from explorer.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

FAULTS = Path(__file__).parents[1] / "faults"
LOG = """user,variant,date,country,revenue
u1,A,2024-01-03,DE,1
u2,B,2024-01-01,FR,2
u1,A,2024-01-02,DE,4
u3,A,2024-01-04,FR,
u2,A,2024-01-05,US,8
"""


def arms(text, **choices):
    return load_pasted(text).arms(**choices)


def fault(name, **choices):
    return load_table(FAULTS / f"{name}.csv").arms(**choices)


def lists(data):
    return {label: values.tolist() for label, values in data.items()}


def means(data):
    return {label: values.mean() for label, values in data.items()}


def said(data):
    return " ".join([*data.notes, *(question.text for question in data.questions)])


def visits(name, ids):
    """Thirty users who stay in their arm, with four rows each."""
    users = np.tile(np.arange(30), 4)
    cells = {name: [ids(user) for user in users], "variant": np.array(["A", "B"])[users % 2]}
    return pd.DataFrame(cells | {"revenue": np.arange(120) / 7}).to_csv(index=False)


def test_repeated_users_in_a_file():
    data = fault("repeat_users")
    assert data.repeats == ("user_id", 10, 1000)
    assert "unit='user_id'" in said(data)
    merged = fault("repeat_users", unit="user_id", per_unit="mean")
    assert (merged.repeats, means(merged), len(merged["A"])) == (None, {"A": 30, "B": 40}, 5)


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("userId", int),
        ("customer", int),
        ("Kundennummer", int),
        ("id_cliente", "c{}".format),
        ("id", int),
        ("session_id", int),
        ("who", "p{}@example.org".format),
        ("visitor", lambda user: "abcdef"[user % 6] + "uvwxy"[user % 5]),
        ("fullVisitorId", lambda user: 10**18 + user),
    ],
)
def test_repeated_users_are_noticed(name, ids):
    data = arms(visits(name, ids))
    assert (data.repeats, data.shared_units, list(data)) == ((name, 30, 120), 0, ["A", "B"])


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("product_id", lambda user: user // 2),
        ("campaign_id", lambda user: user % 2),
        ("experiment_id", lambda user: 7),
        ("device", lambda user: ["phone", "desk", "tablet"][user % 3]),
        ("user_type", lambda user: ["new", "old", "lost"][user % 3]),
        ("user_id", lambda user: "(not set)"),
    ],
)
def test_other_columns_raise_no_alarm(name, ids):
    data = arms(visits(name, ids), arm="variant", value="revenue")
    assert (data.repeats, data.shared_units) == (None, 0)


def test_long_ids_that_never_repeat_raise_no_alarm():
    text = "user_id,arm,value\n" + "".join(f"{10**18 + i},{i % 2},{i}\n" for i in range(50))
    assert arms(text).repeats is None


def test_ids_are_compared_whole_and_without_stray_spaces():
    ids = [f"u{i}" for i in range(200)]
    for last, units in [
        (["x" * 40 + "1", "x" * 40 + "2"], 202),
        (["u1 ", "é"], 201),
        (["NA"], 200),
    ]:
        text = "user_id,arm,value\n" + "".join(f"{each},A,1\n" for each in ids + last)
        assert len(arms(text, unit="user_id")["A"]) == units


def test_one_value_for_each_user_at_their_first_time():
    choices = {"arm": "variant", "unit": "user", "time": "date"}
    data = arms(LOG, **choices)
    assert (lists(data), data.shared_units) == ({"A": [5, 8], "B": [2]}, 1)
    assert data.times["A"].astype("datetime64[D]").astype(str).tolist() == [
        "2024-01-02",
        "2024-01-05",
    ]
    assert lists(arms(LOG, **choices, per_unit="mean", missing="zero"))["A"] == [2.5, 0, 8]
    unmerged = arms(LOG, arm="variant")
    assert (unmerged.shared_units, unmerged.times) == (1, None)
    assert "more than one arm" in said(unmerged)
    assert "time='date'" in said(unmerged)


@pytest.mark.parametrize("seed", range(4))
def test_users_agree_with_a_groupby(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {k: rng.integers(n, size=300) for k, n in [("u", 90), ("arm", 3), ("t", 99)]}
    )
    frame["x"] = rng.pareto(2, 300)
    data = load_table(frame).arms(value="x", unit="u", time="t")
    right = frame.groupby(["arm", "u"], sort=False).agg({"x": "sum", "t": "min"})
    for arm in range(3):
        assert data[str(arm)] == pytest.approx(right["x"][arm].to_numpy())
        assert data.times[str(arm)].tolist() == right["t"][arm].tolist()
    assert data.shared_units == (frame.groupby("u")["arm"].nunique() > 1).sum()


def test_blanks_are_counted_by_arm_or_read_as_zero():
    skipped, zeros = fault("blank_revenue"), fault("blank_revenue", missing="zero")
    assert skipped.blanks == zeros.blanks == {"A": 950, "B": 900}
    assert (means(skipped), skipped.missing) == ({"A": 60, "B": 50}, 1850)
    assert (means(zeros), zeros.missing) == ({"A": 3, "B": 5}, 0)
    assert "missing='zero'" in said(skipped)
    wide = arms("A,B\n1,\n2,5\n3,\n", missing="zero")
    assert (lists(wide), wide.blanks) == ({"A": [1, 2, 3], "B": [0, 5]}, {"A": 0, "B": 1})


@pytest.mark.parametrize(
    ("cells", "right"),
    [
        (["2024-01-31T23:00:00-02:00", "2024-02-01 10:00:00 UTC"], ["02-01T01:00", "02-01T10:00"]),
        (["2024-01-31 23:00-02:00", "2024-02-01 10:00-02:00"], ["02-01T01:00", "02-01T12:00"]),
        (["2024-01-31 23:00+01:00", "2024-02-01 10:00+02:00"], ["01-31T22:00", "02-01T08:00"]),
        (["31/01/2024 14:05", "01/02/2024"], ["01-31T14:05", "02-01T00:00"]),
        (["1/31/24 2:05 PM", "2/1/24 9:00 AM"], ["01-31T14:05", "02-01T09:00"]),
        (["01.02.2024", "01.03.2024"], ["02-01T00:00", "03-01T00:00"]),
        (["01/02/2024", "02/02/2024"], ["02-01T00:00", "02-02T00:00"]),
        (["31 Jan 2024", "Feb 1, 2024"], ["01-31T00:00", "02-01T00:00"]),
        (["20240131", "20240201"], ["01-31T00:00", "02-01T00:00"]),
    ],
)
def test_dates_as_they_are_written(cells, right):
    data = arms("arm;value;when\n" + "".join(f"A;1;{cell}\n" for cell in cells), time="when")
    assert (data.times["A"] == np.array([f"2024-{t}" for t in right], "datetime64")).all()
    assert ("day first" in said(data)) == (cells[0] == "01/02/2024")


@pytest.mark.parametrize("cell", ["soon", "2024-13-45"])
def test_a_bad_time_is_named(cell):
    with pytest.raises(ReadError, match="row 3, column 'when' is not a date"):
        arms(f"arm,value,when\nA,1,2024-01-01\nA,1,{cell}\nA,1,2024-01-02\n", time="when")


def test_durations_in_files():
    assert (means(fault("ms")), fault("ms").measure) == ({"old": 13, "new": 9.5}, "ms")
    assert (means(fault("hms")), fault("hms").measure) == ({"A": 96, "B": 47.5}, "s")


@pytest.mark.parametrize(
    ("cells", "right", "measure"),
    [
        (["12 ms", "1.5 s", "250µs", "0"], [12, 1500, 0.25, 0], "ms"),
        (["1,5 s", "2 min", "1h", "3m"], [1.5, 120, 3600, 180], "s"),
        (["1,234.5 ms", "00:00:02"], [1234.5, 2000], "ms"),
        (["1m30.5s", "1 h 2 min", "PT1M2S", "0m0,25s"], [90.5, 3720, 62, 0.25], "s"),
        (["1:02", "100:00:00", "0:00:01,5", "1 days 00:00:01"], [62, 360_000, 1.5, 86_401], "s"),
        (["75:30", "1:00:00"], [4530, 3600], "s"),
        ([time(0, 1, 2), timedelta(days=1, seconds=1.5)], [62, 86_401.5], "s"),
        (pd.to_timedelta([62_000, 500], unit="ms"), [62, 0.5], "s"),
    ],
)
def test_durations(cells, right, measure):
    data = load_table(pd.DataFrame({"build": "A", "took": cells})).arms()
    assert ("minutes and seconds" in said(data)) == (cells[0] in ("1:02", "75:30"))
    assert (data["A"].tolist(), data.measure) == (right, measure)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["12 ms", "12"], "different units"),
        (["12 ms", "$5"], "different units"),
        (["5 m", "7 m"], "not a number"),
        (["00:01:02", "00:01:75"], "index 1.*not a number"),
    ],
)
def test_doubtful_durations(cells, message):
    with pytest.raises(ReadError, match=message):
        read_arms(pd.DataFrame({"arm": "A", "value": cells}))


@pytest.mark.parametrize(
    "cells", [("00:01:02", "00:00:45"), ("12 ms", "9 ms"), ("yes", "no"), ("5 kg", "7 kg")]
)
def test_a_column_that_could_be_the_outcome_is_asked_about(cells):
    with pytest.raises(ColumnChoiceError) as error:
        arms("variant,other,pages\nA,{},3\nB,{},4\n".format(*cells))
    assert error.value.value_columns == ["other", "pages"]


def test_what_is_passed_over_is_named():
    assert "Not read: 'time'" in said(arms("time,variant,sales\n14:05:00,A,1\n15:00:00,B,2\n"))
    assert "Not read: 'cost'" in said(arms("arm,value,cost\nA,1,2\nA,3,4\n"))
    assert "each column was taken for an arm" in fault("metrics_as_arms").description
    assert not fault("metrics_as_arms", value=["Click", "Purchase"]).assumed_wide


@pytest.mark.parametrize(
    ("yes", "no"), [("Yes", "no"), ("Y", "N"), ("WAHR", "FALSCH"), ("oui", "non")]
)
def test_yes_and_no_are_outcomes_unless_they_are_the_arms(yes, no):
    assert lists(arms(f"page,paid\nA,{yes}\nB,{no}\nA,{no}\n")) == {"A": [1, 0], "B": [0]}
    assert lists(arms(f"smoker,cost\n{yes},5\n{no},3\n")) == {yes: [5], no: [3]}


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [("E-Mail", "Email", 1), ("Ａ", "A", 1), ("v_2", "v 2", 1), ("1.5", "15", 0), ("-1", "1", 0)],
)
def test_labels_that_look_alike(first, second, alike):
    assert ("Kept apart" in said(arms(f"arm,value\n{first},1\n{second},2\n"))) == alike


def test_where_and_exclude():
    assert lists(arms(LOG, where={"Country": "de"})) == {"A": [1, 4]}
    both = {"country": ["DE", "US"], "revenue": [4.0, 8]}
    assert lists(arms(LOG, arm="variant", where=both)) == {"A": [4, 8]}
    assert lists(fault("stray_label", exclude="(not set)")) == lists(fault("no_stray"))
    assert list(arms("A,B,C\n1,2,3\n", exclude=["B"])) == ["A", "C"]
    with pytest.raises(ReadError, match="'oops' in row 4"):
        arms("arm,value\nA,bad\nB,1\nB,oops\nB,2\nB,3\n", exclude="A")


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"where": {"country": "UK"}}, "'UK', which is not among 'DE', 'FR', 'US'"),
        ({"where": {"country": "DE", "variant": "B"}}, "In no row"),
        ({"where": "country=DE"}, "a dict"),
        ({"exclude": "C"}, "'C', which is not among"),
        ({"exclude": ["A", "B"]}, "leaves no arm"),
        ({"missing": "drop"}, "'skip' or 'zero'"),
        ({"per_unit": "max"}, "'sum' or 'mean'"),
        ({"unit": "nobody"}, "named 'nobody'"),
    ],
)
def test_bad_choices_of_rows(choices, message):
    with pytest.raises(ReadError, match=message):
        arms(LOG, arm="variant", **choices)


def test_the_likeliest_choice_is_ready_to_paste(tmp_path):
    path = tmp_path / "it's $here.csv"
    path.write_text("Test Group,land,-pages,Revenue $\nA,DE,1,5\nB,DE,2,6\nA,FR,1,7\nB,FR,3,8\n")
    with pytest.raises(InputError) as error:
        read(build_parser().parse_args(["analyse", str(path), "--minimise", "--B", "99"]))
    args = build_parser().parse_args(shlex.split(str(error.value).split("likeliest is: ")[1])[1:])
    assert (lists(read(args)), args.minimise, args.B) == ({"A": [5, 7], "B": [6, 8]}, True, 99)
    with pytest.raises(ColumnChoiceError) as error:
        read_arms(path, value="revenu $")
    assert error.value.suggestion == {"arm": "Test Group", "value": "Revenue $"}
    assert str(error.value).endswith(
        f"read_arms({str(path)!r}, arm='Test Group', value='Revenue $')"
    )


@pytest.mark.parametrize(("first", "step"), [(0, 1), (-7, 2), (10**9, 1), (0, 1000), (0, 0.5)])
def test_numbered_users_are_summed_however_their_ids_are_spread(first, step):
    rng = np.random.default_rng(0)
    user = rng.integers(60, size=200)
    table = pd.DataFrame({"user_id": first + step * user, "arm": np.array(["a", "b"])[user % 2]})
    table["spend"] = rng.integers(100, size=200)
    data = read_arms(table, arm="arm", value="spend", unit="user_id")
    sums = table.groupby(["arm", "user_id"], sort=False)["spend"].sum()
    assert {arm: data[arm].tolist() for arm in "ab"} == {arm: sums[arm].tolist() for arm in "ab"}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("cell", ["a b", "abc defg", " a", "a ", "abcdefg ", "a\tb", "é", ""])
def test_ids_that_differ_only_in_padding_are_one(cell, packed):
    cells = [cell, "z", cell.strip()]
    texts = Texts.of(np.array(cells, dtype=object))
    if packed:
        texts = PackedTexts(np.array([each.encode() for each in cells], dtype="S8"))
    first, other, last = ids_in(Column(texts=texts))
    assert first == last != other

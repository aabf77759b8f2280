"""Ordinary exports that give a false winner if their rows are taken at face value."""

import numpy as np
import pytest

from explorer.data.reading import ReadError, load_table

TRIALS = {"arm": "variant", "value": "orders", "trials": "visitors"}


def read(*lines, **choices):
    return load_table(("\n".join(lines) + "\n").encode()).arms(**choices)


def sizes(data):
    return {label: len(values) for label, values in data.items()}


def said(data):
    return " ".join([*data.notes, *(question.text for question in data.questions)])


@pytest.mark.parametrize("whole", ["Total", "All", "All devices", "overall"])
def test_a_subtotal_is_not_added_to_its_parts(whole):
    parts = ["phone,400,20", "desktop,200,9", f"{whole},600,29"]
    lines = ["variant,device,visitors,orders", *(f"{arm},{p}" for arm in "AB" for p in parts)]
    with pytest.raises(ReadError, match="sum up the others") as error:
        read(*lines, **TRIALS)
    assert len(error.value.answers) == 2
    for answer in error.value.answers:
        assert sizes(read(*lines, **TRIALS, **answer.changes)) == {"A": 600, "B": 600}


def test_the_goals_of_one_funnel_share_their_visitors():
    rows = ["A,cart,600,40", "A,paid,600,30", "B,cart,610,46", "B,paid,610,35"]
    lines = ["variant,goal,visitors,orders", *rows]
    with pytest.raises(ReadError, match="count the same trials"):
        read(*lines, **TRIALS)
    assert sizes(read(*lines, **TRIALS, where={"goal": "paid"})) == {"A": 600, "B": 610}
    assert sizes(read(*lines, **TRIALS, totals="separate")) == {"A": 1200, "B": 1220}


@pytest.mark.parametrize(
    ("name", "one", "other"), [("metric", "revenue", "clicks"), ("unit", "ms", "s")]
)
def test_different_measures_are_not_pooled(name, one, other):
    lines = [f"arm,value,{name}", f"A,1,{one}", f"A,2,{other}", f"B,3,{one}", f"B,4,{other}"]
    with pytest.raises(ReadError, match="the values mix"):
        read(*lines)
    assert read(*lines, where={name: other})["B"].tolist() == [4]
    assert read(*lines, where={name: [one, other]})["B"].tolist() == [3, 4]


def test_currencies_are_warned_of_and_business_units_are_not():
    assert "mix 'USD', 'JPY'" in said(read("arm,value,currency", "A,1,USD", "B,150,JPY"))
    assert "mix" not in said(read("arm,value,unit", "A,1,retail", "B,2,online"))


@pytest.mark.parametrize("names", [("latency_ms", "latency_s"), ("revenue", "revenue_cents")])
def test_columns_in_different_units(names):
    with pytest.raises(ReadError, match="differ in unit"):
        load_table({name: f"{name}\n1\n2\n".encode() for name in names})
    assert "differ in unit" in said(read(",".join(names), "1,2", "3,4"))


def test_where_tells_versions_apart():
    lines = ["arm,value,version", "A,1,1.1", "A,2,1.10", "A,3,2.0"]
    data = read(*lines, where={"version": "1.10"})
    assert data["A"].tolist() == [2]
    assert "Left out '1.1'" in said(data)
    assert read(*lines, where={"version": 2})["A"].tolist() == [3]


def test_blanks_are_zeros_in_a_blank_row_and_at_the_end_of_a_file():
    wide = read("A,B", "1,", ",", "2,5", "3,", missing="zero")
    assert (wide["A"].tolist(), wide["B"].tolist()) == ([1, 0, 2, 3], [0, 0, 5])
    assert "left out: 1 in 'B'" in said(wide)
    files = {"A": b"spend\n7\n3\n" + b"\n" * 8, "B": b"spend\n4\n6\n\n"}
    assert sizes(load_table(files).arms(missing="zero")) == {"A": 10, "B": 2}
    assert sizes(load_table(files).arms()) == {"A": 2, "B": 2}


@pytest.mark.parametrize(("name", "offset"), [("id", 0), ("store", 100), ("seed", 100)])
def test_repeated_sources_with_plain_numbers(name, offset):
    rows = [
        f"{user + offset * index},{arm},{visit}.5"
        for index, arm in enumerate("AB")
        for user in range(20)
        for visit in range(5)
    ]
    assert read(f"{name},arm,value", *rows).repeats.column == name


def test_ids_given_only_on_a_users_first_row():
    rows = [f"{'' if row % 5 else row},{'AB'[row // 20]},{row}.5" for row in range(40)]
    data = read("user_id,arm,value", *rows)
    assert "Most rows have no id" in said(data)
    assert (data.repeats.units, data.repeats.rows) == (8, 40)
    logged_out = [f"{'' if row % 5 else row},{'AB'[row % 2]},{row}.5" for row in range(40)]
    assert read("user_id,arm,value", *logged_out).repeats is None


def test_daily_averages_whose_order_depends_on_their_weights():
    # Per user, A has 3.7 and B has 5.
    days = [("A", 9.5, 20)] * 8 + [("A", 3.5, 4000)], [("B", 5 + k % 2 / 9, 500) for k in range(9)]
    rows = [f"2024-03-1{k},{a},{x},{n}" for arm in days for k, (a, x, n) in enumerate(arm)]
    for names in ("avg_revenue,users", "x,y"):
        data = read(f"date,arm,{names}", *rows, arm="arm", value=names.split(",")[0])
        assert "changes the arms' order" in data.questions[0].reason


def test_four_weeks_of_running_totals():
    weeks = ["01,5000,250", "08,6000,300", "15,6800,340", "22,7400,370"]
    lines = ["variant,date,visitors,orders", *(f"{a},2024-03-{w}" for a in "AB" for w in weeks)]
    with pytest.raises(ReadError, match="running totals"):
        read(*lines, **TRIALS)
    assert sizes(read(*lines, **TRIALS, totals="running")) == {"A": 7400, "B": 7400}


def test_a_rate_that_fits_a_percentage_too_well_is_asked_about():
    with pytest.raises(ReadError, match="fraction or a percentage"):
        read("variant,impressions,CTR", "A,2113,0.473", "B,2087,0.575")  # 10 and 12 clicks
    exact = read("variant,impressions,CTR", "A,10000,0.05", "B,10000,0.06")
    assert list(map(np.sum, exact.values())) == [500, 600]

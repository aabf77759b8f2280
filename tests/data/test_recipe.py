"""A recipe says all that was done to a table, and does the same to the next."""

import inspect
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.cli import analyse, build_parser
from explorer.data.reading import Recipe, load_table
from explorer.data.recipe import OPTIONS, as_recipe
from explorer.errors import Message

pytestmark = pytest.mark.filterwarnings("ignore::explorer.data.errors.ReadWarning")
FAULTS = Path(__file__).parents[1] / "faults"
FROZEN = Path(__file__).parent / "fixtures/recipe-1.json"
RECORDED = json.loads(FROZEN.with_name("recorded.json").read_text(encoding="utf-8"))
READ_UNAIDED = [
    k for k, said in RECORDED.items() if " " not in k and not said.startswith("refused")
]
# Names that the proposal knows a meaning for, and some that it does not.
NAMES = [
    *("user_id", "count", "n", "visitors", "conversions", "conversion_rate", "mean", "sd", "date"),
    *("arm", "variant", "control", "value", "id", "cumulative", "metric", "unit", "5 stars"),
    *("latency_ms", "pct", "total", "index", "time", "driver", "zq", "x y"),
]


def means(data):
    return {label: values.mean() for label, values in data.items()}


def random_table(rng):
    """A table, the roles of its columns, and each arm's values as worked out by hand."""
    rows = int(rng.choice([2, 6, 40]))
    table = pd.DataFrame({"a": np.resize(["A", "B"], rows), "other": rng.integers(0, 3, rows)})
    table["k"] = rng.permutation(np.arange(20, 20 + 3 * rows, 3))
    form = rng.choice(["plain", "count", "trials", "unit", "divide_by"])
    table["v"] = rng.integers(0, 15, rows) if form == "trials" else rng.random(rows).round(3)
    if form == "unit":
        table["k"] = rng.integers(0, 5, rows)
    if form == "count":  # with one row each, an arm's value would be an average, and be refused
        table = pd.concat([table, table.assign(v=table.v + 1)])
    by_hand = {
        "plain": lambda t: t.v,
        "count": lambda t: np.repeat(t.v, t.k),
        "trials": lambda t: np.repeat([1, 0], [t.v.sum(), (t.k - t.v).sum()]),
        "unit": lambda t: t.groupby("k").v.sum(),
        "divide_by": lambda t: t.v / t.k,
    }[form]
    roles = {"arm": "a", "value": "v"} | ({} if form == "plain" else {form: "k"})
    if form == "plain" and rows == 2:
        table = table.drop(columns="k")  # a lone value beside a count is taken for successes
    return table, roles, {label: np.sort(by_hand(own)) for label, own in table.groupby("a")}


@pytest.mark.parametrize("seed", range(60))
def test_named_columns_give_the_same_values_under_any_names(seed):
    rng = np.random.default_rng(seed)
    table, roles, expected = random_table(rng)
    for _ in range(6):
        names = dict(zip(table, rng.choice(NAMES, table.shape[1], replace=False), strict=True))
        file = table.rename(columns=names).to_csv(index=False).encode()
        data = ex.read_arms(file, **{role: names[column] for role, column in roles.items()})
        assert data.keys() == expected.keys(), names
        for label, values in expected.items():
            np.testing.assert_allclose(np.sort(data[label]), values, err_msg=str(names))


@pytest.mark.parametrize("name", READ_UNAIDED)
def test_a_recipe_reads_its_own_file_again(name):
    data = ex.read_arms(path := FAULTS / name)
    again = ex.read_arms(path, recipe=json.loads(data.recipe.to_json()))
    np.testing.assert_equal(dict(again), dict(data))
    assert (again.recipe, again.questions) == (data.recipe, data.questions)


def test_next_week_is_read_with_no_guess():
    first = ex.read_arms(b"arm;value;day\nA;1,5;13/01/2025\nB;2,25;14/01/2025\n", time="day")
    week = (
        b"arm;value;count;day\nA;1,500;7;01/02/2025\nA;2,000;3;02/02/2025\nB;2,250;9;03/02/2025\n"
    )
    data = ex.read_arms(week, recipe=first.recipe)
    np.testing.assert_equal(dict(data), {"A": [1.5, 2], "B": [2.25]})
    assert data.times["B"][0] == np.datetime64("2025-02-03")
    assert data.recipe == first.recipe
    with pytest.raises(ex.InputError, match=r"not fit the recipe.*named 'value'"):
        ex.read_arms(week.replace(b"value", b"spend"), recipe=first.recipe)


def test_options_change_a_recipe_and_filters_add_to_it():
    file = b"g,x,y,c,d\nA,1,5,u,p\nA,2,6,u,q\nA,9,9,w,p\nB,3,7,u,p\nB,,8,u,q\nC,4,4,u,p\n"
    recipe = Recipe(arm="g", value="x", missing="zero", where={"c": "u"}, exclude=["C", "gone"])
    assert means(ex.read_arms(file, recipe=recipe)) == {"A": 1.5, "B": 1.5}
    assert means(ex.read_arms(file, recipe=recipe, missing="skip")) == {"A": 1.5, "B": 3}
    assert means(ex.read_arms(file, recipe=recipe, value="y", where={"d": "p"})) == {"A": 5, "B": 7}
    assert means(load_table(file).arms(recipe=recipe, exclude="B")) == {"A": 1.5}


def test_the_command_takes_the_recipe_in_an_earlier_analysis(tmp_path, capsys):
    def run(*flags):
        file = str(FAULTS / "daily_totals.csv")
        analyse.main(build_parser().parse_args(["analyse", file, "--json", *flags]))
        return capsys.readouterr().out

    first = run("--arm", "variant", "--value", "gmv", "--divide-by", "dau")
    (tmp_path / "week.json").write_text(first, encoding="utf-8")
    again = json.loads(run("--recipe", str(tmp_path / "week.json")))
    assert (again["best"], again["recipe"]["divide_by"]) == ("B", "dau")
    assert again["arms"] == json.loads(first)["arms"]


def test_the_command_keeps_the_direction_of_that_analysis(tmp_path, capsys):
    file, path = str(FAULTS / "paired_seeds.csv"), tmp_path / "week.json"
    first = ["--arm", "policy", "--value", "cost", "--paired", "seed", "--minimise"]
    for flags in first, ["--recipe", str(path)]:
        analyse.main(build_parser().parse_args(["analyse", file, "--json", *flags]))
        path.write_text(text := capsys.readouterr().out, encoding="utf-8")
        assert json.loads(text)["best"] == "new"


@pytest.mark.skipif(os.name == "nt", reason="a pipe has no path")
def test_the_direction_is_kept_when_the_recipe_comes_through_a_pipe(capsys):
    def run(*flags):
        file = str(FAULTS / "paired_seeds.csv")
        analyse.main(build_parser().parse_args(["analyse", file, "--json", *flags]))
        return capsys.readouterr().out

    out, into = os.pipe()
    with open(into, "w", encoding="utf-8") as pipe:
        pipe.write(run("--arm", "policy", "--value", "cost", "--paired", "seed", "--minimise"))
    with open(out, "rb"):
        assert json.loads(run("--recipe", f"/dev/fd/{out}"))["best"] == "new"


@pytest.mark.parametrize("form", ["columns", "sheets"])
def test_an_arm_that_is_new_since_the_recipe_is_offered(tmp_path, form):
    def book(labels):
        table = pd.DataFrame({label: [1.5, 2.5] for label in labels})
        with pd.ExcelWriter(path := tmp_path / f"{labels}.xlsx", engine="openpyxl") as out:
            for label in labels if form == "sheets" else ():
                table[label].rename("spend").to_excel(out, sheet_name=label, index=False)
            if form == "columns":
                table.to_excel(out, index=False)
        return path

    recipe = ex.read_arms(book("AB")).recipe
    assert not Message(*ex.read_arms(book("AB"), recipe=recipe).notes).answers
    with pytest.warns(UserWarning, match="not in the recipe: 'C'"):
        data = ex.read_arms(book("ABC"), recipe=recipe)
    (answer,) = Message(*data.notes).answers
    assert list(ex.read_arms(book("ABC"), recipe=recipe, **answer.changes)) == ["A", "B", "C"]


def test_version_1_reads_as_it_always_has():
    file = (
        "Export\ngroup;spend;id;day;land;driver\nA;1,5;u1;01/02/2025;DE;x\nA;2;u1;02/02/2025;DE;x\n"
        "A;2;u1;02/02/2025;DE;x\nA;9;u2;01/02/2025;FR;x\nB;;u3;03/02/2025;AT;y\nQ;7;u4;03/02/2025;DE;y\n"
    )
    data = ex.read_arms(file.encode(), recipe=FROZEN)
    np.testing.assert_equal(dict(data), {"A": [1.75], "B": [0]})
    assert data.times["B"][0] == np.datetime64("2025-02-03")
    assert json.loads(FROZEN.read_text(encoding="utf-8")).items() <= data.recipe.to_dict().items()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "neither a recipe nor an analysis"),
        ({"colour": "red"}, "unknown option 'colour'"),
        ({"per_unit": "max"}, "per_unit"),
        ({"where": ["land"]}, "where"),
        ({"arm": {}}, "arm"),
        ({"value": None}, "names no column of values"),
    ],
)
def test_a_damaged_recipe_is_refused_with_its_cause(change, cause):
    with pytest.raises(ex.InputError, match=cause):
        as_recipe(json.loads(FROZEN.read_text(encoding="utf-8")) | change)


@pytest.mark.parametrize(("given", "cause"), [(b'{"format": ', "not JSON"), ("no.json", "opened")])
def test_a_recipe_that_cannot_be_read(given, cause):
    with pytest.raises(ex.InputError, match=cause):
        as_recipe(given)


def test_read_arms_has_every_option_of_a_recipe_with_its_default():
    parameters = inspect.signature(ex.read_arms).parameters
    assert parameters.keys() - {"source", "recipe"} == OPTIONS.keys()
    assert replace(Recipe(), **{name: parameters[name].default for name in OPTIONS}) == Recipe()


@pytest.mark.parametrize(
    ("file", "given", "expected"),
    [
        ("A,6,3\nA,8,2\nB,5,5", {"divide_by": "k"}, {"A": [2, 4], "B": [1]}),
        ("A,500,us\nA,2,ms\nB,1,ms", {"measured_in": "k"}, {"A": [0.5, 2], "B": [1]}),
        ("A,1,x\nA,1,x\nA,1,y\nB,1,x", {"drop_duplicates": True}, {"A": [1, 1], "B": [1]}),
        ("A,1,9\nA,2,10\nB,3,11\nB,4,2", {"where": {"k": ">=10"}}, {"A": [2], "B": [3]}),
        (
            "A,1,2025-04-30\nA,2,2025-05-03\nB,3,2025-11-01",
            {"where": {"k": ">=2025-05-03"}},
            {"A": [2], "B": [3]},
        ),
        ("A,1,p\nA,2,q\nA,4,q\nB,5,q\nB,6,p", {"paired": "k"}, {"A": [1, 3], "B": [6, 5]}),
    ],
)
def test_each_option_does_what_it_says(file, given, expected):
    data = ex.read_arms(f"a,v,k\n{file}\n".encode(), arm="a", value="v", **given)
    np.testing.assert_equal(dict(data), expected)


@pytest.mark.parametrize(("form", "rate"), [("count", 1 / 200), ("fraction", 1), ("percent", 0.01)])
def test_successes_are_read_as_told(form, rate):
    data = ex.read_arms(
        b"a,v,k\nA,1,200\nB,0,300\n", arm="a", value="v", trials="k", successes=form
    )
    assert means(data) == {"A": rate, "B": 0}


def test_items_that_an_arm_lacks_are_counted_and_said():
    rows = [
        {"a": a, "v": i + 0.5, "k": f"q{i}"} for a in "AB" for i in range(7 if a == "B" else 10)
    ]
    with pytest.warns(UserWarning, match="3 of 10 items, as 'B' lacks 3"):
        data = ex.read_arms(rows, arm="a", value="v", paired="k")
    np.testing.assert_equal(dict(data), dict.fromkeys("AB", np.arange(7) + 0.5))


def test_a_hidden_column_is_neither_read_nor_left_out_in_silence(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"A": [1, 2], "B": [3, 4], "C": [5, 6]}).to_excel(book, index=False)
        book.sheets["Sheet1"].column_dimensions["C"].hidden = True
    with pytest.warns(UserWarning, match="Hidden columns that were read: 'C'"):
        ex.read_arms(path, value=["A", "C"])
    with pytest.warns(UserWarning, match="Hidden columns that were not read: 'C'"):
        ex.read_arms(path, value=["A", "B"])

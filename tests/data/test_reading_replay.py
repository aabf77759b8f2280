"""What was detected is reported, and reads the next file in the same way."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from explorer.data.errors import Caution, ReadError
from explorer.data.reading import load_table
from explorer.data.tables.loading import load_grid
from explorer.data.tables.numbers import read_numbers
from explorer.data.tables.options import ReadOptions
from explorer.errors import Message

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = {"header_row": 1, "separator": ",", "encoding": "utf-8"}
RECORDS = '{"arm": "A", "x": 1}\n{"arm": "B", "x": 2}\n'


def load(source, **options):
    return load_grid(source.encode() if isinstance(source, str) else source, ReadOptions(**options))


def cells(grid):
    return {c.name: [c.cell(row) for row in range(len(c))] for c in grid.columns}


def answers(source, **options):
    """Those of the error, or else of the notes."""
    try:
        said = Message(*load(source, **options).notes)
    except ReadError as error:
        said = error.message
    return [answer.changes for answer in said.answers]


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("arm,x\nA,1\nB,2\n", PLAIN),
        ("\ufeffarm,x\nA,1.5\nB,2\n", PLAIN | {"decimal": "."}),
        ("Title\n\narm\tx\nA\t1\nB\t2\n", PLAIN | {"header_row": 3, "separator": "\t"}),
        ("sep=;\narm;x\nA;1\nB;2\n", PLAIN | {"header_row": 2, "separator": ";"}),
        ("A,1\nB,2\nA,3\n", PLAIN | {"header_row": 0}),
        ("arm,x\nA,1\n".encode("utf-16"), PLAIN | {"encoding": "utf-16"}),
        ("arm,x\nA,1\n".encode("utf-16-be"), PLAIN | {"encoding": "utf-16-be"}),
        (
            "arm;x\nCafé;1,5\nB;2\n".encode("cp1252"),
            {"header_row": 1, "separator": ";", "decimal": ",", "encoding": "cp1252"},
        ),
        ("ip;x\n192.168.100.200;1\n", PLAIN | {"separator": ";"}),
        (RECORDS, {"encoding": "utf-8"}),
        (pd.DataFrame({"x": [1.5]}), {}),
        ([b"x,y\n1,2\n", b"x;y\n3;4\n"], {"header_row": 1, "encoding": "utf-8"}),
    ],
)
def test_the_format_is_reported_and_reads_the_same_cells(source, found):
    grid = load(source)
    assert grid.format == found
    again = load(source, **found)
    assert (cells(again), again.format) == (cells(grid), found)
    assert not any(isinstance(note, Caution) for note in again.notes)


def test_a_pinned_format_takes_a_mark_or_a_declared_separator_and_suits_any_source():
    right = {"arm": ["A", "B"], "x": ["1", "2"]}
    for source in ("\ufeffarm,x\nA,1\nB,2\n", "sep=,\narm,x\nA,1\nB,2\n", RECORDS):
        grid = load(source, sheet="May", **PLAIN)
        assert (cells(grid), grid.notes, "sheet" in grid.format) == (right, [], False)
    assert load(pd.DataFrame(right), decimal=",", **PLAIN).format == {"decimal": ","}


@pytest.mark.parametrize(
    ("written", "pinned", "offered"),
    [
        ("utf-16", "utf-8", "utf-16"),
        ("utf-16", "cp1252", "utf-16"),
        ("utf-16-le", "utf-8", "utf-16-le"),
        ("utf-8-sig", "cp1252", "utf-8"),
        ("utf-8", "cp1252", "utf-8"),
        ("utf-8", "utf-16", "utf-8"),
        ("cp1252", "utf-8", "cp1252"),
    ],
)
def test_a_file_in_another_encoding_than_the_pinned_one_offers_its_own(written, pinned, offered):
    content = "arm,x\nCafé,1\n".encode(written)
    assert answers(content, encoding=pinned)[0] == {"encoding": offered}
    assert cells(load(content, encoding=offered))["arm"] == ["Café"]


@pytest.mark.parametrize(
    ("source", "given", "mark"),
    [
        ("x\n1\n2\n", None, None),
        ("x\n1\n2\n", ",", None),
        ("x\n$1\n$2\n", None, None),
        ("x\n1.5\n", None, "."),
        ("x\n1.000\n", None, "."),
        ("x\n" + "1\n" * 200 + "2.5\n", None, "."),
        ("x;y\n1,5;1\n", None, ","),
        ("x;y\n1,5 €;1\n", None, ","),
        ("x;y\n1.234;1\n", ",", ","),
        ('x,y\n"1,5",1\n2,25\n', None, ","),
        ('x,y\n"1,234",1\n7,1\n', None, "."),
        ([b"x;y\n1,5;1\n", b"x;y\n2;1\n"], None, ","),
        ([b"x;y\n1,5;1\n", b"x,y\n2.5,1\n"], None, None),
        (pd.DataFrame({"x": [1.5]}), None, None),
    ],
)
def test_the_mark_that_values_were_read_with(source, given, mark):
    grid = load(source, decimal=given)
    numbers = read_numbers(grid, grid.columns[:1], given)
    assert numbers.decimal == mark
    again = load(source, decimal=mark)
    assert np.array_equal(read_numbers(again, again.columns[:1], mark).arrays, numbers.arrays)


@pytest.mark.parametrize("top", ["", "Export\n", "Group,all\nOwner,me\n", "Id,7\nDay,3\n"])
def test_named_columns_give_the_same_values_under_any_names(top):
    values = np.random.default_rng(0).lognormal(size=50).tolist()
    body = "".join(f"{'AB'[i % 2]},{value!r}\n" for i, value in enumerate(values))
    meanings = dict.fromkeys(("names_arms", "names_rows"), lambda name: name.lower() == "group")
    read = []
    for arm, value in [("p", "q"), ("q", "group"), ("group", "id"), ("NA", "2024"), ("x", "true")]:
        grid = load(f"{top}{arm},{value}\n{body}", arm=arm, wanted=(arm, value), **meanings)
        read.append(read_numbers(grid, grid.columns[1:], None).arrays[0].tolist())
    assert read == [read[0]] * 5
    assert read[0] == pytest.approx(values, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("5\n3\n4\n", [5, 3, 4]),
        ("1,5\n2,5\n3,25\n", [1.5, 2.5, 3.25]),
        ("5,1\n2,5\n3\n", [5.1, 2.5, 3]),
        ("value\n1,5\n2,5\n", [1.5, 2.5]),
        ("12 ms\n13 ms\n", [12, 13]),
        ("yes\nno\nyes\n", [1, 0, 1]),
    ],
)
def test_one_column_is_read_with_one_answer(text, right):
    (values,) = load_table(text.encode(), **answers(text)[-1]).arms().values()
    assert values.tolist() == right


def test_durations_with_no_header_lose_no_row():
    assert cells(load("A,12 ms\nB,13 ms\nA,1 ms\n"))["Column A"] == ["A", "B", "A"]


def test_a_wrong_separator_offers_the_right_one():
    assert answers("a;b\n1,5;2,5\n", separator=",") == [{"separator": ";"}]


@pytest.mark.parametrize(
    "form", ["```json\n{}```\n", "\n```\r\n{}```", "~~~ jsonl\n{}~~~\n", "// Export\n{}"]
)
def test_json_in_a_fence_or_below_a_comment(form):
    as_list = json.dumps([json.loads(line) for line in RECORDS.splitlines()], indent=1) + "\n"
    for text in (RECORDS, as_list):
        assert cells(load(form.format(text))) == {"arm": ["A", "B"], "x": ["1", "2"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"```\n{RECORDS}```\nand\n```\n{RECORDS}```", "Text follows the ```"),
        (f"```\n{RECORDS}{{oops\n```", "line 4 is not valid JSON"),
        ("[1, 2.5, 3]\n", "Item 1 is not a record"),
        ("[[1, 2], [3, 4]]", "Item 1 is not a record"),
        ("[{'arm': 'A', 'x': 1}]", "not valid JSON"),
    ],
)
def test_json_that_is_no_table(text, message):
    with pytest.raises(ReadError, match=message):
        load(text)


def test_brackets_in_a_header_are_not_json():
    assert cells(load("[1],[2]\n3,4\n")) == {"[1]": ["3"], "[2]": ["4"]}


def test_short_floats_as_names_and_rare_arrow_types():
    assert list(cells(load(pd.DataFrame([[1, 2]], columns=np.float32([0.1, 2]))))) == ["0.1", "2"]
    table = pa.table(
        {
            "x": [1],
            "clock": pa.array([1], pa.time64("ns")),
            "span": pa.array([(1, 2, 3)], pa.month_day_nano_interval()),
        }
    )
    frame = pd.DataFrame({k: pd.arrays.ArrowExtensionArray(table[k]) for k in table.column_names})
    for source in (table, frame):
        assert cells(load(source))["x"] == ["1"]

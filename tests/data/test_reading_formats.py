"""Records, hyperfine 2, unusual column types, formulas without results, and copies of data."""

import copy
import gzip
import io
import json
import pickle
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from openpyxl import Workbook

from explorer.data import limits
from explorer.data.analysis import analyse
from explorer.data.reading import (
    ColumnChoiceError,
    ReadError,
    load_pasted,
    load_table,
    read_arms,
)
from explorer.data.tables import records

pytestmark = pytest.mark.filterwarnings("error")

FAULTS = Path(__file__).parents[1] / "faults"
ROWS = [{"arm": "A", "x": 0.1}, {"x": 2, "arm": "é"}, {"arm": "A", "x": 3}]
LINES = "\n".join(map(json.dumps, ROWS)) + "\n"


def lists(data):
    return {label: list(values) for label, values in data.items()}


def means(data):
    return {label: values.mean() for label, values in data.items()}


def updated(data):
    other = read_arms(b"arm,x\nA,1\nB,2\n")
    other |= data
    return other


@pytest.mark.parametrize(
    "twin",
    [
        lambda data: data.copy(),
        copy.copy,
        copy.deepcopy,
        lambda data: pickle.loads(pickle.dumps(data)),
        lambda data: data | {"A": list(data["A"])},
        lambda data: {"A": [0]} | data,
        lambda data: read_arms(b"arm,x\nA,1\nB,2\n") | data,
        updated,
    ],
)
def test_a_copy_keeps_the_doubt(twin):
    rows = [f"{arm}{i % 3},{arm},{int(arm == 'B')}" for arm in "AB" for i in range(60)]
    data = load_pasted("\n".join(["user_id,arm,x", *rows])).arms()
    other = twin(data)
    assert (lists(other), other.repeats, other.notes) == (lists(data), data.repeats, data.notes)
    assert "120 values" in repr(other)
    assert analyse(other, low=0, high=1).verdict.best is None
    assert analyse(dict(data), low=0, high=1).verdict.best == "B"


def test_a_changed_copy_leaves_the_original_and_keeps_only_times_that_fit():
    data = read_arms(b"arm,x,t\nA,1,1\nB,2,2\nA,3,3\nB,4,4\n", value="x", time="t")
    other = data.copy()
    other.notes.append("Mine.")
    del other["B"]
    assert lists(other.times) == {"A": [1, 3]}
    other["A"] = other["A"][:1]
    assert other.times is None
    assert (data | {"B": [7, 8]}).times is None
    merged = {"C": [5], "B": [6]} | data
    assert list(lists(merged).items()) == [("C", [5]), ("B", [2, 4]), ("A", [1, 3])]
    assert (lists(data.times), "Mine." in data.notes) == ({"A": [1, 3], "B": [2, 4]}, False)


def scripted(*rows, results=()):
    """A workbook as XlsxWriter saves it: a formula's result is 0, unless the script gave one."""
    book, plain, out, results = Workbook(), io.BytesIO(), io.BytesIO(), iter(results)
    for row in rows:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            part = re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(results, 0), part)
            target.writestr(name, part)
    return out.getvalue()


def test_formulas_without_results_are_refused_where_they_are_used():
    advice = "no saved result; open the workbook.*save it"
    with pytest.raises(ReadError, match=rf"'=3\*15' in row 2, column 'A'.*{advice}"):
        read_arms(FAULTS / "uncalculated.xlsx")
    rows = ["arm", "x", "y"], ["A", 1, "=B2-1"], ["B", 2, "=B3-1"]
    for choices in ({"value": "y"}, {"arm": "y"}, {"where": {"y": 0}}, {"unit": "y"}):
        with pytest.raises(ReadError, match=advice):
            read_arms(scripted(*rows), **({"arm": "arm", "value": "x"} | choices))
    assert lists(read_arms(scripted(*rows), value="x")) == {"A": [1], "B": [2]}
    assert lists(read_arms(scripted(*rows, results=[0, 1]), value="y")) == {"A": [0], "B": [1]}
    totalled = scripted(["arm", "x"], ["A", 1], ["B", 2], ["Total", "=SUM(B2:B3)"])
    assert lists(load_table(totalled).arms()) == {"A": [1], "B": [2]}


def test_a_count_is_read_as_told():
    data = read_arms(FAULTS / "overridden.csv", arm="variant", value="conversion_rate", count="n")
    assert means(data) == pytest.approx({"A": 1.3 / 8, "B": 1.4 / 6})
    assert (data.count_column, data.trials_column) == ("n", None)


def test_a_constant_column_is_not_offered():
    with pytest.raises(ColumnChoiceError) as caught:
        read_arms(FAULTS / "constant_suggested.csv")
    assert caught.value.suggestion["value"] == "click"
    frame = pd.DataFrame({"arm": ["A", "B"] * 50_000, "score": 1.0, "z": 0})
    frame.loc[7, "z"] = 1
    with pytest.raises(ColumnChoiceError) as caught:
        read_arms(frame)
    assert caught.value.suggestion == {"arm": "arm", "value": "z"}


@pytest.mark.parametrize(
    "source",
    [
        ROWS,
        [ROWS],
        LINES.encode(),
        gzip.compress(LINES.encode()),
        LINES.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        LINES.encode("utf-16"),
        json.dumps(ROWS, indent=2, ensure_ascii=False).encode(),
        "\n".join(json.dumps(row, indent=2) for row in ROWS).encode(),
    ],
    ids=range(8),
)
def test_records(source):
    assert lists(read_arms(source)) == {"A": [0.1, 3], "é": [2]}


def test_records_of_a_file_a_paste_or_each_arm():
    data = read_arms(FAULTS / "scores.jsonl", arm="model", value="score")
    assert means(data) == pytest.approx({"alpha": 0.5, "beta": 0.4})
    assert lists(load_pasted(LINES).arms()) == {"A": [0.1, 3], "é": [2]}
    assert lists(read_arms({"a": [{"x": 1}], "b": [{"x": 2}]})) == {"a": [1], "b": [2]}


def test_uneven_records(monkeypatch):
    monkeypatch.setattr(records, "_BATCH", 2)
    rows = [
        {"id": 2**60, "results": [{"command": "x"}], "odd": "\ud800"},
        {"id": 2**60, "ok": None},
        {"id": 2**60, "ok": True},
        {"id": 2**60 + 1, "ok": False, "late": 10**400},
    ]
    table = load_table("\n".join(map(json.dumps, rows)).encode())
    data = table.arms(arm="id", value="ok")
    assert (lists(data), data.missing) == ({str(2**60): [1], str(2**60 + 1): [0]}, 2)
    assert "lists or records: 'results'" in data.notes[0]
    assert table.preview()["odd"].iloc[0] == "\ufffd"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINES[:-4], "line 3 is not valid JSON"),
        (json.dumps(ROWS)[:-1], "cut short"),
        (LINES + "5", "Item 4 is not a record"),
        (LINES + '{"arm": "A", "x": [1]}', "record 4, column 'x' is not a number"),
        (LINES + '{"arm": "A", "x": Infinity}', "record 4.*infinite"),
        ('{"A": [1], "B": [2]}', "one nested record"),
        ('{"a":' * 100_000, "not valid JSON"),
        ("".join(f'{{"k{i}": 1}}\n' for i in range(8000)), "the limit at its width"),
        ('{"x": 1}\n' * 9001, "more than 9,000 rows"),
    ],
    ids=range(9),
)
def test_records_that_cannot_be_read(text, message, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 9000)
    with pytest.raises(ReadError, match=message):
        read_arms(text.encode())


def test_hyperfine_2():
    export = (FAULTS / "hyperfine2.json").read_bytes()
    data = read_arms(export)
    assert (means(data), data.measure) == ({"old": 0.5, "./new": 0.25}, "s")
    failed = load_table(export.replace(b'"exit_code": 0', b'"exit_code": null', 1)).arms()
    assert "runs of 'old' failed" in failed.notes[0]
    with pytest.raises(ReadError, match="in seconds"):
        read_arms(export.replace(b"second", b"millisecond", 1))


def test_unused_lists_and_wide_integers():
    table = pa.table({"arm": ["A", "B"], "x": [1, 2], "tags": [[1], []], "r": [{"a": 1}, None]})
    table = table.set_column(0, "arm", pa.array(["A", "B"], pa.string_view()))
    table = table.append_column("id", pa.array([b"a" * 16, b"b" * 16], pa.uuid()))
    typed = {name: pd.arrays.ArrowExtensionArray(table[name]) for name in table.column_names}
    for source in (table, pd.DataFrame(typed)):
        data = load_table(source).arms()
        assert lists(data) == {"A": [1], "B": [2]}
        assert "'tags', 'r'" in data.notes[0]
    ids = pl.Series([2**100, 2**100 + 1], dtype=pl.Int128)
    frame = pl.DataFrame({"id": ids, "x": pl.Series([1, 2], dtype=pl.Int128)})
    assert lists(read_arms(frame, arm="id", value="x")) == {str(2**100): [1], str(2**100 + 1): [2]}


def test_short_floats_as_labels():
    columns = {"dose": np.array([0.1, 2, 0.1], dtype=np.float32), "x": [1, 2, 3]}
    frame = pd.DataFrame(columns)
    kinds = ("float16", "Float32", "float32[pyarrow]", "category")
    others = [frame.astype({"dose": kind}) for kind in kinds]
    for source in (frame, pl.DataFrame(columns), pa.table(columns), *others):
        assert lists(read_arms(source, arm="dose", value="x")) == {"0.1": [1, 3], "2": [2]}


@pytest.mark.parametrize(
    "text",
    [
        "arm,time/,ms/A,1/B,2/A,3/B,4",
        "arm,time/-,[s]/A,1/B,2/A,3/B,4",
        "old,new/ms,ms/1,2/3,4",
        "old,new/(kg),(kg)/1.5,2/3,4",
    ],
)
def test_a_row_of_units_is_named(text):
    with pytest.raises(ReadError, match=r"in row 2.*units, delete it"):
        load_pasted(text.replace("/", "\n")).arms()

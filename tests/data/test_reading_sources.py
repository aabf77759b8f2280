"""Several files or sheets, gzip, Parquet, Polars, Arrow and hyperfine."""

import gzip
import io
import json
import sys
import warnings
from datetime import date, time, timedelta

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

from explorer.data.reading import MAX_BYTES, ColumnChoiceError, ReadError, load_table, read_arms
from explorer.data.tables.pandas_version import IS_PANDAS_2

pytestmark = pytest.mark.filterwarnings("error")

CELLS = {
    "variant": ["A", "B", "A", None],
    "user_id": [10**18, 10**18 + 1, 10**18 + 2, None],
    "day": [date(2024, 1, day) for day in (1, 2, 3, 4)],
    "wait": [timedelta(seconds=s) for s in (1.5, 2, 4, 1)],
    "tags": [[1], [], [2, 3], []],
}


def lists(data):
    return {label: values.tolist() for label, values in data.items()}


def as_parquet(table, **options):
    content = io.BytesIO()
    parquet.write_table(table, content, **options)
    return content.getvalue()


def as_workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, cells in sheets.items():
            pd.DataFrame(cells).to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def test_one_file_for_each_arm(tmp_path):
    old, new = tmp_path / "v1.2.csv", tmp_path / "new.CSV.gz"
    old.write_text("user_id,Revenue\nx,1.5\n\ny,\nx,2\nTotal,3.5\n")
    new.write_bytes(gzip.compress("revenue;user_id;note\n2,5 €;y;\n4 €;z;hi\n".encode()))
    table = load_table([old, new])
    data = table.arms(missing="zero")
    assert lists(data) == {"v1.2": [1.5, 0, 2], "new": [2.5, 4]}
    assert (data.repeats, data.shared_units, data.blanks["v1.2"]) == (("user_id", 3, 5), 1, 1)
    assert "not in every file: 'note'" in " ".join(data.notes)
    assert table.preview(1).index[0] == "2 of 'v1.2'"


def test_the_names_of_files(tmp_path):
    paths = [tmp_path / folder / "out.csv" for folder in ("a", "b")]
    for number, path in enumerate(paths):
        path.parent.mkdir()
        path.write_text(f"ms\n{number}\n")
    assert lists(read_arms(paths)) == {"a": [0], "b": [1]}
    assert list(read_arms([b"x\n1\n", pd.DataFrame({"x": [2]})])) == ["file 1", "file 2"]
    assert lists(read_arms({"p": b"x\n1\n", "q": b"x\n2\n"}, value=["x"])) == {"p": [1], "q": [2]}
    with pytest.raises(ReadError, match="given twice"):
        read_arms([paths[0], paths[0]])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (b"x\n1\noops\n2\n", "'oops' in row 3 of 'q'"),
        (b"", "In 'q': The table is empty"),
        (b"x\n", "'q' has no rows"),
        (b"y,z\n1,2\n", "No column is in every file"),
        (b"x\n5 ms\n", "different units"),
    ],
)
def test_the_file_at_fault_is_named(second, message):
    with pytest.raises(ReadError, match=message):
        read_arms({"p": b"x\n1\n", "q": second})


def test_files_with_arms_of_their_own_are_not_pooled_unasked():
    months = {"May": b"variant,x\nA,1\nB,2\n", "June": b"variant,x\nA,3\nB,4\n"}
    with pytest.raises(ColumnChoiceError, match="each file could be one") as error:
        read_arms(months)
    assert lists(read_arms(months, **error.value.suggestion)) == {"A": [1, 3], "B": [2, 4]}


def test_one_sheet_for_each_arm():
    content = as_workbook(
        Notes={"Read me": ["Hello"]},
        Control={"Click": [5, 6], "Purchase": [1, 2]},
        Test={"Purchase": [3], "Click": [7]},
    )
    with pytest.raises(ColumnChoiceError, match="Several columns") as error:
        read_arms(content)
    assert lists(read_arms(content, **error.value.suggestion)) == {"Control": [1, 2], "Test": [3]}
    times = as_workbook(old={"took": [time(0, 1, 2)]}, new={"took": [time(0, 0, 45)]})
    assert lists(read_arms(times)) == {"old": [62], "new": [45]}


@pytest.mark.parametrize(
    "make",
    [pa.table, pa.record_batch, pl.DataFrame, lambda cells: as_parquet(pa.table(cells))],
    ids=["arrow", "batch", "polars", "parquet"],
)
def test_typed_tables(make):
    data = load_table(make(CELLS)).arms(time="day")
    assert (lists(data), data.measure, data.missing) == ({"A": [1.5, 4], "B": [2]}, "s", 1)
    assert data.times["A"].astype("datetime64[D]").tolist() == [date(2024, 1, 1), date(2024, 1, 3)]
    assert data.repeats is None
    assert "'tags'" in data.notes[0]


def test_parquet_without_pyarrow(monkeypatch):
    content = as_parquet(pa.table({"x": [1]}))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ReadError, match="pip install pyarrow"):
        read_arms(content)


def test_hyperfine():
    def export(*commands):
        results = [{"command": c, "mean": 9, "times": [i, 0.5]} for i, c in enumerate(commands)]
        return json.dumps({"results": results}, indent=2).encode()

    data = read_arms(export("grep -r x", "rg x"))
    assert (lists(data), data.measure) == ({"grep -r x": [0, 0.5], "rg x": [1, 0.5]}, "s")
    assert list(read_arms(export("a", "a"))) == ["a (1)", "a (2)"]
    assert list(read_arms({"before": export("a"), "after": export("a")})) == ["before", "after"]
    with pytest.raises(ColumnChoiceError, match="'command'"):
        read_arms([export("a", "b"), export("a", "b")])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (gzip.compress(b"x\n1\n")[:-6], "damaged"),
        (b"PAR1 not really PAR1", "damaged"),
        (b'{"results": [{"command": "a", "mean": 1}]}', "not hyperfine's"),
        (pl.LazyFrame({"x": [1]}), "collect"),
        ([], "A list"),
        ({"A": [1, 2]}, "A dict"),
    ],
    ids=range(6),
)
def test_sources_that_cannot_be_read(source, message):
    with pytest.raises(ReadError, match=message):
        read_arms(source)


def test_limits_hold_for_unpacked_data_and_for_all_files_together(tmp_path):
    megabyte = gzip.compress(bytes(10**6))
    with pytest.raises(ReadError, match=r"unpacked.*100 MB"):
        read_arms(megabyte * 5000)
    for name in "ab":
        with (tmp_path / name).open("wb") as file:
            file.truncate(MAX_BYTES // 2 + 1)
    with pytest.raises(ReadError, match=r"together.*100 MB"):
        read_arms([tmp_path / "a", tmp_path / "b"])
    with pytest.raises(ReadError, match="more than 10,000,000 rows"):
        read_arms(as_parquet(pa.table({"x": pa.nulls(10_000_001, pa.int8())})))
    long = pa.table({"x": pa.repeat("x" * 10**6, 101)})
    with pytest.raises(ReadError, match=r"unpacked Parquet.*100 MB"):
        read_arms(as_parquet(long, use_dictionary=False, compression="zstd"))


@pytest.mark.skipif(IS_PANDAS_2, reason="pandas 2 swaps them in every `read_csv`")
def test_reading_never_swaps_the_warning_filters(monkeypatch):
    """`catch_warnings` is unsafe in threads, and pandas calls it on some paths."""
    text = b"user,arm,date,took\nu1,A,2024-01-01,00:01:02\nu1,A,2024-01-02,1m2s\n"
    summary = b"day,arm,spend,count\n1,A,1,1\n1,B,1,2\n2,A,3,1\n2,B,3,1\n"
    typed = as_parquet(pa.table(CELLS))
    swaps, enter = [], warnings.catch_warnings.__enter__
    monkeypatch.setattr(
        warnings.catch_warnings, "__enter__", lambda self: swaps.append(self) or enter(self)
    )
    load_table([text, text]).arms(unit="user", time="date", where={"arm": "A"})
    load_table(text.replace(b"2024-01-", b"1/1/20")).arms(time="date")
    load_table(summary).arms(count="count", value="spend")
    load_table(b"A,B,C\n1,2,3\n").arms(exclude="B")
    load_table(typed).arms(time="day")
    assert not swaps

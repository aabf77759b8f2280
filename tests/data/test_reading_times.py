"""Blank dates, Unix times, and the order of day and month."""

import numpy as np
import pytest

from explorer.data.errors import Caution, ReadError
from explorer.data.tables.loading import load_grid
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.times import date_order, holds_times, read_times

pytestmark = pytest.mark.filterwarnings("error")

NOON = 1_706_702_400  # 2024-01-31 12:00 UTC


def table(cells):
    text = "when;x\n" + "".join(f"{cell};1\n" for cell in cells)
    grid = load_grid(text.encode(), ReadOptions(header_row=1, separator=";"))
    return grid, grid.columns[0]


def times(cells, order=None):
    notes = []
    return read_times(*table(cells), np.arange(len(cells)), None, notes, order), notes


def same(found, *right):
    return np.array_equal(found, np.array(right, "datetime64[us]"), equal_nan=True)


@pytest.mark.parametrize("gap", ["", " ", "NA", "null"])
@pytest.mark.parametrize(
    "cell", ["2024-01-31", "31/01/2024", "20240131", "31 Jan 2024", NOON - 43_200]
)
def test_a_missing_time_is_counted(cell, gap):
    found, notes = times([gap, cell, cell, gap])
    assert same(found, "NaT", "2024-01-31", "2024-01-31", "NaT")
    assert isinstance(notes[-1], Caution)
    assert "2 rows (the first is row 2)" in notes[-1]


def test_a_blank_among_many_different_times_or_among_numbers():
    right = np.datetime64("2024-01-31T00:00:00") + np.arange(50)
    assert same(times(["", *right])[0], "NaT", *right)
    assert np.array_equal(times([1, "", 3])[0], [1, np.nan, 3], equal_nan=True)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["", "NA"], "no time in column 'when'"),
        (["2024-01-31", "", "soon", "2024-02-01"], "'soon' in row 4"),
    ],
)
def test_times_that_cannot_be_read(cells, message):
    with pytest.raises(ReadError, match=message):
        times(cells)


@pytest.mark.parametrize(("digits", "unit"), [(0, "s"), (3, "milli"), (6, "micro"), (9, "nano")])
def test_unix_times(digits, unit):
    cells = [NOON * 10**digits, (NOON + 0.5) * 10**digits, 0]
    found, (note,) = times(cells)
    assert same(found, "2024-01-31T12:00", "2024-01-31T12:00:00.5", "1970-01-01")
    assert f"Unix times in {unit}" in note
    assert holds_times(table(cells)[1])


@pytest.mark.parametrize(
    "cells", [range(1, 31), [0, 0.5, 86_400], [0, 0, 0], [5, NOON], [2023, 2024], [20241399]]
)
def test_other_numbers_stay_numbers(cells):
    found, notes = times(cells)
    assert (found.tolist(), notes) == (list(cells), [])
    assert not holds_times(table(cells)[1])


def test_which_cells_hold_times():
    for cell in ("2024-01-31 14:05", "01/02/2024", "Jan 31, 2024", "2024-01", "20240131"):
        assert holds_times(table([cell, "", cell])[1]), cell
    for cell in ("", "00:01:02", "14:05", "12 ms", "user 1234", "1234-5", "1.2.3", "$1706702400"):
        assert not holds_times(table([cell, cell])[1]), cell


def test_the_order_of_day_and_month():
    cells = ["01/02/2024", "02/02/2024"]
    found, (note,) = times(cells)
    assert same(found, "2024-02-01", "2024-02-02")
    assert date_order(table(cells)[1]) == "day"
    assert [answer.changes for answer in note.answers] == [{"date_order": "month"}]
    found, notes = times(cells, "month")
    assert same(found, "2024-01-02", "2024-02-02")
    assert not notes
    assert date_order(table(["01/13/2024"])[1]) == "month"
    assert date_order(table(["2024-01-13"])[1]) is None
    with pytest.raises(ReadError, match=r"'01/13/2024' in row 3.*date_order='month'"):
        times(["01/12/2024", "01/13/2024"], "day")

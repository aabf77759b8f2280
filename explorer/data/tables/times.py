"""When each row was seen: dates, or numbers that rise with time.

`pandas.to_datetime` is not used, as it swaps the warning filters, which is unsafe in threads.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError, quoted
from explorer.data.propose.names import suggests_period
from explorer.data.propose.roles import holds_dates
from explorer.data.tables.column import DATETIME, OBJECT, Column, Grid, Layout
from explorer.data.tables.numbers import read_numbers
from explorer.data.tables.pandas_version import IS_PANDAS_2
from explorer.data.tables.texts import PackedTexts, Texts
from explorer.errors import Message, Setting

_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?)(Z| UTC|[-+][\d:]{4,5})?", re.ASCII
)
_YEAR_FIRST = re.compile(r"\d{4}[-/.]")
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(?!\d)")
_NAMED_MONTH = re.compile(r"(?=.*[A-Za-z]{3})(?=.*(\d{4}|\d-\w{3}-\d\d))")
# None is the faster, but takes only one time zone. Given several, pandas 2 warns before it fails.
_ZONES = (UTC,) if IS_PANDAS_2 else (None, UTC)
_LONGEST = 60
_MOST_FAILURES = 1000  # cells that are no date, after which no more are tried one by one


def read_times(
    grid: Grid, column: Column, rows: np.ndarray, decimal: str | None, notes: list[str]
) -> np.ndarray:
    """The times of these rows, as datetime64 (in UTC, if they have a zone) or as floats."""
    if column.dates is not None:
        times = column.dates[rows]
    elif column.kind == "number":
        times = _as_days(read_numbers(grid, [column], decimal).arrays[0][rows])
    elif (alike := _written_alike(column.written, rows)) is not None:
        times = alike
    else:
        times = _dates(column, notes)[column.written.codes[rows]]
    if (unknown := np.isnan(times)).any():
        row = int(rows[unknown.argmax()])
        cell = column.cell(row).strip()
        raise ReadError(
            Message(
                f"{quoted(cell) if cell else 'The blank'} in {grid.place(column, row)} is not a "
                "date or a number like the others; write it as 2024-01-31 14:05, or leave out ",
                Setting("time"),
                ".",
            ),
            "time",
        )
    return times


def likely_times(grid: Grid, layout: Layout) -> Column | None:
    """A column of dates, or else one with a name such as "week" that starts with readable times."""
    free = [c for c in grid.columns if c is not layout.arm and c not in layout.values]
    if (dated := next(filter(holds_dates, free), None)) is not None:
        return dated
    for column in free:
        if suggests_period(column.name) and (rows := np.flatnonzero(~column.blank)[:20]).size:
            with suppress(ReadError):
                read_times(grid, column.take(rows), np.arange(rows.size), None, [])
                return column
    return None


def _as_days(numbers: np.ndarray) -> np.ndarray:
    """Numbers such as 20240131 as dates, and any others as they are."""
    if not ((numbers > 1990_00_00) & (numbers < 2100_00_00) & (numbers % 1 == 0)).all():
        return numbers
    codes, distinct = pd.factorize(numbers)
    days = _days([str(int(number)) for number in distinct], "%Y%m%d")
    return numbers if np.isnat(days).any() else days[codes]


def _written_alike(texts: Texts, rows: np.ndarray) -> np.ndarray | None:
    """The quick way, for many ISO times that differ only in their digits and share a zone."""
    match = _ISO.fullmatch(texts[rows[0]])
    if match is None or not isinstance(texts, PackedTexts) or texts.are_few:
        return None
    cells, end = texts.bytes.take(rows, axis=0), match.end(1)
    first = cells[0]
    is_digit = (first - ord("0") < 10) & (np.arange(len(first)) < end)
    lowest, spread = np.where(is_digit, ord("0"), first), np.where(is_digit, 9, 0).astype(np.uint8)
    if (cells - lowest > spread).any():  # bytes wrap round, so those below are caught too
        return None
    try:
        local = np.ascontiguousarray(cells[:, :end]).view(f"S{end}").ravel().astype(DATETIME)
        return local + (pd.Timestamp(match.string).to_datetime64() - local[0]).astype("m8[us]")
    except ValueError:
        return None


def _dates(column: Column, notes: list[str]) -> np.ndarray:
    """The date that each of the column's distinct texts gives, or NaT."""
    texts, first = column.written.distinct, next(iter(column.present), "")
    if match := _YEAR_LAST.match(first):
        return _year_last(column, match, notes)
    cells = np.array(texts, dtype=object)
    # pandas would also take "now" or "14:05" for a date.
    if _YEAR_FIRST.match(first):
        codes, starts = pd.factorize(np.array([text[:5] for text in texts], dtype=object))
        return _parsed(cells, np.array([bool(_YEAR_FIRST.match(s)) for s in starts])[codes])
    return _parsed(cells, np.array([bool(_NAMED_MONTH.match(t[:_LONGEST])) for t in texts]))


def _year_last(column: Column, match: re.Match[str], notes: list[str]) -> np.ndarray:
    """01/02/2024 has two readings. Take the one that fits every cell, or else the shorter test."""
    mark, year = match[1], "%Y" if len(match[2]) == 4 else "%y"
    texts = column.written.distinct
    parts = np.array([text.strip().partition(" ") for text in texts], dtype=object)
    (day_codes, days), (clock_codes, clocks) = pd.factorize(parts[:, 0]), pd.factorize(parts[:, 2])
    on_first_day = _parsed("1970-01-01 " + clocks, np.ones(len(clocks), dtype=bool))
    since_midnight = (on_first_day - np.datetime64("1970-01-01"))[clock_codes]
    readings = {
        first: _days(days, mark.join([*order, year]))[day_codes] + since_midnight
        for first, order in (("day", ("%d", "%m")), ("month", ("%m", "%d")))
    }
    unread_by = {first: np.isnat(dates).sum() for first, dates in readings.items()}
    if unread_by["day"] != unread_by["month"] or mark == "." or unread_by["day"] == len(texts):
        return readings[min(unread_by, key=unread_by.__getitem__)]
    first = min(readings, key=lambda key: np.nanmax(readings[key]) - np.nanmin(readings[key]))
    notes.append(
        Caution(
            f"Dates such as {quoted(match.string)} in {column} were read with the {first} first; "
            "if that is wrong, write them as 2024-01-31."
        )
    )
    return readings[first]


def _days(texts: Sequence[str], form: str) -> np.ndarray:
    days = np.full(len(texts), np.datetime64("NaT"), dtype=DATETIME)
    for index, text in enumerate(texts):
        with suppress(ValueError):
            days[index] = datetime.strptime(text.removesuffix(","), form)
    return days


def _parsed(texts: np.ndarray, tried: np.ndarray) -> np.ndarray:
    """The texts that are marked in `tried` as dates in UTC, and NaT for all else."""
    dates = np.full(len(texts), np.datetime64("NaT"), dtype=DATETIME)
    cells = pd.Index([text.removesuffix(" UTC") for text in texts[tried].tolist()], dtype=OBJECT)
    for zone in _ZONES:
        with suppress(ValueError, OverflowError):
            index = pd.DatetimeIndex(cells, tz=zone) if zone else pd.DatetimeIndex(cells)
            dates[tried] = (index.tz_convert(None) if index.tz else index).to_numpy()
            return dates
    failures = 0
    for position in np.flatnonzero(tried):
        try:
            dates[position] = pd.Timestamp(texts[position]).to_datetime64()
        except (ValueError, OverflowError):
            if (failures := failures + 1) > _MOST_FAILURES:
                break
    return dates

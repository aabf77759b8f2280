"""When each row was seen: dates, or numbers that rise with time.

`pandas.to_datetime` is not used, as it swaps the warning filters, which is unsafe in threads.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError, counted, quoted
from explorer.data.tables.cells import is_missing
from explorer.data.tables.column import DATETIME, OBJECT, Column, Grid
from explorer.data.tables.numbers import read_numbers
from explorer.data.tables.pandas_version import IS_PANDAS_2
from explorer.data.tables.texts import PackedTexts, Texts
from explorer.errors import Answer, Message, Setting

Order = Literal["day", "month"]

_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?)(Z| UTC|[-+][\d:]{4,5})?", re.ASCII
)
_PLAIN = re.compile(r"\d+(\.\d*)?([eE]\+?\d+)?", re.ASCII)
_YEAR_FIRST = re.compile(r"\d{4}[-/.]")
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(?!\d)")
_NAMED_MONTH = re.compile(r"(?=.*[A-Za-z]{3})(?=.*(\d{4}|\d-\w{3}-\d\d))")
# None is the faster, but takes only one time zone. Given several, pandas 2 warns before it fails.
_ZONES = (UTC,) if IS_PANDAS_2 else (None, UTC)
_LONGEST = 60
_MOST_FAILURES = 1000  # cells that are no date, after which no more are tried one by one
_EARLIEST, _LATEST = 631_152_000, 4_102_444_800  # the Unix times of 1990 and 2100
_PER_SECOND = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_SAMPLE = 20


def read_times(
    grid: Grid,
    column: Column,
    rows: np.ndarray,
    decimal: str | None,
    notes: list[str],
    order: Order | None = None,
) -> np.ndarray:
    """The times of these rows, as datetime64 (in UTC, if they have a zone) or as floats.

    A blank or missing one is NaT or NaN. `order` says which comes first in 01/02/2024.
    """
    if column.dates is not None:
        times = column.dates[rows]
    elif column.kind in ("number", "empty"):
        numbers = read_numbers(grid, [column], decimal).arrays[0][rows]
        times = _from_numbers(numbers, column, notes)
    else:
        times = _from_texts(grid, column, rows, order, notes)
    if unknown := int(np.isnan(times).sum()):
        if unknown == len(times):
            problem = f"There is no time in {column}; fill it in, or leave out "
            raise ReadError(Message(problem, Setting("time"), "."), "time")
        first = grid.row(int(rows[np.isnan(times).argmax()]))
        where = f"in {column} for {counted(unknown, 'row')} (the first is {first})"
        notes.append(Caution(f"There is no time {where}."))
    return times


def holds_times(column: Column) -> bool:
    """Whether a sample of the cells are dates, numbers such as 20240131, or Unix times."""
    if column.dates is not None or column.kind == "empty":
        return column.kind == "date"
    if column.texts is None and column.numbers is not None:
        numbers = column.numbers[:: len(column) // 200 + 1]
        if np.isnan(numbers).mean() > 0.5:
            numbers = column.numbers[~np.isnan(column.numbers)]
        return _from_numbers(numbers[:: len(numbers) // 201 + 1], column, []).dtype == DATETIME
    if column.kind == "number":
        cells = (cell.replace(",", ".") for cell in column.present)
        numbers = np.array([float(cell) for cell in cells if _PLAIN.fullmatch(cell)])
        is_plain = 2 * len(numbers) > len(column.present)
        return is_plain and _from_numbers(numbers, column, []).dtype == DATETIME
    sample = Column(texts=Texts.of(np.array(column.present[:_SAMPLE], dtype=object)))
    dates = _dates(sample, None, [])[sample.written.codes]
    # pandas takes codes such as 1234-5 for dates too.
    likely = (dates >= np.datetime64("1900")) & (dates < np.datetime64("2100"))
    return bool(likely.mean() > 0.5)


def date_order(column: Column) -> Order | None:
    """Which `read_times` would put first in dates such as 01/02/2024, if the column has them."""
    match = _YEAR_LAST.match(next(iter(column.present), "")) if column.kind == "date" else None
    return _likelier(_readings(column, match), match)[0] if match else None


def _from_numbers(numbers: np.ndarray, column: Column, notes: list[str]) -> np.ndarray:
    """Unix times and numbers such as 20240131 as dates, and any others as they are."""
    known = numbers[~np.isnan(numbers)]
    others = known[known != 0]  # a system that has no time often writes 0
    if 2 * len(others) <= len(known):
        return numbers
    low, high = others.min(), others.max()
    for unit, scale in _PER_SECOND.items():
        if _EARLIEST * scale <= low and high < _LATEST * scale:
            notes.append(f"The numbers in {column} were read as Unix times in {unit}, in UTC.")
            return np.round(numbers * (1e6 / scale)).astype("m8[us]") + np.datetime64(0, "us")
    if low < 1990_00_00 or high > 2100_00_00 or (known % 1).any():
        return numbers
    codes, distinct = pd.factorize(numbers)
    days = _days([*(str(int(number)) for number in distinct), ""], "%Y%m%d")  # a gap's code is -1
    return numbers if np.isnat(days[:-1]).any() else days[codes]


def _from_texts(
    grid: Grid, column: Column, rows: np.ndarray, order: Order | None, notes: list[str]
) -> np.ndarray:
    texts, filled = column.written, ~column.blank[rows]
    if filled.any() and (alike := _written_alike(texts, rows[filled])) is not None:
        times = np.full(len(rows), np.datetime64("NaT"), dtype=DATETIME)
        times[filled] = alike
        return times
    codes = texts.codes[rows]
    times = _dates(column, order, notes)[codes]
    for code in pd.unique(codes[np.isnat(times)]):
        if is_missing(cell := texts.distinct[code].strip()) or cell == "NaT":
            continue
        place = grid.place(column, int(rows[(codes == code).argmax()]))
        remedy = Message("leave out ", Setting("time"))
        if order and not np.isnat(_dates(column, _other(order), [])[code]):
            remedy = Message("use ", _offer(_other(order)))
        problem = f"{quoted(cell)} in {place} is not a date or a number like the others"
        raise ReadError(
            Message(problem, "; write it as 2024-01-31 14:05, or ", remedy, "."), "time"
        )
    return times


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


def _dates(column: Column, order: Order | None, notes: list[str]) -> np.ndarray:
    """The date that each of the column's distinct texts gives, or NaT."""
    texts, first = column.written.distinct, next(iter(column.present), "")
    if match := _YEAR_LAST.match(first):
        readings = _readings(column, match)
        if order is None:
            order, is_guess = _likelier(readings, match)
            if is_guess:
                said = f"Dates such as {quoted(first)} in {column} were read with the {order} first"
                notes.append(Caution(said, "; if that is wrong, use ", _offer(_other(order)), "."))
        return readings[order]
    cells = np.array(texts, dtype=object)
    # pandas would also take "now" or "14:05" for a date.
    if _YEAR_FIRST.match(first):
        codes, starts = pd.factorize(np.array([text[:5] for text in texts], dtype=object))
        return _parsed(cells, np.array([bool(_YEAR_FIRST.match(s)) for s in starts])[codes])
    return _parsed(cells, np.array([bool(_NAMED_MONTH.match(t[:_LONGEST])) for t in texts]))


def _readings(column: Column, match: re.Match[str]) -> dict[Order, np.ndarray]:
    """Each distinct text, such as 01/02/2024, with its day first and with its month first."""
    mark, year = match[1], "%Y" if len(match[2]) == 4 else "%y"
    texts = column.written.distinct
    parts = np.array([text.strip().partition(" ") for text in texts], dtype=object)
    (day_codes, days), (clock_codes, clocks) = pd.factorize(parts[:, 0]), pd.factorize(parts[:, 2])
    on_first_day = _parsed("1970-01-01 " + clocks, np.ones(len(clocks), dtype=bool))
    since_midnight = (on_first_day - np.datetime64("1970-01-01"))[clock_codes]
    return {
        "day": _days(days, f"%d{mark}%m{mark}{year}")[day_codes] + since_midnight,
        "month": _days(days, f"%m{mark}%d{mark}{year}")[day_codes] + since_midnight,
    }


def _likelier(readings: dict[Order, np.ndarray], match: re.Match[str]) -> tuple[Order, bool]:
    """The order that fits more cells, or else gives the shorter test, which is only a guess."""
    read = {order: (~np.isnat(dates)).sum() for order, dates in readings.items()}
    if read["day"] != read["month"] or match[1] == "." or not read["day"]:
        return max(read, key=read.__getitem__), False
    return min(readings, key=lambda key: np.nanmax(readings[key]) - np.nanmin(readings[key])), True


def _other(order: Order) -> Order:
    return "month" if order == "day" else "day"


def _offer(order: Order) -> Answer:
    return Answer(f"Read the {order} first", {"date_order": order})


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

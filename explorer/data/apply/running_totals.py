"""Rows that each include the rows before them. Added up, they would count an outcome many times."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from explorer.data.apply.layout import Layout
from explorer.data.apply.tallies import Tallies
from explorer.data.errors import ReadError, quoted
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.times import holds_times, read_times
from explorer.errors import Answer, Message, Setting

_MOST_ROWS, _MOST_PLAIN_ROWS = 200_000, 5_000  # of a table that is searched unasked
# Counts look like running totals if they rise over this many rows. With dates, three will do if
# they also come near to doubling, and otherwise four.
_FEWEST_RISING, _FEWEST_DATED, _FEWEST_DOUBLING, _GROWTH = 5, 4, 3, 1.8
_FEWEST_PLAIN = 10  # dated values of each arm, which must rise every time
_DIP = 0.02  # a share by which a total may fall, from a correction or a rounded rate
RUNNING = Answer("Read as running totals", {"totals": "running"})
SEPARATE = Answer("Each row stands alone", {"totals": "separate"})


def as_new_outcomes(
    grid: Grid,
    layout: Layout,
    tallies: Tallies,
    codes: np.ndarray,
    totals: str | None,
) -> Tallies:
    """What each row adds. `codes` are the rows' arms, and negative for rows that do not count."""
    column = layout.trials or layout.count or layout.values[0]
    is_plain = tallies.counts is None
    is_searched = len(codes) <= (_MOST_PLAIN_ROWS if is_plain else _MOST_ROWS)
    if totals == "separate" or (totals is None and not is_searched):
        return tallies
    amounts = tallies.values if tallies.counts is None else tallies.counts
    rows = np.flatnonzero((codes >= 0) & ~np.isnan(amounts + tallies.values).any(axis=1))
    if not rows.size:
        return tallies
    times = _times(grid, layout, rows)
    if is_plain and totals is None and (times is None or layout.unit is not None):
        return tallies  # they may just be sorted
    for order, is_first in _orders(grid, layout, codes[rows], rows, times):
        ordered = amounts[rows[order]]
        before = np.where(is_first[:, None], 0, np.roll(ordered, 1, axis=0))
        if totals is None and is_plain:
            if (ordered > before).all() and order.size >= _FEWEST_PLAIN * is_first.sum():
                raise _which(column)
        elif totals is None and _rises(ordered, before, is_first, times is not None):
            raise _which(column)
        if totals and (ordered >= before).all():
            added = amounts.copy()
            added[rows[order]] = ordered - before
            return tallies._replace(values=added) if is_plain else tallies._replace(counts=added)
    if totals is None:
        return tallies
    problem = f"The totals in {column} do not keep rising; keep only each arm's latest row with "
    raise ReadError(Message(problem, Setting("where", ""), "."), "totals")


def _which(column: Column) -> ReadError:
    message = Message(
        f"{quoted(column.name)} seems to hold running totals. If each row includes the earlier ",
        *("ones, use ", RUNNING, "; if each row stands alone, use ", SEPARATE, "."),
    )
    return ReadError(message, "totals")


def _times(grid: Grid, layout: Layout, rows: np.ndarray) -> np.ndarray | None:
    unread = (column for column in grid.columns if column not in (layout.arm, *layout.values))
    if (column := layout.time or next(filter(holds_times, unread), None)) is not None:
        with suppress(ReadError):
            times = read_times(grid, column, rows, None, [])
            return None if np.isnan(times).any() else times
    return None


def _orders(
    grid: Grid, layout: Layout, arms: np.ndarray, rows: np.ndarray, times: np.ndarray | None
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each way to sort the rows into series that run forwards, with the first row of each marked.

    A series is an arm or one of its segments, and in a table of counts also has one value.
    """
    parts = layout.values if layout.count is not None else []
    used = layout.columns
    segments = [c for c in grid.columns if c not in used and c.kind == "text" and c.repeats]
    for columns in (parts, parts + segments) if segments else (parts,):
        series = arms.astype(np.int64)
        for written in (column.written for column in columns):
            series = pd.factorize(series * len(written.distinct) + written.codes[rows])[0]
        for key in (rows, -rows) if times is None else (times,):
            order = np.lexsort((key, series))
            is_first = np.r_[True, np.diff(series[order]) != 0]
            if (is_first[1:] | (key[order][1:] != key[order][:-1])).all():
                yield order, is_first


def _rises(counts: np.ndarray, before: np.ndarray, is_first: np.ndarray, is_dated: bool) -> bool:
    sizes, earlier = counts.sum(axis=1), before.sum(axis=1)
    if (counts < (1 - _DIP) * before - 1).any() or (sizes < (1 - _DIP / 10) * earlier).any():
        return False
    starts = np.flatnonzero(is_first)
    rises = np.add.reduceat(sizes > earlier, starts).max()
    has_grown = sizes[np.roll(is_first, -1)].sum() >= _GROWTH * sizes[starts].sum()
    fewest_dated = _FEWEST_DOUBLING if has_grown else _FEWEST_DATED
    return bool(rises >= (fewest_dated if is_dated else _FEWEST_RISING))

"""What a column could hold, going by its name and its cells."""

import re

import numpy as np

from explorer.data.apply.ids import ids_in
from explorer.data.propose.names import (
    suggests_arm,
    suggests_clock,
    suggests_row_name,
    suggests_user,
)
from explorer.data.tables.column import Column, Grid

_COUNTED_ROWS = 30  # a column that counts 1, 2, 3 for this many rows is an index
_QUANTITY = re.compile(r"[<>~≈$€£]? ?-?\d[\d.,]* ?[^\W\d]{0,5}(/\w{1,3})?")
_CODE = re.compile(r"[^\W\d]{1,12}[-_ #]?\d+|[0-9a-fA-F-]{8,}|\S+@\S+|(?=.*\d)[\w.-]{12,}")


def holds_labels(column: Column) -> bool:
    if column.kind != "text" or suggests_row_name(column.name):
        return False
    return suggests_arm(column.name) or (column.variety[0] > 1 and column.repeats)


def holds_few_numbers(column: Column) -> bool:
    return column.kind == "number" and 1 < column.variety[0] <= min(20, column.variety[1] / 2)


def is_balanced(column: Column) -> bool:
    """Whether each value comes equally often, as the settings of a designed experiment do."""
    counts = np.unique(ids_in(column), return_counts=True)[1]
    return bool(counts.min() >= max(3, counts.max() - 1))


def holds_values(grid: Grid, column: Column) -> bool:
    return column.kind == "number" and not is_index(grid, column)


def holds_written_values(column: Column) -> bool:
    """Whether the column has outcomes that are not plain numbers: yes or no, 12 ms, or 5 kg."""
    if column.kind not in ("text", "date") or column.dates is not None:
        return False
    if suggests_arm(column.name) or suggests_row_name(column.name) or holds_times_of_day(column):
        return False
    if column.is_yes_no or column.is_duration:
        return True
    different = set(column.present)
    quantities = sum(_QUANTITY.fullmatch(cell) is not None for cell in different)
    return column.kind == "text" and quantities >= max(len(different) / 2, 2)


def holds_times_of_day(column: Column) -> bool:
    if not (column.kind == "date" and suggests_clock(column.name) and column.is_duration):
        return False
    return not all(re.match("0?[0-2]:", cell) for cell in column.present)


def looks_like_ids(column: Column) -> bool:
    """Whether the cells are such as u17, an e-mail address or a hash."""
    if column.kind != "text" or suggests_arm(column.name):
        return False
    return all(len(cell) < 200 and _CODE.fullmatch(cell) for cell in column.present)


def without_users(columns: list[Column]) -> list[Column]:
    """The columns, less those that seem to name users and not kinds of user."""
    return [
        column
        for column in columns
        if not (
            (suggests_user(column.name) and (looks_like_ids(column) or column.variety[0] > 5))
            or (looks_like_ids(column) and column.variety[0] > 8)
        )
    ]


def names_rows(grid: Grid, column: Column) -> bool:
    """Whether the column cannot be the arms: it is empty, or differs from row to row."""
    if column.kind == "empty":
        return True
    return (column.kind == "date" or is_index(grid, column)) and not column.repeats


def is_index(grid: Grid, column: Column) -> bool:
    if suggests_row_name(column.name):
        return True
    if column is not grid.columns[0]:
        return False
    if not column.named:
        return any(other.named for other in grid.columns)
    return len(column) >= _COUNTED_ROWS and counts_rows(column)


def counts_rows(column: Column) -> bool:
    rows = range(min(len(column), _COUNTED_ROWS))
    return any(all(column.cell(row) == str(first + row) for row in rows) for first in (0, 1))


def likely_arm_columns(grid: Grid) -> list[Column]:
    return [c for c in grid.columns if c is grid.labels or holds_labels(c) or holds_few_numbers(c)]


def likely_value_columns(grid: Grid) -> list[Column]:
    columns = (column for column in grid.columns if column is not grid.labels)
    return [c for c in columns if holds_values(grid, c) or holds_written_values(c)]

"""A dict of each arm's outcomes that are not plain numbers, read as a file's cells would be."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.apply.extract import apply
from explorer.data.errors import ReadError, quoted
from explorer.data.limits import check_values
from explorer.data.recipe import Recipe
from explorer.data.tables.cells import TRUTHS, tidy
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.durations import is_duration


def read_if_written(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """The arms as numbers, if each holds yes and no, or durations. Other data stay as they are."""
    if not isinstance(data, Mapping) or not all(isinstance(label, str) for label in data):
        return data
    firsts = [cell for cells in data.values() if (cell := _first(cells)) is not None]
    if not any(map(_is_written, firsts)):
        return data
    columns = [_column(label, cells) for label, cells in data.items()]
    check_values(sum(map(len, columns)))
    rows = max(map(len, columns))
    padded = [Column.of(cells.reindex(pd.RangeIndex(rows))) for cells in columns]
    for label, column in zip(data, padded, strict=True):
        column.name = label
    grid = Grid(padded, range(rows), [], usual_decimal=".", row_word="index")
    read = apply(grid, Recipe(value=tuple(data))).data
    read.recipe = None  # there was no table
    for label, cells in zip(data, columns, strict=True):
        if len(read.setdefault(label, np.empty(0))) < len(cells):
            raise ReadError(f"The values of {quoted(label)} include missing ones; remove them.")
    return read


def _first(cells: Any) -> object:
    try:
        return next(iter(cells), None)
    except TypeError:
        return None


def _is_written(cell: object) -> bool:
    if isinstance(cell, str):
        return tidy(cell).casefold() in TRUTHS or is_duration(cell)
    return isinstance(cell, timedelta | np.timedelta64)


def _column(label: str, cells: Any) -> pd.Series:
    with suppress(ValueError):  # lists within a list
        if (array := np.asarray(cells)).ndim == 1:
            return pd.Series(array)
    raise ReadError(f"The values of {quoted(label)} must be a flat list.")

"""Numbering the different cells of a column, and the different rows of a table."""

import numpy as np
import pandas as pd

from explorer.data.tables.cells import GAPS, tidy
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.texts import Texts

_NO_ID = GAPS | {"(not set)", "undefined", "unknown", "anonymous", "guest", "-"}
_SPARSEST = 4  # possible ids for each row, up to which they are looked up in a table


def ids_in(column: Column, gaps: set[str] = _NO_ID) -> np.ndarray:
    """A number from 0 for what each row holds, or -1 if that is one of the `gaps`."""
    if column.dates is not None:
        return pd.factorize(column.dates)[0].astype(np.int64)
    numbers = column.numbers
    # A float cannot tell long ids apart.
    if numbers is not None and column.texts is None and not (np.abs(numbers) >= 2**53).any():
        least = numbers.min(initial=np.inf)
        if numbers.max(initial=0) - least < _SPARSEST * numbers.size:  # never with a NaN
            offsets = (numbers - least).astype(np.int64)
            if (offsets + least == numbers).all():
                return numbered(offsets)[0]
        return pd.factorize(numbers)[0].astype(np.int64)
    texts = column.written
    if not texts.is_plain():
        codes, distinct = pd.factorize(np.array(list(map(tidy, texts.distinct)), dtype=object))
        texts = Texts(codes[texts.codes], distinct.tolist())
    return np.where(texts.among(gaps), -1, texts.codes.astype(np.int64))


def row_ids(grid: Grid) -> np.ndarray:
    """The same number for identical rows. Unnamed row numbers, as pandas writes, do not count."""
    rows, ids = len(grid.row_numbers), np.zeros(len(grid.row_numbers), dtype=np.int64)
    first, *others = grid.columns
    for column in others if not first.named and any(c.named for c in others) else grid.columns:
        cells = ids_in(column, {""}) + 1
        ids, different = numbered(ids * (cells.max() + 1) + cells)
        if len(different) == rows:
            break
    return ids


def numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`pd.factorize` for whole numbers from 0. For dense ones, a table is quicker."""
    if not 0 < (size := keys.max(initial=-1) + 1) <= _SPARSEST * keys.size:
        return pd.factorize(keys)
    table, rows = np.full(size, keys.size, np.int32), np.arange(keys.size, dtype=np.int32)
    np.minimum.at(table, keys, rows)
    distinct = keys[table[keys] == rows]
    table[distinct] = rows[: distinct.size]
    return table[keys].astype(np.int64), distinct


def first_rows(codes: np.ndarray) -> np.ndarray:
    """Where each code first appears, for codes that `numbered` gave."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))

"""Keeping some of the rows: `where` and `exclude`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.choices import Choices, each_of
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.propose.asking import find
from explorer.data.tables.cells import TRUTHS, as_text, tidy
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.numbers import refuse_formulas
from explorer.errors import Message, Setting


def rows_where(grid: Grid, choices: Choices) -> Grid:
    if not choices.where:
        return grid
    kept, conditions, notes = np.ones(len(grid.row_numbers), dtype=bool), [], list(grid.notes)
    for name, given in choices.where.items():
        column, wanted = find(grid, name, choices), _texts(given)
        refuse_formulas(grid, [column])
        matching = _rows_holding(column, wanted, "where")
        kept &= matching
        notes += _equal_number_notes(column, wanted, matching)
        conditions.append(f"{quoted(column.name)} is {' or '.join(map(quoted, wanted))}")
    condition = " and ".join(conditions)
    if not kept.any():
        raise ReadError(Message(f"In no row {condition}; change ", Setting("where"), "."), "where")
    note = f"Kept {counted(int(kept.sum()), 'row')} of {counted(len(kept), 'row')}: {condition}."
    return replace(grid.take(np.flatnonzero(kept)), notes=[*notes, note])


def without_excluded(grid: Grid, layout: Layout, choices: Choices) -> tuple[Grid, Layout]:
    labels = [] if choices.exclude is None else _texts(choices.exclude)
    if not labels:
        return grid, layout
    arms = layout.arm or Column.of(pd.Series([column.name for column in layout.values]))
    dropped = _rows_holding(arms, labels, "exclude")
    if dropped.all():
        raise ReadError(
            Message(Setting("exclude"), " leaves no arm; keep at least one."), "exclude"
        )
    size = counted(int(dropped.sum()), "column" if layout.arm is None else "row")
    layout = replace(
        layout, notes=[*layout.notes, f"Left out {listed(labels)} ({size}), as asked."]
    )
    if layout.arm is None:
        values = [column for column, drop in zip(layout.values, dropped, strict=True) if not drop]
        return grid, replace(layout, values=values)
    fewer = grid.take(np.flatnonzero(~dropped))
    return fewer, layout.moved(dict(zip(grid.columns, fewer.columns, strict=True)))


def _texts(given: object) -> list[str]:
    return [tidy(as_text(each)) for each in each_of(given)]


def _rows_holding(column: Column, wanted: list[str], option: str) -> np.ndarray:
    """Which rows hold one of the texts: exactly or, failing that, written in another way."""
    texts = column.written
    cells = [tidy(text) for text in texts.distinct]
    used = np.zeros(len(cells), dtype=bool)
    used[texts.used()] = True
    found = np.zeros(len(cells), dtype=bool)
    for text in wanted:
        same = used & [cell == text for cell in cells]
        if not same.any():
            key = _loosely(text)
            same = used & [_loosely(cell) == key for cell in cells]
        if not same.any():
            present = sorted({cell for cell, is_used in zip(cells, used, strict=True) if is_used})
            problem = f" names {quoted(text)}, which is not among {listed(present, 10)}."
            raise ReadError(Message(Setting(option), problem), option)
        found |= same
    return found[texts.codes]


def _equal_number_notes(column: Column, wanted: list[str], matching: np.ndarray) -> list[str]:
    """Version 1.1 is not 1.10, but a price of 1.1 is, and only the user knows which this is."""
    if column.kind != "number":
        return []
    texts, keys = column.written, set(map(_loosely, wanted))
    others = (tidy(texts.distinct[code]) for code in pd.unique(texts.codes[~matching]))
    equal = [text for text in others if _loosely(text) in keys]
    note = f"Left out {listed(equal)} in {column}, as written otherwise; to keep it, name it too."
    return [Caution(note)] if equal else []


def _loosely(text: str) -> object:
    text = text.casefold().removesuffix(" 00:00:00")
    try:
        number = float(text)
    except ValueError:
        return TRUTHS.get(text, text)
    return number if abs(number) < 2**53 else text  # a float cannot tell long ids apart

"""Keeping some of the rows: `drop_duplicates`, `where` and `exclude`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.apply.ids import first_rows, row_ids
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.recipe import Recipe
from explorer.data.tables.cells import TRUTHS, tidy
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.numbers import refuse_formulas
from explorer.data.tables.times import holds_times, read_times
from explorer.errors import Message, Setting


def select_rows(grid: Grid, recipe: Recipe) -> Grid:
    """The rows that count, whichever columns turn out to be the arms."""
    rows, notes = len(grid.row_numbers), list(grid.notes)
    kept = np.ones(rows, dtype=bool)
    for name, wanted in (recipe.where or {}).items():
        (column,) = (each for each in grid.columns if each.name == name)
        refuse_formulas(grid, [column])
        matching = _rows_where(grid, column, wanted, recipe)
        kept &= matching
        notes += _equal_number_notes(column, wanted, matching)
    if recipe.where:
        either = {name: " or ".join(map(quoted, texts)) for name, texts in recipe.where.items()}
        condition = " and ".join(f"{quoted(name)} is {texts}" for name, texts in either.items())
        if not kept.any():
            message = Message(f"In no row {condition}; change ", Setting("where"), ".")
            raise ReadError(message, "where")
        notes.append(f"Kept {counted(kept.sum(), 'row')} of {counted(rows, 'row')}: {condition}.")
    if recipe.drop_duplicates:
        again = np.ones(rows, dtype=bool)
        again[first_rows(row_ids(grid))] = False
        notes.append(f"Left out {counted((again & kept).sum(), 'row')} that repeat an earlier one.")
        kept &= ~again
    return replace(grid if kept.all() else grid.take(np.flatnonzero(kept)), notes=notes)


def without_excluded(grid: Grid, recipe: Recipe, required: tuple[str, ...]) -> tuple[Grid, Recipe]:
    """An arm that a saved recipe leaves out may be absent, but not one of those `required`."""
    if not recipe.exclude:
        return grid, recipe
    named = [column for column in grid.columns if column.name == recipe.arm]
    arms = named[0] if named else Column.of(pd.Series(recipe.value_columns))
    dropped = _rows_holding(arms, recipe.exclude, required, "exclude")
    if dropped.all():
        message = Message(Setting("exclude"), " leaves no arm; keep at least one.")
        raise ReadError(message, "exclude")
    size = counted(int(dropped.sum()), "row" if named else "column")
    grid = replace(
        grid, notes=[*grid.notes, f"Left out {listed(recipe.exclude)} ({size}), as asked."]
    )
    if named:
        return grid.take(np.flatnonzero(~dropped)), recipe
    kept = (name for name, drop in zip(recipe.value_columns, dropped, strict=True) if not drop)
    return grid, replace(recipe, value=tuple(kept))


def _rows_where(grid: Grid, column: Column, wanted: tuple[str, ...], recipe: Recipe) -> np.ndarray:
    """A text such as ">=2025-05-03" keeps that time or number, and later ones."""
    is_since = len(wanted) == 1 and wanted[0].startswith(">=")
    if not is_since or (column.kind == "text" and not holds_times(column)):
        return _rows_holding(column, wanted, wanted, "where")
    rows = np.arange(len(column))
    times = read_times(grid, column, rows, recipe.decimal, [], recipe.date_order)
    try:
        text = wanted[0][2:].strip()
        return times >= (np.datetime64(text, "us") if times.dtype.kind == "M" else float(text))
    except ValueError:
        form = "2025-01-31" if times.dtype.kind == "M" else "12.5"
        problem = f" cannot compare {column} with {quoted(wanted[0])}; write it as >={form}."
        raise ReadError(Message(Setting("where"), problem), "where") from None


def _rows_holding(
    column: Column, wanted: tuple[str, ...], required: tuple[str, ...], option: str
) -> np.ndarray:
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
        if not same.any() and text in required:
            present = sorted({cell for cell, is_used in zip(cells, used, strict=True) if is_used})
            place = f" in {column}" * (option == "where")
            problem = f" names {quoted(text)}, which is not among {listed(present, 10)}{place}."
            problem += " The only comparison is >=." * text.startswith(("<", ">", "!"))
            raise ReadError(Message(Setting(option), problem), option)
        found |= same
    return found[texts.codes]


def _equal_number_notes(column: Column, wanted: tuple[str, ...], matching: np.ndarray) -> list[str]:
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

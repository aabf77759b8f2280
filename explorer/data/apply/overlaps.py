"""Rows that must not be pooled: they count the same users, or measure different things."""

import numpy as np
import pandas as pd

from explorer.data.apply.tallies import Tallies
from explorer.data.choices import Choices
from explorer.data.errors import Caution, ReadError, listed, quoted
from explorer.data.propose import names
from explorer.data.propose.asking import find
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.durations import is_duration
from explorer.data.tables.labels import label_codes
from explorer.errors import Message, Setting

_MOST_KINDS = 100  # of segments, goals or metrics in one column
_FEWEST_TRIALS = 10  # smaller numbers of trials are often equal by chance
_KEEP_SOME = "keep the rows that you want with ", Setting("where", "")


def refuse_overlaps(
    grid: Grid, layout: Layout, tallies: Tallies, codes: np.ndarray, totals: str | None
) -> None:
    """Of a table of trials or ratings. `codes` are the rows' arms, and negative for none."""
    if tallies.counts is None or layout.count is not None or totals == "separate":
        return
    rows = np.flatnonzero(codes >= 0)
    sizes = tallies.counts.sum(axis=1)[rows]
    for column in _other_labels(grid, layout, grid.columns):
        labels, kinds = _kinds(column, rows)
        if len(labels) < 2:
            continue
        if whole := [label for label in labels if names.suggests_whole(label)]:
            problem = f"The rows with {quoted(whole[0])} in {column} seem to sum up the others"
            raise ReadError(Message(problem, "; ", *_KEEP_SOME, "."), "where")
        if totals or names.suggests_period(column.name) or not sizes.min() >= _FEWEST_TRIALS:
            continue
        if pd.Series(kinds).groupby([codes[rows], sizes]).nunique().min() > 1:
            problem = f"{listed(labels, 3)} in {column} seem to count the same trials"
            remedy = ". If each row stands alone, use ", Setting("totals", "'separate'"), "."
            raise ReadError(Message(problem, "; ", *_KEEP_SOME, *remedy), "totals")


def check_one_measure(
    grid: Grid, layout: Layout, codes: np.ndarray, choices: Choices, notes: list[str]
) -> None:
    """Heed a column that says what each value measures. One named in `where` is the user's call."""
    settled = [find(grid, name, choices) for name in choices.where or ()]
    named = [c for c in grid.columns if names.suggests_measure(c.name) and c not in settled]
    for column in _other_labels(grid, layout, named):
        labels, _ = _kinds(column, np.flatnonzero(codes >= 0))
        if len(labels) < 2:
            continue
        mixed = f"The values mix {listed(labels, 5)} in {column}"
        if names.words(column.name) == "currency":  # they may have been converted
            notes.append(Caution(f"{mixed}; unless they are converted, ", *_KEEP_SOME, "."))
        elif not names.words(column.name).startswith("unit") or all(
            is_duration(f"1 {label}") for label in labels
        ):
            raise ReadError(Message(f"{mixed}; ", *_KEEP_SOME, "."), "where")


def _other_labels(grid: Grid, layout: Layout, columns: list[Column]) -> list[Column]:
    used = (grid.labels, layout.arm, layout.unit, layout.time, *layout.values)
    return [c for c in columns if c not in used and c.kind == "text" and _has_few_kinds(c)]


def _has_few_kinds(column: Column) -> bool:
    return len(column.written.used()) <= _MOST_KINDS


def _kinds(column: Column, rows: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The labels that these rows have, and a code for each row."""
    labels, codes = label_codes(column)
    return [labels[code] for code in pd.unique(codes[rows]) if code >= 0], codes[rows]

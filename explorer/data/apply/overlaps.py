"""Rows of a table of trials or ratings that count the same users twice."""

import re

import numpy as np
import pandas as pd

from explorer.data.apply.layout import Layout
from explorer.data.apply.running_totals import SEPARATE
from explorer.data.apply.tallies import Tallies
from explorer.data.errors import ReadError, listed, quoted
from explorer.data.recipe import Recipe
from explorer.data.tables.cells import folded
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.labels import label_codes
from explorer.errors import Answer, Message

_WHOLE = re.compile(r"(grand |sub ?)?totals?|all( \w+)?|overall|combined|sum|summe|gesamt|alle")
_MOST_KINDS = 100  # of segments or goals in one column
_FEWEST_TRIALS = 10  # smaller numbers of trials are often equal by chance


def refuse_overlaps(
    grid: Grid, layout: Layout, tallies: Tallies, codes: np.ndarray, recipe: Recipe
) -> None:
    """`codes` are the rows' arms, and negative for none."""
    if tallies.counts is None or layout.count is not None or recipe.totals == "separate":
        return
    rows, used = np.flatnonzero(codes >= 0), [grid.labels, *layout.columns]
    sizes = tallies.counts.sum(axis=1)[rows]
    for column in grid.columns:
        if column in used or column.kind != "text" or column.name in recipe.ignore:
            continue
        if len(column.written.used()) > _MOST_KINDS:
            continue
        labels, kinds = label_codes(column.take(rows))
        if len(labels) < 2:
            continue
        if whole := [x for x in labels if _WHOLE.fullmatch(re.sub(r"[^\w ]", "", folded(x)))]:
            problem = f"The rows with {quoted(whole[0])} in {column} seem to sum up the others"
            parts = {"where": {column.name: [x for x in labels if x not in whole]}}
            remedy = keeping(column, whole[0]), " or ", Answer("Keep the other rows", parts)
            raise ReadError(Message(problem, "; use ", *remedy, "."), "where")
        if recipe.totals or not sizes.min() >= _FEWEST_TRIALS:
            continue
        if pd.Series(kinds).groupby([codes[rows], sizes]).nunique().min() > 1:
            problem = f"{listed(labels, 3)} in {column} seem to count the same trials; keep one, "
            first, second = (keeping(column, label) for label in labels[:2])
            alone = ". If each row stands alone, use ", SEPARATE, "."
            raise ReadError(Message(problem, "as with ", first, " or ", second, *alone), "totals")


def keeping(column: Column, cell: str) -> Answer:
    label = f"Keep the rows where {quoted(column.name)} is {quoted(cell) if cell else 'blank'}"
    return Answer(label, {"where": {column.name: cell}})

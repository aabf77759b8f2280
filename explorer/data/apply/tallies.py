"""The outcomes that each row of a long table stands for, and how many of each."""

from typing import NamedTuple

import numpy as np

from explorer.data.apply.layout import Layout
from explorer.data.errors import Caution, ReadError, quoted
from explorer.data.limits import check_values
from explorer.data.recipe import Recipe
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.numbers import read_counts, read_numbers


class Tallies(NamedTuple):
    values: np.ndarray  # for each row, one outcome or several; NaN where missing
    counts: np.ndarray | None  # of the same shape; None if each occurred once
    measure: str = ""
    decimal: str | None = None  # the mark that the values were read with


def read_tallies(grid: Grid, layout: Layout, recipe: Recipe, notes: list[str]) -> Tallies:
    decimal = recipe.decimal
    if layout.ratings:
        counts = np.column_stack([_counts(grid, c, decimal, notes) for c in layout.values])
        return Tallies(np.broadcast_to(layout.ratings, counts.shape), np.nan_to_num(counts))
    if layout.trials is not None:
        trials = _counts(grid, layout.trials, decimal, notes)
        successes = _successes(grid, layout.values[0], layout.trials, trials, recipe, notes)
        values = np.where(np.isnan(successes)[:, None], np.nan, [1.0, 0.0])
        successes = np.where(np.isnan(trials), 0, np.nan_to_num(successes))
        return Tallies(values, np.column_stack([successes, trials - successes]))
    numbers = read_numbers(grid, layout.values, decimal)
    notes += numbers.notes
    repeats = None if layout.count is None else _counts(grid, layout.count, decimal, notes)[:, None]
    return Tallies(numbers.arrays[0][:, None], repeats, numbers.measure, numbers.decimal)


def _counts(grid: Grid, column: Column, decimal: str | None, notes: list[str]) -> np.ndarray:
    numbers = read_counts(grid, column, decimal)
    (counts,) = numbers.arrays
    notes += [note for note in numbers.notes if note not in notes]
    bad = (counts < 0) | (counts > np.floor(counts))
    _refuse(grid, column, bad, "is not a count; use a whole number, zero or more.")
    if (counts > 1e15).any():  # their sum could overflow
        check_values(np.nanmax(counts))
    return counts


def _successes(
    grid: Grid, column: Column, of: Column, trials: np.ndarray, recipe: Recipe, notes: list[str]
) -> np.ndarray:
    numbers = read_counts(grid, column, recipe.decimal)
    (values,), has_sign = numbers.arrays, numbers.unit == "%"
    if numbers.unit and not has_sign:
        _refuse(grid, column, ~np.isnan(values), "is an amount, not successes; bring the rows.")
    if recipe.successes in (None, "count"):
        successes = _counts(grid, column, recipe.decimal, notes)
        _refuse(grid, column, successes > trials, f"is more than its trials in {of}; correct it.")
        return successes

    slack = rounding(column)
    if has_sign or recipe.successes == "percent":
        values, slack = values / (1 if has_sign else 100), slack / 100
    remedy = "bring the number of successes or, if it is an average, a row for each outcome."
    _refuse(grid, column, (values < 0) | (values > 1), f"is not a rate from 0 to 100%; {remedy}")
    _refuse(grid, column, misfits(values, trials, slack), f"is no share of {of}; {remedy}")
    if (slack * trials > np.maximum(np.sqrt(trials * values * (1 - values)) / 2, 0.5)).any():
        notes.append(
            Caution(
                f"The rates in {column} have so few digits that rounding alone could make a "
                "winner; if they were rounded, bring the numbers of successes."
            )
        )
    return np.round(values * trials)


def misfits(rates: np.ndarray, trials: np.ndarray, slack: float) -> np.ndarray:
    """Rates that no whole number of successes gives, even if cut short and not rounded."""
    return np.abs(rates * trials - np.round(rates * trials)) > (2 * slack + 1e-7) * trials


def rounding(column: Column) -> float:
    """Half a unit of the last digit: the most by which rounding can have moved a value."""
    tails = (text.replace(",", ".").partition(".")[2] for text in column.written.distinct)
    return 0.5 * 10.0 ** -min(max(sum(map(str.isdigit, tail)) for tail in tails), 15)


def _refuse(grid: Grid, column: Column, bad: np.ndarray, problem: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ReadError(f"{quoted(column.cell(row))} in {grid.place(column, row)} {problem}")

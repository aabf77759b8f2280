"""The outcomes that each row of a long table stands for, and how many of each."""

from typing import NamedTuple

import numpy as np

from explorer import formatting
from explorer.data.errors import Caution, ReadError, quoted
from explorer.data.limits import check_values
from explorer.data.propose import names
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.numbers import read_counts, read_numbers


class Tallies(NamedTuple):
    values: np.ndarray  # for each row, one outcome or several; NaN where missing
    counts: np.ndarray | None  # of the same shape; None if each occurred once
    measure: str = ""


def read_tallies(grid: Grid, layout: Layout, decimal: str | None, notes: list[str]) -> Tallies:
    if layout.ratings:
        counts = np.column_stack([_counts(grid, c, decimal, notes) for c in layout.values])
        pairs = zip(layout.values, layout.ratings, strict=True)
        meanings = ", ".join(f"{quoted(c.name)} is {formatting.exact(value)}" for c, value in pairs)
        notes.append(f"Each row was read as counts of ratings: {meanings}.")
        return Tallies(np.broadcast_to(layout.ratings, counts.shape), np.nan_to_num(counts))
    if layout.trials is not None:
        trials = _counts(grid, layout.trials, decimal, notes)
        successes = _successes(grid, layout.values[0], layout.trials, trials, decimal, notes)
        values = np.where(np.isnan(successes)[:, None], np.nan, [1.0, 0.0])
        successes = np.where(np.isnan(trials), 0, np.nan_to_num(successes))
        return Tallies(values, np.column_stack([successes, trials - successes]))
    numbers = read_numbers(grid, layout.values, decimal)
    notes += numbers.notes
    repeats = None if layout.count is None else _counts(grid, layout.count, decimal, notes)[:, None]
    return Tallies(numbers.arrays[0][:, None], repeats, numbers.measure)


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
    grid: Grid,
    column: Column,
    of: Column,
    trials: np.ndarray,
    decimal: str | None,
    notes: list[str],
) -> np.ndarray:
    numbers = read_counts(grid, column, decimal)
    (values,), has_sign = numbers.arrays, numbers.unit == "%"
    if numbers.unit and not has_sign:
        _refuse(grid, column, ~np.isnan(values), "is an amount, not successes; bring the rows.")
    if not (has_sign or names.suggests_rate(column.name) or (values % 1 > 0).any()):
        successes = _counts(grid, column, decimal, notes)
        _refuse(grid, column, successes > trials, f"is more than its trials in {of}; correct it.")
        notes.append(f"Each row was read as successes (1) in {column}, out of the trials in {of}.")
        return successes

    # Half a unit of the last digit: the most by which rounding can have moved a rate.
    slack = 0.5 * 10.0 ** -_decimals(column) / (100 if has_sign else 1)
    if not has_sign and _are_percentages(grid, column, values, trials, slack):
        values, slack = values / 100, slack / 100
        notes.append(f"The rates in {column} were read as percentages: 5 is 0.05.")
    remedy = "bring the number of successes or, if it is an average, a row for each outcome."
    _refuse(grid, column, (values < 0) | (values > 1), f"is not a rate from 0 to 100%; {remedy}")
    _refuse(grid, column, _misfits(values, trials, slack), f"is no share of {of}; {remedy}")
    notes.append(
        f"Each row was read as a rate of successes (1) in {column}, of the trials in {of}."
    )
    if (slack * trials > np.maximum(np.sqrt(trials * values * (1 - values)) / 2, 0.5)).any():
        notes.append(
            Caution(
                f"The rates in {column} have so few digits that rounding alone could make a "
                "winner; if they were rounded, bring the numbers of successes."
            )
        )
    return np.round(values * trials)


def _are_percentages(
    grid: Grid, column: Column, values: np.ndarray, trials: np.ndarray, slack: float
) -> bool:
    says_percent = names.suggests_percent(column.name)
    if (values > 1).any():
        return says_percent or names.suggests_success_rate(column.name)
    if _misfits(values / 100, trials, slack / 100).any():
        return False
    # With no such name, ask only if fractions would seldom fit as percentages, and are not exact.
    chance = np.nanprod(np.minimum(4 * slack / 100 * trials, 1))
    if not says_percent and (chance > 0.05 or not _misfits(values, trials, 0).any()):
        return False
    unclear = "may be a fraction or a percentage; write it with a % sign, or bring the successes."
    _refuse(grid, column, values > 0, unclear)
    return False


def _misfits(rates: np.ndarray, trials: np.ndarray, slack: float) -> np.ndarray:
    """Rates that no whole number of successes gives, even if cut short and not rounded."""
    return np.abs(rates * trials - np.round(rates * trials)) > (2 * slack + 1e-7) * trials


def _decimals(column: Column) -> int:
    tails = (text.replace(",", ".").partition(".")[2] for text in column.written.distinct)
    return min(max(sum(map(str.isdigit, tail)) for tail in tails), 15)


def _refuse(grid: Grid, column: Column, bad: np.ndarray, problem: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ReadError(f"{quoted(column.cell(row))} in {grid.place(column, row)} {problem}")

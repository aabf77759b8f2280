"""From chosen columns to arms, counting all that is skipped."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from explorer import formatting
from explorer.data.apply.layout import Layout
from explorer.data.apply.merging import by_item, by_unit
from explorer.data.apply.outcomes import Outcomes
from explorer.data.apply.overlaps import refuse_overlaps
from explorer.data.apply.rescaling import converted, divided
from explorer.data.apply.running_totals import as_new_outcomes
from explorer.data.apply.selection import without_excluded
from explorer.data.apply.tallies import read_tallies
from explorer.data.arm_data import ArmData
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.limits import check_arms, check_values
from explorer.data.recipe import Recipe
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.labels import alike_notes, label_codes, total_rows
from explorer.data.tables.numbers import read_numbers, refuse_formulas
from explorer.data.tables.times import date_order, read_times
from explorer.errors import Answer

BLANKS_AS_ZERO = Answer("Read blanks as zero", {"missing": "zero"})
_ARMS_NAMED = 6


class _Account(NamedTuple):
    rows: int
    missing: int
    blanks: dict[str, int]  # for every arm, in the order of first appearance
    measure: str
    decimal: str | None


class Reading(NamedTuple):
    """The arms, with what an audit needs to read them in another way."""

    data: ArmData
    grid: Grid
    layout: Layout
    by_row: Outcomes  # before the rows of a user or an item are merged
    merged: Outcomes


def apply(grid: Grid, whole: Recipe, required: tuple[str, ...] = ()) -> Reading:
    """Read the rows that `select_rows` kept. The `required` arms must be there to be left out."""
    grid, recipe = without_excluded(grid, whole, required)
    layout, notes = Layout.of(grid, recipe), list(grid.notes)
    refuse_formulas(grid, [layout.arm, layout.unit, layout.paired, layout.time])
    if layout.arm is None:
        outcomes, account = _wide(grid, layout, recipe, notes)
    else:
        outcomes, account = _long(grid, layout, layout.arm, recipe, notes)
    measure, values_read = account.measure, len(outcomes.values)
    if not values_read:
        names = listed(recipe.value_columns)
        raise ReadError(f"No row has both an arm and a value in {names}; choose other columns.")
    if layout.measured_in is not None:
        outcomes, measure = converted(grid, outcomes, layout.measured_in, notes)
    if layout.divide_by is not None:
        outcomes = divided(grid, outcomes, layout.divide_by, recipe.decimal, notes)
    order = recipe.date_order
    if layout.time is not None:
        times = read_times(grid, layout.time, outcomes.rows, recipe.decimal, notes, order)
        outcomes, order = replace(outcomes, times=times), order or date_order(layout.time)
    by_row, shared, skipped = outcomes, 0, values_read - len(outcomes.values)
    if layout.unit is not None:
        outcomes, shared, no_id = by_unit(outcomes, layout.unit, recipe.per_unit, notes)
        skipped += no_id
    if layout.paired is not None:
        outcomes, shared = by_item(outcomes, layout.paired, notes), 0

    values, times_by_arm = outcomes.by_arm()
    if empty := [label for label in account.blanks if not len(values[label])]:
        notes.append(Caution(f"Left out, as having no values: {listed(empty)}."))
    data = ArmData(
        {label: values[label] for label in account.blanks if len(values[label])},
        arm_column=recipe.arm,
        value_columns=recipe.value_columns,
        count_column=recipe.count,
        rows=account.rows,
        missing=account.missing + skipped,
        notes=[*notes, *alike_notes(account.blanks)],
        blanks=account.blanks,
        times=times_by_arm,
        time_column=recipe.time,
        unit_column=recipe.unit,
        trials_column=recipe.trials,
        ratings=recipe.ratings,
        shared_units=shared,
        measure=measure,
        paired_column=recipe.paired,
        recipe=replace(whole, decimal=account.decimal or whole.decimal, date_order=order),
    )
    return Reading(data, grid, layout, by_row, outcomes)


def _long(
    grid: Grid, layout: Layout, arm: Column, recipe: Recipe, notes: list[str]
) -> tuple[Outcomes, _Account]:
    (labels, codes), as_zero = label_codes(arm), recipe.missing == "zero"
    tallies = read_tallies(grid, layout, recipe, notes)
    ignored = grid.blank_rows(codes < 0) | total_rows(grid, [arm], notes)
    counted_codes = np.where(ignored, -1, codes) if ignored.any() else codes
    tallies = as_new_outcomes(grid, layout, tallies, counted_codes, recipe.totals)
    refuse_overlaps(grid, layout, tallies, counted_codes, recipe)
    present = _in_order_of_appearance(codes[~ignored] if ignored.any() else codes, len(labels))
    no_arm = int(np.count_nonzero((codes < 0) & ~ignored))
    rows_read = int(np.count_nonzero(~ignored))

    rows, values = np.arange(len(codes)), tallies.values.ravel()
    counts = None if tallies.counts is None else tallies.counts.ravel()
    if (width := tallies.values.shape[1]) > 1:
        rows, codes, ignored = (np.repeat(each, width) for each in (rows, codes, ignored))

    def weights(marked: np.ndarray) -> np.ndarray:
        if counts is None:
            return np.ones(np.count_nonzero(marked))
        return np.nan_to_num(counts[marked], nan=1)

    unusable = codes < 0 if counts is None else (codes < 0) | np.isnan(counts)
    blank = np.isnan(values) & ~(unusable | ignored)
    by_code = np.bincount(codes[blank], weights(blank), len(labels))
    blanks = {labels[code]: int(by_code[code]) for code in present}
    if as_zero:
        values = np.where(blank, 0.0, values)
    skipped = (unusable | np.isnan(values)) & ~ignored
    missing = int(weights(skipped).sum())
    if missing:
        detail = f" ({counted(no_arm, 'row')} with no arm)" if no_arm else ""
        notes.append(_skipped(missing, detail, grid.row(int(rows[skipped.argmax()]))))
    notes += _blank_notes(blanks, as_zero)

    outcomes, kept = Outcomes(labels, codes, values, rows), ~(skipped | ignored)
    check_values(int(np.count_nonzero(kept)) if counts is None else counts[kept].sum())
    check_arms(len(present), str(arm))
    if counts is not None:
        outcomes = outcomes.take(np.repeat(np.flatnonzero(kept), counts[kept].astype(int)))
    elif not kept.all():
        outcomes = outcomes.take(kept)
    return outcomes, _Account(rows_read, missing, blanks, tallies.measure, tallies.decimal)


def _in_order_of_appearance(codes: np.ndarray, labels: int) -> list[int]:
    # Most files show every label early, which saves sorting them whole.
    found, first = np.unique(codes[:20_000], return_index=True)
    if (found >= 0).sum() < labels:
        found, first = np.unique(codes, return_index=True)
    return [int(code) for code in found[np.argsort(first)] if code >= 0]


def _wide(
    grid: Grid, layout: Layout, recipe: Recipe, notes: list[str]
) -> tuple[Outcomes, _Account]:
    as_zero = recipe.missing == "zero"
    check_arms(len(layout.values), "the table's columns")
    numbers = read_numbers(grid, layout.values, recipe.decimal)
    notes += numbers.notes
    chosen = set(layout.values)
    beside = [column for column in grid.columns if column not in chosen]
    ignored = total_rows(grid, beside, notes)
    if not as_zero:
        ignored |= grid.blank_rows(np.isnan(numbers.arrays[0]))
    arms, rows, blanks, first, shorter = [], [], {}, "", []
    for column, values in zip(layout.values, numbers.arrays, strict=True):
        gaps = np.isnan(values)
        blank = gaps & ~ignored
        # Blanks below a column's last cell only mean that it is shorter than the others.
        below = blank[_last(~(column.blank | ignored)) + 1 if gaps.any() else 0 :]
        if as_zero and below.any():
            shorter.append(f"{formatting.count(below.sum())} in {quoted(column.name)}")
        below[:] = False
        blanks[column.name] = int(blank.sum())
        if blank.any():
            first = first or grid.place(column, int(blank.argmax()))
        rows.append(np.flatnonzero(~(gaps | ignored) | (blank & as_zero)))
        arms.append(np.nan_to_num(values[rows[-1]], copy=False))
    check_values(sum(map(len, arms)))
    if missing := 0 if as_zero else sum(blanks.values()):
        notes.append(_skipped(missing, "", first))
    notes += _blank_notes(blanks, as_zero)
    if len(grid.columns) == 1:
        notes += _empty_line_notes(grid, ignored & layout.values[0].blank)
    if shorter:
        where = ", ".join(shorter[:_ARMS_NAMED])
        notes.append(Caution(f"Blanks that end a column were left out: {where}. If 0, write 0."))
    if all(len(v) > 3 and v[-1] and np.isclose(v[-1], v[:-1].sum(), 1e-9, 0) for v in arms):
        notes.append(Caution("Each column ends in the sum of its values; if a total, remove it."))
    codes = np.repeat(np.arange(len(arms), dtype=np.int16), [len(values) for values in arms])
    outcomes = Outcomes(list(blanks), codes, np.concatenate(arms), np.concatenate(rows))
    rows_read = int((~ignored).sum())
    return outcomes, _Account(rows_read, missing, blanks, numbers.measure, numbers.decimal)


def _empty_line_notes(grid: Grid, empty: np.ndarray) -> list[str]:
    """In a table of one column, an empty row between values may be a blank value."""
    filled = np.flatnonzero(~empty)
    if not filled.size or not (gaps := int(empty[filled[0] : filled[-1]].sum())):
        return []
    skipped = f"Skipped {counted(gaps, 'empty row')} between the values. If a blank means 0, use "
    return [Caution(skipped, BLANKS_AS_ZERO, ".")]


def _last(marked: np.ndarray) -> int:
    return len(marked) - 1 - int(marked[::-1].argmax()) if marked.any() else -1


def _skipped(missing: int, detail: str, first: str) -> Caution:
    return Caution(f"Skipped {counted(missing, 'missing value')}{detail}, starting in {first}.")


def _blank_notes(blanks: dict[str, int], as_zero: bool) -> list[str]:
    if not any(blanks.values()):
        return []
    most = sorted(filter(blanks.get, blanks), key=lambda label: -blanks[label])[:_ARMS_NAMED]
    by_arm = ", ".join(f"{formatting.count(blanks[label])} in {quoted(label)}" for label in most)
    if rest := sum(blanks.values()) - sum(blanks[label] for label in most):
        by_arm += f", and {formatting.count(rest)} in other arms"
    if as_zero:
        return [f"Blanks were read as 0: {by_arm}."]
    advice = f"Blanks by arm: {by_arm}. If a blank means 0, as when nothing was bought, use "
    return [Caution(advice, BLANKS_AS_ZERO, ".")]

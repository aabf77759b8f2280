"""From chosen columns to arms, counting all that is skipped."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from explorer import formatting
from explorer.data.apply.overlaps import check_one_measure, refuse_overlaps
from explorer.data.apply.running_totals import as_new_outcomes, refuse_in_columns
from explorer.data.apply.tallies import read_tallies
from explorer.data.apply.units import by_unit, find_repeats, find_repeats_across_units
from explorer.data.arm_data import ArmData, Outcomes
from explorer.data.choices import Choices
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.limits import check_arms, check_values
from explorer.data.propose.layout import passed_over
from explorer.data.propose.names import differ_in_unit
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.labels import alike_notes, label_codes, total_rows
from explorer.data.tables.numbers import read_numbers
from explorer.data.tables.times import likely_times, read_times
from explorer.errors import Message, Setting

_ARMS_NAMED = 6


class _Account(NamedTuple):
    rows: int
    missing: int
    blanks: dict[str, int]  # for every arm, in the order of first appearance
    measure: str


def extract_arms(grid: Grid, layout: Layout, choices: Choices, decimal: str | None) -> ArmData:
    notes = [*grid.notes, *layout.notes]
    names = [column.name for column in layout.values]
    if layout.arm is None:
        refuse_in_columns(layout, choices.totals)
        outcomes, account = _wide(grid, layout, choices.missing == "zero", decimal, notes)
    else:
        outcomes, account = _long(grid, layout, layout.arm, choices, decimal, notes)
    if not len(outcomes.values):
        raise ReadError(
            f"No row has both an arm and a value in {listed(names)}; choose other columns."
        )
    if layout.time is not None:
        times = read_times(grid, layout.time, outcomes.rows, decimal, notes)
        outcomes = replace(outcomes, times=times)
    without_id = 0
    if layout.unit is None:
        repeats, shared = find_repeats(grid, outcomes, layout, notes)
    else:
        repeats, behind = find_repeats_across_units(grid, outcomes, layout, notes)
        outcomes, shared, without_id = by_unit(outcomes, layout, choices.per_unit, notes)
        shared = max(shared, behind)

    values, times_by_arm = outcomes.by_arm()
    if empty := [label for label in account.blanks if not len(values[label])]:
        notes.append(Caution(f"Left out, as having no values: {listed(empty)}."))
    notes += alike_notes(account.blanks)
    if layout.time is None and (dates := likely_times(grid, layout)) is not None:
        advice = "To see when each thing was settled, use "
        notes.append(Message(advice, Setting("time", quoted(dates.name)), "."))
    return ArmData(
        {label: values[label] for label in account.blanks if len(values[label])},
        arm_column=_name(layout.arm),
        value_columns=names,
        count_column=_name(layout.count),
        rows=account.rows,
        missing=account.missing + without_id,
        notes=notes,
        blanks=account.blanks,
        times=times_by_arm,
        time_column=_name(layout.time),
        unit_column=_name(layout.unit),
        trials_column=_name(layout.trials),
        ratings=dict(zip(names, layout.ratings, strict=True)) if layout.ratings else None,
        repeats=repeats,
        shared_units=shared,
        measure=account.measure,
        assumed_wide=layout.assumed_wide,
        passed_over=passed_over(grid, layout, choices),
    )


def _name(column: Column | None) -> str | None:
    return None if column is None else column.name


def _long(
    grid: Grid, layout: Layout, arm: Column, choices: Choices, decimal: str | None, notes: list[str]
) -> tuple[Outcomes, _Account]:
    (labels, codes), as_zero = label_codes(arm), choices.missing == "zero"
    tallies = read_tallies(grid, layout, decimal, notes)
    ignored = grid.blank_rows(codes < 0) | total_rows(grid, [arm], notes)
    counted_codes = np.where(ignored, -1, codes) if ignored.any() else codes
    check_one_measure(grid, layout, counted_codes, choices, notes)
    tallies = as_new_outcomes(grid, layout, tallies, counted_codes, choices.totals, notes)
    refuse_overlaps(grid, layout, tallies, counted_codes, choices.totals)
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
    return outcomes, _Account(rows_read, missing, blanks, tallies.measure)


def _in_order_of_appearance(codes: np.ndarray, labels: int) -> list[int]:
    # Most files show every label early, which saves sorting them whole.
    found, first = np.unique(codes[:20_000], return_index=True)
    if (found >= 0).sum() < labels:
        found, first = np.unique(codes, return_index=True)
    return [int(code) for code in found[np.argsort(first)] if code >= 0]


def _wide(
    grid: Grid, layout: Layout, as_zero: bool, decimal: str | None, notes: list[str]
) -> tuple[Outcomes, _Account]:
    check_arms(len(layout.values), "the table's columns")
    numbers = read_numbers(grid, layout.values, decimal)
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
    if differ_in_unit(list(blanks)):
        notes.append(Caution(f"{listed(list(blanks), 5)} seem to differ in unit; convert them."))
    if all(len(v) > 3 and v[-1] and np.isclose(v[-1], v[:-1].sum(), 1e-9, 0) for v in arms):
        notes.append(Caution("Each column ends in the sum of its values; if a total, remove it."))
    codes = np.repeat(np.arange(len(arms), dtype=np.int16), [len(values) for values in arms])
    outcomes = Outcomes(list(blanks), codes, np.concatenate(arms), np.concatenate(rows))
    return outcomes, _Account(int((~ignored).sum()), missing, blanks, numbers.measure)


def _empty_line_notes(grid: Grid, empty: np.ndarray) -> list[str]:
    """In a table of one column, an empty row between values may be a blank value."""
    filled = np.flatnonzero(~empty)
    if not filled.size or not (gaps := int(empty[filled[0] : filled[-1]].sum())):
        return []
    skipped = f"Skipped {counted(gaps, 'empty row')} between the values. If a blank means 0, use "
    return [Caution(skipped, Setting("missing", "'zero'"), ".")]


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
    return [Caution(advice, Setting("missing", "'zero'"), ".")]

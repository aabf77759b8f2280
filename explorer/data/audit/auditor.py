"""Trying every column against every other reading."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from explorer.data.apply.extract import Reading
from explorer.data.apply.merging import shared_note
from explorer.data.arm_data import Repeats
from explorer.data.audit import groups, items, scales, uneven
from explorer.data.audit.groups import Census
from explorer.data.audit.rows import Rows
from explorer.data.errors import Caution, counted, listed, quoted
from explorer.data.questions import Question
from explorer.data.recipe import Recipe
from explorer.data.tables.column import Column
from explorer.errors import Answer, Message

_MOST_COLUMNS = 200  # that are tried


@dataclass
class Audit:
    questions: list[Question] = field(default_factory=list)
    ignored: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    repeats: Repeats | None = None
    shared: int = 0  # users in several arms


def audit(
    reading: Reading, recipe: Recipe, users: Collection[Column], raised: Iterable[Question]
) -> Audit:
    """What to ask. The caller may add questions, and columns that it takes for those of `users`."""
    grid, layout, found = reading.grid, reading.layout, Audit()
    used = [c for c in layout.columns if c is not layout.time or c is layout.paired]
    columns = [column for column in grid.columns if column not in used and column.kind != "empty"]
    if untried := columns[_MOST_COLUMNS:]:
        found.notes.append(Caution(f"The last {counted(len(untried), 'column')} were not checked."))
    columns = columns[:_MOST_COLUMNS]
    by_row = Rows(grid, reading.by_row, recipe.decimal)
    rows = (
        by_row if reading.merged is reading.by_row else Rows(grid, reading.merged, recipe.decimal)
    )
    with np.errstate(all="ignore"):  # a NaN fails each test that it meets, and so asks nothing
        asked = [*_on_rows(reading, by_row, columns), *raised]
        shared = _shared_items(reading, rows, columns)
        has_items = bool(layout.paired) or any(items.is_met_once(rows, c) for c in shared)
        for column in columns:
            # Averaging an item's rows would hide a column that differs among them.
            is_within = _differs_within(by_row, column, layout.paired)
            own = by_row if is_within and not layout.unit else rows
            question = _on_groups(reading, own, column, column in users, found)
            if not any(each.column == column.name for each in asked):
                if question is None or _has_many_zeros(column):
                    question = uneven.uneven_segments(own, column) or question
                question = question or items.changing_lead(own, column, has_items and own is rows)
                asked += filter(None, [question])
            if currencies := scales.mixed_currencies(by_row, column):
                mixed = f"The values mix {listed(currencies, 5)} in {column}"
                found.notes.append(Caution(f"{mixed}; check that they are converted."))
        _sort_out(asked, by_row if layout.paired else rows, recipe, found)
        if shared:
            _offer_pairs(rows, shared, found)
    return found


def _has_many_zeros(column: Column) -> bool:
    """Among many numbers, those are more likely a status than one very busy user."""
    return column.variety[0] > 12 and column.present.count("0") > 0.1 * len(column.present)


def _differs_within(rows: Rows, column: Column, item: Column | None) -> bool:
    """Whether an arm's rows for one item often hold different cells."""
    if item is None or items.is_met_once(rows, item):
        return False
    cells, ids = rows.ids_by_arm(item), rows.ids(column) + 1
    return len(pd.unique(cells * (ids.max() + 1) + ids)) > 1.2 * (cells.max() + 1)


def _on_rows(reading: Reading, rows: Rows, columns: list[Column]) -> Iterator[Question]:
    """What must be settled before the rows of a user are added up."""
    layout = reading.layout
    ids = list(filter(None, [layout.unit, layout.paired]))
    if layout.is_tallied:
        once = np.flatnonzero(np.diff(rows.outcomes.rows, prepend=-1))
        table = Rows(rows.grid, rows.outcomes.take(once), rows.decimal)
        found = [groups.identical_rows(table, columns, has_means=False)]
    else:
        found = [groups.identical_rows(rows, [*ids, *columns], unit=layout.unit)]
    if not (layout.trials or layout.ratings or layout.measured_in):
        found += [scales.mixed_units(rows, column) for column in columns]
    if layout.arm is not None and not (layout.is_tallied or layout.divide_by):
        found.append(scales.unequal_totals(rows, columns, ids))
    return filter(None, found)


def _on_groups(
    reading: Reading, rows: Rows, column: Column, has_users: bool, found: Audit
) -> Question | None:
    is_possible = not (reading.layout.is_tallied and _has_no_groups(reading, column))
    if not (has_users or (is_possible and groups.are_groups(rows, column))):
        return None
    census = Census.of(rows, column)
    if census.shared > max(found.shared, reading.data.shared_units) and not reading.layout.paired:
        found.shared = census.shared
        found.notes.append(shared_note(column, census.shared))
    if census.rows > census.pairs or (has_users and groups.are_merged_cells(rows, column, census)):
        return groups.on_groups(rows, column, census)
    return None


def _has_no_groups(reading: Reading, column: Column) -> bool:
    """A row's outcomes all share its cells. Only a lone column of ids then names a group."""
    others = [c for c in reading.grid.columns if c not in reading.layout.columns]
    is_rare = (3 if column.kind == "number" else 2) * column.variety[0] > column.variety[1]
    is_lone = others == [column] and reading.layout.count is None
    return is_rare and not (is_lone and (column.kind == "text" or _is_serial(column)))


def _is_serial(column: Column) -> bool:
    return column.numbers is not None and bool(np.ptp(column.numbers) < len(column))


def _shared_items(reading: Reading, rows: Rows, columns: list[Column]) -> dict[Column, float]:
    """The columns whose ids the arms share, each with how alike two arms are on one of them."""
    layout = reading.layout
    if layout.paired or layout.is_tallied:
        return {}
    shares = {c: items.likeness(rows, c) for c in (*columns, *filter(None, [layout.unit]))}
    return {column: share for column, share in shares.items() if share is not None}


def _offer_pairs(rows: Rows, shares: dict[Column, float], found: Audit) -> None:
    column = max(shares, key=shares.__getitem__)
    census, name = Census.of(rows, column), quoted(column.name)
    answer = Answer(f"Pair the arms by {name}", {"paired": column.name})
    advice = f"The arms share their {name}. If each met the same ones, they can be compared one "
    if not found.questions:
        found.notes.append(Message(advice, "by one, which may need fewer rows: use ", answer, "."))
    # Plain numbers may only count each arm's rows. Arms that move against each other share luck.
    is_opposed = shares[column] * np.sqrt(census.ids) < -3
    if census.rows == census.pairs and (is_opposed or column.kind == "text") and not found.shared:
        found.shared = census.shared


def _sort_out(asked: list[Question], rows: Rows, recipe: Recipe, found: Audit) -> None:
    """Columns that say the same, as a status and its code do, get one question and one `ignore`."""
    named = {column.name: column for column in rows.grid.columns}
    alike: list[list[Question]] = []
    for question in asked:
        for twins in alike:
            if _say_the_same(rows, named, twins[0], question):
                twins.append(question)
                break
        else:
            alike.append([question])
    for twins in alike:
        twins.sort(
            key=lambda each: (named[each.column].variety[0], named[each.column].texts is None)
        )
        question = twins[0]
        if others := list(dict.fromkeys(q.column for q in twins if q.column != question.column)):
            question = replace(
                question, other=f"{question.other} {listed(others, 3)} shows the same."
            )
        is_ignored = any(each.column in recipe.ignore for each in twins)
        (found.ignored if is_ignored else found.questions).append(question)
        if question.kind == "groups" and not (is_ignored or found.repeats):
            census = Census.of(rows, named[question.column])
            values = census.rows if census.rows > census.pairs else rows.size
            found.repeats = Repeats(question.column, census.ids, values)


def _say_the_same(rows: Rows, named: dict[str, Column], one: Question, other: Question) -> bool:
    if one.kind != other.kind or one.arms != other.arms:
        return False
    first, second = (rows.sample.ids(named[each.column]) + 1 for each in (one, other))
    joint = len(pd.unique(first * (second.max() + 1) + second))
    fewer, more = sorted(len(pd.unique(ids)) for ids in (first, second))
    return joint == fewer or (one.kind == "segments" and joint == more <= 2 * fewer + 2)

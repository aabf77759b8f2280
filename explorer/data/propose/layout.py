"""Which columns hold the arms, the values and the counts."""

from dataclasses import replace

import numpy as np

from explorer.data.choices import Choices, Name, names_in
from explorer.data.errors import Caution, ReadError, listed, quoted
from explorer.data.propose import roles
from explorer.data.propose.asking import ask, find
from explorer.data.propose.names import (
    folded,
    suggests_arm,
    suggests_control,
    suggests_count,
    suggests_id,
    suggests_row_name,
    suggests_trials,
    suggests_user,
    suggests_user_id,
)
from explorer.data.propose.summaries import infer_summary, refuse_statistics_in_rows
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.numbers import refuse_formulas
from explorer.errors import Message, Setting


def choose_layout(grid: Grid, choices: Choices, decimal: str | None) -> Layout:
    """Use the columns that are named, and infer the others where only one reading is likely."""
    labels, counts, trials, unit, time = (
        None if name is None else find(grid, name, choices)
        for name in (choices.arm, choices.count, choices.trials, choices.unit, choices.time)
    )
    values = [find(grid, name, choices) for name in names_in(choices.value)]
    rated = [find(grid, name, choices) for name in choices.ratings or ()]
    chosen = [c for c in (labels, counts, trials, unit, time, *values, *rated) if c is not None]
    if len(set(chosen)) < len(chosen):
        raise ask(grid, "One column is chosen twice", choices)
    if choices.value is not None and not values:
        raise ask(grid, "The list of value columns is empty", choices)
    if (counts is not None and trials is not None) or (rated and (values or counts or trials)):
        first, second = ("ratings", "value") if rated else ("trials", "count")
        raise ReadError(Message(Setting(first), " replaces ", Setting(second), "; give only one."))
    is_long = any(column is not None for column in (labels, counts, trials))
    if len(values) > 1 and is_long:
        problem = "With an arm or count column, there can be only one value column"
        advice = " (for columns that count ratings, use ", Setting("ratings", ""), ")"
        raise ask(grid, Message(problem, *advice), choices)
    is_list = not isinstance(choices.value, Name) and (len(values) > 1 or grid.labels is None)
    if values and is_list and not is_long:
        return Layout(None, values, unit=unit, time=time)

    # A column that `where` has left with one value says nothing more.
    filters = [find(grid, name, choices) for name in choices.where or ()]
    chosen += [c for c in filters if c.variety[0] <= 1 and not suggests_arm(c.name)]
    free = [c for c in grid.columns if c not in chosen and c is not grid.labels]
    if labels is None and grid.labels is not None:
        labels = _part_labels(grid, grid.labels, free, choices)
    ratings = list(map(float, (choices.ratings or {}).values()))
    known = Layout(labels, values or rated, counts, trials, ratings, unit, time)
    return _completed(grid, known, free, choices, decimal)


def passed_over(grid: Grid, layout: Layout, choices: Choices) -> list[str]:
    """Beside a single column of values, those that suggest that a comparison was meant."""
    if layout.arm is not None or len(layout.values) > 1:
        return []
    unread = [c for c in grid.columns if c not in (*layout.values, layout.unit, layout.time)]
    labels = list(filter(roles.holds_labels, roles.without_users(unread)))
    is_inferred = choices.value is None
    return [c.name for c in unread if c in labels or (is_inferred and _may_be_an_arm(c))]


def _may_be_an_arm(column: Column) -> bool:
    """Of a column that was left out as empty, as dates, or for its name."""
    if not column.named or suggests_id(column.name) or suggests_user_id(column.name):
        return False
    if column.kind == "number":
        return not roles.counts_rows(column)
    return column.kind == "empty" or (column.is_duration and not roles.holds_times_of_day(column))


def _completed(
    grid: Grid, known: Layout, free: list[Column], choices: Choices, decimal: str | None
) -> Layout:
    labels, values, counts = known.arm, known.values, known.count
    notes: list[str] = []
    written = _written_values(grid, free, known)
    free = [column for column in free if column not in written]
    if labels is None and (labels := _named_arm(free)) is not None:
        free.remove(labels)
        # Unlike "arm" or "group", this name also heads one arm's values in wide form.
        if labels.kind == "number" and folded(labels.name) == "treatment":
            notes.append(Caution(f"The numbers in {labels} were read as the names of arms."))
    numeric = [
        c for c in grid.columns if c in written or (c in free and roles.holds_values(grid, c))
    ]
    if labels is not None or any(map(roles.holds_labels, free)):
        numeric = [
            c for c in numeric if suggests_trials(c.name) or not suggests_user(c.name)
        ] or numeric
    if counts is None:
        partial = replace(known, arm=labels or _row_labels(free), notes=notes)
        if summary := infer_summary(grid, partial, numeric, choices, decimal):
            return summary
    counters = [column for column in numeric if suggests_count(column.name)]
    is_tallied = known.trials is not None or bool(known.ratings)
    if not values:
        numeric = numeric or [column for column in free if column.is_duration]
        if not numeric:
            raise ask(grid, "No column of values was found", choices)
        if counts is None and not is_tallied and len(counters) == 1 < len(numeric):
            counts = counters[0]
            numeric.remove(counts)
            notes.append(f"Each value was repeated as often as {counts} says.")
        if labels is None and counts is None and not is_tallied and len(numeric) > 1:
            others = [column for column in free if column not in numeric]
            return replace(_wide(grid, numeric, others, choices), unit=known.unit, time=known.time)
        values = numeric if len(numeric) == 1 else [c for c in numeric if folded(c.name) == "value"]
        if len(values) != 1:
            raise ask(grid, "Several columns could hold the values", choices)
    elif counts is None and counters and not is_tallied:
        name = quoted(counters[0].name)
        advice = f"Each row was one value; if {name} repeats it, use "
        notes.append(Caution(advice, Setting("count", name), "."))
    free = [column for column in free if column is not counts and column not in values]
    if labels is None:
        if counts is None and not is_tallied and all(roles.names_rows(grid, c) for c in free):
            return replace(known, values=values, notes=_left_out_notes(grid, free))
        labels = _only_labels(grid, free, choices)
        if labels.variety[0] == labels.variety[1] > 3 and not suggests_arm(labels.name):
            notes.append(Caution(f"The arms were taken from {labels}, where no label repeats."))
        elif blank := _blank_arms(free):
            notes.append(Caution(f"The arms were taken from {labels}, as {blank[0]} is blank."))
    if not known.values:
        notes += _unread_notes([c for c in (*free, *written) if c not in (labels, *values)])
    notes += _split_value_notes(grid, values[0], [labels, counts])
    return replace(known, arm=labels, values=values, count=counts, notes=notes)


def _part_labels(grid: Grid, parts: Column, free: list[Column], choices: Choices) -> Column:
    """Each file or sheet is an arm, unless it has arms of its own."""
    for column in free:
        is_named = suggests_arm(column.name) or column.name == "command"  # as in hyperfine
        if column.kind != "empty" and (is_named or any(map(suggests_control, column.present))):
            written = column.written
            pairs = parts.written.codes.astype(np.int64) * len(written.distinct) + written.codes
            if len(np.unique(pairs[~column.blank])) > len(parts.written.distinct) - 1:
                problem = f"The arms could be in {column}, or each {parts.name} could be one"
                raise ask(grid, problem, choices)
    return parts


def _written_values(grid: Grid, free: list[Column], known: Layout) -> list[Column]:
    """Columns of yes and no, or of 30 s, hold outcomes unless they are needed as labels."""
    written = [column for column in free if roles.holds_written_values(column)]
    others = [column for column in free if column not in written]
    has_labels = known.arm is not None or any(
        suggests_arm(c.name) or (c.kind == "text" and not suggests_row_name(c.name))
        for c in roles.without_users(others)
    )
    numeric = [*known.values, *(column for column in others if roles.holds_values(grid, column))]
    if has_labels or not numeric:
        return written
    # Labels vary less than values do.
    fewest = min(column.variety[0] for column in numeric)
    return [c for c in written if c.is_duration and c.variety[0] > fewest and not known.values]


def _named_arm(columns: list[Column]) -> Column | None:
    """The column called "arm", or one with a like name when no other column could be meant."""
    named = [column for column in columns if suggests_arm(column.name) and column.kind != "empty"]
    exact = [column for column in named if folded(column.name) == "arm"]
    if len(exact) == 1:
        return exact[0]
    others = [column for column in columns if column not in named]
    if len(named) != 1 or any(map(roles.holds_labels, roles.without_users(others))):
        return None
    # In wide form, "treatment" beside "control" heads an arm's values.
    if named[0].kind == "number" and any(suggests_control(c.name) for c in others):
        return None
    return named[0] if named[0].kind != "number" or roles.could_be_codes(named[0]) else None


def _row_labels(columns: list[Column]) -> Column | None:
    """The column that would name the arms if each row summed one up."""
    texts = [c for c in columns if c.kind == "text" and not suggests_row_name(c.name)]
    if len(repeating := [column for column in texts if roles.holds_labels(column)]) > 1:
        return None
    named = [column for column in columns if suggests_arm(column.name)]
    ids = [c for c in columns if suggests_id(c.name) and not suggests_user_id(c.name)]
    likely = named or repeating or (texts if len(texts) == 1 else ids)
    return likely[0] if len(likely) == 1 else None


def _blank_arms(columns: list[Column]) -> list[Column]:
    return [column for column in columns if suggests_arm(column.name) and column.kind == "empty"]


def _only_labels(grid: Grid, columns: list[Column], choices: Choices) -> Column:
    texts = [c for c in columns if c.kind == "text" and not suggests_row_name(c.name)]
    likely = texts if len(texts) == 1 else [c for c in texts if roles.holds_labels(c)]
    if len(likely) > 1:
        likely = [c for c in likely if not suggests_user(c.name) or roles.without_users([c])]
    if len(likely) != 1:
        if blank := _blank_arms(columns):
            raise ask(grid, f"No arm is named in {blank[0]}, which is blank", choices)
        raise ask(grid, "It is not clear which column names the arms", choices)
    return likely[0]


def _unread_notes(others: list[Column]) -> list[str]:
    """Name what was passed over when the column of values was inferred."""
    unread = [
        column.name
        for column in others
        if (column.kind == "number" or column.is_duration or roles.holds_written_values(column))
        and column.named
        and not (suggests_id(column.name) or suggests_user_id(column.name))
    ]
    advice = f"Not read: {listed(unread)}. If the outcome is there, name it with "
    return [Message(advice, Setting("value", ""), ".")] if unread else []


def _split_value_notes(grid: Grid, value: Column, used: list[Column | None]) -> list[str]:
    """An unquoted 1,234 fills two cells. If the header ends in a separator, no error shows it."""
    after = grid.columns[grid.columns.index(value) + 1 :][:1]
    return [
        Caution(
            f"The numbers in the unnamed {column} were not read; are values split across cells?"
        )
        for column in after
        if value.named and not column.named and column.kind == "number" and column not in used
    ]


def _wide(grid: Grid, numeric: list[Column], others: list[Column], choices: Choices) -> Layout:
    refuse_formulas(grid, numeric)  # what they hold cannot be judged
    if any(map(roles.holds_labels, others)) or _has_numbered_arms(numeric):
        raise ask(grid, "The table could have one row per value or one column per arm", choices)
    refuse_statistics_in_rows(others)
    return Layout(None, numeric, notes=_left_out_notes(grid, others), assumed_wide=True)


def _left_out_notes(grid: Grid, others: list[Column]) -> list[str]:
    notes: list[str] = []
    # The name alone proves no index: a column "No" may be an arm, beside "Yes".
    if row_names := [c.name for c in others if roles.is_index(grid, c) and roles.counts_rows(c)]:
        notes.append(f"Left out as row names: {listed(row_names)}.")
    if rest := [column.name for column in others if column.name not in row_names]:
        notes.append(Caution(f"Left out, as empty, text, dates or row names: {listed(rest)}."))
    return notes


def _has_numbered_arms(numeric: list[Column]) -> bool:
    """Whether one column may hold labels: by its name, or as a few numbers (such as doses)
    beside a far more varied column."""
    names = [column.name for column in numeric]
    if any(map(suggests_arm, names)) and not any(map(suggests_control, names)):
        return True
    if len(numeric) > 3:
        return False
    varied = max(column.variety[0] for column in numeric)
    fewest_gaps = min(column.blank.sum() for column in numeric)
    return any(
        roles.holds_few_numbers(column)
        and 2 * column.variety[0] <= varied
        and column.blank.sum() == fewest_gaps
        for column in numeric
    )

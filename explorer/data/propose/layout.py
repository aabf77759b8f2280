"""Which columns hold the arms, the values and the counts."""

from dataclasses import replace

import numpy as np

from explorer.data.apply.layout import Layout
from explorer.data.errors import Caution, listed, quoted
from explorer.data.propose import roles
from explorer.data.propose.asking import ask
from explorer.data.propose.guess import Guess
from explorer.data.propose.names import (
    suggests_arm,
    suggests_control,
    suggests_count,
    suggests_id,
    suggests_row_name,
    suggests_trials,
    suggests_user,
    suggests_user_id,
)
from explorer.data.propose.summaries import (
    counts_or_trials,
    infer_summary,
    refuse_statistics_in_rows,
)
from explorer.data.recipe import Recipe
from explorer.data.tables.cells import folded
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.numbers import refuse_formulas
from explorer.errors import Answer, Message, Setting


def choose_layout(guess: Guess, known: Layout) -> Layout:
    """Use the columns that are `known`, and infer the others."""
    grid, given = guess.grid, guess.given
    is_list = isinstance(given.value, tuple) and (len(given.value) > 1 or grid.labels is None)
    if is_list and known.arm is None and not known.is_tallied:
        return known
    # A column that `where` has left with one value says nothing more.
    filters = [c for c in grid.columns if c.name in (given.where or ()) and c.variety[0] <= 1]
    taken = [*known.columns, grid.labels, *(c for c in filters if not suggests_arm(c.name))]
    free = [c for c in grid.columns if c not in taken and c.name not in given.ignore]
    if known.arm is None and grid.labels is not None:
        known = replace(known, arm=_part_labels(grid, grid.labels, free, given))
    return counts_or_trials(guess, _completed(guess, known, free))


def passed_over(grid: Grid, layout: Layout, given: Recipe) -> list[str]:
    """Beside a single column of values, those that suggest that a comparison was meant."""
    if layout.arm is not None or len(layout.values) > 1:
        return []
    unread = [c for c in grid.columns if c not in layout.columns]
    labels = list(filter(roles.holds_labels, roles.without_users(unread)))
    is_inferred = given.value is None
    return [c.name for c in unread if c in labels or (is_inferred and _may_be_an_arm(c))]


def _may_be_an_arm(column: Column) -> bool:
    """Of a column that was left out as empty, as dates, or for its name."""
    if not column.named or suggests_id(column.name) or suggests_user_id(column.name):
        return False
    if column.kind == "number":
        return not roles.counts_rows(column)
    return column.kind == "empty" or (column.is_duration and not roles.holds_times_of_day(column))


def _completed(guess: Guess, known: Layout, free: list[Column]) -> Layout:
    grid, given, notes = guess.grid, guess.given, guess.notes
    labels, values, counts = known.arm, known.values, known.count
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
    if not values and (labels is not None or any(map(roles.holds_labels, free))):
        numeric = [
            c for c in numeric if suggests_trials(c.name) or not suggests_user(c.name)
        ] or numeric
    if counts is None and not (known.divide_by or known.measured_in):
        labelled = replace(known, arm=labels or _row_labels(free))
        if summary := infer_summary(guess, labelled, numeric):
            return summary
    counters = [column for column in numeric if suggests_count(column.name)]
    is_tallied = known.trials is not None or bool(known.ratings)
    if not values:
        numeric = numeric or [column for column in free if column.is_duration]
        if not numeric:
            raise ask(grid, "No column of values was found", given)
        if counts is None and not is_tallied and len(counters) == 1 < len(numeric):
            counts = counters[0]
            numeric.remove(counts)
        if labels is None and counts is None and not is_tallied and len(numeric) > 1:
            others = [column for column in free if column not in numeric]
            _check_wide(guess, numeric, others)
            return replace(known, values=numeric)
        values = numeric if len(numeric) == 1 else [c for c in numeric if folded(c.name) == "value"]
        if len(values) != 1:
            raise ask(grid, "Several columns could hold the values", given)
    elif counts is None and counters and not is_tallied:
        name = counters[0].name
        answer = Answer(f"Take {quoted(name)} as the counts", {"count": name})
        notes.append(
            Caution(f"Each row was one value; if {quoted(name)} repeats it, use ", answer, ".")
        )
    free = [column for column in free if column is not counts and column not in values]
    if labels is None:
        if counts is None and not is_tallied and all(roles.names_rows(grid, c) for c in free):
            notes += _left_out_notes(grid, free)
            return replace(known, values=values)
        labels = _only_labels(grid, free, given)
        if labels.variety[0] == labels.variety[1] > 3 and not suggests_arm(labels.name):
            notes.append(Caution(f"The arms were taken from {labels}, where no label repeats."))
        elif blank := _blank_arms(free):
            notes.append(Caution(f"The arms were taken from {labels}, as {blank[0]} is blank."))
    if not known.values:
        notes += _unread_notes([c for c in (*free, *written) if c not in (labels, *values)])
    notes += _split_value_notes(grid, values[0], [labels, counts])
    return replace(known, arm=labels, values=values, count=counts)


def _part_labels(grid: Grid, parts: Column, free: list[Column], given: Recipe) -> Column:
    """Each file or sheet is an arm, unless it has arms of its own."""
    for column in free:
        is_named = suggests_arm(column.name) or column.name == "command"  # as in hyperfine
        if column.kind != "empty" and (is_named or any(map(suggests_control, column.present))):
            written = column.written
            pairs = parts.written.codes.astype(np.int64) * len(written.distinct) + written.codes
            if len(np.unique(pairs[~column.blank])) > len(parts.written.distinct) - 1:
                problem = f"The arms could be in {column}, or each {parts.name} could be one"
                raise ask(grid, problem, given)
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
    return named[0] if named[0].kind != "number" or named[0].repeats else None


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


def _only_labels(grid: Grid, columns: list[Column], given: Recipe) -> Column:
    texts = [c for c in columns if c.kind == "text" and not suggests_row_name(c.name)]
    likely = texts if len(texts) == 1 else [c for c in texts if roles.holds_labels(c)]
    if len(likely) > 1:
        likely = [c for c in likely if not suggests_user(c.name) or roles.without_users([c])]
    if len(likely) != 1:
        if blank := _blank_arms(columns):
            raise ask(grid, f"No arm is named in {blank[0]}, which is blank", given)
        raise ask(grid, "It is not clear which column names the arms", given)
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


def _check_wide(guess: Guess, numeric: list[Column], others: list[Column]) -> None:
    grid, given = guess.grid, guess.given
    refuse_formulas(grid, numeric)  # what they hold cannot be judged
    if any(map(roles.holds_labels, others)) or _has_numbered_arms(numeric):
        raise ask(grid, "The table could have one row per value or one column per arm", given)
    refuse_statistics_in_rows(others)
    guess.notes += _left_out_notes(grid, others)
    guess.assumed_wide = True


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
    varied = max(column.variety[0] for column in numeric)
    fewest_gaps = min(column.blank.sum() for column in numeric)
    # Among many columns, one that happens to have few values proves little.
    return any(
        roles.holds_few_numbers(column)
        and (len(numeric) <= 3 or roles.is_balanced(column) or 10 * column.variety[0] <= varied)
        and 2 * column.variety[0] <= varied
        and column.blank.sum() == fewest_gaps
        for column in numeric
    )

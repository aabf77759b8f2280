"""Finding a named column, and asking for a choice of columns with the likeliest one ready."""

from collections import Counter
from difflib import get_close_matches
from itertools import product
from typing import Any

from explorer.data.errors import ColumnChoiceError, SheetOrColumnError, listed, quoted
from explorer.data.propose import names
from explorer.data.propose.roles import (
    holds_labels,
    likely_arm_columns,
    likely_value_columns,
    without_users,
)
from explorer.data.recipe import ROLES, Recipe
from explorer.data.tables.cells import folded
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.sheets import offers
from explorer.data.tables.times import holds_times
from explorer.errors import Message, Setting


def find(grid: Grid, name: str, given: Recipe) -> Column:
    if (column := _named(grid, name)) is not None:
        return column
    problem = f"No single column is named {quoted(name)}"
    if name == given.arm or name in given.value_columns:
        raise ask(grid, problem, given)
    roles = (role for role in ROLES if getattr(given, role) == name)
    option = next(roles, "where" if name in (given.where or ()) else "ignore")
    known = listed([each.name for each in grid.columns])
    message = Message(f"{problem}; choose from {known} for ", Setting(option), ".")
    raise choice_error(grid, message, {})


def ask(grid: Grid, problem: str, given: Recipe, **suggestion: Any) -> ColumnChoiceError:
    """The error for columns that must be chosen. Without a suggestion, the likeliest is found."""
    advice = Message(
        problem,
        f"; choose from {listed([column.name for column in grid.columns])} with ",
        Setting("arm", ""),
        " and ",
        Setting("value", ""),
        ". If each arm has its own column, list them all with ",
        Setting("value", ""),
        ".",
    )
    return choice_error(grid, advice, suggestion or _likeliest(grid, given))


def choice_error(grid: Grid, message: str, suggestion: dict[str, Any]) -> ColumnChoiceError:
    groups = (grid.columns, likely_arm_columns(grid), likely_value_columns(grid))
    columns, arms, values = ([column.name for column in group] for group in groups)
    if grid.labels is None or not grid.sheets:
        return ColumnChoiceError(message, columns, arms, values, suggestion)
    advice = f" The sheets {listed(grid.sheets)} were read together; to read one, use "
    message = Message(message, advice, offers([[name] for name in grid.sheets]), ".")
    error = SheetOrColumnError(message, columns, arms, values, suggestion)
    error.sheets, error.hidden_sheets = list(grid.sheets), list(grid.hidden_sheets)
    return error


def _named(grid: Grid, name: str) -> Column | None:
    found = [column for column in grid.columns if column.name == name]
    found = found or [c for c in grid.columns if folded(c.name) == folded(name)]
    return found[0] if len(found) == 1 else None


def _meant(grid: Grid, name: str) -> Column | None:
    """The column of this name, or the one of which it is a misspelling."""
    by_name = {folded(column.name): column for column in grid.columns}
    close = get_close_matches(folded(name), by_name, 1)
    return _named(grid, name) or (by_name[close[0]] if close else None)


def _likeliest(grid: Grid, given: Recipe) -> dict[str, Any]:
    """Arguments to try next, or none if no new choice is likely."""
    others = [*(getattr(given, role) for role in ROLES if role != "arm"), *(given.where or ())]
    taken = [_named(grid, name) for name in others if name is not None]
    if None in taken or given.ratings:
        return {}
    arm = None if given.arm is None else _meant(grid, given.arm)
    named = [c for name in given.value_columns if (c := _meant(grid, name)) and c is not arm]
    arm = arm or _likeliest_arm(grid, [*taken, *named])
    free = [c for c in likely_value_columns(grid) if c is not arm and c not in taken]
    if not (values := named or free):
        return {}
    if arm is None:
        suggestion: dict[str, Any] = {"value": [column.name for column in values]}
        return {} if len(values) < 2 or (*suggestion["value"],) == given.value else suggestion
    if not (values := named or [column for column in free if column.varies]):
        return {}
    value = max(values, key=_promise)
    suggestion = {"arm": arm.name, "value": value.name}
    if given.count is None and given.trials is None:
        free = [column for column in free if column is not value]
        sizes = [column for column in free if names.suggests_trials(column.name)]
        successes = names.suggests_successes(value.name) or names.suggests_success_rate(value.name)
        if sizes and _tabulates(arm, value):
            suggestion["count"] = sizes[0].name
        elif sizes and successes and _are_large(sizes[0]):
            suggestion["trials"] = sizes[0].name
        elif counts := [column for column in free if names.suggests_count(column.name)]:
            suggestion["count"] = counts[0].name
    is_new = any(getattr(given, key) != name for key, name in suggestion.items())
    return suggestion if is_new else {}


def _likeliest_arm(grid: Grid, taken: list[Column | None]) -> Column | None:
    named = [c for c in grid.columns if names.suggests_arm(c.name) and c.kind != "empty"]
    texts = [c for c in grid.columns if c.kind == "text" and not names.suggests_row_name(c.name)]
    named += [
        c for c in texts if c.name == "command" or any(map(names.suggests_control, c.present))
    ]
    groups = (named, [grid.labels] if grid.labels else [], likely_arm_columns(grid), texts)
    for must_vary, group in product((True, False), groups):
        if free := [c for c in group if c not in taken and (c.varies or not must_vary)]:
            return max(without_users(free) or free, key=_promise_as_arm)
    return None


def _promise_as_arm(column: Column) -> tuple[bool, ...]:
    has_control = any(map(names.suggests_control, column.present))
    has_name = any(map(names.suggests_arm, names.words(column.name).split()))
    few = 1 < column.variety[0] <= 10
    is_plain = holds_labels(column) and not column.is_yes_no
    shares = Counter(column.present).values() or [0]
    is_even = few and max(shares) < 2 * min(shares)  # as a test's arms usually are
    return column.varies, has_control, has_name, is_plain, few, is_even


def _promise(column: Column) -> tuple[int, ...]:
    is_size, is_outcome = names.suggests_trials(column.name), names.suggests_outcome(column.name)
    is_time = column.kind == "number" and holds_times(column)
    return not is_size, is_outcome, not is_time, column.is_duration, column.variety[0]


def _tabulates(arm: Column, value: Column) -> bool:
    """Whether the same few values each come once for an arm, as in a table of their counts."""
    arms, values = arm.variety[0], value.variety[0]
    if not max(arms, values) < len(arm) <= min(arms * values, 1000):
        return False
    return (
        len({(arm.cell(row), value.cell(row)) for row in range(len(arm))}) == len(arm) >= 2 * values
    )


def _are_large(column: Column) -> bool:
    """Whether each row stands for many trials, and not for one user's few visits."""
    return all(sum(map(str.isdigit, cell)) > 1 for cell in column.present)

"""From a table and what the user gave, to a complete recipe."""

from dataclasses import replace
from typing import NamedTuple

from explorer.data.apply.layout import Layout
from explorer.data.errors import ReadError
from explorer.data.propose import summaries
from explorer.data.propose.asking import ask, find
from explorer.data.propose.guess import Guess
from explorer.data.propose.layout import choose_layout
from explorer.data.questions import Question
from explorer.data.recipe import ROLES, Recipe
from explorer.data.tables.column import Grid
from explorer.errors import Message, Setting

_CONFLICTS = {
    "ratings": ("value", "count", "trials", "divide_by", "measured_in"),
    "trials": ("count", "divide_by", "measured_in"),
}


class Proposal(NamedTuple):
    recipe: Recipe
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    assumed_wide: bool = False


def checked(grid: Grid, given: Recipe, ignored: tuple[str, ...]) -> Recipe:
    """The same, with each column as the table spells it. Only those now `ignored` must be there."""

    def exact(name: str) -> str:
        return find(grid, name, given).name

    roles = {role: exact(name) for role in ROLES if (name := getattr(given, role)) is not None}
    values = [*map(exact, given.value_columns)]
    ratings = given.ratings and dict(
        zip(map(exact, given.ratings), given.ratings.values(), strict=True)
    )
    # The items of a pairing may also be its users or its days, and whole days may be the units.
    shared = ("paired", "unit") if roles.get("unit") == roles.get("time") else ("paired",)
    distinct = [*values, *(name for role, name in roles.items() if role not in shared)]
    if len(set(distinct)) < len(distinct) or roles.get("paired") in (*values, roles.get("arm", "")):
        raise ask(grid, "One column is chosen twice", given)
    if given.value == ():
        raise ask(grid, "The list of value columns is empty", given)
    for first, others in _CONFLICTS.items():
        for second in others if getattr(given, first) else ():
            if getattr(given, second):
                raise ReadError(
                    Message(Setting(first), " replaces ", Setting(second), "; give only one.")
                )
    if given.value and len(values) > 1 and (given.arm or given.count or given.trials):
        problem = "With an arm or count column, there can be only one value column"
        advice = " (for columns that count ratings, use ", Setting("ratings", ""), ")"
        raise ask(grid, Message(problem, *advice), given)
    value = values[0] if isinstance(given.value, str) else tuple(values)
    return replace(
        given,
        **roles,  # type: ignore[arg-type]
        value=None if given.value is None else value,
        ratings=ratings,
        where={exact(name): kept for name, kept in (given.where or {}).items()},
        ignore=tuple(exact(name) if name in ignored else name for name in given.ignore),
    )


def propose(grid: Grid, given: Recipe) -> Proposal:
    """Keep all that is given, and infer the rest where only one reading is likely."""
    guess = Guess(grid, given)
    layout = choose_layout(guess, Layout.of(grid, given))
    names = tuple(column.name for column in layout.values)
    recipe = replace(
        given,
        arm=layout.arm.name if layout.arm else None,
        value=None if layout.ratings else names if layout.arm is None else names[0],
        ratings=dict(zip(names, layout.ratings, strict=False)),
        count=layout.count.name if layout.count else None,
        trials=layout.trials.name if layout.trials else None,
        successes=given.successes or summaries.form_of_successes(guess, layout),
        totals=given.totals or summaries.totals_of_equal_days(grid, layout),
    )
    return Proposal(recipe, (*guess.notes,), (*guess.questions,), guess.assumed_wide)

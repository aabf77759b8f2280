"""What the names of columns give away, once the table has been read."""

from collections.abc import Iterator

from explorer.data.apply.extract import Reading
from explorer.data.apply.overlaps import keeping
from explorer.data.apply.rescaling import unit_sizes
from explorer.data.apply.running_totals import RUNNING, SEPARATE
from explorer.data.errors import Caution, listed, quoted
from explorer.data.propose import names, roles
from explorer.data.propose.guess import Guess
from explorer.data.propose.summaries import questions_on_summary
from explorer.data.questions import Question, ignoring
from explorer.data.recipe import Recipe
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.labels import label_codes
from explorer.data.tables.times import holds_times
from explorer.errors import Answer, Message

_MOST_KINDS = 12  # a column such as "device" with more values than this names individuals
_MOST_MEASURES = 100


def likely_users(grid: Grid) -> list[Column]:
    """Columns whose repeats are asked about, whatever their values."""

    def names_individuals(column: Column) -> bool:
        if names.words(column.name) == "id":  # users may be numbered afresh in each arm
            return _MOST_KINDS < column.variety[0] <= column.variety[1] / 6
        return names.suggests_user(column.name) and (
            column.variety[0] > _MOST_KINDS or roles.looks_like_ids(column)
        )

    return [c for c in grid.columns if names.suggests_user_id(c.name) or names_individuals(c)]


def questions_by_name(reading: Reading, recipe: Recipe) -> Iterator[Question]:
    grid, layout = reading.grid, reading.layout
    yield from questions_on_summary(Guess(grid, recipe), layout)
    for column in (layout.trials, layout.count, *layout.values) if recipe.totals is None else ():
        if column is not None and names.suggests_running_total(column.name):
            reason = f"{quoted(column.name)} seems to hold running totals"
            other = "If each row includes the earlier ones, its outcomes were counted many times."
            answers = (SEPARATE,) if layout.arm is None else (RUNNING, SEPARATE)
            yield Question("totals", column.name, reason, other, answers)
            break
    settled = [*recipe.columns, grid.labels and grid.labels.name]
    for column in grid.columns:
        if names.suggests_measure(column.name) and column.name not in settled:
            yield from _mixed_measures(column.take(reading.by_row.rows))


def _mixed_measures(column: Column) -> Iterator[Question]:
    if column.kind != "text" or len(column.written.used()) > _MOST_MEASURES:
        return
    labels = label_codes(column)[0]
    answers = [keeping(column, label) for label in labels[:3]]
    if len(labels) > 1 and unit_sizes(labels):
        answers = [Answer("Convert to one unit", {"measured_in": column.name})]
    elif len(labels) < 2 or names.words(column.name).startswith("unit"):  # as in business units
        return
    reason = f"the values mix {listed(labels, 5)} in {column}"
    other = "A mean of different things says nothing."
    yield Question("measures", column.name, reason, other, (*answers, ignoring(column.name)))


def hints(reading: Reading, recipe: Recipe) -> Iterator[str]:
    """Notes that withhold nothing."""
    grid, layout = reading.grid, reading.layout
    if layout.arm is None and names.differ_in_unit(labels := list(reading.data)):
        yield Caution(f"{listed(labels, 5)} seem to differ in unit; convert them.")
    unread = (column for column in grid.columns if column not in (layout.arm, *layout.values))
    if (times := layout.time or next(filter(_could_be_times, unread), None)) is None:
        return
    if layout.time is None and times is not layout.unit:
        answer = Answer(f"Take {quoted(times.name)} as the time", {"time": times.name})
        yield Message("To see when each thing was settled, use ", answer, ".")
    name = layout.values[0].name
    is_average = names.suggests_average(name) or names.suggests_rate(name)
    is_daily = len(grid.row_numbers) <= times.variety[0] * len(reading.data)
    if is_average and is_daily and not (layout.is_tallied or layout.unit or recipe.totals):
        yield Caution(
            "Each period's average was one value. If they are averages of all the days so far, "
            "they are not independent: disregard the verdict, and bring the counts."
        )


def _could_be_times(column: Column) -> bool:
    return holds_times(column) or (column.kind == "number" and names.suggests_period(column.name))

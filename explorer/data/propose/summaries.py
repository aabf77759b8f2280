"""Tables whose rows each sum up many outcomes.

Successes of trials, and counts of each rating, hold every outcome. Averages do not: read as
repeated outcomes they have no spread, and any gap would look certain.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.data.apply.layout import Layout
from explorer.data.apply.tallies import misfits, rounding
from explorer.data.errors import ReadError, listed, quoted
from explorer.data.limits import check_values
from explorer.data.propose import names
from explorer.data.propose.asking import choice_error
from explorer.data.propose.guess import Guess
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.labels import label_codes, total_rows
from explorer.errors import Answer, Message, Setting

Form = Literal["count", "fraction", "percent"]
_MOST_ROWS = 200_000  # of a table that is searched for trials or ratings
_MOST_COLUMNS = 30
_FEWEST_TRIALS = 10  # in a typical row; with fewer, a row is more likely one user
_NO_VERDICT = (
    "Averages, totals and counts cannot give a verdict, as they hide how the outcomes vary: "
    "bring the rows, one for each outcome."
)


@dataclass(frozen=True)
class _Groups:
    """How the rows divide among the arms, and among the days or segments within them."""

    rows: np.ndarray  # those of the arms that are read, less any total
    arms: int
    segments: np.ndarray | None  # each row's, if no arm has two rows in one segment

    @classmethod
    def of(cls, guess: Guess, layout: Layout) -> "_Groups":
        assert layout.arm is not None
        grid, (labels, codes) = guess.grid, label_codes(layout.arm)
        kept = [code for code, label in enumerate(labels) if label not in guess.given.exclude]
        rows = np.flatnonzero(np.isin(codes, kept) & ~total_rows(grid, [layout.arm], []))
        arms = len(np.unique(codes[rows]))
        segments = np.zeros(len(rows), dtype=np.int64)
        for column in grid.columns if arms < len(rows) else ():
            if column not in (layout.arm, layout.count, *layout.values) and _could_divide(
                column, layout
            ):
                written = column.written
                finer = pd.factorize(segments * len(written.distinct) + written.codes[rows])[0]
                if finer.max() + 1 < len(rows) or column.kind != "text":  # not a note on each row
                    segments = finer
        pairs = len(pd.unique(segments * (int(codes.max()) + 1) + codes[rows]))
        return cls(rows, arms, segments if pairs == len(rows) else None)

    @property
    def one_row_each(self) -> bool:
        return self.arms == len(self.rows)

    def sum_up(self, values: np.ndarray) -> bool:
        """Whether each row sums up a group. A segment may instead just name its value."""
        if self.one_row_each or self.segments is None:
            return self.one_row_each
        return bool(pd.Series(values).groupby(self.segments).nunique().max() > 1) or (
            self.segments.max() + 1 == len(values)
        )


def _could_divide(column: Column, layout: Layout) -> bool:
    """Whether the column may hold segments or periods, and not the moments of single events."""
    if column.kind == "date":
        return len({cell.partition(":")[2] for cell in column.present}) == 1
    return column.kind == "text" or column is layout.time or names.suggests_period(column.name)


def _summed_up(
    guess: Guess, known: Layout, numeric: list[Column]
) -> tuple[_Groups, dict[Column, np.ndarray]] | None:
    """The groups and the numbers of a table with one row for each arm, or for each of its days."""
    arm, columns = known.arm, [*known.values, *numeric]
    if arm is None or not 2 <= len(columns) <= _MOST_COLUMNS or len(arm) > _MOST_ROWS:
        return None
    if arm.variety[0] > 0.5 * arm.variety[1] and len(arm) > 30_000:  # these are no arms
        return None
    groups = _Groups.of(guess, known)
    if groups.segments is None or not len(groups.rows):
        return None
    try:
        return groups, {column: guess.numbers(column)[groups.rows] for column in columns}
    except ReadError:
        has_trials = any(names.suggests_trials(column.name) for column in columns)
        if has_trials and groups.one_row_each and len(columns) == 2 and not known.values:
            raise
        return None  # it is raised again if that column is used


def infer_summary(guess: Guess, known: Layout, numeric: list[Column]) -> Layout | None:
    """The layout of a table of trials or ratings; None for other tables, but averages raise."""
    if known.arm is None:
        return None
    numeric = [column for column in numeric if column is not known.arm]
    if known.ratings or (known.trials is not None and len(known.values or numeric) == 1):
        return replace(known, values=known.values or numeric)
    if known.values:  # what the other columns are called must not matter either
        unread = (c for c in guess.grid.columns if c not in known.columns and c.kind == "number")
        spoken_for = (*guess.given.ignore, *guess.given.columns)
        numeric = [column for column in unread if column.name not in spoken_for]
    if known.trials or (summed := _summed_up(guess, known, numeric)) is None:
        return None
    groups, cells = summed
    if known.values:
        return _trials_by_size(guess, known, groups, cells) if groups.one_row_each else None
    found = _ratings(guess, known, groups, cells) or _trials_by_name(known, groups, cells)
    if found is None and groups.one_row_each:
        _refuse_other_summaries(guess.grid, known.arm, cells)
    return found


def counts_or_trials(guess: Guess, layout: Layout) -> Layout:
    """Refuse counts that would repeat averages. Beside a rate, inferred counts are trials."""
    if layout.count is None or layout.arm is None or (found := _counted(guess, layout)) is None:
        return layout
    (values, groups), grid, value = found, guess.grid, layout.values[0]
    sums_up = groups.arms > 1 and groups.sum_up(values)
    if guess.given.count is None:
        if names.suggests_success_rate(value.name) or (sums_up and _is_rate(value)):
            return replace(layout, count=None, trials=layout.count)
        if _holds_averages(grid, value):
            raise _averages(grid, f"{quoted(value.name)} holds averages.")
    elif not ((values < 0) | (values > 1)).any():
        return layout  # they may be rates, which is a question
    if not sums_up:
        return layout
    check_values(np.nansum(np.minimum(guess.numbers(layout.count), 1e300)))
    problem = f"{_one_row(groups)}, so {quoted(value.name)} seems to hold averages or totals."
    if groups.one_row_each:
        raise _averages(grid, problem, trials=layout.count)
    remedy = "If every outcome in a row had exactly that value, remove the days or segments."
    raise ReadError(f"{problem} {_NO_VERDICT} {remedy}")


def questions_on_summary(guess: Guess, layout: Layout) -> Iterator[Question]:
    """Of rows that were read as outcomes, as told, but that seem to sum up many."""
    if layout.arm is None or layout.trials or layout.ratings or layout.divide_by:
        return
    value, size = layout.values[0], layout.count
    if size is None:
        sizes = [c for c in guess.grid.columns if c.kind == "number" and c not in layout.columns]
        summed = (names.suggests_successes(value.name) or _is_rate(value)) and _summed_up(
            guess, layout, sizes
        )
        if summed and (found := _trials_by_name(layout, *summed)) and (size := found.trials):
            reason = f"{quoted(value.name)} seems to be successes out of {quoted(size.name)}"
            other = "Each row was read as one value, however many trials it sums up."
            yield Question(
                "summary", size.name, reason, other, (_as_trials(size), ignoring(size.name))
            )
    elif counted := _counted(guess, layout):
        values, groups = counted
        if groups.arms > 1 and groups.sum_up(values):
            reason = (
                f"{_one_row(groups).lower()}, so {quoted(value.name)} may hold rates or averages"
            )
            answers: tuple[Answer, ...] = (_as_trials(size), ignoring(size.name))
        elif _holds_averages(guess.grid, value):
            reason, answers = f"{quoted(value.name)} seems to hold averages", (ignoring(size.name),)
        else:
            return
        other = "Repeated as outcomes, they hide how the outcomes vary, and any gap looks certain."
        yield Question("summary", size.name, reason, other, answers)


def form_of_successes(guess: Guess, layout: Layout) -> Form | None:
    """By the cells, if the user named the column. Its name then only raises a question."""
    if layout.trials is None:
        return None
    column = layout.values[0]
    values, trials = guess.numbers(column), guess.numbers(layout.trials)
    if _has_sign(column):
        return "fraction"
    form: Form = "percent" if (values > 1).any() else "fraction"
    by_cells = form if (values % 1 > 0).any() else "count"
    by_name = form if names.suggests_rate(column.name) else by_cells
    says_percent = names.suggests_percent(column.name)
    if by_name == "percent" and not (says_percent or names.suggests_success_rate(column.name)):
        by_name = "fraction"
    taken = by_name if guess.given.value is None else by_cells
    forms = [by_name, by_cells] if taken != by_name else [taken]
    if taken == "fraction" and _may_be_percent(values, trials, rounding(column), says_percent):
        forms = ["percent", "fraction"]
    if len(forms) > 1:
        words = {"count": "a count", "fraction": "a fraction", "percent": "a percentage"}
        either = " or ".join(words[each] for each in sorted(forms))
        answers = (Answer(f"Read as {words[each]}", {"successes": each}) for each in forms)
        reason = f"each value in {column} may be {either} of the trials"
        other = f"It was read as {words[taken]}."
        guess.questions.append(Question("summary", column.name, reason, other, (*answers,)))
    return taken


def totals_of_equal_days(grid: Grid, layout: Layout) -> Literal["separate"] | None:
    """Days may all have one number of trials. In other segments, that is a sign of an overlap."""
    has_days = any(c.kind == "text" and names.suggests_period(c.name) for c in grid.columns)
    if not has_days or layout.trials is None or layout.arm is None:
        return None
    others = [c for c in grid.columns if c.kind == "text" and c is not layout.arm]
    is_level = layout.trials.variety[0] <= max(layout.arm.variety[0], len(layout.trials) / 2)
    return "separate" if len(others) == 1 and is_level else None


def _may_be_percent(values: np.ndarray, trials: np.ndarray, slack: float, is_named: bool) -> bool:
    if (
        (values > 1).any()
        or not (values > 0).any()
        or misfits(values / 100, trials, slack / 100).any()
    ):
        return False
    # With no such name, ask only if fractions would seldom fit as percentages, and are not exact.
    chance = np.nanprod(np.minimum(4 * slack / 100 * trials, 1))
    return is_named or bool(chance <= 0.05 and misfits(values, trials, 0).any())


def _counted(guess: Guess, layout: Layout) -> tuple[np.ndarray, _Groups] | None:
    """The values beside a column of counts, unless no count is above 1."""
    assert layout.count is not None
    groups = _Groups.of(guess, layout)
    if not (guess.numbers(layout.count)[groups.rows] > 1).any():
        return None
    return guess.numbers(layout.values[0])[groups.rows], groups


def _one_row(groups: _Groups) -> str:
    return f"Each {'arm' if groups.one_row_each else 'day or segment of an arm'} has one row"


def _holds_averages(grid: Grid, value: Column) -> bool:
    has_spread = any(names.suggests_spread(c.name) for c in grid.columns if c is not value)
    return names.suggests_average(value.name) or has_spread


def _as_trials(column: Column) -> Answer:
    return Answer(f"Take {quoted(column.name)} as the trials", {"trials": column.name})


def refuse_statistics_in_rows(others: list[Column]) -> None:
    """Refuse a column for each arm, with rows such as "visitors" and "mean"."""
    for column in others:
        if column.kind == "text" and len(column) <= 12:
            sizes = [c for c in column.present if names.suggests_trials(c) and c.lower() != "total"]
            kinds = (names.suggests_average, names.suggests_successes, names.suggests_rate)
            if sizes and any(kind(cell) for kind in kinds for cell in column.present):
                raise ReadError(
                    f"The rows of {column} are statistics, such as {quoted(sizes[0])}, and not "
                    "outcomes. Bring a row for each outcome, or a row for each arm with its "
                    "trials and successes."
                )


def _is_rate(column: Column) -> bool:
    if names.suggests_success_rate(column.name):
        return True
    if names.suggests_amount(column.name) or names.suggests_average(column.name):
        return False
    return names.suggests_rate(column.name) or _has_sign(column)


def _has_sign(column: Column) -> bool:
    return any("%" in cell for cell in column.present)


def _are_counts(cells: np.ndarray) -> bool:
    return not ((cells < 0) | (cells > np.floor(cells))).any()


def _trials_by_name(
    known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]
) -> Layout | None:
    free = [c for c in cells if c not in known.values and _are_counts(cells[c])]
    sizes = [column for column in free if names.suggests_trials(column.name)]
    sizes = sizes or [column for column in free if names.words(column.name) == "clicks"]
    if len(sizes) != 1:
        return None
    trials = cells[sizes[0]]
    others = known.values or [column for column in cells if column is not sizes[0]]
    if len(others) == 2:  # the successes, with their rate worked out
        others = [column for column in others if not _is_rate(column)]
    if len(others) != 1 or not groups.sum_up(values := cells[others[0]]):
        return None
    if not groups.one_row_each and np.median(np.nan_to_num(trials)) < _FEWEST_TRIALS:
        return None
    are_successes = names.suggests_successes(others[0].name) and _are_counts(values)
    if names.suggests_count(sizes[0].name) and not (values > 1).any():
        are_successes = False  # as likely an outcome of 0 or 1, with how often it occurred
    if _is_rate(others[0]) or (are_successes and not (values > trials).any()):
        return replace(known, values=others, trials=sizes[0])
    return None


def _trials_by_size(
    guess: Guess, known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]
) -> Layout | None:
    """One value says nothing of an arm, so the largest count beside it is taken for its trials."""
    value, values = known.values[0], cells[known.values[0]]
    if (values < 0).any() or not (_are_counts(values) or (values <= 1).all()):
        return None
    sizes = [
        c for c in cells if c is not value and _are_counts(cells[c]) and (values <= cells[c]).all()
    ]
    size = max(sizes, key=lambda column: cells[column].sum(), default=None)
    if size is None or np.median(cells[size]) < _FEWEST_TRIALS:
        return None
    by_name = _trials_by_name(known, groups, cells)
    if by_name is None or by_name.trials is not size:
        reason = f"each arm has one row, and {quoted(value.name)} was only guessed to be successes"
        other = (
            f"They were read as out of {quoted(size.name)} trials. If they are totals or averages, "
            "there can be no verdict: bring a row for each outcome."
        )
        plain = Answer("Read the values as they are", {"ignore": [c.name for c in sizes]})
        trials = map(_as_trials, [*[c for c in sizes if c is not size][:3], size])
        guess.questions.append(Question("summary", size.name, reason, other, (plain, *trials)))
    return replace(known, trials=size)


def _ratings(
    guess: Guess, known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]
) -> Layout | None:
    grid = guess.grid
    assert known.arm is not None
    totals = [column for column in cells if names.suggests_trials(column.name)]
    scores = [
        column
        for column in cells
        if not _are_counts(cells[column])
        or names.suggests_average(column.name)
        or names.words(column.name) in ("score", "rating")
    ]
    parts = [column for column in cells if column not in (*totals, *scores)]
    if len(parts) < 2:
        return None
    counts = np.nan_to_num(np.column_stack([cells[column] for column in parts]))
    adds_up = any(np.array_equal(counts.sum(axis=1), cells[column]) for column in totals)
    ratings = [rating for c in parts if (rating := names.rating_in(c.name)) is not None]
    if len(set(ratings)) == len(parts) and (adds_up or not totals):
        has_words = not all(column.name.isdigit() for column in parts)
        if adds_up or has_words or guess.given.arm or names.suggests_arm(known.arm.name):
            return replace(known, values=parts, ratings=ratings)
        if sorted(ratings) == [1, 2, 3, 4, 5]:
            given = {column.name: int(column.name) for column in parts}
            raise _which_ratings(grid, parts, {"arm": known.arm.name, "ratings": given})
    if not groups.one_row_each:
        return None
    for score in scores if adds_up else ():
        if fitted := _ratings_from_score(counts, cells[score]):
            guess.notes.append(
                f"The value of each rating was worked out from the averages in {score}."
            )
            return replace(known, values=parts, ratings=fitted)
    if scale := names.rising_scale([column.name for column in parts]):
        given = {name: rank for rank, name in enumerate(scale, 1)}
        raise _which_ratings(grid, parts, {"arm": known.arm.name, "ratings": given})
    if not adds_up:
        return None
    raise _which_ratings(grid, parts, {})


def _ratings_from_score(counts: np.ndarray, scores: np.ndarray) -> list[float] | None:
    """The only whole ratings that give each row its stated average, to the digits stated."""
    used = (counts.sum(axis=1) > 0) & ~np.isnan(scores)
    shares, scores = counts[used] / counts[used].sum(axis=1, keepdims=True), scores[used]
    if len(scores) < 2:
        return None
    rising = np.arange(1.0, counts.shape[1] + 1)
    candidates = {tuple(rising), tuple(rising[::-1])}
    if len(scores) > len(rising):
        candidates.add(tuple(np.linalg.lstsq(shares, scores)[0].round() + 0.0))
    digits = next((d for d in range(1, 6) if np.array_equal(scores.round(d), scores)), 6)
    fits = [c for c in candidates if np.abs(shares @ c - scores).max() <= 0.51 * 10.0**-digits]
    return list(map(float, fits[0])) if len(fits) == 1 else None


def _which_ratings(grid: Grid, parts: list[Column], suggestion: dict[str, object]) -> ReadError:
    message = Message(
        f"The columns {listed([column.name for column in parts])} seem to count ratings; give "
        "each column's value with ",
        Setting("ratings", ""),
        ". If each is an arm, list them all with ",
        Setting("value", ""),
        ".",
    )
    return choice_error(grid, message, suggestion)


def _refuse_other_summaries(grid: Grid, arm: Column, cells: dict[Column, np.ndarray]) -> None:
    sizes = [column for column in cells if names.suggests_trials(column.name)]
    means = [column for column in cells if names.suggests_average(column.name)]
    has_spread = any(names.suggests_spread(column.name) for column in cells)
    others = [column for column in cells if not names.suggests_percentile(column.name)]
    if any(names.suggests_successes(c.name) or _is_rate(c) for c in others) and len(cells) > 2:
        return  # one of them can be chosen
    if (means and sizes) or has_spread:
        raise _averages(grid, f"{quoted((means or list(cells))[0].name)} holds averages.")
    if len(cells) != 2 or any(names.suggests_count(column.name) for column in cells):
        return
    smaller, larger = sorted(cells, key=lambda column: np.nansum(cells[column]))
    fits = all(map(_are_counts, cells.values())) and (cells[smaller] <= cells[larger]).all()
    if sizes and (not fits or names.suggests_amount(smaller.name)):
        raise _averages(grid, "Each arm has one row, which sums up many outcomes.")
    like_arms = any(len(c.name) < 4 or names.suggests_control(c.name) for c in cells)
    is_rare = (cells[larger] >= np.maximum(3 * cells[smaller], 100)).all() and len(arm) <= 12
    if fits and (larger in sizes or (is_rare and not like_arms)):
        example = " of ".join(formatting.count(cells[c][0]) for c in (smaller, larger))
        message = Message(
            f"If {quoted(smaller.name)} counts successes out of {quoted(larger.name)}, as in "
            f"{example}, say so with ",
            Setting("trials", ""),
            ". If it is a total or an average, bring the rows, one for each outcome. If each arm "
            "has its own column, list them all with ",
            Setting("value", ""),
            ".",
        )
        suggestion = {"arm": arm.name, "value": smaller.name, "trials": larger.name}
        raise choice_error(grid, message, suggestion)


def _averages(grid: Grid, problem: str, trials: Column | None = None) -> ReadError:
    parts: list[object] = [f"{problem} {_NO_VERDICT}"]
    if trials is not None:
        parts += [" For successes or their rate, use ", _as_trials(trials), "."]
    columns = listed([column.name for column in grid.columns])
    parts += [f" Other columns of {columns} can be chosen with ", Setting("arm", ""), " and "]
    return choice_error(grid, Message(*parts, Setting("value", ""), "."), {})

"""Tables whose rows each sum up many outcomes.

Successes of trials, and counts of each rating, hold every outcome. Averages do not: read as
repeated outcomes they have no spread, and any gap would look certain.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.data.choices import Choices
from explorer.data.errors import ReadError, listed, quoted
from explorer.data.limits import check_values
from explorer.data.propose import names
from explorer.data.propose.asking import choice_error
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.labels import label_codes, total_rows
from explorer.data.tables.numbers import read_counts
from explorer.errors import Message, Setting

_MOST_ROWS = 200_000  # of a table that is searched for trials or ratings
_MOST_COLUMNS = 30
_UNEQUAL = 1.05  # the ratio of group sizes past which their totals are not compared
_NO_VERDICT = (
    "Averages, totals and counts cannot give a verdict, as they hide how the outcomes vary: "
    "bring the rows, one for each outcome."
)


@dataclass(frozen=True)
class _Groups:
    """How the rows divide among the arms, and among the days or segments within them."""

    rows: np.ndarray  # those with a label, less any total
    arms: int
    segments: np.ndarray | None  # each row's, if no arm has two rows in one segment

    @classmethod
    def of(cls, grid: Grid, layout: Layout) -> "_Groups":
        assert layout.arm is not None
        _, codes = label_codes(layout.arm)
        rows = np.flatnonzero((codes >= 0) & ~total_rows(grid, [layout.arm], []))
        arms = len(np.unique(codes[rows]))
        segments = np.zeros(len(rows), dtype=np.int64)
        for column in grid.columns if arms < len(rows) else ():
            if column not in (layout.arm, *layout.values) and _could_divide(column, layout):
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


def infer_summary(
    grid: Grid, known: Layout, numeric: list[Column], choices: Choices, decimal: str | None
) -> Layout | None:
    """The layout of a table of trials or ratings; None for other tables, but averages raise."""
    arm = known.arm
    if arm is None:
        return None
    numeric = [column for column in numeric if column is not arm]
    if known.ratings or (known.trials is not None and len(known.values or numeric) == 1):
        return replace(known, values=known.values or numeric)
    columns = [*known.values, *numeric]
    if known.trials or not 2 <= len(columns) <= _MOST_COLUMNS or len(arm) > _MOST_ROWS:
        return None
    if arm.variety[0] > 0.5 * arm.variety[1] and len(arm) > 30_000:  # these are no arms
        return None
    groups = _Groups.of(grid, known)
    if groups.segments is None or not len(groups.rows):
        return None
    try:
        cells = {c: read_counts(grid, c, decimal).arrays[0][groups.rows] for c in columns}
    except ReadError:
        has_trials = any(names.suggests_trials(column.name) for column in columns)
        if has_trials and groups.one_row_each and len(columns) == 2 and not known.values:
            raise
        return None  # it is raised again if that column is used
    if not known.values and (ratings := _ratings(grid, known, groups, cells, choices)):
        return ratings
    if trials := _trials(known, groups, cells):
        return trials
    if not groups.one_row_each:
        _refuse_unequal_totals(grid, known, groups, cells)
        _refuse_uneven_averages(grid, known, groups, cells)
    if not known.values and groups.one_row_each:
        _refuse_other_summaries(grid, arm, cells)
    return None


def checked_counts(grid: Grid, layout: Layout, choices: Choices, decimal: str | None) -> Layout:
    """Refuse a column of counts that would repeat averages. Beside a rate, it holds trials."""
    if layout.count is None or layout.arm is None:
        return layout
    value, groups = layout.values[0], _Groups.of(grid, layout)
    values, counts = (
        read_counts(grid, column, decimal).arrays[0][groups.rows]
        for column in (value, layout.count)
    )
    if not (counts > 1).any():
        return layout
    sums_up = groups.arms > 1 and groups.sum_up(values)
    # A name alone does not overrule the user, who may have counted how often each rate occurred.
    may_be_trials = choices.count is None or groups.sum_up(values)
    if may_be_trials and (names.suggests_success_rate(value.name) or (sums_up and _is_rate(value))):
        notes: list[str] = [note for note in layout.notes if isinstance(note, Message)]
        return replace(layout, count=None, trials=layout.count, notes=notes)
    has_spread = any(names.suggests_spread(c.name) for c in grid.columns if c is not value)
    if names.suggests_average(value.name) or has_spread:
        raise _averages(grid, f"{quoted(value.name)} holds averages.")
    if not sums_up:
        return layout
    check_values(np.nansum(np.minimum(counts, 1e300)))
    each = "Each arm" if groups.one_row_each else "Each day or segment of an arm"
    problem = f"{each} has one row, so {quoted(value.name)} seems to hold averages or totals."
    if groups.one_row_each:
        raise _averages(grid, problem, trials=layout.count)
    remedy = "If every outcome in a row had exactly that value, remove the days or segments."
    raise ReadError(f"{problem} {_NO_VERDICT} {remedy}")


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
    return names.suggests_rate(column.name) or any("%" in cell for cell in column.present)


def _are_counts(cells: np.ndarray) -> bool:
    return not ((cells < 0) | (cells > np.floor(cells))).any()


def _trials(known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]) -> Layout | None:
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
    if not groups.one_row_each and np.median(np.nan_to_num(trials)) < 10:
        return None  # more likely a row for each user
    are_successes = names.suggests_successes(others[0].name) and _are_counts(values)
    if names.suggests_count(sizes[0].name) and not (values > 1).any():
        are_successes = False  # as likely an outcome of 0 or 1, with how often it occurred
    if _is_rate(others[0]) or (are_successes and not (values > trials).any()):
        return replace(known, values=others, trials=sizes[0])
    return None


def _by_arm(layout: Layout, groups: _Groups, values: np.ndarray) -> list[pd.Series]:
    assert layout.arm is not None
    codes = label_codes(layout.arm)[1][groups.rows]
    return [part.dropna() for _, part in pd.Series(values).groupby(codes)]


def _refuse_unequal_totals(
    grid: Grid, known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]
) -> None:
    """The arm with more users a day has larger daily totals, whether or not it is better."""
    has_periods = any(c.kind == "date" or names.suggests_period(c.name) for c in grid.columns)
    if not has_periods or known.count is not None or known.unit is not None:
        return
    sizes = [c for c in cells if c not in known.values and names.suggests_trials(c.name)]
    values = known.values or [column for column in cells if column not in sizes]
    if len(values) != 1 or names.suggests_average(values[0].name) or _is_rate(values[0]):
        return
    if not names.suggests_outcome(values[0].name) or names.suggests_waiting(values[0].name):
        return
    for size in sizes:
        if names.suggests_count(size.name) or np.median(np.nan_to_num(cells[size])) < 10:
            continue
        means = [part.mean() for part in _by_arm(known, groups, cells[size])]
        if _are_counts(cells[size]) and max(means) > _UNEQUAL * min(means):
            problem = (
                f"{quoted(values[0].name)} seems to hold totals, and the arms differ in "
                f"{quoted(size.name)}."
            )
            raise _averages(grid, problem, trials=size)


def _refuse_uneven_averages(
    grid: Grid, known: Layout, groups: _Groups, cells: dict[Column, np.ndarray]
) -> None:
    """A quiet day's average counts as much as a busy day's, which can change the arms' order."""
    if len(known.values) != 1 or not names.suggests_average(known.values[0].name):
        return
    averages = cells[known.values[0]]
    for size in cells:
        if names.suggests_trials(size.name) and np.median(np.nan_to_num(cells[size])) >= 10:
            weights = np.where(np.isnan(averages), np.nan, cells[size])
            plain, totals, sizes = (
                pd.Series([part.mean() for part in _by_arm(known, groups, values)])
                for values in (averages, averages * weights, weights)
            )
            if (plain.rank() - (totals / sizes).rank()).abs().max() >= 1:
                problem = (
                    f"{quoted(known.values[0].name)} holds averages, and weighing them by "
                    f"{quoted(size.name)} changes the arms' order."
                )
                raise _averages(grid, problem)


def _ratings(
    grid: Grid, known: Layout, groups: _Groups, cells: dict[Column, np.ndarray], choices: Choices
) -> Layout | None:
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
        if adds_up or has_words or choices.arm is not None or names.suggests_arm(known.arm.name):
            return replace(known, values=parts, ratings=ratings)
        if sorted(ratings) == [1, 2, 3, 4, 5]:
            given = {column.name: int(column.name) for column in parts}
            raise _which_ratings(grid, parts, {"arm": known.arm.name, "ratings": given})
    if not groups.one_row_each:
        return None
    for score in scores if adds_up else ():
        if fitted := _ratings_from_score(counts, cells[score]):
            note = f"The value of each rating was worked out from the averages in {score}."
            return replace(known, values=parts, ratings=fitted, notes=[*known.notes, note])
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
        parts += [" For successes or their rate, use ", Setting("trials", quoted(trials.name)), "."]
    columns = listed([column.name for column in grid.columns])
    parts += [f" Other columns of {columns} can be chosen with ", Setting("arm", ""), " and "]
    return choice_error(grid, Message(*parts, Setting("value", ""), "."), {})

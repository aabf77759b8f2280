"""Rows that share a user, a driver or a policy, and so are not independent."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.data.apply.ids import first_rows, numbered, row_ids
from explorer.data.audit.rows import Means, Rows
from explorer.data.errors import counted, quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column
from explorer.data.tables.times import holds_times
from explorer.errors import Answer

# Many groups of a few rows each, that keep to their arms, are users however unlike their rows are.
_MANY_GROUPS, _FEW_ROWS = 20, 20
_ALIKE = 2.3  # standard errors by which the rows of a group agree more than chance would have it
_MATERIAL = 0.03  # a share of rows that come again, which overstates the evidence by as much


class Census(NamedTuple):
    rows: int  # that have an id
    ids: int
    pairs: int  # of an id and an arm
    shared: int  # ids in several arms
    shared_rows: int
    strays: int  # rows outside their id's usual arm; all, if ids have too few rows to have one

    @classmethod
    def of(cls, rows: Rows, column: Column) -> "Census":
        return rows.once(cls._count, column)

    @classmethod
    def _count(cls, rows: Rows, column: Column) -> "Census":
        ids, arms = rows.ids(column), rows.outcomes.codes
        if not (known := ids >= 0).all():
            ids, arms = ids[known], arms[known]
        last_arm = np.zeros(ids.max(initial=-1) + 1, dtype=arms.dtype)
        last_arm[ids] = arms
        elsewhere = arms != last_arm[ids]
        others = pd.unique(ids[elsewhere] * len(rows.labels) + arms[elsewhere])
        is_shared = np.zeros(len(last_arm), dtype=bool)
        is_shared[others // len(rows.labels)] = True
        shared_rows = int(is_shared[ids].sum()) if len(others) else 0
        pairs = len(last_arm) + len(others)
        strays, cells = len(ids), len(last_arm) * len(rows.labels)
        if shared_rows and _FEW_ROWS * cells <= len(rows.labels) * len(ids):
            table = np.bincount(ids * len(rows.labels) + arms, minlength=cells)
            strays = len(ids) - int(table.reshape(len(last_arm), -1).max(axis=1).sum())
        return cls(len(ids), len(last_arm), pairs, int(is_shared.sum()), shared_rows, strays)

    def keeps_to_arms(self, rows: Rows) -> bool:
        """Whether ids come again, and stay in one arm far more than chance would have them."""
        repeated, strayed = self.rows - self.ids, self.pairs - self.ids
        if len(rows.ranked) == 1:
            return repeated > 0 and self.ids >= _MANY_GROUPS
        # The chance that an id with the usual number of rows would be in one arm anyway.
        shares, usual = rows.as_read.counts / rows.size, max(self.rows / max(self.ids, 1), 2)
        expected = min(repeated, self.ids) * (1 - (shares**usual).sum())
        is_settled = strayed <= 0.25 * expected and self.shared_rows <= 0.3 * self.rows
        is_settled |= self.ids >= 4 * len(shares) and self.strays < 0.15 * self.rows * (
            1 - shares.max()
        )
        return self.ids > len(rows.ranked) and expected >= 2.5 and is_settled


def are_groups(rows: Rows, column: Column) -> bool:
    sample = rows.sample
    if not Census.of(sample, column).keeps_to_arms(sample) or not sample.could_be_ids(column):
        return False
    if _meet_by_chance(rows, column):
        return False
    census = Census.of(rows, column)
    is_small = census.ids >= _MANY_GROUPS and census.rows <= _FEW_ROWS * census.ids
    are_users = is_small and census.rows - census.pairs >= max(_MATERIAL * census.rows, 5)
    are_users = are_users and not holds_times(column) and not sample.has_hump(column)
    if len(rows.ranked) == 1:  # any column keeps to a single arm, so both signs are needed
        return are_users and _agreement(rows, column) > 2 * _ALIKE
    return are_users or _agreement(rows, column) > _ALIKE


def are_merged_cells(rows: Rows, column: Column, census: Census) -> bool:
    """Whether an id seems to stand only on a user's first row: no arm ever starts without one."""
    if not 0 < 2 * census.rows < rows.size or census.rows > census.pairs:
        return False
    return bool((rows.ids(column)[np.diff(rows.arms, prepend=-1) != 0] >= 0).all())


def on_groups(rows: Rows, column: Column, census: Census) -> Question:
    name = quoted(column.name)
    reason = f"{name} repeats, and rows that share it are not independent evidence"
    if census.rows == census.pairs:
        other = "Most rows have no id. If a blank means the id above, fill it in."
        return Question("groups", column.name, reason, other, (ignoring(column.name),))
    known = rows.ids(column) >= 0 if census.rows < rows.size else slice(None)
    group, codes = rows.ids(column)[known], rows.outcomes.codes[known]
    if census.shared:
        group = numbered(group * len(rows.labels) + codes)[0]
    totals, arms = np.bincount(group, rows.values[known]), np.empty(census.pairs, codes.dtype)
    arms[group] = codes
    different = f"{formatting.count(census.ids)} different ids in {name}"
    other = f"The {counted(census.rows, 'value')} come from only {different}."
    for first, second in rows.sample.pairs[:1]:
        for how, values in ("total", totals), ("mean", totals / np.bincount(group)):
            found = Means.of(arms, values, len(rows.labels))
            both = rows.both(first, second, (found.means[first], found.means[second]))
            chance = ", which may be chance" * (not abs(found.gap(first, second).z) > 3)
            other += f" By the {how} of each, {both}{chance}."
    answers = (
        Answer(f"One total for each {name}", {"unit": column.name}),
        Answer(f"One mean for each {name}", {"unit": column.name, "per_unit": "mean"}),
        ignoring(column.name, "Count every row"),
    )
    return Question("groups", column.name, reason, other, answers)


def _agreement(rows: Rows, column: Column) -> float:
    """The sum of products of two residuals in one group, in its standard errors under chance."""
    ids = rows.ids(column) + 1
    squares = rows.residuals**2
    sums, own, fourths = (np.bincount(ids, x)[1:] for x in (rows.residuals, squares, squares**2))
    # Each arm's own mean was taken out, which takes one group's worth of agreement with it.
    freedom = len(sums) / max(len(sums) - len(rows.ranked), 1)
    excess = freedom * (sums**2).sum() - own.sum()
    return float(excess / np.sqrt(2 * freedom * (own**2 - fourths).sum()))


def _meet_by_chance(rows: Rows, column: Column) -> bool:
    """Whether each arm has its own range of numbers, in which they repeat as random ones would."""
    if (numbers := rows.numbers(column)) is None or holds_times(column):
        return False
    spans, different, expected = 0.0, 0, 0.0
    for own, _ in rows.by_arm(numbers):
        spans += (span := np.ptp(own) + 1)
        different += len(pd.unique(own))
        expected += -span * np.expm1(-len(own) / span)
    is_apart = spans < 0.8 * len(rows.ranked) * (np.nanmax(numbers) - np.nanmin(numbers))
    repeats, by_chance = rows.size - different, rows.size - expected
    return bool(
        is_apart and 0.75 * expected < different < 0.6 * spans and repeats < 3 * by_chance + 5
    )


def identical_rows(
    rows: Rows, columns: list[Column], has_means: bool = True, unit: Column | None = None
) -> Question | None:
    """Rows that come again, beside a column that would otherwise tell every row apart.

    Users of a `unit` may have several rows, but then few of them should be identical.
    """
    unique = _otherwise_unique(rows.sample, columns)
    if not (column := unique or (unit and _are_copied(rows.sample, unit) and unit)):
        return None
    kept = _first_copies(rows)
    as_read, without = (_means(rows, some, unit) for some in (np.arange(rows.size), kept))
    pairs = [sorted(pair, key=lambda arm: -as_read.means[arm]) for pair in rows.pairs]
    changed = [p for p in pairs if (gap := as_read.gap(*p)).z > 2 and gap.is_lost(without.gap(*p))]
    if not changed and not (unique and rows.size - len(kept) >= _MATERIAL * rows.size):
        return None
    again, name = len(np.unique(np.delete(rows.outcomes.rows, kept))), column.name
    reason = f"{counted(again, 'row')} {'is' if again == 1 else 'are'} identical to an earlier one"
    then = [f"no {quoted(name)} comes twice"] if unique else []
    for pair in (changed or pairs)[:has_means]:
        first, second = sorted(pair, key=lambda arm: -without.means[arm])
        then.append(rows.both(first, second, (without.means[first], without.means[second])))
    once = Answer("Count identical rows once", {"drop_duplicates": True})
    answers = once, ignoring(name, "Keep them all")
    return Question(
        "identical rows", name, reason, f"Without them, {', and '.join(then)}.", answers
    )


def _means(rows: Rows, some: np.ndarray, unit: Column | None) -> Means:
    """Of some rows, or of each user's total in them."""
    arms, values, size = rows.arms[some], rows.values[some], len(rows.labels)
    if unit is not None:
        user, keys = numbered((rows.ids(unit)[some] + 1) * size + arms)
        arms, values = keys % size, np.bincount(user, values)
    return Means.of(arms, values, size)


def _are_copied(rows: Rows, unit: Column) -> bool:
    """Whether two rows of a user are identical far more often than any two values are equal."""
    user = rows.ids_by_arm(unit)
    same = row_ids(rows.grid.take(rows.outcomes.rows))

    def pairs(codes: np.ndarray) -> float:
        sizes = np.bincount(codes)
        return float(sizes @ (sizes - 1) / 2)

    chance = pairs(pd.factorize(rows.values)[0]) / max(rows.size * (rows.size - 1) / 2, 1)
    return pairs(same) > (2 * chance + 0.1) * pairs(user) + 3


def _first_copies(rows: Rows) -> np.ndarray:
    """The outcomes of each row that is like none before it. In wide form, a row has several."""
    place, table_rows = numbered(rows.outcomes.rows.astype(np.int64))
    is_first = np.zeros(len(table_rows), dtype=bool)
    is_first[first_rows(row_ids(rows.grid.take(table_rows)))] = True
    return np.flatnonzero(is_first[place])


def _otherwise_unique(rows: Rows, columns: list[Column]) -> Column | None:
    varied = [c for c in columns if c.variety[0] >= max(c.variety[1] / _FEW_ROWS, 5)]
    if not varied:
        return None
    kept = _first_copies(rows)
    if not (again := rows.size - len(kept)):
        return None
    for column in varied:
        keys = rows.ids(column)[kept] * len(rows.labels) + rows.arms[kept]
        repeated = len(keys) - len(pd.unique(keys[keys >= 0]))
        if repeated <= 0.05 * min(again, len(kept)) and rows.could_be_ids(column):
            return column
    return None

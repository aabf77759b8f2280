"""Users with several rows: noticing them, and giving each one value."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.data.arm_data import Outcomes, Repeats
from explorer.data.errors import Caution, ReadError, counted, quoted
from explorer.data.propose import names
from explorer.data.propose.roles import looks_like_ids
from explorer.data.tables.cells import GAPS, tidy
from explorer.data.tables.column import Column, Grid, Layout
from explorer.data.tables.texts import Texts
from explorer.errors import Setting

_NO_ID = GAPS | {"(not set)", "undefined", "unknown", "anonymous", "guest", "-"}
_FILL_IDS = "If a blank means the user above, fill it in: one user's rows are not independent."
_MOST_KINDS = 12  # a column such as "device" with more values than this names individuals
_SPARSEST = 4  # possible ids for each row, up to which they are looked up in a table


class _Census(NamedTuple):
    rows: int
    units: int
    pairs: int  # of a user and an arm
    shared: int  # users in several arms


def by_unit(
    outcomes: Outcomes, layout: Layout, per_unit: str, notes: list[str]
) -> tuple[Outcomes, int, int]:
    """One value for each user of each arm, the users in several arms, and the values skipped."""
    assert layout.unit is not None
    ids = _ids(layout.unit)[outcomes.rows]
    if skipped := int((ids < 0).sum()):
        if skipped == len(ids):
            raise ReadError(f"No row with a value has an id in {layout.unit}; choose another.")
        notes.append(Caution(f"Skipped {counted(skipped, 'value')} with no id in {layout.unit}."))
        outcomes, ids = outcomes.take(ids >= 0), ids[ids >= 0]
    arms = len(outcomes.labels)
    pair, pairs = _numbered(ids * arms + outcomes.codes)
    values: np.ndarray = np.bincount(pair, outcomes.values)
    if per_unit == "mean":
        values = values / np.bincount(pair)
    if not np.isfinite(values).all():
        raise ReadError(f"The sum of one user in {layout.unit} is infinite; rescale the values.")
    times = outcomes.times
    if times is not None:
        ticks = times.view(np.int64) if times.dtype.kind == "M" else times
        latest = np.full(len(pairs), ticks.min())
        np.maximum.at(latest, pair, ticks)
        times = latest.view(times.dtype)
    notes.append(
        f"Each user in {layout.unit} gave one value, the {per_unit} of their rows: "
        f"{counted(len(pairs), 'value')} from {formatting.count(len(ids))}."
    )
    shared = int((np.bincount(pairs // arms) > 1).sum())
    notes += _shared_notes(layout.unit, shared)
    codes = (pairs % arms).astype(outcomes.codes.dtype)
    return replace(outcomes, codes=codes, values=values, times=times), shared, skipped


def find_repeats(
    grid: Grid, outcomes: Outcomes, layout: Layout, notes: list[str]
) -> tuple[Repeats | None, int]:
    """Users with several rows in an arm, and the number of users in several arms."""
    used = (layout.arm, layout.count, layout.trials, layout.time, *layout.values)
    ranked = [(_rank(column), column) for column in grid.columns if column not in used]
    shared = 0
    for rank, column in sorted(ranked, key=lambda pair: -pair[0]):
        if not rank:
            break
        census = _census(ids := _ids(column)[outcomes.rows], outcomes)
        if rank == 3 and _are_merged_cells(ids, outcomes.codes, census):
            notes.append(Caution(f"Most rows have no id in {column}. {_FILL_IDS}"))
            return Repeats(column.name, census.units, len(ids)), shared
        are_users = _are_users(rank, column, census, len(outcomes.labels))
        if not shared and (are_users or _are_matched(column, census)):
            shared = census.shared
            notes += _shared_notes(column, shared)
        if are_users and census.rows > census.pairs:
            return _noted_repeats(column, census.units, census.rows, notes), shared
    return None, shared


def find_repeats_across_units(
    grid: Grid, outcomes: Outcomes, layout: Layout, notes: list[str]
) -> tuple[Repeats | None, int]:
    """`find_repeats` for the users behind a finer unit, such as an order or a session."""
    assert layout.unit is not None
    if _rank(layout.unit) >= 2:
        return None, 0
    used = (layout.arm, layout.unit, layout.count, layout.trials, layout.time, *layout.values)
    for column in grid.columns:
        if column in used or (rank := _rank(column)) < 2:
            continue
        users, units = (_ids(each)[outcomes.rows] for each in (column, layout.unit))
        known = (users >= 0) & (units >= 0)
        census, of_units = (_census(np.where(known, ids, -1), outcomes) for ids in (users, units))
        if not _are_users(rank, column, census, len(outcomes.labels)):
            continue
        if census.pairs < of_units.pairs:
            return _noted_repeats(column, census.units, of_units.pairs, notes), 0
        if census.shared > of_units.shared:
            notes += _shared_notes(column, census.shared)
            return None, census.shared
    return None, 0


def _noted_repeats(column: Column, users: int, values: int, notes: list[str]) -> Repeats:
    notes.append(
        Caution(
            f"The {formatting.count(values)} values come from only {counted(users, 'user')} in "
            f"{column}, so they are not independent; for one value a user, use ",
            Setting("unit", quoted(column.name)),
            ".",
        )
    )
    return Repeats(column.name, users, values)


def _rank(column: Column) -> int:
    """How surely a column holds users: from 3 for "user_id" to 0 for not at all."""
    if names.suggests_user_id(column.name):
        return 3
    if names.suggests_user(column.name):
        return 2
    is_named = names.suggests_id(column.name) or names.suggests_cluster(column.name)
    return int(is_named or looks_like_ids(column))


def _are_users(rank: int, column: Column, census: _Census, arms: int) -> bool:
    if rank == 3:
        return True
    if rank == 2 and (census.units > _MOST_KINDS or looks_like_ids(column)):
        return True
    if census.units <= arms:  # another name for the arms
        return False
    # Users stay in their arm, but countries and products turn up in every one.
    repeated, strayed = census.rows - census.units, census.pairs - census.units
    is_id = names.words(column.name) == "id"
    if is_id and census.rows >= 3 * census.pairs:  # users may be numbered afresh in each arm
        return True
    is_telling = repeated >= 5 or rank == 2 or is_id
    return is_telling and strayed <= 0.1 * min(repeated, census.units)


def _are_merged_cells(ids: np.ndarray, arms: np.ndarray, census: _Census) -> bool:
    """Whether an id seems to stand only on a user's first row: no arm ever starts without one."""
    if not 0 < 2 * census.rows < len(ids) or census.rows > census.pairs:
        return False
    return bool((ids[np.r_[True, arms[1:] != arms[:-1]]] >= 0).all())


def _are_matched(column: Column, census: _Census) -> bool:
    """Whether ids such as "case-17" come once in an arm. Plain numbers may only count its rows."""
    return column.kind == "text" and census.rows == census.pairs and census.units > _MOST_KINDS


def _census(ids: np.ndarray, outcomes: Outcomes) -> _Census:
    codes = outcomes.codes
    if not (known := ids >= 0).all():
        ids, codes = ids[known], codes[known]
    last_arm = np.full(ids.max(initial=0) + 1, -1, dtype=codes.dtype)
    last_arm[ids] = codes
    units, elsewhere = int((last_arm >= 0).sum()), codes != last_arm[ids]
    others = pd.unique(ids[elsewhere] * len(outcomes.labels) + codes[elsewhere])
    shared = len(pd.unique(others // len(outcomes.labels)))
    return _Census(len(ids), units, units + len(others), shared)


def _numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`pd.factorize` for whole numbers from 0. For dense ones, a table is quicker."""
    if not 0 < (size := keys.max(initial=-1) + 1) <= _SPARSEST * keys.size:
        return pd.factorize(keys)
    table, rows = np.full(size, keys.size, np.int32), np.arange(keys.size, dtype=np.int32)
    np.minimum.at(table, keys, rows)
    distinct = keys[table[keys] == rows]
    table[distinct] = rows[: distinct.size]
    return table[keys].astype(np.int64), distinct


def _ids(column: Column) -> np.ndarray:
    """A number from 0 for each row's user, or -1 if it has none."""
    numbers = column.numbers
    # A float cannot tell long ids apart.
    if numbers is not None and column.texts is None and not (np.abs(numbers) >= 2**53).any():
        least = numbers.min(initial=np.inf)
        if numbers.max(initial=0) - least < _SPARSEST * numbers.size:  # never with a NaN
            offsets = (numbers - least).astype(np.int64)
            if (offsets + least == numbers).all():
                return _numbered(offsets)[0]
        return pd.factorize(numbers)[0].astype(np.int64)
    texts = column.written
    if not texts.is_plain():
        codes, distinct = pd.factorize(np.array(list(map(tidy, texts.distinct)), dtype=object))
        texts = Texts(codes[texts.codes], distinct.tolist())
    return np.where(texts.among(_NO_ID), -1, texts.codes.astype(np.int64))


def _shared_notes(column: Column, shared: int) -> list[str]:
    note = (
        f"{counted(shared, 'user')} in {column} {'is' if shared == 1 else 'are'} in more than one "
        "arm, and counted in each; if that was not meant, check how users were assigned."
    )
    return [Caution(note)] if shared else []

"""One value for each user, or for each item that every arm met."""

from dataclasses import replace

import numpy as np

from explorer import formatting
from explorer.data.apply.ids import first_rows, ids_in, numbered
from explorer.data.apply.outcomes import Outcomes
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.tables.column import Column
from explorer.errors import Answer, Message, Setting

_ARMS_NAMED = 6


def by_unit(
    outcomes: Outcomes, column: Column, how: str, notes: list[str]
) -> tuple[Outcomes, int, int]:
    """One value for each user of each arm, the users in several arms, and the values skipped."""
    merged, users, skipped = _merged(outcomes, column, how, notes)
    notes.append(
        f"Each user in {column} gave one value, the {how} of their rows: "
        f"{counted(len(users), 'value')} from {formatting.count(len(outcomes.rows) - skipped)}."
    )
    shared = int((np.bincount(users) > 1).sum())
    if shared:
        notes.append(shared_note(column, shared))
    return merged, shared, skipped


def shared_note(column: Column, shared: int) -> Caution:
    return Caution(
        f"{counted(shared, 'user')} in {column} {'is' if shared == 1 else 'are'} in more than one "
        "arm, and counted in each; if that was not meant, check how users were assigned."
    )


def by_item(outcomes: Outcomes, column: Column, notes: list[str]) -> Outcomes:
    """The items that every arm met, in one order for all the arms."""
    merged, items, skipped = _merged(outcomes, column, "mean", notes)
    if len(items) < len(outcomes.rows) - skipped:
        notes.append(f"Where an arm has several rows for an item of {column}, their mean was used.")
    items, different = numbered(items)
    arms = np.unique(outcomes.codes)
    lacked = len(different) - np.bincount(merged.codes, minlength=len(outcomes.labels))[arms]
    lacking = {outcomes.labels[arms[i]]: int(lacked[i]) for i in np.argsort(-lacked) if lacked[i]}
    is_common = np.bincount(items) == len(arms)
    common = int(is_common.sum())
    if not common:
        problem = f"No item in {column} was met by every arm; leave out the arms that met others, "
        raise ReadError(Message(problem, "or choose another column for ", Setting("paired"), "."))
    notes.append(f"The arms were paired on {counted(common, 'item')} of {column}.")
    if lacking:
        notes.append(_lacking_note(lacking, len(different), common, len(arms)))
    kept = np.flatnonzero(is_common[items])
    merged = merged.take(kept[np.lexsort((merged.codes[kept], items[kept]))])
    if merged.times is None:
        return merged
    # A pair is complete when its last value comes.
    return replace(merged, times=merged.times.reshape(common, -1).max(axis=1).repeat(len(arms)))


def _lacking_note(lacking: dict[str, int], items: int, common: int, arms: int) -> Caution:
    worst = list(lacking)[:_ARMS_NAMED]
    by_arm = ", ".join(f"{quoted(a)} lacks {formatting.count(lacking[a])}" for a in worst)
    more = f", and {counted(len(lacking) - len(worst), 'other arm')} some" * (
        len(lacking) > len(worst)
    )
    note = (
        f"Left out for every arm: {formatting.count(items - common)} of {counted(items, 'item')}, "
        f"as {by_arm}{more}. If an arm failed on those, this flatters it."
    )
    if arms < 3 or 10 * lacking[worst[0]] < items:
        return Caution(note)
    answer = Answer(f"Leave out {listed(worst[:1])}", {"exclude": worst[:1]})
    return Caution(note, " To keep more items, use ", answer, ".")


def _merged(
    outcomes: Outcomes, column: Column, how: str, notes: list[str]
) -> tuple[Outcomes, np.ndarray, int]:
    """One value for each id in each arm, at its first time; the ids; and the values with none."""
    ids = ids_in(column)[outcomes.rows]
    if skipped := int((ids < 0).sum()):
        if skipped == len(ids):
            raise ReadError(f"No row with a value has an id in {column}; choose another.")
        notes.append(Caution(f"Skipped {counted(skipped, 'value')} with no id in {column}."))
        outcomes, ids = outcomes.take(ids >= 0), ids[ids >= 0]
    arms = len(outcomes.labels)
    pair, pairs = numbered(ids * arms + outcomes.codes)
    values: np.ndarray = np.bincount(pair, outcomes.values)
    if how == "mean":
        values = values / np.bincount(pair)
    if not np.isfinite(values).all():
        raise ReadError(f"The sum of one id in {column} is infinite; rescale the values.")
    first = outcomes.take(first_rows(pair))
    if outcomes.times is not None and first.times is not None:
        # The rows are usually in order of time, and then nothing is left to do.
        earlier = np.flatnonzero(~(outcomes.times >= first.times[pair]))
        np.fmin.at(first.times, pair[earlier], outcomes.times[earlier])
    return replace(first, values=values), pairs // arms, skipped

"""The arms that were read, with an account of how."""

import copy
import sys
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.data.errors import counted, listed, quoted
from explorer.data.questions import Question
from explorer.data.recipe import Recipe
from explorer.data.text_tables import as_html, html_table, text_table
from explorer.display import encodable
from explorer.errors import Message
from explorer.shortening import short_names

_SHOWN = 20
_COLUMNS = ["arm", "n", "mean", "min", "max"]


class Repeats(NamedTuple):
    """Users who have several rows each, so that the rows are not independent.

    Attributes:
        column: The column of their ids.
        units: The number of different users.
        rows: The number of their rows.
    """

    column: str
    units: int
    rows: int


class ArmData(dict[str, np.ndarray]):
    """A dict from label to float64 values, in the order in which the labels first appear.

    What is known of the data, such as `repeats`, survives `copy`, `|`, `update` and pickling.

    Args:
        arms: Each label's values.

    Attributes:
        arm_column: The column of labels; None in wide form.
        value_columns: The columns of outcomes: one in long form, or one per arm in wide form.
        count_column: The column of how often each outcome occurred, or None.
        rows: The number of rows of data.
        missing: The number of values that were skipped.
        notes: Sentences on all that was skipped, detected or assumed.
        blanks: The number of blank values of each arm, whether skipped or read as 0.
        times: When each value was seen, as datetime64 or floats, or None. A user's time is that
            of their first row.
        time_column: The column that `times` came from, or None.
        unit_column: The column of users, each of whom gave one value, or None.
        trials_column: The column of trials, if the values were read as successes, or None.
        ratings: Each column that counted a rating, with that rating's value, or None.
        repeats: Set if an id column shows users who gave several values each.
        shared_units: The number of users who are in more than one arm.
        measure: "ms" or "s" if the values are durations, and otherwise empty.
        assumed_wide: Whether columns were taken for arms without being named.
        passed_over: Beside a single column of values, the unread columns that may have been meant
            as another arm, or as the arms' labels.
        recipe: How the table was read. `read_arms` takes it, to read another in the same way.
        questions: The other readings of the table that would change the answer. No arm that one
            of them bears on is named the winner.
        paired_column: The column of items that every arm met, or None. The i-th values of all the
            arms are then of the same item.
    """

    def __init__(
        self,
        arms: Mapping[str, np.ndarray],
        *,
        arm_column: str | None,
        value_columns: Sequence[str],
        count_column: str | None,
        rows: int,
        missing: int,
        notes: Sequence[str],
        blanks: Mapping[str, int] | None = None,
        times: Mapping[str, np.ndarray] | None = None,
        time_column: str | None = None,
        unit_column: str | None = None,
        trials_column: str | None = None,
        ratings: Mapping[str, float] | None = None,
        repeats: Repeats | None = None,
        shared_units: int = 0,
        measure: str = "",
        assumed_wide: bool = False,
        passed_over: Sequence[str] = (),
        recipe: Recipe | None = None,
        questions: Sequence[Question] = (),
        paired_column: str | None = None,
    ) -> None:
        super().__init__(arms)
        self.arm_column = arm_column
        self.value_columns = list(value_columns)
        self.count_column = count_column
        self.rows = rows
        self.missing = missing
        self.notes = [note if isinstance(note, Message) else Message(note) for note in notes]
        self.blanks = {label: (blanks or {}).get(label, 0) for label in arms}
        self.times = None if times is None else {label: times[label] for label in arms}
        self.time_column = time_column
        self.unit_column = unit_column
        self.trials_column = trials_column
        self.ratings = None if ratings is None else dict(ratings)
        self.repeats = repeats
        self.shared_units = shared_units
        self.measure = measure
        self.assumed_wide = assumed_wide
        self.passed_over = list(passed_over)
        self.recipe = recipe
        self.questions = list(questions)
        self.paired_column = paired_column

    @property
    def times(self) -> dict[str, np.ndarray] | None:
        """The times that were read, while they still match the values."""
        known = self._times
        if known is None or any(k not in known or len(known[k]) != np.size(self[k]) for k in self):
            return None
        return known if len(known) == len(self) else {label: known[label] for label in self}

    @times.setter
    def times(self, times: dict[str, np.ndarray] | None) -> None:
        self._times = times

    def copy(self) -> Self:
        """Copy the dict, and what is known of its data.

        Returns:
            Data that share their arrays with these, as a dict's copy does.
        """
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(known) for name, known in vars(self).items()})
        return twin

    def update(self, other: Any = (), /, **arms: Any) -> None:
        """Add or replace arms. A reason to doubt either side then holds for the whole.

        Args:
            other: Other data, or anything else that a dict can be updated with.
            arms: Further labels, with their values.
        """
        added, blanks, times = dict(other, **arms), {}, {}
        if isinstance(other, ArmData):
            blanks, times = other.blanks, other.times or {}
            self.repeats = self.repeats or other.repeats
            self.recipe = self.recipe if self.recipe == other.recipe else None
            self.questions += [each for each in other.questions if each not in self.questions]
            self.shared_units = max(self.shared_units, other.shared_units)
            join = sum if self.keys().isdisjoint(other) else max
            self.rows = join([self.rows, other.rows])
            self.missing = join([self.missing, other.missing])
            self.notes = list(dict.fromkeys([*self.notes, *other.notes]))
        if added and (self.paired_column or getattr(other, "paired_column", None)):
            # The new values need not be of the same items, but the old ones still share theirs.
            sizes = (np.size(values) for values in (*self.values(), *added.values()))
            self.paired_column, self.shared_units = None, max(self.shared_units, min(sizes), 1)
        super().update(added)
        self.blanks = self.blanks | {label: blanks.get(label, 0) for label in added}
        if self._times is not None:
            self._times = {k: t for k, t in self._times.items() if k not in added} | times

    def __ior__(self, other: Any) -> Self:  # type: ignore[override]
        self.update(other)
        return self

    def __or__(self, other: Any) -> Self:  # type: ignore[override]
        return self.copy().__ior__(other) if isinstance(other, dict) else NotImplemented

    def __ror__(self, other: Any) -> Self:  # type: ignore[override]
        if not isinstance(other, dict):
            return NotImplemented
        merged = self | {label: other[label] for label in other if label not in self}
        for label in [*other, *(label for label in self if label not in other)]:
            merged[label] = merged.pop(label)  # the left side's labels come first
        return merged

    @property
    def layout(self) -> Literal["long", "wide"]:
        """The table's form: "long" has one row per value, and "wide" one column per arm."""
        return "wide" if self.arm_column is None else "long"

    @property
    def description(self) -> str:
        """One sentence on what was read, and from which columns."""
        source = "each column was taken for an arm" if self.assumed_wide else "one column per arm"
        if self.arm_column is not None:
            trials = f" of {quoted(self.trials_column)}" if self.trials_column else ""
            source = f"{listed(self.value_columns)}{trials} by {quoted(self.arm_column)}"
        values = counted(sum(map(len, self.values())), "value")
        if self.arm_column is None and len(self.value_columns) == 1:
            return f"{values} of {listed(self.value_columns)} from {counted(self.rows, 'row')}."
        return (
            f"{values} of {counted(len(self), 'arm')} from {counted(self.rows, 'row')}: {source}."
        )

    @property
    def account(self) -> list[str]:
        """What was read, skipped and assumed: the description, then the notes."""
        times = [f"The times are those of {quoted(self.time_column)}."] if self.time_column else []
        return [f"Read {self.description}", *self.notes, *(times if self.times else ())]

    def summary(self) -> pd.DataFrame:
        """Summarise each arm.

        Returns:
            One row per arm, with the columns arm, n, mean, min and max.
        """
        return pd.DataFrame(self._statistics(len(self)), columns=_COLUMNS)

    def _statistics(self, arms: int) -> list[tuple[str, int, float, float, float]]:
        return [
            (label, len(values), np.mean(values), np.min(values), np.max(values))
            for label, values in islice(self.items(), arms)
        ]

    def _cells(self) -> list[list[str]]:
        names = dict(zip(self, short_names(self, 40), strict=True))
        rows = [
            [names[label], formatting.count(n), *(formatting.number(x, 6) for x in values)]
            for label, n, *values in self._statistics(_SHOWN)
        ]
        return [_COLUMNS, *rows]

    def _footnotes(self) -> list[str]:
        more = [f"… and {counted(len(self) - _SHOWN, 'more arm')}."] if len(self) > _SHOWN else []
        return [*more, *(question.text for question in self.questions), *self.notes]

    def __repr__(self) -> str:
        lines = [self.description, text_table(self._cells()), *self._footnotes()]
        return encodable("\n".join(lines), sys.stdout)

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{as_html(note)}</p>" for note in self._footnotes())
        html = f"<p>{as_html(self.description)}</p>{html_table(self._cells())}{notes}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'

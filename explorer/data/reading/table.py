"""A table that has been read once, from which arms can be taken in different ways."""

import inspect
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from explorer.data.apply.extract import Reading, apply
from explorer.data.apply.selection import select_rows
from explorer.data.arm_data import ArmData
from explorer.data.audit.auditor import audit
from explorer.data.errors import Caution, ReadError, counted, listed
from explorer.data.propose.layout import passed_over
from explorer.data.propose.proposal import Proposal, checked, propose
from explorer.data.propose.roles import likely_arm_columns, likely_value_columns
from explorer.data.propose.suspicions import hints, likely_users, questions_by_name
from explorer.data.recipe import OF_THE_FORMAT, OPTIONS, Recipe, RecipeLike, as_recipe
from explorer.data.tables.column import Grid
from explorer.data.tables.labels import label_codes
from explorer.display import encodable
from explorer.errors import Answer, Message


class LoadedTable:
    """A table as `load_table` or `load_pasted` read it, before its columns are chosen.

    Args:
        grid: The cells, which those two functions supply.
        decimal: The decimal mark, or None to infer it.

    Attributes:
        columns: The names of the columns.
        rows: The number of rows below the header.
        sheets: The names of a workbook's sheets; empty for any other source.
        hidden_sheets: Those of them that are hidden.
        sheet: The sheet that was read; None if there was none, or if several were.
        format: The options by which the file was loaded, such as `separator`, given or detected.
    """

    def __init__(self, grid: Grid, decimal: str | None) -> None:
        if all(column.kind == "empty" for column in grid.columns):
            raise ReadError("The table has no values; it needs rows of them below its header.")
        self._grid, self._decimal = grid, decimal
        self.columns = [column.name for column in grid.columns]
        self.rows = len(grid.row_numbers)
        self.sheet, self.sheets = grid.sheet, list(grid.sheets)
        self.hidden_sheets, self.format = list(grid.hidden_sheets), dict(grid.format)

    @property
    def arm_columns(self) -> list[str]:
        """The columns that look like labels. Any other can still be chosen."""
        return [column.name for column in likely_arm_columns(self._grid)]

    @property
    def value_columns(self) -> list[str]:
        """The columns that look like values."""
        return [column.name for column in likely_value_columns(self._grid)]

    def preview(self, rows: int = 10) -> pd.DataFrame:
        """The top of the table.

        Args:
            rows: The most rows to show.

        Returns:
            The cells as text, indexed by the row numbers that messages use.
        """
        shown = range(min(rows, self.rows))
        cells = {column.name: [column.cell(row) for row in shown] for column in self._grid.columns}
        numbers = pd.Index(self._grid.row_numbers[: len(shown)]).to_flat_index()
        return pd.DataFrame(cells, index=numbers.rename(self._grid.row_word))

    def arms(self, *, recipe: RecipeLike | None = None, **options: Any) -> ArmData:
        """Take the arms as `read_arms` does, but with no warning: show its `notes` and `questions`.

        Args:
            recipe: As for `read_arms`. How the table was loaded stays as it is.
            {options}: As for `read_arms`.

        Returns:
            A dict from label to float64 array, with an account of how it was read.
        """
        inspect.signature(self.arms).bind(**options)
        fresh = Recipe(**options)
        given = fresh if recipe is None else as_recipe(recipe).changed(**options)
        loaded: dict[str, Any] = {name: self.format.get(name) for name in OF_THE_FORMAT}
        loaded["decimal"] = self._decimal or given.decimal
        try:
            given = checked(self._grid, replace(given, **loaded), fresh.ignore)
            grid = select_rows(self._grid, given)
        except ReadError as error:
            if recipe is not None:
                error.reworded("The table does not fit the recipe. ", error)
            raise
        proposal = propose(grid, given) if recipe is None else Proposal(given)
        reading = apply(
            replace(grid, notes=[*grid.notes, *proposal.notes]), proposal.recipe, fresh.exclude
        )
        data = _questioned(reading, proposal, given)
        if recipe is not None:
            data.notes += _new_arm_notes(grid, given)
        return data

    def __repr__(self) -> str:
        text = f"<LoadedTable of {counted(self.rows, 'row')}: {listed(self.columns)}>"
        return encodable(text, sys.stdout)


def _declare(method: Any, names: list[str]) -> None:
    """Show the recipe's options in a method's signature and help, as if they were written there."""
    this, recipe, _ = (signature := inspect.signature(method)).parameters.values()
    options = (inspect.Parameter(k, recipe.kind, default=getattr(Recipe, k)) for k in names)
    method.__signature__ = signature.replace(parameters=[this, recipe, *options])
    method.__doc__ = (method.__doc__ or "").format(options=", ".join(names))


_declare(LoadedTable.arms, [name for name in OPTIONS if name not in OF_THE_FORMAT])


def _questioned(reading: Reading, proposal: Proposal, given: Recipe) -> ArmData:
    """The arms, with all that must be said or asked of them."""
    data, recipe = reading.data, proposal.recipe
    by_name = [*proposal.questions, *questions_by_name(reading, recipe)]
    if not given.value_columns and (asked := [q for q in by_name if q.column not in recipe.ignore]):
        raise ReadError(asked[0].text, next(iter(asked[0].answers[0].changes)))  # a guess in doubt
    found = audit(reading, recipe, likely_users(reading.grid), by_name)
    silenced = (f"Ignored, as asked: {each.reason}. {each.other}" for each in found.ignored)
    notes = [
        *found.notes,
        *hints(reading, recipe),
        *_hidden_notes(reading),
        *map(Caution, silenced),
    ]
    data.notes += [note if isinstance(note, Message) else Message(note) for note in notes]
    data.questions, data.repeats = found.questions, found.repeats
    data.shared_units = max(data.shared_units, found.shared)
    data.assumed_wide = proposal.assumed_wide
    data.passed_over = passed_over(reading.grid, reading.layout, given)
    return data


def _new_arm_notes(grid: Grid, recipe: Recipe) -> list[Message]:
    """A recipe that lists its arms' columns or sheets would pass over one that is added later."""
    if recipe.arm is None:
        option, read, present = (
            "value",
            recipe.value_columns,
            [c.name for c in likely_value_columns(grid)],
        )
    elif grid.labels is not None and recipe.arm == grid.labels.name and grid.sheets:
        read = tuple(label_codes(grid.labels)[0])
        option, present = "sheet", [s for s in grid.sheets if s not in grid.hidden_sheets]
    else:
        return []
    if not (
        new := [name for name in present if name not in (*read, *recipe.columns, *recipe.ignore)]
    ):
        return []
    answer = Answer(f"Read {listed(new, 3)} too", {option: [*read, *new]})
    return [Caution(f"Left out, as not in the recipe: {listed(new)}. If arms, use ", answer, ".")]


def _hidden_notes(reading: Reading) -> Iterator[str]:
    hidden = [column for column in reading.grid.columns if column.hidden]
    for is_used, fate in (True, "were read"), (False, "were not read"):
        if names := [c.name for c in hidden if (c in reading.layout.columns) == is_used]:
            yield Caution(f"Hidden columns that {fate}: {listed(names)}.")

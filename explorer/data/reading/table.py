"""A table that has been read once, from which arms can be taken in different ways."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from explorer.data.apply.extract import extract_arms
from explorer.data.apply.selection import rows_where, without_excluded
from explorer.data.arm_data import ArmData
from explorer.data.choices import Choices, Name
from explorer.data.errors import ReadError, counted, listed
from explorer.data.propose.layout import choose_layout
from explorer.data.propose.roles import likely_arm_columns, likely_value_columns
from explorer.data.propose.summaries import checked_counts
from explorer.data.tables.column import Grid
from explorer.data.tables.numbers import refuse_formulas
from explorer.display import encodable


class LoadedTable:
    """A table as `load_table` or `load_pasted` read it, before its columns are chosen.

    Args:
        grid: The cells, which those two functions supply.
        decimal: The decimal mark, or None to infer it.

    Attributes:
        columns: The names of the columns.
        rows: The number of rows below the header.
        sheets: The names of a workbook's sheets; empty for any other source.
        sheet: The sheet that was read; None if there was none, or if several were.
    """

    def __init__(self, grid: Grid, decimal: str | None) -> None:
        if all(column.kind == "empty" for column in grid.columns):
            raise ReadError("The table has no values; it needs rows of them below its header.")
        self._grid, self._decimal = grid, decimal
        self.columns = [column.name for column in grid.columns]
        self.rows = len(grid.row_numbers)
        self.sheet, self.sheets = grid.sheet, list(grid.sheets)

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

    def arms(
        self,
        *,
        arm: Name | None = None,
        value: Name | Sequence[Name] | None = None,
        count: Name | None = None,
        trials: Name | None = None,
        ratings: Mapping[Any, float] | None = None,
        unit: Name | None = None,
        per_unit: Literal["sum", "mean"] = "sum",
        missing: Literal["skip", "zero"] = "skip",
        where: Mapping[Any, object] | None = None,
        time: Name | None = None,
        exclude: Name | Sequence[Name] = (),
        totals: Literal["running", "separate"] | None = None,
    ) -> ArmData:
        """Take the arms as `read_arms` does, but with no warning: show the result's `notes`.

        Args:
            arm: The column of labels, in long form.
            value: The column of outcomes. In wide form, a list with one column per arm.
            count: The column of how often each outcome occurred, in long form.
            trials: The column of trials, of which `value` is the successes or their rate.
            ratings: For a table that counts each rating, each such column and its rating's value.
            unit: The column of users, each of whom then gives one value.
            per_unit: Whether that value is the "sum" or the "mean" of the user's rows.
            missing: Whether to "skip" blank values, or read them as "zero".
            where: Columns, each with the value or the list of values of the rows to keep.
            time: The column of when each outcome was seen.
            exclude: The labels of arms to leave out.
            totals: "running" if each row includes the earlier ones, or "separate" if none does.

        Returns:
            A dict from label to float64 array, with an account of how it was read.
        """
        rows = unit, per_unit, missing, where, time, exclude, totals
        choices = Choices(arm, value, count, trials, ratings, *rows)
        grid = rows_where(self._grid, choices)
        grid, layout = without_excluded(grid, choose_layout(grid, choices, self._decimal), choices)
        refuse_formulas(grid, [layout.arm, layout.unit, layout.time])
        layout = checked_counts(grid, layout, choices, self._decimal)
        return extract_arms(grid, layout, choices, self._decimal)

    def __repr__(self) -> str:
        text = f"<LoadedTable of {counted(self.rows, 'row')}: {listed(self.columns)}>"
        return encodable(text, sys.stdout)

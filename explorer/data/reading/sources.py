"""The reader's entry points: files, tables in memory, or pasted cells."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import IO, Any, Literal, Protocol, TypeAlias

import pandas as pd

from explorer.data.arm_data import ArmData
from explorer.data.errors import Caution, ColumnChoiceError, ReadWarning
from explorer.data.limits import ByteBudget
from explorer.data.propose.names import differ_in_unit, suggests_arm, suggests_row_name
from explorer.data.propose.roles import likely_value_columns
from explorer.data.reading.table import LoadedTable
from explorer.data.recipe import OF_THE_FORMAT, Recipe, RecipeLike, as_recipe
from explorer.data.tables.loading import load_grid, text_grid
from explorer.data.tables.options import ReadOptions
from explorer.errors import Message, Setting


class ArrowTable(Protocol):
    """A Polars or Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


_File: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Source: TypeAlias = _File | pd.DataFrame | ArrowTable | Sequence[Mapping[str, Any]]
Sources: TypeAlias = Source | Sequence[Source] | Mapping[str, Source]
Name: TypeAlias = str | int


class _Unsaid(str):
    """A default. Unlike the same word from the user, it leaves a recipe's choice as it is."""


_SUM: Any = _Unsaid("sum")
_SKIP: Any = _Unsaid("skip")


def read_arms(
    source: Sources,
    *,
    arm: Name | None = None,
    value: Name | Sequence[Name] | None = None,
    count: Name | None = None,
    trials: Name | None = None,
    ratings: Mapping[Any, float] | None = None,
    unit: Name | None = None,
    per_unit: Literal["sum", "mean"] = _SUM,
    missing: Literal["skip", "zero"] = _SKIP,
    where: Mapping[Any, object] | None = None,
    time: Name | None = None,
    exclude: Name | Sequence[Name] = (),
    totals: Literal["running", "separate"] | None = None,
    paired: Name | None = None,
    ignore: Name | Sequence[Name] = (),
    divide_by: Name | None = None,
    measured_in: Name | None = None,
    drop_duplicates: bool = False,
    successes: Literal["count", "fraction", "percent"] | None = None,
    date_order: Literal["day", "month"] | None = None,
    recipe: RecipeLike | None = None,
    sheet: Name | Sequence[Name] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> ArmData:
    """Read outcomes per arm. Every option is inferred where the data leave no doubt.

    Whatever is skipped or assumed, such as missing values, is given in a `ReadWarning` and in the
    result's `notes`. So are its `questions`: the other readings that would change the answer.

    Args:
        source: A CSV, TSV, XLSX, Parquet, JSON or gzipped file (its path, its bytes or the open
            file), a pandas, Polars or Arrow table, or a list of records (a dict for each row).
            A list of sources gives one arm each, named after its file, and so does a dict from
            label to source.
        arm: The column of labels, in long form.
        value: The column of outcomes. In wide form, a list with one column per arm.
        count: The column of how often each outcome occurred, in long form.
        trials: The column of trials, of which `value` is the successes or their rate.
        ratings: For a table that counts each rating, each such column and its rating's value.
        unit: The column of users, each of whom then gives one value.
        per_unit: Whether that value is the "sum" or the "mean" of the user's rows.
        missing: Whether to "skip" blank values, or read them as "zero".
        where: Columns, each with the value or the list of values of the rows to keep. A text
            such as ">=2025-05-03" keeps that date or number, and later ones.
        time: The column of when each outcome was seen.
        exclude: The labels of arms to leave out.
        totals: "running" if each row includes the earlier ones, or "separate" if none does.
        paired: The column of items that every arm met, such as seeds or questions.
        ignore: Columns to ask no question about. The result says what would have been asked.
        divide_by: A column to divide each value by, such as a day's number of users.
        measured_in: The column that gives each value's unit, such as ms or s.
        drop_duplicates: Whether to keep only one of each set of identical rows.
        successes: Beside `trials`, whether `value` is a "count", a "fraction" or a "percent".
        date_order: Whether the "day" or the "month" comes first in a date such as 01/02/2024.
        recipe: An earlier result's `recipe`, or the path of its JSON or of an analysis's.
            Nothing is then inferred. Other options change it, as `Recipe.changed` does.
        sheet: A workbook's sheet, by name or by position from 0. With a list, each is an arm.
        encoding: A text file's encoding, such as "cp1251".
        separator: What lies between the cells of a text file, such as ";".
        decimal: The decimal mark, "." or ",".
        header_row: The row of column names, counted from 1, or 0 if there is none.

    Returns:
        A dict from label to float64 array, with an account of how it was read.

    Raises:
        ReadError: The data are ambiguous, wrong or too large.
    """
    defaults = read_arms.__kwdefaults__ or {}
    options = {k: v for k, v in locals().items() if k in defaults and v is not defaults[k]}
    try:
        data = read_quietly(source, **options)
    except ColumnChoiceError as error:
        if error.suggestion:
            error.reworded(error, " The likeliest is: ", _call(source, options | error.suggestion))
        raise
    cautions = [note for note in data.notes if isinstance(note, Caution)]
    if said := [*(question.text for question in data.questions), *cautions]:
        warnings.warn(" ".join(said), ReadWarning, stacklevel=2)
    return data


def read_quietly(source: Any, *, recipe: RecipeLike | None = None, **options: Any) -> ArmData:
    """`read_arms` for a caller that shows the notes, and words the likeliest choice, itself."""
    recipe = None if recipe is None else as_recipe(recipe)
    rest = {name: given for name, given in options.items() if name not in OF_THE_FORMAT}
    return load_for(source, (recipe or Recipe()).changed(**options)).arms(recipe=recipe, **rest)


def load_for(source: Any, given: Recipe, *, pasted: bool = False) -> LoadedTable:
    """Load a table in the format that is given. Named columns help to find the header."""
    options = ReadOptions(
        **{name: getattr(given, name) for name in OF_THE_FORMAT},
        arm=given.arm,
        wanted=given.columns,
        names_arms=suggests_arm,
        names_rows=suggests_row_name,
        value_columns=likely_value_columns,
        differ_in_unit=differ_in_unit,
    )
    grid = text_grid(source, options, ByteBudget()) if pasted else load_grid(source, options)
    return LoadedTable(grid, given.decimal)


def load_table(
    source: Sources,
    *,
    sheet: Name | Sequence[Name] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> LoadedTable:
    """Read a table without choosing its columns.

    Args:
        source: A CSV, TSV, XLSX, Parquet, JSON or gzipped file (its path, its bytes or the open
            file), a pandas, Polars or Arrow table, or a list of records (a dict for each row).
            A list of sources gives one arm each, named after its file, and so does a dict from
            label to source.
        sheet: A workbook's sheet, by name or by position from 0. With a list, each is an arm.
        encoding: A text file's encoding, such as "cp1251".
        separator: What lies between the cells of a text file, such as ";".
        decimal: The decimal mark, "." or ",".
        header_row: The row of column names, counted from 1, or 0 if there is none.

    Returns:
        The table, whose `arms` method takes the columns.

    Raises:
        ReadError: The data are ambiguous, wrong or too large.
    """
    given: dict[str, Any] = {k: v for k, v in locals().items() if k in OF_THE_FORMAT}
    return load_for(source, Recipe(**given))


def load_pasted(
    text: str,
    *,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> LoadedTable:
    """Read cells that were copied from a spreadsheet or typed.

    Args:
        text: The cells, with one row to a line.
        separator: What lies between the cells, such as ";".
        decimal: The decimal mark, "." or ",".
        header_row: The row of column names, counted from 1, or 0 if there is none.

    Returns:
        The table, whose `arms` method takes the columns.

    Raises:
        ReadError: The data are ambiguous, wrong or too large.
    """
    given: dict[str, Any] = {k: v for k, v in locals().items() if k in OF_THE_FORMAT}
    return load_for(text, Recipe(**given), pasted=True)


def _call(source: object, options: dict[str, Any]) -> Message:
    """The call of `read_arms` with these options, ready to paste if the source is a path."""
    defaults = read_arms.__kwdefaults__ or {}
    given = [Setting(k, repr(v)) for k in defaults if (v := options.get(k)) is not None]
    given = [Setting(k, "...") if k == "recipe" else Setting(k, v) for k, v in given]
    several = isinstance(source, list | tuple)
    sources = source if isinstance(source, list | tuple) else [source]
    paths = [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]
    first = repr(paths if several else paths[0]) if len(paths) == len(sources) else "..."
    return Message(f"read_arms({first}", *(Message(", ", setting) for setting in given), ")")

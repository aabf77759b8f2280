"""The reader's entry points: files, tables in memory, or pasted cells."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import IO, Any, Literal, Protocol, TypeAlias

import pandas as pd

from explorer.data.arm_data import ArmData
from explorer.data.choices import Choices, Name
from explorer.data.errors import Caution, ColumnChoiceError, ReadWarning
from explorer.data.limits import ByteBudget
from explorer.data.propose.names import differ_in_unit, suggests_arm, suggests_row_name
from explorer.data.propose.roles import likely_value_columns
from explorer.data.reading.table import LoadedTable
from explorer.data.tables.loading import load_grid, text_grid
from explorer.data.tables.options import ReadOptions
from explorer.errors import Message, Setting


class ArrowTable(Protocol):
    """A Polars or Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


_File: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Source: TypeAlias = _File | pd.DataFrame | ArrowTable | Sequence[Mapping[str, Any]]
Sources: TypeAlias = Source | Sequence[Source] | Mapping[str, Source]


def read_arms(
    source: Sources,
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
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> ArmData:
    """Read outcomes per arm. Every option is inferred where the data leave no doubt.

    Whatever is skipped or assumed, such as missing values, is given in a `ReadWarning` and in the
    result's `notes`.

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
        where: Columns, each with the value or the list of values of the rows to keep.
        time: The column of when each outcome was seen.
        exclude: The labels of arms to leave out.
        totals: "running" if each row includes the earlier ones, or "separate" if none does.
        sheet: A workbook's sheet, by name or by position from 0.
        encoding: A text file's encoding, such as "cp1251".
        separator: What lies between the cells of a text file, such as ";".
        decimal: The decimal mark, "." or ",".
        header_row: The row of column names, counted from 1, or 0 if there is none.

    Returns:
        A dict from label to float64 array, with an account of how it was read.

    Raises:
        ReadError: The data are ambiguous, wrong or too large.
    """
    options: dict[str, Any] = {
        "arm": arm,
        "value": value,
        "count": count,
        "trials": trials,
        "ratings": ratings,
        "unit": unit,
        "per_unit": per_unit,
        "missing": missing,
        "where": where,
        "time": time,
        "exclude": exclude,
        "totals": totals,
        "sheet": sheet,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "header_row": header_row,
    }
    try:
        data = read_quietly(source, **options)
    except ColumnChoiceError as error:
        if error.suggestion:
            error.reworded(error, " The likeliest is: ", _call(source, options | error.suggestion))
        raise
    if cautions := [note for note in data.notes if isinstance(note, Caution)]:
        warnings.warn(" ".join(cautions), ReadWarning, stacklevel=2)
    return data


def read_quietly(
    source: Any,
    *,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    header_row: int | None,
    **choices: Any,
) -> ArmData:
    """`read_arms` for a caller that shows the notes, and words the likeliest choice, itself."""
    wanted = Choices(**choices).columns
    arm = None if choices["arm"] is None else str(choices["arm"])
    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_row=header_row,
        arm=arm,
        wanted=wanted,
    )
    return _load(source, options).arms(**choices)


def load_table(
    source: Sources,
    *,
    sheet: str | int | None = None,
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
        sheet: A workbook's sheet, by name or by position from 0.
        encoding: A text file's encoding, such as "cp1251".
        separator: What lies between the cells of a text file, such as ";".
        decimal: The decimal mark, "." or ",".
        header_row: The row of column names, counted from 1, or 0 if there is none.

    Returns:
        The table, whose `arms` method takes the columns.

    Raises:
        ReadError: The data are ambiguous, wrong or too large.
    """
    return _load(
        source,
        ReadOptions(
            sheet=sheet,
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            header_row=header_row,
        ),
    )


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
    options = ReadOptions(separator=separator, decimal=decimal, header_row=header_row)
    return LoadedTable(text_grid(text, _with_names(options), ByteBudget()), decimal)


def _load(source: Sources, options: ReadOptions) -> LoadedTable:
    return LoadedTable(load_grid(source, _with_names(options)), options.decimal)


def _with_names(options: ReadOptions) -> ReadOptions:
    return replace(
        options,
        names_arms=suggests_arm,
        names_rows=suggests_row_name,
        value_columns=likely_value_columns,
        differ_in_unit=differ_in_unit,
    )


def _call(source: object, options: dict[str, Any]) -> Message:
    """The call of `read_arms` with these options, ready to paste if the source is a path."""
    defaults = read_arms.__kwdefaults__ or {}
    given = [Setting(k, repr(v)) for k, v in options.items() if repr(v) != repr(defaults[k])]
    several = isinstance(source, list | tuple)
    sources = source if isinstance(source, list | tuple) else [source]
    paths = [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]
    first = repr(paths if several else paths[0]) if len(paths) == len(sources) else "..."
    return Message(f"read_arms({first}", *(Message(", ", setting) for setting in given), ")")

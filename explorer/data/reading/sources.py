"""The reader's entry points: a path, bytes, an open file, a DataFrame or pasted cells."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd

from explorer.data.reading.cells import as_text
from explorer.data.reading.column import Column, Grid, name_columns
from explorer.data.reading.decoding import to_utf8
from explorer.data.reading.delimited import read_delimited
from explorer.data.reading.errors import Caution, ReadError, ReadWarning, quoted
from explorer.data.reading.layout import Name, value_names
from explorer.data.reading.limits import MAX_BYTES, check_bytes, check_grid
from explorer.data.reading.options import Options
from explorer.data.reading.result import ArmData
from explorer.data.reading.table import Table
from explorer.data.reading.workbook import read_workbook

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame


def read_arms(
    source: Source,
    *,
    arm: Name | None = None,
    value: Name | Sequence[Name] | None = None,
    count: Name | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> ArmData:
    """Read outcomes per arm, as a dict from label to float64 array.

    `source` is a CSV, TSV or XLSX file (its path, its bytes or the open file), or a DataFrame.
    Every option is inferred where the data leave no doubt.

    - `arm`, `value`, `count`: in long form, the columns of labels, of outcomes, and of how often
      each outcome occurred. In wide form, `value` is a list with one column per arm.
    - `sheet`: a workbook's sheet, by name or by position from 0.
    - `encoding`, `separator`: of a text file, such as "cp1251" and ";".
    - `decimal`: the decimal mark, "." or ",".
    - `header_row`: the row of column names, counted from 1, or 0 if there is none.

    Whatever is skipped or assumed, such as missing values, is given in a `ReadWarning` and in the
    result's `notes`. Data that are ambiguous, wrong or too large raise `ReadError`, a ValueError.
    """
    wanted = (*value_names(arm), *value_names(value), *value_names(count))
    label_column = None if arm is None else str(arm)
    options = Options(sheet, encoding, separator, decimal, header_row, label_column, wanted)
    data = _load(source, options).arms(arm=arm, value=value, count=count)
    if cautions := [note for note in data.notes if isinstance(note, Caution)]:
        warnings.warn(" ".join(cautions), ReadWarning, stacklevel=2)
    return data


def load_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> Table:
    """Read a table without choosing its columns. The options are those of `read_arms`."""
    return _load(source, Options(sheet, encoding, separator, decimal, header_row))


def load_pasted(
    text: str,
    *,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> Table:
    """Read cells that were copied from a spreadsheet or typed."""
    return _from_text(text, Options(separator=separator, decimal=decimal, header_row=header_row))


def _load(source: Source, options: Options) -> Table:
    if isinstance(source, pd.DataFrame):
        return Table(_frame_grid(source), options.decimal)
    content = _content(source)
    if isinstance(content, str):
        return _from_text(content, options)
    check_bytes(len(content))
    if content.startswith(b"PK\x03\x04"):
        return Table(read_workbook(content, options), options.decimal)
    data, notes = to_utf8(content, options.encoding)
    return Table(read_delimited(data, options, notes), options.decimal)


def _from_text(text: str, options: Options) -> Table:
    check_bytes(len(text), "The text")
    data = text.removeprefix("\ufeff").replace("\0", " ").encode(errors="replace")
    check_bytes(len(data), "The text")
    return Table(read_delimited(data, options, []), options.decimal)


def _content(source: Source) -> bytes | str:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _file_content(source)
    if not hasattr(source, "read"):
        raise ReadError(
            f"A {type(source).__name__} cannot be read; give a path, bytes, a file or a DataFrame."
        )
    try:
        return source.read(MAX_BYTES + 1)
    except UnicodeDecodeError:
        raise ReadError("The file was opened in the wrong encoding; give its path.") from None


def _file_content(path: str | os.PathLike[str]) -> bytes:
    name = os.fspath(path)
    if "\n" in name:
        raise ReadError(f"{quoted(name)} is not a path; to read text, wrap it in io.StringIO.")
    try:
        with Path(os.path.expanduser(name)).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_bytes(size)
            return file.read() if size else file.read(MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise ReadError(f"Cannot open {name!r} ({error.strerror}); check the path.") from error


def _frame_grid(frame: pd.DataFrame) -> Grid:
    check_grid(0, frame.shape[1])
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    series = [frame.index.get_level_values(name).to_series() for name in levels]
    series += [cells for _, cells in frame.items()]
    names = [
        " ".join(map(as_text, name if isinstance(name, tuple) else [name]))
        for name in (*levels, *frame.columns)
    ]
    columns = name_columns([Column.of(cells) for cells in series], names)
    return Grid(columns, frame.index, [], usual_decimal=".", row_word="index")

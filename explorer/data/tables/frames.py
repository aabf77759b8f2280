"""Tables whose columns have types: pandas, Polars, Arrow and Parquet."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError, listed
from explorer.data.limits import ByteBudget, check_grid
from explorer.data.tables.cells import as_text
from explorer.data.tables.column import OBJECT, Column, Grid, name_columns
from explorer.data.tables.texts import Texts


def is_frame(source: object) -> bool:
    """Whether it is such a table. Neither Polars nor Arrow is imported to find out."""
    is_table = type(source).__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch")
    return isinstance(source, pd.DataFrame) or (
        is_table and _library(source) in ("polars", "pyarrow")
    )


def read_frame(source: Any) -> Grid:
    if isinstance(source, pd.DataFrame):
        return _from_pandas(source)
    if type(source).__name__ == "LazyFrame":
        raise ReadError("A LazyFrame cannot be read; call its collect() first.")
    check_grid(*source.shape)
    if _library(source) == "pyarrow":
        return _from_arrow(source)
    nested = [cells.name for cells in source if cells.dtype.is_nested()]
    flat = [cells for cells in source if cells.name not in nested]
    columns = name_columns(list(map(_polars_column, flat)), [cells.name for cells in flat])
    return Grid(columns, range(len(source)), nested_notes(nested), ".", "index")


def _polars_column(cells: Any) -> Column:
    """Through NumPy, since Polars' own way to pandas needs pyarrow."""
    is_wide = str(cells.dtype) in ("Int128", "UInt128")  # NumPy has no such type
    column = _numpy_column((cells.cast(float) if is_wide else cells).to_numpy())
    if cells.dtype.is_integer():  # with gaps they come as floats, which round long ids
        column.fetch_texts = lambda: Texts.of(cells.cast(str).to_numpy())
    return column


def read_parquet(data: bytes, budget: ByteBudget) -> Grid:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise ReadError(
            "Reading Parquet needs pyarrow: install it with pip install pyarrow (the project's "
            "'parquet' extra), or save the table as CSV."
        ) from None
    try:
        metadata = parquet.read_metadata(io.BytesIO(data))
        coded = _check_size(metadata, budget)
        # Text stays coded, so that one long label on every row is not unpacked for each.
        file = parquet.ParquetFile(io.BytesIO(data), metadata=metadata, read_dictionary=coded)
        nested = [field.name for field in file.schema_arrow if _is_nested(field.type)]
        flat = [name for name in file.schema_arrow.names if name not in nested]
        grid = _from_arrow(file.read(flat, use_threads=False))
    except (ReadError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise ReadError("The Parquet file is damaged; write it again, or save a CSV.") from error
    return replace(grid, notes=nested_notes(nested))


def _check_size(metadata: Any, budget: ByteBudget) -> list[str]:
    """Refuse from the metadata alone. Return the columns of text that have a dictionary."""
    check_grid(metadata.num_rows, metadata.num_columns)
    size, coded = 0, set()
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for index in range(group.num_columns):
            chunk = group.column(index)
            fixed = max(metadata.schema.column(index).length, 0) * chunk.num_values
            size += max(chunk.total_uncompressed_size, fixed)
            if chunk.physical_type == "BYTE_ARRAY" and chunk.has_dictionary_page:
                coded.add(chunk.path_in_schema)
    budget.spend(size, "The unpacked Parquet file")
    return sorted(coded)


def _from_arrow(table: Any) -> Grid:
    nested = [field.name for field in table.schema if _is_nested(field.type)]
    kept = [
        (name, cells)
        for name, cells in zip(table.column_names, table.columns, strict=True)
        if name not in nested and not name.startswith("__index_level_")  # pandas' row numbers
    ]
    columns = name_columns([_arrow_column(cells) for _, cells in kept], [name for name, _ in kept])
    return Grid(columns, range(table.num_rows), nested_notes(nested), ".", "index")


def _arrow_column(cells: Any) -> Column:
    """Not through `to_pandas`, which swaps the warning filters, and rounds long ids with gaps."""
    import pyarrow as pa

    if pa.types.is_dictionary(cells.type) and not _is_text(cells.type.value_type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_dictionary(cells.type) or _is_text(cells.type):
        return Column(texts=_arrow_texts(cells))
    if pa.types.is_time64(cells.type):  # Python's times have no nanoseconds
        cells = cells.cast(pa.time64("us"), safe=False)
    column = _numpy_column(cells.to_numpy(zero_copy_only=False))
    if pa.types.is_integer(cells.type):
        column.fetch_texts = lambda: _arrow_texts(cells)
    return column


def _is_nested(kind: Any) -> bool:
    import pyarrow as pa

    return bool(pa.types.is_nested(getattr(kind, "storage_type", kind)))  # a tensor is a list too


def _is_text(kind: object) -> bool:
    return str(kind) in ("string", "large_string", "string_view")


def _arrow_texts(cells: Any) -> Texts:
    import pyarrow as pa

    if not pa.types.is_dictionary(cells.type):
        cells = cells.cast(pa.large_string()).dictionary_encode()
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    codes = cells.indices.cast(pa.int64()).fill_null(-1).to_numpy()
    return Texts(codes, [*(text or "" for text in cells.dictionary.to_pylist()), ""])


def _numpy_column(cells: np.ndarray) -> Column:
    return Column.of(pd.Series(cells, dtype=OBJECT if cells.dtype == OBJECT else None))


def _from_pandas(frame: pd.DataFrame) -> Grid:
    check_grid(0, frame.shape[1])
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    series = [frame.index.get_level_values(name).to_series() for name in levels]
    series += [cells for _, cells in frame.items()]
    heads = (
        frame.columns.to_numpy() if frame.columns.dtype.kind == "f" else frame.columns
    )  # float32
    names = [
        " ".join(map(as_text, name if isinstance(name, tuple) else [name]))
        for name in (*levels, *heads)
    ]
    flat, nested = [], []
    for name, cells in zip(names, series, strict=True):
        kind = cells.dtype.pyarrow_dtype if isinstance(cells.dtype, pd.ArrowDtype) else None
        if kind is not None and _is_nested(kind):
            nested.append(name)
        elif kind is not None and (
            cells.dtype.kind not in "iufmM" or hasattr(kind, "storage_type")
        ):
            # pandas cannot number all of these.
            flat.append((name, _arrow_column(cells.array.__arrow_array__())))
        else:
            flat.append((name, Column.of(cells)))
    columns = name_columns([column for _, column in flat], [name for name, _ in flat])
    return Grid(columns, frame.index, nested_notes(nested), usual_decimal=".", row_word="index")


def _library(source: object) -> str:
    return type(source).__module__.partition(".")[0]


def nested_notes(names: list[str]) -> list[str]:
    return [Caution(f"Left out, as holding lists or records: {listed(names)}.")] if names else []

"""From a source of any kind, or several of them, to a grid of cells."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.data.errors import ReadError, quoted
from explorer.data.limits import MAX_BYTES, ByteBudget, check_arms, check_bytes, check_grid
from explorer.data.tables.cells import tidy
from explorer.data.tables.column import Grid
from explorer.data.tables.decoding import to_utf8
from explorer.data.tables.delimited import read_delimited
from explorer.data.tables.frames import is_frame, read_frame, read_parquet
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.records import is_json, read_json, read_records
from explorer.data.tables.sheets import offers
from explorer.data.tables.stacking import stack
from explorer.data.tables.workbook import read_workbook
from explorer.errors import Message

_FENCE = re.compile(rb"\s*+(```|~~~)[`~\w -]*+")  # Markdown's, round text copied from a chat
_COMMENTS = re.compile(rb"(?:\s*+(?://|#)[^\n]*+)++")
_EXTENSIONS = re.compile(
    r"(?<=.)(\.(csv|tsv|txt|dat|xlsx|xlsm|parquet|pq|json|jsonl|ndjson))?(\.gz)?$", re.I
)


def load_grid(source: Any, options: ReadOptions) -> Grid:
    return _with_decimal(_all(source, options), options)


def text_grid(text: str, options: ReadOptions, budget: ByteBudget) -> Grid:
    check_bytes(len(text), "The text")
    data = text.removeprefix("\ufeff").replace("\0", " ").encode(errors="replace")
    budget.spend(len(data), "The text")
    return _with_decimal(_from_utf8(data, options), options)


def _with_decimal(grid: Grid, options: ReadOptions) -> Grid:
    """It applies to every source, as any of them can hold numbers as text."""
    given = {"decimal": options.decimal} if options.decimal else {}
    return replace(grid, format={**grid.format, **given})


def _from_utf8(data: bytes, options: ReadOptions) -> Grid:
    if (fence := _FENCE.match(data)) and is_json(data[fence.end() :]):
        inside, _, after = data[fence.end() :].partition(b"\n" + fence[1])
        if after.strip(b"`~ \t\r\n"):
            raise ReadError(f"Text follows the {fence[1].decode()} that ends the JSON; remove it.")
        data = b"\n" * fence[0].count(b"\n") + inside.rstrip().rstrip(
            b"`"
        )  # lines keep their numbers
    if (comments := _COMMENTS.match(data)) and is_json(data[comments.end() :]):
        data = b"\n" * comments[0].count(b"\n") + data[comments.end() :]
    return read_json(data) if is_json(data) else read_delimited(data, options)


def _all(source: Any, options: ReadOptions) -> Grid:
    if _is_records(source) or not isinstance(source, list | tuple | Mapping):
        return _one(source, options, ByteBudget())
    sources = list(source.values() if isinstance(source, Mapping) else source)
    if not sources or not all(map(_is_source, sources)):
        raise ReadError(
            f"A {type(source).__name__} must hold one path, file or DataFrame for each arm."
        )
    if len(sources) == 1:
        return _one(sources[0], options, ByteBudget())
    check_arms(len(sources), "the list of files")
    labels = [tidy(str(key)) for key in source] if isinstance(source, Mapping) else _labels(sources)
    if len(set(labels) - {""}) < len(labels):
        raise ReadError("Two files have the same name, or one is given twice; give each arm once.")
    check_bytes(sum(map(_size, sources)), "The size of the files together")
    budget, grids, rows = ByteBudget(), {}, 0
    for label, each in zip(labels, sources, strict=True):
        try:
            grids[label] = grid = _one(each, options, budget)
        except ReadError as error:
            raise error.reworded(f"In {quoted(label)}: ", error) from None
        if grid.labels is not None and grid.sheets:
            advice = f"{quoted(label)} has several sheets; choose one with "
            raise ReadError(
                Message(advice, offers([[name] for name in grid.format["sheet"]]), "."), "sheet"
            )
        check_grid(rows := rows + len(grid.row_numbers), len(grid.columns))
    return stack(grids, "file", options)


def _one(source: Any, options: ReadOptions, budget: ByteBudget) -> Grid:
    if is_frame(source):
        return read_frame(source)
    if _is_records(source):
        return read_records(source)
    content = _content(source)
    if isinstance(content, str):
        return text_grid(content, options, budget)
    check_bytes(len(content))
    if content.startswith(b"\x1f\x8b"):
        content = _unzipped(content)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, options, budget)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return read_parquet(content, budget)
    budget.spend(len(content))
    data, encoding, notes = to_utf8(content, options.encoding)
    grid = _from_utf8(data, options)
    return replace(grid, notes=[*notes, *grid.notes], format={**grid.format, "encoding": encoding})


def _unzipped(content: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise ReadError("The .gz file is damaged or cut short; fetch it again.") from None
    check_bytes(len(data), "The unpacked file")
    if data[257:262] == b"ustar":
        raise ReadError("The file is a tar archive; unpack it, and give the files in it.")
    return data


def _is_records(source: object) -> bool:
    return isinstance(source, list | tuple) and bool(source) and isinstance(source[0], Mapping)


def _is_source(source: object) -> bool:
    if _is_records(source):
        return True
    kinds = str | os.PathLike | bytes | bytearray | memoryview
    return isinstance(source, kinds) or is_frame(source) or hasattr(source, "read")


def _size(source: object) -> int:
    """The bytes of a source, as far as they are known without reading it."""
    if not isinstance(source, str | os.PathLike):
        return len(source) if isinstance(source, bytes) else 0
    try:
        return os.path.getsize(os.path.expanduser(source))
    except (OSError, ValueError):  # opening it gives the reason
        return 0


def _labels(sources: list[Any]) -> list[str]:
    """Each file's name, with its extension or its folders only if they are needed."""
    paths = []
    for number, source in enumerate(sources, 1):
        is_path = isinstance(source, str | os.PathLike)
        name = source if is_path else None if is_frame(source) else getattr(source, "name", None)
        paths.append(Path(name if isinstance(name, str | os.PathLike) else f"file {number}"))
    for labels in (
        [_EXTENSIONS.sub("", path.name) for path in paths],
        [path.parent.name for path in paths],
        [path.name for path in paths],
    ):
        if len(set(map(tidy, labels)) - {""}) == len(paths):
            return list(map(tidy, labels))
    return [tidy(path.as_posix()) for path in paths]


def _content(source: Any) -> bytes | str:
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
    except (ValueError, OSError) as error:  # closed, or open only for writing
        raise ReadError(f"The open file cannot be read ({error}); give its path.") from error


def _file_content(path: str | os.PathLike[str]) -> bytes:
    name = os.fspath(path)
    if "\0" in name or not _is_encodable(name):
        raise ReadError(f"{quoted(name)} has a character that no path can hold; check the path.")
    if "\n" in name:
        raise ReadError(f"{quoted(name)} is not a path; to read text, wrap it in io.StringIO.")
    try:
        with Path(os.path.expanduser(name)).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_bytes(size)
            return file.read() if size else file.read(MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise ReadError(f"Cannot open {name!r} ({error.strerror}); check the path.") from error


def _is_encodable(path: str) -> bool:
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        return False
    return True

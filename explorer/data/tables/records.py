"""Tables with a record for each row: JSON Lines, a JSON list, or a list of dicts.

`pandas.read_json` is not used: it rounds long ids, and cannot be stopped at the limits of size.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import ReadError
from explorer.data.limits import check_grid
from explorer.data.tables.column import OBJECT, Column, Grid, name_columns
from explorer.data.tables.frames import nested_notes
from explorer.data.tables.hyperfine import is_hyperfine, read_hyperfine
from explorer.data.tables.texts import Texts

# A record, also with Python's quotes, or a list of bare numbers: each gets an error about JSON.
_START = re.compile(rb"""\s*+(?:(\[\s*+)?\{\s*+["'}]|\[[-+\d.eE,\s\[\]]*\]\s*+\Z)""")
_NEXT = re.compile(r"[^\s,]")
# JSON can spell a NUL or half of a character, which pandas and UTF-8 cannot hold.
_ODD_ESCAPE = re.compile(r"\\u(0000|d[89a-f])", re.IGNORECASE)
_ODD_CHARACTER = re.compile("[\0\ud800-\udfff]")
_BATCH = 10_000  # records held at a time, as they take far more memory than columns do
_FORM = 'a record for each row, such as {"arm": "A", "value": 1.5}, on its own line or in a list'


def is_json(data: bytes) -> bool:
    return _START.match(data) is not None


def read_json(data: bytes) -> Grid:
    text = data.decode().rstrip()
    records = _parsed(text)
    head = list(islice(records, 2))
    if len(head) == 1 and is_hyperfine(head[0]):
        return read_hyperfine(head[0])
    if len(head) == 1 and any(isinstance(cell, list | dict) for cell in head[0].values()):
        raise ReadError(f"The JSON is one nested record; it needs {_FORM}.")
    return read_records(chain(head, records))


def read_records(records: Iterable[Any]) -> Grid:
    """A key that a record lacks is a blank cell."""
    cells: dict[Any, list[Any]] = {}
    rows, records = 0, iter(records)
    while batch := list(islice(records, _BATCH)):
        for number, record in enumerate(batch, rows + 1):
            if not isinstance(record, dict | Mapping):
                raise ReadError(f"Item {number} is not a record; the data need {_FORM}.")
        new = [key for key in dict.fromkeys(chain.from_iterable(batch)) if key not in cells]
        check_grid(rows + len(batch), len(cells) + len(new))
        cells |= {key: [None] * rows for key in new}
        for key, column in cells.items():
            column += [record.get(key) for record in batch]
        rows += len(batch)
    columns, names, nested = [], [], []
    for key, column in cells.items():
        kinds = set(map(type, column)) - {type(None)}
        if kinds and kinds <= {list, dict}:
            nested.append(str(key))
        else:
            columns.append(_column(column, kinds))
            names.append(str(key))
    return Grid(
        name_columns(columns, names), range(1, rows + 1), nested_notes(nested), ".", "record"
    )


def _column(cells: list[Any], kinds: set[type]) -> Column:
    objects = np.fromiter(cells, OBJECT, len(cells))
    if kinds <= {int, float}:
        try:
            return Column(numbers=objects.astype(float), fetch_texts=lambda: Texts.of(objects))
        except OverflowError:
            pass
    return Column.of(pd.Series(objects, dtype=OBJECT))


def _parsed(text: str) -> Iterator[Any]:
    """The items of a list, or the values that follow one another, one at a time."""
    decode = json.JSONDecoder(object_hook=_mended if _ODD_ESCAPE.search(text) else None).raw_decode
    is_list = text.lstrip().startswith("[")
    if is_list and not text.endswith("]"):
        raise ReadError("The JSON's list does not end with ']'; the file may be cut short.")
    position, end = (text.index("[") + 1, len(text) - 1) if is_list else (0, len(text))
    while found := _NEXT.search(text, position, end):
        try:
            item, position = decode(text, found.start())
        except (ValueError, RecursionError):
            line = text.count("\n", 0, found.start()) + 1
            raise ReadError(
                f"The record that starts in line {line} is not valid JSON, or is cut short; "
                "correct it or remove it."
            ) from None
        yield item


def _mended(record: dict[str, Any]) -> dict[str, Any]:
    def mend(cell: Any) -> Any:
        return _ODD_CHARACTER.sub("\ufffd", cell) if isinstance(cell, str) else cell

    return {mend(key): mend(cell) for key, cell in record.items()}

"""Several files or sheets as one table, with a column that says where each row came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError, listed, quoted
from explorer.data.limits import check_grid
from explorer.data.tables.cells import folded
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.labels import total_rows
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.texts import Texts
from explorer.errors import Message

_MOST_NAMED = 4


@dataclass(frozen=True)
class _Places:
    """Each row's number within its own file or sheet."""

    parts: list[tuple[str, Grid]]
    positions: np.ndarray

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, index: int | slice | np.ndarray) -> object:
        if isinstance(index, np.ndarray):
            return _Places(self.parts, self.positions[index])
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        position = int(self.positions[index])
        for label, grid in self.parts:
            if position < len(grid.row_numbers):
                return f"{grid.row_numbers[position]} of {quoted(label)}"
            position -= len(grid.row_numbers)
        raise IndexError(index)


def stack(parts: Mapping[str, Grid], word: str, options: ReadOptions) -> Grid:
    """Join the columns that all parts have. `word` is "file" or "sheet"."""
    notes: list[str] = []
    grids = []
    for label, grid in parts.items():
        own = list(grid.notes)
        dropped = total_rows(grid, grid.columns, own)
        if len(grid.columns) > 1:  # in a single column, a blank row is a blank value
            dropped |= grid.blank_rows(~dropped)
        if dropped.all():
            raise ReadError(f"The {word} {quoted(label)} has no rows below its header.")
        grids.append(grid.take(np.flatnonzero(~dropped)) if dropped.any() else grid)
        kinds = (Caution if isinstance(note, Caution) else Message for note in own)
        notes += [kind(f"In {quoted(label)}: ", n) for kind, n in zip(kinds, own, strict=True)]
    sizes = [len(grid.row_numbers) for grid in grids]
    groups = _matching(dict(zip(parts, grids, strict=True)), word, options, notes)
    check_grid(sum(sizes), len(groups))
    columns = [_joined(group) for group in groups]
    name = word
    while any(folded(column.name) == name for column in columns):
        name += " name"
    labels = Column(name, texts=Texts(np.repeat(np.arange(len(sizes)), sizes), [*parts, ""]))
    usual = {grid.usual_decimal for grid in grids}
    return Grid(
        [*columns, labels],
        _Places(list(zip(parts, grids, strict=True)), np.arange(sum(sizes))),
        notes,
        usual.pop() if len(usual) == 1 else None,
        labels=labels,
        format=_agreed([grid.format for grid in grids]),
    )


def _agreed(formats: list[Mapping[str, Any]]) -> dict[str, Any]:
    """The options that all parts share. A sheet or a header that is pinned would apply to each."""
    first, *rest = formats
    return {k: v for k, v in first.items() if all(other.get(k) == v for other in rest)}


def _matching(
    parts: Mapping[str, Grid], word: str, options: ReadOptions, notes: list[str]
) -> list[list[Column]]:
    grids = list(parts.values())
    by_name = [{folded(column.name): column for column in grid.columns} for grid in grids]
    shared = [name for name in by_name[0] if all(name in columns for columns in by_name)]
    groups = [[columns[name] for columns in by_name] for name in shared]
    values = list(map(options.value_columns, grids))
    if all(len(own) == 1 and folded(own[0].name) not in shared for own in values):
        groups.append([own[0] for own in values])
        names = [column.name for column in groups[-1]]
        if options.differ_in_unit(names):
            unlike = listed(list(dict.fromkeys(names)))
            raise ReadError(
                f"The columns {unlike} seem to differ in unit; give them one name and unit."
            )
        notes.append(_on_unlike_names(dict(zip(parts, names, strict=True)), word))
    used = {column for group in groups for column in group}
    rest = list(dict.fromkeys(c.name for grid in grids for c in grid.columns if c not in used))
    if not groups:
        raise ReadError(f"No column is in every {word}; give the same names to {listed(rest)}.")
    if rest:
        notes.append(Caution(f"Left out, as not in every {word}: {listed(rest)}."))
    return groups


def _on_unlike_names(names: Mapping[str, str], word: str) -> Caution:
    """`names` has each part's name for its values. The joined column takes the first."""
    having: dict[str, list[str]] = {}
    for label, name in names.items():
        having.setdefault(name, []).append(label)
    each = [f"{quoted(name)} in {listed(labels, _MOST_NAMED)}" for name, labels in having.items()]
    shown = "; ".join(each[:_MOST_NAMED] + ["and others"] * (len(each) > _MOST_NAMED))
    return Caution(
        f"The {word}s have different names for their values: {shown}. They were read as the same "
        f"outcome, which is called {quoted(next(iter(having)))} here. If they differ in unit or in "
        "meaning, the comparison means nothing."
    )


def _joined(group: list[Column]) -> Column:
    first = group[0]
    column = Column(first.name, first.named, fetch_texts=lambda: _texts([c.written for c in group]))
    column.uncalculated = any(part.uncalculated for part in group)
    column.hidden = any(part.hidden for part in group)
    if all(part.dates is not None for part in group):
        column.dates = np.concatenate([part.dates for part in group if part.dates is not None])
        return column
    if any(part.dates is not None or part.measure != first.measure for part in group):
        column.texts = column.written
        return column
    column.measure = first.measure
    column.marks = frozenset().union(*(part.marks for part in group))
    if any(part.numbers is not None for part in group):
        column.numbers = np.concatenate(
            [np.full(len(part), np.nan) if part.numbers is None else part.numbers for part in group]
        )
    if any(part.texts for part in group):
        column.texts = _texts([part.texts or Texts(np.full(len(part), -1), [""]) for part in group])
    return column


def _texts(parts: list[Texts]) -> Texts:
    cells = np.array([text for part in parts for text in part.distinct], dtype=object)
    codes, distinct = pd.factorize(cells)
    own = np.split(codes, np.cumsum([len(part.distinct) for part in parts])[:-1])
    rows = [renumber[part.codes] for renumber, part in zip(own, parts, strict=True)]
    return Texts(np.concatenate(rows), [*distinct.tolist(), ""])

"""The labels of arms: numbering them, and noticing those that are totals or look alike."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np

from explorer.data.errors import Caution, listed, quoted
from explorer.data.limits import check_arms
from explorer.data.tables.cells import tidy
from explorer.data.tables.column import Column, Grid

_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|mean|average|median):?", re.IGNORECASE)
# A number keeps its sign and its marks: -1.5 is not like 15.
_NUMBER_OR_LETTER = re.compile(r"(?:^-)?\d+(?:[.,]\d+)*|.", re.DOTALL)


def label_codes(column: Column) -> tuple[list[str], np.ndarray]:
    """The different labels, and each row's position among them, or -1 if it has none."""
    texts = column.written
    if len(used := texts.used()) > 30_000:  # too many to tidy, or to number in 16 bits
        check_arms(len(used), str(column))
    positions: dict[str, int] = {}
    renumber = np.full(len(texts.distinct), -1, dtype=np.int16)  # which NumPy sorts in linear time
    for code in used:
        if label := tidy(texts.distinct[code]):
            renumber[code] = positions.setdefault(label, len(positions))
    return list(positions), renumber.take(texts.codes)


def is_total(text: str) -> bool:
    return _SUMMARY.fullmatch(tidy(text)) is not None


def total_rows(grid: Grid, columns: list[Column], notes: list[str]) -> np.ndarray:
    """Rows at the foot of the table that a lone word such as "Total" marks."""
    rows = np.zeros(len(grid.row_numbers), dtype=bool)
    for column in columns:
        if column.texts is None or column is grid.labels:
            continue
        for row in reversed(range(len(rows))[-20:]):
            if not (text := tidy(column.cell(row))):
                continue
            if not is_total(text) or column.texts.among({column.texts[row]}).sum() > 1:
                break
            rows[row] = True
            notes.append(Caution(f"Left out {grid.row(row)} as a summary: {quoted(text)}."))
    return rows


def alike_notes(labels: Collection[str]) -> list[str]:
    keys = {label: _letters(label) for label in labels}
    uses = Counter(keys.values())
    if alike := [label for label, key in keys.items() if uses[key] > 1]:
        places = {key: place for place, key in enumerate(uses)}
        alike.sort(key=lambda label: places[keys[label]])  # each beside those it resembles
        differences = "punctuation, width or capitals"
        return [Caution(f"Kept apart, though only {differences} differ: {listed(alike)}.")]
    return []


def _letters(label: str) -> str:
    pieces = _NUMBER_OR_LETTER.findall(unicodedata.normalize("NFKC", label).casefold())
    kept = (p for p in pieces if len(p) > 1 or unicodedata.category(p)[0] not in "PZC")
    return "".join(kept) or label

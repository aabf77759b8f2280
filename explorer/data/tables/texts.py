"""A column's cells as text, held so that a million of them cost little."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from explorer.data.tables.cells import as_text

WORD = 8  # packed cells are a whole number of these bytes wide
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_UNMIXER = np.uint64(pow(int(_MIXER), -1, 2**64))
_HEAD = 1000  # rows that show whether a column repeats a few texts
_SAMPLE = 10_000  # rows that show roughly how many different texts a million rows have


class Texts:
    """Cells of text, each distinct one held once: row i says `distinct[codes[i]]`."""

    def __init__(self, codes: np.ndarray, distinct: list[str]) -> None:
        self.codes, self.distinct = codes, distinct

    @staticmethod
    def of(cells: pd.Series | np.ndarray) -> "Texts":
        if isinstance(cells, pd.Series) and isinstance(cells.dtype, pd.CategoricalDtype):
            codes, distinct = cells.array.codes, cells.array.categories
        else:
            codes, distinct = pd.factorize(cells)
        texts = distinct.tolist()
        if pd.api.types.infer_dtype(distinct) != "string":
            texts = [as_text(cell) for cell in texts]
        return Texts(codes, [*texts, ""])  # pandas codes a gap as -1, which is this last entry

    @property
    def rows(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.distinct[self.codes[row]]

    def take(self, rows: np.ndarray) -> "Texts":
        return Texts(self.codes[rows], self.distinct)

    def used(self) -> np.ndarray:
        """The codes that some row has."""
        used = np.zeros(len(self.distinct), dtype=bool)
        used[self.codes] = True
        return np.flatnonzero(used)

    def blank(self) -> np.ndarray:
        filled = np.fromiter(map(bool, map(str.strip, self.distinct)), bool, len(self.distinct))
        return ~filled[self.codes]

    def among(self, texts: Collection[str]) -> np.ndarray:
        """Which rows say one of these."""
        found = np.fromiter(map(texts.__contains__, self.distinct), bool, len(self.distinct))
        return found[self.codes]

    def is_plain(self) -> bool:
        """Whether all is ASCII with no space at either end, which tidying would leave as it is."""
        joined = "|".join(["", *self.distinct, ""])
        return joined.isascii() and joined.isprintable() and not ("| " in joined or " |" in joined)


class PackedTexts(Texts):
    """Cells as UTF-8 of one width. Ids and times are used without a Python string for each."""

    def __init__(self, cells: np.ndarray) -> None:
        self.cells = cells
        self.bytes = cells.view(np.uint8).reshape(len(cells), cells.itemsize)

    @property
    def are_few(self) -> bool:
        """Whether the first rows repeat a few texts, as labels and days do."""
        head = self.cells[:_HEAD].tolist()
        return 3 * len(set(head)) <= len(head)

    @cached_property
    def _numbered(self) -> tuple[np.ndarray, np.ndarray]:
        first, *rest = self.bytes.view(np.uint64).T
        # pandas' own hash hardly separates words of ASCII, so even a lone word is mixed.
        hashes, rest = first * _MIXER, [word for word in rest if np.count_nonzero(word)]
        for word in rest:
            hashes ^= hashes >> np.uint64(29)
            hashes += word
            hashes *= _MIXER
        # Without a hint, pandas makes a table with room for every row, which outgrows the cache.
        codes, different = pd.factorize(hashes, size_hint=_roughly_different(hashes))
        if not rest:
            return codes, (different * _UNMIXER).view(f"S{WORD}").astype(self.cells.dtype)
        examples = np.empty(len(different), dtype=np.intp)
        examples[codes] = np.arange(len(codes))
        # Mixing can be undone, so cells that agree in their hash and later words are the same.
        if all(np.array_equal(word[examples][codes], word) for word in rest):
            return codes, self.cells[examples]
        distinct, codes = np.unique(self.cells, return_inverse=True)  # two cells share a hash
        return codes, distinct

    @cached_property
    def codes(self) -> np.ndarray:  # type: ignore[override]
        return self._numbered[0]

    @cached_property
    def distinct(self) -> list[str]:  # type: ignore[override]
        return b"\0".join([*self._numbered[1].tolist(), b""]).decode().split("\0")

    @property
    def rows(self) -> int:
        return len(self.cells)

    def __getitem__(self, row: int) -> str:
        return self.cells[row].decode()

    def take(self, rows: np.ndarray) -> Texts:
        return PackedTexts(self.cells[rows])

    def used(self) -> np.ndarray:
        return np.arange(len(self._numbered[1]))

    def blank(self) -> np.ndarray:
        first = self.bytes[:, 0]
        blank = first == 0
        unsure = np.flatnonzero(~blank & ((first <= 32) | (first > 127)))
        blank[unsure] = [not cell.decode().strip() for cell in self.cells[unsure].tolist()]
        return blank

    def among(self, texts: Collection[str]) -> np.ndarray:
        starts = np.array([text.encode() for text in texts], dtype=f"S{WORD}").view(np.uint64)
        distinct = self._numbered[1]
        found = np.isin(distinct.view(np.uint64)[:: distinct.itemsize // WORD], starts)
        found[found] = [cell.decode() in texts for cell in distinct[found].tolist()]
        return found[self.codes]

    def is_plain(self) -> bool:
        distinct = self._numbered[1]
        used, width = distinct.view(np.uint8), distinct.itemsize
        if ((used > 126) | ((used < 32) & (used > 0))).any():
            return False
        spaces = np.flatnonzero(used == 32)
        return bool(((spaces + 1) % width > 1).all() and used[spaces + 1].all())


def _roughly_different(hashes: np.ndarray) -> int:
    """A sample of n from d equally common values has about n² / 2d repeats."""
    sample = hashes[:: len(hashes) // _SAMPLE + 1]
    repeats = len(sample) - len(pd.unique(sample))
    return min(len(hashes), len(sample) ** 2 // (2 * repeats + 1))

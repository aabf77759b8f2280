"""A guess in the making."""

from dataclasses import dataclass, field

import numpy as np

from explorer.data.questions import Question
from explorer.data.recipe import Recipe
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.numbers import read_counts


@dataclass
class Guess:
    """The table, what the user gave, and all that must be said of what was inferred."""

    grid: Grid
    given: Recipe
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    assumed_wide: bool = False

    def numbers(self, column: Column) -> np.ndarray:
        return read_counts(self.grid, column, self.given.decimal).arrays[0]

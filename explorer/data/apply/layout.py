"""A recipe's columns, found in one table."""

from dataclasses import dataclass, field

from explorer.data.recipe import ROLES, Recipe
from explorer.data.tables.column import Column, Grid


@dataclass(frozen=True)
class Layout:
    """The part that each column plays. Wide form has no arm column, and a value column per arm."""

    arm: Column | None
    values: list[Column]
    ratings: list[float] = field(default_factory=list)  # what each of `values` counts, if any
    count: Column | None = None
    trials: Column | None = None
    divide_by: Column | None = None
    measured_in: Column | None = None
    unit: Column | None = None
    paired: Column | None = None
    time: Column | None = None

    @classmethod
    def of(cls, grid: Grid, recipe: Recipe) -> "Layout":
        named = {column.name: column for column in grid.columns}
        return cls(
            values=[named[name] for name in recipe.value_columns],
            ratings=list((recipe.ratings or {}).values()),
            **{role: named.get(getattr(recipe, role)) for role in ROLES},
        )

    @property
    def columns(self) -> list[Column]:
        return [*self.values, *(c for role in ROLES if (c := getattr(self, role)) is not None)]

    @property
    def is_tallied(self) -> bool:
        """Whether a row stands for many outcomes."""
        return self.count is not None or self.trials is not None or bool(self.ratings)

"""Which columns and rows were asked for, checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from explorer.data.options import refusal

Name = str | int


@dataclass(frozen=True)
class Choices:
    """The arguments of `LoadedTable.arms`. A column is inferred where it is None."""

    arm: Name | None = None
    value: Name | Sequence[Name] | None = None
    count: Name | None = None
    trials: Name | None = None
    ratings: Mapping[Any, float] | None = None
    unit: Name | None = None
    per_unit: str = "sum"
    missing: str = "skip"
    where: Mapping[Any, object] | None = None
    time: Name | None = None
    exclude: Name | Sequence[Name] | None = ()
    totals: str | None = None

    def __post_init__(self) -> None:
        if self.per_unit not in ("sum", "mean"):
            raise refusal("per_unit", self.per_unit, "'sum' or 'mean'")
        if self.missing not in ("skip", "zero"):
            raise refusal("missing", self.missing, "'skip' or 'zero'")
        if self.totals not in (None, "running", "separate"):
            raise refusal("totals", self.totals, "'running' or 'separate'")
        if not isinstance(self.where, Mapping | None):
            raise refusal("where", self.where, "a dict such as {'country': 'DE'}")
        if self.ratings is not None and not (
            isinstance(self.ratings, Mapping)
            and all(isinstance(v, Real) and abs(v) < 1e300 for v in self.ratings.values())
        ):
            raise refusal("ratings", self.ratings, "a finite number for each column of counts")

    @property
    def columns(self) -> tuple[str, ...]:
        """Every column that is named."""
        named = (self.arm, self.value, self.count, self.trials, self.unit, self.time)
        keys = (*(self.ratings or ()), *(self.where or ()))
        return (*(name for each in named for name in names_in(each)), *map(str, keys))


def from_pairs(name: str, pairs: Iterable[str]) -> dict[str, Any] | None:
    """`where` or `ratings`, from texts such as "country=DE" or "good=2"."""
    found: dict[str, Any] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=") if name == "where" else pair.rpartition("=")
        if equals and name == "where":
            found.setdefault(column.strip(), []).append(value.strip())
            continue
        try:
            found[column.strip()] = float(value if equals else "")
        except ValueError:
            form = "VALUE, as in country=DE" if name == "where" else "NUMBER, as in good=2"
            raise refusal(name, pair, f"COLUMN={form}") from None
    return found or None


def each_of(given: object) -> list[Any]:
    """One thing or several, as a list."""
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    return list(np.atleast_1d(np.asarray(given, dtype=object)))


def names_in(given: Name | Sequence[Name] | None) -> list[str]:
    return [] if given is None else [str(name) for name in each_of(given)]

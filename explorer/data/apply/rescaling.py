"""Values that another column puts on one scale: their unit, or what they are a total of."""

import re
from dataclasses import replace

import numpy as np

from explorer.data.apply.outcomes import Outcomes
from explorer.data.errors import Caution, ReadError, counted, listed, quoted
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.durations import NANOSECONDS, with_one_unit
from explorer.data.tables.labels import label_codes
from explorer.data.tables.numbers import read_counts

_POWERS = {"n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2, "k": 3, "K": 3, "M": 6, "G": 9}
_SIZES = {prefix: 10.0**power for prefix, power in _POWERS.items()}
_SIZES |= {"": 1.0, "Ki": 2.0**10, "Mi": 2.0**20, "Gi": 2.0**30}
_STEM = re.compile(r"[^\W\d_][^\d ]{0,5}")


def unit_sizes(labels: list[str]) -> tuple[np.ndarray, str] | None:
    """Each label's size in one unit, and that unit: for lengths of time, or for kB beside MB."""
    times = [form.unit for label in labels if (form := with_one_unit(f"1 {label}"))]
    if len(times) == len(labels) and set(times) <= NANOSECONDS.keys():
        sizes = np.array([NANOSECONDS[unit] for unit in times])
        unit = "ms" if sizes.min() <= NANOSECONDS["ms"] else "s"
        return sizes / NANOSECONDS[unit], unit
    for stem in filter(_STEM.fullmatch, (labels[0][start:] for start in range(3))):
        prefixes = [label.removesuffix(stem) for label in labels if label.endswith(stem)]
        if len(prefixes) == len(labels) and set(prefixes) <= _SIZES.keys():
            sizes = np.array([_SIZES[prefix] for prefix in prefixes])
            return sizes / sizes.min(), labels[sizes.argmin()]
    return None


def converted(
    grid: Grid, outcomes: Outcomes, column: Column, notes: list[str]
) -> tuple[Outcomes, str]:
    """The values in one unit, and their `measure`."""
    labels, codes = label_codes(column.take(outcomes.rows))
    if (codes < 0).any():
        place = grid.place(column, int(outcomes.rows[(codes < 0).argmax()]))
        raise ReadError(f"There is no unit in {place}; write one.")
    if (found := unit_sizes(labels)) is None:
        raise ReadError(
            f"{listed(labels, 5)} in {column} are not units of one kind, as ms and s are, or kB "
            "and MB; convert the values in the file."
        )
    sizes, unit = found
    notes.append(f"The values were converted to {quoted(unit)}.")
    return _rescaled(outcomes, sizes[codes], column), unit if unit in ("ms", "s") else ""


def divided(
    grid: Grid, outcomes: Outcomes, column: Column, decimal: str | None, notes: list[str]
) -> Outcomes:
    sizes = read_counts(grid, column, decimal).arrays[0][outcomes.rows]
    usable = np.abs(sizes) > 0
    if not usable.any():
        raise ReadError(f"Every row has 0 or a blank in {column}; divide by another.")
    if skipped := int((~usable).sum()):
        notes.append(Caution(f"Skipped {counted(skipped, 'value')} with 0 or a blank in {column}."))
    return _rescaled(outcomes.take(usable), 1.0, column, sizes[usable])


def _rescaled(
    outcomes: Outcomes, times: np.ndarray | float, column: Column, over: np.ndarray | float = 1.0
) -> Outcomes:
    with np.errstate(over="ignore"):
        values = outcomes.values * times / over
    if not np.isfinite(values).all():
        raise ReadError(f"With {column}, a value becomes infinite; rescale the values.")
    return replace(outcomes, values=values)

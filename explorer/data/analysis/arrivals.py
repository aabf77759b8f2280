"""When the values came, less any time that is blank or cannot be right."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.checks import Floats
from explorer.data.errors import counted
from explorer.data.timeline import samples_per_day

# Up to a share of the values at either end are strays, if a gap parts them from the others that is
# over some multiple of the others' span, and over some days. The more they are, the wider it is.
_STRAYS = ((0.25, 50.0, 365.0), (0.05, 2.0, 3.0))
_MOST_NAMED = 3
FIRST_ROWS = (
    "A user's later rows count from the time of their first, so each earlier look includes what "
    "its users did afterwards."
)


class Arrivals(NamedTuple):
    times: dict[str, np.ndarray] | None = None
    per_day: float | None = None
    notes: tuple[str, ...] = ()


def arrivals(
    times: Mapping[str, np.ndarray] | None, paired: bool = False, with_rate: bool = True
) -> Arrivals:
    """A value with no usable time joins the last look. An item comes with the last of its arms."""
    if not times:
        return Arrivals()
    parts = list(times.values())
    every = np.max(parts, axis=0) if paired else np.concatenate(parts)
    is_dated = np.isfinite(every)
    if not is_dated.any():
        return Arrivals(notes=("Every time is blank, so nothing is followed over time.",))
    is_usable = _without_strays(every, is_dated)
    usable = every[is_usable]
    rate = samples_per_day({"": usable}) if with_rate else None
    filled = np.where(is_usable, every, usable.max())
    notes = _notes(every[is_dated & ~is_usable], int((~is_dated).sum()), paired, bool(rate))
    if paired:
        return Arrivals(dict.fromkeys(times, filled), rate and rate * len(times), notes)
    split = np.split(filled, np.cumsum([part.size for part in parts])[:-1])
    return Arrivals(dict(zip(times, split, strict=True)), rate, notes)


def _without_strays(times: np.ndarray, kept: np.ndarray) -> np.ndarray:
    is_date = times.dtype.kind == "M"
    at = (times - np.datetime64(0, "s")) / np.timedelta64(1, "D") if is_date else times
    ordered = np.sort(at[kept]).astype(np.float64)
    for share, multiple, days in _STRAYS:
        ordered = _middle(ordered, share, multiple, days * is_date)
    return kept & (ordered[0] <= at) & (at <= ordered[-1])


def _middle(ordered: Floats, share: float, multiple: float, least_gap: float) -> Floats:
    edge = int(share * ordered.size)
    first, last = edge, ordered.size - 1 - edge
    if not (widest := max(multiple * (ordered[last] - ordered[first]), least_gap)):
        return ordered
    starts = np.flatnonzero(np.diff(ordered) > widest) + 1
    start, end = starts[starts <= first].max(initial=0), starts[starts > last]
    return ordered[start : end.min(initial=ordered.size)]


def _notes(strays: np.ndarray, blanks: int, paired: bool, has_rate: bool) -> tuple[str, ...]:
    def having(number: int) -> str:
        return (
            f"{counted(number, 'item' if paired else 'value')} {'has' if number == 1 else 'have'}"
        )

    found = [f"{having(blanks)} no time"] * bool(blanks)
    if strays.size:
        distinct = pd.Index(np.unique(strays))
        named = ", ".join(map(formatting.instant, distinct[:_MOST_NAMED]))
        more = " and others" * (distinct.size > _MOST_NAMED)
        found.append(f"{having(strays.size)} a time far from the rest ({named}{more})")
    counts = "It counts" if blanks + strays.size == 1 else "They count"
    where = "in the verdict and the last look" + ", but not in the rate a day" * has_rate
    return (f"{', and '.join(found)}. {counts} {where}.",) if found else ()

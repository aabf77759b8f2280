"""What the plots of many runs share: their sentence and table, error bars, and units in words."""

import math
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from explorer.plots.layers import layer
from explorer.plots.style import Look

Style = dict[str, Any]

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TIME_UNITS = (("ps", 1e-12), ("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0))

# Half-widths of error bars, in standard errors: about 95%.
BAR_ERRORS = 2
BAR_WORDS = "± 2 standard errors"


class Captioned(NamedTuple):
    """A plot, the sentence that reads it, and its numbers, in the order that a chart takes them."""

    plot: Any
    caption: str
    table: pd.DataFrame
    title: str


def rounded(value: float, digits: int = 3) -> str:
    """3,510 or 0.0125; in powers of ten only when it would be too long to read."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    value = float(f"{value:.{digits}g}")
    if value == 0 or 1e-3 <= abs(value) < 1e7:
        return f"{value:,.10g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{factor}10{str(int(exponent)).translate(_RAISED)}"


def duration(seconds: float, digits: int = 3) -> str:
    if not seconds:
        return "0"
    seconds = float(f"{seconds:.{digits}g}")
    name, unit = next((pair for pair in _TIME_UNITS[::-1] if seconds >= pair[1]), _TIME_UNITS[0])
    return f"{rounded(seconds / unit, digits)} {name}"


def decades(first: int, last: int, words: Any = rounded, steps: Any = (1,)) -> list[Any]:
    """Ticks for a log axis. Those out of range do not show, so one list serves every scenario."""
    places = (float(f"{step}e{power}") for power in range(first, last + 1) for step in steps)
    return [(int(place) if place >= 1 else place, words(place)) for place in places]


# δ is drawn at log10(1/δ) on a log axis, which has room for both 0.3 and 1e-300.
DELTA_AXIS = "δ (smaller to the right)"
DELTA_TICKS = [(-math.log10(0.3), "0.3")] + [(2**k, rounded(10.0 ** -(2**k))) for k in range(9)]


def place_of(delta: Any) -> Any:
    return -np.log10(delta)


def error_bars(x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, look: Look) -> Any:
    ends = tuple(np.asarray(column, dtype=float) for column in (x, low, x, high))
    return layer(
        hv.Segments, ends, ["x", "y", "x1", "y1"], color=colour, line_width=look.thin + 0.5
    )


def notes(
    x: ArrayLike, y: ArrayLike, texts: Any, look: Look, colour: str | None = None, **options: Any
) -> Any:
    """Words written on the plot."""
    data = np.asarray(x, dtype=float), np.asarray(y, dtype=float), np.array(texts, dtype=object)
    return layer(hv.Labels, data, ["x", "y"], "text", **look.text(colour), **options)

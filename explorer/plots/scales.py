"""Axes that bend to fit what is on them, and numbers short enough to label them with.

A plot on these scales is drawn in the unit square. Its ticks travel as the data of a layer, so
that they can change at every frame without a new figure.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJSTicker, CustomJSTickFormatter
from numpy.typing import ArrayLike

from explorer.checks import Floats
from explorer.plots.layers import figure, layer
from explorer.plots.style import Look

Ticks = list[tuple[float, str]]

_LONGEST_LINEAR = 9  # decades that a log axis shows before it is squeezed
_SQUEEZE = 2.5  # in natural logarithms: where the second logarithm of a reward axis sets in
_CHARACTERS = 30  # of tick labels, that fit along a narrow plot


def number(value: float, digits: int = 3, spread: float = math.inf) -> str:
    """Significant digits, and more where they are needed to tell apart values `spread` apart."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if abs(value) > 10 * spread > 0:
        digits = min(digits + int(math.log10(abs(value) / spread)), 15)
    rounded = float(f"{value:.{digits}g}") + 0.0
    if not rounded or 1e-4 <= abs(rounded) < max(1e6, 10.0 ** (digits - 2)):
        return f"{rounded:,.15g}".replace("-", "−")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    short = f"{float(mantissa):.15g}e{int(exponent)}"
    is_plain = len(f"{rounded:.15g}") <= len(short) + (len(short) > 5) and 1 < abs(rounded) < 1e15
    return (f"{rounded:,.15g}" if is_plain else short).replace("-", "−")


def share(mass: float) -> str:
    """A probability, as a percentage unless it is tiny."""
    return f"{number(100 * mass, 2 if mass < 0.1 else 3)}%" if mass >= 1e-4 else number(mass, 2)


def count(samples: float) -> str:
    """A number of samples: whole, unless it is huge."""
    return f"{samples:,.0f}" if 1 <= samples < 1e9 else number(samples)


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits between two others."""
    if low <= 0 <= high:
        return 0.0
    if high < 0:
        return -roundest(-high, -low)
    first = math.floor(math.log10(high))
    for exponent in range(first, first - 17, -1):
        for step in (10, 5, 1) if exponent < first else (1,):
            unit = step * 10.0**exponent
            if (found := float(f"{math.ceil(low / unit) * step}e{exponent}")) <= high:
                return found
    return low


def even_ticks(low: float, high: float, most: int = 5) -> Ticks:
    """Round, evenly spaced ticks of a linear axis, placed from 0 to 1. Long ones come fewer."""
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= least)
    values = step * np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
    ticks = [((v - low) / (high - low), number(v, 3, step)) for v in values.tolist()]
    is_crowded = len(ticks) > 3 and sum(len(text) for _, text in ticks) > _CHARACTERS
    return even_ticks(low, high, most - 1) if is_crowded else ticks


@dataclass(frozen=True)
class RewardScale:
    """Linear about `middle`, logarithmic from `unit` away, and doubly so far out.

    So an arm's body keeps a good part of the axis even beside an atom at 1e24.
    """

    middle: float
    unit: float
    start: float  # the ends of the axis, as `_bend` has them
    end: float

    @classmethod
    def holding(cls, middle: float, unit: float, points: Iterable[float]) -> "RewardScale":
        """A scale that reaches all the points, and is linear if they are within a few units."""
        offsets = [max(min((point - middle) / unit, 1e300), -1e300) for point in points]
        left, right = min(-0.01, *offsets), max(0.01, *offsets)
        if right - left <= 7:
            margin, flat = 0.07 * (right - left), 1e4
            return cls(middle, unit * flat, (left - margin) / flat, (right + margin) / flat)
        # Whole steps, so that the axis holds still while a point moves along it.
        start, end = _bend(np.array([left, right])).tolist()
        margin = 0.04 * (end - start)
        start, end = math.floor(3 * (start - margin)) / 3, math.ceil(3 * (end + margin)) / 3
        return cls(middle, unit, start, end)

    @property
    def is_linear(self) -> bool:
        return self.end - self.start < 0.01

    def place(self, rewards: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            bent = _bend((np.asarray(rewards, dtype=float) - self.middle) / self.unit)
        return np.clip((bent - self.start) / (self.end - self.start), 0, 1)

    def reward(self, places: ArrayLike) -> Floats:
        bent = self.start + (self.end - self.start) * np.asarray(places, dtype=float)
        with np.errstate(over="ignore"):
            offsets = self.unit * np.sinh(_SQUEEZE * np.sinh(bent / _SQUEEZE))
        return np.clip(self.middle + offsets, -1e300, 1e300)

    def label(self, reward: float) -> str:
        """With the digits that tell it from the middle."""
        return number(reward, 3, max(abs(reward - self.middle), self.unit * 1e-4))

    def ticks(self) -> Ticks:
        if self.is_linear:
            return even_ticks(float(self.reward(0)), float(self.reward(1)), 7)
        for most in (6, 5, 4, 3):
            cells = self.reward((np.arange(most)[:, None] + [0.2, 0.8]) / most).tolist()
            values = [roundest(*cell) for cell in cells]
            ticks = [(float(self.place(v)), self.label(v)) for v in values]
            if most * max(len(text) for _, text in ticks) <= _CHARACTERS:
                break
        spaced = ticks[:1]
        for place, text in ticks[1:]:
            if (place - spaced[-1][0]) * _CHARACTERS >= (len(text) + len(spaced[-1][1])) / 2 + 1.5:
                spaced.append((place, text))
        return spaced


def _bend(offsets: Floats) -> Floats:
    return _SQUEEZE * np.arcsinh(np.arcsinh(offsets) / _SQUEEZE)


@dataclass(frozen=True)
class MassScale:
    """Logarithmic, and squeezed between knots where it has to reach a tiny mass."""

    knots: tuple[float, ...]  # powers of ten
    places: tuple[float, ...]

    @classmethod
    def holding(cls, most: float, least: float, room: float) -> "MassScale":
        """From `most` down to `room` decades below `least`, with space for a label above."""
        top = math.ceil(2 * math.log10(most)) / 2
        low = min(math.floor(2 * math.log10(max(least, 1e-300))) / 2, top - 0.5)
        if top - low + room <= _LONGEST_LINEAR:
            return cls((low - room, top + 0.2 * (top - low + room)), (0.0, 1.0))
        return cls((low - room, math.floor(low), top - 3, top + 1), (0.0, 0.25, 0.5, 1.0))

    def place(self, masses: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            powers = np.log10(np.nan_to_num(np.asarray(masses, dtype=float), nan=0.0))
        # What is off the scale goes just outside the frame.
        return np.asarray(np.interp(powers, self.knots, self.places, left=-0.05, right=1.05))

    def ticks(self) -> Ticks:
        if len(self.knots) == 2:
            step = math.ceil((self.knots[1] - self.knots[0]) / 4.5)
            powers = list(
                range(step * math.ceil(self.knots[0] / step), int(self.knots[1] // 1) + 1, step)
            )
        else:
            top = math.floor(self.knots[-1] - 1)
            powers = [int(self.knots[1]), top - 2, top]
        places = np.interp(powers, self.knots, self.places).tolist()
        return [
            (place, number(10.0**power) if abs(power) < 3 else f"1e{power}".replace("-", "−"))
            for place, power in zip(places, powers, strict=True)
        ]


def unit_figure(
    layers: Sequence[Any], look: Look, xticks: Ticks, yticks: Ticks, **options: Any
) -> hv.Overlay:
    """A `figure` with these ticks, of the unit square unless given `xlim` and `ylim`."""
    rows = [(x, math.nan, text) for x, text in xticks] + [(math.nan, y, t) for y, t in yticks]
    xs, ys, texts = zip(*rows, strict=True)
    ticks = layer(hv.Labels, (np.array(xs), np.array(ys), list(texts)), ["x", "y"], "tick")
    options = {"xlim": (0, 1), "ylim": (0, 1)} | options
    return figure([*layers, ticks], look, hooks=[_ReadTicks()], **options)


def tooltips(**names: str) -> dict[str, Any]:
    """Options that show these columns under the pointer, in place of the layer's coordinates."""
    return {"hover_tooltips": [(label, f"@{column}") for column, label in names.items()]}


@dataclass(frozen=True)
class _ReadTicks:
    """A hook that has both axes take their ticks from the last layer, and thins tooltips."""

    def __call__(self, plot: Any, _: Any) -> None:
        fig, source = plot.state, list(plot.subplots.values())[-1].handles["source"]
        for tool in fig.hover:
            tool.limit = 1
        for axis, grid, name in ((fig.xaxis, fig.xgrid, "x"), (fig.yaxis, fig.ygrid, "y")):
            given = {"source": source, "name": name}
            axis.ticker = grid.ticker = CustomJSTicker(
                args=given, major_code="return [...source.data[name]].filter(Number.isFinite)"
            )
            axis.formatter = CustomJSTickFormatter(
                args=given, code="return source.data.tick[source.data[name].indexOf(tick)] ?? ''"
            )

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
_CHARACTERS = 34  # of tick labels, that fit along a narrow plot


def number(value: float, digits: int = 3, spread: float = math.inf) -> str:
    """Significant digits, and more where they are needed to tell apart values `spread` apart."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if abs(value) > 10 * spread > 0:
        digits = min(digits + int(math.log10(abs(value) / spread)), 15)
    rounded = float(f"{value:.{digits}g}") + 0.0
    if not rounded or 1e-4 <= abs(rounded) < max(1e6, 10.0 ** (digits - 3)):
        return f"{rounded:,.15g}".replace("-", "−")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    short = f"{float(mantissa):.15g}e{int(exponent)}"
    return min(short, f"{rounded:,.15g}", key=len).replace("-", "−")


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
    """Round, evenly spaced ticks of a linear axis, placed from 0 to 1."""
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(k * power for k in (1, 2, 5, 10) if k * power >= least)
    values = step * np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
    return [((v - low) / (high - low), number(v, 3, step)) for v in values.tolist()]


@dataclass(frozen=True)
class RewardScale:
    """Linear about `middle` and logarithmic from `unit` away, squeezed further between knots."""

    middle: float
    unit: float
    knots: tuple[float, ...]  # in asinh((reward − middle) / unit)
    places: tuple[float, ...]

    @classmethod
    def holding(cls, body: tuple[float, float], far: Iterable[float]) -> "RewardScale":
        """A scale that reaches every `far` point and still gives the body much of its length."""
        middle = body[0] / 2 + body[1] / 2
        half = max(body[1] - middle, 1e-12 * abs(middle)) or 1.0
        offsets = [max(min((point - middle) / half, 1e300), -1e300) for point in far]
        left, right = min(-1, *offsets), max(1, *offsets)
        if right - left <= 4:
            margin, flat = 0.07 * (right - left), 1e3
            ends = (left - margin) / flat, (right + margin) / flat
            return cls(middle, half * flat, ends, (0.0, 1.0))
        # Whole steps, so that the axis holds still while a point moves along it.
        edge = math.asinh(2.2)
        tails = [max(math.asinh(2 * end) - edge, 0) for end in (-left, right)]
        tails = [math.ceil(1.08 * tail + 0.2) if tail else 0.1 for tail in tails]
        lengths = np.cumsum([0, min(tails[0], 3.5), 2 * edge, min(tails[1], 3.5)])
        knots = -edge - tails[0], -edge, edge, edge + tails[1]
        return cls(middle, half / 2, knots, tuple((lengths / lengths[-1]).tolist()))

    @property
    def is_linear(self) -> bool:
        return len(self.knots) == 2

    def place(self, rewards: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            bent = np.arcsinh((np.asarray(rewards, dtype=float) - self.middle) / self.unit)
        return np.asarray(np.interp(bent, self.knots, self.places))

    def reward(self, places: ArrayLike) -> Floats:
        bent = np.interp(np.asarray(places, dtype=float), self.places, self.knots)
        with np.errstate(over="ignore"):
            return np.clip(self.middle + self.unit * np.sinh(bent), -1e308, 1e308)

    def ticks(self) -> Ticks:
        ticks: Ticks = []
        for count in (7, 5, 3):
            if self.is_linear:
                ticks = even_ticks(*self.reward([0, 1]).tolist(), count)  # type: ignore[call-arg]
            else:
                cells = self.reward((np.arange(count)[:, None] + [0.25, 0.75]) / count).tolist()
                values = [roundest(*cell) for cell in cells]
                ticks = [(float(self.place(v)), number(v, 3, self.unit / 10)) for v in values]
                ticks = [
                    (place, number(v, 2) if abs(v - self.middle) > 1e6 * self.unit else text)
                    for v, (place, text) in zip(values, ticks, strict=True)
                ]
            if sum(len(text) for _, text in ticks) <= _CHARACTERS:
                break
        return ticks


@dataclass(frozen=True)
class MassScale:
    """Logarithmic, and squeezed between knots where it has to reach a tiny mass."""

    knots: tuple[float, ...]  # powers of ten
    places: tuple[float, ...]

    @classmethod
    def holding(cls, most: float, least: float, room: float) -> "MassScale":
        """From `most` down to `room` decades below `least`, with space for a label above."""
        top = math.ceil(2 * math.log10(most)) / 2
        low = min(math.floor(math.log10(max(least, 1e-300))), top - 1)
        if top - low + room <= _LONGEST_LINEAR:
            return cls((low - room, top + 0.2 * (top - low + room)), (0.0, 1.0))
        return cls((low - room, low, top - 3, top + 1), (0.0, 0.25, 0.5, 1.0))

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
    """A `figure` of layers drawn in the unit square."""
    rows = [(x, math.nan, text) for x, text in xticks] + [(math.nan, y, t) for y, t in yticks]
    xs, ys, texts = zip(*rows, strict=True)
    ticks = layer(hv.Labels, (np.array(xs), np.array(ys), list(texts)), ["x", "y"], "tick")
    return figure([*layers, ticks], look, xlim=(0, 1), ylim=(0, 1), hooks=[_ReadTicks()], **options)


def tooltips(**names: str) -> dict[str, Any]:
    """Options that show these columns under the pointer, in place of the layer's coordinates."""
    return {"hover_tooltips": [(label, f"@{column}") for column, label in names.items()]}


@dataclass(frozen=True)
class _ReadTicks:
    """A hook that has both axes take their ticks from the last layer."""

    def __call__(self, plot: Any, _: Any) -> None:
        fig, source = plot.state, list(plot.subplots.values())[-1].handles["source"]
        for axis, grid, name in ((fig.xaxis, fig.xgrid, "x"), (fig.yaxis, fig.ygrid, "y")):
            given = {"source": source, "name": name}
            axis.ticker = grid.ticker = CustomJSTicker(
                args=given, major_code="return [...source.data[name]].filter(Number.isFinite)"
            )
            axis.formatter = CustomJSTickFormatter(
                args=given, code="return source.data.tick[source.data[name].indexOf(tick)] ?? ''"
            )

"""One mean: its confidence sequence, and the evidence against each value that it might have."""

import math
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from explorer.checks import Floats
from explorer.data.analysis.mean_result import MeanAnalysis
from explorer.errors import Message, Setting
from explorer.formatting import count, exact, number
from explorer.plots import Look, figure, layer
from explorer.plots.drawing.axes import Axis
from explorer.plots.figures.intervals import confidence
from explorer.plots.figures.over_time import time_axis, time_places

EVIDENCE, OVER_TIME = "Evidence against each mean", "The interval over time"
_MOST_POINTS = 1500


def every_plot(found: MeanAnalysis, look: Look) -> dict[str, tuple[Any, str]]:
    """By title, each plot with its sentence, or None with the reason that there is none."""
    return {EVIDENCE: evidence(found, look), OVER_TIME: over_time(found, look)}


def conditions(found: MeanAnalysis) -> str:
    return f"{count(found.samples)} values; {found.family}; δ = {exact(found.delta)}."


def sequence_plot(table: pd.DataFrame, level: float | None, look: Look) -> Any:
    rows = _thinned(table)
    at = rows["samples"].to_numpy(float)
    return _band(rows, at, level, _samples_axis(at), "samples", look)


def e_value_plot(table: pd.DataFrame, delta: float | None, look: Look) -> Any:
    rows = _thinned(table, table["e_value"].to_numpy().argmax())
    at, values = rows["samples"].to_numpy(float), rows["e_value"].to_numpy(float)
    needed = [] if delta is None else [1 / delta]
    x, every = _samples_axis(at), np.r_[values.clip(1e-300), needed, 1.0]
    layers = [
        layer(hv.Curve, (at, values), "samples", "e_value", label="e-value", **look.line(0)),
        _rule([x.start, x.end] * len(needed), needed * 2, "1/δ", look.muted, look),
    ]
    y = Axis(float(every.min() / 2), float(every.max() * 2), log=True, words=number)
    return figure(layers, look, xlabel="samples", ylabel="e-value", legend="top_left", x=x, y=y)


def over_time(found: MeanAnalysis, look: Look) -> tuple[Any, str]:
    if found.evidence is None:
        return None, found.headline
    if (looks := found.timeline) is None:
        return None, Message("To follow it over time, read a column as its ", Setting("time"), ".")
    times = looks["time"].to_numpy()
    plot = _band(looks, time_places(times), found.level, *time_axis(times), look)
    return plot, confidence(found.bound_from_data, found.delta, "the band holds the true mean")


def evidence(found: MeanAnalysis, look: Look) -> tuple[Any, str]:
    if (curve := found.evidence) is None:
        return None, found.headline
    means, values = curve["mean"].to_numpy(), curve["evidence"].to_numpy()
    (low, high), threshold = found.interval, -math.log(found.delta)
    levels = [] if found.level is None else [found.level]
    x = _padded(np.r_[means, levels], 0.04, 0.04)
    y = _padded(np.r_[values.min(), 0, 3 * max(threshold, 1)], 0.08, 0.3)
    band: dict[str, Any] = {"color": look.colour(0), "alpha": 0.16, "line_width": 0}
    average: dict[str, Any] = {"color": look.ink, "size": look.size, "label": "average"}
    layers = [
        layer(hv.Rectangles, ([low], [y.start], [high], [y.end]), label="interval", **band),
        _rule([x.start, x.end], [threshold] * 2, "threshold", look.muted, look),
        _rule(levels * 2, [y.start, y.end] * len(levels), _level(found.level), look.accent, look),
        layer(hv.Curve, (means, values), "mean", "evidence", hover=True, **look.line(0)),
        layer(hv.Scatter, ([found.mean], [y.at(0.04)]), "mean", "evidence", **average),
    ]
    xlabel = "possible mean" + f" ({found.measure})" * bool(found.measure)
    plot = figure(
        layers, look, xlabel=xlabel, ylabel="evidence", legend="top_right", x=x, y=y, legend_cols=4
    )
    holds = confidence(found.bound_from_data, found.delta, "the interval holds the true mean")
    return plot, f"A mean is ruled out where the curve passes the threshold. {holds}"


def _band(
    rows: pd.DataFrame, at: Floats, level: float | None, x: Axis, xlabel: str, look: Look
) -> Any:
    low, mean, high = (rows[name].to_numpy(float) for name in ("low", "mean", "high"))
    levels = [] if level is None else [level]
    # The first intervals are far wider than the rest, so they do not set the axis.
    late = at >= x.at(1 / 3)
    late[-1] = True
    y = _padded(np.r_[low[late], mean[late], high[late], levels], 0.15, 0.4)
    shade: dict[str, Any] = {"color": look.colour(0), "alpha": 0.16, "line_width": 0}
    last = at[-1:], low[-1:], at[-1:], high[-1:]
    layers = [
        layer(hv.Area, (at, low, high), "at", ["low", "high"], label="interval", **shade),
        layer(hv.Segments, last, color=look.colour(0), line_width=look.width, alpha=0.6),
        layer(hv.Curve, (at, mean), "at", "mean", label="average", **look.line(0)),
        _rule([x.start, x.end] * len(levels), levels * 2, _level(level), look.accent, look),
    ]
    return figure(
        layers, look, xlabel=xlabel, ylabel="mean", legend="top_right", x=x, y=y, legend_cols=3
    )


def _rule(xs: list[float], ys: list[float], label: str, colour: str, look: Look) -> Any:
    style: dict[str, Any] = {"color": colour, "line_dash": "6 4", "line_width": look.thin}
    return layer(hv.Curve, (np.array(xs), np.array(ys)), label=label * bool(xs), **style)


def _level(level: float | None) -> str:
    return "" if level is None else f"level {exact(level)}"


def _padded(values: Floats, before: float, after: float) -> Axis:
    span = float(np.ptp(values)) or 1.0
    return Axis(float(values.min()) - before * span, float(values.max()) + after * span)


def _samples_axis(at: Floats) -> Axis:
    return Axis(float(at.min() / 1.1), float(at.max() * 1.1), log=True, words=number)


def _thinned(table: pd.DataFrame, *kept: int | np.intp) -> pd.DataFrame:
    """Rows that are evenly spread on a logarithmic axis, and those that must be `kept`."""
    if len(table) <= _MOST_POINTS:
        return table
    places = np.geomspace(1, len(table), _MOST_POINTS).round().astype(int) - 1
    return table.iloc[np.union1d(places, np.array(kept, dtype=int))]

"""A test's evidence and intervals over time. Dates are drawn as days since 1970."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from explorer.checks import Floats
from explorer.data.analysis import Analysis
from explorer.data.errors import quoted
from explorer.data.timeline import Settled, Timeline
from explorer.errors import Message, Setting
from explorer.formatting import count, date_range, date_ticks, instant, number
from explorer.plots import Look, figure, layer
from explorer.plots.drawing.axes import Axis
from explorer.plots.drawing.style import plain_names
from explorer.plots.figures.intervals import LAG, OVERLAP, VOID, confidence

_MOST_BANDS, _MOST_MARKS = 4, 3


def evidence(found: Analysis, look: Look) -> tuple[Any, str]:
    verdict, timeline = found.verdict, found.timeline
    if timeline is None or verdict.doubt:
        return None, _why_none(found)
    at, values, threshold = time_places(timeline.times), timeline.evidence, timeline.threshold
    every = np.r_[values, 1.2 * threshold, 0.0]
    least, most = every[np.isfinite(every)].min(), every[np.isfinite(every)].max()
    y = Axis(float(least - 0.05 * (most - least)), float(most + 0.2 * (most - least)))
    values = np.clip(values, y.start, y.end)
    x, xlabel = time_axis(timeline.times)
    marks, words = _marks(found, ("best", "ruled out"), y, look)
    guide: dict[str, Any] = {"color": look.muted, "line_dash": "6 4", "line_width": look.thin}
    beside: dict[str, Any] = look.text(look.muted) | {
        "text_align": "right",
        "text_baseline": "bottom",
    }
    needed = np.r_[x.start, at, x.end], np.pad(threshold, 1, "edge")
    layers = [
        layer(hv.Curve, needed, "time", "evidence", **guide),
        layer(hv.Labels, ([x.end], threshold[-1:], ["threshold "]), vdims="text", **beside),
        layer(hv.Curve, (at, values), "time", "evidence", **look.line(0)),
        layer(
            hv.Points,
            (at, values, _texts(timeline.times), timeline.samples),
            ["time", "evidence"],
            ["when", "samples"],
            color=look.colour(0),
            size=0.6 * look.size,
            hover=True,
            hover_tooltips=[(name, f"@{name}") for name in ("when", "samples", "evidence")],
        ),
        *marks,
    ]
    plot = figure(layers, look, xlabel=xlabel, ylabel="evidence", x=x, y=y)
    lead = "The evidence for each look's leader"
    if not verdict.stopped:
        lead += f" ends at {number(verdict.evidence)}, short of {number(verdict.threshold)}"
    return plot, f"{lead}{', as a guide' * verdict.guide}.{words}"


def intervals(found: Analysis, look: Look) -> tuple[Any, str]:
    """The differences from the control if there are any, and else the means."""
    verdict, timeline = found.verdict, found.timeline
    if timeline is None:
        return None, _why_none(found)
    control = verdict.control if timeline.differences else None
    ends, base = timeline.differences or timeline.intervals, timeline.means.get(control or "", 0.0)
    labels = [label for label in verdict.ranking() if label in ends][:_MOST_BANDS]
    at, zero = time_places(timeline.times), np.zeros(int(control is not None))
    seen = {label: timeline.means[label] - base for label in labels}
    # The first intervals are far wider than the rest, so they do not set the axis.
    late = [np.c_[ends[label], seen[label]][at.size // 3 :].ravel() for label in labels]
    finite = (every := np.concatenate([*late, zero]))[np.isfinite(every)]
    span = float(np.ptp(finite)) or 1.0
    y = Axis(float(finite.min() - 0.1 * span), float(finite.max() + 0.3 * span))
    layers, order, names = [], list(verdict.counts), plain_names(verdict.counts, 16)
    for label in labels:
        arm, (low, high) = order.index(label), np.clip(ends[label], y.start - span, y.end + span).T
        shade: dict[str, Any] = {"color": look.colour(arm)}
        line: dict[str, Any] = look.line(arm) | {"label": names[arm]}
        last = at[-1:], low[-1:], at[-1:], high[-1:]
        layers += [
            layer(
                hv.Area, (at, low, high), "time", ["low", "high"], alpha=0.16, line_width=0, **shade
            ),
            layer(hv.Segments, last, line_width=look.width, alpha=0.6, **shade),
            layer(hv.Curve, (at, seen[label]), "time", "estimate", **line),
        ]
    kinds = ("best", "ruled out") if control is None else ("above", "below")
    marks, words = _marks(found, kinds, y, look)
    layers += [layer(hv.HLines, (zero,), color=look.ink, line_width=look.thin), *marks]
    x, xlabel = time_axis(timeline.times)
    noun = "mean" if control is None else "difference"
    plot = figure(
        layers, look, xlabel=xlabel, ylabel=noun, legend="top_right", x=x, y=y, legend_cols=2
    )
    part = f" The best {len(labels)} of {count(len(ends))} arms." if len(labels) < len(ends) else ""
    if any(np.isinf(ends[label]).any() for label in labels):
        part += " A band with no end runs off the plot."
    if control is not None and any(_is_early(event, timeline) for event in timeline.settled):
        words += LAG
    part += OVERLAP * bool(verdict.paired and control is None)
    truth = noun if control is None else f"difference from {quoted(control, order)}"
    claim = confidence(verdict.guide, verdict.delta, f"each band holds its true {truth}")
    return plot, claim + part + words


def _is_early(event: Settled, timeline: Timeline) -> bool:
    """Whether a band still held 0 when its arm was known to differ from the control."""
    if event.kind not in ("above", "below"):
        return False
    low, high = timeline.differences[event.arm][timeline.samples.searchsorted(event.samples)]
    return bool(low <= 0 <= high)


def _why_none(found: Analysis) -> str:
    if found.verdict.void:
        return VOID
    if doubt := found.verdict.doubt:
        return f"There is nothing to follow over time, as {doubt.reason}."
    return Message("To follow the test over time, read a column as its ", Setting("time"), ".")


def _marks(found: Analysis, kinds: tuple[str, ...], y: Axis, look: Look) -> tuple[list[Any], str]:
    """A numbered line at each of the last few times that settled something, and their key."""
    events: dict[Any, list[Settled]] = {}
    for event in found.timeline.settled if found.timeline else ():
        if event.kind in kinds:
            events.setdefault(event.time, []).append(event)
    times, key = list(events)[-_MOST_MARKS:], []
    for place, time in enumerate(times, 1):
        first, *rest = events[time]
        state = {"best": "within the tolerance" if found.verdict.tolerance else "best"}
        state |= {side: f"{side} the control" for side in ("above", "below")}
        more = f", and {count(len(rest))} more" if rest and first.kind != "best" else ""
        what = f"{quoted(first.arm, found.verdict.counts)} {state.get(first.kind, first.kind)}"
        key.append(f"({place}) {what} since {instant(time)}{more}")
    at = time_places(pd.Index(times).to_numpy()) if times else np.empty(0)
    heights = np.array([y.at(0.06 + 0.09 * place) for place in range(at.size)])
    numbers = np.array([f"({place}) " for place in range(1, at.size + 1)], dtype=str)
    style: dict[str, Any] = look.text(look.accent) | {"text_align": "right"}
    layers = [
        layer(hv.VLines, (at,), color=look.accent, line_width=look.thin, line_dash="2 3"),
        layer(hv.Labels, (at, heights, numbers), ["time", "height"], "text", **style),
    ]
    earlier = " The details have earlier ones." * (len(events) > len(times))
    return layers, f" Settled: {'; '.join(key)}.{earlier}" if key else ""


def time_places(times: np.ndarray) -> Floats:
    if times.dtype.kind != "M":
        return times.astype(float)
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def _texts(times: np.ndarray) -> list[str]:
    return [instant(time) for time in pd.Index(times)]


def time_axis(times: np.ndarray) -> tuple[Axis, str]:
    at = time_places(times)
    span = float(at[-1] - at[0])
    margin = 0.05 * span or max(1.0, 1e-9 * abs(at[0]))
    start, end = float(at[0] - margin), float(at[-1] + margin)
    if times.dtype.kind != "M":
        return Axis(start, end), "time"
    first, last = pd.Timestamp(times[0]), pd.Timestamp(times[-1])
    ticks = date_ticks(first, last, whole_days=bool((at % 1 == 0).all()))
    return Axis(start, end, ticks=ticks), date_range(first, last)

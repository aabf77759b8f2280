"""A race. Each method has a row of its own, so colours are left to mean arms."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJSTickFormatter

from explorer.plots.layers import figure, layer
from explorer.plots.race_words import Methods, mark, mean_time, outcome, title
from explorer.plots.style import Look, plain
from explorer.studies.race import Lane, Method
from explorer.studies.simulation import Row
from explorer.studies.summary import Summary

_MOST_DOTS = 200  # of runs that went well; every other run is drawn
_ROW = 0.76  # the part of a row that is drawn in
_TEXT_ROOM = 0.36  # the part of an axis that is left for the words at the end of a row


def progress_plot(
    methods: Methods, lanes: Mapping[str, Lane], names: Sequence[str], look: Look
) -> hv.Overlay:
    """Each method's evidence, which fills its row when it reaches the threshold."""
    layers, ends = [], []
    for row, (name, lane) in enumerate(lanes.items()):
        floor, colour = -row - _ROW / 2, _colour(methods[name], look)
        progress = np.where(np.isfinite(lane.progress), lane.progress, 0.0)
        height = floor + _ROW * np.clip(progress, 0, 1)
        area = lane.samples, np.full(height.size, floor), height
        tips = [("samples", "@samples{0,0}"), ("evidence over threshold", "@progress{0%}")]
        layers += [
            layer(hv.Area, area, "samples", ["floor", "y"], color=colour, alpha=0.2, line_alpha=0),
            layer(hv.Curve, (lane.samples, height, progress), "samples", ["y", "progress"],
                  hover=True, hover_tooltips=tips, color=colour, line_width=0.7 * look.width),
        ]  # fmt: skip
        ends.append((lane.samples[-1], height[-1], colour, outcome(lane, names)))
    xs, ys, colours, texts = map(list, zip(*ends, strict=True))
    dots = np.array(xs), np.array(ys), colours
    limits = _log_limits(min(lane.samples[0] for lane in lanes.values()) / 1.3, max(xs))
    layers += [
        layer(hv.Scatter, dots, "samples", ["y", "colour"], color="colour", size=0.7 * look.size),
        _row_labels(limits[1], texts, colours, look),
    ]
    return _rows(layers, methods, look, "samples (log scale)", limits, True)


def counts_plot(
    methods: Methods, lanes: Mapping[str, Lane], names: Sequence[str], look: Look
) -> hv.Overlay:
    """The share of its samples that each method gave each arm."""
    counts = np.array([lane.result.counts for lane in lanes.values()])
    shares = counts / counts.sum(axis=1, keepdims=True)
    rows, arms = np.repeat(range(len(lanes)), len(names)), [*range(len(names))] * len(lanes)
    right, share = shares.cumsum(axis=1).ravel(), shares.ravel()
    bars = right - share, -rows - _ROW / 2, right, -rows + _ROW / 2
    about = [look.colour(a) for a in arms], [names[a] for a in arms], counts.ravel(), share
    tips = [("arm", "@arm"), ("samples", "@count{0,0}"), ("share", "@share{0.0%}")]
    letters = 26 if look.projector else 38  # that fit across the plot
    texts = [
        next((text for text in (plain(names[a]), str(a + 1)) if len(text) < letters * width), "")
        for a, width in zip(arms, share, strict=True)
    ]
    layers = [
        layer(hv.Rectangles, (*bars, *about), vdims=["colour", "arm", "count", "share"], hover=True,
              hover_tooltips=tips, fill_color="colour", line_color=look.paper),
        layer(hv.Labels, (right - share / 2, -rows, texts), ["x", "y"], "text",
              **look.text(look.paper)),
    ]  # fmt: skip
    return _rows(layers, methods, look, "share of the samples", (0, 1.03), False)


def times_plot(
    methods: Methods,
    rows: Mapping[str, Sequence[Row]],
    summaries: Mapping[str, Summary],
    look: Look,
    span: tuple[int, int],
) -> hv.Overlay:
    """A mark for each run, and a bar at each method's mean. With no runs, it covers `span`."""
    marks: dict[str, list[tuple[float, ...]]] = {"right": [], "wrong": [], "capped": []}
    for place, own in enumerate(rows.values()):
        for row in own:
            kind = "right" if row.correct else "wrong" if row.stopped else "capped"
            if kind != "right" or row.run < _MOST_DOTS:
                scatter = _ROW * 0.8 * (row.run * 0.618034 % 1 - 0.5)
                marks[kind].append((row.samples, scatter - place, row.seed))
    styles: dict[str, dict[str, Any]] = {
        "right": {"marker": "circle", "color": look.muted, "alpha": 0.45, "size": 0.55 * look.size},
        "wrong": {"marker": "x", "color": look.accent, "size": 0.8 * look.size},
        "capped": {"marker": "triangle", "color": look.ink, "alpha": 0.6, "size": 0.8 * look.size},
    }
    tips = [("samples", "@samples{0,0}"), ("seed", "@seed{0}")]
    layers = [
        layer(hv.Scatter, tuple(np.reshape(marks[kind], (-1, 3)).T), "samples", ["y", "seed"],
              hover=True, hover_tooltips=[("run", kind), *tips], **style)
        for kind, style in styles.items()
    ]  # fmt: skip
    means, ys = np.array([one.mean_samples for one in summaries.values()]), -np.arange(len(rows))
    bars = means, ys - _ROW / 2, means, ys + _ROW / 2
    layers.append(layer(hv.Segments, bars, color=look.ink, line_width=look.width))
    every = [row.samples for own in rows.values() for row in own] or list(span)
    texts = [mean_time(one) for one in summaries.values()]
    limits = _log_limits(min(every) / 1.3, max(every))
    layers.append(_row_labels(limits[1], texts, [look.ink] * len(rows), look))
    return _rows(layers, methods, look, "samples to stop (log scale)", limits, True)


def errors_plot(
    methods: Methods, summaries: Mapping[str, Summary], delta: float, look: Look
) -> hv.Overlay:
    """Each method's error rate in its exact 95% interval, against δ."""
    rate, low, high = np.array(
        [
            (s.error_rate, s.error_low, s.error_high) if s.runs else [np.nan] * 3
            for s in summaries.values()
        ]
    ).T
    ys, colours = -np.arange(len(summaries)), [_colour(one, look) for one in methods.values()]
    most = 2 ** math.ceil(math.log2(np.nanmax([*high, 1.5 * delta, 0.03])))
    most, dims = min(most, 1.0), ["y", "low", "high", "colour"]
    tips = [("error rate", "@rate{0.00%}"), ("95% interval", "@low{0.00%} to @high{0.00%}")]
    texts = [f"{one.errors:,} of {one.runs:,}" if one.runs else "" for one in summaries.values()]
    limits = -0.04 * most, most / (1 - _TEXT_ROOM + 0.04)
    layers = [
        layer(hv.VLines, ([delta],), color=look.muted, line_width=look.thin, line_dash="5 3"),
        layer(hv.Labels, ([delta], [0.62], [f" δ = {delta:g}"]), ["x", "y"], "text",
              text_align="left", **look.text(look.muted)),
        layer(hv.Segments, (low, ys, high, ys, colours), vdims="colour", color="colour",
              line_width=look.width),
        layer(hv.Scatter, (rate, ys, low, high, colours), "rate", dims, hover=True,
              hover_tooltips=tips, color="colour", size=look.size),
        _row_labels(limits[1], texts, colours, look),
    ]  # fmt: skip
    return _rows(layers, methods, look, "share of runs that named a wrong arm", limits, False, 0.9)


def _colour(method: Method, look: Look) -> str:
    return look.ink if method.guaranteed else look.accent


def _log_limits(low: float, high: float) -> tuple[float, float]:
    return low, low * max(high / low, 2) ** (1 / (1 - _TEXT_ROOM))


def _row_labels(end: float, texts: Sequence[str], colours: Sequence[str], look: Look) -> Any:
    """Against the right edge, so that on a phone they cover marks sooner than lose digits."""
    data = np.full(len(texts), float(end)), -np.arange(len(texts)), list(texts), colours
    style = {"text_align": "right", **look.text("colour")}
    return layer(hv.Labels, data, ["x", "y"], ["text", "colour"], **style)


def _rows(
    layers: list[Any],
    methods: Methods,
    look: Look,
    xlabel: str,
    xlim: tuple[float, float],
    logx: bool,
    top: float = 0.55,
) -> hv.Overlay:
    ticks = [(-row, title(name, methods[name]) + mark(name)) for row, name in enumerate(methods)]
    return figure(
        layers,
        look,
        xlabel=xlabel,
        ylabel="method",
        xlim=xlim,
        ylim=(0.45 - len(ticks), top),
        yticks=ticks,
        logx=logx,
        hooks=[_counted if logx else _percent],
    )


def _counted(plot: Any, _: Any) -> None:
    style = "{notation: 'compact', maximumSignificantDigits: 3}"
    _format_axis(plot, f"return tick.toLocaleString('en', {style}).replace('K', 'k')")


def _percent(plot: Any, _: Any) -> None:
    _format_axis(plot, "return tick > 1.001 ? '' : `${Number((100 * tick).toPrecision(3))}%`")


def _format_axis(plot: Any, code: str) -> None:
    plot.state.xaxis.formatter = CustomJSTickFormatter(code=code)
    plot.state.xaxis.ticker.desired_num_ticks = 4
    plot.state.ygrid.visible = False

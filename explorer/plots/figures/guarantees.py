"""The paper's theorem under simulation: its second figure, stopping times, errors and β."""

import math
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from explorer.algorithm import predicted_samples
from explorer.bounds import Plan
from explorer.data.errors import counted
from explorer.formatting import count, number, share
from explorer.plots.drawing.axes import Axes, Axis
from explorer.plots.drawing.layers import figure, layer
from explorer.plots.drawing.style import Look
from explorer.plots.figures.study_parts import (
    BAR_ERRORS,
    BAR_WORDS,
    DELTA_LABEL,
    StudyPlot,
    Style,
    delta_axis,
    delta_position,
    error_bars,
    text_labels,
)
from explorer.scenarios.scenario import Scenario
from explorer.scenarios.solution import Solved
from explorer.studies.concentration import Paths
from explorer.studies.guarantees import DELTAS, REPORTED_RATIOS

RATIO, STOPPING_TIMES = "Samples over the lower bound", "Stopping times"
ERROR_RATE, CONCENTRATION = "Error rate", "The inequality behind β"

_MEASURED, _MIXTURE = 6, 4  # hues that the first four arms do not have
_PLACE = "log₁₀(1/δ)"
_BARS = 24
_BELOW_RIGHT = {"text_align": "left", "text_baseline": "top"}
_FLOOR = 0.01  # the lowest evidence in view
_USUAL_LEVEL = 0.05  # of the t-test where δ is smaller, since 40 paths show no rarer alarms

Columns = dict[str, Any]


def _columns(table: pd.DataFrame) -> Columns:
    """Arrays, which are far quicker to select from than a DataFrame."""
    return dict(zip(table.columns, table.to_numpy(float).T, strict=True))


def ratio(solved: Solved, summary: pd.DataFrame, look: Look) -> StudyPlot:
    """`summary` is a `guarantee_table`, which may be empty. The leaders must not tie."""
    scenario, delta = solved.scenario, solved.scenario.delta
    span = max(1e-2, delta if delta <= 0.1 else 0), min(DELTAS[-1], delta)
    reported = REPORTED_RATIOS if _is_the_papers(scenario) else {}
    plot = ratio_plot(solved.plan, summary, span, reported, look)
    listed = summary["delta"].to_numpy() if len(summary) else _deltas_across(span)
    added = {
        "predicted_ratio": _predicted_ratio(solved.plan, listed, scenario.stopping),
        "reported_ratio": np.array([reported.get(one, math.nan) for one in listed]),
        "predicted_glr_ratio": _predicted_ratio(solved.plan, listed, "glr"),
        "predicted_mixture_ratio": _predicted_ratio(solved.plan, listed, "mixture"),
    }
    table = summary.assign(**added) if len(summary) else pd.DataFrame({"delta": listed} | added)
    caption = _ratio_caption(solved, _ratios_in_view(summary, span[0]), bool(reported))
    return StudyPlot(plot, caption, table, RATIO)


def _deltas_across(span: tuple[float, float]) -> Any:
    return 10.0 ** -np.geomspace(delta_position(span[0]), delta_position(span[1]), 40)


def _ratios_in_view(summary: pd.DataFrame, largest: float) -> Columns:
    found = _columns(summary)
    in_view = (found["delta"] <= largest) & ~np.isnan(found["ratio"])
    return {name: column[in_view] for name, column in found.items()}


def ratio_plot(
    plan: Plan | None,
    summary: pd.DataFrame,
    span: tuple[float, float],
    reported: Mapping[float, float],
    look: Look,
    method: tuple[str, int] | None = None,
) -> hv.Overlay:
    """Over a `span` of δ, the largest first. Without a plan there are no predictions.

    `method` is a name for the measured points, and the number of their style.
    """
    xlim = delta_position(span[0]) / 1.12, delta_position(span[1]) * 1.12
    deltas = _deltas_across(span)
    curves = {rule: _predicted_ratio(plan, deltas, rule) for rule in ("glr", "mixture")}
    floor = "lower bound" if method else ""  # in the legend, which overlaid plots share
    layers = [
        layer(hv.Curve, (xlim, [1.0, 1.0]), label=floor, color=look.muted, line_width=look.thin)
    ]
    if not method:
        layers.append(
            text_labels([xlim[0]], [1], [" lower bound"], look, look.muted, **_BELOW_RIGHT)
        )
    for rule, name, colour, dash in (
        ("glr", "Predicted: paper's", look.ink, 0),
        ("mixture", "Predicted: mixture", look.colour(_MIXTURE), 1),
    ):
        line = {"color": colour, "line_width": look.thin + 0.5, "line_dash": look.dash(dash)}
        data = delta_position(deltas), curves[rule]
        layers.append(layer(hv.Curve, data, _PLACE, "ratio", label=name, hover=True, **line))

    found = _ratios_in_view(summary, span[0])
    x, y, margin = delta_position(found["delta"]), found["ratio"], BAR_ERRORS * found["ratio_error"]
    layers.append(error_bars(x, np.maximum(y - margin, y / 10), y + margin, look.ink, look))
    name, own = (method[0], _marks(method[1], look)) if method else ("Measured", {})
    layers.append(_points(found, "ratio", name, look, **own))
    capped = found["capped"] > 0
    at_least = x[capped], y[capped], ["↑"] * capped.sum()
    layers.append(text_labels(*at_least, look, look.accent, text_baseline="bottom"))

    told = delta_position(np.array(list(reported), float)), np.array(list(reported.values()), float)
    mark: Style = {
        "marker": "x",
        "size": look.size + 1,
        "line_width": look.width,
        "color": look.accent,
    }
    layers.append(layer(hv.Scatter, told, _PLACE, "reported ratio", hover=True, **mark))
    for index, (words, side) in enumerate((("reported\n\n", "center"), ("reported  ", "right"))):
        x_at, y_at = (column[index : index + 1] for column in told)
        layers.append(
            text_labels(x_at, y_at, [words] * x_at.size, look, look.accent, text_align=side)
        )

    drawn = np.concatenate([*curves.values(), y, told[1], [1.0, 5.0]])
    least, most = np.nanmin(drawn), np.nanmax(drawn)
    return figure(
        layers,
        look,
        xlabel=DELTA_LABEL,
        ylabel="mean ÷ bound",
        legend="top_right",
        x=delta_axis(*xlim, widens=method is not None),
        y=Axis(float(least / most**0.22), float(most**1.4), log=True, words=number),
    )


def _ratio_caption(solved: Solved, found: Columns, reported: bool) -> str:
    ends = [1e-3, 1e-8]
    measured = dict(zip(found["delta"].tolist(), found["ratio"].tolist(), strict=True))
    known = all(end in measured for end in ends)
    predicted = _predicted_ratio(solved.plan, ends, solved.scenario.stopping)
    a, b = (number(one, 2) for one in ([measured[end] for end in ends] if known else predicted))
    text = f"{'Measured' if known else 'Predicted'}: {a} times the bound at δ = {number(ends[0])} "
    text += f"and {b} at {number(ends[1])}"
    if solved.scenario.own_rules and not known:
        text = "The curves are for the built-in rules, and the dots for yours"
    if capped := int(found["capped"].sum()):
        return f"{text}. Arrows mark means that are too low: {counted(capped, 'run')} hit the cap."
    if reported:
        return f"{text}. The paper reports {' and '.join(map(number, REPORTED_RATIOS.values()))}."
    return f"{text}{f' (bars: {BAR_WORDS})' if known else ''}."


def _predicted_ratio(plan: Plan | None, deltas: Any, stopping: Any) -> Any:
    if plan is None:
        return np.full(len(deltas), math.nan)
    pairs = ((predicted_samples(plan, d, stopping), plan.lower_bound(d)) for d in deltas)
    return np.array([n / bound if 0 < bound <= n < math.inf else math.nan for n, bound in pairs])


def _is_the_papers(scenario: Scenario) -> bool:
    paper, arms = Scenario(), tuple(arm.labelled("") for arm in scenario.arms)
    return (arms, scenario.family(), scenario.tolerance) == (paper.arms, paper.family(), 0)


def _marks(style: int, look: Look) -> Style:
    return look.points(style) | {"line_color": look.colour(style)}


def _points(found: Columns, column: str, label: str, look: Look, **own: Any) -> Any:
    deltas = np.array([number(delta) for delta in found["delta"]], dtype=object)
    counts = (found[name] for name in ("runs", "errors", "capped"))
    data = delta_position(found["delta"]), found[column], deltas, *counts
    style: Style = {"color": look.colour(_MEASURED), "line_color": look.paper, "size": look.size}
    names = [column, "δ", "runs", "errors", "capped"]
    return layer(hv.Scatter, data, _PLACE, names, label=label, hover=True, **style | own)


def stopping_times(
    solved: Solved, runs: pd.DataFrame, look: Look, held: Axes | None = None
) -> StudyPlot:
    """A histogram of the runs, from a sweep over δ, that have the scenario's δ."""
    scenario, bound = solved.scenario, solved.plan.lower_bound(solved.scenario.delta)
    runs = runs[runs["delta"].to_numpy() == scenario.delta]
    samples, stopped = runs["samples"].to_numpy(np.int64), runs["stopped"].to_numpy(bool)
    times, capped = samples[stopped], samples[~stopped]
    marks = {"lower bound": bound, "predicted": solved.predicted_samples}
    if scenario.own_rules:  # which nothing predicts
        del marks["predicted"]
    marks = {name: n for name, n in marks.items() if n <= scenario.max_samples and solved.inside}
    reach = 1.6 * marks["predicted"] if "predicted" in marks else 1.1 * scenario.max_samples
    if scenario.own_rules:
        reach = 1.6 * max(marks.get("lower bound", 0), scenario.batch_size)
    reach = max(reach if solved.inside else scenario.batch_size, 1.1 * samples.max(initial=0))
    plot = histogram_plot(times, capped, marks, scenario.batch_size, reach, look, held)
    start = f"At δ = {number(scenario.delta)}, "
    if times.size:
        caption = f"{start}{counted(times.size, 'run')} stopped after {count(times.min())} to "
        caption += f"{count(times.max())} samples, {count(times.mean())} on average; "
        caption += f"{count(capped.size) if capped.size else 'none'} hit the cap."
    elif capped.size:
        caption = f"{start}no run stopped: {count(capped.size)} hit the cap of "
        caption += f"{count(scenario.max_samples)}."
    elif not solved.inside:
        caption = "An arm is outside the class, so the prediction means nothing. Runs can be made."
    elif scenario.own_rules:
        caption = "Run the simulation to see how many samples your rule takes."
    elif math.isfinite(solved.predicted_samples):
        caption = f"{start}a run should take about {count(solved.predicted_samples)} samples. "
        caption += "Run the simulation to see the spread."
    else:
        caption = f"V = 0, so runs should end at the cap of {count(scenario.max_samples)}."
    lines = {name.replace(" ", "_"): samples for name, samples in marks.items()}
    table = runs.assign(**lines) if len(runs) or not lines else pd.DataFrame([lines])
    return StudyPlot(plot, caption, table, STOPPING_TIMES)


def histogram_plot(
    times: Any,
    capped: Any,
    marks: Mapping[str, float],
    step: int,
    reach: float,
    look: Look,
    held: Axes | None = None,
) -> hv.Overlay:
    """The samples of stopped and of capped runs, up to `reach`. `step` is the batch size."""
    # Runs stop at multiples of m, so every bar covers the same number of them.
    width = step * max(round(reach / _BARS / step), 1)
    starts, counts = np.unique((times - 1) // width, return_counts=True)
    left = starts * width + step / 2
    top = held.y.end if held else 1.35 * max(counts.max(initial=0), capped.size, 3)
    cap = capped[:1].astype(float)
    thin = {"color": look.ink, "line_width": look.thin, "line_dash": look.dash(1)}
    at = np.array(list(marks.values()), float)
    heights = top * np.array([0.93, 0.8])[: at.size]
    layers = [
        _bars(left, left + width, counts, look.colour(_MEASURED), look),
        _bars(cap, cap + reach / 40, np.full(cap.size, capped.size), look.accent, look),
        text_labels(
            cap + reach / 40,
            [capped.size / 2] * cap.size,
            [f" {count(capped.size)} capped"] * cap.size,
            look,
            look.accent,
            text_align="left",
        ),
        layer(hv.Segments, (at, 0 * at, at, heights), ["x", "y", "x1", "y1"], **thin),
        text_labels(at, heights, [f" {name}" for name in marks], look, text_align="left"),
    ]
    right = max(reach, (left + width).max(initial=0), 1.35 * cap.sum())
    return figure(
        layers,
        look,
        xlabel="samples at the stop",
        ylabel="runs",
        x=Axis(0, float(right)),
        y=Axis(0, float(top)),
    )


def _bars(left: Any, right: Any, counts: Any, colour: str, look: Look) -> Any:
    data = tuple(np.asarray(column, float) for column in (left, 0 * counts, right, counts))
    style: Style = {
        "color": colour,
        "line_color": look.paper,
        "hover_tooltips": ["from", "to", "runs"],
    }
    return layer(hv.Rectangles, data, ["from", "floor", "to", "runs"], hover=True, **style)


def error_rate(solved: Solved, summary: pd.DataFrame, look: Look) -> StudyPlot:
    delta = solved.scenario.delta
    plot = error_plot(summary, (max(DELTAS[0], delta), min(DELTAS[-1], delta)), look)
    return StudyPlot(plot, _error_caption(_columns(summary), solved.inside), summary, ERROR_RATE)


def error_plot(
    summary: pd.DataFrame,
    span: tuple[float, float],
    look: Look,
    method: tuple[str, int] | None = None,
) -> hv.Overlay:
    """Over a `span` of δ, the largest first. `method` is as for `ratio_plot`."""
    xlim = delta_position(span[0]) / 1.15, delta_position(span[1]) * 1.15
    places, found = np.geomspace(*xlim, 80), _columns(summary)
    x, capped = delta_position(found["delta"]), found["capped"] > 0
    allowed: Style = {"color": look.ink, "line_width": look.thin + 0.5}
    capped_share = found["capped"][capped] / found["runs"][capped]
    mark: Style = {"marker": "triangle", "size": look.size + 1, "color": look.accent}
    low, high = found["error_low"], found["error_high"]
    # With no error in too few runs, an interval passes δ whatever the truth, and would mislead.
    telling = (found["errors"] > 0) | (high <= found["delta"])
    checked, unchecked = ({n: c[rows] for n, c in found.items()} for rows in (telling, ~telling))
    low, high = low[telling], high[telling]
    hollow: Style = {"fill_color": look.paper, "line_color": look.muted}
    wrong, few, cut = "Wrong (exact 95%)", "Too few runs", "Capped"
    own: Style = {"color": look.colour(_MEASURED)}
    if method:
        wrong, few, cut = (f"{method[0]}: {text.lower()}" for text in (wrong, few, cut))
        own = _marks(method[1], look)
        hollow |= {"marker": own["marker"], "line_color": own["color"]}
        mark |= {"marker": own["marker"], "size": 1.6 * look.size, "line_color": look.accent}
        mark |= {"fill_alpha": 0.25}
    top = max(1.25 * span[0] + 0.005, 1.3 * np.concatenate([high, capped_share]).max(initial=0))
    layers = [
        layer(hv.Curve, (places, 10**-places), _PLACE, "share", label="δ", **allowed),
        error_bars(x[telling], low, high, own["color"], look),
        _points(checked, "error_rate", wrong, look, **own),
        _points(unchecked, "error_rate", "" if telling.all() else few, look, **hollow),
        layer(
            hv.Scatter,
            (x[capped], capped_share),
            _PLACE,
            "share capped",
            label=cut if capped.any() else "",
            hover=True,
            **mark,
        ),
    ]
    return figure(
        layers,
        look,
        xlabel=DELTA_LABEL,
        ylabel="share of runs",
        legend="top_right",
        legend_cols=2,
        x=delta_axis(*xlim, widens=method is not None),
        y=Axis(float(-0.05 * top), float(top), words=share),
    )


def _error_caption(summary: Columns, inside: bool) -> str:
    if not (deltas := summary["delta"].size):
        rule = "The chance of naming a wrong arm must stay under δ."
        return f"{rule if inside else 'Outside the class, δ is no limit.'} No runs are counted yet."
    runs, errors, capped = (int(summary[name].sum()) for name in ("runs", "errors", "capped"))
    text = f"In all, {count(errors)} of {counted(runs, 'run')} named a wrong arm; "
    text += f"{count(capped)} hit the cap. "
    if broken := int((summary["error_low"] > summary["delta"]).sum()):
        return f"{text}The rate is clearly above δ at {broken} of {deltas} values of δ."
    finest = summary["error_high"].min()
    return f"{text}This many runs cannot confirm a δ below {share(finest)}."


def concentration_plot(paths: Paths, delta: float, look: Look, name: str = "β(n, δ)") -> hv.Overlay:
    n = paths.samples.astype(float)
    bound, n_paths = paths.bound(delta), len(paths.values)
    top, level = 30 * bound[-1], max(delta, _USUAL_LEVEL)
    alarms = paths.p_values <= level
    alarmed = np.flatnonzero(alarms.any(axis=1))
    first = alarms[alarmed].argmax(axis=1)
    marks = n[first], np.clip(paths.values[alarmed, first], 1.3 * _FLOOR, top)
    # One curve with gaps draws far faster than many. Clipping keeps 0 and ∞ off the log axis.
    values = np.column_stack([np.clip(paths.values, _FLOOR / 2, 2 * top), np.full(n_paths, np.nan)])
    joined = np.tile(np.append(n, np.nan), n_paths), values.ravel()
    unseen, middle = int((paths.values > top).all(axis=1).sum()), math.sqrt(n[0] * n[-1])
    above = [f"↑ {counted(unseen, 'path')} above the plot"] if unseen else []
    faint: Style = {"color": look.colour(_MEASURED), "line_width": 1, "alpha": 0.35}
    line: Style = {"color": look.ink, "line_width": look.width}
    cross: Style = {"marker": "x", "color": look.accent, "size": look.size, "line_width": 2}
    layers = [
        layer(hv.Curve, joined, "n", "statistic", hover=True, **faint),
        layer(hv.Curve, (n, bound), "n", "β", label=name, hover=True, **line),
        layer(hv.Scatter, marks, "n", "statistic", label="a t-test is fooled here", **cross),
        text_labels([middle] * len(above), [1] * len(above), above, look, look.muted),
    ]
    return figure(
        layers,
        look,
        xlabel="samples of the two arms, n",
        ylabel="Σ N·KLinf",
        legend="top_left",
        legend_cols=2,
        x=Axis(float(n[0]), float(1.3 * n[-1]), log=True, words=number),
        y=Axis(float(_FLOOR), float(top), log=True, words=number),
    )


def concentration(solved: Solved, paths: Paths, look: Look) -> StudyPlot:
    delta, n_paths = solved.scenario.delta, len(paths.values)
    plot, bound = concentration_plot(paths, delta, look), paths.bound(delta)
    level = max(delta, _USUAL_LEVEL)
    alarms = paths.p_values <= level
    caption = (
        f"Evidence against the true means: {paths.crossings(delta)} of {counted(n_paths, 'path')} "
        f"reach β{'' if solved.inside else ', which is no limit outside the class'}. A t-test at "
        f"{share(level)} errs on {alarms.any(axis=1).sum()} if it peeks, and on "
        f"{alarms[:, -1].sum()} if it looks only at the end."
    )
    columns = {f"path_{index}": path for index, path in enumerate(paths.values)}
    columns |= {f"t_test_p_{index}": path for index, path in enumerate(paths.p_values)}
    table = pd.DataFrame({"samples": paths.samples, "bound": bound} | columns)
    return StudyPlot(plot, caption, table, CONCENTRATION)

"""Forest plots: a row for each arm, with its estimate and its interval."""

import math
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from explorer.data.comparisons import UNKNOWN, Interval
from explorer.data.errors import listed, quoted
from explorer.data.verdict import Verdict
from explorer.errors import Message, Setting
from explorer.formatting import count, exact, number
from explorer.plots import Look, figure, layer
from explorer.plots.drawing.axes import Axis
from explorer.plots.drawing.style import plain_names

MOST_ROWS = 10
VOID = "With B refuted, there are no valid intervals."
OVERLAP = " Arms are compared item by item, so two may overlap here and yet differ."
LAG = " An interval clears 0 a little after a winner is named."


def means(verdict: Verdict, look: Look) -> tuple[Any, str]:
    ends = dict.fromkeys(verdict.counts, UNKNOWN) if verdict.void else verdict.intervals
    plot, remarks = _forest(verdict, verdict.means, ends, "mean", "mean", look)
    if verdict.void:
        return plot, f"Observed means only. {VOID}"
    if verdict.doubt and not any(map(is_known, ends.values())):
        return plot, f"Observed means only, as {verdict.doubt.reason}."
    claim = confidence(verdict.guide, verdict.delta, "all bars hold their true means")
    return plot, f"{claim}{OVERLAP * bool(verdict.paired)}{remarks}"


def differences(verdict: Verdict, look: Look) -> tuple[Any, str]:
    if reason := _why_no_comparison(verdict):
        return None, reason
    control = verdict.control or ""
    gaps = {label: verdict.means[label] - verdict.means[control] for label in verdict.differences}
    axis = "difference"
    plot, remarks = _forest(verdict, gaps, verdict.differences, "difference", axis, look)
    return plot, _against_control(verdict, "differences") + remarks


def behind_leader(verdict: Verdict, look: Look) -> tuple[Any, str]:
    """What settled a paired comparison that has no control. Its means' bars do not show it."""
    leader, sign = verdict.leader or "", 1 if verdict.minimise else -1
    ends = {
        label: (min(sign * low, sign * high), max(sign * low, sign * high))
        for label, (low, high) in verdict.margins.items()
        if verdict.beaten_by[label] == leader
    }
    if not (verdict.paired and ends) or verdict.void or verdict.control is not None:
        return None, "This plot is for paired arms with no control, once the leader beats one."
    gaps = {label: verdict.means[label] - verdict.means[leader] for label in ends}
    plot, _ = _forest(verdict, gaps, ends, "difference", "difference", look)
    which = "These are some of the arms that it beats. " * (len(ends) < len(verdict.counts) - 1)
    claim = confidence(verdict.guide, verdict.delta, "all bars hold their true differences")
    lag = LAG * any(low <= 0 <= high for low, high in ends.values())
    return (
        plot,
        f"Each arm less {quoted(leader, verdict.counts)}, item by item. {which}{claim}{lag}",
    )


def lifts(verdict: Verdict, look: Look) -> tuple[Any, str]:
    if reason := _why_no_comparison(verdict):
        return None, reason
    if verdict.paired:
        return None, "Paired arms have no lifts; plot their differences."
    if not verdict.lifts:
        need = "Lifts need means that cannot be negative, and so a "
        return None, Message(need, Setting("low"), " of at least 0.")
    control = verdict.control or ""
    base = verdict.means[control] or math.nan
    seen = {label: 100 * (verdict.means[label] / base - 1) for label in verdict.lifts}
    ends = {label: (100 * low, 100 * high) for label, (low, high) in verdict.lifts.items()}
    plot, remarks = _forest(verdict, seen, ends, "lift", "lift in %", look)
    return plot, _against_control(verdict, "lifts") + remarks


def is_known(ends: Interval) -> bool:
    """A verdict withholds an interval by giving the whole line."""
    return any(map(math.isfinite, ends))


def lags(verdict: Verdict) -> bool:
    """Whether an arm is known to differ from the control, though its interval still holds 0."""
    control = verdict.control or ""
    return any(
        low <= 0 <= high and (verdict.beats(label, control) or verdict.beats(control, label))
        for label, (low, high) in verdict.differences.items()
    )


def confidence(guide: bool, delta: float, claim: str) -> str:
    if guide:
        return f"A guide: if the bound from the data is right, it is likely that {claim}."
    # Enough digits that the confidence is never rounded up to 100%.
    percent = f"{exact(100 * (1 - delta), 12)}%"
    sure = percent if delta >= 1e-9 else f"1 − {number(delta)}"
    return f"With {sure} confidence, {claim}, however often you look."


def _why_no_comparison(verdict: Verdict) -> str | None:
    if verdict.control is None:
        return Message("Choose a ", Setting("control"), " to compare the other arms with.")
    if verdict.void:
        return VOID
    if not any(map(is_known, verdict.differences.values())):
        reason = f", as {verdict.doubt.reason}" if verdict.doubt else " yet"
        return f"No arm can be compared with {quoted(verdict.control, verdict.counts)}{reason}."
    return None


def _against_control(verdict: Verdict, noun: str) -> str:
    claim = confidence(verdict.guide, verdict.delta, f"all bars hold their true {noun}")
    clear = f"A bar clear of 0 differs from {quoted(verdict.control or '', verdict.counts)}."
    return f"{clear} {claim}{LAG * lags(verdict)}"


def _forest(
    verdict: Verdict,
    seen: Mapping[str, float],
    ends: Mapping[str, Interval],
    name: str,
    axis: str,
    look: Look,
) -> tuple[Any, str]:
    """The plot, and sentences on what it leaves out. All but the means have a line at 0."""
    labels, order = [a for a in verdict.ranking() if a in ends][:MOST_ROWS], list(verdict.counts)
    on_axis, in_tips = (dict(zip(order, plain_names(order, n), strict=True)) for n in (18, 80))
    rows, zero = np.arange(len(labels), 0.0, -1), np.zeros(int(name != "mean"))
    centres = np.array([seen[label] for label in labels])
    low, high = np.array([ends[label] for label in labels]).T
    known = np.isfinite(low) | np.isfinite(high)
    colours = np.array([look.colour(order.index(label)) for label in labels])
    finite = (every := np.r_[centres, low, high, zero])[np.isfinite(every)]
    least, most = float(finite.min()), float(finite.max())
    margin = 0.05 * (most - least) or max(1.0, 0.05 * abs(most))
    falls, rises = known & np.isinf(low), known & np.isinf(high)
    left, right = least - 4 * margin * falls.any(), most + 4 * margin * rises.any()
    bars = np.maximum(low, left), rows, np.minimum(high, right), rows, colours
    shown = np.where(known, [low, high], np.nan)
    open_ends = (
        np.r_[np.full(falls.sum(), left), np.full(rises.sum(), right)],
        np.r_[rows[falls], rows[rises]] + 0.03 * len(labels) + 0.05,
        np.array(["← −∞"] * falls.sum() + ["∞ →"] * rises.sum(), dtype=str),
    )
    layers = [
        layer(
            hv.Segments,
            tuple(column[known] for column in bars),
            ["low", "row", "high", "same row"],
            "colour",
            color="colour",
            line_width=2 * look.width,
            alpha=0.5,
        ),
        layer(
            hv.Points,
            (centres, rows, [in_tips[label] for label in labels], *shown, colours),
            [name, "row"],
            ["arm", "low", "high", "colour"],
            color="colour",
            size=look.size,
            hover=True,
            hover_tooltips=[("arm", "@arm"), *((n, f"@{n}") for n in (name, "low", "high"))],
        ),
        layer(hv.Labels, open_ends, ["end", "row"], "text", **look.text()),
        layer(hv.VLines, (zero,), color=look.ink, line_width=look.thin, line_dash="6 4"),
    ]
    ticks = [(int(row), on_axis[label]) for row, label in zip(rows, labels, strict=True)]
    plot = figure(
        layers,
        look,
        xlabel=f"{axis} ({'lower' if verdict.minimise else 'higher'} is better)",
        ylabel="arm",
        x=Axis(float(left - margin), float(right + margin)),
        y=Axis(0.4, len(labels) + 0.6, ticks=ticks),
    )
    remarks = ""
    if len(labels) < len(ends):
        remarks += f" The best {len(labels)} of {count(len(ends))} arms."
    if not known.all():
        remarks += f" No interval for {listed([a for a in labels if not is_known(ends[a])], 3)}."
    return plot, remarks

"""A finished run as one HTML page, which replays with neither Python nor a network."""

import dataclasses
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import holoviews as hv
from bokeh.embed import json_item
from bokeh.util.paths import static_path

from explorer.algorithm import SAMPLING_RULES, STOPPING_RULES
from explorer.plots import live, live_words
from explorer.plots.style import Look
from explorer.studies.recording import Trace


def replay_html(trace: Trace, look: Look | None = None) -> str:
    """A page with a frame for each row of `trace`, and the plotting library inside it."""
    look, arms = look or Look(), live.featured(trace)
    plots = [
        live.evidence_plot(trace, look, replay=True),
        live.means_plot(trace, arms, look, replay=True),
        live.shares_plot(trace, arms, look, replay=True),
    ]
    run = {
        "about": _about(trace),
        "titles": live_words.TITLES,
        "plots": [_embedded(plot) for plot in plots],
        "frames": [_frame(trace.first(rows)) for rows in range(1, len(trace.rows) + 1)],
        "grows": live.GROWS,
        "now": live.NOW,
        "look": {name: getattr(look, name) for name in ("ink", "muted", "faint", "paper")},
        **dataclasses.asdict(look),
    }
    parts = {
        "bokeh": Path(static_path(), "js", "bokeh.min.js").read_text(encoding="utf-8"),
        # With no "<" left in it, no label can close the script that holds it.
        "run": json.dumps(run, allow_nan=False, separators=(",", ":")).replace("<", r"\u003c"),
    }
    page = (files("explorer.plots") / "replay.html").read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], page)


def _embedded(plot: hv.Overlay) -> Any:
    rendered = hv.renderer("bokeh").get_plot(plot)
    try:
        rendered.state.update(sizing_mode="stretch_both", margin=0)
        return json_item(rendered.state)
    finally:
        rendered.cleanup()


def _frame(trace: Trace) -> dict[str, Any]:
    words = live_words.describe(trace)._asdict()
    return {"samples": trace.samples[-1], "means": live.mean_limits(trace), **words}


def _about(trace: Trace) -> str:
    solved, scenario = trace.solved, trace.solved.scenario
    tolerance = f", tolerance {scenario.tolerance:g}" if scenario.tolerance else ""
    return (
        f"{len(solved.arms)} arms with {solved.family}; δ = {scenario.delta:g}{tolerance}, "
        f"batches of {scenario.batch_size:,}, seed {scenario.seed}. "
        f"Sampling: {SAMPLING_RULES[scenario.sampling].label}. "
        f"Stopping: {STOPPING_RULES[scenario.stopping].label}."
    )

"""The real page, served with one small view in two tabs, so that its tests need no other."""

import sys
import time
import types
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import holoviews as hv

from explorer.plots import figure, layer, plain
from explorer.ui import app
from explorer.ui.base import View
from explorer.ui.blocks import Note, Tiles, controls, formulas, grid, stack


class Sample(View):
    def build(self):
        self.tiles, self.keys = Tiles(), Note("keys:")
        self.means = self.chart("Means", on_click=lambda x: self.state.param.update(probe=x))
        self.bar = self.job_bar("Work for ever", self._start)
        self.follow(self._update, "solved", "probe", "look")
        self.state.param.watch(self._pressed, ["play_key", "step_key"])
        explained = formulas([r"\frac{1}{V}"], {"V": "the value"})
        return stack(self.tiles, controls(self.bar), self.keys, grid(self.means), explained)

    def _pressed(self, event):
        self.keys.show(f"{self.keys.text} {event.name}")

    def _start(self):
        def work(_):
            while True:
                yield time.sleep(0.02)

        self.bar.start(work, total=10**6, on_items=len)

    def _update(self):
        solved, x, look = self.state.solved, self.state.probe, self.state.look
        lines = [
            layer(hv.Curve, ([0, 3], [arm.mean] * 2), label=plain(name), hover=True, **look.line(i))
            for i, (arm, name) in enumerate(zip(solved.arms, solved.names, strict=True))
        ]
        lines.append(layer(hv.VLines, ([x],)))
        plot = figure(lines, look, xlabel="x", ylabel=plain(solved.names[1]), legend="top_left")
        self.means.show(plot, f"{solved.names[1]} at {x:.1f}")
        self.tiles.show(("V", f"{solved.plan.value:.4g}"))


for name in ("geometry", "live"):
    module = sys.modules[f"explorer.ui.views.{name}"] = types.ModuleType(name)
    module.Geometry = module.LiveRun = Sample

app().servable()

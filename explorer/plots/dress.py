"""The part of the style that HoloViews has no options for: axes, grid and legend."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from explorer.plots.style import FONT, Look


@dataclass(frozen=True)
class Dress:
    """A hook that gives a Bokeh figure its look."""

    look: Look

    def __call__(self, plot: Any, _: Any) -> None:
        for model, values in self._settings(plot.state):
            model.update(**values)

    def change_from(self, old: "Dress", figure: Any) -> None:
        """Dress a figure anew, but leave alone what another hook has set since."""
        pairs = zip(self._settings(figure), old._settings(figure), strict=True)
        for (model, values), (_, before) in pairs:
            model.update(**{k: v for k, v in values.items() if getattr(model, k) == before[k]})

    def _settings(self, figure: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
        look = self.look
        ground = {
            "background_fill_color": look.paper,
            "border_fill_color": look.paper,
            "outline_line_color": None,
            "min_border_top": 6,
            "min_border_right": 14,
        }
        # Panel's theme hides the axis lines, and overrides any value left at Bokeh's default.
        axes = {
            "axis_line_color": look.muted,
            "axis_line_alpha": 0.7,
            "major_tick_line_color": look.muted,
            "major_tick_line_alpha": 0.7,
            "major_tick_in": 0,
            "major_tick_out": 4,
            "minor_tick_line_color": None,
            "axis_label_text_font_style": "normal",
            "axis_label_standoff": 4,
            **self._type("axis_label", look.ink),
            **self._type("major_label", look.muted),
        }
        legends = {
            "background_fill_color": look.paper,
            "background_fill_alpha": 0.8,
            "border_line_color": None,
            "padding": 3,
            "spacing": 1,
            "margin": 4,
            "click_policy": "none",
            "glyph_width": 40 if look.projector else 28,
            "glyph_height": 16,
            "label_height": 16,
            **self._type("label", look.ink),
        }
        yield figure, ground
        yield from ((grid, {"grid_line_color": look.faint}) for grid in figure.grid)
        yield from ((axis, axes) for axis in figure.axis)
        yield from ((legend, legends) for legend in figure.legend)

    def _type(self, part: str, colour: str) -> dict[str, str]:
        values = {"color": colour, "font": FONT, "font_size": self.look.font_size}
        return {f"{part}_text_{name}": value for name, value in values.items()}

"""Controls that the Geometry and the Impossibility views share."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import panel_material_ui as pmui

from explorer.plots.scales import number
from explorer.ui.widgets import compact


class _Control:
    """Tells what the user did to a widget from what the view did."""

    _showing = False

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        self._showing = True
        try:
            yield
        finally:
            self._showing = False

    def _on_input(self, widget: Any, callback: Callable[[Any], object]) -> None:
        widget.param.watch(lambda event: self._showing or callback(event.new), "value")


class Choice(_Control):
    """A menu whose options can change."""

    def __init__(self, label: str, on_choice: Callable[[Any], object], width: int) -> None:
        self.widget = compact(pmui.Select, label=label, width=width)
        self._on_input(self.widget, on_choice)

    def show(self, options: dict[str, Any], value: Any) -> None:
        if (options, value) != (self.widget.options, self.widget.value):
            with self._quietly():
                self.widget.param.update(options=options, value=value)
                self.widget.param.trigger("value")  # the browser knows it by its label


def arm_options(names: Sequence[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


class Dial(_Control):
    """A slider for the usual range of a number, and a field that takes any value."""

    def __init__(
        self,
        label: str,
        on_value: Callable[[float], object],
        complain: Callable[[str], object],
        *,
        log: bool = False,
    ) -> None:
        self._label, self._on_value, self._complain, self._log = label, on_value, complain, log
        self.field = compact(pmui.TextInput, label=label, width=110)
        self.slider = compact(
            pmui.FloatSlider,
            label=f"{label} slider",
            stylesheets=[".MuiFormLabel-root { display: none; }"],  # the field beside it has one
            show_value=False,
            tooltips=False,
            sizing_mode="stretch_width",
            width=None,
            styles={"flex": "1 1 130px", "padding": "0 8px"},
        )
        self._on_input(self.field, self._typed)
        self._on_input(self.slider, lambda at: on_value(float(f"{10**at:.2g}") if log else at))

    def show(self, value: float, low: float, high: float) -> None:
        """`low` and `high` are the ends of the slider."""
        text, at = number(value, 4, high - low).replace(",", "").replace("−", "-"), value
        if self._log:
            at, low, high = map(math.log10, (value, low, high))
        step = 10.0 ** math.floor(math.log10((high - low) / 100))
        low, high = (float(f"{round(end / step) * step:.15g}") for end in (low, high))
        at = min(max(at, low), high)
        if self._log and abs(at - self.slider.value) < 0.03:  # as near as two digits come
            at = self.slider.value
        with self._quietly():
            self.slider.param.update(start=low, end=high, step=step, value=at)
            self.field.value = text

    def _typed(self, text: str) -> None:
        try:
            value = float(text.replace("−", "-"))
        except ValueError:
            value = math.nan
        if not abs(value) <= 1e100 or (self._log and value < 1e-100):
            least = "1e-100" if self._log else "-1e100"
            self._complain(
                f"{self._label} must be a number from {least} to 1e100, not {text[:40]!r}."
            )
            return
        try:
            self._on_value(value)
        except ValueError as error:
            self._complain(str(error))

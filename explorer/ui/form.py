"""Widgets that edit the scenario: a bad entry stays in its field, with the reason under it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn

from explorer.ui.blocks import Note


def row(*widgets: Any, wrap: bool = False) -> pn.Row:
    styles = {"gap": "12px 8px", "flex-wrap": "wrap" if wrap else "nowrap"}
    return pn.Row(*widgets, sizing_mode="stretch_width", margin=(2, 0, 0, 0), styles=styles)


class Form:
    def __init__(self) -> None:
        self.error = Note(tone="error")
        self._filling = False
        self._refused: list[Any] = []

    def bind(self, widget: Any, apply: Callable[[Any], object]) -> Any:
        """Call `apply(value)` when the user changes the widget. It may raise ValueError."""
        widget.param.watch(partial(self._entered, widget, apply), "value")
        return widget

    def fill(self, values: Mapping[Any, Any]) -> None:
        """Show these values, without taking them for entries."""
        self._filling = True
        try:
            for widget, value in values.items():
                widget.value = value
        finally:
            self._filling = False
        self._forgive()

    def _entered(self, widget: Any, apply: Callable[[Any], object], event: Any) -> None:
        if self._filling:
            return
        try:
            apply(event.new)
        except ValueError as error:
            self.error.show(f"{str(error)[:300]} The last valid setting still holds.")
            if "error_state" in widget.param:
                widget.error_state = True
                self._refused.append(widget)
        else:
            self._forgive()

    def _forgive(self) -> None:
        self.error.show("")
        while self._refused:
            self._refused.pop().error_state = False

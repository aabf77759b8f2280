"""The card that every plot sits in: a title, a sentence, the plot, and its downloads."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
import panel as pn
import param
from bokeh.events import Tap

from explorer.data.export import to_csv_text
from explorer.ui.canvas import Canvas
from explorer.ui.component import Component, script
from explorer.ui.structure import to_frame

Table: TypeAlias = pd.DataFrame | Callable[[], pd.DataFrame] | None

_CARD = {
    "background": "var(--ex-paper, #fff)",
    "border": "1px solid var(--ex-line, #dde2e9)",
    "border-radius": "10px",
    "padding": "8px 8px 4px",
    "min-width": "0",
    "overflow": "hidden",
}


class Showing(NamedTuple):
    plot: Any
    title: str
    caption: str


class ChartHeading(Component):
    title = param.String()
    caption = param.String()
    drawn = param.Boolean(False)

    _esm = script("chart")

    def __init__(self, title: str, table: Callable[[], pd.DataFrame]) -> None:
        super().__init__(title=title)
        self._table = table

    def _handle_msg(self, wanted: Any) -> None:
        name = re.sub(r"\W+", "-", self.title.lower()).strip("-") or "plot"
        text = to_csv_text(self._table()) if wanted == "csv" else ""
        self._send_msg({"kind": wanted, "name": f"{name}.{wanted}", "text": text})


class Chart:
    """Made by `View.chart`. `plot` and `caption` are what it was last asked to show."""

    def __init__(
        self,
        title: str,
        changed: Callable[[], None],
        *,
        on_click: Callable[[float], object] | None = None,
        height: float = 1.0,
        wide: bool = False,
    ) -> None:
        self.plot: Any = None
        self.caption, self.title = "", title
        self._table: Table = None
        self._changed, self._on_click, self._stale = changed, on_click, False
        self._canvas: Canvas | None = None
        self._heading = ChartHeading(title, self.table)
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        styles = _CARD | {"height": f"calc({height} * var(--ex-card-height, 320px))"}
        styles |= {"grid-column": "1 / -1"} if wide else {}
        self.card = pn.Column(
            self._heading, self._pane, sizing_mode="stretch_width", margin=0, styles=styles
        )

    def __panel__(self) -> pn.Column:
        return self.card

    def show(self, plot: Any, caption: str, table: Table = None, title: str | None = None) -> None:
        """Draw at the next frame. `table` is what downloads; by default, the layers' data."""
        self.plot, self.caption, self._table, self._stale = plot, caption, table, True
        self.title = title or self.title
        self._changed()

    def clear(self, caption: str) -> None:
        """Show no plot, and say why."""
        self.show(None, caption)

    def table(self) -> pd.DataFrame:
        if self._table is None:
            return pd.DataFrame() if self.plot is None else to_frame(self.plot)
        return self._table() if callable(self._table) else self._table

    @property
    def figure(self) -> Any:
        """The Bokeh figure, if one is drawn."""
        return self._pane.object

    def draw(self) -> Showing | None:
        """Bring the page up to date, or return what must first be given a new figure."""
        if not self._stale:
            return None
        self._stale = False
        showing = Showing(self.plot, self.title, self.caption)
        if self.plot is None:
            self.close()
            self._pane.object = None
        elif self._canvas is None or not self._canvas.update(self.plot):
            return showing
        self._label(showing)
        pn.io.push_notebook(self._pane)
        return None

    def install(self, canvas: Canvas, showing: Showing) -> None:
        self.close()
        self._canvas = canvas
        self._label(showing)
        if self._on_click is not None:
            canvas.figure.on_event(Tap, self._tapped)
        self._pane.object = canvas.figure

    def close(self) -> None:
        if self._canvas is not None:
            self._canvas.close()
        self._canvas = None

    def _label(self, showing: Showing) -> None:
        drawn = showing.plot is not None
        self._heading.param.update(title=showing.title, caption=showing.caption, drawn=drawn)
        if self._canvas is not None:
            self._canvas.figure.name = showing.title

    def _tapped(self, event: Any) -> None:
        if self._on_click is not None and event.x is not None:
            self._on_click(float(event.x))

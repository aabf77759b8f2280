"""The card that every plot sits in: a title, a sentence, the plot, and its downloads."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
import panel as pn
import param
from bokeh.events import Tap
from panel.custom import Child

from explorer.data.export import to_csv_text
from explorer.ui.canvas import Canvas
from explorer.ui.component import Component, script
from explorer.ui.structure import to_frame

Table: TypeAlias = pd.DataFrame | Callable[[], pd.DataFrame] | None


class Showing(NamedTuple):
    plot: Any
    title: str
    caption: str


class Card(Component):
    body = Child()
    title = param.String()
    caption = param.String()
    rows = param.Number(1.0, doc="Its height, in rows of the grid.")
    large = param.Boolean(False)
    drawn = param.Boolean(False)
    pending = param.Boolean(False, doc="Its plot is out of date, and a new one is being made.")

    _esm = script("chart")

    def __init__(
        self, table: Callable[[], pd.DataFrame], on_enlarge: Callable[[], object], **params: Any
    ) -> None:
        super().__init__(**params)
        self._table, self._on_enlarge = table, on_enlarge

    def _handle_msg(self, wanted: Any) -> None:
        if wanted == "enlarge":
            self._on_enlarge()
            return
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
        on_enlarge: Callable[[], object] = bool,
        on_click: Callable[[float], object] | None = None,
        height: float = 1.0,
        wide: bool = False,
    ) -> None:
        self.plot: Any = None
        self.caption, self.title = "", title
        self.name = title  # the title may change, and this does not
        self._table: Table = None
        self._changed, self._on_click, self._stale = changed, on_click, False
        self._canvas: Canvas | None = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self.card = Card(
            self.table,
            on_enlarge,
            body=pn.Column(self._pane, sizing_mode="stretch_both", margin=0),
            title=title,
            rows=height,
            styles={"min-width": "0"} | ({"grid-column": "1 / -1"} if wide else {}),
        )

    def __panel__(self) -> Card:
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
        if not (self._stale and self.card.visible):
            return None
        self._stale = False
        showing = Showing(self.plot, self.title, self.caption)
        if self.plot is None:
            self.close()
            self._pane.object = None
        elif self._canvas is None or not self._canvas.update(self.plot):
            self.card.pending = True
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
        self.card.param.update(
            title=showing.title, caption=showing.caption, drawn=drawn, pending=False
        )
        if self._canvas is not None:
            self._canvas.figure.name = showing.title

    def _tapped(self, event: Any) -> None:
        if self._on_click is not None and event.x is not None:
            self._on_click(float(event.x))

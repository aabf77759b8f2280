"""What every view is built on."""

import asyncio
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from explorer.ui.blocks import Note, stack
from explorer.ui.chart import Chart
from explorer.ui.component import Component, script
from explorer.ui.job_bar import JobBar
from explorer.ui.mount import Mount
from explorer.ui.session import Latest, describe
from explorer.ui.state import State

_PATIENCE = 1.0  # seconds to wait for a browser that does not answer, as one in the background
_UNPACED_FRAME = 0.05


class Receipt(Component):
    """The browser answers each frame once it has painted it."""

    frame = param.Integer(0)

    _esm = script("receipt")

    def __init__(self, on_painted: Callable[[], None]) -> None:
        super().__init__(styles={"position": "absolute"}, sizing_mode="fixed", width=0, height=0)
        self._on_painted = on_painted

    def _handle_msg(self, frame: Any) -> None:
        if frame == self.frame:
            self._on_painted()


class View(pn.viewable.Viewer):
    """A subclass writes `build`, which makes its parts and says what they `follow`."""

    shown = param.Boolean(True, doc="Whether its tab is open. A hidden view draws nothing.")

    needs_plan: ClassVar[bool] = True  # if so, it is dimmed while the scenario has no solution

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self.charts: list[Chart] = []
        self._mount: Mount | None = None
        self._due: dict[Callable[[], object], None] = {}
        self._built = self._draw_asked = self._draw_wanted = False
        self._painted_by, self._painted = 0.0, asyncio.Event()
        self._error, self._receipt = Note(tone="error"), Receipt(self._on_painted)
        self._layout = stack(self._error, self.build(), self._receipt)
        state.param.watch(self._dim, "plan")
        state.session.on_close(self.close)
        self._built = True
        self._dim()
        self._catch_up()

    def build(self) -> Any:
        """Return the layout. It is called once."""
        raise NotImplementedError

    def __panel__(self) -> Any:
        return self._layout if self._mount is None else self._mount

    def stand_alone(self) -> None:
        """Bring the page's theme and messages along, for showing outside the page."""
        self._mount = Mount(self.state, self._layout)

    def follow(self, callback: Callable[[], object], *sources: str | param.Parameter) -> None:
        """Call `callback()` at the start and whenever a source changes.

        A source is the name of a parameter of the state, or any parameter. The call waits while
        the view is hidden, and until there is a `state.solved` if the view needs a plan.
        """
        names: dict[Any, list[str]] = {}
        for source in sources:
            parameter = self.state.param[source] if isinstance(source, str) else source
            names.setdefault(parameter.owner, []).append(str(parameter.name))
        for owner, watched in names.items():
            owner.param.watch(partial(self._fall_due, callback), watched)
        self._fall_due(callback)

    def chart(self, title: str, **options: Any) -> Chart:
        """A card for a plot. Options: `on_click(x)`, `height` in rows, and `wide`."""
        self.charts.append(Chart(title, self._ask_to_draw, **options))
        return self.charts[-1]

    def latest(self, on_error: Callable[[str], object] | None = None) -> Latest:
        """A lane for quick computations. By default, a failure shows at the top of the view."""
        return Latest(self.state.session, on_error or self.complain)

    def job_bar(self, label: str, on_start: Callable[[], object]) -> JobBar:
        return JobBar(self.state.session, label, on_start)

    def complain(self, message: str) -> None:
        """Show an error until something that the view follows changes."""
        self._error.show(message)

    async def drawn(self) -> None:
        """Wait until the browser has painted what the charts were given. It always yields."""
        await asyncio.sleep(0 if self.state.session.served else _UNPACED_FRAME)
        if self.state.session.served and (self._draw_wanted or self._in_flight):
            self._painted.clear()
            try:
                await asyncio.wait_for(self._painted.wait(), _PATIENCE)
            except TimeoutError:
                return

    def close(self) -> None:
        """Called when the visitor leaves. A view that runs a task extends it."""
        self._due.clear()
        for chart in self.charts:
            chart.close()

    def _fall_due(self, callback: Callable[[], object], *_: Any) -> None:
        self._due[callback] = None
        self._catch_up()

    @param.depends("shown", watch=True)
    def _catch_up(self) -> None:
        if not (self._built and self.shown) or (self.needs_plan and self.state.solved is None):
            return
        if self._due:
            self._error.show("")
        while self._due:
            callback = next(iter(self._due))
            del self._due[callback]
            try:
                callback()
            except Exception as error:
                if not self.state.session.served:
                    raise
                self.complain(describe(error))
        if self._draw_wanted:
            self._ask_to_draw()

    def _dim(self, *_: Any) -> None:
        stale = self.needs_plan and self.state.plan is None
        self._layout.styles = self._layout.styles | {"opacity": "0.35" if stale else "1"}
        self._catch_up()

    @property
    def _in_flight(self) -> bool:
        return time.monotonic() < self._painted_by

    def _ask_to_draw(self) -> None:
        """One frame is in flight at a time, so a slow browser skips frames and never lags."""
        self._draw_wanted = True
        if self._draw_asked or self._in_flight or not (self._built and self.shown):
            return
        self._draw_asked = True
        self.state.session.soon(self._draw)

    def _draw(self) -> None:
        self._draw_asked = self._draw_wanted = False
        session = self.state.session
        with ExitStack() as frozen:

            def freeze() -> None:  # or Bokeh revisits every model for each new figure
                if session.document is not None:
                    frozen.enter_context(session.document.models.freeze())

            for chart in self.charts:
                try:
                    chart.draw(freeze)
                except Exception as error:
                    if not session.served:
                        raise
                    chart.clear(describe(error))
        if session.served and session.loop is not None:
            self._receipt.frame += 1
            self._painted_by = time.monotonic() + _PATIENCE
            session.loop.call_later(_PATIENCE, self._give_up_on, self._receipt.frame)

    def _give_up_on(self, frame: int) -> None:
        if frame == self._receipt.frame and self._painted_by:
            self._on_painted()

    def _on_painted(self) -> None:
        self._painted_by = 0.0
        if self._draw_wanted:
            self._ask_to_draw()
        self._painted.set()

"""Sends a view's charts to the browser, a frame at a time."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import param

from explorer.ui.canvas import Canvas
from explorer.ui.chart import Chart, Showing
from explorer.ui.component import Component, script
from explorer.ui.session import Latest, Session, describe, log

_PATIENCE = 1.0  # seconds to wait for a browser that does not answer, as one in the background
_UNPACED_FRAME = 0.05

# A new figure takes a tenth of a second or more, which on the event loop would stop every visitor.
_FIGURE_MAKER = ThreadPoolExecutor(1, thread_name_prefix="explorer-figures")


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


class Painter:
    """One frame is under way at a time, so a slow browser skips frames and never lags."""

    def __init__(self, session: Session, charts: list[Chart], visible: Callable[[], bool]) -> None:
        self._session, self._charts, self._visible = session, charts, visible
        self._figures = Latest(session, log.error, _FIGURE_MAKER)
        self._wanted = self._preparing = False
        self._painted_by, self._painted = 0.0, asyncio.Event()
        self.receipt = Receipt(self._on_painted)

    def ask(self) -> None:
        """A chart has something new to show."""
        self._wanted = True
        self.resume()

    def resume(self) -> None:
        if self._wanted and self._visible() and not self._under_way:
            self._preparing = True
            self._session.soon(self._draw)

    async def drawn(self) -> None:
        await asyncio.sleep(0 if self._session.served else _UNPACED_FRAME)
        if self._session.served and (self._wanted or self._under_way):
            self._painted.clear()
            # Python 3.11's wait_for loses a cancellation that comes just after the receipt.
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE):
                    await self._painted.wait()

    @property
    def _under_way(self) -> bool:
        return self._preparing or time.monotonic() < self._painted_by

    def _draw(self) -> None:
        self._wanted, lacking = False, {}
        for chart in self._charts:
            with self._guarding(chart):
                if showing := chart.draw():
                    lacking[chart] = showing
        if not lacking:
            self._send()
        elif self._session.served:
            self._figures.submit(partial(self._make, lacking), partial(self._install, lacking))
        else:
            self._install(lacking, self._make(lacking))

    def _make(self, lacking: dict[Chart, Showing]) -> list[Canvas | Exception]:
        made: list[Canvas | Exception] = []
        for showing in lacking.values():
            if self._session.closed:
                break
            try:
                made.append(Canvas(showing.plot))
            except Exception as error:
                made.append(error)
        return made

    def _install(self, lacking: dict[Chart, Showing], made: list[Canvas | Exception]) -> None:
        document = self._session.document
        # Unless they are frozen, Bokeh revisits every model for each new figure.
        with document.models.freeze() if document else contextlib.nullcontext():
            for (chart, showing), canvas in zip(lacking.items(), made, strict=False):
                with self._guarding(chart):
                    if isinstance(canvas, Exception):
                        raise canvas
                    chart.install(canvas, showing)
        self._send()

    @contextlib.contextmanager
    def _guarding(self, chart: Chart) -> Iterator[None]:
        """On a page, a chart that fails says so, and the others go on."""
        try:
            yield
        except Exception as error:
            if not self._session.served:
                self._preparing = False
                raise
            chart.clear(describe(error))

    def _send(self) -> None:
        self._preparing, loop = False, self._session.loop
        if self._session.served and loop is not None:
            self.receipt.frame += 1
            self._painted_by = time.monotonic() + _PATIENCE
            loop.call_later(_PATIENCE, self._give_up_on, self.receipt.frame)
        self.resume()

    def _give_up_on(self, frame: int) -> None:
        if frame == self.receipt.frame and self._painted_by:
            self._on_painted()

    def _on_painted(self) -> None:
        self._painted_by = 0.0
        self.resume()
        self._painted.set()

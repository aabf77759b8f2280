"""One visitor's place on the event loop, and quick work done off it."""

import asyncio
import contextlib
import logging
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

log = logging.getLogger("explorer")
_threads = ThreadPoolExecutor(8, thread_name_prefix="explorer-quick")
_busy_lanes: "weakref.WeakSet[Latest]" = weakref.WeakSet()


def describe(error: BaseException) -> str:
    """A ValueError is already a sentence for the user. Anything else is a fault, and is logged."""
    if isinstance(error, ValueError):
        return str(error)
    log.error("A computation failed.", exc_info=error)
    return f"This could not be computed ({type(error).__name__}: {error})."


def _log_failure(task: Future[Any]) -> None:
    if not task.cancelled() and (error := task.exception()) is not None:
        log.error("An update of the page failed.", exc_info=error)


class Session:
    """Brings results to the event loop, and releases everything when the visitor leaves."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self.document = document if document and document.session_context else None
        self.served, self.closed = self.document is not None, False
        self.loop: asyncio.AbstractEventLoop | None = None
        with contextlib.suppress(RuntimeError):
            self.loop = asyncio.get_running_loop()
        self._has_connected = False
        self._thread = threading.get_ident()
        self._closers: list[Callable[[], object]] = []
        if self.document is not None:
            self.document.on_session_destroyed(lambda _: self.close())
            self.document.on_change(lambda event: self._notice_browser())

    def gone(self) -> bool:
        """Whether the tab has closed. Bokeh ends the session only some 30 seconds later."""
        return self.closed or (self._has_connected and not self._connected)

    def others_wait(self) -> bool:
        """Whether another visitor's quick work is under way."""
        return any(lane.session is not self and not lane.session.closed for lane in _busy_lanes)

    @property
    def _connected(self) -> bool:
        context = getattr(self.document, "session_context", None)
        return bool(getattr(getattr(context, "session", None), "connection_count", 0))

    def _notice_browser(self) -> None:
        # Panel drops changes until the browser has finished drawing, though it took its copy of
        # the document before it began. A result that arrived in between would never show.
        if not self._has_connected and self._connected and self.document is not None:
            self._has_connected = True
            pn.state._connected[self.document] = pn.state._loaded[self.document] = True

    def soon(self, callback: Callable[[], object]) -> None:
        """From any thread: call this on the event loop, and send its changes as one message."""
        document = self.document

        def locked() -> None:
            if not self.closed:
                self._notice_browser()
                with set_curdoc(document), pn.io.unlocked():
                    callback()

        if self.closed:
            return
        served = getattr(getattr(document, "session_context", None), "session", None)
        if served is not None and self.loop is not None:
            # A next-tick callback is announced by a document event, and a hold can drop that.
            task = asyncio.run_coroutine_threadsafe(served.with_document_locked(locked), self.loop)
            task.add_done_callback(_log_failure)
        elif document is not None:
            document.add_next_tick_callback(locked)
        elif self.loop is not None and threading.get_ident() != self._thread:
            self.loop.call_soon_threadsafe(callback)
        else:
            callback()

    def on_close(self, callback: Callable[[], object]) -> None:
        self._closers.append(callback)

    def close(self) -> None:
        self.closed = True
        while self._closers:
            self._closers.pop()()
        self.document = None


class Latest:
    """Quick computations of which only the newest matters.

    One runs at a time, in a thread, and a newer request replaces any that still waits. With no
    server they run at once, so that the next line of a notebook sees the result.
    """

    def __init__(
        self, session: Session, on_error: Callable[[str], object], threads: Executor = _threads
    ) -> None:
        self.session, self._on_error, self._threads = session, on_error, threads
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        self._wanted = self.busy = False

    def submit(
        self, compute: Callable[[], Any], apply: Callable[[Any], object], *, interim: bool = False
    ) -> None:
        """Call `apply(compute())`. With `interim`, the result already under way is applied too,
        so that plots keep moving while a slider is dragged."""
        self._waiting = compute, apply
        self._wanted &= interim
        if not self.busy:
            self._start()

    def cancel(self) -> None:
        self._waiting, self._wanted = None, False

    def _start(self) -> None:
        if self._waiting is None or self.session.closed:
            return
        (compute, apply), self._waiting = self._waiting, None
        self._wanted = self.busy = True

        def work() -> None:
            try:
                outcome = apply, compute()
            except Exception as error:
                outcome = self._on_error, describe(error)
            self.session.soon(lambda: self._finish(*outcome))

        if self.session.served:
            _busy_lanes.add(self)
            self._threads.submit(work)
        else:
            work()

    def _finish(self, apply: Callable[[Any], object], result: Any) -> None:
        try:
            if self._wanted:
                apply(result)
        finally:
            self.busy = False
            _busy_lanes.discard(self)
            self._start()

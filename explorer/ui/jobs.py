"""Heavy work: one bounded queue for the whole server, in front of one pool of processes."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from explorer.ui.session import describe

REPORT_SECONDS = 0.3


class Job:
    """`work(job)` yields items in a thread, and should leave long computing to worker processes.

    `report(job)` is called from that thread whenever there is news. It counts as cancelled
    once `unwanted()` is true.
    """

    def __init__(
        self,
        work: Callable[["Job"], Iterable[Any]],
        report: Callable[["Job"], object],
        unwanted: Callable[[], bool] = bool,
    ) -> None:
        self.items: list[Any] = []
        self.status = "queued"  # then running, and one of done, cancelled and failed
        self.ahead, self.error = 0, ""
        self._work, self._report, self._unwanted = work, report, unwanted
        self._stop = threading.Event()

    def cancelled(self) -> bool:
        if self._unwanted():
            self._stop.set()
        return self._stop.is_set()

    def announce(self, status: str) -> None:
        self.status = status
        self._report(self)

    def run(self) -> None:
        self.announce("running")
        reported = 0.0
        try:
            for item in () if self.cancelled() else self._work(self):
                if self.cancelled():
                    break
                self.items.append(item)
                if time.monotonic() - reported > REPORT_SECONDS:
                    self.announce("running")
                    reported = time.monotonic()
        except Exception as error:
            self.error = describe(error)
        self.announce("failed" if self.error else "cancelled" if self.cancelled() else "done")


class JobQueue:
    """Runs `running` jobs at once, lets `waiting` more wait their turn, and fails the rest."""

    def __init__(self, running: int = 2, waiting: int = 64) -> None:
        self._free, self._room = running, waiting
        self._waiting: deque[Job] = deque()
        self._lock = threading.Lock()

    def submit(self, job: Job) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                threading.Thread(target=self._serve, args=(job,), daemon=True).start()
                return
            if len(self._waiting) >= self._room:
                job.error = "The server's queue is full; try again in a minute."
                job.announce("failed")
                return
            job.ahead = len(self._waiting)
            self._waiting.append(job)
            job.announce("queued")

    def cancel(self, job: Job) -> None:
        job._stop.set()
        with self._lock:
            if job in self._waiting:
                self._waiting.remove(job)
                job.announce("cancelled")
                self._renumber()

    def _serve(self, job: Job | None) -> None:
        while job is not None:
            try:
                job.run()
            except Exception as error:  # in a report; the queue must outlive it
                describe(error)
            with self._lock:
                job = self._waiting.popleft() if self._waiting else None
                self._free += job is None
                self._renumber()

    def _renumber(self) -> None:
        for ahead, job in enumerate(self._waiting):
            if job.ahead != ahead:
                job.ahead = ahead
                job.announce("queued")


QUEUE = JobQueue()

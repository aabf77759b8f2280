"""A lane whose large computations wait their turn in the server's queue."""

from collections.abc import Callable
from typing import Any

from explorer.ui.jobs import QUEUE, Job
from explorer.ui.session import Latest, Session


class Work:
    """Only the newest request matters. Small data never wait behind another visitor's sweep, and
    one lane holds at most one place in the queue."""

    def __init__(
        self, session: Session, on_error: Callable[[str], object], on_wait: Callable[[], object]
    ) -> None:
        self._session, self._on_error, self._on_wait = session, on_error, on_wait
        self._quick = Latest(session, on_error)
        self._job: Job | None = None
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        session.on_close(self.cancel)

    def submit(
        self, compute: Callable[[], Any], apply: Callable[[Any], object], *, large: bool
    ) -> None:
        self.cancel()
        if large and self._session.served:
            self._waiting = compute, apply
            self._start()
        else:
            self._quick.submit(compute, apply)

    def cancel(self) -> None:
        self._quick.cancel()
        self._waiting = None
        if self._job is not None:
            QUEUE.cancel(self._job)

    def _start(self) -> None:
        if self._job is not None or self._waiting is None:
            return
        (compute, apply), self._waiting = self._waiting, None

        def report(job: Job) -> None:
            status = job.status
            self._session.soon(lambda: self._hear(job, status, apply))

        self._job = Job(lambda _: [compute()], report)
        try:
            QUEUE.submit(self._job)
        except ValueError as error:
            self._job = None
            self._on_error(str(error))

    def _hear(self, job: Job, status: str, apply: Callable[[Any], object]) -> None:
        if status == "queued" and not job.cancelled():
            self._on_wait()
        if status in ("queued", "running"):
            return
        self._job = None
        self._start()
        if job.cancelled():
            return
        if job.error:
            self._on_error(job.error)
        else:
            apply(job.items[0])

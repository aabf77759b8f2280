"""A button that starts heavy work, with its progress and a way to cancel it."""

from collections.abc import Callable, Iterable
from typing import Any

import param

from explorer.ui.component import Component, script
from explorer.ui.jobs import QUEUE, Job
from explorer.ui.session import Session

_ACTIVE = ("queued", "running")


class JobBar(Component):
    """`on_start` is called when the button is pressed, and should call `start`."""

    label = param.String()
    disabled = param.Boolean(False)
    status: Any = param.Selector(objects=["idle", *_ACTIVE, "done", "cancelled", "failed"])
    fraction = param.Number(0.0)
    text = param.String()

    _esm = script("job_bar")

    def __init__(self, session: Session, label: str, on_start: Callable[[], object]) -> None:
        super().__init__(label=label, min_width=300, styles={"flex": "1 1 300px"})
        self._session, self._on_start = session, on_start
        self._job: Job | None = None
        session.on_close(self._abandon)

    @property
    def active(self) -> bool:
        return self.status in _ACTIVE

    def start(
        self,
        work: Callable[[Job], Iterable[Any]],
        *,
        total: int,
        on_items: Callable[[list[Any]], object],
        on_end: Callable[[str], object] | None = None,
        unit: str = "runs",
    ) -> None:
        """Queue `work`, in place of any job that this bar has.

        On the event loop, `on_items` gets all the items so far a few times a second, and `on_end`
        gets "done", "cancelled" or "failed".
        """
        self.reset()
        shown, ended = 0, False

        def show(job: Job) -> None:
            nonlocal shown, ended
            if job is not self._job or ended:
                return
            status, items = job.status, list(job.items)
            ended = status not in _ACTIVE
            count = f"{len(items):,} of {total:,} {unit}"
            text = {
                "queued": f"Queued: the server is busy, and you are number {job.ahead + 1}.",
                "running": count if items else "Starting…",
                "done": f"Done: {len(items):,} {unit}",
                "cancelled": f"Cancelled at {count}",
                "failed": job.error,
            }[status]
            fraction = 1.0 if status == "done" else min(len(items) / max(total, 1), 1.0)
            self.param.update(status=status, fraction=fraction, text=text)
            if len(items) > shown:
                shown = len(items)
                on_items(items)
            if ended and on_end is not None:
                on_end(status)

        session = self._session
        if session.gone():
            return
        self._job = job = Job(work, lambda job: session.soon(lambda: show(job)), session.gone)
        self.param.update(status="running", text="Starting…")
        if session.loop is None and not session.served:
            job.run()  # a script has no event loop to come back to
            return
        QUEUE.submit(job)

    def cancel(self) -> None:
        """Stop the job, and keep what it has found."""
        if self._job is not None:
            QUEUE.cancel(self._job)

    def reset(self, text: str = "") -> None:
        """Stop the job, and hear no more of it."""
        self._abandon()
        self.param.update(status="idle", fraction=0.0, text=text)

    def press(self) -> None:
        """What the button does."""
        if self.active:
            self.cancel()
            return
        try:
            self._on_start()
        except ValueError as error:
            self.param.update(status="failed", fraction=0.0, text=str(error))

    def _abandon(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            QUEUE.cancel(job)

    def _handle_msg(self, _: Any) -> None:
        self.press()

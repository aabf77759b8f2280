"""How live runs share the server: turns for their frames, and for long finishes."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Iterator

from explorer.studies.recording import Recording
from explorer.ui.jobs import QUEUE, Job
from explorer.ui.session import Session

SHORTEST_FRAME = 1 / 60
_LONGEST_COURTESY = 0.2  # seconds that a frame waits for other visitors' quick work
_SHORTEST_SLICE, _LONGEST_SLICE = 0.02, 0.1
_SLICE, _BREATH, _TURN = 0.02, 0.002, 3.0


class Stage:
    """The runs that are playing. They share one interpreter with every visitor, so they make their
    frames one at a time, and let go first whoever is waiting for an answer."""

    def __init__(self) -> None:
        self._playing, self._floor = 0, asyncio.Lock()

    @property
    def crowded(self) -> bool:
        return self._playing > 1

    @contextlib.contextmanager
    def join(self) -> Iterator[None]:
        if not self._playing:
            self._floor = asyncio.Lock()  # a lock belongs to one event loop
        self._playing += 1
        try:
            yield
        finally:
            self._playing -= 1

    @contextlib.asynccontextmanager
    async def turn(self, session: Session) -> AsyncIterator[None]:
        async with self._floor:
            await self.give_way(session)
            yield

    @staticmethod
    async def give_way(session: Session) -> None:
        patience = time.monotonic() + _LONGEST_COURTESY
        await asyncio.sleep(_BREATH)  # a request may be waiting to be read
        while session.others_wait() and time.monotonic() < patience:
            await asyncio.sleep(0.01)

    def slice_seconds(self, since_last_frame: float) -> float:
        """How long a frame may compute: longer if the browser is slow, and the server free."""
        share = 0.0 if self.crowded else 0.5 * since_last_frame
        return min(max(share, _SHORTEST_SLICE), _LONGEST_SLICE)


STAGE = Stage()


class Haul:
    """Extends a recording to a far batch, as heavy work. It goes to the back of the server's queue
    every few seconds, so that a run of many minutes keeps nobody waiting.

    `on_news(haul)` is called on the event loop a few times a second, until it is cancelled.
    """

    def __init__(
        self, session: Session, recording: Recording, goal: float, on_news: Callable[["Haul"], None]
    ) -> None:
        self._session, self._recording, self._goal = session, recording, goal
        self._on_news, self._cancelled = on_news, False
        self._queue()

    @property
    def queued(self) -> bool:
        return self._job.status == "queued"

    @property
    def error(self) -> str:
        return self._job.error

    def cancel(self) -> None:
        self._cancelled = True
        QUEUE.cancel(self._job)

    def _queue(self) -> None:
        self._job = job = Job(self._work, lambda job: self._session.soon(lambda: self._hear(job)))
        QUEUE.submit(job)

    def _work(self, job: Job) -> Iterator[None]:
        end = time.monotonic() + _TURN
        while not self._recording.reaches(self._goal) and time.monotonic() < end:
            self._recording.extend(self._goal, _SLICE)
            time.sleep(_BREATH)  # a run lives in this process, and must not hog its interpreter
            yield

    def _hear(self, job: Job) -> None:
        if self._cancelled or job is not self._job:
            return
        if job.status == "done" and not self._recording.reaches(self._goal):
            self._queue()
        self._on_news(self)

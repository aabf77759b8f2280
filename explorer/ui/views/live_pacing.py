"""How live runs share the server: a frame rate for those playing, and turns for long finishes."""

import contextlib
import time
from collections.abc import Callable, Iterator

from explorer.studies.recording import Recording
from explorer.ui.jobs import QUEUE, Job
from explorer.ui.session import Session

_SHORTEST_FRAME = 1 / 60
_DEAREST_FRAME = 0.05  # any more is taken to be other work
_WAIT_PER_RIVAL = 3.5  # frame costs, so that a class of players takes under a third of the time
_SHORTEST_SLICE, _LONGEST_SLICE = 0.02, 0.1
_SLICE, _BREATH, _TURN = 0.02, 0.002, 3.0


class Stage:
    """Counts the runs that are playing. They all draw on one event loop, so each slows down as
    others join, which leaves the loop free for visitors who are not playing."""

    def __init__(self) -> None:
        self._playing, self._cost, self._clock = 0, _DEAREST_FRAME, 0.0

    @contextlib.contextmanager
    def join(self) -> Iterator[None]:
        self._playing += 1
        try:
            yield
        finally:
            self._playing -= 1

    def count_frame(self) -> None:
        """Learn what a frame costs this machine, from the processor time since anyone's last."""
        before, self._clock = self._clock, time.process_time()
        self._cost += 0.1 * (min(self._clock - before, _DEAREST_FRAME) - self._cost)

    def slice_seconds(self, since_last_frame: float) -> float:
        """How long a frame may compute: longer if the browser is slow, and the server free."""
        share = 0.5 * since_last_frame if self._playing == 1 else 0.0
        return min(max(share, _SHORTEST_SLICE), _LONGEST_SLICE)

    @property
    def frame_seconds(self) -> float:
        return _SHORTEST_FRAME + _WAIT_PER_RIVAL * self._cost * max(self._playing - 1, 0)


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

"""Where the calls of designs run: in this thread, in local processes, or on any executor."""

import functools
import pickle
import site
import sys
import sysconfig
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from explorer import checks
from explorer.checks import Floats
from explorer.data.errors import quoted
from explorer.errors import Message, Setting
from explorer.experiments.designs import Call, Designs, Unusable
from explorer.parallel import pool
from explorer.parallel.cancellation import Check
from explorer.parallel.dispatch import Dispatch
from explorer.parallel.exceptions import packed
from explorer.parallel.executors import as_executor
from explorer.parallel.process import WorkerTraceback
from explorer.parallel.sending import Sent

_BOUND_AT_ONCE = 64


class Finished(NamedTuple):
    call: Call
    values: Floats
    seconds: float


class Failed(NamedTuple):
    """Returned and not raised, which in a worker would lose the rest of the chunk."""

    call: Call
    problem: str
    offset: int | None = None  # of the value at fault, if it is one alone
    cause: BaseException | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        if self.cause is None:
            return Failed, tuple(self)
        pickled, trace = packed(self.cause)
        if isinstance(self.cause.__cause__, WorkerTraceback):  # a cluster may pickle it twice
            trace = str(self.cause.__cause__).lstrip()
        return _unpickled, (self.call, self.problem, pickled, trace)


def _unpickled(call: Call, problem: str, pickled: bytes, trace: str) -> Failed:
    cause = pickle.loads(pickled)
    object.__setattr__(cause, "__cause__", WorkerTraceback(f"\n{trace}"))
    return Failed(call, problem, cause=cause)


# It takes what a call gave, and returns the failure if that is one, or is not acceptable.
Keep = Callable[[Finished | Failed], Failed | None]


def attempt(designs: Designs, call: Call, design: Callable[[], Any]) -> Finished | Failed:
    start = time.perf_counter()
    try:
        returned = design()
    except (Exception, SystemExit) as error:
        said = traceback.format_exception_only(error)[0].strip()
        return Failed(call, f"raised {said:.300}", cause=error)
    seconds = time.perf_counter() - start
    try:
        return Finished(call, designs.values(call, returned), seconds)
    except Unusable as unusable:
        return Failed(call, unusable.problem, unusable.offset)


class InThisThread:
    workers = 1

    def __init__(self, designs: Designs) -> None:
        self._designs = designs

    def run(self, calls: list[Call], keep: Keep, deadline: float) -> Failed | None:
        """Give `keep` what each call gave, until the deadline. Returns the first failure."""
        for call, design in zip(calls, self._bound(calls), strict=True):
            if time.monotonic() >= deadline:
                break
            done = attempt(self._designs, call, design)
            try:
                failed = keep(done)
            except KeyboardInterrupt:
                keep(done)
                raise
            if failed:
                return failed
        return None

    def _bound(self, calls: list[Call]) -> Iterator[Callable[[], Any]]:
        """Generators cost a fifth as much in a row as between designs, which empty the caches."""
        for start in range(0, len(calls), _BOUND_AT_ONCE):
            yield from [self._designs.bound(call) for call in calls[start : start + _BOUND_AT_ONCE]]


class OnWorkers:
    """Calls are sent as numbers: start × the number of designs + the design's place."""

    def __init__(self, designs: Designs, executor: Any, workers: int | None, saving: bool) -> None:
        self._designs, self._saving = designs, saving
        self._places = {label: place for place, label in enumerate(designs.functions)}
        modules = None if isinstance(executor, ThreadPoolExecutor) else _own_modules(designs)
        sent: Any = Sent(designs, "A design", modules)  # it arrives as the designs
        self._dispatch = Dispatch(
            functools.partial(_work, sent),
            executor,
            workers,
            # What a chunk has finished is only in its worker's memory until the chunk ends.
            largest_chunk=1 if saving else sys.maxsize,
            foreign=True,
            on_loss=self._lost,
        )

    @property
    def workers(self) -> int:
        return self._dispatch.workers

    def run(self, calls: list[Call], keep: Keep, deadline: float) -> Failed | None:
        """As in this thread: the failure is the first in the list, whichever happens first."""
        items = [call.start * len(self._places) + self._places[call.label] for call in calls]
        ranks = dict(zip(items, range(len(items)), strict=True))
        unfinished = {call: rank for rank, call in enumerate(calls)}
        first: Failed | None = None
        needed = len(calls)  # the calls before the first failure

        def given_up() -> bool:
            # Calls that are under way after a failure are worth waiting for if they can be saved.
            if first and not self._saving and min(unfinished.values(), default=needed) >= needed:
                return True
            return time.monotonic() >= deadline

        def receive(done: Finished | Failed) -> None:
            nonlocal first, needed
            failed, rank = keep(done), unfinished.pop(done.call, needed)
            if failed and rank < needed:
                first, needed = failed, rank
                self._dispatch.start_only(lambda item: ranks[item] < rank)

        self._dispatch.run(np.array(items, dtype=np.int64), receive, given_up)
        return first

    def _lost(self, items: Sequence[int], error: BaseException, certain: bool) -> Failed:
        calls = [_call(self._designs, item) for item in items]
        if certain:
            problem = (
                "ended its worker each time that it was tried, as a crash or want of memory does"
            )
            return Failed(calls[0], problem, cause=error)
        spans: dict[str, list[int]] = {}
        for call in calls:
            spans.setdefault(call.label, []).extend((call.start, call.start + call.size - 1))
        suspects = ", ".join(
            f"{min(span)}{f' to {max(span)}' if min(span) < max(span) else ''} of {quoted(label)}"
            for label, span in spans.items()
        )
        problem = Message(
            "was unfinished when a worker died and broke the executor. Any of these may be the "
            f"cause: {suspects}. With ",
            Setting("workers"),
            " and no executor, a dead worker is replaced, and the cause is found.",
        )
        return Failed(calls[0], problem, cause=error)


def runner(designs: Designs, workers: Any, executor: Any, saving: bool) -> InThisThread | OnWorkers:
    """`workers=None` is all that there are. Beside an executor, so is the default of 1."""
    if workers is not None:
        workers = checks.whole("workers", workers, least=1, most=pool.MAX_WORKERS)
    if executor is not None:
        return OnWorkers(designs, as_executor(executor), None if workers == 1 else workers, saving)
    return InThisThread(designs) if workers == 1 else OnWorkers(designs, None, workers, saving)


def _work(designs: Designs, item: int, _: Check) -> Finished | Failed:
    call = _call(designs, item)
    return attempt(designs, call, designs.bound(call))


def _call(designs: Designs, item: int) -> Call:
    start, place = divmod(int(item), len(designs.labels))
    return designs.call_for(designs.labels[place], start)


def _own_modules(designs: Designs) -> set[str]:
    """Those that the user may be editing: the designs' own, and single files that they may call."""
    homes = set()
    for function in designs.functions.values():
        while isinstance(function, functools.partial):
            function = function.func
        homes.add(getattr(function, "__module__", None))
    installed = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
    return {
        name
        for name, module in list(sys.modules.items())
        if name in homes or "." not in name
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        if file.endswith(".py") and not file.startswith(installed)
        if name in homes or not file.endswith("__init__.py")
    }

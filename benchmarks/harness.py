"""What every benchmark shares: timing two things side by side, and reporting the ratio."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """A measured figure and its target. One with no target is shown for information."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def holds(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )

    def __str__(self) -> str:
        targets = [("at most", self.at_most), ("at least", self.at_least)]
        target = ", ".join(f"{words} {limit:g}" for words, limit in targets if limit is not None)
        mark = "    " if not target else "ok  " if self.holds else "MISS"
        notes = "; ".join(filter(None, [target, self.detail]))
        return f"{mark} {self.name}: {self.value:.4g}" + (f" ({notes})" if notes else "")


def side_by_side(*jobs: Callable[[], object], rounds: int = 7, spell: float = 0.05) -> list[float]:
    """Median seconds per call of each job. Jobs take turns, so that drift hits all alike."""
    for job in jobs:
        job()
    timings: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, seconds in zip(jobs, timings, strict=True):
            calls, start = 0, time.perf_counter()
            while not calls or time.perf_counter() - start < spell:
                job()
                calls += 1
            seconds.append((time.perf_counter() - start) / calls)
    return [statistics.median(seconds) for seconds in timings]


def report(ratios: Iterable[Ratio]) -> int:
    """Print each ratio as it arrives, and return the exit status."""
    missed = False
    for ratio in ratios:
        print(ratio, flush=True)
        missed |= not ratio.holds
    return int(missed)

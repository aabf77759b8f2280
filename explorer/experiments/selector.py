"""Spends replications as an `Experiment` asks for them, until a stop or the end of the budget."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from explorer import checks, formatting
from explorer.bounds import Family, MomentClass
from explorer.checks import Floats
from explorer.data.doubts import Doubt
from explorer.data.errors import counted, quoted
from explorer.data.experiment import Experiment
from explorer.experiments import pilot
from explorer.experiments.batching import Costs, likely_length, next_size
from explorer.experiments.progress import Progress, time_to_go
from explorer.experiments.replications import Replications
from explorer.experiments.selection import Look, Seconds, Selection

_SIZES = "batch_size"  # the name of the checkpoint's notes
_PILOT_ROUNDS = 10  # that are run between two lines of progress


class Budget(NamedTuple):
    samples: int
    started: float  # by `time.monotonic()`, as is the deadline
    deadline: float


class Selector:
    """One call of `select_best`.

    Args:
        source: The replications, already entered.
        trial: An empty experiment, in any class if that is to be fitted.
        start: Makes an empty experiment in a class. If that is to be fitted, it also gets the data.
        guide: Whether the class is to be fitted.
        batch_size: A size, or None to follow m*.
        solver_seconds: The time that it took to make `trial`.
    """

    def __init__(
        self,
        source: Replications,
        trial: Experiment,
        start: Callable[[Family, Mapping[str, Floats] | None], Experiment],
        guide: bool,
        batch_size: int | None,
        budget: Budget,
        solver_seconds: float,
    ) -> None:
        self._source, self._start, self._size, self._budget = source, start, batch_size, budget
        self._trial, self._guide = trial, guide
        self._must_fit, self._fits = guide, 0
        self._fits_differences = guide and trial._paired is True
        self._doubt: Doubt | None = None
        self._earlier_sizes = deque(source.notes(_SIZES))
        self._asked: Mapping[str, int] = {}  # and not yet taken
        self._untold: list[dict[str, Floats]] = []  # taken, and not yet in the experiment
        self._costs, self._solver_seconds = Costs(), solver_seconds
        self._looks: list[Look] = []
        self._total = 0

    def run(self, progress: Progress) -> str:
        """Go on to the end, and say which end it is."""
        while True:
            if self._must_fit:
                self._fit(progress)
            if ending := self._ending():
                return ending
            progress.show(self._line)
            if not self._step():
                return "max_samples"

    def _ending(self) -> str | None:
        if self._doubt is None:
            if self._trial._refuted:
                return "refuted"
            if self._trial._stop:
                return "stopped"
        elif not self._pilot_counts():
            return "doubt"
        if time.monotonic() >= self._budget.deadline:
            return "max_seconds"
        return "max_samples" if self._doubt or not self._room else None

    @property
    def _room(self) -> int:
        return self._budget.samples - self._total

    def _step(self) -> bool:
        """One batch, unless the budget has no room for the smallest that can be asked for."""
        began = time.perf_counter()
        counts = self._trial._ask_for(min(self._next_size(), self._room))
        if not 0 < sum(counts.values()) <= self._room:
            return False
        waited = self._take(counts)
        self._tell()
        solving = time.perf_counter() - began - waited
        self._solver_seconds += solving
        self._costs.add_step(max(self._total, 1), solving)
        return True

    def _next_size(self) -> int:
        if self._size is not None:
            return self._size
        if self._earlier_sizes:
            return checks.whole("a batch size in the checkpoint", self._earlier_sizes.popleft())
        size = min(self._best_size(), self._room)
        self._source.note(_SIZES, size)
        return size

    def _best_size(self) -> int:
        source, total = self._source, self._total
        length = min(likely_length(total, self._trial._found), self._budget.samples)
        size = next_size(self._costs, total, length, len(source.labels), source.workers)
        if rule := self._trial._paired_rule:  # it would round down, and leave a worker idle
            size += -size % rule.standing.size
        return size

    def _take(self, counts: Mapping[str, int], deadline: float | None = None) -> float:
        """Get a batch, or the part of it that is done by the deadline. Returns the seconds."""
        source = self._source
        began, ran, busy = time.perf_counter(), source.ran, source.seconds
        self._asked = {label: count for label, count in counts.items() if count}
        batch = source.take(self._asked, self._budget.deadline if deadline is None else deadline)
        self._asked, self._untold = {}, [*self._untold, batch]
        self._total = sum(source.taken.values())
        waited, workers = time.perf_counter() - began, source.workers
        lost = waited - (source.seconds - busy) / workers
        self._costs.add_batch(source.ran - ran, lost, source.seconds_each, workers)
        return waited

    def _tell(self) -> None:
        (batch,) = self._untold
        if self._guide and pilot.is_past_limits(self._trial.family, batch):
            self._must_fit = True
            return
        self._trial._take_checked(batch)
        self._untold, self._must_fit = [], self._guide and self._is_outgrown()
        if not self._must_fit:
            self._look(is_pilot=False)

    def _is_outgrown(self) -> bool:
        """A fitted B is twice the largest moment seen, and is given up once that passes it."""
        trial = self._trial
        if not isinstance(trial.family, MomentClass):
            return False
        if trial._refuted or (trial._moment_sums.sums > trial._loop.data.counts).any():
            return True
        # This reads every pair, so it waits for the one look at which it matters.
        is_due = self._fits_differences and trial._stop is not None
        return is_due and pilot.differences_outgrow(trial._paired, trial.data)

    def _look(self, is_pilot: bool) -> None:
        found = self._trial._found
        if size := self._total - (self._looks[-1].samples if self._looks else 0):
            leader, value = self._source.labels[found.leader], 0.0 if self._doubt else found.value
            self._looks.append(Look(self._total, size, is_pilot, leader, value, found.threshold))

    def _fit(self, progress: Progress) -> None:
        """Run the pilot, and more of any design that cannot yet speak for the class."""
        source, before = self._source, self._total
        if not self._fits:
            rounds = max(_PILOT_ROUNDS, math.ceil(4 * source.workers / len(source.labels)))
            while (left := pilot.PILOT - min(source.taken.values())) and self._has_time():
                progress.show(self._pilot_line)
                self._take(dict.fromkeys(source.labels, min(rounds, left)))
        self._fits += 1
        self._start_again()
        while self._has_time() and 0 < sum((more := self._pilot_counts()).values()) <= self._room:
            progress.show(self._pilot_line)
            self._take(more)
            self._start_again()
        self._look(is_pilot=self._total > before)

    def _has_time(self) -> bool:
        return time.monotonic() < self._budget.deadline

    def _pilot_counts(self) -> dict[str, int]:
        if self._doubt is None:
            return {}
        return pilot.further_counts(self._data(), paired=bool(self._trial._paired))

    def _data(self) -> dict[str, Floats]:
        """Every replication that has been taken. An interrupted `_tell` may have told the last."""
        told = self._trial.data
        return {
            label: np.concatenate([values, *(b[label] for b in self._untold if label in b)])[
                : self._source.taken[label]
            ]
            for label, values in told.items()
        }

    def _start_again(self) -> None:
        """Fit the class, and tell a new experiment everything at once."""
        began, data = time.perf_counter(), self._data()
        family, doubt = pilot.fitted_class(data)
        trial = self._start(family, None if doubt else data)
        trial._take(data.items())
        self._trial, self._doubt, self._untold, self._must_fit = trial, doubt, [], False
        self._total = trial._loop.data.total
        self._solver_seconds += time.perf_counter() - began

    def gather(self) -> None:
        """After an exception, count the replications that had finished, and run no more."""
        if self._asked:
            self._take(self._asked, deadline=-math.inf)
        if self._untold and not (self._must_fit or self._doubt):
            if self._trial._loop.data.total == self._total:  # it had just been told
                self._untold = [{}]
            self._tell()
        if self._must_fit or self._doubt:
            is_pilot = bool(self._doubt) or not self._looks
            self._start_again()
            self._look(is_pilot)

    def _pilot_line(self) -> str:
        line = f"Pilot: {counted(self._total, 'replication')}"
        left = pilot.PILOT * len(self._source.labels) - self._total
        return f"{line} of {formatting.count(self._total + left)}" if left > 0 else line

    def _line(self) -> str:
        line, trial = counted(self._total, "replication"), self._trial
        if not trial._loop.data.covers_every_arm:
            return line
        found, model = trial._found, self._costs.model(self._total)
        line += f": {quoted(self._source.labels[found.leader])} leads"
        if math.isfinite(found.value - found.threshold):
            value, threshold = formatting.number(found.value, 2), formatting.number(found.threshold)
            line += f", evidence {value} of {threshold}"
        if not self._costs.are_known:
            return line
        each = model.c1 + model.solver.of_batch(self._total) / (self._size or self._best_size())
        needed = trial._samples_needed()[0]
        left = min(self._room * each, self._budget.deadline - time.monotonic())
        return f"{line}, {time_to_go(needed and needed * each, left)}"

    def result(self, ending: str) -> Selection:
        source, trial, began = self._source, self._trial, time.perf_counter()
        if not trial._stop:  # so that the verdict's next batch is that of this selection
            trial._next_request(self._size or self._best_size())
        verdict = trial._make_verdict(self._guide, self._doubt)
        if verdict.stopped and not verdict.void:  # on replications that came before an exception
            ending = "stopped" if ending == "interrupted" else ending
        solver = self._solver_seconds + time.perf_counter() - began
        shared: dict[str, Any] = {f.name: getattr(verdict, f.name) for f in fields(verdict)}
        data = trial.data
        total = time.monotonic() - self._budget.started
        simulators = min(source.seconds / source.workers, max(total - solver, 0.0))
        return Selection(
            **shared,
            ending=ending,
            data=data,
            _looks=tuple(self._looks),
            seconds=Seconds(total, simulators, solver, max(total - simulators - solver, 0.0)),
            cost=self._costs.model(self._total) if self._costs.are_known else None,
            batch_size=self._size or "auto",
            sampling=type(trial._loop.sampling).label,
            workers=source.workers,
            seed=source.seed,
            edited=source.edited,
            refits=max(self._fits - 1, 0),
        )

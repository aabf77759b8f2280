"""What `select_best` returns: a verdict, with how the run went and where its time went."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from explorer import formatting
from explorer.algorithm.cost_model import CostModel
from explorer.checks import Floats
from explorer.data.errors import counted, listed
from explorer.data.verdict import Verdict
from explorer.errors import Message, Setting
from explorer.experiments.fingerprint import edited_designs


class Seconds(NamedTuple):
    """Where the time of one call went, by the clock. The last three add up to the first.

    Attributes:
        total: The whole call.
        simulators: The time inside the designs, divided by the number of workers.
        solver: Choosing the batches, and weighing the evidence.
        other: Making generators, sending work, waiting for workers and writing the checkpoint.
    """

    total: float
    simulators: float
    solver: float
    other: float


class Look(NamedTuple):
    """A row of `Selection.history`."""

    samples: int
    batch_size: int
    pilot: bool
    leader: str
    evidence: float
    threshold: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Selection(Verdict):
    """The `Verdict` of `select_best`, with an account of the run. A sample is one replication.

    Attributes:
        ending: Why the run ended: "stopped", "max_samples", "max_seconds", "interrupted",
            "refuted" (the data refute the class that was given), "doubt", or "error".
        data: Each design's replications, in order.
        seconds: Where the time went: `total`, `simulators`, `solver` and `other`.
        cost: The paper's `CostModel` for a run of this length, with the constants that were timed.
            Its `best_batch_size` is m*. It is None if there were too few batches to time.
        batch_size: "auto", or the size that was given.
        sampling: The label of the sampling rule.
        workers: How many replications could run at once.
        seed: The seed, which `run_replication` needs.
        refits: How often later replications outgrew the pilot's class, so that it was fitted again.
        edited: The designs that seem to have changed since the checkpoint was begun. The verdict
            holds only if they would still give the replications that were saved.
    """

    ending: str
    data: dict[str, Floats]
    seconds: Seconds
    cost: CostModel | None
    batch_size: int | str
    sampling: str
    workers: int
    seed: int
    refits: int
    edited: tuple[str, ...]
    _looks: tuple[Look, ...]

    @property
    def history(self) -> pd.DataFrame:
        """A row for each look at the data: samples, batch_size, pilot (whether the batch was drawn
        to fit the class), leader, evidence and threshold."""
        kinds = dict(zip(Look._fields, (int, int, bool, object, float, float), strict=True))
        return pd.DataFrame(list(self._looks), columns=list(kinds)).astype(kinds)

    @property
    def batch_sizes(self) -> list[int]:
        """The size of each batch in turn, without those of a pilot."""
        return [look.batch_size for look in self._looks if not look.pilot]

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        headline = super().headline.replace("Not yet:", "Not stopped:", 1)
        if not self.edited:
            return headline
        return f"Only if the edit to {listed(self.edited, 5)} changed no saved value: {headline}"

    @property
    def notes(self) -> list[str]:
        """Sentences on why the run ended, on the evidence, on the class and on the time."""
        notes = [*self._on_ending(), *super().notes, *self._on_pilot(), self._on_time()]
        edits = [edited_designs(self.edited)] if self.edited else []
        return list(map(Message, [*edits, *notes]))

    def _on_ending(self) -> list[str]:
        after = f"after {counted(self.samples, 'replication')}"
        if self.ending in ("max_samples", "max_seconds"):
            return [Message("The budget, ", Setting(self.ending), f", ran out {after}.")]
        if self.ending == "interrupted":
            return [f"The run was interrupted {after}."]
        return [f"An error ended the run {after}."] if self.ending == "error" else []

    def _on_pilot(self) -> list[str]:
        if not self.guide or self.doubt:
            return []
        again = f", and fitted again {counted(self.refits, 'time')} when larger values came"
        return [
            Message(
                f"The class was fitted to a pilot{again if self.refits else ''}. A rare large "
                "value that has not come yet could change the answer; for a guarantee, give a ",
                Setting("family"),
                " that you know beforehand.",
            )
        ]

    def _on_time(self) -> str:
        total, simulators, solver, other = self.seconds
        shares = [f"{part / total:.0%}" for part in (simulators, solver, other)]
        workers = f" on {self.workers} workers" if self.workers > 1 else ""
        text = (
            f"It took {formatting.duration(total, 2)}{workers}: {shares[0]} in the simulators, "
            f"{shares[1]} in the solver and {shares[2]} elsewhere."
        )
        if not (sizes := self.batch_sizes):
            return text
        span = " to ".join(dict.fromkeys(map(formatting.count, (min(sizes), max(sizes)))))
        batches = "1 batch" if len(sizes) == 1 else f"{formatting.count(len(sizes))} batches"
        text += f" It ran {batches} of {span}"
        if self.cost is None:
            return f"{text}."
        best = formatting.about(max(round(min(self.cost.best_batch_size, self.samples)), 1), 2)
        return f"{text}; at the costs that were timed, the best size is about {best}."

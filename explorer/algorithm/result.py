"""What a run leaves behind."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

import numpy as np

from explorer.algorithm.stopping import Evidence
from explorer.checks import Counts, Floats
from explorer.display import Summarised

if TYPE_CHECKING:
    import pandas as pd


class _Comparable:
    """Equality by value for a dataclass that holds arrays. Timings are left out."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = [entry.name for entry in fields(self) if entry.compare]  # type: ignore[arg-type]
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(
            np.array_equal(a, b, equal_nan=True) if isinstance(a, np.ndarray) else a == b
            for a, b in pairs
        )


@dataclass(frozen=True, eq=False, slots=True)
class Batch(_Comparable):
    """The state after one batch. The last three fields are filled only by a watched run."""

    samples: int
    counts: Counts
    means: Floats
    leader: int
    evidence: float  # the stopping rule's statistic: Z for the paper's
    threshold: float  # what it must reach: β for the paper's
    stopped: bool
    weights: Floats | None  # the shares that the batch aimed at, if the rule has any
    seconds: float = field(compare=False)  # CPU time in the two rules
    rules: dict[str, Evidence] | None = None  # the paper's and the mixture rule on these samples
    intervals: Floats | None = None  # a confidence sequence for each mean
    refuted: tuple[int, ...] = ()  # the arms whose data have refuted the class


@dataclass(frozen=True, eq=False, repr=False)
class Result(_Comparable, Summarised):
    """A run's outcome. `best` is None, and `correct` False, unless it stopped."""

    stopped: bool
    best: int | None
    correct: bool  # whether `best` is within the tolerance of the largest true mean
    samples: int
    counts: Counts
    history: tuple[Batch, ...]
    unconverged: int  # batches whose t* was not found, and which were shared equally
    solver_seconds: float = field(compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """The history, one row for each batch."""
        import pandas as pd  # slow to import, and seldom needed

        scalars = ("samples", "leader", "evidence", "threshold", "stopped", "seconds")
        columns = {name: [getattr(batch, name) for batch in self.history] for name in scalars}
        for arm in range(self.counts.size):
            columns[f"count_{arm}"] = [batch.counts[arm] for batch in self.history]
            columns[f"mean_{arm}"] = [batch.means[arm] for batch in self.history]
        return pd.DataFrame(columns)

    def _summary(self) -> tuple[str, dict[str, object]]:
        rows: dict[str, object] = {
            "best": self.best,
            "samples": self.samples,
            "counts": self.counts,
        }
        if self.unconverged:
            rows["unconverged"] = self.unconverged
        return (
            f"{'Stopped' if self.stopped else 'Not stopped'} after {self.samples:,} samples",
            rows,
        )

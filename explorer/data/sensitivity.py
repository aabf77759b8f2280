"""How the evidence depends on B.

Every point is the stopping rule at one look. On large data, cells bound the mixture's evidence from
both sides. Where those bounds leave it open whether a B gives a verdict, the raw values decide.
"""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.algorithm import Loop, RunOptions
from explorer.bounds import Family, MomentClass
from explorer.bounds.family import round_up
from explorer.bounds.prior import NEWEST_EDITION
from explorer.bounds.wealth import Wealth
from explorer.checks import Floats
from explorer.data.binning import Cells, in_order
from explorer.data.errors import quoted
from explorer.data.verdict import Verdict
from explorer.display import encodable
from explorer.errors import InputError, Setting

# Points × values stays under `_BUDGET`. Each arm adds a fixed cost, counted in values.
_BUDGET, _ARM_COST = 4_000_000, 1_000
_FEWEST_POINTS, _MOST_POINTS = 3, 28
_LARGEST_B = 1e290
# Past this many values, arms are pooled into the first number of cells, and if need be the second.
_MOST_RAW, _CELLS = 140_000, (64, 512)
_VALUES_PER_CELL = 32  # with fewer, an arm's raw values are as quick
_POOLED_BUDGET = 24  # points × arms
# Bounds must agree to the first share of the evidence, and clear the threshold by the second.
_AGREEMENT, _CLEARANCE = 0.02, 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """How the evidence for the leading arm depends on B.

    Attributes:
        leader: The arm with the best sample mean.
        bounds: The values of B that were tried, in rising order.
        evidence: The evidence at each of them. Past 140,000 values it may be up to 2% too low,
            but never on the wrong side of the threshold.
        refuted: Whether the data refute each of them.
        threshold: What the evidence must reach.
        observed: The largest observed moment of any arm. A smaller B never gives a verdict, since
            data that do not fit the class inflate the evidence.
        largest: The largest B, to two digits, at which the verdict holds; None if there is none.
        bound: The B in use, if it is known.
    """

    leader: str
    bounds: Floats
    evidence: Floats
    refuted: np.ndarray
    threshold: float
    observed: float
    largest: float | None
    bound: float | None = None

    @property
    def holds(self) -> np.ndarray:
        """Whether each of `bounds` gives a verdict."""
        enough = (self.threshold <= self.evidence) & (self.evidence < math.inf)
        return enough & (self.bounds >= self.observed) & ~self.refuted

    @property
    def sentence(self) -> str:
        """The finding in one sentence."""
        if self.largest is None:
            return (
                "No B at or above the largest observed moment, "
                f"{formatting.number(self.observed)}, gives a verdict on these data."
            )
        if self.largest >= _LARGEST_B:
            return f"A verdict for {quoted(self.leader)} holds at every B that can be computed."
        times = ""
        if self.observed:
            ratio = formatting.number(self.largest / self.observed)
            times = f", {ratio} times the largest observed moment"
        if self.bound is not None and self.bound > self.largest:
            return (
                f"There is no verdict at B = {formatting.number(self.bound)}. One would need a B "
                f"known to be at most {formatting.number(self.largest)}{times}."
            )
        between = (self.observed <= self.bounds) & (self.bounds <= self.largest)
        gaps = "" if self.holds[between].all() else ", though not at every smaller B"
        limit = f"B = {formatting.number(self.largest)}{times}"
        return f"A verdict for {quoted(self.leader)} holds up to {limit}{gaps}."

    def to_frame(self) -> pd.DataFrame:
        """The curve as a table.

        Returns:
            One row for each B, with the columns B, evidence, threshold, holds and refuted.
        """
        columns = {"B": self.bounds, "evidence": self.evidence, "threshold": self.threshold}
        return pd.DataFrame(columns | {"holds": self.holds, "refuted": self.refuted})

    def __repr__(self) -> str:
        return encodable(self.sentence, sys.stdout)


def bound_sensitivity(
    data: Mapping[str, Floats],
    family: Family,
    settings: Mapping[str, Any],
    edition: int = NEWEST_EDITION,
    known: Verdict | None = None,
    dependent: bool = False,
) -> Sensitivity:
    """Vary the B of an experiment. A `known` verdict, of one look at these data, saves a pass."""
    if not isinstance(family, MomentClass):
        raise InputError(f"The class {family} has no B to vary; use a MomentClass.")
    for label, values in data.items():
        if not values.size:
            raise InputError(f"{quoted(label)} has no sample yet; tell one first.")
    curve = _Curve(data, family, settings, edition, known, dependent)
    start = round_up(curve.observed) or family.B
    end = _first_failure(curve, start)
    work = sum(values.size + _ARM_COST for values in data.values())
    pooled = _POOLED_BUDGET // len(data) if curve.is_pooled else 0
    points = min(max(_BUDGET // work, pooled, _FEWEST_POINTS), _MOST_POINTS)
    curve.margin(family.B)
    for bound in np.geomspace(start / 4, min(4 * max(end, 2 * start), _LARGEST_B), points):
        curve.margin(round_up(bound))
    largest = _last_success(curve)
    bounds = sorted(bound for bound, (value, _) in curve.found.items() if math.isfinite(value))
    evidence = np.array([curve.found[bound][0] for bound in bounds])
    refuted = np.array([curve.found[bound][1] for bound in bounds], dtype=bool)
    return Sensitivity(
        curve.leader,
        np.array(bounds),
        evidence,
        refuted,
        curve.threshold,
        curve.observed,
        largest,
        family.B,
    )


class _Curve:
    """Runs the stopping rule at any B, and remembers the evidence and whether B was refuted."""

    def __init__(
        self,
        data: Mapping[str, Floats],
        family: MomentClass,
        settings: Mapping[str, Any],
        edition: int,
        known: Verdict | None,
        dependent: bool,
    ) -> None:
        sign = -1.0 if settings["minimise"] else 1.0
        self._arms = [-values if sign < 0 else values for values in data.values()]
        self.is_pooled = settings["stopping"] == "mixture" and sum(map(len, self._arms)) > _MOST_RAW
        if self.is_pooled:
            self._arms = list(map(in_order, self._arms))
        self._cells: dict[tuple[int, int], Cells] = {}
        self._dependent = dependent
        self._family = family.mirrored() if sign < 0 else family
        shared = {name: settings[name] for name in ("delta", "stopping", "tolerance")}
        self._options, self._edition = RunOptions(sampling="uniform", **shared), edition
        self.eps = family.eps
        self._best = int(np.argmax([values.mean() for values in self._arms]))
        self.leader = list(data)[self._best]
        if known is None:
            usage = max(self._family.standard_points(values)[1].mean() for values in self._arms)
            self.observed = float(family.B * usage)
        else:
            self.observed = max(known.moments.values())
        if not self.observed < _LARGEST_B:
            raise InputError(
                "The values are too large to vary B; lower ", Setting("eps"), ", or rescale them."
            )
        self.threshold = math.nan
        self.found: dict[float, tuple[float, bool]] = {}
        if known is not None:
            self.found[family.B], self.threshold = (known.evidence, known.void), known.threshold

    def margin(self, bound: float) -> float:
        """About log(evidence/threshold), which falls nearly straight in log B."""
        if bound not in self.found:
            self.found[bound] = self._evidence_at(bound)
        # Evidence levels off a little below 0, so it is shifted up to keep the logarithm defined.
        value, floor = self.found[bound][0], 2.0
        return math.log(max(value + floor, 0.1) / (self.threshold + floor))

    def holds(self, bound: float) -> bool:
        self.margin(bound)
        value, refuted = self.found[bound]
        return bound >= self.observed and not refuted and self.threshold <= value < math.inf

    def _evidence_at(self, bound: float) -> tuple[float, bool]:
        try:
            family = replace(self._family, B=bound)
            for cells in _CELLS if self.is_pooled else ():
                if bounded := self._from_cells(family, cells):
                    return bounded
            loop, wealth = self._loop(family)
            for arm, values in enumerate(self._arms):
                loop.tell(arm, values)
        except InputError:  # this B is too small for the tolerance, or the values overflow
            return math.nan, False
        found = loop.check()
        self.threshold = found.threshold
        return found.value, bool(wealth.refutes_class(self._options.delta))

    def _loop(self, family: Family) -> tuple[Loop, Wealth]:
        loop = Loop(family, len(self._arms), self._options, edition=self._edition)
        wealth = loop.data.keep_wealth()
        if self._dependent:
            wealth.allow_dependence()
        return loop, wealth

    def _from_cells(self, family: Family, cells: int) -> tuple[float, bool] | None:
        """A lower bound of the evidence, and whether B is refuted; None if either is unclear."""
        (loop, lower), (_, upper) = self._loop(family), self._loop(family)
        for arm, values in enumerate(self._arms):
            if values.size < _VALUES_PER_CELL * cells:
                for wealth in (lower, upper):
                    wealth.add(arm, family.standard_points(values))
                continue
            if (arm, cells) not in self._cells:
                self._cells[arm, cells] = Cells.of(values, cells)
            below, above = self._cells[arm, cells].bounds(family)
            lower.add_cells(arm, *below, leads=arm == self._best)
            upper.add_cells(arm, *above, leads=arm == self._best)
        tolerance, delta = loop.data.tolerance, self._options.delta
        least, most = (float(w.evidence(self._best, tolerance).min()) for w in (lower, upper))
        refuted = bool(lower.refutes_class(delta))
        self.threshold = needed = loop.stopping.threshold()
        is_clear = least >= needed * (1 + _CLEARANCE) or most < needed * (1 - _CLEARANCE)
        is_close = most - least <= _AGREEMENT * max(least, needed)
        if is_clear and is_close and refuted == bool(upper.refutes_class(delta)):
            return least, refuted
        return None


def _first_failure(curve: _Curve, bound: float) -> float:
    """Step up until the verdict fails. Far above the moment, evidence falls like B^(−1/ε)."""
    while bound < _LARGEST_B and (curve.holds(bound) or math.isnan(curve.found[bound][0])):
        margin = curve.margin(bound)
        jump = min(curve.eps * margin, 50.0) + 0.1 if margin >= 0 else 2.0
        bound = min(round_up(bound * math.exp(jump)), _LARGEST_B)
    return bound


def _last_success(curve: _Curve) -> float | None:
    """The largest B that gives a verdict. Evidence can cross the threshold more than once."""
    low = max(filter(curve.holds, list(curve.found)), default=None)
    if low is None:
        return None
    high = min((bound for bound in curve.found if bound > low), default=low)
    while (above := round_up(low * (1 + 1e-9))) < high:
        ahead, behind = curve.margin(low), curve.margin(high)
        share = ahead / (ahead - behind) if ahead > behind else 0.5
        guess = float(f"{low * (high / low) ** min(max(share, 0.02), 0.98):.2g}")
        if guess >= high:
            guess = _two_digits_below(high)
        if curve.holds(guess := max(guess, above)):
            low = guess
        else:
            high = guess
    return low


def _two_digits_below(value: float) -> float:
    inside = value * (1 - 1e-9)
    exponent = math.floor(math.log10(inside)) - 1
    return float(f"{math.floor(inside / 10.0**exponent)}e{exponent}")

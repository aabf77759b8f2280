"""How long a new test would take to show a given lift, judged from a pilot. It decides nothing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from explorer import formatting
from explorer.algorithm import predicted_samples
from explorer.arms import Discrete
from explorer.bounds import Family, Plan
from explorer.bounds.table import ArmTable, Search
from explorer.checks import Floats
from explorer.data.errors import quoted
from explorer.data.forecast import FEASIBLE, in_days
from explorer.errors import InputError, Setting


@dataclass(frozen=True)
class PlannedTest:
    """The typical length of a new test in which one arm is better than the baseline by `lift`.

    Attributes:
        lift: The smallest lift that matters: 0.05 is 5%.
        baseline: The arm whose pilot data stand for the control.
        samples: Samples of all arms together, at the intended split or else the pilot's, until the
            difference's interval leaves out 0. Infinite if no feasible test shows it.
        days: The same in days at the pilot's rate; None without dates.
    """

    lift: float
    baseline: str
    samples: float
    days: float | None

    @property
    def sentence(self) -> str:
        """The finding in one sentence."""
        goal = f"an improvement of {formatting.share(self.lift)} on {quoted(self.baseline)}"
        if self.samples > FEASIBLE:
            return f"No feasible test would show {goal}."
        return (
            f"A new test would typically show {goal} after about "
            f"{formatting.about(self.samples, 2)} samples in all{in_days(self.days)}; allow twice "
            "that to be fairly sure."
        )


def plan_test(
    pilot: Floats,
    baseline: str,
    shares: Mapping[str, float],
    family: Family,
    lift: float,
    settings: Mapping[str, float],
    per_day: float | None,
) -> PlannedTest:
    """The improved arm is taken to be the one with the least share, after the baseline."""
    if not (pilot.size and pilot.mean()):
        raise InputError(
            Setting("smallest_lift"),
            f" needs a mean other than 0 for {quoted(baseline)}; collect a longer pilot.",
        )
    if settings["minimise"]:
        pilot, family = -pilot, family.mirrored()
    values, counts = np.unique(pilot, return_counts=True)
    usual = Discrete(values, counts)
    arms = [_improved(usual, lift, family), usual]
    if any(family.violation(arm) for arm in arms):
        family = family.widened(arms)
    blocks = [np.vstack(family.standard_nodes(arm)[1:]) for arm in arms]
    least = min(share for label, share in shares.items() if label != baseline)
    weights = np.maximum([least, shares[baseline]], 1e-12)
    table = ArmTable(blocks, family)
    rate = float(Search(2, 0.0, tol=1e-3).separation(table, 0, weights)[1])
    samples = math.inf
    if 1e-290 < rate < math.inf:
        blank = np.full(2, math.nan)
        plan = Plan(weights, rate, 0, blank, blank, (), True, family, 0.0)
        # A difference's interval has two ends, and there is one for each arm but the control.
        samples = predicted_samples(plan, settings["delta"] / (2 * (len(shares) - 1)), "mixture")
    return PlannedTest(lift, baseline, samples, samples / per_day if per_day else None)


def _improved(arm: Discrete, lift: float, family: Family) -> Discrete:
    """The arm with its mean raised by `lift` of its size.

    Its values are scaled. For conversions, or if that would pass a limit, mass moves to the top.
    """
    values, weights = arm.nodes()
    gain, top = lift * abs(arm.mean), getattr(family, "high", None)
    scaled = values * (1 + math.copysign(lift, arm.mean))
    if values.tolist() in ([0, 1], [-1, 0]):
        top = values[-1]
    elif _admits(family, scaled):
        return Discrete(scaled, weights)
    if top is None:
        return Discrete(values + gain, weights)
    if arm.mean + gain >= top:
        raise InputError(
            Setting("smallest_lift"),
            f" = {formatting.share(lift)} takes the mean past its limit; lower it.",
        )
    moved = gain / (top - arm.mean)
    return Discrete(np.append(values, top), np.append((1 - moved) * weights, moved))


def _admits(family: Family, values: Floats) -> bool:
    try:
        family.admit(values)
    except InputError:
        return False
    return True

"""Reward distributions: they can be sampled, and integrated to full accuracy."""

from explorer.arms.arm import Arm
from explorer.arms.discrete import Discrete, as_arm, as_arms
from explorer.arms.from_scipy import from_scipy
from explorer.arms.mixture import Mixture
from explorer.arms.pareto import pareto

__all__ = ["Arm", "Discrete", "Mixture", "as_arm", "as_arms", "from_scipy", "pareto"]

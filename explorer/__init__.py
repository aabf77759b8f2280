"""Best-arm identification under heavy tails, after Agrawal, Juneja and Glynn."""

from explorer.algorithm import Batch, Result, Run, run
from explorer.arms import Arm, Discrete, Mixture, from_scipy, pareto
from explorer.bounds import (
    BoundedClass,
    ConvergenceWarning,
    Family,
    Fit,
    MomentClass,
    OutsideClassWarning,
    Plan,
    klinf_curve,
    klinf_lower,
    klinf_upper,
    optimal_allocation,
)
from explorer.studies import CostModel, SolverCost, simulate

__all__ = [
    "Arm",
    "Batch",
    "BoundedClass",
    "ConvergenceWarning",
    "CostModel",
    "Discrete",
    "Family",
    "Fit",
    "Mixture",
    "MomentClass",
    "OutsideClassWarning",
    "Plan",
    "Result",
    "Run",
    "SolverCost",
    "from_scipy",
    "klinf_curve",
    "klinf_lower",
    "klinf_upper",
    "optimal_allocation",
    "pareto",
    "run",
    "simulate",
]

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import explorer as ex
from explorer.studies.impossibility import bound_against_b, bound_against_eps, impostor

ARMS = [ex.Discrete([0, 2]), ex.Discrete([0, 1])]


@pytest.mark.parametrize("budget", [1e-12, 1e-3, math.log(2), 5, 1000])
@pytest.mark.parametrize("target", [1.25, 2, 1e9])
def test_a_finite_arms_twin_meets_the_budget_and_the_target(budget, target):
    arm = ex.Discrete([-1, 0, 3], [1, 1, 2]) if target > 2 else ex.Discrete([-1, 3])
    twin = impostor(arm, budget, target)
    values, masses = twin.kappa.atoms
    divergence = special.rel_entr(arm.weights, masses[np.searchsorted(values, arm.values)]).sum()
    assert divergence <= budget + 1e-15
    assert twin.divergence == pytest.approx(divergence, abs=1e-11)
    assert values @ masses == pytest.approx(target, rel=1e-12)


@pytest.mark.parametrize("law", [stats.pareto(1.5), stats.norm(), stats.uniform()])
def test_so_does_a_continuous_arms_even_with_no_tail(law):
    kappa = impostor(ex.from_scipy(law), 0.01, 50).kappa

    def integral(function):
        return integrate.quad(lambda x: function(x) if law.pdf(x) > 1e-200 else 0, *law.support())[
            0
        ]

    divergence = integral(lambda x: special.rel_entr(law.pdf(x), kappa.density(x)))
    assert divergence == pytest.approx(0.01)
    mean = integral(lambda x: x * kappa.density(x)) + np.dot(*kappa.atoms)
    assert mean == pytest.approx(50)


@pytest.mark.parametrize(("budget", "target"), [(0, 2), (math.nan, 2), (1, math.inf), (1e-305, 9)])
def test_what_cannot_be_built_is_refused(budget, target):
    with pytest.raises(ValueError, match=r"budget|target"):
        impostor(ARMS[0], budget, target)


def test_the_bound_grows_in_proportion_to_a_large_b():
    table = bound_against_b(ARMS, ex.MomentClass(1, 2), 0.01)
    assert table["B"].min() == 2  # less would not hold the arms
    # Each arm moves half the gap of 0.5, at a cost that tends to (gap / 2)² / B.
    assert table["value"].iloc[-1] == pytest.approx(0.25**2 / table["B"].iloc[-1], rel=1e-3)


def test_the_range_of_means_is_held_as_eps_shrinks_and_nothing_overflows():
    table = bound_against_eps(ARMS, ex.MomentClass(0.05, 100), 0.01)
    assert (table["B"] ** (1 / (1 + table["eps"]))).tolist() == pytest.approx(
        [100 ** (1 / 1.05)] * len(table)
    )
    assert np.isfinite(table["lower_bound"]).all()
    assert table["lower_bound"].is_monotonic_increasing
    assert table["lower_bound"].max() > 1e60

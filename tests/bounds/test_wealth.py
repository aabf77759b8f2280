"""The mixture supermartingales, against their definition."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

import explorer as ex
from explorer.bounds.prior import NEWEST_EDITION
from explorer.bounds.wealth import Wealth

FAMILIES = [ex.MomentClass(eps, 1) for eps in (0.01, 0.3, 1, 3, 40)] + [ex.BoundedClass(-1, 1)]


def log_wealth(family, values, x, sign):
    """Each bet's log wealth, without its weight, straight from the formula."""
    prior, z = family.prior, sign * np.asarray(values, dtype=float)[:, None]
    numerators = 1 + prior.mu * (np.abs(z) ** (1 + family.units.eps) - 1) - prior.lam * z
    return np.log(numerators / (1 - prior.lam * sign * x)).sum(axis=0)


def joint_weights(prior):
    return np.outer(prior.weights, prior.weights) * prior.coupling[np.ix_(prior.band, prior.band)]


def told(family, *samples):
    wealth = Wealth(family, len(samples))
    for arm, values in enumerate(samples):
        wealth.add(arm, family.standard_points(np.array(values, dtype=float)))
    return wealth


@pytest.mark.parametrize("edition", range(1, NEWEST_EDITION + 1))
@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_the_prior_is_a_probability_on_bets_that_cannot_go_negative(family, edition):
    prior, eps = family.prior_of(edition), family.units.eps
    assert prior.weights.sum() == pytest.approx(1, abs=1e-14)
    assert joint_weights(prior).sum() == pytest.approx(1, abs=1e-13)
    assert joint_weights(prior).min() > 0
    worst = (prior.lam / (prior.mu * (1 + eps))) ** (1 / eps) if eps else 1.0
    assert (1 + prior.mu * (worst ** (1 + eps) - 1) - prior.lam * worst).min() > 0


EDGE_ARMS = [  # each has E z² = 1 exactly
    {0: Fraction(99, 100), 10: Fraction(1, 100)},
    {-1: Fraction(1, 3), 1: Fraction(2, 3)},
    {1: Fraction(1)},
    {-4: Fraction(1, 32), 0: Fraction(27, 32), 2: Fraction(1, 8)},
]


@pytest.mark.parametrize("arm", EDGE_ARMS)
def test_each_factor_has_expectation_at_most_one_in_exact_arithmetic(arm):
    assert sum(mass * z * z for z, mass in arm.items()) == 1
    prior = ex.MomentClass(1, 1).prior
    for lam, mu, sign in (
        (Fraction(a), Fraction(b), s)
        for a, b in zip(prior.lam, prior.mu, strict=True)
        for s in (-1, 1)
    ):
        assert lam**2 <= 4 * mu * (1 - mu)  # no reward at all makes the numerator negative
        mean = sum(mass * sign * z for z, mass in arm.items())
        factors = {z: (1 + mu * (z * z - 1) - lam * sign * z) / (1 - lam * mean) for z in arm}
        assert sum(arm[z] * factor for z, factor in factors.items()) <= 1


@pytest.mark.parametrize("eps", [0.3, 1, 3, 0])
def test_the_computed_wealth_has_expectation_one_over_all_paths(eps):
    values, masses = np.array([-0.5, 0.1, 1.0]), np.array([0.3, 0.65, 0.05])
    family = ex.BoundedClass(-1, 1)
    if eps:
        values /= (masses @ np.abs(values) ** (1 + eps)) ** (1 / (1 + eps))
        family = ex.MomentClass(eps, 1)
    prior, expected = family.prior, 0.0
    for path in map(list, itertools.product(range(3), repeat=4)):
        numerators = np.exp(told(family, values[path])._logs[0]) / prior.weights
        stakes = (1 - np.outer([-1, 1], prior.lam) * (masses @ values)) ** 4
        expected = expected + masses[path].prod() * numerators / stakes
    assert expected.max() <= 1 + 1e-12
    assert expected.min() >= 1 - 1e-9 or eps == 3  # the cap on huge factors only lowers it


@pytest.mark.parametrize("family", FAMILIES[1:4] + FAMILIES[-1:], ids=str)
@pytest.mark.parametrize(("size", "tolerance"), [(1, 0), (30, 0.1), (3000, 0)])
def test_evidence_is_a_tight_lower_bound_on_the_minimum(family, size, tolerance):
    rng = np.random.default_rng(size)
    leader, rival = rng.uniform(-0.3, 1, size), rng.uniform(-1, 0.6, 2 * size)
    log_weights = np.log(joint_weights(family.prior))

    def joint(x):
        down, up = log_wealth(family, leader, x, -1), log_wealth(family, rival, x + tolerance, 1)
        return logsumexp(log_weights + down[:, None] + up)

    least = minimize_scalar(joint, bounds=(-1, 1 - tolerance), options={"xatol": 1e-10}).fun
    found = told(family, leader, rival).evidence(0, tolerance)[1]
    assert least - 1e-5 * max(1, abs(least)) <= found <= least + 1e-9


@pytest.mark.parametrize("family", FAMILIES[1:4] + FAMILIES[-1:], ids=str)
def test_intervals_end_where_the_wealth_reaches_its_level(family):
    values = np.random.default_rng(0).uniform(-0.3, 1, 500)
    found, untold = told(family, values, []).intervals(0.05)
    assert untold.tolist() == [-1, 1]
    for end, sign in zip(found, (-1, 1), strict=True):
        wealth = logsumexp(log_wealth(family, values, end, sign), b=family.prior.weights)
        assert np.log(80) - 1e-9 <= wealth <= np.log(80) + 1e-6


def test_data_refute_a_bound_that_is_too_small_and_only_that():
    values = np.random.default_rng(0).normal(size=2000)
    assert told(ex.MomentClass(1, 1), values, 1.2 * values).refutes_class(0.01) == (1,)

"""KLinf of continuous arms. Adaptive quadrature checks the conditions that prove it optimal."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex

PAPER = ex.MomentClass(1, 9)


def test_the_papers_lower_side_has_a_true_atom():
    fit = ex.klinf_lower(ex.pareto(4, 1.875), 2.25, PAPER)
    assert fit.atom == pytest.approx(-16.017, abs=5e-4)
    assert fit.spike is None


def test_the_papers_upper_side_has_a_spike_and_no_atom():
    fit = ex.klinf_upper(ex.pareto(4, 1.5), 2.25, PAPER)
    assert (fit.atom, fit.atom_mass, fit.on_boundary) == (None, 0, False)
    assert fit.spike == pytest.approx(20.400, abs=5e-4)
    peak, flank = fit.density_ratio([fit.spike, fit.spike + fit.spike_width])
    assert 1 - 1 / peak == pytest.approx(0.99889, abs=5e-6)
    assert flank == pytest.approx(peak / 2)


def test_the_published_value_of_agrawal_juneja_and_koolen():
    arm = ex.from_scipy(stats.genpareto(0.2, loc=-1))
    assert ex.klinf_upper(arm, 1.5, ex.MomentClass(0.7, 7)).value == pytest.approx(
        0.10973, abs=5e-6
    )


def test_a_spike_too_narrow_for_floats_is_still_no_atom():
    fit = ex.klinf_upper(ex.from_scipy(stats.norm()), 0.2, PAPER)
    assert fit.atom is None
    assert fit.kappa.mean == pytest.approx(0.2)
    # The bulk tilts by about λ₁ times its variance, and the spike lifts the mean the rest.
    assert fit.spike * fit.spike_mass == pytest.approx(0.2 - fit.dual[0], rel=0.05)


def expectation(frozen, function, marks):
    low, high = frozen.support()
    reach = np.r_[-(10.0 ** np.arange(-4, 40)), 0, 10.0 ** np.arange(-4, 40)]
    edges = np.unique(np.clip(np.r_[reach, marks], max(low, -1e39), min(high, 1e39)))
    nodes, weights = np.polynomial.legendre.leggauss(60)
    total = 0.0
    for start, end in itertools.pairwise(edges):
        if min(abs(start), abs(end)) == 0:  # a kink or a pole
            part = integrate.quad(lambda t: function(t) * frozen.pdf(t), start, end, epsabs=1e-15)
            total += part[0]
        else:
            points = start + (end - start) * (1 + nodes) / 2
            total += (end - start) / 2 * weights @ (function(points) * frozen.pdf(points))
    return total


@pytest.mark.parametrize(
    ("frozen", "eps", "bound", "x"),
    [
        (stats.pareto(4, scale=1.5), 1, 9, 2.25),
        (stats.pareto(4, scale=1.5), 1, 9, 2.95),
        (stats.pareto(1.8), 0.5, 7, 2.4),
        (stats.pareto(1.8), 1, 9, 2.0),  # an infinite moment
        (stats.lognorm(1), 1, 10, 2.0),
        (stats.lognorm(1), 2, 60, 1.0),  # outside the class
        (stats.t(3, loc=-1), 0.3, 4, 0.5),
        (stats.norm(1, 0.5), 1, 1.4, 1.1),
        (stats.uniform(-1, 3), 1, 1.1, 0.8),
        (stats.expon(), 3, 30, 1.5),
    ],
)
def test_the_optimality_conditions_hold(frozen, eps, bound, x):
    fit = ex.klinf_upper(ex.from_scipy(frozen), x, ex.MomentClass(eps, bound))
    (first, second), p = fit.dual, 1 + eps
    y = (first / (p * second)) ** (1 / eps)
    marks = y + np.outer([-1, 1], y * 2.0 ** np.arange(-30, 4)).ravel()

    def g(t):
        return 1 - first * (t - x) - second * (bound - np.abs(t) ** p)

    def under_kappa(function):
        return expectation(frozen, lambda t: function(t) / g(t), marks) + fit.atom_mass * function(
            y
        )

    assert fit.converged
    assert fit.value == pytest.approx(expectation(frozen, lambda t: np.log(g(t)), marks), rel=1e-9)
    assert under_kappa(lambda t: t**0) == pytest.approx(1, rel=1e-8)
    assert under_kappa(lambda t: np.abs(t) ** p) == pytest.approx(bound, rel=1e-7)
    mean = under_kappa(lambda t: t)
    assert mean == pytest.approx(x, rel=1e-8) if first else mean >= x


def test_every_shape_converges_on_both_sides_and_its_curve_agrees():
    shapes = [stats.pareto(2.5), stats.t(4), stats.gamma(0.5), stats.norm(1), stats.zipf(4.0)]
    arms = [*map(ex.from_scipy, shapes), ex.Mixture([ex.pareto(3), ex.Discrete([0])])]
    for arm, eps, room in itertools.product(arms, [0.1, 1], [0.8, 1.2, 20]):
        family = ex.MomentClass(eps, room * arm.moment(1 + eps))
        xs = np.array([-0.9, 0.3, 0.95]) * family.mean_range[1]
        for side, solver in [("upper", ex.klinf_upper), ("lower", ex.klinf_lower)]:
            fits = [solver(arm, x, family) for x in xs]
            assert all(fit.converged for fit in fits), (arm, family, side)
            values = [fit.value for fit in fits]
            assert ex.klinf_curve(arm, xs, family, side) == pytest.approx(
                values, rel=1e-9, abs=1e-15
            )


@pytest.mark.filterwarnings("error")
def test_a_far_centre_gives_the_curve_of_a_near_one():
    gaps = np.linspace(0.01, 2.9, 40)
    near = ex.klinf_curve(ex.from_scipy(stats.norm()), gaps, PAPER)
    far = ex.klinf_curve(ex.from_scipy(stats.norm(1e6)), 1e6 + gaps, ex.MomentClass(1, 9, 1e6))
    assert far == pytest.approx(near, rel=1e-6)


def test_a_feasible_arm_costs_exactly_nothing():
    arm = ex.pareto(4, 1.5)
    assert ex.klinf_upper(arm, arm.mean, PAPER).value == 0
    assert ex.klinf_lower(arm, arm.mean, PAPER).value == 0


def test_a_uniform_arm_in_the_bounded_class_has_a_closed_form():
    fit = ex.klinf_upper(ex.from_scipy(stats.uniform()), 0.8, ex.BoundedClass(0, 1))
    (lam,) = fit.dual
    high, low = 1 + 0.8 * lam, 1 - 0.2 * lam
    assert np.log(high / low) / lam == pytest.approx(1, rel=1e-10)
    exact = (high * np.log(high) - low * np.log(low)) / lam - 1
    assert (fit.value, fit.atom) == (pytest.approx(exact, rel=1e-10), None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1.875, 1.5, 1.25, 0.75])
def test_next_to_the_mean_the_value_follows_its_quadratic_limit(scale):
    arm = ex.pareto(4, scale)
    # On the boundary the dual is λ·gap − λ²·(variance/2 + spare moment/4), to second order.
    spread = 2 * (arm.moment(2) - arm.mean**2) + (9 - arm.moment(2))
    for gap in [0, *np.spacing(arm.mean) * np.arange(1, 5), 1e-14, 1e-12, 1e-10, 1e-8]:
        fit = ex.klinf_upper(arm, arm.mean + gap, PAPER)
        assert fit.converged, gap
        assert np.sqrt(fit.value * spread) == pytest.approx(gap, rel=1e-6, abs=1e-14)


@pytest.mark.parametrize(
    ("shape", "eps", "bound", "x"),
    [
        (stats.expon(), 1, 63.391, 3.1164),
        (stats.gamma(0.5), 1, 15, 1.1618950038622502),
        (stats.lognorm(1), 0.1, 17.831, 9.0738),
        (stats.pareto(2.5), 1, 20.059, 5 / 3 + 2.578e-7),
    ],
)
def test_a_spike_almost_too_narrow_for_floats_is_still_proved(shape, eps, bound, x):
    arm, family = ex.from_scipy(shape), ex.MomentClass(eps, bound)
    assert all(ex.klinf_upper(arm, x * (1 + k * 1e-9), family).converged for k in range(20))

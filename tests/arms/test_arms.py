import math
import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex

SCIPY = [
    stats.norm(3, 2),
    stats.norm(0, 1e-12),
    stats.lognorm(3),
    stats.t(2.05),
    stats.genpareto(0.2, -1),
    stats.gamma(0.1),
    stats.beta(0.1, 0.1),
    stats.laplace(1),
    stats.triang(0.2),
    stats.uniform(-1, 5),
    stats.bernoulli(0.3),
    stats.poisson(4, loc=-2),
    stats.zipf(3.5),
    stats.geom(1e-5),
]
NAMES = [repr(ex.from_scipy(frozen)) for frozen in SCIPY]


@pytest.mark.parametrize("frozen", SCIPY, ids=NAMES)
def test_nodes_and_moments_match_scipys_formulas(frozen):
    arm = ex.from_scipy(frozen)
    values, weights = arm.nodes([frozen.median()])
    assert weights.sum() == pytest.approx(1, abs=1e-12)
    assert values @ weights == pytest.approx(frozen.mean(), abs=1e-9 * frozen.std())
    assert arm.mean == pytest.approx(frozen.mean(), abs=1e-12 * frozen.std())
    assert arm.moment(2, frozen.mean()) == pytest.approx(frozen.var(), rel=1e-8, abs=0)


def test_a_fractional_moment_has_its_closed_form():
    exact = 2**0.65 * math.gamma(1.15) / math.sqrt(math.pi)
    assert ex.from_scipy(stats.norm()).moment(1.3) == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("shape", [1.51, 1.8, 4])
def test_the_mesh_finds_a_moment_that_lies_beyond_floats(shape):
    integrated = ex.from_scipy(stats.pareto(shape, scale=2)).moment(1.5)
    assert integrated == pytest.approx(ex.pareto(shape, 2).moment(1.5), rel=1e-9)


@pytest.mark.parametrize("frozen", [stats.t(2), stats.pareto(1.8), stats.cauchy(), stats.zipf(2.5)])
def test_an_infinite_moment_is_infinite(frozen):
    assert ex.from_scipy(frozen).moment(2) == math.inf


def test_a_mean_that_does_not_exist_is_not_a_number_to_rely_on():
    assert ex.pareto(0.9).mean == math.inf
    assert math.isnan(ex.from_scipy(stats.cauchy()).mean)


def test_pareto_samples_follow_its_law():
    samples = ex.pareto(2.5, 3).sample(5000, seed=1)
    assert stats.kstest(samples, stats.pareto(2.5, scale=3).cdf).pvalue > 0.01


def test_discrete_normalises_and_drops_empty_values():
    arm = ex.Discrete([0, 30, 7], weights=[97, 3, 0])
    assert arm.values.tolist() == [0, 30]
    assert arm.weights.tolist() == [0.97, 0.03]
    assert (arm.mean, arm.moment(2)) == pytest.approx((0.9, 27))
    assert stats.binomtest(int((arm.sample(9000, seed=0) == 30).sum()), 9000, 0.03).pvalue > 0.01


def test_discrete_does_not_share_its_input():
    values = np.array([1.0, 2.0])
    arm = ex.Discrete(values)
    values[0] = 100
    assert arm.mean == 1.5


def test_a_large_sample_is_taken_in_as_a_small_one_is():
    values = np.random.default_rng(0).normal(size=60_002)[::2]
    arm = ex.Discrete(values)
    assert np.array_equal(arm.values, values)
    assert (*arm.support, arm.mean) == pytest.approx((values.min(), values.max(), values.mean()))
    for flaw in (math.nan, -math.inf):
        values[-1] = flaw
        with pytest.raises(ValueError, match="index 30000"):
            ex.Discrete(values)


def test_a_mixture_blends_its_parts():
    arm = ex.Mixture([ex.pareto(4, 1.5), ex.Discrete([-1])], weights=[3, 1])
    values, weights = arm.nodes()
    assert (arm.mean, values @ weights) == pytest.approx((1.25, 1.25), rel=1e-12)
    assert arm.moment(2) == pytest.approx(0.75 * 4.5 + 0.25)
    assert arm.support == (-1, math.inf)
    assert (arm.sample(4000, seed=0) == -1).mean() == pytest.approx(0.25, abs=0.03)
    assert pickle.loads(pickle.dumps(arm)).sample(5, 1).tolist() == arm.sample(5, 1).tolist()


def test_a_scipy_table_keeps_its_shift():
    frozen = stats.rv_discrete(values=([0.5, 2.0], [0.25, 0.75]))(loc=1)
    assert ex.from_scipy(frozen).mean == pytest.approx(frozen.mean())


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ex.Discrete([]), "empty"),
        (lambda: ex.Discrete([1, math.nan]), "index 1 is nan"),
        (lambda: ex.Discrete(["1", "2"]), "real numbers"),
        (lambda: ex.Discrete([[1, 2]]), "flat"),
        (lambda: ex.Discrete([1, 2], [1]), "2 values but 1 weights"),
        (lambda: ex.Discrete([1, 2], [1, -1]), "not -1"),
        (lambda: ex.Discrete([1, 2], [0, 0]), "all 0"),
        (lambda: ex.pareto(-1), "shape must be above 0"),
        (lambda: ex.pareto("4"), "shape must be a number"),
        (lambda: ex.from_scipy(stats.lognorm), "needs its parameters"),
        (lambda: ex.from_scipy(stats.norm(0, -1)), "rejects the parameters"),
        (lambda: ex.from_scipy(stats.norm([0, 1])), "many distributions"),
        (lambda: ex.from_scipy(3), "not a frozen"),
        (lambda: ex.Mixture([stats.norm()]), "from_scipy"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import explorer as ex
from explorer import studies
from explorer.studies.timing import fit_solver_cost

FAMILY = ex.MomentClass(1, 9)
ARMS = [ex.pareto(4, scale) for scale in (1.875, 1.5, 1.25, 0.75)]


@pytest.fixture(scope="module")
def plan():
    return ex.optimal_allocation(ARMS, FAMILY)


def test_the_model_is_the_papers_formula(plan):
    needed = math.log(3 / 1e-3)
    beta, value, c1, c21, c22, m = needed + 4 * math.log(1 + needed), plan.value, 7, 1854, 0.6, 300
    paper = (c1 + c21 / m) * beta / value + c22 * beta**2 / (2 * m * value**2) + (c1 + c22 / 2) * m
    model = ex.CostModel(studies.proxy_samples(plan, 1e-3), c1, studies.AUTHORS_SOLVER)
    assert model.total(m) == pytest.approx(paper, rel=1e-12)
    assert model.total([m, m]).tolist() == [model.total(m)] * 2


@pytest.mark.parametrize(("c1", "c21", "c22"), [(7, 1854, 0.6), (1e-5, 3e-4, 0), (0, 1, 1e-3)])
def test_the_best_batch_size_minimises_the_cost(c1, c21, c22):
    model = ex.CostModel(3500, c1, ex.SolverCost(c21, c22))
    found = minimize_scalar(lambda log_m: model.total(math.exp(log_m)), bracket=(1, 5), tol=1e-10)
    assert model.best_batch_size == pytest.approx(math.exp(found.x), rel=1e-5)


def test_without_c22_the_best_batch_grows_like_a_square_root():
    def growth(solver):
        short, long = (ex.CostModel(n, 1, solver).best_batch_size for n in (1e9, 1e11))
        return long / short

    assert growth(ex.SolverCost(1, 0)) == pytest.approx(10)
    assert growth(ex.SolverCost(1, 0.1)) == pytest.approx(100)


def test_a_runs_solves_add_up():
    solver = ex.SolverCost(2, 0.5)
    assert solver.of_run(70, 10) == sum(2 + 0.5 * n for n in range(10, 71, 10))


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: ex.SolverCost(-1, 0), "c21"),
        (lambda: ex.CostModel(math.inf, 1, studies.AUTHORS_SOLVER), "never stops"),
        (lambda: ex.CostModel(10, math.nan, studies.AUTHORS_SOLVER), "c1"),
        (lambda: ex.CostModel(10, 1, studies.AUTHORS_SOLVER).total([5, 0]), "batch_size"),
        (lambda: studies.sweep(ARMS, FAMILY, "batch_size", []), "no value"),
        (lambda: fit_solver_cost([1, 2], [1]), "pair"),
    ],
)
def test_bad_input_is_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()


def test_the_fit_finds_a_line_and_never_a_negative_slope():
    n = np.arange(1, 101) * 1e3
    rising = fit_solver_cost(n, 3e-4 + 2e-8 * n)
    assert (rising.c21, rising.c22) == pytest.approx((3e-4, 2e-8))
    falling = fit_solver_cost(n, 3e-4 - 1e-10 * n)
    assert (falling.c21, falling.c22) == pytest.approx((3e-4 - 1e-10 * n.mean(), 0))


def test_timing_covers_a_long_run_and_survives_one_that_stops_at_once():
    timing = studies.time_solver(ARMS, FAMILY, delta=0.5, max_samples=100)
    assert timing.samples.tolist() == list(range(200, 10_001, 100))
    assert timing.solver.of_batch(timing.samples).mean() == pytest.approx(
        timing.seconds.mean(), 0.2
    )
    easy = studies.time_solver([ex.Discrete([0]), ex.Discrete([1])], ex.BoundedClass(0, 1), 1e6)
    assert (easy.samples.tolist(), easy.solver.c22) == ([2000], 0)


def test_measured_cost_is_samples_plus_solver_seconds():
    table = studies.sweep(ARMS, FAMILY, "batch_size", [900, 400], 6, workers=1, max_samples=3600)
    assert table["batch_size"].tolist() == [900, 400] * 6
    costs = 1e-4 * table["samples"] + table["solver_seconds"]
    found = studies.measured_cost(table, 1e-4).set_index("batch_size")
    assert found["cost"].tolist() == pytest.approx(
        costs.groupby(table["batch_size"]).mean().tolist()
    )
    errors = costs.groupby(table["batch_size"]).sem().tolist()
    assert found["standard_error"].tolist() == pytest.approx(errors)
    assert found["capped"].sum() == (~table["stopped"]).sum() > 0
    per_batch = studies.measured_cost(table, 0, ex.SolverCost(1, 0))
    assert per_batch["cost"].tolist() == pytest.approx(
        (found["mean_samples"] / [400, 900]).tolist()
    )


def test_the_sweep_reaches_the_second_dip(plan):
    length = plan.predicted_samples(1e-3)
    sizes = [m for m in studies.batch_sizes(plan, length) if m > length]
    table = studies.sweep(ARMS, FAMILY, "batch_size", sizes, 12, workers=1)
    samples = table.groupby("batch_size")["samples"].mean().to_numpy()
    dip = np.argmin(np.diff(samples)) + 1
    assert samples[dip] < 0.9 * samples[:dip].max() < samples[-1]


@pytest.mark.parametrize("length", [3.0, 1e15, math.inf])
def test_batch_sizes_stay_runnable(plan, length):
    sizes = studies.batch_sizes(plan, length, max_samples=5000)
    assert 4 <= min(sizes) < max(sizes) <= 5000

"""What every optimiser promises, whatever its method."""

import math
import pickle
import random

import numpy as np
import pytest

import workbench as wb
from workbench.optimize import METHODS, Optimizer, Space, minimize

BOX = Space([-1, 10, 0], [3, 20, 1e-3])
CENTRE = np.array([2, 12, 7e-4])


@pytest.fixture(params=[name for name in METHODS if name != "sqp"])  # that needs a loop
def name(request):
    return request.param


def bowl(x):
    return (((x - CENTRE) / BOX.width) ** 2).sum(-1)


def drive(name, cost=bowl, space=BOX, budget=400, **more):
    """The optimiser and every point that it asked for, which must keep to bounds and budget."""
    optimizer, batches = Optimizer(name, space, budget=budget, **more), []
    while len(points := optimizer.ask()):
        batches.append(points)
        optimizer.tell(cost(points))
    points = np.vstack(batches)
    assert len(points) == optimizer.evaluations == budget
    assert np.all((space.lower <= points) & (points <= space.upper))
    return optimizer, points


def test_reports_the_best_point_that_it_tried(name):
    optimizer, points = drive(name)
    assert optimizer.best_cost == bowl(points).min()
    assert np.array_equal(optimizer.best_x, points[bowl(points).argmin()])


def test_finds_an_off_centre_minimum(name):
    # In two dimensions, where the best of 1,500 random points costs about 1.5e-4.
    plane = Space(BOX.lower[:2], BOX.upper[:2])
    optimizer, _ = drive(name, lambda x: bowl(np.insert(x, 2, CENTRE[2], axis=1)), plane, 1500)
    assert optimizer.best_cost < (2e-3 if name in ("random", "grid") else 1e-5)


def test_stays_inside_when_the_minimum_is_outside(name):
    optimizer, _ = drive(name, lambda x: -(x / BOX.width).sum(-1))
    assert np.all(optimizer.best_x > BOX.lower + BOX.width / 2)


def test_repeats_for_a_seed_and_differs_for_another(name):
    first, again, other = (drive(name, budget=150, seed=seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert np.array_equal(first, other) == (name == "grid")


def test_leaves_global_random_state_alone(name):
    def states():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    before = states()
    drive(name, budget=150)
    assert states() == before


def test_costs_may_be_told_one_at_a_time(name):
    optimizer, points = Optimizer(name, BOX, budget=150), []
    while len(batch := optimizer.ask()):
        points.append(batch[0])
        optimizer.tell([bowl(batch[0])])
    assert np.array_equal(points, drive(name, budget=150)[1])


def test_a_larger_budget_extends_a_run(name):
    first = 8 if METHODS[name].learner else 60  # a learner fits a model for every point
    longer = drive(name, budget=2 * first, horizon=first)[1]
    assert np.array_equal(longer[:first], drive(name, budget=first)[1])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [math.nan, math.inf, 1.7e308])
def test_copes_with_a_region_of_bad_costs(name, bad):
    optimizer, _ = drive(name, lambda x: np.where(x[:, 0] < 1, bad, bowl(x)))
    assert optimizer.best_x[0] >= 1
    assert optimizer.best_cost == bowl(optimizer.best_x)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cost", [0.0, -3.0, 1.7e308, math.inf, -math.inf, math.nan])
def test_copes_with_a_constant_cost(name, cost):
    optimizer, points = drive(name, lambda x: np.full(len(x), cost), budget=250)
    assert optimizer.best_cost == (math.inf if math.isnan(cost) else cost)
    assert np.ptp(points, axis=0).all()  # it went on moving


def test_copes_with_one_dimension(name):
    optimizer, _ = drive(name, lambda x: (x[:, 0] - 0.7) ** 2, Space([-1], [1]), budget=600)
    assert optimizer.best_x == pytest.approx([0.7], abs=0.05)


@pytest.mark.parametrize("budget", [1, 3])
def test_copes_with_a_budget_below_its_population(name, budget):
    optimizer, points = drive(name, budget=budget)
    assert optimizer.best_cost == bowl(points).min()


@pytest.mark.parametrize("name", [name for name in METHODS if name != "grid"])
def test_tries_the_start_first(name):
    result = minimize(bowl, BOX, name, budget=1, x0=CENTRE)
    assert result.x == pytest.approx(CENTRE)


@pytest.mark.parametrize("name", [name for name in METHODS if "binary" in METHODS[name].kinds])
def test_keeps_bits_and_permutations_valid(name):
    _, bits = drive(name, lambda x: x.sum(-1), Space.binary(8))
    assert set(bits.flat) == {0, 1}
    _, orders = drive(name, lambda x: x @ np.arange(7), Space.permutation(7))
    assert np.all(np.sort(orders) == np.arange(7))


@pytest.fixture(scope="module")
def short_puma():
    return wb.load("puma560", controller="pid", duration=0.02)


def test_tunes_a_scenario(name, short_puma, tmp_path):
    run = wb.tune(short_puma, optimizer=name, budget=45, out=tmp_path, workers=1, check=False)
    costs = [trial.outcome.score for trial in run.trials()]
    assert len(costs) == 45
    assert short_puma.run(run.best_params).cost == pytest.approx(min(costs))
    assert min(costs) < max(costs)

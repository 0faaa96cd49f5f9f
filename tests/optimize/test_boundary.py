"""`cma-es` at and near its bounds."""

import numpy as np
import pytest

from workbench.optimize import Optimizer, Space, minimize
from workbench.optimize.boundary import Folding

BOX = [(-5, 5)] * 20


def solve_bowl(outermost, **more):
    """Half of the bowl's centre is at ±`outermost`. The least cost within the box is 0."""
    centre = np.concatenate([outermost * np.resize([1, -1], 10), np.linspace(-3, 3, 10)])
    least = ((centre.clip(-5, 5) - centre) ** 2).sum()

    def bowl(x):
        return ((x - centre) ** 2).sum(axis=1) - least

    return minimize(bowl, BOX, budget=6000, target=1e-8, vectorized=True, **more)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("outermost", [7, 5, 4.97], ids=["beyond", "on", "just inside"])
def test_solves_a_bowl_with_half_its_optimum_at_the_bounds(outermost, seed):
    assert solve_bowl(outermost, seed=seed).cost <= 1e-8


def test_returns_the_bounds_exactly():
    best = minimize(lambda x: x[0] - x[1] + (x[2] - 1) ** 2, [(0, 0.7)] * 2 + [(0, 3)], budget=300)
    assert best.x[:2].tolist() == [0, 0.7]


@pytest.mark.parametrize("start", [0.0, 1e-7, 0.004, 0.31, 0.7])
def test_begins_exactly_at_the_start_and_searches_about_it(start):
    space = Space([0, 0], [0.7, 0.7], start=[start, 0.7 - start])
    points = Optimizer("cma-es", space, budget=10, options={"sigma": 1e-6}).ask()
    assert points[0].tolist() == [start, 0.7 - start]
    assert np.abs(points - points[0]).max() < 1e-5


def test_leaves_a_start_on_a_bound():
    best = minimize(lambda x: ((x - 0.3) ** 2).sum(), [(0, 1)] * 4, x0=[0, 1, 0, 1], budget=800)
    assert best.cost < 1e-8


@pytest.mark.parametrize("deviation", [0, 0.003, 0.3])
def test_the_map_covers_the_cube_without_a_jump(deviation):
    samples = np.linspace(-3, 3, 60_001)[:, None]
    points = Folding().points(samples, np.array([deviation]))
    assert (points.min(), points.max()) == pytest.approx((0, 1), abs=1e-12)
    assert np.abs(np.diff(points, axis=0)).max() <= 2.001e-4

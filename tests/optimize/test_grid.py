import itertools

import numpy as np

from workbench.optimize import Space, minimize


def visited(budget):
    points = []
    minimize(lambda x: points.append(tuple(x)) or 0, Space([0, 10], [2, 16]), "grid", budget=budget)
    return points


def test_is_the_largest_even_grid_within_the_budget():
    assert visited(12) == list(itertools.product(np.linspace(0, 2, 4), [10, 13, 16]))


def test_spends_what_is_left_on_new_points():
    assert len(set(visited(15))) == 15

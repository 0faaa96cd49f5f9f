"""A knapsack and a travelling salesman of any size, each with a provable optimum."""

from functools import partial

import numpy as np

from workbench.arrays import Array
from workbench.optimize.problems.problem import Cost
from workbench.optimize.space import Space


def knapsack(items: int) -> tuple[Cost, Space, Array]:
    """The cost is minus the value packed or, if the pack is too heavy, the excess weight."""
    weights, values, capacity = knapsack_items(items)
    cost = partial(_packing_cost, weights, values, capacity)
    return cost, Space.binary(items), _best_packing(weights, values, capacity)


def knapsack_items(items: int) -> tuple[Array, Array, int]:
    """Whole weights, values that loosely follow them, and room for half of the total weight."""
    rng = np.random.default_rng(items)
    weights = rng.integers(10, 60, items).astype(float)
    return weights, weights + rng.integers(-9, 20, items), int(weights.sum()) // 2


def salesman(cities: int) -> tuple[Cost, Space, Array]:
    """The length of a closed tour. The cities lie on a unit circle, so the best tour goes round."""
    angles = np.random.default_rng(cities).uniform(0, 2 * np.pi, cities)
    cost = partial(_tour_length, np.exp(1j * angles))
    return cost, Space.permutation(cities), angles.argsort().astype(float)


def _packing_cost(weights: Array, values: Array, capacity: int, x: Array) -> Array:
    excess = x @ weights - capacity
    return np.where(excess > 0, excess, -(x @ values))


def _best_packing(weights: Array, values: Array, capacity: int) -> Array:
    """By dynamic programming over the room that is left."""
    best = np.zeros(capacity + 1)
    taken = np.zeros((len(weights), capacity + 1), dtype=bool)
    for i, weight in enumerate(weights.astype(int)):
        with_item = best[:-weight] + values[i]
        taken[i, weight:] = with_item > best[weight:]
        best[weight:] = np.maximum(best[weight:], with_item)
    packing, room = np.zeros(len(weights)), capacity
    for i in reversed(range(len(weights))):
        packing[i] = taken[i, room]
        room -= int(packing[i] * weights[i])
    return packing


def _tour_length(places: np.ndarray, x: Array) -> Array:
    stops = places[x.astype(int)]
    return np.abs(stops - np.roll(stops, 1, axis=-1)).sum(-1)

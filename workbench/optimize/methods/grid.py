"""A full factorial grid, refined for as long as the budget lasts."""

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Search
from workbench.optimize.space import Space

GENERATION = 256


def search(space: Space, rng: np.random.Generator, horizon: int) -> Search:
    """The largest even grid that fits the budget, ends included."""
    counts = _counts(space.dimension, horizon)
    axes = [np.linspace(0, 1, count) if count > 1 else np.array([0.5]) for count in counts]
    unvisited = axes
    while True:
        for points in _generations(unvisited):
            yield (1 - points) * space.lower + points * space.upper  # exact at both ends
        # Halve the spacing of the coarsest axis, and visit only the points that this adds.
        i = int(np.argmin([len(axis) for axis in axes]))
        added = (axes[i][1:] + axes[i][:-1]) / 2 if len(axes[i]) > 1 else np.array([0.0, 1.0])
        unvisited = [*axes[:i], added, *axes[i + 1 :]]
        axes[i] = np.union1d(axes[i], added)


def _counts(dimension: int, horizon: int) -> list[int]:
    """Points on each axis: within one of each other, and at most `horizon` in all."""
    counts = [max(1, int(horizon ** (1 / dimension)) - 1)] * dimension
    while True:
        i = counts.index(min(counts))
        if math.prod(counts) // counts[i] * (counts[i] + 1) > horizon:
            return counts
        counts[i] += 1


def _generations(axes: list[Array]) -> Iterator[Array]:
    points = product(*(axis.tolist() for axis in axes))
    while generation := list(islice(points, GENERATION)):
        yield np.array(generation)

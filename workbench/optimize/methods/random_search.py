"""Random search: the baseline that every other method should beat."""

import numpy as np

from workbench.optimize.method import Count, Search
from workbench.optimize.space import Space


def search(
    space: Space, rng: np.random.Generator, horizon: int, *, population: Count = 64
) -> Search:
    """Uniform random points: the baseline to beat."""
    yield space.first_population(rng, population)
    while True:
        yield space.sample(rng, population)

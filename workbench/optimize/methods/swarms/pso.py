"""The ordinary particle swarm, with the settings of Shindo and Jin'no 2014."""

import numpy as np

from workbench.optimize.method import Fraction, Population, Search, Weight
from workbench.optimize.methods.swarms.swarm import Swarm, VelocityLimit, inertias
from workbench.optimize.space import Space


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 10,
    inertia: Fraction = 0.729,
    final_inertia: Fraction | None = None,
    cognitive: Weight = 1.494,
    social: Weight = 1.494,
    velocity_limit: VelocityLimit = 0.5,
) -> Search:
    """The ordinary particle swarm, with constant or linearly falling inertia."""
    swarm = Swarm.scattered(space, rng, population, velocity_limit)
    for w in inertias(inertia, final_inertia, population, horizon):
        swarm.remember((yield swarm.position))
        r1, r2 = rng.random((2, population, space.dimension))
        swarm.move(w, cognitive * r1, social * r2)

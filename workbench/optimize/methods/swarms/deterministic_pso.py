"""The particle swarm without random numbers (Shindo and Jin'no 2014, section 2)."""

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
    """A particle swarm whose random weights are fixed at their mean of 0.5."""
    swarm = Swarm.scattered(space, rng, population, velocity_limit)
    for w in inertias(inertia, final_inertia, population, horizon):
        swarm.remember((yield swarm.position))
        swarm.move(w, cognitive / 2, social / 2)

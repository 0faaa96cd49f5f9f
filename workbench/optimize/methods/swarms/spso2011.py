"""Standard PSO 2011 (Clerc), which Mehrafsa, Sokhandan and Karimian 2013 compare with."""

import math

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.optimize.method import Count, Fraction, Population, Search, Weight
from workbench.optimize.methods.swarms.swarm import Swarm
from workbench.optimize.space import Space

LN_2 = math.log(2)


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 40,
    inertia: Fraction = 1 / (2 * LN_2),
    acceleration: Weight = 0.5 + LN_2,
    informants: Count = 3,
) -> Search:
    """Standard PSO 2011: random neighbourhoods, and moves that favour no axis."""
    x = space.first_population(rng, population)
    swarm = Swarm(space, x, space.sample(rng, population) - x)
    informed = rng.integers(population, size=(population, informants))
    while True:
        record = swarm.memory_cost.min()
        swarm.remember((yield swarm.position))
        if swarm.memory_cost.min() == record:
            informed = rng.integers(population, size=(population, informants))

        to_centre = attraction(swarm, best_informants(swarm.memory_cost, informed), acceleration)
        # The ball about the centre is round in the unit cube, so that units do not matter.
        radius = np.linalg.norm(to_centre / space.width, axis=1) * rng.random(population)
        direction = rng.standard_normal(x.shape)
        direction *= (radius / np.linalg.norm(direction, axis=1))[:, None]
        swarm.velocity = inertia * swarm.velocity + to_centre + direction * space.width
        swarm.fly()


def best_informants(costs: Array, informed: NDArray[np.int64]) -> NDArray[np.int64]:
    """Whom each particle follows, when particle i informs itself and those in `informed[i]`."""
    order = costs.argsort(kind="stable")
    ranks = order.argsort()
    heard = ranks.copy()
    np.minimum.at(heard, informed, ranks[:, None])
    return order[heard]


def attraction(swarm: Swarm, followed: NDArray[np.int64], acceleration: float) -> Array:
    """G − x, where G is the centre of x and of points a little beyond its one or two guides."""
    own = swarm.memory - swarm.position
    other = swarm.memory[followed] - swarm.position
    alone = followed == np.arange(len(followed))
    return acceleration * np.where(alone[:, None], own / 2, (own + other) / 3)

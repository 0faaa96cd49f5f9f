"""The state and the move that the particle swarms share."""

import itertools
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Between
from workbench.optimize.space import Space

VelocityLimit = Annotated[float, Between(1e-9, 1)]  # a step, as a fraction of the range


def inertias(first: float, final: float | None, population: int, horizon: int) -> Iterator[float]:
    """The inertia of each move: constant, or falling linearly to `final` at the horizon."""
    fall = 0.0 if final is None else first - final
    for evaluations in itertools.count(population, population):
        yield first - fall * min(evaluations / horizon, 1)


class Swarm:
    """Particles, (k, d), each with a velocity and a memory of the best place it has been."""

    def __init__(self, space: Space, position: Array, velocity: Array, limit: float = 1.0) -> None:
        self.space = space
        self.position = position
        self.velocity = velocity
        self.top_speed = limit * space.width
        self.memory = position.copy()
        self.memory_cost = np.full(len(position), np.inf)

    @classmethod
    def scattered(cls, space: Space, rng: np.random.Generator, count: int, limit: float) -> Self:
        """A first population, each particle heading half-way to another point of its range."""
        position = space.first_population(rng, count)
        heading = rng.uniform(*space.initial, size=position.shape)
        return cls(space, position, (heading - position) / 2, limit)

    @property
    def leader(self) -> int:
        """The particle that remembers the lowest cost."""
        return int(self.memory_cost.argmin())

    def remember(self, costs: Array) -> None:
        better = costs < self.memory_cost
        self.memory[better] = self.position[better]
        self.memory_cost[better] = costs[better]

    def move(self, inertia: float, own_pull: Array | float, leader_pull: Array | float) -> None:
        """Equations 1 and 2 of Shindo and Jin'no 2014; the pulls are c₁r₁ and c₂r₂."""
        self.velocity = (
            inertia * self.velocity
            + own_pull * (self.memory - self.position)
            + leader_pull * (self.memory[self.leader] - self.position)
        )
        self.fly()

    def fly(self) -> None:
        """One step at the present velocity, within the speed limit and the bounds."""
        velocity = np.minimum(np.maximum(self.velocity, -self.top_speed), self.top_speed)
        free = self.position + velocity
        self.position = self.space.clip(free)
        # Bouncing, rather than stopping dead, keeps a whole swarm from sticking to a bound.
        self.velocity = np.where(self.position == free, velocity, -0.5 * velocity)

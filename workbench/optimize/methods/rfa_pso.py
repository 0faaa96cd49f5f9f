"""Gao, Wang and Li 2015: a rain forest explores and a particle swarm exploits (section 2.4)."""

from collections.abc import Generator

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Count, Fraction, Population, Search, Weight
from workbench.optimize.methods.rfa import Agents, Forest, Subagents, Trees
from workbench.optimize.methods.swarms.swarm import Swarm
from workbench.optimize.space import Space

IMMIGRANTS = 2  # the paper's "several" particles that each exchange replaces
# The paper does not give the conditions of its steps 6 and 10.
ATTEMPTS = 3  # step 6: after this many swarms in vain, none flies until the forest finds better
PATIENCE = 20  # step 10: a swarm ends after this many steps in vain


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    trees: Trees = 10,
    subagents: Subagents = 8,
    study_factor: Fraction = 0.3,
    population: Population = 10,
    inertia: Fraction = 0.4,
    cognitive: Weight = 1.494,
    social: Weight = 1.494,
    swarm_steps: Count | None = None,
    exchange_every: Count = 10,
) -> Search:
    """A rain forest that explores and a particle swarm that exploits, exchanging agents."""
    forest = Forest(space, rng, trees, subagents, study_factor)
    steps = swarm_steps or 60

    def fly(swarm: Swarm) -> Generator[Array, Array, None]:
        idle = 0
        for step in range(1, steps + 1):
            r1, r2 = rng.random((2, population, space.dimension))
            swarm.move(inertia, cognitive * r1, social * r2)  # step 8, eq. 6
            costs = yield swarm.position
            idle = 0 if costs.min() < swarm.memory_cost.min() else idle + 1
            swarm.remember(costs)
            if step % exchange_every == 0:
                forest_to_swarm(forest.agents, swarm, costs)  # step 9
            if idle >= PATIENCE:  # step 10
                return

    while True:
        yield from forest.plant()
        failures = 0
        while not forest.exhausted:
            record = forest.agents.cost.min()
            yield from forest.grow()
            if forest.agents.cost.min() < record:
                record, failures = forest.agents.cost.min(), 0
            if failures < ATTEMPTS:  # step 6
                swarm = release_swarm(forest, population)  # step 7
                yield from fly(swarm)
                swarm_to_forest(swarm, forest.agents)  # step 11
                failures = 0 if swarm.memory_cost.min() < record else failures + 1


def release_swarm(forest: Forest, population: int) -> Swarm:
    """Particles about the best agent, within its tree's first range. One remembers that agent."""
    space, agents = forest.space, forest.agents
    best = agents.cost.argmin()
    scatter = forest.rng.uniform(-1, 1, (2, population, space.dimension))
    offsets, velocity = scatter * forest.first_reach * space.width
    offsets[0] = 0
    swarm = Swarm(space, space.clip(agents.x[best] + offsets), velocity)
    swarm.memory_cost[0] = agents.cost[best]
    return swarm


def forest_to_swarm(agents: Agents, swarm: Swarm, costs: Array) -> None:
    """The best agents of the runner-up trees replace the worst particles, but never the leader."""
    by_cost = agents.cost.argsort(kind="stable")
    _, firsts = np.unique(agents.tree[by_cost], return_index=True)
    champions = by_cost[np.sort(firsts)][1 : 1 + IMMIGRANTS]
    worst = costs.argsort(kind="stable")[::-1]
    for particle, agent in zip(worst[worst != swarm.leader], champions, strict=False):
        swarm.position[particle] = swarm.memory[particle] = agents.x[agent]
        swarm.memory_cost[particle] = agents.cost[agent]


def swarm_to_forest(swarm: Swarm, agents: Agents) -> None:
    """The best particle replaces the worst agent, and inherits its tree, range and brood."""
    worst = agents.cost.argmax()
    agents.x[worst] = swarm.memory[swarm.leader]
    agents.cost[worst] = swarm.memory_cost[swarm.leader]

"""Gao, Wang and Li 2015: a rain forest explores and a particle swarm exploits (section 2.4)."""

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Count, Fraction, Population, Search, Weight
from workbench.optimize.methods.rfa import Agents, Forest, Subagents, Trees
from workbench.optimize.space import Space
from workbench.optimize.swarm import Swarm

IMMIGRANTS = 2  # the paper's "several" particles that each exchange replaces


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
    swarm_steps: Count = 30,
    exchange_every: Count = 10,
) -> Search:
    """A rain forest that explores and a particle swarm that exploits, exchanging agents."""
    forest = Forest(space, rng, trees, subagents, study_factor)
    while True:
        yield from forest.plant()
        while not forest.exhausted:
            yield from forest.grow()
            swarm = release_swarm(forest, population)  # step 7
            for step in range(1, swarm_steps + 1):
                r1, r2 = rng.random((2, population, space.dimension))
                swarm.move(inertia, cognitive * r1, social * r2)  # step 8, eq. 6
                costs = yield swarm.position
                swarm.remember(costs)
                if step % exchange_every == 0:
                    forest_to_swarm(forest.agents, swarm, costs)  # step 9
            swarm_to_forest(swarm, forest.agents)  # step 11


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

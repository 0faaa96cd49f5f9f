"""The simple genetic algorithm (SGA) of Mehrafsa, Sokhandan and Karimian 2013, section 3.1."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.optimize.method import Fraction, Population, Search
from workbench.optimize.methods.genetic.binary_coding import Bits, coded
from workbench.optimize.methods.genetic.chromosomes import mutate, transfer
from workbench.optimize.space import Space

Selection = Literal["tournament", "sort"]


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 20,
    crossover: Fraction = 0.8,
    mutation: Fraction = 0.2,
    selection: Selection = "tournament",
    bits: Bits | None = None,
) -> Search:
    """A simple genetic algorithm: one-point crossover, one-gene mutation and selection."""
    if crossover == mutation == 0:
        raise WorkbenchError("With crossover and mutation both 0, ga cannot move. Raise either.")
    pairs, mutants = math.ceil(crossover * population / 2), math.ceil(mutation * population)

    def evolve(space: Space, members: Array) -> Search:
        genes = np.arange(space.dimension)
        costs = yield members
        while True:
            parents = members[rng.permutation(population)[np.arange(2 * pairs) % population]]
            cuts = rng.integers(1, max(space.dimension, 2), (pairs, 1))
            heads = genes < np.vstack([cuts, cuts[::-1]])  # row i mates with row −1−i
            crossed = transfer(space, parents[::-1], parents, heads)

            chosen = members[rng.permutation(population)[:mutants]]
            one_gene = genes == rng.integers(len(genes), size=(mutants, 1))
            mutated = mutate(space, rng, chosen, one_gene)

            offspring = np.vstack([crossed, mutated])
            costs = np.concatenate([costs, (yield offspring)])
            kept = select(rng, costs, population, selection)
            members, costs = np.vstack([members, offspring])[kept], costs[kept]

    return coded(evolve, space, space.first_population(rng, population), bits)


def select(
    rng: np.random.Generator, costs: Array, count: int, selection: Selection
) -> NDArray[np.int64]:
    """Who lives on: the lowest costs, or the best and the winners of duels."""
    if selection == "sort":
        return costs.argsort(kind="stable")[:count]
    one, other = rng.integers(len(costs), size=(2, count))
    one[0] = costs.argmin()
    return np.where(costs[one] <= costs[other], one, other)

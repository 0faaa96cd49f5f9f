"""Mehrafsa, Sokhandan and Karimian 2013, "A high performance genetic algorithm" (HPGA).

The paper updates the donor after every recipient. Here it is updated after every generation, so
that a generation is two batches: the transfers, then the mutants.
"""

import numpy as np

from workbench.arrays import Array
from workbench.optimize.chromosomes import Mask, mutate, transfer
from workbench.optimize.fitness import relative_fitness
from workbench.optimize.method import Fraction, Population, Search
from workbench.optimize.space import Space


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 20,
    mutation_scale: Fraction = 1.0,
) -> Search:
    """A genetic algorithm whose one operator is bacterial conjugation with the best member."""
    if space.kind == "binary":
        mutation_scale /= 2  # a bit is drawn afresh: flipping all would only ever complement
    members = space.first_population(rng, population)
    costs = yield members
    worst = np.max(costs, where=np.isfinite(costs), initial=-np.inf)  # step C3: never updated
    while True:
        genes = gene_strings(rng, costs, worst, space.dimension)
        children = transfer(space, members[costs.argmin()], members, genes)
        similarity = (children == members).mean(axis=1)  # eq. 3
        child_costs = costs.copy()
        if (changed := similarity < 1).any():
            child_costs[changed] = yield children[changed]

        # Section 2.1.2: the loser of child and recipient mutates, and competes once more.
        won = (child_costs < costs)[:, None]
        members, losers = np.where(won, children, members), np.where(won, members, children)
        costs = np.minimum(costs, child_costs)
        genes = rng.random(members.shape) < mutation_scale * similarity[:, None]
        mutants = mutate(space, rng, losers, genes)
        mutant_costs = yield mutants
        members = np.where((mutant_costs < costs)[:, None], mutants, members)
        costs = np.minimum(costs, mutant_costs)


def gene_strings(rng: np.random.Generator, costs: Array, worst: float, length: int) -> Mask:
    """The genes that each recipient takes from the donor: a run that wraps round the end."""
    fitness = relative_fitness(np.append(costs, worst))[:-1]
    lengths = np.ceil((fitness.max() - fitness) * length)  # eq. 1
    starts = rng.integers(length, size=len(costs))  # eq. 2
    return (np.arange(length) - starts[:, None]) % length < lengths[:, None]

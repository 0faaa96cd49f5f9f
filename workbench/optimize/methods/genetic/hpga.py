"""Mehrafsa, Sokhandan and Karimian 2013, "A high performance genetic algorithm" (HPGA)."""

from collections.abc import Generator

import numpy as np

from workbench.arrays import Array
from workbench.optimize.fitness import relative_fitness
from workbench.optimize.method import Count, Fraction, Population, Search
from workbench.optimize.methods.genetic.binary_coding import Bits, coded
from workbench.optimize.methods.genetic.chromosomes import Mask, mutate, transfer
from workbench.optimize.space import Space


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 20,
    mutation_scale: Fraction = 1.0,
    batch: Count | None = None,
    bits: Bits | None = None,
) -> Search:
    """A genetic algorithm whose one operator is bacterial conjugation with the best member.

    The donor is chosen anew after each `batch` of recipients. The paper's is 1 (step C3). The
    default is the whole population, which can then be evaluated in parallel.
    """
    size = batch or population

    def evolve(space: Space, members: Array) -> Search:
        # A bit is drawn afresh, and so flips half of the time: flipping all would only complement.
        scale = mutation_scale / 2 if space.kind == "binary" else mutation_scale
        costs = yield members
        worst = np.max(costs, where=np.isfinite(costs), initial=-np.inf)  # step C3: never updated
        while True:
            for first in range(0, population, size):
                rows = slice(first, first + size)
                genes = gene_strings(rng, costs, worst, space.dimension)[rows]
                children = transfer(space, members[costs.argmin()], members[rows], genes)
                members[rows], costs[rows] = yield from compete(
                    space, rng, children, members[rows], costs[rows], scale
                )

    return coded(evolve, space, space.first_population(rng, population), bits)


def gene_strings(rng: np.random.Generator, costs: Array, worst: float, length: int) -> Mask:
    """The genes that each recipient takes from the donor: a run that wraps round the end."""
    fitness = relative_fitness(np.append(costs, worst))[:-1]
    lengths = np.ceil((fitness.max() - fitness) * length)  # eq. 1
    starts = rng.integers(length, size=len(costs))  # eq. 2
    return (np.arange(length) - starts[:, None]) % length < lengths[:, None]


def compete(
    space: Space,
    rng: np.random.Generator,
    children: Array,
    recipients: Array,
    costs: Array,
    mutation_scale: float,
) -> Generator[Array, Array, tuple[Array, Array]]:
    """Section 2.1.2: the loser of child and recipient mutates, and competes once more.

    Returns the winners and their costs.
    """
    similarity = (children == recipients).mean(axis=1)  # eq. 3
    child_costs = costs.copy()
    if (changed := similarity < 1).any():
        child_costs[changed] = yield children[changed]
    won = (child_costs < costs)[:, None]
    winners, losers = np.where(won, children, recipients), np.where(won, recipients, children)
    costs = np.minimum(costs, child_costs)

    genes = rng.random(losers.shape) < mutation_scale * similarity[:, None]
    mutants = mutate(space, rng, losers, genes)
    mutant_costs = yield mutants
    winners = np.where((mutant_costs < costs)[:, None], mutants, winners)
    return winners, np.minimum(costs, mutant_costs)

"""The rain forest algorithm, as Gao, Wang and Li 2015 give it (sections 2.1 and 2.3)."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.optimize.fitness import relative_fitness
from workbench.optimize.method import Between, Fraction, Search
from workbench.optimize.space import Space

Trees = Annotated[int, Between(2, 1000)]
Subagents = Annotated[int, Between(1, 100)]

GROWTH = 2  # eq. 2 grows without limit, so n stops at this multiple of its first value
FINEST = 1e-6  # the forest is replanted when its best agent's range is down to this


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    trees: Trees = 10,
    subagents: Subagents = 8,
    study_factor: Fraction = 0.3,
) -> Search:
    """The rain forest algorithm: trees of samples that grow densest where the cost is low."""
    forest = Forest(space, rng, trees, subagents, study_factor)
    while True:
        yield from forest.plant()
        while not forest.exhausted:
            yield from forest.grow()


@dataclass
class Agents:
    """One row an agent. `reach` and `brood` are the paper's r (a fraction of the range) and n."""

    x: Array
    cost: Array
    tree: NDArray[np.int64]
    reach: Array
    brood: Array

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter((self.x, self.cost, self.tree, self.reach, self.brood))


class Forest:
    """The paper's RFAAs. Call `plant` first."""

    agents: Agents

    def __init__(
        self, space: Space, rng: np.random.Generator, trees: int, subagents: int, alpha: float
    ) -> None:
        self.space, self.rng = space, rng
        self.trees, self.subagents, self.alpha = trees, subagents, alpha
        # Equation 1 lets a tree travel only about this far in all, so neighbours must overlap.
        self.first_reach = min(trees ** (-1 / space.dimension), 0.5)  # the side of a tree's share
        self.generation = 0

    @property
    def shrinkage(self) -> float:
        """Equation 1's 3 in the paper's plane. In any dimension, it leaves 1/9 of the volume."""
        return 3 ** (2 / self.space.dimension)

    @property
    def exhausted(self) -> bool:
        return bool(self.agents.reach[self.agents.cost.argmin()] < FINEST)

    def plant(self) -> Generator[Array, Array, None]:
        """Step 2: spread the roots evenly. One is the start, or the last forest's best point."""
        if self.generation == 0:
            (low, high), kept = self.space.initial, self.space.start
        else:
            low, high = self.space.lower, self.space.upper
            kept = self.agents.x[self.agents.cost.argmin()]
        roots = low + (high - low) * stratified(self.rng, np.array([self.trees]), len(low))
        if kept is not None:
            roots[0] = kept
        costs = yield roots
        each = np.ones(self.trees)
        reach = self.shrinkage * self.first_reach * each  # eq. 1 shrinks it before its first use
        self.agents = Agents(roots, costs, np.arange(self.trees), reach, self.subagents * each)
        self.survivors = self.subagents * each
        self.generation = 0

    def grow(self) -> Generator[Array, Array, None]:
        """Steps 3 to 5: adapt, sample about every agent, and keep the best of each tree."""
        self.adapt()
        old = self.agents
        broods = old.brood.round().astype(int)
        parent = np.repeat(np.arange(len(broods)), broods)
        fractions = stratified(self.rng, broods, self.space.dimension)
        x = self.spread(old.x[parent], old.reach[parent, None], fractions)
        new = Agents(x, (yield x), old.tree[parent], old.reach[parent], old.brood[parent])

        both = Agents(*map(np.concatenate, zip(old, new, strict=True)))
        order = np.lexsort((both.cost, both.tree))
        tree = both.tree[order]
        place_in_tree = np.arange(len(tree)) - tree.searchsorted(tree)
        kept = order[place_in_tree < self.survivors.round()[tree]]
        self.agents = Agents(*(column[kept] for column in both))

    def spread(self, centres: Array, reach: Array, fractions: Array) -> Array:
        """Points, (k, d), at `fractions` of the part of each centre's range that is in the box."""
        low = self.space.clip(centres - reach * self.space.width)
        high = self.space.clip(centres + reach * self.space.width)
        return low + fractions * (high - low)

    def adapt(self) -> None:
        agents, alpha = self.agents, self.alpha
        self.generation += 1
        value = relative_fitness(agents.cost)  # eq. 3, with F = −cost
        entropy = 1 - math.exp(-self.generation)  # eq. 4
        widening = 1 - alpha + alpha * np.exp(1 - 2 * value) * entropy
        agents.reach *= widening / self.shrinkage  # eq. 1
        agents.brood *= 1 - alpha + alpha * np.exp(2 * value - 1) * entropy  # eq. 2
        agents.brood = agents.brood.clip(1, GROWTH * self.subagents)
        firsts = agents.tree.searchsorted(np.arange(self.trees))  # agents are sorted by tree
        fewest = np.minimum.reduceat(agents.brood, firsts)
        most = np.maximum.reduceat(agents.brood, firsts)
        wanted = entropy * fewest + (1 - entropy) * most
        self.survivors = (1 - alpha) * self.survivors + alpha * wanted  # eq. 5


def stratified(rng: np.random.Generator, sizes: NDArray[np.int64], dimension: int) -> Array:
    """A Latin hypercube in [0, 1]^d of each size, one after another: no two points collide."""
    group = np.repeat(np.arange(len(sizes)), sizes)[:, None]
    shape = (len(group), dimension)
    strata = (group + rng.random(shape)).argsort(axis=0) - (sizes.cumsum() - sizes)[group]
    return (strata + rng.random(shape)) / sizes[group]

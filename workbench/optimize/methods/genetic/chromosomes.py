"""The operators that the genetic algorithms share, on rows of real, binary or permuted genes."""

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.optimize.space import Space

Mask = NDArray[np.bool_]

BITS = 16  # a real gene mutates as if one of this many binary digits had changed
REDRAWN = 0.5  # of real mutants have their genes drawn afresh, since steps seldom leave a basin


def transfer(space: Space, donors: Array, recipients: Array, genes: Mask) -> Array:
    """Copies of the recipients, (k, d), that have the donors' values at the marked genes."""
    if space.kind != "permutation":
        return np.where(genes, donors, recipients)
    # Swapping each value into place keeps a permutation (Mehrafsa et al. 2013, section 3.6).
    children = recipients.tolist()
    rows, columns = np.nonzero(genes)
    values = np.broadcast_to(donors, recipients.shape)[genes]
    for row, i, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
        child = children[row]
        j = child.index(value)
        child[i], child[j] = value, child[i]
    return np.array(children).reshape(recipients.shape)


def mutate(space: Space, rng: np.random.Generator, parents: Array, genes: Mask) -> Array:
    """Copies of the parents, (k, d), with the marked genes stepped, flipped or swapped.

    In the share `REDRAWN` of real mutants, they are drawn from their whole range instead.
    """
    if space.kind == "real":
        draws = rng.uniform(-1, 1, parents.shape)
        steps = np.copysign(2 ** (-BITS * np.abs(draws)), draws) * space.width
        mutants = space.clip(parents + genes * steps)
        afresh = genes & (rng.random((len(parents), 1)) < REDRAWN)
        return np.where(afresh, space.sample(rng, len(parents)), mutants)
    if space.kind == "binary":
        return np.where(genes, 1 - parents, parents)
    children = parents.tolist()
    rows, columns = np.nonzero(genes)
    partners = (columns + rng.integers(1, space.dimension, len(columns))) % space.dimension
    for row, i, j in zip(rows.tolist(), columns.tolist(), partners.tolist(), strict=True):
        child = children[row]
        child[i], child[j] = child[j], child[i]
    return np.array(children).reshape(parents.shape)

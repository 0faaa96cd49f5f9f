"""Costs as the fitness that some papers are written in."""

import numpy as np

from workbench.arrays import Array


def relative_fitness(costs: Array) -> Array:
    """1 for the lowest cost and 0 for the highest, linearly; 0.5 if all are equal.

    An infinite cost takes the end of the scale without stretching it.
    """
    finite = costs[np.isfinite(costs)] / 2  # halved, so that no difference overflows
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    if low == high:
        return np.where(np.isfinite(costs), 0.5, costs < 0)
    return ((high - costs / 2) / (high - low)).clip(0, 1)

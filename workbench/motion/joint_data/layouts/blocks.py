"""A table whose columns come in blocks, each with times of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array


@dataclass(frozen=True, eq=False)
class Block:
    t: Array  # (rows,), the table's first column
    columns: Sequence[int]  # its others, in the table
    values: Sequence[Array]  # (rows,) for each of those


def merged(blocks: Sequence[Block], columns: list[int]) -> Array:
    """(rows, columns), with a row for each time of the blocks that hold one of these columns."""
    blocks = [block for block in blocks if not set(block.columns).isdisjoint(columns)]
    if not blocks:
        return np.empty((0, len(columns)))
    t = np.concatenate([block.t for block in blocks])
    rows = np.arange(len(t))
    if len(blocks) > 1:
        t, rows = np.unique(t, return_inverse=True)
    values = np.full((len(t), len(columns)), np.nan, order="F")
    for block in blocks:
        own, rows = np.split(rows, [len(block.t)])
        held = {0: block.t} | dict(zip(block.columns, block.values, strict=True))
        for i, column in enumerate(columns):
            if column in held:
                values[own, i] = held[column]
    return values

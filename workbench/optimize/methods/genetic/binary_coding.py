"""Real variables as strings of bits, for the genetic algorithms."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.optimize.method import Between, Search
from workbench.optimize.space import Space

Bits = Annotated[int, Between(1, 52)]  # a float holds no more


def coded(
    evolve: Callable[[Space, Array], Search], space: Space, first: Array, bits: int | None
) -> Search:
    """`evolve(space, first population)`, on `bits` genes for each variable if that is given."""
    if bits is None:
        return evolve(space, first)
    if space.kind != "real":
        raise WorkbenchError(
            f"The option bits codes real numbers, and this is a {space.kind} problem. Leave it out."
        )
    strings = evolve(Space.binary(space.dimension * bits), encode(space, first, bits))
    return _decoded(strings, space)


def encode(space: Space, points: Array, bits: int) -> Array:
    """The nearest strings, (k, d · bits), with each variable's highest digit first."""
    levels = np.rint((points - space.lower) / space.width * (2**bits - 1))
    digits = levels[..., None] // _place_values(bits) % 2
    return digits.reshape(len(points), -1)


def decode(space: Space, strings: Array) -> Array:
    """The points, (k, d). All zeros is exactly the lower bound, and all ones the upper."""
    digits = strings.reshape(len(strings), space.dimension, -1)
    bits = digits.shape[-1]
    fractions = digits @ _place_values(bits) / (2**bits - 1)
    return (1 - fractions) * space.lower + fractions * space.upper


def _place_values(bits: int) -> Array:
    return 2.0 ** np.arange(bits - 1, -1, -1)


def _decoded(strings: Search, space: Space) -> Search:
    points = decode(space, next(strings))
    if space.start is not None:
        points[0] = space.start  # tried as it is, though its string is only the nearest
    while True:
        costs = yield points
        points = decode(space, strings.send(costs))

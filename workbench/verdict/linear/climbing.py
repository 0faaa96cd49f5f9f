"""A search of the workspace for the poses at which some figures are highest."""

from collections.abc import Callable

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Robot

#: From poses (any, driven) to their figures (any, figures).
Measure = Callable[[Array], Array]

_LONGEST, _SHORTEST = 0.4, 0.004  # a step, as a share of a joint's range


def climb(
    measure: Measure, robot: Robot, starts: Array, rounds: int, brood: int
) -> tuple[Array, Array]:
    """Every pose that was tried, `starts` first, and their figures. It is the same each time.

    In each round, `brood` poses are drawn about those that lead in some figure. The worst pose is
    often a special one, such as upright, that even a large draw misses.
    """
    rng = np.random.default_rng(0)
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    poses, figures = starts, measure(starts)
    for shortest in np.geomspace(_LONGEST / 8, _SHORTEST, rounds):
        parents = rng.permutation(figures.argmax(axis=0))
        length = shortest * (_LONGEST / shortest) ** rng.random((brood, 1)) ** 2
        # A step of a few joints finds another hill, and one of all of them follows a ridge.
        moves = rng.random((brood, len(lower))) < rng.uniform(0.2, 1.2, (brood, 1))
        steps = moves * length * (upper - lower) * rng.normal(size=moves.shape)
        children = np.clip(poses[np.resize(parents, brood)] + steps, lower, upper)
        poses, figures = np.vstack([poses, children]), np.vstack([figures, measure(children)])
    return poses, figures


def covering(figures: Array, near: float) -> list[int]:
    """A few rows, the hardest first, among which every figure comes `near` its highest value."""
    highest = figures.max(axis=0)
    shares = figures[:, highest > 0] / highest[highest > 0]
    rows = []
    while shares.size:
        is_near = shares >= near
        rows.append(int((is_near * shares).sum(axis=1).argmax()))
        shares = shares[:, ~is_near[rows[-1]]]
    return rows

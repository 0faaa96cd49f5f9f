"""Shindo and Jin'no 2014, "Parameter Setting Procedure by using Golden Angle"."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Fraction, Population, Search
from workbench.optimize.methods.swarms.swarm import Swarm, VelocityLimit, inertias
from workbench.optimize.space import Space

GOLDEN_ANGLE = 2 * math.pi / (1 + (1 + math.sqrt(5)) / 2)


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Population = 10,
    inertia: Fraction = 0.729,
    final_inertia: Fraction | None = None,
    velocity_limit: VelocityLimit = 0.5,
) -> Search:
    """A deterministic particle swarm that takes its variety from the golden angle."""
    swarm = Swarm.scattered(space, rng, population, velocity_limit)
    for t, w in enumerate(inertias(inertia, final_inertia, population, horizon)):
        swarm.remember((yield swarm.position))
        theta = rotation_angles(t, population, space.dimension)
        psi = 1 + w - 2 * math.sqrt(w) * np.cos(theta)  # eq. 7, solved for c = ψ
        swarm.move(w, psi / 2, psi / 2)  # eq. 3, with c₁ = c₂


def rotation_angles(t: int, particles: int, dimension: int) -> Array:
    """θ in radians for each particle and coordinate at iteration t; all three count from 0."""
    j, d = np.arange(particles)[:, None], np.arange(dimension)
    turned = (j * dimension + (d + 1) + (t + 1) * dimension) * GOLDEN_ANGLE  # eq. 8
    return turned % (2 * math.pi) / (2 * math.pi) * GOLDEN_ANGLE  # eq. 9

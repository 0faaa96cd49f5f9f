"""Least squares over the robots that could exist, by a barrier method.

Boyd and Vandenberghe, Convex Optimization (2004), section 11.3. The variable is z, the change of
the free parameters in units of their prior σ, and the problem is convex.
"""

import numpy as np
from scipy import linalg

from workbench.arrays import Array
from workbench.fitting.least_squares.regressor import COLUMNS, MASS, PER_LINK, ROWS, pseudo_inertia
from workbench.fitting.least_squares.unknowns import Unknowns

_LEAST_SHARE = 0.01  # of a link's mass and inertia in the model, which it keeps in any case
_LEAST_BALL = 1e-5  # of the prior σ of its mass, so that no link is exactly flat
_FINAL_BARRIER = 1e-6
_NEWTON_STEPS = 60


class Feasible:
    """Every link is a possible body of a plausible size, and no drive term is negative.

    Each constraint is a (5, 5) matrix, affine in θ, that must be positive definite: a link's
    pseudo-inertia, and in its last corner the room that is left for its radius of gyration.
    """

    def __init__(self, unknowns: Unknowns, sigma: Array) -> None:
        self._size, self._free = len(sigma), sigma > 0
        constants, bases, places, start = [], [], [], np.zeros(len(sigma))
        indices = unknowns.of_links(np.arange(len(sigma)))
        for link, place in zip(unknowns.links, indices, strict=True):
            if sigma[place].all():
                radius = max(unknowns.reach / 2, 2 * unknowns.size(link))
                basis = np.array([_constraint(unit, radius) for unit in np.eye(PER_LINK)])
                ball = sigma[place[MASS]] * _ball(radius / 10)
                spare = (1 - _LEAST_SHARE) * unknowns.nominal[place] - _LEAST_BALL * ball
                constants.append(np.tensordot(spare, basis, 1))
                bases.append(basis * sigma[place, None, None])
                places.append(place)
                start[place] = 0.1 * ball / sigma[place]
        self._constants = np.reshape(constants, (-1, 5, 5))
        self._bases = np.reshape(bases, (-1, PER_LINK, 5, 5))
        among_free = np.cumsum(self._free) - 1
        self._places = among_free[np.array(places, dtype=int).reshape(-1, PER_LINK)]

        bounded = self._free & np.isfinite(unknowns.least)
        self._bounded = among_free[bounded]
        self._least = (unknowns.least - unknowns.nominal)[bounded] / sigma[bounded]
        start[bounded] = 0.1
        self._start = start[self._free]

    def minimize(self, hessian: Array, moment: Array) -> Array:
        """The feasible z at which ½·zᵀ·hessian·z − momentᵀ·z is least."""
        z = self._start
        excess = np.linalg.solve(hessian, moment) - z
        weight = max(1.0, float(excess @ hessian @ excess) / 100)
        while weight > _FINAL_BARRIER:
            z = self._centre(hessian / weight, moment / weight, z)
            weight /= 10
        return z

    def _centre(self, hessian: Array, moment: Array, z: Array) -> Array:
        """Newton's method on the cost and the barrier. Its damped step cannot leave the set."""
        for _ in range(_NEWTON_STEPS):
            gradient, curvature = hessian @ z - moment, hessian.copy()
            matrices = self._constants + np.einsum("lp,lpab->lab", z[self._places], self._bases)
            ratios = np.linalg.inv(matrices)[:, None] @ self._bases
            gradient[self._places] -= np.einsum("lpaa->lp", ratios)
            blocks = self._places[:, :, None], self._places[:, None, :]
            curvature[blocks] += np.einsum("lpab,lqba->lpq", ratios, ratios)
            room = z[self._bounded] - self._least
            gradient[self._bounded] -= 1 / room
            curvature[self._bounded, self._bounded] += 1 / room**2
            try:
                step = -linalg.cho_solve(linalg.cho_factor(curvature), gradient)
            except linalg.LinAlgError:  # as near to a boundary as floating point can tell
                break
            decrement = np.sqrt(max(0.0, -gradient @ step))
            closer = z + step / (1 + decrement)
            if (closer[self._bounded] <= self._least).any():  # by rounding
                break
            z = closer
            if decrement < 0.1:
                break
        return z


def _ball(radius: float) -> Array:
    """The parameters of 1 kg, at this radius of gyration about every axis."""
    return np.array([1, 0, 0, 0, *radius**2 * np.eye(3)[ROWS, COLUMNS]])


def _constraint(parameters: Array, radius: float) -> Array:
    matrix = pseudo_inertia(parameters)
    return linalg.block_diag(matrix, parameters[MASS] * radius**2 - np.trace(matrix[:3, :3]))

"""The margin for all loops changing at once, each in its own way.

A disk margin α says that the loop stays stable while every drive's command is multiplied by its
own (2 + δ) / (2 - δ), for any complex δ smaller than α. It is 1 / max μ(S - I/2), after Seiler,
Packard and Gahinet, "An Introduction to Disk Margins", IEEE Control Systems 40(5), 2020.
"""

import math
from collections.abc import Iterable

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.verdict.linear.linear_loop import LinearLoop

_SWEEPS = 6  # of balancing


def disk_margin(loops: Iterable[LinearLoop], params: Params) -> float:
    """The least over the poses of these loops, which are stable."""
    highest = 0.5  # where the loop's gain has fallen to nothing
    for loop in loops:
        for model in loop.models(params):
            matrices = np.moveaxis(model.sensitivity_matrix(), -1, 1) - np.eye(loop.driven) / 2
            highest = _highest_mu(matrices.reshape(-1, loop.driven, loop.driven), highest)
    return 1 / highest


def allowed_changes(margin: float) -> tuple[float, float]:
    """The factor on every gain, either way, or the degrees of phase, that a disk margin allows."""
    factor = (2 + margin) / (2 - margin) if margin < 2 else math.inf
    return factor, math.degrees(2 * math.atan(margin / 2))


def _highest_mu(matrices: Array, at_least: float) -> float:
    """An upper bound on μ: the largest singular value, after Osborne's balancing by diagonals."""
    squares = np.abs(matrices) ** 2
    coupling = squares * (1 - np.eye(matrices.shape[-1]))
    weights = np.ones(matrices.shape[:2])  # the squares of the scales
    for _ in range(_SWEEPS):
        for i in range(matrices.shape[-1]):
            inwards = np.einsum("kj,kj->k", coupling[:, i], 1 / weights)
            outwards = np.einsum("kj,kj->k", coupling[:, :, i], weights)
            weights[:, i] = np.sqrt((outwards + 1e-12) / (inwards + 1e-12))
    ratios = weights[:, :, None] / weights[:, None, :]

    def largest(rows: Array) -> float:
        balanced = matrices[rows] * np.sqrt(ratios[rows])
        return float(np.linalg.svd(balanced, compute_uv=False).max(initial=at_least))

    frobenius = np.sqrt((squares * ratios).sum(axis=(1, 2)))  # no singular value is larger
    first = largest(np.argsort(frobenius)[-8:])
    return max(first, largest(np.flatnonzero(frobenius > first)))

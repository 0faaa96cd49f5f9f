"""Small complex matrices, inverted at many frequencies at once.

A search inverts thousands for each candidate. With the frequencies innermost, and real parts apart
from imaginary ones, the processor does several at a time: far quicker than LAPACK.
"""

import numpy as np

from workbench.arrays import Array
from workbench.jit import step_kernel


def inverses(matrices: Array) -> Array:
    """Of (poses, n, n, frequencies), which it overwrites."""
    real, imaginary, factor = _working_space(matrices)
    for each in matrices:
        real[:], imaginary[:] = each.real, each.imag
        _invert(real, imaginary, factor)
        each.real, each.imag = real, imaginary
    return matrices


def sensitivities(
    on_position: Array, on_velocity: Array, position: Array, velocity: Array
) -> Array:
    """The diagonals of (I + C·P)⁻¹, from the rows of C, (n, frequencies), and the responses P."""
    real, imaginary, factor = _working_space(position)
    diagonals = np.empty(position[:, 0].shape, complex)
    real_diagonal, imaginary_diagonal = real.diagonal().T, imaginary.diagonal().T
    for pose, diagonal in enumerate(diagonals):
        _return_difference(
            on_position, on_velocity, position[pose], velocity[pose], real, imaginary
        )
        _invert(real, imaginary, factor)
        diagonal.real, diagonal.imag = real_diagonal, imaginary_diagonal
    return diagonals


def _working_space(matrices: Array) -> tuple[Array, Array, Array]:
    """For `_invert`, at one pose."""
    _, n, _, count = matrices.shape
    return np.empty((n, n, count)), np.empty((n, n, count)), np.empty((2, count))


@step_kernel
def _return_difference(
    on_position: Array,
    on_velocity: Array,
    position: Array,
    velocity: Array,
    real: Array,
    imaginary: Array,
) -> None:
    """Fill the last two with I + C·P."""
    n, _, count = position.shape
    for i in range(n):
        for j in range(n):
            for f in range(count):
                entry = (
                    on_position[i, f] * position[i, j, f] + on_velocity[i, f] * velocity[i, j, f]
                )
                real[i, j, f], imaginary[i, j, f] = entry.real + (i == j), entry.imag


@step_kernel
def _invert(real: Array, imaginary: Array, factor: Array) -> None:
    """Gauss-Jordan in place. A pivot is a loop's return difference, so none need be swapped."""
    n, _, count = real.shape
    a, b = factor[0], factor[1]
    for k in range(n):
        for f in range(count):
            size = real[k, k, f] ** 2 + imaginary[k, k, f] ** 2
            a[f], b[f] = real[k, k, f] / size, -imaginary[k, k, f] / size
            real[k, k, f], imaginary[k, k, f] = 1.0, 0.0
        for j in range(n):
            x, y = real[k, j], imaginary[k, j]
            for f in range(count):
                x[f], y[f] = a[f] * x[f] - b[f] * y[f], a[f] * y[f] + b[f] * x[f]
        for i in range(n):
            if i == k:
                continue
            for f in range(count):
                a[f], b[f] = real[i, k, f], imaginary[i, k, f]
                real[i, k, f], imaginary[i, k, f] = 0.0, 0.0
            for j in range(n):
                x, y, u, v = real[k, j], imaginary[k, j], real[i, j], imaginary[i, j]
                for f in range(count):
                    u[f] -= a[f] * x[f] - b[f] * y[f]
                for f in range(count):
                    v[f] -= a[f] * y[f] + b[f] * x[f]

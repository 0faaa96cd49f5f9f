"""Small complex matrices, inverted at many frequencies at once.

A search inverts thousands for each candidate. With the frequencies innermost, and real parts apart
from imaginary ones, the processor does several at a time: far quicker than LAPACK.
"""

import numpy as np

from workbench.arrays import Array
from workbench.jit import kernel, step_kernel


def inverses(matrices: Array) -> Array:
    """Of (poses, n, n, frequencies)."""
    real, imaginary = (np.ascontiguousarray(part) for part in (matrices.real, matrices.imag))
    for each in zip(real, imaginary, strict=True):
        _invert(*each, np.empty((2, matrices.shape[-1])))
    return real + 1j * imaginary


def sensitivities(
    on_position: Array, on_velocity: Array, position: Array, velocity: Array
) -> Array:
    """The diagonals of (I + C·P)⁻¹, from the rows of C, (n, frequencies), and the responses P."""
    poses, n, _, count = position.shape
    diagonals = np.empty((poses, n, count), complex)
    work = np.empty((n, n, count)), np.empty((n, n, count)), np.empty((2, count))
    _sensitivities(on_position, on_velocity, position, velocity, *work, diagonals)
    return diagonals


@kernel
def _sensitivities(
    on_position: Array,
    on_velocity: Array,
    position: Array,
    velocity: Array,
    real: Array,
    imaginary: Array,
    factor: Array,
    out: Array,
) -> None:
    poses, n, _, count = position.shape
    for pose in range(poses):
        for i in range(n):
            for j in range(n):
                for f in range(count):
                    entry = on_position[i, f] * position[pose, i, j, f]
                    entry += on_velocity[i, f] * velocity[pose, i, j, f]
                    real[i, j, f], imaginary[i, j, f] = entry.real + (i == j), entry.imag
        _invert(real, imaginary, factor)
        for i in range(n):
            for f in range(count):
                out[pose, i, f] = complex(real[i, i, f], imaginary[i, i, f])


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

"""Test functions of any dimension. Each maps points, (..., d), to costs, (...).

The numbers f1 to f13 are those of Yao, Liu and Lin 1999, as used by Mehrafsa et al. 2013.
"""

import numpy as np

from workbench.arrays import Array


def sphere(x: Array) -> Array:  # f1
    return (x**2).sum(-1)


def schwefel_2_22(x: Array) -> Array:  # f2
    return np.abs(x).sum(-1) + np.abs(x).prod(-1)


def schwefel_1_2(x: Array) -> Array:  # f3, also called the rotated hyper-ellipsoid
    return (x.cumsum(-1) ** 2).sum(-1)


def schwefel_2_21(x: Array) -> Array:  # f4
    return np.abs(x).max(-1)


def rosenbrock(x: Array) -> Array:  # f5
    this, following = x[..., :-1], x[..., 1:]
    return (100 * (following - this**2) ** 2 + (this - 1) ** 2).sum(-1)


def step(x: Array) -> Array:  # f6
    return (np.floor(x + 0.5) ** 2).sum(-1)


def noisy_quartic(x: Array) -> Array:  # f7
    # The noise, uniform on [0, 1), is a hash of the point, so that a seed still repeats a run.
    bits = np.ascontiguousarray(x, dtype=float).view(np.uint64)
    mixed = (bits ^ (bits >> 31)) * (0x9E3779B97F4A7C15 * (2 * _indices(x) - 1).astype(np.uint64))
    noise = (mixed.sum(-1) >> 11) / 2**53
    return (_indices(x) * x**4).sum(-1) + noise


def schwefel_2_26(x: Array) -> Array:  # f8
    return -(x * np.sin(np.sqrt(np.abs(x)))).sum(-1)


def rastrigin(x: Array) -> Array:  # f9
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(-1)


def ackley(x: Array) -> Array:  # f10
    funnel = 20 - 20 * np.exp(-0.2 * np.sqrt((x**2).mean(-1)))
    return funnel + (np.e - np.exp(np.cos(2 * np.pi * x).mean(-1)))


def griewank(x: Array) -> Array:  # f11
    return 1 + (x**2).sum(-1) / 4000 - np.cos(x / np.sqrt(_indices(x))).prod(-1)


def penalized_1(x: Array) -> Array:  # f12
    y = 1 + (x + 1) / 4
    ripple = 10 * np.sin(np.pi * y) ** 2
    chain = ((y[..., :-1] - 1) ** 2 * (1 + ripple[..., 1:])).sum(-1)
    return np.pi / x.shape[-1] * (ripple[..., 0] + chain + (y[..., -1] - 1) ** 2) + _wall(x, 10)


def penalized_2(x: Array) -> Array:  # f13
    ripple = np.sin(3 * np.pi * x) ** 2
    chain = ((x[..., :-1] - 1) ** 2 * (1 + ripple[..., 1:])).sum(-1)
    last = (x[..., -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * x[..., -1]) ** 2)
    return (ripple[..., 0] + chain + last) / 10 + _wall(x, 5)


def de_jong_step(x: Array) -> Array:
    return 30 + np.floor(x).sum(-1)


def michalewicz(x: Array) -> Array:
    return _michalewicz_term(x, _indices(x)).sum(-1)


def michalewicz_argmin(dimension: int) -> Array:
    """There is no closed form, but each term has one variable: zoom in on each with a grid."""
    best = np.empty(dimension)
    for i in range(dimension):
        grid = np.linspace(0, np.pi, 1000 * (i + 1))
        for _ in range(4):
            best[i] = grid[_michalewicz_term(grid, i + 1.0).argmin()]
            grid = best[i] + (grid[1] - grid[0]) * np.linspace(-1, 1, 101)
    return best


def _michalewicz_term(x: Array, index: Array | float) -> Array:
    return -np.sin(x) * np.sin(index * x**2 / np.pi) ** 20  # the usual steepness, m = 10


def _wall(x: Array, edge: float) -> Array:
    """The sum of the penalties u(x, edge, 100, 4)."""
    return 100 * (np.maximum(np.abs(x) - edge, 0) ** 4).sum(-1)


def _indices(x: Array) -> Array:
    return np.arange(1.0, x.shape[-1] + 1)

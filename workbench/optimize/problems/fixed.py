"""Test functions with a dimension of their own. Each maps points, (..., d), to costs, (...).

The numbers f14 to f23 and the constants are those of Mehrafsa et al. 2013, section 3.3.1.
"""

import numpy as np

from workbench.arrays import Array

FOXHOLES = np.array([(x, y) for y in range(-32, 33, 16) for x in range(-32, 33, 16)])

KOWALIK_A = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
KOWALIK_B = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])

HARTMAN_DEPTHS = np.array([1, 1.2, 3, 3.2])
HARTMAN_3_A = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
HARTMAN_3_P = np.array(
    [
        [0.3689, 0.117, 0.2673],
        [0.4699, 0.4387, 0.747],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
)
HARTMAN_6_A = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMAN_6_P = np.array(
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1415, 0.3522, 0.2883, 0.3047, 0.6650],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
)

SHEKEL_A = np.array(
    [
        [4, 4, 4, 4],
        [1, 1, 1, 1],
        [8, 8, 8, 8],
        [6, 6, 6, 6],
        [3, 7, 3, 7],
        [2, 9, 2, 9],
        [5, 5, 3, 3],
        [8, 1, 8, 1],
        [6, 2, 6, 2],
        [7, 3.6, 7, 3.6],
    ]
)
SHEKEL_C = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


def foxholes(x: Array) -> Array:  # f14
    squares = (x[..., None, :] - FOXHOLES) ** 2
    holes = np.arange(1, 26) + (squares * squares * squares).sum(-1)
    return 1 / (1 / 500 + (1 / holes).sum(-1))


def kowalik(x: Array) -> Array:  # f15
    x1, x2, x3, x4 = (x[..., i, None] for i in range(4))
    b = KOWALIK_B
    with np.errstate(divide="ignore", invalid="ignore"):  # the model has poles inside the box
        return ((KOWALIK_A - x1 * (b**2 + b * x2) / (b**2 + b * x3 + x4)) ** 2).sum(-1)


def six_hump_camel(x: Array) -> Array:  # f16
    a, b = x[..., 0], x[..., 1]
    return 4 * a**2 - 2.1 * a**4 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4


def branin(x: Array) -> Array:  # f17
    a, b = x[..., 0], x[..., 1]
    valley = b - 5.1 / (4 * np.pi**2) * a**2 + 5 / np.pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10


def goldstein_price(x: Array) -> Array:  # f18
    a, b = x[..., 0], x[..., 1]
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    second = (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2)
    return first * (30 + second)


def hartman(x: Array) -> Array:  # f19 and f20
    a, p = (HARTMAN_3_A, HARTMAN_3_P) if x.shape[-1] == 3 else (HARTMAN_6_A, HARTMAN_6_P)
    return -(HARTMAN_DEPTHS * np.exp(-(a * (x[..., None, :] - p) ** 2).sum(-1))).sum(-1)


def shekel(x: Array, wells: int) -> Array:  # f21 to f23
    distances = ((x[..., None, :] - SHEKEL_A[:wells]) ** 2).sum(-1)
    return -(1 / (distances + SHEKEL_C[:wells])).sum(-1)


def needle(x: Array) -> Array:  # Gao et al. 2015, eq. 8
    r2 = (x**2).sum(-1)
    return -((3 / (0.05 + r2)) ** 2) - r2**2


def schaffer(x: Array) -> Array:  # Gao et al. 2015, eq. 9
    r2 = (x**2).sum(-1)
    return 0.5 + (np.sin(np.sqrt(r2)) ** 2 - 0.5) / (1 + 0.001 * r2) ** 2


def shubert(x: Array) -> Array:  # Gao et al. 2015, eq. 10
    j = np.arange(1, 6)
    return (j * np.cos((j + 1) * x[..., None] + j)).sum(-1).prod(-1)


def easom(x: Array) -> Array:  # Oh and Hori, eq. 2
    return -np.cos(x).prod(-1) * np.exp(-((x - np.pi) ** 2).sum(-1))

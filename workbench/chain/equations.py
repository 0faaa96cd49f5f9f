"""Linear models of blocks, as difference equations between signals, and how they compose."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array

#: The coefficients of 1, z⁻¹, z⁻² and so on. Each is one number, or one for each joint.
Polynomial = Sequence[ArrayLike]


class Equation(NamedTuple):
    """output = Σ numerator(z⁻¹)·input / denominator(z⁻¹). The denominator starts with 1.

    An input may be the output's own name: it then means that signal as it entered the equation.
    """

    output: str
    numerators: Mapping[str, Polynomial]  # by input
    denominator: Polynomial = (1.0,)


#: Equations that act in turn. A signal that is no input, and that none has written, is 0.
LinearModel = list[Equation]


class StateSpace(NamedTuple):
    """x⁺ = A·x + B·u and y = C·x + D·u. Each signal in u and y has a place for each joint."""

    A: Array
    B: Array
    C: Array
    D: Array


def frequency_response(
    model: LinearModel, inputs: Sequence[str], output: str, joints: int, z: Array
) -> Array:
    """From each input to the output, complex: (inputs, joints, frequencies)."""
    signals = dict(zip(inputs, np.eye(len(inputs))[..., None, None], strict=True))
    for equation in model:
        terms = [
            _value(numerator, z) * signals[name]
            for name, numerator in equation.numerators.items()
            if name in signals
        ]
        signals[equation.output] = sum(terms) / _value(equation.denominator, z)
    return signals.get(output, 0) + np.zeros((len(inputs), joints, len(z)), complex)


def state_space(
    model: LinearModel, inputs: Sequence[str], outputs: str | Sequence[str], joints: int
) -> StateSpace:
    """Each equation in observer canonical form, with as many states a joint as its order."""
    orders = [_order(equation) for equation in model]
    size = sum(orders)
    # A signal is (joints, columns): its coefficients on its joint's states, and then on the inputs.
    unit = np.eye(size + len(inputs))[:, None].repeat(joints, axis=1)
    signals = dict(zip(inputs, unit[size:], strict=True))
    following: list[Array] = []
    for equation, order in zip(model, orders, strict=True):
        sums = np.zeros((order + 1, *unit.shape[1:]))
        sums[:order] = unit[len(following) : len(following) + order]
        for name, numerator in equation.numerators.items():
            if name in signals:
                sums += _padded(numerator, order, joints) * signals[name]
        signals[equation.output] = sums[0]
        following.extend((sums - _padded(equation.denominator, order, joints) * sums[0])[1:])

    given = [signals.get(name, np.zeros(unit.shape[1:])) for name in np.atleast_1d(outputs)]
    rows = np.einsum("rjc,jk->rjck", [*following, *given], np.eye(joints))
    whole, n = rows.reshape(len(rows) * joints, -1), size * joints
    return StateSpace(whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:])


def _value(polynomial: Polynomial, z: Array) -> Array:
    """(joints or 1, frequencies), by Horner's rule."""
    value = np.asarray(polynomial[-1]).reshape(-1, 1)
    for coefficient in polynomial[-2::-1]:
        value = value / z + np.asarray(coefficient).reshape(-1, 1)
    return value


def _order(equation: Equation) -> int:
    polynomials = equation.denominator, *equation.numerators.values()
    return max(power for each in polynomials for power, x in enumerate(each) if np.any(x))


def _padded(polynomial: Polynomial, order: int, joints: int) -> Array:
    coefficients = np.zeros((order + 1, joints, 1))
    for row, coefficient in zip(coefficients, polynomial, strict=False):
        row[:, 0] = coefficient
    return coefficients

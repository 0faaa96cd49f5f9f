"""What second-order filters on the feedback effort share. The feedforward passes them by."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.chain.c_code import CCode
from workbench.chain.equations import Equation, LinearModel
from workbench.errors import require_positive
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock

Quadratic = tuple[ArrayLike, ArrayLike, ArrayLike]  # the coefficients of s², s and 1

HIGHEST = 0.45  # of the controller's rate: the most that a tuning gives a filter's frequency
_BELOW_NYQUIST = 0.499

_C = """\
const double in = command - ahead;
const double out = workbench_{name}_b0[i] * in + state->{name}_1[i];
state->{name}_1[i] =
    workbench_{name}_b1[i] * in - workbench_{name}_a1[i] * out + state->{name}_2[i];
state->{name}_2[i] = workbench_{name}_b2[i] * in - workbench_{name}_a2[i] * out;
command = ahead + out;"""


class Biquad(LoopBlock):
    """An analogue `prototype`, made discrete by the bilinear transform.

    That is pre-warped, so that the two agree at the tuned frequency, the parameter `NAME_hz.J`.
    """

    stage = Stage.FILTER

    @abstractmethod
    def prototype(self, loop: Loop) -> tuple[Quadratic, Quadratic]:
        """Its numerator and denominator, with s in units of the frequency. Its gain at 0 is 1."""

    def __init__(self, loop: Loop) -> None:
        self._name = type(self).__name__.lower()
        hertz = loop.each_joint(f"{self._name}_hz")
        require_positive(**{f"{self._name}_hz": hertz.min()})
        warp = np.tan(np.pi * np.minimum(hertz * loop.setup.dt, _BELOW_NYQUIST))
        b, a = (_bilinear(quadratic, warp) for quadratic in self.prototype(loop))
        self._b, self._a = b / a[0], a / a[0]
        self._coefficients = {
            "b0": self._b[0],
            "b1": self._b[1],
            "b2": self._b[2],
            "a1": self._a[1],
            "a2": self._a[2],
        }

    def at_rest(self, signals: Records) -> Records:
        feedback = signals["command"] - signals["feedforward"]
        first = (1 - self._b[0]) * feedback
        second = (self._b[2] - self._a[2]) * feedback
        return records(signals, **self._coefficients, first=first, second=second)

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        """Transposed direct form II."""
        feedback = signals.command - signals.feedforward
        filtered = block.b0 * feedback + block.first
        block.first = block.b1 * feedback - block.a1 * filtered + block.second
        block.second = block.b2 * feedback - block.a2 * filtered
        signals.command = signals.feedforward + filtered

    def linear_models(self) -> list[LinearModel]:
        return [[Equation("command", {"command": list(self._b)}, list(self._a))]]

    def c_code(self) -> CCode:
        constants = {f"{self._name}_{name}": each for name, each in self._coefficients.items()}
        states = {f"{self._name}_{k}": f"the {self._name} filter's memory" for k in (1, 2)}
        return CCode(_C.format(name=self._name), constants, states)


def _bilinear(quadratic: Quadratic, warp: Array) -> Array:
    """The coefficients of 1, z⁻¹ and z⁻², (3, joints), for s = (1 − z⁻¹) / (warp·(1 + z⁻¹))."""
    of_square, of_s, of_one = map(np.asarray, quadratic)
    square, linear, constant = of_square, of_s * warp, of_one * warp**2
    return np.array(
        [square + linear + constant, 2 * (constant - square), square - linear + constant]
    )

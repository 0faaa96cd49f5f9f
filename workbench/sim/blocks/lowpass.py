"""A second-order Butterworth low-pass filter on the feedback effort."""

import math

from workbench.control.controller import Setup
from workbench.parameters import Parameter
from workbench.sim.blocks.biquad import HIGHEST, Biquad, Quadratic
from workbench.sim.blocks.loop import Loop

_START = 0.2  # of the controller's rate. The filter then lags by about one period.


class Lowpass(Biquad):
    """Keeps an encoder's noise and a structure's high modes out of the effort."""

    chosen_by = "filter", "lowpass"

    @staticmethod
    def parameters(setup: Setup) -> list[Parameter]:
        start, highest = _START / setup.dt, HIGHEST / setup.dt
        lowest = setup.natural_frequency / (2 * math.pi)
        return [
            Parameter(f"lowpass_hz.{joint}", start, lower, highest, "Hz", log=True)
            for joint, lower in zip(setup.joints, lowest, strict=True)
        ]

    def prototype(self, loop: Loop) -> tuple[Quadratic, Quadratic]:
        return (0, 0, 1), (1, math.sqrt(2), 1)

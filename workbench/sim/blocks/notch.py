"""A notch filter on the feedback effort."""

import math

from workbench.control.controller import Setup
from workbench.errors import WorkbenchError, require_positive
from workbench.parameters import Parameter
from workbench.sim.blocks.biquad import HIGHEST, Biquad, Quadratic
from workbench.sim.blocks.loop import Loop

_START = 0.15  # of the controller's rate: far enough above the crossover to cost little phase


class Notch(Biquad):
    """Keeps the loop from exciting a resonance.

    It removes the share `notch_depth` of the feedback at `notch_hz`. `notch_width` is the band
    that a full notch lowers by 3 dB or more, as a multiple of that frequency.
    """

    chosen_by = "filter", "notch"

    @staticmethod
    def parameters(setup: Setup) -> list[Parameter]:
        start, highest = _START / setup.dt, HIGHEST / setup.dt
        lowest = setup.natural_frequency / (8 * math.pi)
        parameters = []
        for joint, lower in zip(setup.joints, lowest, strict=True):
            parameters += [
                Parameter(f"notch_hz.{joint}", start, lower, highest, "Hz", log=True),
                Parameter(f"notch_width.{joint}", 0.7, 0.1, 4, log=True),
                Parameter(f"notch_depth.{joint}", 0.9, 0, 1),
            ]
        return parameters

    def prototype(self, loop: Loop) -> tuple[Quadratic, Quadratic]:
        width, depth = loop.each_joint("notch_width"), loop.each_joint("notch_depth")
        require_positive(notch_width=width.min())
        if depth.min() < 0 or depth.max() > 1:
            raise WorkbenchError("notch_depth is the share that the notch removes: 0 to 1.")
        return (1, (1 - depth) * width, 1), (1, width, 1)

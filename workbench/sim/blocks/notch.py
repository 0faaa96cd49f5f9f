"""A notch filter on the feedback effort."""

import math

from workbench.control.controller import Setup
from workbench.errors import WorkbenchError, require_positive
from workbench.parameters import Parameter
from workbench.robot.actuation.resonances import Resonances
from workbench.robot.nominal import mass_matrices
from workbench.sim.blocks.biquad import HIGHEST, Biquad, Quadratic
from workbench.sim.blocks.loop import Loop

_START = 0.15  # of the controller's rate: far enough above the crossover to cost little phase
_ROOM = 4.0  # the factor by which a tuning may go below a resonance


class Notch(Biquad):
    """Keeps the loop from exciting a resonance.

    It removes the share `notch_depth` of the feedback at `notch_hz`. `notch_width` is the band
    that a full notch lowers by 3 dB or more, as a multiple of that frequency.
    """

    chosen_by = "filter", "notch"

    @staticmethod
    def parameters(setup: Setup) -> list[Parameter]:
        """Where a joint has an elastic gear, its notch starts on its lowest resonance."""
        modes = Resonances.of(setup.robot, mass_matrices(setup.robot, setup.poses))
        highest, parameters = HIGHEST / setup.dt, []
        for i, joint in enumerate(setup.joints):
            hertz = modes.hertz_of(i)
            if setup.robot.driven[i].reads_motor:  # its loop damps what lies below its crossover
                hertz = hertz[math.pi * hertz > setup.natural_frequency[i]]
            start = min(min(hertz, default=_START / setup.dt), highest)
            lower = min(
                setup.natural_frequency[i] / (8 * math.pi),
                min(modes.hertz_of(i), default=start) / _ROOM,
            )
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

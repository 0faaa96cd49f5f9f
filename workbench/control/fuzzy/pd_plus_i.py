"""Jantzen's fuzzy PD+I controller, as used by Subramaniam, Manju and Nigam (2010)."""

import math
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.charts import Chart, Panel, Surface
from workbench.control.controller import Setup
from workbench.control.design import (
    INTEGRAL_REACH,
    POSITION_REACH,
    VELOCITY_REACH,
    Gain,
    Gains,
    gain_parameters,
)
from workbench.control.fuzzy.mamdani import GRID, Mamdani
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.control.surface import look_up
from workbench.jit import kernel
from workbench.locations import ASSETS
from workbench.parameters import Parameter, Params

_GAINS = {
    "GE": Gain("1/{q}", POSITION_REACH),
    "GCE": Gain("s/{q}", VELOCITY_REACH),
    "GIE": Gain("1/({q}·s)", INTEGRAL_REACH),
}


class FuzzyPDI(JointLaw):
    """u = GU·(f(GE·e, GCE·ė) + GIE·∫e dt) + feedforward, for each joint.

    f is the Mamdani system in the file `rules`, looked up in a table.
    """

    # For a robust tuning: GU at the start, in effort limits, and how far it may go. GU scales the
    # other three gains at once, so a search is quicker if it stays nearly where it is.
    _cautious_gu, _gu_reach = 128.0, 1.5

    def __init__(self, rules: str | Path | None = None) -> None:
        self._system = Mamdani.read(rules or ASSETS / "fuzzy-rules.toml")
        self.surface = self._system.surface()

    def parameters(self, setup: Setup) -> list[Parameter]:
        return gain_parameters(setup, _GAINS | {"GU": Gain("{u}", self._gu_reach)}, self._from_pid)

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        ge, gce, gie, gu = (setup.each_joint(params, name) for name in (*_GAINS, "GU"))
        return LinearGains(ge, gu * gie, gce, np.zeros_like(ge))

    def shaping(self, params: Params, setup: Setup) -> tuple[Array, Array]:
        return self.surface_for(params), setup.each_joint(params, "GU")

    def surface_for(self, params: Params) -> Array:
        return self.surface

    def linearised(self, params: Params, setup: Setup) -> list[LinearGains]:
        """The law where the surface is steepest and where it is flattest, short of saturation."""
        gains, (surface, gu) = self.gains(params, setup), self.shaping(params, setup)
        reach = _limits(setup) / np.maximum(np.abs(gu), 1e-300)
        slopes = np.array([_slopes(surface, each) for each in reach]).transpose(1, 2, 0)
        return [
            gains._replace(kp=gu * by_error * gains.kp, kd=gu * by_change * gains.kd)
            for by_error, by_change in slopes
        ]

    def charts(self, params: Params) -> list[Chart]:
        surface = Surface("f (no unit)", GRID, GRID, self.surface_for(params))
        panel = Panel("", "GE·e (no unit)", "GCE·ė (no unit)", surface=surface, to_scale=True)
        return [Chart("surface", "The fuzzy surface", [panel])]

    def _from_pid(self, pid: Gains, setup: Setup) -> Gains:
        """The gains that equal the PID's where f = E + CE.

        The effort reaches its limit well before f flattens, where E and CE would cancel wrongly.
        A cautious design uses only the middle of the surface, where its slope varies least.
        So does one for gears, which bear no more gain than they are given.
        """
        gu, slopes = 4 * _limits(setup), (1.0, 1.0)
        if setup.envelope or setup.robot.has_gears:
            gu, slopes = (
                self._cautious_gu * _limits(setup),
                _slopes(self.surface, 1 / self._cautious_gu)[0],
            )
        by_error, by_change = (gu * (slope if slope > 0 else 1) for slope in slopes)
        return {
            "GE": pid["kp"] / by_error,
            "GCE": pid["kd"] / by_change,
            "GIE": pid["ki"] / gu,
            "GU": gu,
        }


def _limits(setup: Setup) -> Array:
    """The effort limits, with a large number where there is none."""
    return np.where(np.isfinite(setup.effort_limit), setup.effort_limit, 1e6)


@kernel
def _slopes(surface: Array, reach: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """The steepest and the flattest slopes by (error, change), while |f| is within `reach`.

    The steepest are local. The flattest are of chords from the origin, since a plateau far out
    is a saturation, and no loss of gain about the origin.
    """
    step = min(1 / (len(surface) - 1), reach / 8)  # half a cell at the most
    origin, flat_e, flat_c, count = look_up(surface, 0.0, 0.0), math.inf, math.inf, 0
    while count < 400 and (count + 1) * step <= 1:
        count += 1
        highest = 0.0
        for x in (count * step, -count * step):
            by_error, by_change = look_up(surface, x, 0.0), look_up(surface, 0.0, x)
            flat_e = min(flat_e, (by_error - origin) / x)
            flat_c = min(flat_c, (by_change - origin) / x)
            highest = max(highest, min(abs(by_error - origin), abs(by_change - origin)))
        if highest > reach:
            break
    steep_e, steep_c = flat_e, flat_c
    for i in range(-count, count):
        for j in range(-count, count):
            error, change = i * step, j * step
            here = look_up(surface, error, change)
            if abs(here - origin) <= reach:
                steep_e = max(steep_e, (look_up(surface, error + step, change) - here) / step)
                steep_c = max(steep_c, (look_up(surface, error, change + step) - here) / step)
    return (steep_e, steep_c), (flat_e, flat_c)

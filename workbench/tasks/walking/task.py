"""Walking as fast as possible, or at a given speed for the least energy."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import POSITION
from workbench.charts import Chart
from workbench.control.controller import Controller
from workbench.control.gaits import PATTERNS, LegPD, pattern_for
from workbench.errors import WorkbenchError, require_positive
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.parameters import Params
from workbench.robot.legs.walker import Walker
from workbench.robot.model import Robot
from workbench.sim.conditions import Conditions
from workbench.sim.floor.free_body import FreeBody
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import CostFunction
from workbench.tasks.pictures import Scene
from workbench.tasks.task import Task
from workbench.tasks.walking.charts import walking_charts
from workbench.tasks.walking.metrics import WALK_UNITS, trunk_path, walk_metrics
from workbench.tasks.walking.stepping import Stepping

_DURATION = 6.0  # s, unless the gait is too slow for that
_SETTLING = 2.5  # s, the least time that a gait gets to become steady
_PERIODS, _LEAST_STEPS = 2, 16  # the fewest periods of steady gait, and steps in one
_SAG = 0.045  # rad, of the most loaded joint under the weight, at the starting stiffness
_SPEED_TOLERANCE, _SPEED_PRICE = 0.02, 20.0  # as a share of the wanted speed, and for each share


class Walking(Task):
    """A Hopf oscillator for each leg moves its foot, through inverse kinematics and joint PD.

    The cost is minus the forward speed over the episode's second half. With a `speed` (m/s) it is
    the cost of transport at that speed. A gait that slips, tilts, wobbles, turns or nears a limit
    pays more. `mu` is the floor's friction, and `anatomy` has the keywords of `Walker.of`.
    """

    units = Task.units | WALK_UNITS
    cost_name, cost_unit = "minus the speed", "m/s"
    has_fixed_base = False

    def __init__(
        self,
        robot: Robot,
        *,
        gait: str | None = None,
        speed: float | None = None,
        mu: float = 0.8,
        duration: float | None = None,
        timestep: float = 0.002,
        heading: float = 0.0,
        controller: Controller | None = None,
        imperfections: Mapping[str, Any] | None = None,
        cost: CostFunction | None = None,
        **anatomy: Any,
    ) -> None:
        require_positive(mu=mu, **({} if speed is None else {"speed": speed}))
        self.walker = walker = Walker.of(robot, **anatomy)
        self.gait = gait or next(iter(PATTERNS[len(walker.legs)]))
        self.speed, self.mu, self.heading = speed, mu, heading
        self._stepping = Stepping(walker, pattern_for(self.gait, len(walker.legs)))
        frequency, *shape = self._stepping.parameters()
        if duration is None:
            duration = max(_DURATION, _duration_for(0.7 * frequency.default))
        self._t = sample_times(duration, timestep)
        self._steady = self._t[-1] - max(_SETTLING, self._t[-1] / 2)  # s
        self._require_periods(frequency.default)
        frequency = replace(frequency, lower=max(frequency.lower, _PERIODS / self._steady))
        stance, parameters = walker.stance[None], [frequency, *shape]
        law = controller or LegPD(np.abs(walker.bearing(stance)).max() / _SAG, walker.knees)
        super().__init__(walker.robot, law, timestep, stance, imperfections, cost, parameters)
        self.lost_at += math.inf  # a leg that falls behind may still walk

    @property
    def cost_label(self) -> str:
        if self.speed and not self.own_cost:
            return f"cost of transport at {self.speed:g} m/s"
        return super().cost_label

    def description(self) -> list[str]:
        return [*self.walker.description(), f"The gait is {self.gait}."]

    def reference(self, params: Params) -> Array:
        self._require_periods(params["frequency_hz"])
        return self._stepping.from_rest(params, self._t)

    def period(self, params: Params) -> Trajectory:
        """One period of the steady gait, with both its ends, as the targets of a plain PD law.

        The feedforward is in the positions, which are moved by the error that would give it.
        """
        return self._stepping.period(params, self.timestep)

    def plant(self, reference: Array, conditions: Conditions) -> FreeBody:
        start, steps = reference[0, POSITION], len(reference)
        return FreeBody(
            self.robot,
            start,
            steps,
            self.timestep,
            conditions,
            hulls=self.walker.hulls,
            mu=self.mu,
            heading=self.heading,
        )

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        hertz = params["frequency_hz"]
        metrics = walk_metrics(self.walker, trace, hertz, int(hertz * self._steady + 1e-6))
        speed, factor = metrics["speed"], 1 + metrics["penalty"]
        if not self.speed:
            return -min(speed, speed / factor), metrics
        miss = max(0, abs(speed / self.speed - 1) - _SPEED_TOLERANCE)
        # Bounded, since the cost of transport has no limit on the way to standing still.
        transport = metrics["cost_of_transport"] * abs(speed) / max(speed, self.speed / 2)
        return transport * factor + _SPEED_PRICE * miss, metrics

    def scene(self, episode: Episode) -> Scene:
        path = trunk_path(self.walker, episode.trace) * (1, 1, 0)
        return Scene(path, None, np.linalg.norm(path - path[:1], axis=1), "travelled", "m")

    def charts(self, episode: Episode) -> list[Chart]:
        trace, period = episode.trace, 1 / episode.params["frequency_hz"]
        own = walking_charts(self.walker, trace, period)
        return [*own, *super().charts(episode)]

    def _require_periods(self, hertz: float) -> None:
        require_positive(frequency_hz=hertz)
        if hertz * self._steady < _PERIODS - 1e-9:
            raise WorkbenchError(
                f"The duration is too short for a steady gait at {hertz:.3g} Hz. Give it "
                f"{_duration_for(hertz)} s or more."
            )
        if hertz * self._t[1] > 1 / _LEAST_STEPS:
            raise WorkbenchError(
                f"A timestep of {self._t[1]:g} s is too long for {hertz:.3g} Hz: a period needs "
                f"{_LEAST_STEPS} steps. Shorten the timestep, or lower frequency_hz."
            )


def _duration_for(hertz: float) -> int:
    """The least, in whole seconds, that has enough periods of steady gait."""
    return math.floor(_PERIODS / hertz + max(_SETTLING, _PERIODS / hertz) + 1.1)

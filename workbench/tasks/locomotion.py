"""Crawling as far as possible in each period of a gait."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.charts import Chart, Line, Panel
from workbench.control.cpg import Gait, SpeedCommand
from workbench.errors import WorkbenchError
from workbench.motion.trajectory import sample_times
from workbench.parameters import Parameter, Params
from workbench.robot.model import GRAVITY, Robot
from workbench.sim.blocks.speed_loop import SpeedLoop
from workbench.sim.conditions import Conditions
from workbench.sim.floor.crawler import Crawler
from workbench.sim.floor.ground import Ground
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import CostFunction
from workbench.tasks.pictures import Scene
from workbench.tasks.task import Task

SETTLING = 3.0  # s, the least time that a gait gets to become steady
_SAMPLES = 8  # of each period, for the body's mean direction


class Locomotion(Task):
    """Hopf oscillators drive a chain of servos, head first along the root link's x axis.

    `gait(params, t)` gives their commands, which may change with the times `t`. The cost is minus
    the distance that the centre of mass advances in a period, over the episode's second half.
    """

    units = Task.units | {
        "speed": "m/s",
        "distance": "m a period",
        "drift": "m a period",
        "travel": "m",
        "energy": "J",
        "cost_of_transport": "",
    }
    cost_name, cost_unit = "minus the distance in a period", "m"
    has_fixed_base = False
    blocks = (SpeedLoop,)

    def __init__(
        self,
        robot: Robot,
        parameters: Sequence[Parameter],
        gait: Callable[[Params, Array], Gait],
        ground: Ground,
        *,
        duration: float,
        timestep: float,
        heading: float = 0.0,
        imperfections: Mapping[str, Any] | None = None,
        cost: CostFunction | None = None,
    ) -> None:
        straight = np.zeros((1, len(robot.driven)))
        super().__init__(robot, SpeedCommand(), timestep, straight, imperfections, cost, parameters)
        self.gait, self.ground, self.heading = gait, ground, heading
        self._t = sample_times(duration, timestep)
        self.lost_at += math.inf  # a servo that falls behind still crawls
        self._steady_rows({each.name: each.default for each in parameters})

    def reference(self, params: Params) -> Array:
        gait = self.gait(params, self._t)
        angles, rates = gait.wave(len(self._t), len(self.robot.driven), self.timestep)
        within = angles.clip(*np.transpose([(j.lower, j.upper) for j in self.robot.driven]))
        rates *= within == angles
        accelerations = np.diff(rates, axis=0, append=rates[-1:]) / self.timestep
        # PyBullet moves a joint by the speed that it has at the end of the step.
        return np.stack(
            [within, rates, accelerations, rates + accelerations * self.timestep / 2], 1
        )

    def plant(self, reference: Array, conditions: Conditions) -> Crawler:
        steps = len(reference)
        return Crawler(self.robot, self.ground, self.heading, steps, self.timestep, conditions)

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        rows = self._steady_rows(params)
        centres, directions = self._body(trace, np.append(rows, 0))
        ahead = directions[:-2].reshape(-1, _SAMPLES).sum(axis=1)
        moves = np.diff(centres[:-1:_SAMPLES]) * np.exp(-1j * np.angle(ahead))
        # A servo gets nothing back from braking.
        work = (trace.u[:-1] * np.diff(trace.q, axis=0)).clip(0).sum(axis=1)
        weight = GRAVITY * sum(link.mass for link in self.robot.links)
        return -moves.real.mean(), {
            "speed": moves.real.sum() / (trace.t[rows[-1]] - trace.t[rows[0]]),
            "distance": moves.real.mean(),
            "drift": abs(moves.imag.mean()),
            "travel": abs(centres[-2] - centres[-1]),
            "energy": work.sum(),
            "cost_of_transport": work[rows[0] : rows[-1]].sum()
            / (weight * max(abs(moves).sum(), 1e-6)),
        }

    def scene(self, episode: Episode) -> Scene:
        centres = self._body(episode.trace, slice(None))[0]
        path = np.column_stack([centres.real, centres.imag, np.zeros(len(centres))])
        return Scene(path, None, np.abs(centres - centres[:1]), "travelled", "m")

    def charts(self, episode: Episode) -> list[Chart]:
        trace = episode.trace
        assert trace.base is not None
        centres, head = self._body(trace, slice(None))[0], trace.base[:, :2, 3].T
        early = trace.t < SETTLING
        tracks = [Line("head", *head), Line("centre of mass", centres.real, centres.imag)]
        start = [Line(each.label, each.x[early], each.y[early]) for each in tracks]
        progress = [Line("centre of mass", trace.t, np.abs(centres - centres[:1]))]
        track = [
            Panel("From above", "x (m)", "y (m)", tracks, to_scale=True),
            Panel(f"The first {SETTLING:g} s", "x (m)", "y (m)", start, to_scale=True),
            Panel("Progress", "time (s)", "distance from the start (m)", progress),
        ]
        waves = []
        for title, angles in (("The oscillators' output", trace.ref), ("The servos", trace.q)):
            columns = zip(trace.joints, np.degrees(angles[early]).T, strict=True)
            lines = [Line(joint, trace.t[early], degrees) for joint, degrees in columns]
            waves.append(Panel(title, "time (s)", "angle (°)", lines))
        return [
            Chart("track", "The track", track),
            Chart("oscillators", "The start of the wave", waves),
            *super().charts(episode),
        ]

    def _commands(self, params: Params) -> Array:
        return self.gait(params, self._t).commands(len(self._t))

    def _steady_rows(self, params: Params) -> Array:
        """The steps that divide the whole periods of steady gait into _SAMPLES parts each."""
        hertz, t = self._commands(params)[:, 1], self._t
        if hertz.max() * self.timestep > 1 / (2 * _SAMPLES):
            raise WorkbenchError(
                f"A timestep of {self.timestep:g} s is too long for {hertz.max():g} Hz: a period "
                f"needs {2 * _SAMPLES} steps. Shorten the timestep, or lower frequency_hz."
            )
        cycles = np.cumsum(hertz) * self.timestep
        periods = int(
            cycles[-1] - np.interp(max(SETTLING, t[-1] / 2), t + 2 * self.timestep, cycles)
        )
        if periods < 1:
            period = 1 / hertz.min()
            raise WorkbenchError(
                f"A duration of {len(t) * self.timestep:g} s is too short for a steady gait. "
                f"Give it {period + max(SETTLING, period):.3g} s or more."
            )
        marks = cycles[-1] - np.linspace(periods, 0, periods * _SAMPLES + 1)
        return np.interp(marks, cycles, np.arange(len(t))).round().astype(int)

    def _body(self, trace: Trace, rows: Array | slice) -> tuple[Array, Array]:
        """The centre of mass and the links' mean direction, as complex numbers x + iy."""
        assert trace.base is not None
        robot, plane = self.robot, np.array([1, 1j, 0, 0])
        poses = trace.base[rows, None] @ robot.link_poses(trace.configuration[rows])
        masses = np.array([link.mass for link in robot.links])
        moments = masses[:, None] * [[*link.com, 1] for link in robot.links]
        spine = [0, *(robot.link_index[joint.child] for joint in robot.driven)]
        centres = np.einsum("klij,lj->ki", poses, moments) @ plane / masses.sum()
        return centres, poses[:, spine][..., 0].sum(axis=1) @ plane

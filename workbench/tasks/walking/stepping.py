"""From a gait's parameters to the motion of a walker's joints."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import VELOCITY
from workbench.control.gaits import Pattern, foot_load, foot_path, leg_phases
from workbench.errors import WorkbenchError
from workbench.motion.trajectory import Trajectory
from workbench.parameters import Parameter, Params
from workbench.robot.legs.walker import Walker
from workbench.robot.model import GRAVITY

_START = 1.5  # s, over which the steps grow to their full size
_STARTING_SPEED = 0.6  # the most that the starting gait asks of a speed limit
_SAMPLES = 120  # of a period, at which the inverse kinematics are solved


@dataclass(frozen=True, eq=False)
class Stepping:
    """Its defaults are scaled to the legs: animals of all sizes move alike at one Froude number."""

    walker: Walker
    pattern: Pattern

    def parameters(self) -> list[Parameter]:
        """The frequency first. Slow motors start with steps that are both slower and smaller."""
        defaults = {each.name: each.default for each in self._parameters(1.0)}
        phases = np.linspace(0, 1, _SAMPLES)[:, None] - self.pattern.offsets
        speeds = self._cycle(defaults, phases)[VELOCITY]
        strain = np.abs(speeds / [joint.speed for joint in self.walker.robot.driven]).max()
        return self._parameters(max(1, strain / _STARTING_SPEED) ** -0.5)

    def from_rest(self, params: Params, t: Array) -> Array:
        """A controller's reference at the times `t`, (steps, 4, driven). It begins standing."""
        dt = t[1]
        phases = leg_phases(self.pattern, params["frequency_hz"], len(t), dt)
        q, qd, effort = self._cycle(params, phases)
        standing = self.walker.reaching(self._posture(params)[None, None])
        share = (t / _START).clip(max=1)[:, None]
        size, growth = share**2 * (3 - 2 * share), 6 * share * (1 - share) / _START
        q, qd = standing + size * (q - standing), size * qd + growth * (q - standing)
        effort = size * effort + (1 - size) * self.walker.bearing(standing)
        return np.stack([q, qd, np.gradient(qd, dt, axis=0), effort], axis=1)

    def period(self, params: Params, timestep: float) -> Trajectory:
        hertz = params["frequency_hz"]
        cycles = np.linspace(0, 1, round(1 / (hertz * timestep)) + 1)
        q, qd, effort = self._cycle(params, cycles[:, None] - self.pattern.offsets)
        if kp := params.get("kp"):
            q += effort / kp
        return Trajectory(cycles / hertz, q, qd, np.gradient(qd, cycles / hertz, axis=0))

    def _parameters(self, scale: float) -> list[Parameter]:
        size, height, duty = self.walker.size, self.walker.height, self.pattern.duty
        hertz, step = scale * 0.5 * math.sqrt(GRAVITY / size), scale * size
        # A foot must not reach the place of the next one on its side.
        spacing = -np.diff(self.walker.feet[:, 0].reshape(2, -1)).max()
        longest = min(2.2 * size, max(spacing, size / 2) / duty[0] * 0.8)
        return [
            Parameter("frequency_hz", hertz, 0.4 * hertz, 1.7 * hertz, "Hz"),
            Parameter("stride", 0.35 * scale * longest, 0.05 * scale * longest, longest, "m"),
            Parameter("lift", 0.16 * step, 0.08 * step, 0.35 * step, "m"),
            Parameter("height", height, 0.7 * height, 1.2 * height, "m"),
            Parameter("duty", *duty),
            Parameter("lean", 0, -0.15 * size, 0.15 * size, "m"),
            Parameter("steer", 0, -0.1, 0.1),  # longer strides on the right turn it left
        ]

    def _cycle(self, params: Params, phases: Array) -> Array:
        """The steady gait's positions, velocities and feedforward efforts: (3, k, driven).

        `phases` is (k, legs), in periods from each leg's landing. Without the feedforward of the
        weight, a leg would sag under PD and drag its foot.
        """
        duty, grid = params["duty"], np.arange(_SAMPLES) / _SAMPLES
        if not 0 < duty < 1:
            raise WorkbenchError(f"duty is a share of the period, between 0 and 1, not {duty:g}.")
        sides = np.repeat([-1, 1], len(self.walker.legs) // 2)
        strides = params["stride"] * (1 + params["steer"] * sides)
        paths = [foot_path(grid, stride, params["lift"], duty) for stride in strides]
        q = self.walker.reaching(np.stack(paths, axis=1) + self._posture(params))
        qd = (np.roll(q, -1, 0) - np.roll(q, 1, 0)) * _SAMPLES * params["frequency_hz"] / 2
        table = np.array([q, qd, foot_load(grid, duty)[:, None] * self.walker.bearing(q)])

        rows, between = np.divmod(_SAMPLES * phases[:, self.walker.leg_of], 1)
        rows, joints = rows.astype(int), np.arange(q.shape[1])
        before, after = table[:, rows % _SAMPLES, joints], table[:, (rows + 1) % _SAMPLES, joints]
        return before + between * (after - before)

    def _posture(self, params: Params) -> Array:
        """How far the feet are from the stance, on the trunk, before they step."""
        return np.array([-params["lean"], 0, self.walker.height - params["height"]])

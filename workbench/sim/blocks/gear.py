"""A gear that bends, and may have backlash: a spring and a damper between rotor and link.

Its effort is k·twist + c·rate by Newmark's method, which weighs the twist at the end of the step
by β. The mechanism solves for that, so the block also tells it how the effort grows with the
twist's acceleration: the `gear_inertia`.
"""

import functools
import math

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.chain.equations import Equation, LinearModel
from workbench.jit import step_kernel
from workbench.robot.model import Robot
from workbench.robot.nominal import random_poses
from workbench.sim.blocks.loop import Loop, LoopBlock
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm

#: In radians a step. A resonance up to the first has only its own damping. One beyond the second,
#: the Nyquist frequency, would ring at a false frequency, so it is damped out within a step.
RESOLVED, UNRESOLVED = 2.0, math.pi
_RIGID = 1e3  # radians a step: a stiffer gear would differ by less than rounding does
_SAFETY = 6.0  # on the square of the highest resonance, for coupling and for poses not drawn
_POSES = 64


class Gear(LoopBlock):
    stage = Stage.TRANSMISSION

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        return loop.setup.robot.has_gears

    def __init__(self, loop: Loop) -> None:
        dt, self._gap = loop.timestep, loop.of_joints("backlash")
        has_gear = loop.of_joints("has_gear")
        self._may_open = (self._gap > 0) & loop.of_joints("reads_motor")
        least, most, whole = _inertias(loop.setup.robot, loop.conditions, dt)
        stiffness = np.minimum(loop.of_joints("gear_stiffness"), whole * (_RIGID / dt) ** 2)
        fastest, slowest = dt * np.sqrt(stiffness / least), dt * np.sqrt(stiffness / most)

        # 1/12 gives the true frequency to fourth order, and 1/4 is stable at any frequency.
        beta = np.maximum(1 / 12, 1 / 4 - 1 / (_SAFETY * fastest**2))
        backward_euler = np.interp(slowest, [RESOLVED, UNRESOLVED], [0, 1])
        beta += backward_euler * (1 - beta)
        self._stiffness = stiffness * has_gear
        self._lead = backward_euler * dt
        self._weight = beta * dt**2
        heavier = 1 + beta * np.minimum(slowest, RESOLVED) ** 2  # as β makes the resonance seem
        self._damping = loop.of_joints("gear_damping") * has_gear * heavier
        self._half_step = dt / 2

    def at_rest(self, signals: Records) -> Records:
        return records(
            signals,
            stiffness=self._stiffness,
            damping=self._damping,
            half_gap=self._gap / 2,
            lead=self._lead,
            weight=self._weight,
            half_step=self._half_step,
        )

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        """The damper acts only while the teeth touch."""
        damping = block.damping if abs(signals.twist) >= block.half_gap else 0.0
        signals.gear_inertia = block.stiffness * block.weight + damping * block.half_step
        signals.gear_slack = block.stiffness * block.half_gap
        signals.gear_effort = (
            block.stiffness * signals.twist
            + (block.stiffness * block.lead + damping) * signals.twist_rate
            + signals.gear_inertia * signals.twist_acceleration
        )

    def linear_models(self) -> list[LinearModel]:
        """With the gaps open, where each loop drives a bare rotor, and then with them closed.

        An open gap leaves no loop where the encoder is on the link, so that gap stays closed.
        """
        closed = self._linear_model(np.ones(len(self._gap)))
        return [self._linear_model(~self._may_open), closed] if self._may_open.any() else [closed]

    def _linear_model(self, touches: Array) -> LinearModel:
        stiffness, damping = self._stiffness * touches, self._damping * touches
        numerators = {
            "twist": [stiffness],
            "twist_rate": [stiffness * self._lead + damping],
            "twist_acceleration": [stiffness * self._weight + damping * self._half_step],
        }
        return [Equation("gear_effort", numerators)]


@functools.lru_cache(maxsize=64)
def _inertias(robot: Robot, plant: Conditions, timestep: float) -> tuple[Array, Array, Array]:
    """Over the workspace: the least and the most that each twist feels, and each joint's whole."""
    drawn = random_poses(robot, _POSES)
    # A link between two axes that line up is far lighter, and they do so at right angles.
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    square = (np.round(drawn / (math.pi / 2)) * math.pi / 2).clip(lower, upper)
    arm, n = LinearArm.at(robot, np.vstack([drawn, square]), timestep, plant), len(robot.driven)
    whole = arm.mass.diagonal(axis1=1, axis2=2)[:, :n].max(axis=0)
    least, most = whole.copy(), whole.copy()
    least[arm.geared] = 1 / arm.twist_mobility.diagonal(axis1=1, axis2=2).max(axis=0)
    most[arm.geared] = arm.rotors * (1 - arm.rotors / whole[arm.geared])
    return least, most, whole

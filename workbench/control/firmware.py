"""A position servo's own loop, whose registers P, D and I are all that its user may set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Block, Stage, records
from workbench.chain.equations import LinearModel
from workbench.control.controller import Setup
from workbench.control.joint_law import LinearGains, pid_equation
from workbench.control.law import Law
from workbench.jit import step_kernel
from workbench.parameters import Parameter, Params
from workbench.robot.model import Joint
from workbench.robot.servos import REGISTERS, SERVOS

_EDGE = 0.003  # rad of error over which the start duty comes in: two steps of a 12-bit encoder
_FIGURES = ("p_scale", "d_scale", "i_scale", "dead_zone", "start_duty", "goal_speed")


class Firmware(Law):
    """The law of a robot whose joints are servos."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        return [_parameter(joint, name) for name in REGISTERS for joint in setup.robot.driven]

    def block(self, params: Params, setup: Setup) -> "FirmwareBlock":
        registers = {name: setup.each_joint(params, name) for name in REGISTERS}
        return FirmwareBlock(setup.robot.driven, registers, setup.dt)

    def linearised(self, params: Params, setup: Setup) -> list[LinearGains]:
        return [self.block(params, setup).gains]


def _parameter(joint: Joint, register: str) -> Parameter:
    """It stays where the model is known to hold. A lower P than that is weak, but safe."""
    servo, name = SERVOS[joint.servo], f"{register}.{joint.name}"
    low, high = joint.trusted(register)
    default = min(max(servo.usual[register], low), high)
    if register == "P":
        low = max(1, low // 2)
    if low >= high:
        return Parameter(name, default, 0, max(servo.family.largest, high), whole=True, held=True)
    return Parameter(name, default, low, high, whole=True)


@dataclass(frozen=True, eq=False)
class FirmwareBlock(Block):
    """The goal r is held, delayed and limited in speed. With e = r − q beyond the dead zone,

        duty = p_scale·P·e + start_duty·sign(e) + d_scale·D·(ṙ − q̇) + i_scale·I·∫e dt

    within ±1. The command is the torque that this duty gives at a standstill.

    For a joint that is no servo the duty is the effort itself, and D damps only the velocity:
    that is the PD law of a legged robot's drive.
    """

    joints: Sequence[Joint]
    registers: Mapping[str, Array]  # each of REGISTERS, with a value for each joint
    period: float  # s

    stage = Stage.LAW

    def at_rest(self, signals: Records) -> Records:
        torque = self._torque
        return records(
            signals,
            **self.registers,
            **{name: self._of_joints(name) for name in _FIGURES},
            torque=torque,
            limit=np.minimum(self._of_joints("effort") / torque, self._largest_duty),
            follows_speed=self._of_joints("is_servo"),
            period=self.period,
            delay=self._of_joints("goal_delay") / self.period,
            hold=self._of_joints("goal_period") / self.period,
            until_sent=0,
            sent=signals["q_ref"],
            newest=0,
            goal=signals["q_ref"],
            integral=np.where(self.registers["I"], signals["command"] / torque, 0.0),
        )

    def table(self, signals: Records) -> Array:
        """A ring buffer of the goals that are under way."""
        rows = math.floor(self._of_joints("goal_delay").max() / self.period) + 2
        return np.tile(signals["q_ref"], (rows, 1))

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        most = block.goal_speed * block.period
        move = min(max(_arriving_goal(block, signals, table) - block.goal, -most), most)
        block.goal += move
        error = block.goal - signals.q_measured
        error = math.copysign(max(abs(error) - block.dead_zone, 0.0), error)
        change = block.follows_speed * move / block.period - signals.qd_measured
        growth = block.i_scale * block.I * error * block.period
        duty = block.p_scale * block.P * error + block.d_scale * block.D * change
        duty += block.start_duty * min(max(error / _EDGE, -1.0), 1.0) + block.integral + growth
        if abs(duty) <= block.limit or duty * growth < 0:
            block.integral += growth
        signals.command = block.torque * min(max(duty, -block.limit), block.limit)

    def linear_models(self) -> list[LinearModel]:
        """Outside the dead zone, where a servo under load rests."""
        return [[pid_equation(self.gains, self.period)]]

    @property
    def gains(self) -> LinearGains:
        """In N·m, rad and s."""
        kp, kd, ki = (
            self._torque * self._of_joints(f"{name.lower()}_scale") * self.registers[name]
            for name in REGISTERS
        )
        return LinearGains(kp=kp, ki=ki, kd=kd, kv=np.zeros_like(kp))

    @property
    def _torque(self) -> Array:
        return np.where(self._of_joints("is_servo"), self._of_joints("stall_torque"), 1.0)

    @property
    def _largest_duty(self) -> Array:
        return np.where(self._of_joints("is_servo"), 1.0, math.inf)

    def _of_joints(self, field: str) -> Array:
        return np.array([getattr(joint, field) for joint in self.joints], float)


@step_kernel
def _arriving_goal(block: Record, signals: Record, table: Array) -> float:
    """Send the reference if it is time to, and return the goal that reaches the servo now."""
    if block.until_sent < 0.5:
        block.sent = signals.q_ref
        block.until_sent = max(block.until_sent + block.hold, 1.0)
    block.until_sent -= 1
    newest, whole = int(block.newest), int(block.delay)
    table[newest, signals.joint] = block.sent
    block.newest = newest + 1 if newest + 1 < len(table) else 0
    # A negative row counts from the end of the ring.
    newer, older = table[newest - whole, signals.joint], table[newest - whole - 1, signals.joint]
    return newer + (block.delay - whole) * (older - newer)

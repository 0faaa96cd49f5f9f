"""Simulating takes from their goals alone, with the kernels of the engines.

A fit simulates hundreds of short pieces for each guess. So one kernel runs them all, and starts
the firmware, the motors and the arm anew for each.
"""

import itertools
import math
import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import NO_TABLE, signals_for
from workbench.control.controller import Setup
from workbench.control.firmware import FirmwareBlock
from workbench.fitting.logs.log import interpolate
from workbench.fitting.simulation.takes import Take
from workbench.jit import step_kernel
from workbench.motion.joint_data.data import held
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics, state_positions
from workbench.robot.servos import REGISTERS
from workbench.robot.tree import rigid_bodies
from workbench.sim.blocks.loop import Loop
from workbench.sim.blocks.motor import Motor
from workbench.sim.compiled import integrate
from workbench.sim.conditions import Conditions
from workbench.sim.drives import POSITION, TABLE_ROWS, VELOCITY, find_rates, make_drives

LONGEST_DELAY = 0.2  # s, of a goal

_INPUT = np.dtype([("goal", float), *((name, np.float32) for name in (*REGISTERS, "enable"))])
# In steps. The firmware alone runs from `lead_in`, so that earlier goals are under way at `first`.
_PIECE = np.dtype([(name, np.intp) for name in ("lead_in", "first", "last")])
_SPEED_OVER = 0.015  # s to each side, for the velocity with which a piece starts
_firmware_step, _motor_step = FirmwareBlock.step, Motor.step


class Replay:
    """`takes`, in pieces of `piece` seconds that each start from the measured state.

    A goal is held until the next row, unless the goals were `streamed` and the rows only sample
    them. `measured` and `counts` are (readings, driven): the takes' rows, thinned to about `rate`.
    """

    def __init__(
        self,
        takes: Sequence[Take],
        timestep: float,
        *,
        piece: float = math.inf,
        streamed: bool = False,
        rate: float = math.inf,
    ) -> None:
        self._timestep, self.duration = timestep, sum(take.duration for take in takes)
        grids = [take.t[0] + timestep * np.arange(take.duration / timestep + 2) for take in takes]
        firsts = np.cumsum([0, *map(len, grids)])
        pairs = list(zip(takes, grids, strict=True))
        self._inputs = np.concatenate([_inputs(take, grid, streamed) for take, grid in pairs])
        self._bodies, self._loads = _loads(pairs)

        pieces, states = [], []
        for (take, grid), first in zip(pairs, firsts, strict=False):
            count = max(1, round(take.duration / piece))
            ends = np.linspace(0, len(grid), count + 1).astype(int)
            lead = round(LONGEST_DELAY / timestep)
            for start, end in itertools.pairwise(first + ends):
                pieces.append((max(first, start - lead), start, end))
            states.append(_states(take, grid[ends[:-1]]))
        self._pieces = np.array(pieces, _PIECE)
        self._q, self._qd, self._holding = np.concatenate(states, axis=1)

        rows = [slice(None, None, max(1, int(len(x.t) / x.duration / rate))) for x in takes]
        read = [take[each] for take, each in zip(takes, rows, strict=True)]
        places = [k + (x.t - x.t[0]) / timestep for x, k in zip(read, firsts, strict=False)]
        self._share, before = np.modf(np.concatenate(places)[:, None])
        self._before = before[:, 0].astype(int)
        self.measured = np.concatenate([take.q for take in read])
        self.counts = np.concatenate([take.counts for take in read])
        self._reach = self.measured.min(axis=0), self.measured.max(axis=0)

    def positions(self, robot: Robot, offsets: Array) -> Array:
        """Like `measured`, under the drives of `robot`. A link is at reading plus offset."""
        dt, driven, n = self._timestep, len(robot.driven), len(robot.moving)
        # Rigid gears, and a goal that `_inputs` has already held.
        robot = robot.with_joints(
            replace(joint, gear_stiffness=math.inf, backlash=0.0, goal_period=0.0)
            for joint in robot.driven
        )
        signals = signals_for(driven)
        firmware = FirmwareBlock(robot.driven, dict.fromkeys(REGISTERS, np.zeros(driven)), dt)
        motor = Motor(Loop(Setup(robot, dt, self._q), {}, Conditions(), dt, sys.maxsize))
        drives = make_drives(robot, 1.0, dt)
        # A real joint's stops are at least as far apart as it has been seen to go.
        drives["lower"] = np.minimum(drives["lower"], self._reach[0]) + offsets
        drives["upper"] = np.maximum(drives["upper"], self._reach[1]) + offsets
        q = state_positions(robot, self._q + offsets)
        qd = state_positions(robot, self._q + offsets + self._qd) - q
        simulated = np.empty(self._inputs.shape)
        _replay(
            (self._bodies, drives, np.zeros((TABLE_ROWS, n)), np.zeros((2, n, n))),
            (firmware.at_rest(signals), firmware.table(signals), motor.at_rest(signals), NO_TABLE),
            (self._pieces, np.stack([q, qd], axis=1), self._holding),
            (self._inputs, self._loads, np.array(offsets, float)),
            signals,
            np.zeros((1, 4 * n + 3)),
            dt,
            simulated,
        )
        before, after = simulated[self._before], simulated[self._before + 1]
        return before + self._share * (after - before)

    def errors(self, robot: Robot, offsets: Array) -> Array:
        """Simulated less measured, and 0 where a reading does not count."""
        return (self.positions(robot, offsets) - self.measured) * self.counts


def _inputs(take: Take, grid: Array, streamed: bool) -> Records:
    inputs = np.empty((len(grid), take.q.shape[1]), _INPUT)
    for name, values in take.settings.items():
        inputs[name] = held(grid, take.t, values)
    if streamed:
        inputs["goal"] = interpolate(grid, take.t, take.goal)
    else:  # its mean about each step, so that a goal arrives when it did, even within a step
        dt = grid[1] - grid[0]
        edges = np.append(grid, grid[-1] + dt) - dt / 2
        t = np.concatenate([edges[:1], take.t[1:], edges[-1:]])
        areas = np.cumsum(np.diff(t)[:, None] * take.goal, axis=0)
        area = interpolate(edges, t, np.vstack([0 * areas[0], areas]))
        inputs["goal"] = np.diff(area, axis=0) / dt
    return inputs


def _loads(takes: Sequence[tuple[Take, Array]]) -> tuple[Records, Array]:
    """The bodies under each load that occurs, (loads, moving), and the load at each step."""
    known: dict[tuple[Robot, float], int] = {}
    loads = []
    for take, grid in takes:
        masses, which = np.unique(held(grid, take.t, take.payload.round(3)), return_inverse=True)
        places = [known.setdefault((take.robot, mass), len(known)) for mass in masses]
        loads.append(np.array(places, np.intp)[which])
    bodies = [rigid_bodies(robot, payload=mass) for robot, mass in known]
    return np.stack(bodies), np.concatenate(loads)


def _states(take: Take, times: Array) -> Array:
    """The position, the velocity and the effort of gravity: (3, times, driven)."""
    earlier = np.maximum(times - _SPEED_OVER, take.t[0])
    later = np.minimum(times + _SPEED_OVER, take.t[-1])
    q, before, after = (interpolate(each, take.t, take.q) for each in (times, earlier, later))
    weight = inverse_dynamics(take.robot, q, 0 * q, 0 * q)
    return np.stack([q, (after - before) / (later - earlier)[:, None], weight])


@step_kernel
def _replay(
    arm: tuple[Records, Records, Array, Array],
    blocks: tuple[Records, Array, Records, Array],
    starts: tuple[Records, Array, Array],
    given: tuple[Records, Array, Array],
    signals: Records,
    log: Array,
    dt: float,
    out: Array,
) -> None:
    """Fill `out` with the reading at the start of each step. A piece that diverges stands still."""
    bodies, drives, table, matrices = arm
    firmwares, goals, motors, no_table = blocks
    pieces, states, holding = starts
    inputs, loads, offsets = given
    q, qd = table[POSITION], table[VELOCITY]
    for p in range(len(pieces)):
        piece = pieces[p]
        for i in range(len(q)):
            q[i], qd[i] = states[p, POSITION, i], states[p, VELOCITY, i]
        for i in range(len(signals)):
            firmware, joint = firmwares[i], signals[i]
            firmware.goal = inputs[piece.lead_in, i].goal
            for row in range(len(goals)):
                goals[row, i] = firmware.goal
            for k in range(piece.lead_in, piece.first):
                joint.q_ref = inputs[k, i].goal
                _firmware_step(firmware, joint, goals)
            has_integral = inputs[piece.first, i].I > 0
            firmware.integral = holding[p, i] / firmware.torque if has_integral else 0.0
            motors[i].effort, drives[i].holding = holding[p, i], 0.0

        is_sane = True
        for k in range(piece.first, piece.last):
            for i in range(len(signals)):
                firmware, joint, now = firmwares[i], signals[i], inputs[k, i]
                out[k, i] = q[i] - offsets[i] if is_sane else out[k - 1, i]
                firmware.P, firmware.D, firmware.I = now.P, now.D, now.I
                joint.q_ref, joint.q_measured = now.goal, q[i] - offsets[i]
                joint.qd = joint.qd_measured = qd[i]
                _firmware_step(firmware, joint, goals)
                joint.demand = joint.command
                _motor_step(motors[i], joint, no_table)
                joint.effort *= now.enable
            links = bodies[loads[k]]
            is_sane = is_sane and find_rates(links, drives, table, matrices, log, dt, 0, signals)
            if is_sane:
                integrate(links, drives, table, dt)

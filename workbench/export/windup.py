"""What a tuned PID would do if its integral kept growing at the effort limit, as MuJoCo's does."""

import copy
import math

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import FEEDFORWARD, POSITION, VELOCITY
from workbench.control.controller import Setup
from workbench.export.tuned_controller import TunedLaw
from workbench.parameters import Parameter, Params
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate
from workbench.tasks.task import Task
from workbench.tasks.tracking import step_response

STEP = 0.02  # rad or m, of every joint at once


def windup_error(task: Task, law: TunedLaw, params: Params) -> float:
    """The most, in rad or m, by which its answer to a small step would leave the tuned one."""
    tuned = step_response(task, STEP)
    winding = copy.copy(tuned)
    winding.controller = _WindingPID(law)
    ours, theirs = (simulate(each, params, Conditions()) for each in (tuned, winding))
    if theirs.failure and not ours.failure:
        return math.inf
    steps = min(len(ours.trace.q), len(theirs.trace.q))
    return float(np.abs(ours.trace.q[:steps] - theirs.trace.q[:steps]).max())


class _WindingPID:
    """Its integral is only clipped to the effort limit. It starts settled."""

    def __init__(self, law: TunedLaw) -> None:
        self._gains, self._limit = law.gains, law.effort_limit

    def parameters(self, setup: Setup) -> list[Parameter]:
        return []

    def reset(self, params: Params, setup: Setup) -> None:
        self._setup = setup

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        gains = self._gains
        if t == 0:
            still = np.zeros((1, len(q)))
            weight = inverse_dynamics(self._setup.robot, q[None], still, still)[0]
            self._integral = np.where(gains.ki > 0, weight - ref[FEEDFORWARD], 0.0)
        error = ref[POSITION] - q
        self._integral += gains.ki * error * self._setup.dt
        self._integral = self._integral.clip(-self._limit, self._limit)
        feedback = gains.kp * error + gains.kd * (ref[VELOCITY] - qd) + self._integral
        return feedback + ref[FEEDFORWARD]

"""The closed loop: a chain of blocks drives a mechanism along a reference."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import POSITION, RunningChain, actuate, sense, step_chain
from workbench.control.controller import Controller
from workbench.errors import WorkbenchError
from workbench.jit import bound
from workbench.robot.model import Robot
from workbench.sim.mechanism import Mechanism

#: Takes a step for each row of a reference, (steps, 4, driven), and says how many were sane.
Engine = Callable[[Array], int]


class Hopeless(Exception):
    """An episode's running cost passed its cutoff. `estimate` is where it was heading."""

    def __init__(self, estimate: float) -> None:
        self.estimate = estimate


class ClosedLoop:
    """Runs an engine for an episode of `steps`, and looks every `stretch` at how it is going.

    Control is lost once a joint's error passes its `lost_at`. Hopeless is raised once the
    `running_cost` of the errors adds up to more than `cutoff`.
    """

    def __init__(
        self,
        robot: Robot,
        timestep: float,
        steps: int,
        lost_at: Array,
        running_cost: Callable[[Array], float],
        cutoff: float = math.inf,
    ) -> None:
        self._robot, self._timestep, self._steps = robot, timestep, steps
        self._lost_at, self._running_cost, self._cutoff = lost_at, running_cost, cutoff
        self._least_lost = lost_at.min()
        self._done, self._spent = 0, 0.0

    def follow(
        self, reference: Array, mechanism: Mechanism, engine: Engine, stretch: int
    ) -> str | None:
        """Step to the end of `reference`, the episode's next rows, or say why that failed."""
        for first in range(0, len(reference), stretch):
            rows = reference[first : first + stretch]
            taken = engine(rows)
            error = rows[:taken, POSITION] - mechanism.positions(first)
            if failure := self._lost(error):
                return failure
            self._done += taken
            if taken < len(rows):
                return getattr(mechanism, "failure", None) or self._diverged(
                    self._done, "an effort or a speed is not finite"
                )
            if self._cutoff < math.inf:
                self._spent += self._running_cost(error)
                if self._spent > self._cutoff and self._done < self._steps:
                    raise Hopeless(self._spent * self._steps / self._done)
        return None

    def _lost(self, error: Array) -> str | None:
        size = np.abs(error)
        if size.max(initial=0.0) <= self._least_lost:  # far quicker than joint by joint
            return None
        lost = size > self._lost_at
        if not lost.any():
            return None
        step, i = np.argwhere(lost)[0]
        joint = self._robot.driven[i]
        how = f"{joint.name} is over {self._lost_at[i]:.3g} {joint.unit} from its reference"
        return self._diverged(self._done + step, how)

    def _diverged(self, step: int, how: str) -> str:
        return f"diverged at {step * self._timestep:.4g} s: {how}"


def step_by_step(mechanism: Mechanism, chain: RunningChain) -> Engine:
    """The engine for any mechanism."""
    example = np.zeros((4, len(mechanism.q)))
    control = bound(step_chain, *chain.arguments, mechanism.q, mechanism.qd, example, free=1)
    return _engine(control, mechanism, chain)


def around_controller(
    mechanism: Mechanism, chain: RunningChain, controller: Controller, period: float
) -> Engine:
    """The same for a chain with no law, in whose place a `controller` in Python stands."""
    example, signals, updates = np.zeros((4, len(mechanism.q))), chain.signals, itertools.count()
    before_law = bound(sense, *chain.arguments, mechanism.q, mechanism.qd, example, free=1)
    after_law = bound(actuate, *chain.arguments, free=0)
    on_observation = getattr(controller, "on_observation", None)
    q, qd, command = signals["q_measured"], signals["qd_measured"], signals["command"]
    seen_ref = [signals[name] for name in ("q_ref", "qd_ref", "qdd_ref", "feedforward")]

    def control(ref: Array) -> None:
        if before_law(ref):
            if on_observation:
                on_observation(mechanism.observe())
            t = next(updates) * period
            result = controller.step(t, q.copy(), qd.copy(), np.array(seen_ref))
            command[:] = _checked(result, len(q))
        after_law()

    return _engine(control, mechanism, chain)


def _engine(control: Callable[[Array], None], mechanism: Mechanism, chain: RunningChain) -> Engine:
    def engine(reference: Array) -> int:
        advance, signals = mechanism.step, chain.signals
        for step, ref in enumerate(np.require(reference, float, ["C", "W"])):
            control(ref)
            if not advance(signals):
                return step
        return len(reference)

    return engine


def _checked(result: Any, joints: int) -> Array:
    command = np.array(result, dtype=float, ndmin=1)
    if result is None or command.shape != (joints,):
        raise WorkbenchError(
            f"The controller's step must return {joints} numbers, one for each driven joint, "
            f"not {'None' if result is None else f'the shape {command.shape}'}."
        )
    return command

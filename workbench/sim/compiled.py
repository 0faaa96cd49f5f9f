"""An arm's whole closed loop in compiled code.

For a robot that touches nothing, `find_rates` finds the acceleration, and PyBullet only integrates
it. This loop calls the same kernels in the same order, and integrates as PyBullet does.
"""

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.running import RunningChain, step_chain
from workbench.jit import bound, step_kernel
from workbench.sim.arm import ArmState
from workbench.sim.closed_loop import Engine
from workbench.sim.drives import POSITION, VELOCITY, find_rates


class CompiledArm(ArmState):
    """An arm that only its own engine moves."""

    def engine(self, chain: RunningChain) -> Engine:
        example = np.zeros((1, 4, len(self.q)))
        follow = bound(_follow, *self._arguments, *chain.arguments, 0, example, free=2)
        self._chain = chain  # its arguments only point to its arrays

        def engine(reference: Array) -> int:
            taken = follow(self._steps, np.require(reference, float, ["C", "W"]))
            self._steps += taken
            return taken

        return engine


@step_kernel
def _follow(
    bodies: Records,
    drives: Records,
    table: Array,
    matrices: Array,
    log: Array,
    dt: float,
    clock: Records,
    calls: Records,
    signals: Records,
    first: int,
    reference: Array,
) -> int:
    q, qd = table[POSITION], table[VELOCITY]
    for k in range(len(reference)):
        step_chain(clock, calls, signals, q, qd, reference[k])
        if not find_rates(bodies, drives, table, matrices, log, dt, first + k, signals):
            return k
        integrate(bodies, drives, table, dt)
    return len(reference)


@step_kernel
def integrate(bodies: Records, drives: Records, table: Array, dt: float) -> None:
    """Move the joints at the rates that `find_rates` found, by semi-implicit Euler."""
    q, qd = table[POSITION], table[VELOCITY]
    for i in range(len(bodies)):
        body, slot = bodies[i], bodies[i]["slot"]
        qd[slot] += dt * body["ratio"] * drives[body["coordinate"]]["rate"]
        q[slot] += dt * qd[slot]

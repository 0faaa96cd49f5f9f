"""A chain of blocks during an episode. Both engines step it through these kernels."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import SIGNALS, Block, Stage
from workbench.jit import step_kernel
from workbench.jit.pointers import CALL, call, call_of

POSITION, VELOCITY, ACCELERATION, FEEDFORWARD = range(4)  # the rows of a step's reference

_CLOCK = np.dtype(
    [
        ("steps_per_update", np.intp),  # of the controller
        ("steps_to_go", np.intp),  # until its next update
        ("sensors", np.intp),  # how many blocks come before the law
        ("sampled", np.intp),  # and how many before the drive
    ]
)


class RunningChain:
    """`blocks`, in the order of their stages, start at rest.

    `signals` comes with the pose, the feedforward and the `effort` that holds the load.
    """

    def __init__(
        self, blocks: Sequence[Block], signals: Records, steps_per_update: int = 1
    ) -> None:
        sampled = sum(block.stage.is_sampled for block in blocks)
        self.signals = signals
        # At rest it is the load that sets each signal, so the chain is walked backwards.
        signals["demand"] = signals["effort"]
        of_drive = [self._start(block) for block in blocks[sampled:][::-1]]
        signals["command"] = signals["demand"]
        of_controller = [self._start(block) for block in blocks[:sampled][::-1]]

        clock = np.zeros(1, _CLOCK)
        clock["steps_per_update"] = steps_per_update
        clock["sensors"] = sum(block.stage < Stage.LAW for block in blocks)
        clock["sampled"] = sampled
        self._clock, self._started = clock, [*of_drive, *of_controller][::-1]

    @cached_property
    def arguments(self) -> tuple[Records, Records, Records]:
        """The first arguments of `step_chain`, `sense` and `actuate`, for as long as this lives."""
        calls = [call_of(block.step, own, SIGNALS, table) for block, own, table in self._started]
        return self._clock, np.array(calls, CALL), self.signals

    def __getstate__(self) -> dict[str, object]:
        """A copy must not point to the original's arrays."""
        return {name: value for name, value in vars(self).items() if name != "arguments"}

    def _start(self, block: Block) -> tuple[Block, Records, Array]:
        table = np.ascontiguousarray(block.table(self.signals), float)
        return block, block.at_rest(self.signals), table


@step_kernel
def step_chain(
    clock: Records, calls: Records, signals: Records, q: Array, qd: Array, ref: Array
) -> None:
    """One step of physics: from the true state and the reference, (4, joints), to the efforts."""
    sense(clock, calls, signals, q, qd, ref)
    actuate(clock, calls, signals)


@step_kernel
def sense(
    clock: Records, calls: Records, signals: Records, q: Array, qd: Array, ref: Array
) -> bool:
    """The chain up to the law. True if the controller updates at this step."""
    for i in range(len(signals)):
        signals[i].q, signals[i].qd = q[i], qd[i]
    if clock[0].steps_to_go:
        return False
    for i in range(len(signals)):
        joint = signals[i]
        joint.q_ref, joint.qd_ref = ref[POSITION, i], ref[VELOCITY, i]
        joint.qdd_ref, joint.feedforward = ref[ACCELERATION, i], ref[FEEDFORWARD, i]
        joint.q_measured = joint.q + joint.reads_motor * joint.twist
        joint.qd_measured = joint.qd + joint.reads_motor * joint.twist_rate
    _call(calls, 0, clock[0].sensors, signals)
    return True


@step_kernel
def actuate(clock: Records, calls: Records, signals: Records) -> None:
    """The chain from the law on. A command is held until the next update."""
    now = clock[0]
    if not now.steps_to_go:
        _call(calls, now.sensors, now.sampled, signals)
        now.steps_to_go = now.steps_per_update
    now.steps_to_go -= 1
    for i in range(len(signals)):
        signals[i].demand = signals[i].command
    _call(calls, now.sampled, len(calls), signals)


@step_kernel
def _call(calls: Records, first: int, last: int, signals: Records) -> None:
    address = np.intp(signals.ctypes.data)
    for k in range(first, last):
        to = calls[k]
        call(to.function, (to.records, to.table, to.rows, to.columns, address, len(signals)))

"""The amplifier of a drive whose command is a speed, such as a snake's servo."""

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock

_ALL = 1e30  # more effort than any motor has


class SpeedLoop(LoopBlock):
    """It asks the motor for all its effort, towards the demanded speed.

    The mechanism then uses as much of that as reaches the `speed`, which stays exact among
    contacts. So this block has no linear model.
    """

    stage = Stage.AMPLIFIER

    def __init__(self, loop: Loop) -> None:
        self._top_speed = loop.of_joints("speed")

    def at_rest(self, signals: Records) -> Records:
        return records(signals, top_speed=self._top_speed)

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        signals.speed = min(max(signals.demand, -block.top_speed), block.top_speed)
        signals.demand = _ALL if signals.speed > signals.qd else -_ALL

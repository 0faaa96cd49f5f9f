"""The time that a command takes from the controller to the drive."""

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.chain.equations import Equation, LinearModel
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock


class Delay(LoopBlock):
    """A command that arrives within a step acts for its share of that step."""

    stage = Stage.DELAY

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        return loop.conditions.delay > 0

    def __init__(self, loop: Loop) -> None:
        whole, self._fraction = divmod(loop.conditions.delay / loop.timestep, 1)
        self._whole = min(int(whole), loop.steps)

    def at_rest(self, signals: Records) -> Records:
        return records(signals, fraction=self._fraction, newest=0)

    def table(self, signals: Records) -> Array:
        """A ring buffer, with a row for each command that is under way."""
        return np.tile(signals["demand"], (self._whole + 2, 1))

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        newest, joint = int(block.newest), signals.joint
        oldest = newest + 1 if newest + 1 < len(table) else 0
        following = oldest + 1 if oldest + 1 < len(table) else 0
        table[newest, joint] = signals.demand
        older, newer = table[oldest, joint], table[following, joint]
        signals.demand = block.fraction * older + (1 - block.fraction) * newer
        block.newest = oldest

    def linear_models(self) -> list[LinearModel]:
        arrival = [0.0] * self._whole + [1 - self._fraction, self._fraction]
        return [[Equation("demand", {"demand": arrival})]]

"""A factor on the feedback, with which a simulation measures a gain margin."""

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.chain.equations import Equation, LinearModel
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock


class LoopGain(LoopBlock):
    stage = Stage.FILTER

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        return loop.conditions.loop_gain != 1

    def __init__(self, loop: Loop) -> None:
        self._gain = loop.conditions.loop_gain

    def at_rest(self, signals: Records) -> Records:
        feedback = signals["command"] - signals["feedforward"]
        signals["command"] = signals["feedforward"] + feedback / self._gain
        return records(signals, gain=self._gain)

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        signals.command = signals.feedforward + block.gain * (signals.command - signals.feedforward)

    def linear_models(self) -> list[LinearModel]:
        return [[Equation("command", {"command": [self._gain]})]]

"""What a block is built from, and how it comes to be in a loop."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.arrays import Array
from workbench.chain.block import Block
from workbench.control.controller import Setup
from workbench.parameters import Parameter, Params
from workbench.sim.conditions import Conditions


@dataclass(frozen=True, eq=False)
class Loop:
    """One robot's control loop, under one set of parameters, on one plant."""

    setup: Setup  # the nominal robot, and `dt`, the controller's period
    params: Params
    conditions: Conditions
    timestep: float  # s, of the physics
    steps: int  # of the episode
    added: tuple[type["LoopBlock"], ...] = ()  # by the task or by the user

    def each_joint(self, name: str) -> Array:
        """The values of the tuned parameters `name.J`."""
        return self.setup.each_joint(self.params, name)

    def of_joints(self, field: str) -> Array:
        """A field of each driven `Joint` of the plant, such as "effort" or "lag"."""
        robot = self.conditions.applied_to(self.setup.robot)
        return np.array([getattr(joint, field) for joint in robot.driven])


class LoopBlock(Block):
    """A block that is built from a Loop."""

    #: ("filter", "notch") lets `--set filter=notch` add it. The setting need not exist yet.
    chosen_by: ClassVar[tuple[str, str] | None] = None

    @abstractmethod
    def __init__(self, loop: Loop) -> None: ...

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        """Where it was added. A block that follows from the robot or the plant says so here."""
        return cls in loop.added

    @staticmethod
    def parameters(setup: Setup) -> list[Parameter]:
        """What there is to tune, once it is added."""
        return []

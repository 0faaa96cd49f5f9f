"""A block: one stage of each joint's loop, such as an encoder, a control law or a motor."""

import functools
from abc import ABC, abstractmethod
from enum import IntEnum, auto
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array, Record, Records
from workbench.chain.c_code import CCode
from workbench.chain.equations import LinearModel

#: What the blocks of one joint pass to each other. The units are those of a revolute joint.
SIGNALS = np.dtype(
    [
        ("joint", np.intp),  # its place among the driven joints
        ("q_ref", float),  # rad
        ("qd_ref", float),  # rad/s
        ("qdd_ref", float),  # rad/s²
        ("feedforward", float),  # N·m
        ("q", float),  # the true position of the link
        ("qd", float),
        ("twist", float),  # of the gear: the motor is at q + twist. It is 0 for a rigid joint.
        ("twist_rate", float),
        ("twist_acceleration", float),  # the last step's, until the mechanism solves for this one's
        ("reads_motor", float),  # 1 if the encoder reads the motor, and 0 if it reads the link
        ("q_measured", float),  # what the law sees: the encoder's side, unless a sensor changes it
        ("qd_measured", float),
        ("command", float),  # the controller's output, feedforward included; a filter changes it
        ("demand", float),  # the command as it reaches the drive; a delay changes it
        ("speed", float),  # the target of a drive that holds a speed
        ("effort", float),  # what the motor gives
        ("gear_effort", float),  # what the gear passes on to the link, but for its slack
        ("gear_inertia", float),  # kg·m²: the slope of that with twist_acceleration
        ("gear_slack", float),  # N·m: so much of it, either way, is lost in closing the backlash
    ]
)
NO_TABLE = np.zeros((0, 0))


class Stage(IntEnum):
    """Where a block stands in the chain."""

    PICKUP = auto()  # changes q_measured and qd_measured, as an analogue signal
    SENSOR = auto()  # changes them as it reads them, as an encoder does
    LAW = auto()  # writes command
    FILTER = auto()  # changes command
    DELAY = auto()  # changes demand
    AMPLIFIER = auto()  # changes demand
    ACTUATOR = auto()  # writes effort
    TRANSMISSION = auto()  # changes effort, or writes the gear's

    @property
    def is_sampled(self) -> bool:
        """Whether it runs at each update of the controller, rather than each step of physics."""
        return self < Stage.DELAY


class Block(ABC):
    """It acts on each driven joint apart, and keeps a record of numbers for each."""

    stage: ClassVar[Stage]

    @abstractmethod
    def at_rest(self, signals: Records) -> Records:
        """Its constants and its state, from `records`, while the loop holds still.

        `signals` has the pose, and the block's output that holds the load there. A block whose
        input then differs from its output writes that input, for the blocks before it.
        """

    @staticmethod
    @abstractmethod
    def step(block: Record, signals: Record, table: Array) -> None:
        """A `step_kernel` that takes one joint through one step."""

    def table(self, signals: Records) -> Array:
        """A 2-D array for `step`, at rest, for what does not fit in a record: a history, say."""
        return NO_TABLE

    def linear_models(self) -> list[LinearModel]:
        """What `step` does to small signals about rest. The margins leave out a block with none.

        A block whose gain varies gives several, the highest gain first. Margins hold for each.
        """
        return []

    def c_code(self) -> CCode | None:
        """The step of a law or a filter, for the C header."""
        return None


def records(signals: Records, **fields: ArrayLike) -> Records:
    """A record of floats for each joint. A field is one number, or one for each joint."""
    result = np.empty(len(signals), _floats(tuple(fields)))
    for name, values in fields.items():
        result[name] = values
    return result


def signals_for(joints: int, **values: ArrayLike) -> Records:
    """SIGNALS for so many joints: these `values`, and otherwise 0."""
    signals = np.zeros(joints, SIGNALS)
    signals["joint"] = np.arange(joints)
    for name, value in values.items():
        signals[name] = value
    return signals


@functools.cache
def _floats(names: tuple[str, ...]) -> np.dtype:
    return np.dtype([(name, float) for name in names])

"""How much of its joints' ranges and limits a designed motion may use."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Robot

_TOP_SPEED = {"rad": 4.0, "m": 1.0}  # whatever the file allows, since many give a mere placeholder


@dataclass(frozen=True, eq=False)
class Allowance:
    """Each is (driven,)."""

    middle: Array
    room: Array  # to either side of it
    speed: Array
    effort: Array

    @classmethod
    def of(cls, robot: Robot, travel: float, speed: float, effort: float) -> "Allowance":
        """From the shares of each."""
        joints = robot.driven
        lower, upper = np.transpose([joint.span for joint in joints])
        return cls(
            middle=(lower + upper) / 2,
            room=travel * (upper - lower) / 2,
            speed=speed * np.array([min(joint.speed, _TOP_SPEED[joint.unit]) for joint in joints]),
            effort=effort * np.array([joint.effort for joint in joints]),
        )

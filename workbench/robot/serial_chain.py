"""The joints between a robot's root and its tool, for forward kinematics in a solver's loop."""

import functools
import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.jit import kernel
from workbench.robot.model import Joint, Robot, z_onto

_STEP = np.dtype(
    [
        ("coordinate", int),  # the step's position is ratio · q[coordinate] + offset
        ("ratio", float),
        ("offset", float),
        ("slides", int),
    ]
)


@dataclass(frozen=True, eq=False)
class SerialChain:
    """The tool's pose as frames[0] · Z₁ · frames[1] ⋯ Zₙ · frames[n], each Z a motion on z.

    `joints` are the driven joints that move the tool: a chain's positions `q` are theirs.
    """

    joints: tuple[Joint, ...]
    frames: Array
    steps: NDArray[np.void]

    @classmethod
    def of(cls, robot: Robot) -> "SerialChain":
        """Passive joints are held where `Robot.configuration` puts them."""
        positions = robot.configuration(np.zeros(len(robot.driven)))
        at_zero = dict(zip(robot.moving, positions, strict=True))
        driven = {joint.name: joint for joint in robot.driven}
        joints: list[Joint] = []
        frames, steps = [np.eye(4)], []
        for joint in robot.joints_to(robot.tool):
            leader = driven.get(joint.mimic.leader if joint.mimic else joint.name)
            if leader is None:
                frames[-1] = frames[-1] @ joint.transform(np.array(at_zero.get(joint, 0.0)))
                continue
            if leader not in joints:
                joints.append(leader)
            turn = z_onto(joint.axis)
            frames[-1:] = frames[-1] @ joint.origin @ turn, turn.T
            ratio = joint.mimic.multiplier if joint.mimic else 1.0
            steps.append((joints.index(leader), ratio, at_zero[joint], joint.kind == "prismatic"))
        if not joints:
            raise WorkbenchError(
                f"No driven joint of {robot.name} moves its tool, {robot.tool!r}. "
                "Choose another link as the tool."
            )
        return cls(tuple(joints), np.array(frames), np.array(steps, _STEP))

    def poses(self, q: Array) -> Array:
        """The top three rows of the tool's poses, (k, 3, 4), from positions (k, joints)."""
        return _poses(self.frames, self.steps, np.ascontiguousarray(q))

    def to_toolbox(self) -> Any:
        """The same chain as a Robotics Toolbox `ETS`."""
        from roboticstoolbox import ET

        if self.steps[["ratio", "offset"]].tolist() != [(1, 0)] * len(self.joints):
            raise WorkbenchError(
                "A mimic joint moves the tool, and the Robotics Toolbox has no such joints. "
                "Solve with an optimiser, such as cma-es."
            )
        parts = [ET.SE3(self.frames[0])]
        for slides, frame in zip(self.steps["slides"], self.frames[1:], strict=True):
            parts += ET.tz() if slides else ET.Rz(), ET.SE3(frame)
        return functools.reduce(operator.mul, parts)


@kernel
def _poses(frames: Array, steps: NDArray[np.void], q: Array) -> Array:
    poses = np.empty((len(q), 3, 4))
    for k in range(len(q)):
        pose = poses[k]
        for row in range(3):
            for column in range(4):
                pose[row, column] = frames[0, row, column]
        for i in range(len(steps)):
            step, frame = steps[i], frames[i + 1]
            position = step["ratio"] * q[k, step["coordinate"]] + step["offset"]
            angle, slide = (0.0, position) if step["slides"] else (position, 0.0)
            cos, sin = math.cos(angle), math.sin(angle)
            for row in range(3):
                x = cos * pose[row, 0] + sin * pose[row, 1]
                y = cos * pose[row, 1] - sin * pose[row, 0]
                z = pose[row, 2]
                w = pose[row, 3] + slide * z
                for column in range(4):
                    a, b, c, d = frame[:, column]
                    pose[row, column] = x * a + y * b + z * c + w * d
    return poses

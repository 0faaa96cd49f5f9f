"""One leg, and the joint positions that put its foot at a point."""

import math
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.robot.hulls import Hull, hulls_of
from workbench.robot.model import Joint, Robot
from workbench.robot.serial_chain import SerialChain

_MARGIN = 0.04  # of a joint's range, kept clear of each stop
_DAMPING = 0.03  # of the leg's length, in the least-squares step
_LONGEST_STEP = 0.4  # rad
_PROBE = 1e-6  # rad or m
_TIP = 0.95  # what lies beyond this share of the last link's reach is its tip


@dataclass(frozen=True, eq=False)
class Leg:
    """A chain from the trunk to the middle of a foot: a ball's centre, or the last link's tip."""

    chain: SerialChain
    foot: Hull
    lower: Array  # the positions that a gait may ask of the joints
    upper: Array

    @classmethod
    def ending_in(cls, robot: Robot, last: Joint) -> "Leg":
        """The body that the moving joint `last` carries must have a collision shape."""
        body = robot.moving.index(last)
        hulls = [hull for hull in hulls_of(robot)[0] if hull.body == body]
        reach = max(map(_reach, hulls))
        outer = [hull for hull in hulls if _reach(hull) >= _TIP * reach]
        foot = max(outer, key=lambda hull: (hull.radius > 0, _reach(hull)))
        distances = np.linalg.norm(foot.points, axis=1)
        tip = np.eye(4)
        tip[:3, 3] = foot.points[distances >= _TIP * distances.max()].mean(axis=0)

        chain = SerialChain.of(replace(robot, tool=last.child))
        chain = replace(chain, frames=np.array([*chain.frames[:-1], chain.frames[-1] @ tip]))
        lower, upper = np.transpose([(joint.lower, joint.upper) for joint in chain.joints])
        margin = _MARGIN * (upper - lower).clip(max=math.pi)
        return cls(chain, foot, lower + margin, upper - margin)

    @property
    def joints(self) -> tuple[Joint, ...]:
        return self.chain.joints

    @property
    def hip(self) -> Array:
        """Where the first joint is on the trunk."""
        return self.chain.frames[0, :3, 3]

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.chain.frames[1:, :3, 3], axis=1).sum())

    @property
    def rest(self) -> Array:
        return np.zeros(len(self.joints)).clip(self.lower, self.upper)

    def joint_frames(self, q: Array) -> Array:
        """(joints, 3, 4): each joint's pose on the trunk at the positions `q`, its axis along z."""
        frames, steps = self.chain.frames, self.chain.steps
        parts = [SerialChain(self.joints, frames[: i + 1], steps[:i]) for i in range(len(q))]
        return np.array([part.poses(q[None])[0] for part in parts])

    def foot_at(self, q: Array) -> Array:
        """The foot's places on the trunk, (k, 3), at the positions `q`, (k, joints)."""
        return self.chain.poses(q)[:, :, 3]

    def jacobians(self, q: Array) -> Array:
        """(k, 3, joints): the foot's velocity for a unit speed of each joint."""
        count, n = q.shape
        probes = q[:, None] + _PROBE * np.eye(n + 1, n)  # the last is `q` itself
        places = self.foot_at(probes.reshape(-1, n)).reshape(count, n + 1, 3)
        return (places[:, :-1] - places[:, -1:]).mT / _PROBE

    def reaching(self, targets: Array, start: Array, iterations: int = 8) -> Array:
        """Positions (k, joints) that bring the foot as near as it goes to `targets`, (k, 3).

        It is damped least squares from `start`, so the knee stays on the side where it began.
        """
        q = np.broadcast_to(start, (len(targets), len(self.joints))).clip(self.lower, self.upper)
        for _ in range(iterations):
            error = (targets - self.foot_at(q))[..., None]
            jacobians = self.jacobians(q)
            descent = (jacobians.mT @ error)[..., 0]
            stopped = np.where(descent > 0, q >= self.upper, q <= self.lower)
            jacobians *= ~stopped[:, None]
            # Sugihara (2011): damping by the error keeps a target out of reach from shaking it.
            damping = error.mT @ error + (_DAMPING * self.length) ** 2
            normal = jacobians @ jacobians.mT + damping * np.eye(3)
            step = (jacobians.mT @ np.linalg.solve(normal, error))[..., 0]
            q = (q + step.clip(-_LONGEST_STEP, _LONGEST_STEP)).clip(self.lower, self.upper)
        return q


def _reach(hull: Hull) -> float:
    return float(np.linalg.norm(hull.points, axis=1).max() + hull.radius)

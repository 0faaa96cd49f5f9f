"""A robot as a gait sees it: upright, on four or six legs, in its standing pose."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown, warn
from workbench.parameters import number
from workbench.robot.hulls import Hull, carrier_of, hulls_of, with_few_balls
from workbench.robot.legs import anatomy
from workbench.robot.legs.leg import Leg
from workbench.robot.legs.stance import (
    bearing_efforts,
    home_poses,
    require_strength,
    standing_poses,
    whole_pose,
    with_bent_knee,
)
from workbench.robot.loading.settings import Names, named_values
from workbench.robot.model import Robot

_UNEVEN = 0.1  # of the distance from a hip to its foot
_ROWS = {4: ("front", "hind"), 6: ("front", "middle", "hind")}


@dataclass(frozen=True, eq=False)
class Walker:
    """Its `robot` has x forward and z up, its trunk as the tool, and only its legs driven."""

    robot: Robot
    hulls: tuple[Hull, ...]  # kept here, so that a worker needs no mesh files
    legs: tuple[Leg, ...]  # the left ones from front to hind, then the right ones
    poses: tuple[Array, ...]  # of each leg's joints, standing
    forward: str  # the axes of the model's own root link
    up: str

    @classmethod
    def of(
        cls,
        robot: Robot,
        *,
        legs: Names = (),
        feet: Names = (),
        forward: str | None = None,
        up: str | None = None,
        stance: str | Mapping[str, float] | None = None,
    ) -> "Walker":
        """Whatever is not given is found from the model. `stance` has positions by joint."""
        robot = anatomy.with_wheels_held(robot)
        ends = anatomy.last_joints(robot, _words(legs), _words(feet))
        anatomy.require_shapes(robot, ends)
        in_legs = {joint for end in ends for joint in anatomy.own_joints(robot, end, ends)}
        robot = robot.holding({joint.name for joint in robot.moving if joint not in in_legs})
        trunk = [link for link in robot.links if carrier_of(robot, link.name)[0] < 0]
        heaviest = max(trunk, key=lambda link: link.mass)
        if not heaviest.mass:
            raise WorkbenchError(f"The trunk, {heaviest.name}, has no mass. Give it an <inertial>.")

        found = [Leg.ending_in(robot, end) for end in ends]
        up = anatomy.axis_named("up", up) if up else anatomy.up_axis(found)
        forward = anatomy.axis_named("forward", forward or anatomy.forward_axis(found, up))
        robot = replace(anatomy.upright(robot, forward, up), tool=heaviest.name)
        found = anatomy.in_rows([Leg.ending_in(robot, end) for end in ends])

        poses = home_poses(robot, found) or standing_poses(robot, found)
        poses = _overridden(found, poses, stance or {})
        require_strength(robot, found, whole_pose(robot, found, poses))
        bent = tuple(map(with_bent_knee, found, poses))
        hulls = with_few_balls(hulls_of(robot)[0], kept=[leg.foot for leg in found])
        walker = cls(robot, hulls, bent, tuple(poses), forward, up)
        if (step := np.ptp(walker.feet[:, 2])) > _UNEVEN * walker.size:
            warn(
                f"The feet differ in height by {step:.2g} m, so the trunk will not be level. Give "
                "a --set stance= in which they all reach the floor."
            )
        return walker

    @property
    def places(self) -> list[str]:
        """Each leg's name, such as "left hind"."""
        return [f"{side} {row}" for side in ("left", "right") for row in _ROWS[len(self.legs)]]

    @cached_property
    def stance(self) -> Array:
        """The driven joints' positions, standing."""
        return whole_pose(self.robot, self.legs, self.poses)

    @cached_property
    def feet(self) -> Array:
        """(legs, 3): where the feet are on the trunk, standing."""
        pairs = zip(self.legs, self.poses, strict=True)
        return np.concatenate([leg.foot_at(pose[None]) for leg, pose in pairs])

    @cached_property
    def height(self) -> float:
        """Of the hips above the floor, standing."""
        heights = np.array([leg.hip[2] + leg.foot.radius for leg in self.legs])
        return float((heights - self.feet[:, 2]).mean())

    @cached_property
    def size(self) -> float:
        """From a hip to its foot, standing: the length that a gait is scaled by."""
        return float(np.linalg.norm([leg.hip for leg in self.legs] - self.feet, axis=1).mean())

    @cached_property
    def leg_of(self) -> list[int]:
        """The leg of each driven joint."""
        legs = {joint: i for i, leg in enumerate(self.legs) for joint in leg.joints}
        return [legs[joint] for joint in self.robot.driven]

    @property
    def knees(self) -> NDArray[np.bool_]:
        """Whether each driven joint is the last of its leg."""
        return np.array([any(j is leg.joints[-1] for leg in self.legs) for j in self.robot.driven])

    def bearing(self, q: Array) -> Array:
        """The efforts (k, driven) with which the feet share the weight, at the positions `q`."""
        return bearing_efforts(self.robot, self.legs, q)

    def reaching(self, moves: Array) -> Array:
        """Positions (k, driven) that move the feet by `moves`, (k, legs, 3), from the stance."""
        parts = zip(self.legs, (self.feet + moves).swapaxes(0, 1), self.poses, strict=True)
        poses = [leg.reaching(targets, pose) for leg, targets, pose in parts]
        return whole_pose(self.robot, self.legs, poses)

    def description(self) -> list[str]:
        lines = [
            f"{self.robot.name} stands {self.height:.3g} m high at the hips on {len(self.legs)} "
            f"legs, with forward={self.forward} and up={self.up}:"
        ]
        for place, leg, pose in zip(self.places, self.legs, self.poses, strict=True):
            angles = zip(leg.joints, pose.round(3) + 0.0, strict=True)
            stance = ",".join(f"{joint.name}:{angle:g}" for joint, angle in angles)
            lines.append(f"  {place + ':':13} foot {leg.foot.link}, stance {stance}")
        return lines


def _words(names: Names) -> list[str]:
    words: Iterable[str] = names.split(",") if isinstance(names, str) else names
    return [word.strip() for word in words if word.strip()]


def _overridden(
    legs: Sequence[Leg], poses: list[Array], stance: str | Mapping[str, float]
) -> list[Array]:
    places = {
        joint.name: (joint, pose, i)
        for leg, pose in zip(legs, poses, strict=True)
        for i, joint in enumerate(leg.joints)
    }
    for name, value in named_values("stance", stance).items():
        if name not in places:
            raise unknown("leg joint", name, places)
        joint, pose, i = places[name]
        pose[i] = number(f"The stance of {name}", value)
        if not joint.lower <= pose[i] <= joint.upper:
            raise WorkbenchError(
                f"The stance puts {name} at {pose[i]:g} {joint.unit}, outside its range of "
                f"{joint.lower:g} to {joint.upper:g}."
            )
    return poses

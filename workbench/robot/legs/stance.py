"""A pose for a walker to stand in, and whether its motors can hold it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, warn
from workbench.robot.legs.leg import Leg
from workbench.robot.model import GRAVITY, Robot
from workbench.robot.nominal import inverse_dynamics

_BEND = 0.72  # the distance from hip to foot, as a share of that of the straight leg
_CROUCH, _LEVEL = 0.3, 0.03  # of a leg's length: the least depth of the feet, and their spread
_STARTS = 40  # of the search for a leg's pose
_LEAST_BEND = 0.4  # rad. A straight knee could pass through to its other side.
_WALKING = 3.0  # times the effort of standing, at the height of a trot's step
_FORWARD, _UP = np.eye(3)[0], np.eye(3)[2]


def standing_poses(robot: Robot, legs: Sequence[Leg]) -> list[Array]:
    """Each leg's joint positions: bent, with the feet level and centred under the robot's mass."""
    feet = np.array([_foothold(leg) for leg in legs])
    radii = np.array([leg.foot.radius for leg in legs])
    feet[:, 2] = (feet[:, 2] - radii).mean() + radii
    poses = [_pose_for(leg, foot) for leg, foot in zip(legs, feet, strict=True)]
    off_centre = centre_of_mass(robot, whole_pose(robot, legs, poses)) - feet.mean(axis=0)
    feet[:, :2] += off_centre[:2]
    return [
        with_bent_knee(leg, pose).reaching(foot[None], pose, iterations=30)[0]
        for leg, foot, pose in zip(legs, feet, poses, strict=True)
    ]


def home_poses(robot: Robot, legs: Sequence[Leg]) -> list[Array] | None:
    """Each leg's positions as the file gives them, if the robot stands so on bent, level legs."""
    if any(joint.home is None for leg in legs for joint in leg.joints):
        return None
    poses = [np.array([joint.home for joint in leg.joints]) for leg in legs]
    depths = []
    for leg, pose in zip(legs, poses, strict=True):
        bent = with_bent_knee(leg, pose)
        is_straight = pose[-1] in (bent.lower[-1], bent.upper[-1])
        if is_straight or (pose < leg.lower).any() or (pose > leg.upper).any():
            return None
        depths.append((leg.hip[2] - leg.foot_at(pose[None])[0, 2]) / leg.length)
    return poses if min(depths) > _CROUCH and np.ptp(depths) < _LEVEL else None


def whole_pose(robot: Robot, legs: Sequence[Leg], poses: Sequence[Array]) -> Array:
    """(..., driven), from each leg's (..., joints)."""
    names = [joint.name for leg in legs for joint in leg.joints]
    return np.concatenate(poses, axis=-1)[..., [names.index(j.name) for j in robot.driven]]


def centre_of_mass(robot: Robot, q: Array) -> Array:
    masses = np.array([link.mass for link in robot.links])
    centres = np.array([[*link.com, 1] for link in robot.links])
    poses = robot.link_poses(robot.configuration(q))
    return np.einsum("l,lij,lj->i", masses, poses, centres)[:3] / masses.sum()


def with_bent_knee(leg: Leg, pose: Array) -> Leg:
    """The leg with its last joint kept short of straight, on the side that it has in `pose`."""
    *_, thigh, knee = leg.joint_frames(pose)
    if abs(thigh[:, 2] @ knee[:, 2]) < 0.7:  # it hinges in another plane, so it is no knee
        return leg
    upper = (knee[:, 3] - thigh[:, 3]) @ knee[:, :2]
    lower = (leg.foot_at(pose[None])[0] - knee[:, 3]) @ knee[:, :2]
    bend = np.angle(complex(*lower) * complex(*upper).conjugate())
    limit = pose[-1] - np.sign(bend) * max(abs(bend) - _LEAST_BEND, 0)
    lowest, highest = leg.lower.copy(), leg.upper.copy()
    if bend > 0:
        lowest[-1] = max(lowest[-1], limit)
    else:
        highest[-1] = min(highest[-1], limit)
    return replace(leg, lower=lowest, upper=highest)


def bearing_efforts(robot: Robot, legs: Sequence[Leg], q: Array) -> Array:
    """The efforts (k, driven) that press each foot down by its share of the weight, at `q`."""
    share = GRAVITY * sum(link.mass for link in robot.links) / len(legs)
    columns = [[robot.driven.index(joint) for joint in leg.joints] for leg in legs]
    levers = [leg.jacobians(q[:, own])[:, 2] for leg, own in zip(legs, columns, strict=True)]
    return -share * whole_pose(robot, legs, levers)


def require_strength(robot: Robot, legs: Sequence[Leg], stance: Array) -> None:
    q, still = stance[None], np.zeros((1, len(stance)))
    efforts = (bearing_efforts(robot, legs, q) + inverse_dynamics(robot, q, still, still))[0]
    loads = np.abs(efforts) / [joint.effort for joint in robot.driven]
    joint, needed = robot.driven[loads.argmax()], abs(efforts[loads.argmax()])
    cause = (
        f"{joint.name} needs {needed:.3g} {joint.effort_unit} to stand and about "
        f"{_WALKING * needed:.3g} to walk, and its effort limit is {joint.effort:g}. If that is "
        "wrong, use --set effort=VALUE."
    )
    if loads.max() >= 1:
        raise WorkbenchError(f"{robot.name} has too little torque to stand: {cause}")
    if loads.max() >= 1.5 / _WALKING:
        warn(f"{robot.name} may be too weak to walk: {cause}")


def _sprawls(leg: Leg) -> bool:
    """Whether it swings about an upright axis, as an insect's does, and not under the trunk."""
    return abs(leg.chain.frames[0, 2, 2]) > 0.7


def _foothold(leg: Leg) -> Array:
    """Under the hip, or for a leg that sprawls, as far out as it is down."""
    rest = leg.rest
    frames = leg.joint_frames(rest)
    points = np.array([*frames[:, :, 3], leg.foot_at(rest[None])[0]])
    # The hip is the first joint that lifts the leg in the plane of its knee.
    hip = int((np.abs(frames[:, :, 2] @ frames[-1, :, 2]) > 0.7).argmax())
    axis, segments = frames[hip, :, 2], np.diff(points[hip:], axis=0)
    sideways = np.outer(segments @ axis, axis)
    length = np.linalg.norm(segments - sideways, axis=1).sum()
    direction = -_UP
    if _sprawls(leg):
        outwards = np.cross(axis, _UP)
        outwards *= np.sign(outwards @ (points[hip] + points[hip + 1] - 2 * points[0])) or 1
        direction = (outwards - _UP) / np.linalg.norm(outwards - _UP)
    bend = _BEND if len(segments) > 1 else 1.0
    return points[hip] + sideways.sum(axis=0) + bend * length * direction


def _pose_for(leg: Leg, foot: Array) -> Array:
    """Of the poses that reach `foot`, one near the model's own, with the knee backwards or up."""
    rest = leg.rest
    starts = rest + np.random.default_rng(0).uniform(-2.5, 2.5, (_STARTS, len(rest)))
    poses = leg.reaching(np.tile(foot, (_STARTS, 1)), starts, iterations=40)
    misses = np.linalg.norm(leg.foot_at(poses) - foot, axis=1) / leg.length
    side = _UP if _sprawls(leg) else -_FORWARD

    def is_wrong_way(pose: Array) -> bool:
        *_, hip, knee = leg.joint_frames(pose)[:, :, 3]
        return (knee - (hip + foot) / 2) @ side < 0

    wrong = np.array([is_wrong_way(pose) for pose in poses])
    return poses[(50 * misses + np.linalg.norm(poses - rest, axis=1) + 2 * wrong).argmin()]

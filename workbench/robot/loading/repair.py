"""Faults in the ranges and efforts of joints: each gets a safe reading and a warning."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from workbench.errors import listed, warn
from workbench.robot.actuation.sizing import ample_efforts, most_gravity
from workbench.robot.model import Joint, Robot
from workbench.robot.nominal import inverse_dynamics, random_poses

_DISTANT = 99  # rad or m
_SLIGHT = 0.01  # of a range: a mimic may pass its stop by this much, which is rounding in the file


def with_usable_ranges(robot: Robot) -> Robot:
    robot = _without_distant_stops(robot)
    empty = [j for j in robot.moving if _has_no_range(j)]
    if empty:
        warn(
            f"The range of {_names(empty)} is 0 to 0 or reversed, and is read as no limit. "
            "Give `lower` and `upper` in the joint's <limit>."
        )
    robot = robot.with_joints(replace(j, lower=-math.inf, upper=math.inf) for j in empty)
    robot = _within_mimics_ranges(robot)
    if pinned := [j for j in robot.moving if j.lower == j.upper and not j.mimic]:
        warn(f"The range of {_names(pinned)} is a single position, where it is held.")
    return robot.holding({joint.name for joint in pinned})


def _without_distant_stops(robot: Robot) -> Robot:
    """Exporters write a large number for no limit, and poses would be drawn from all of it."""
    opened = []
    for joint in robot.moving:
        lower = -math.inf if joint.lower <= -_DISTANT else joint.lower
        upper = math.inf if joint.upper >= _DISTANT else joint.upper
        if (lower, upper) != (joint.lower, joint.upper):
            opened.append(replace(joint, lower=lower, upper=upper))
    if opened:
        warn(f"The range of {_names(opened)} reaches {_DISTANT} or more, and is read as no limit.")
    return robot.with_joints(opened)


def _has_no_range(joint: Joint) -> bool:
    is_a_point = joint.lower == joint.upper
    return joint.lower > joint.upper or (is_a_point and abs(joint.lower) in (0, math.inf))


def _within_mimics_ranges(robot: Robot) -> Robot:
    """A mimic's stops also stop its leader, unless they would leave it no room at all."""
    leaders = {joint.name: joint for joint in robot.moving}
    narrowed: dict[str, Joint] = {}
    contrary = []
    for joint in robot.moving:
        mimic = joint.mimic
        if not (mimic and mimic.multiplier and mimic.leader in leaders):
            continue
        leader = narrowed.get(mimic.leader, leaders[mimic.leader])
        ends = sorted((end - mimic.offset) / mimic.multiplier for end in (joint.lower, joint.upper))
        lower, upper = max(leader.lower, ends[0]), min(leader.upper, ends[1])
        width = leader.span[1] - leader.span[0]
        if lower - _SLIGHT * width <= leader.lower and leader.upper <= upper + _SLIGHT * width:
            continue
        if upper - lower <= 1e-3 * min(width, ends[1] - ends[0]):
            contrary.append(joint)
        else:
            narrowed[leader.name] = replace(leader, lower=lower, upper=upper)
    if narrowed:
        ranges = (f"{j.name} {j.lower:.3g} to {j.upper:.3g} {j.unit}" for j in narrowed.values())
        warn(f"The stops of mimic joints narrow their leaders' ranges: {listed(ranges)}.")
    if contrary:
        warn(
            f"The range of {_names(contrary)} would leave no room to the joint that it mimics, and "
            "is passed over. Check its <limit>, and the sign of its `multiplier`."
        )
    return robot.with_joints(narrowed.values())


def with_effort_limits(robot: Robot, floating_base: bool) -> Robot:
    """Estimate the limits that are 0 or missing."""
    enough = ample_efforts(robot, floating_base)
    if not np.isfinite(enough).all():
        raise FloatingPointError("the efforts overflow")
    estimated = [
        replace(joint, effort=float(f"{estimate:.2g}"), effort_is_estimated=True)
        for joint, estimate in zip(robot.driven, enough, strict=True)
        if joint.effort == 0
    ]
    if estimated:
        listing = listed((f"{j.name} {j.effort:g} {j.effort_unit}" for j in estimated), 12)
        warn(
            f"Effort limits of 0, or none, are estimated from the masses: {listing}. Give the real "
            "ones with --set effort=JOINT:VALUE, or free a joint with --set passive=JOINT."
        )
    return robot.with_joints(estimated)


def holding_the_weak(robot: Robot) -> Robot:
    """Hold the joints that gravity and friction stall in every pose, if any others are left."""
    poses = random_poses(robot, 500)
    creep, still = np.full(poses.shape, 1e-9), np.zeros(poses.shape)
    forwards, backwards = (inverse_dynamics(robot, poses, v, still) for v in (creep, -creep))
    least = np.maximum(np.abs(forwards), np.abs(backwards)).min(axis=0)
    weak = {j: load for j, load in zip(robot.driven, least, strict=True) if load >= j.effort}
    if not weak or len(weak) == len(robot.driven):
        return robot
    warn(
        f"Held, since gravity and friction take the whole effort limit in every pose: "
        f"{_shortfalls(weak)}. If a limit is wrong, add --set effort={next(iter(weak)).name}:VALUE."
    )
    return robot.holding({joint.name for joint in weak})


def warn_of_sagging(robot: Robot) -> None:
    weights = zip(robot.driven, most_gravity(robot), strict=True)
    if weak := {joint: weight for joint, weight in weights if joint.effort < weight}:
        warn(
            f"{_names(weak)} cannot hold the robot up in every pose: {_shortfalls(weak)}. If a "
            f"limit is wrong, add --set effort={next(iter(weak)).name}:VALUE."
        )


def _shortfalls(loads: dict[Joint, float]) -> str:
    return listed(
        f"{joint.name} needs {load:.3g} {joint.effort_unit} and has {joint.effort:g}"
        for joint, load in loads.items()
    )


def _names(joints: Iterable[Joint]) -> str:
    return listed(joint.name for joint in joints)

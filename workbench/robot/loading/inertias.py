"""Inertias that no body can have, and joints that have nothing to move."""

from dataclasses import replace

import numpy as np

from workbench.errors import WorkbenchError, listed, warn
from workbench.robot.model import Joint, Link, Robot
from workbench.robot.nominal import felt_inertia, mass_matrices, random_poses
from workbench.robot.tree import rigid_bodies, state_order, trace_of_mass

_SLIGHT = 0.01  # of the inertia at a joint: a smaller mend is made without a word


def with_possible_inertias(robot: Robot, floating_base: bool) -> Robot:
    root = _possible(robot.links[0]) if floating_base else robot.links[0]
    return replace(robot, links=(root, *map(_possible, robot.links[1:])))


def warn_of_mended_inertias(given: Robot, robot: Robot, floating_base: bool) -> None:
    """One warning for the links whose mend in `robot` a joint, or a free base, would feel."""
    own = mass_matrices(robot, random_poses(robot, 10)).diagonal(axis1=1, axis2=2).min(axis=0)
    at_joint = dict(zip((joint.name for joint in state_order(robot)), own, strict=False))
    mended = []
    for before, after in zip(given.links, robot.links, strict=True):
        turning = [joint for joint in robot.joints_to(after.name) if joint.kind == "revolute"]
        scales = [at_joint[j.mimic.leader if j.mimic else j.name] for j in turning]
        if floating_base:
            scales.append(max(link.inertia.max() for link in robot.links))
        change = np.linalg.norm(after.inertia - before.inertia, 2)
        if change > _SLIGHT * min(scales, default=np.inf):
            mended.append((before, after))
    if mended:
        first = mended[0]
        old, new = (", ".join(f"{x:.3g}" for x in np.linalg.eigvalsh(k.inertia)) for k in first)
        warn(
            f"No real body has the inertia of {listed(link.name for link, _ in mended)}: principal "
            "moments are positive, and none is above the sum of the other two. The least is added "
            f"that makes them so: for {first[0].name}, ({old}) becomes ({new}) kg·m². Correct "
            "each <inertia>."
        )


def with_something_to_move(robot: Robot) -> Robot:
    """A joint that moves no inertia has no dynamics, and is held."""
    empty: list[Joint] = []
    nothing = dict(zip(("m", "rad"), 100 * np.array(trace_of_mass(robot)), strict=True))
    while robot.driven:
        inertia = felt_inertia(robot, random_poses(robot, 10)).max(axis=0)
        joints = zip(state_order(robot), inertia, strict=False)
        light = {joint for joint, felt in joints if felt < nothing[joint.unit]}
        if not light:
            break
        empty.insert(0, max(light, key=robot.joints.index))
        robot = robot.holding({empty[0].name})

    cure = f"Give {listed(joint.child for joint in empty)} an <inertial> with a mass and an inertia"
    if any(not robot.links[robot.link_index[joint.child]].mass for joint in empty):
        cure += ", or have them estimated from the shapes with --set mass=KG, the robot's total"
    if not robot.driven:
        problem = f"none of its moving links has inertia. {cure}" if empty else "no joint is driven"
        raise WorkbenchError(f"{robot.name} has no dynamics to simulate: {problem}.")
    if empty:
        warn(f"No inertia resists {listed(j.name for j in empty)}, which is held. {cure}.")
    bodies = zip(robot.moving, rigid_bodies(robot)["mass"], strict=True)
    parts = {link.name for link in robot.links if not link.is_connector}
    if massless := [j.child for j, mass in bodies if mass < nothing["m"] and j.child in parts]:
        warn(
            f"{listed(massless)} moves and has no mass, and is simulated so. If it is a real "
            "part, give it an <inertial>."
        )
    return robot


def _possible(link: Link) -> Link:
    """The link with the least inertia added that a real body could have."""
    moments, axes = np.linalg.eigh(link.inertia)
    mended = moments.clip(0)
    mended[:2] += max(0.0, mended[2] - mended[0] - mended[1]) / 2
    if np.abs(mended - moments).max() <= 1e-3 * np.abs(moments).max():  # rounding in the file
        return link
    return replace(link, inertia=axes * mended @ axes.T)

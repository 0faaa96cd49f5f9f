"""A robot as the equations of motion see it: one rigid body for each moving joint."""

import functools

import numpy as np

from workbench.arrays import Array, Records
from workbench.robot.model import Joint, Robot

_VECTOR, _MATRIX = (float, (3,)), (float, (3, 3))
BODY = np.dtype(
    [
        ("parent", int),  # a body's index, or -1 for the base
        ("slot", int),  # the joint's place in the state
        ("coordinate", int),  # the slot that it follows: its own, unless it is a mimic
        ("ratio", float),  # its speed over that slot's
        ("slides", int),
        ("may_turn", int),  # whether its joint, or any before it, is revolute
        ("offset", *_VECTOR),  # the joint's origin and axes (as rows), in the parent body
        ("axes", *_MATRIX),
        ("axis", *_VECTOR),  # from here on in the body's own frame
        ("mass", float),
        ("com", *_VECTOR),
        ("inertia", *_MATRIX),
        ("has_tool", int),
        ("tool", *_VECTOR),
        # The rest is working space for workbench.robot.dynamics, in the world's axes.
        ("frame", *_MATRIX),
        ("position", *_VECTOR),
        ("direction", *_VECTOR),
        ("spin", *_VECTOR),
        ("spin_rate", *_VECTOR),
        ("acceleration", *_VECTOR),
        # Of all that the joint carries, about its origin:
        ("force", *_VECTOR),
        ("moment", *_VECTOR),
        ("carried_mass", float),
        ("first_moment", *_VECTOR),  # of that mass
        ("carried_inertia", *_MATRIX),
    ]
)


def trace_of_mass(robot: Robot) -> tuple[float, float]:
    """The tiny mass and inertia that let a massless link take part in the equations."""
    mass = max(link.mass for link in robot.links)
    inertia = max(link.inertia.max() + link.mass * link.com @ link.com for link in robot.links)
    return 1e-10 * min(mass or 1, 1), 1e-10 * min(inertia or 1, 1)


def state_order(robot: Robot) -> list[Joint]:
    """The moving joints in the order of a state: driven, then passive, then mimic."""
    return sorted(robot.moving, key=lambda joint: (joint.mimic is not None, joint.passive))


def rigid_bodies(robot: Robot, mass_scale: float = 1.0, payload: float = 0.0) -> Records:
    """A BODY for each of `robot.moving`, with the links that are fixed to it merged in.

    `payload` (kg) is a point mass at the tool's origin.
    """
    return _rigid_bodies(robot, mass_scale, payload).copy()


@functools.lru_cache(maxsize=32)  # a tuning comes back to the same few plants
def _rigid_bodies(robot: Robot, mass_scale: float, payload: float) -> Records:
    bodies = np.zeros(len(robot.moving), BODY)
    least_mass, least_inertia = trace_of_mass(robot)
    slots = {joint.name: slot for slot, joint in enumerate(state_order(robot))}
    indices = {joint.name: i for i, joint in enumerate(robot.moving)}
    parts: dict[int, list[tuple[float, Array, Array]]] = {i: [] for i in range(-1, len(bodies))}
    carriers = {robot.links[0].name: (-1, np.eye(4))}  # for each link: its body, its pose in it

    for joint, link in zip(robot.joints, robot.links[1:], strict=True):
        index, pose = carriers[joint.parent]
        pose = pose @ joint.origin
        if joint.kind != "fixed":
            body = bodies[indices[joint.name]]
            body["parent"], body["slot"] = index, slots[joint.name]
            body["coordinate"] = slots[joint.mimic.leader if joint.mimic else joint.name]
            body["ratio"] = joint.mimic.multiplier if joint.mimic else 1.0
            body["slides"], body["axis"] = joint.kind == "prismatic", joint.axis
            body["may_turn"] = not body["slides"] or (index >= 0 and bodies[index]["may_turn"])
            body["axes"], body["offset"] = pose[:3, :3].T, pose[:3, 3]
            index, pose = indices[joint.name], np.eye(4)
            parts[index].append((least_mass, np.zeros(3), least_inertia * np.eye(3)))
        carriers[link.name] = index, pose
        rotation, offset = pose[:3, :3], pose[:3, 3]
        inertia = mass_scale * rotation @ link.inertia @ rotation.T
        parts[index].append((mass_scale * link.mass, rotation @ link.com + offset, inertia))
        if link.name == robot.tool and index >= 0:
            bodies[index]["has_tool"], bodies[index]["tool"] = True, offset
            parts[index].append((payload, offset, np.zeros((3, 3))))

    for index, body in enumerate(bodies):
        body["mass"], body["com"], body["inertia"] = merged(parts[index])
    return bodies


def merged(parts: list[tuple[float, Array, Array]]) -> tuple[float, Array, Array]:
    """One (mass, centre of mass, inertia) from several, by the parallel-axis theorem."""
    masses, centres, inertias = (np.array(column) for column in zip(*parts, strict=True))
    com = masses @ centres / masses.sum()
    spread = (masses * (centres - com).T) @ (centres - com)
    return masses.sum(), com, inertias.sum(axis=0) + np.trace(spread) * np.eye(3) - spread


def principal_axes(inertia: Array) -> tuple[Array, Array]:
    """The principal moments, and the rotation whose columns are their axes."""
    moments, axes = np.linalg.eigh(inertia)
    return moments, axes * np.sign(np.linalg.det(axes))

"""What a controller may know in advance: the efforts and inertias of the nominal model."""

import numpy as np

from workbench.arrays import Array
from workbench.robot.dynamics import equations_along
from workbench.robot.model import Robot
from workbench.robot.tree import rigid_bodies, state_order

_BLOCK = 10_000  # rows at a time, since each has its own mass matrix
_AT_REST = 1e-10  # rad/s or m/s: rounding in a differenced hold must not switch friction


def coupling(robot: Robot) -> Array:
    """The (moving, free) matrix of each joint's speed for a unit speed of each that is no mimic.

    Rows and columns are in the order of the state, so the driven joints come first.
    """
    joints = state_order(robot)
    free = [joint.name for joint in joints if not joint.mimic]
    matrix = np.zeros((len(joints), len(free)))
    for row, joint in zip(matrix, joints, strict=True):
        mimic = joint.mimic
        row[free.index(mimic.leader if mimic else joint.name)] = mimic.multiplier if mimic else 1
    return matrix


def reflected(robot: Robot, quantity: str, power: int) -> Array:
    """A drive's `quantity` at each free joint, with that of its mimics added by ratio**power."""
    values = [getattr(joint, quantity) for joint in state_order(robot)]
    return values @ np.abs(coupling(robot)) ** power


def state_positions(robot: Robot, q: Array) -> Array:
    """Every moving joint's position in the order of the state, from the driven joints' `q`."""
    if len(robot.driven) == len(robot.moving):
        return np.array(q, float, order="C")
    order = [robot.moving.index(joint) for joint in state_order(robot)]
    return np.ascontiguousarray(robot.configuration(q)[..., order])


def inverse_dynamics(robot: Robot, q: Array, qd: Array, qdd: Array) -> Array:
    """The efforts (steps, driven) that give a motion, with any passive joints taken as rigid."""
    n = len(robot.driven)
    effort = reflected(robot, "damping", 2)[:n] * qd + reflected(robot, "stiffness", 2)[:n] * q
    effort += reflected(robot, "friction", 1)[:n] * (qd > _AT_REST)
    effort -= reflected(robot, "reverse_friction", 1)[:n] * (qd < -_AT_REST)
    for first in range(0, len(q), _BLOCK):
        rows = slice(first, first + _BLOCK)
        mass, bias = _equations(robot, q[rows], qd[rows])
        effort[rows] += np.einsum("kij,kj->ki", mass[:, :n, :n], qdd[rows]) + bias[:, :n]
    return effort


def mass_matrices(robot: Robot, q: Array) -> Array:
    """The mass matrices (poses, free, free), rotors included, at the poses `q`."""
    return _equations(robot, q, np.zeros_like(q))[0]


def felt_inertia(robot: Robot, q: Array) -> Array:
    """The inertia (poses, free) that each joint feels at the poses `q`, the others being free."""
    return 1 / np.linalg.inv(mass_matrices(robot, q)).diagonal(axis1=1, axis2=2)


def random_poses(robot: Robot, count: int) -> Array:
    """Poses (count, driven) from all over the ranges, and the same ones each time."""
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    return np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))


def _equations(robot: Robot, q: Array, qd: Array) -> tuple[Array, Array]:
    """M with the rotors, and h, for the free joints."""
    spread = coupling(robot)
    velocities = np.ascontiguousarray(qd @ spread[:, : len(robot.driven)].T)
    mass, bias = equations_along(rigid_bodies(robot), state_positions(robot, q), velocities)
    return spread.T @ mass @ spread + np.diag(reflected(robot, "rotor_inertia", 2)), bias @ spread

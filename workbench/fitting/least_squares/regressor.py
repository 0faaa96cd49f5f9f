"""The links' efforts as a linear function of their inertial parameters: τ = Y(q, q̇, q̈)·θ.

Atkeson, An and Hollerbach (1986). A link has ten parameters: its mass, its first moment (3) and its
inertia (xx, xy, yy, xz, yz, zz), in its own axes and about the point `link.com`. So the model as it
stands has no first moments, and a change of mass alone leaves the centre of mass where it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.fitting.logs.corrections import DOWN
from workbench.robot.model import GRAVITY, Joint, Link, Robot
from workbench.robot.nominal import coupling, state_positions
from workbench.robot.tree import state_order

PER_LINK = 10
MASS, MOMENT, INERTIA = 0, slice(1, 4), slice(4, 10)
ROWS, COLUMNS = (0, 0, 1, 0, 1, 2), (0, 1, 1, 2, 2, 2)  # the inertia's six entries in its matrix


def link_parameters(link: Link) -> Array:
    return np.array([link.mass, 0, 0, 0, *link.inertia[ROWS, COLUMNS]])


def with_parameters(link: Link, parameters: Array) -> Link:
    """The link that has these parameters about `link.com`."""
    mass = float(parameters[MASS])
    shift = parameters[MOMENT] / mass if mass > 0 else np.zeros(3)
    carried = mass * (shift @ shift * np.eye(3) - np.outer(shift, shift))
    inertia = symmetric(parameters[INERTIA]) - carried
    return replace(link, mass=mass, com=link.com + shift, inertia=inertia)


def symmetric(entries: Array) -> Array:
    matrix = np.empty((3, 3))
    matrix[ROWS, COLUMNS] = matrix[COLUMNS, ROWS] = entries
    return matrix


def pseudo_inertia(parameters: Array) -> Array:
    """The (4, 4) matrix ∫ [r 1]ᵀ[r 1] dm, which is positive semidefinite for any real body.

    Wensing, Kim and Slotine (2018).
    """
    inertia, matrix = symmetric(parameters[INERTIA]), np.empty((4, 4))
    matrix[:3, :3] = np.trace(inertia) / 2 * np.eye(3) - inertia
    matrix[:3, 3] = matrix[3, :3] = parameters[MOMENT]
    matrix[3, 3] = parameters[MASS]
    return matrix


@dataclass(frozen=True, eq=False)
class _Frame:
    """The motion of a frame at each sample, in its own axes. Gravity is a rising base."""

    spin: Array  # (samples, 3)
    spin_rate: Array
    acceleration: Array
    angular: Array  # (samples, driven, 3): its Jacobian
    linear: Array

    def shifted(self, arm: Array) -> "_Frame":
        """The frame at `arm`, (3,) or (samples, 3), on the same body."""
        swing = _cross(self.spin_rate, arm) + _cross(self.spin, _cross(self.spin, arm))
        linear = self.linear + _cross(self.angular, arm[..., None, :])
        return replace(self, acceleration=self.acceleration + swing, linear=linear)

    def turned(self, rotation: Array) -> "_Frame":
        """The same motion in the axes that are the columns of `rotation`, (samples, 3, 3)."""
        vectors = np.stack([self.spin, self.spin_rate, self.acceleration], axis=1) @ rotation
        spin, spin_rate, acceleration = vectors.swapaxes(0, 1)
        angular, linear = self.angular @ rotation, self.linear @ rotation
        return _Frame(spin, spin_rate, acceleration, angular, linear)


def link_regressor(
    robot: Robot, links: Sequence[Link], q: Array, qd: Array, qdd: Array, gravity: Array = DOWN
) -> Array:
    """Y (samples, driven, 10·links), from the driven joints' motion, each (samples, driven)."""
    samples, driven = q.shape
    slots = {joint.name: slot for slot, joint in enumerate(state_order(robot))}
    ratios, positions = coupling(robot)[:, :driven], state_positions(robot, q)
    still, unmoved = np.zeros((samples, 3)), np.zeros((samples, driven, 3))
    rising = np.tile(-GRAVITY * gravity, (samples, 1))
    frames = {robot.links[0].name: _Frame(still, still, rising, unmoved, unmoved)}

    for joint in robot.joints:
        slot = slots.get(joint.name)
        pose = joint.transform(np.zeros(samples) if slot is None else positions[:, slot])
        frame = frames[joint.parent].shifted(pose[:, :3, 3]).turned(pose[:, :3, :3])
        frames[joint.child] = frame if slot is None else _moved(frame, joint, ratios[slot], qd, qdd)
    return np.concatenate([_columns(frames[k.name].shifted(k.com)) for k in links], axis=2)


def _moved(frame: _Frame, joint: Joint, ratios: Array, qd: Array, qdd: Array) -> _Frame:
    """`frame` with the motion of its own joint, whose speed is `ratios`·qd."""
    rate, change = np.outer(qd @ ratios, joint.axis), np.outer(qdd @ ratios, joint.axis)
    carried, jacobian = _cross(frame.spin, rate), np.outer(ratios, joint.axis)
    if joint.kind == "prismatic":
        acceleration = frame.acceleration + change + 2 * carried
        return replace(frame, acceleration=acceleration, linear=frame.linear + jacobian)
    spin, spin_rate = frame.spin + rate, frame.spin_rate + change + carried
    return replace(frame, spin=spin, spin_rate=spin_rate, angular=frame.angular + jacobian)


def _columns(frame: _Frame) -> Array:
    """Newton's and Euler's equations through the Jacobian: (samples, driven, 10)."""
    spin, spin_rate = frame.spin[:, None], frame.spin_rate[:, None]
    acceleration = frame.acceleration[:, None]
    mass = (frame.linear * acceleration).sum(axis=2, keepdims=True)
    moment = (
        _cross(frame.linear, spin_rate)
        + _cross(_cross(frame.linear, spin), spin)
        + _cross(acceleration, frame.angular)
    )
    inertia = _bilinear(frame.angular, spin_rate) + _bilinear(_cross(frame.angular, spin), spin)
    return np.concatenate([mass, moment, inertia], axis=2)


def _bilinear(a: Array, b: Array) -> Array:
    """The coefficients of an inertia's six entries in aᵀ·I·b."""
    both = a[..., ROWS] * b[..., COLUMNS] + a[..., COLUMNS] * b[..., ROWS]
    return both * np.where(np.equal(ROWS, COLUMNS), 0.5, 1.0)


def _cross(a: Array, b: Array) -> Array:
    """`np.cross`, without the checks that take longer than its arithmetic."""
    (ax, ay, az), (bx, by, bz) = (
        (a[..., 0], a[..., 1], a[..., 2]),
        (b[..., 0], b[..., 1], b[..., 2]),
    )
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)

"""What a fit may change in a robot: a vector θ, how far the model may be off, and its limits.

θ has ten parameters for each link (see `regressor`), and then four for each drive.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from workbench.arrays import Array
from workbench.fitting.least_squares.regressor import (
    INERTIA,
    MASS,
    MOMENT,
    PER_LINK,
    link_parameters,
    link_regressor,
    with_parameters,
)
from workbench.fitting.logs.corrections import DOWN
from workbench.fitting.logs.samples import Samples
from workbench.robot.model import Joint, Link, Robot
from workbench.robot.nominal import reflected

DRIVE_TERMS = ("rotor_inertia", "damping", "friction", "effort_offset")
EVERYTHING = ("links", "payload", *DRIVE_TERMS)
GROUPS = {  # what the setting `only` may name
    "links": ("links",),
    "payload": ("payload",),
    "drives": (*DRIVE_TERMS, "gears"),
    "rotors": ("rotor_inertia",),
    "friction": ("damping", "friction"),
    "offsets": ("effort_offset",),
    "gears": ("rotor_inertia", "gears"),
}

# Standard deviations of the model's errors, before the logs are seen.
_LINK_SIGMA = 0.2  # of a link's mass, and of its size
_PAYLOAD_SIGMA = 0.2  # of the mass of all the links
_PAYLOAD_SIZE = 0.1  # of the robot's reach
_DRIVE_SIGMA = 0.3  # of the joint's effort
_SLOW = {"rad": (0.2, 1.0), "m": (0.05, 0.25)}  # the least speed and acceleration to scale it by
_BLOCK = 2000  # samples at a time


@dataclass(frozen=True, eq=False)
class Unknowns:
    robot: Robot
    offsets: Array | float = 0.0  # of each joint's effort, as known before
    gravity: Array = field(default_factory=lambda: DOWN)  # zeros, if the efforts leave it out

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The links that move and have mass, and the tool, which may carry a payload."""
        robot, moved = self.robot, set()
        for joint in robot.joints:
            if joint.kind != "fixed" or joint.parent in moved:
                moved.add(joint.child)
        return tuple(k for k in robot.links if k.name in moved and (k.mass or k.name == robot.tool))

    @cached_property
    def nominal(self) -> Array:
        """θ of the model as it stands. A drive's terms include those of its mimics."""
        drives = _drive_terms(self.robot)
        drives[-1] = self.offsets
        return np.concatenate([*map(link_parameters, self.links), drives.ravel()])

    @cached_property
    def least(self) -> Array:
        """The lower bounds of θ, apart from what makes a link possible."""
        mimics_alone = self.robot.with_joints(
            replace(joint, rotor_inertia=0.0, damping=0.0, friction=0.0, reverse_friction=0.0)
            for joint in self.robot.driven
        )
        bounds = np.full(len(self.nominal), -np.inf)
        self.of_drives(bounds)[:3] = _drive_terms(mimics_alone)[:3]
        return bounds

    @cached_property
    def reach(self) -> float:
        """The length of the longest chain of links, in m."""
        lengths = {self.robot.links[0].name: 0.0}
        for joint in self.robot.joints:
            step = float(np.linalg.norm(joint.origin[:3, 3]))
            lengths[joint.child] = lengths[joint.parent] + step
        return max(lengths[link.name] + self.size(link) for link in self.links)

    def size(self, link: Link) -> float:
        """About how far a link's mass lies from its centre, in m."""
        gyration = np.sqrt(np.trace(link.inertia) / 2 / link.mass) if link.mass else 0.0
        ends = [j.origin[:3, 3] for j in self.robot.joints if j.parent == link.name]
        spans = [np.linalg.norm(end) for end in ends or [link.com]]
        return float(max(gyration, max(spans) / 2, 0.01))

    def of_links(self, vector: Array) -> Array:
        """A view (..., links, 10) of the links' part of a vector laid out like θ."""
        return vector[..., : PER_LINK * len(self.links)].reshape(*vector.shape[:-1], -1, PER_LINK)

    def of_drives(self, vector: Array) -> Array:
        """A view (..., 4, driven) of the drives' part."""
        drives = vector[..., PER_LINK * len(self.links) :]
        return drives.reshape(*vector.shape[:-1], len(DRIVE_TERMS), -1)

    def prior_sigma(self, samples: Samples, free: Collection[str]) -> Array:
        """How far each of θ may plausibly be from the model's value; 0 where it is not `free`."""
        sigma = np.zeros(len(self.nominal))
        payload = _PAYLOAD_SIGMA * sum(link.mass for link in self.links)
        for link, row in zip(self.links, self.of_links(sigma), strict=True):
            if "links" in free:
                row += _body_sigma(_LINK_SIGMA * link.mass, self.size(link))
            if "payload" in free and link.name == self.robot.tool:
                row += _body_sigma(payload, _PAYLOAD_SIZE * self.reach)

        speed, acceleration = np.transpose([_SLOW[joint.unit] for joint in self.robot.driven])
        speed = np.maximum(speed, rms(samples.qd))
        acceleration = np.maximum(acceleration, rms(samples.qdd))
        effort, drives = _DRIVE_SIGMA * rms(samples.effort), self.of_drives(sigma)
        has_motor = effort > 0
        effort[~has_motor] = 0.01 * effort.max()
        drives[:] = effort / acceleration, effort / speed, effort, effort
        drives[:] = np.maximum(drives, self.of_drives(self.nominal) / 2)
        drives[-1] *= has_motor
        drives[[term not in free for term in DRIVE_TERMS]] = 0
        return sigma

    def regressor(self, samples: Samples, gravity: Array | None = None) -> Array:
        """Y (samples, driven, len(θ)), such that Y·θ and the `springs` make up the efforts."""
        driven = len(self.robot.driven)
        gravity = self.gravity if gravity is None else gravity
        matrix = np.zeros((len(samples), driven, len(self.nominal)))
        for first in range(0, len(samples), _BLOCK):
            part = samples[first : first + _BLOCK]
            block = link_regressor(self.robot, self.links, part.q, part.qd, part.qdd, gravity)
            matrix[first : first + _BLOCK, :, : block.shape[2]] = block
        coulomb = samples.direction + self.asymmetry
        rotor = samples.qdd if samples.twist_qdd is None else samples.qdd + samples.twist_qdd
        terms = np.stack([rotor, samples.qd, coulomb, np.ones_like(coulomb)], axis=1)
        for i in range(driven):
            self.of_drives(matrix)[:, i, :, i] = terms[:, :, i]
        return matrix

    def springs(self, samples: Samples) -> Array:
        return reflected(self.robot, "stiffness", 2)[: len(self.robot.driven)] * samples.q

    @cached_property
    def asymmetry(self) -> Array:
        """Forward friction over the mean of both directions', less 1.

        No motion tells it from an offset of the effort, so it stays as the model has it.
        """
        forward, reverse = (reflected(self.robot, f, 1) for f in ("friction", "reverse_friction"))
        total = np.where(forward + reverse > 0, forward + reverse, 1)
        return ((forward - reverse) / total)[: len(self.robot.driven)]

    def robot_at(self, theta: Array) -> Robot:
        pairs = zip(self.links, self.of_links(theta), strict=True)
        changed = {link.name: with_parameters(link, row) for link, row in pairs}
        links = tuple(changed.get(link.name, link) for link in self.robot.links)
        change = self.of_drives(theta - self.nominal).T
        drives = map(_with_change, self.robot.driven, change, self.asymmetry)
        return replace(self.robot, links=links).with_joints(drives)


def rms(values: Array) -> Array:
    """Of each column."""
    return np.sqrt(np.mean(np.square(values), axis=0))


def _drive_terms(robot: Robot) -> Array:
    friction = (reflected(robot, "friction", 1) + reflected(robot, "reverse_friction", 1)) / 2
    terms = [reflected(robot, "rotor_inertia", 2), reflected(robot, "damping", 2), friction]
    return np.array([*terms, 0 * friction])[:, : len(robot.driven)]


def _body_sigma(mass: float, size: float) -> Array:
    sigma = np.empty(PER_LINK)
    sigma[MASS], sigma[MOMENT], sigma[INERTIA] = mass, mass * size, mass * size**2
    return sigma


def _with_change(joint: Joint, change: Array, asymmetry: float) -> Joint:
    rotor_inertia, damping, friction, _ = change.tolist()
    if rotor_inertia:  # a measured rotor takes the place of a guessed range
        rotor = max(0.0, joint.rotor_inertia + rotor_inertia)
        joint = joint.with_range("rotor_inertia", rotor, rotor)
        joint = replace(joint, rotor_source="file" if rotor else "direct")
    return replace(
        joint,
        damping=max(0.0, joint.damping + damping),
        friction=max(0.0, joint.friction + friction * (1 + asymmetry)),
        reverse_friction=max(0.0, joint.reverse_friction + friction * (1 - asymmetry)),
    )

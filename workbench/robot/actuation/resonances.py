"""The modes in which an arm's elastic gears ring, while its motors are free."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Robot

_TAKES_PART = 0.3  # of a gear's energy in the mode where it has the most


@dataclass(frozen=True, eq=False)
class Resonances:
    """At several poses, with as many modes as elastic gears. Each mode has a mass of 1."""

    omega: Array  # (poses, modes), in rad/s
    damping: Array  # (poses, modes): 2·ζ·ω, from the gears' and the motors' own
    at_motor: Array  # (poses, driven, modes): how far each mode moves each motor
    at_encoder: Array
    energy: Array  # (poses, driven, modes): each gear's share of each mode's

    @classmethod
    def of(cls, robot: Robot, mass: Array) -> "Resonances":
        """`mass` is (poses, free, free), with the rotors. Any backlash is closed."""
        joints, n = robot.driven, len(robot.driven)
        geared = np.flatnonzero([math.isfinite(joint.gear_stiffness) for joint in joints])
        rotors = np.array([joints[i].rotor_inertia for i in geared])
        root = np.sqrt([joints[i].gear_stiffness for i in geared])
        links = mass.copy()
        links[:, geared, geared] -= rotors
        # The accelerations under a unit of effort across each gear: (poses, driven, gears)
        of_links = -np.linalg.inv(links)[:, :n, geared]
        of_motors = of_links.copy()
        of_motors[:, geared] = np.diag(1 / rotors)
        of_twists = (of_motors - of_links)[:, geared]

        squares, shapes = np.linalg.eigh(np.outer(root, root) * of_twists)
        omega = np.sqrt(np.abs(squares))
        efforts = root[:, None] * shapes / omega[:, None]
        link, motor = of_links @ efforts, of_motors @ efforts
        damping = [joint.gear_damping for joint in joints] @ (motor - link) ** 2
        damping += [joint.damping for joint in joints] @ motor**2
        reads_motor = np.array([joint.reads_motor for joint in joints])[:, None]
        energy = np.zeros(link.shape)
        energy[:, geared] = shapes**2
        return cls(omega, damping, motor, np.where(reads_motor, motor, link), energy)

    def hertz_of(self, joint: int) -> Array:
        """The frequencies of the modes, if any, in which a driven joint's gear takes part."""
        energy = self.energy[:, joint]
        takes_part = energy > _TAKES_PART * energy.max(axis=1, initial=0.0, keepdims=True)
        return self.omega[takes_part] / (2 * math.pi)

"""An arm at rest, linearised: M·a + B·v + K·q = τ, stepped as the simulation steps it."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.robot.dynamics import equations_along
from workbench.robot.model import Robot
from workbench.robot.nominal import coupling, state_positions
from workbench.robot.tree import rigid_bodies
from workbench.sim.conditions import Conditions
from workbench.sim.drives import invert_inertia, make_drives

_NUDGE = 1e-6  # rad or m, for gravity's slope


@dataclass(frozen=True, eq=False)
class LinearArm:
    """At several poses. The free joints are the driven ones, and then the passive ones.

    The first four fields take every gear as rigid. The others tell of the rotors that are not.
    """

    mass: Array  # (poses, free, free), with the rotors
    damping: Array  # (free,)
    stiffness: Array  # (poses, free, free), of gravity and springs
    load: Array  # (poses, free): the effort that holds each pose
    geared: Array  # (gears,): the places of the joints that have one
    rotors: Array  # (gears,): their part of the mass
    rotor_damping: Array  # (gears,): and of the damping

    @classmethod
    def at(
        cls,
        robot: Robot,
        poses: Array,
        timestep: float,
        plant: Conditions,
        more_damping: Array | float = 0.0,
    ) -> "LinearArm":
        """Coulomb friction is left out, but for `more_damping` on the driven joints."""
        robot = plant.applied_to(robot)
        bodies, spread = rigid_bodies(robot, plant.mass_scale, plant.payload), coupling(robot)
        drives = make_drives(robot, plant.friction_scale, timestep)
        driven, free = len(robot.driven), len(drives)

        q = state_positions(robot, poses)
        link_mass, weight = equations_along(bodies, q, np.zeros_like(q))
        mobility = np.empty((len(q), free, free))
        for links, inverse in zip(link_mass, mobility, strict=True):
            invert_inertia(bodies, drives, links, inverse, timestep)

        nudged = (q[:, None] + _NUDGE * spread.T).reshape(-1, len(bodies))
        nudged_weight = equations_along(bodies, nudged, np.zeros_like(nudged))[1]
        slopes = (nudged_weight.reshape(len(q), free, -1) - weight[:, None]) @ spread / _NUDGE
        stiffness = (slopes + slopes.mT) / 2 + np.diag(drives["stiffness"])

        friction = np.zeros(free)
        friction[:driven] = more_damping
        damping = drives["damping"] + drives["loose_damping"] + friction
        mass = np.linalg.inv(mobility) + np.diag(timestep * friction)  # friction is implicit
        load = weight @ spread + drives["stiffness"] * q[:, :free]
        geared = np.flatnonzero(drives["loose_rotor"])
        rotors = (drives["loose_rotor"] + timestep * friction)[geared]
        return cls(mass, damping, stiffness, load, geared, rotors, damping[geared])

    @property
    def link_mass(self) -> Array:
        """`mass` without the rotors that have a gear."""
        mass = self.mass.copy()
        mass[:, self.geared, self.geared] -= self.rotors
        return mass

    @property
    def twist_mobility(self) -> Array:
        """(poses, gears, gears): how the twists accelerate under efforts across the gears."""
        of_links = np.linalg.inv(self.link_mass)[:, self.geared[:, None], self.geared]
        return of_links + np.diag(1 / self.rotors)

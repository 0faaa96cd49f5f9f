"""A motor and a link with a spring between them, held against a measured response.

The model predicts the effort from the motion, line by line. So friction, gravity and the loads of
the other joints enter as the signals that they were, and need no linearising.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.arrays import Array
from workbench.fitting.gears.response import Response, Side, second_difference
from workbench.fitting.logs.log import Log
from workbench.robot.model import Joint, Robot
from workbench.robot.nominal import inverse_dynamics, mass_matrices

_MODEL_ERROR = 0.05  # of the effort in any band, however coherent
_LONGEST_LEAD = 0.03  # s


@dataclass(frozen=True)
class TwoMass:
    """In the units of a revolute joint, on the link's side. It is rigid if its stiffness is inf."""

    rotor: float  # kg·m²
    link: float  # kg·m², with the other joints held
    stiffness: float = math.inf  # N·m/rad
    damping: float = 0.0  # N·m·s/rad, of the gear
    viscous: float = 0.0  # N·m·s/rad, at the motor
    coulomb: float = 0.0  # N·m, at the motor
    lead: float = 0.0  # s, by which the logged effort comes before the motion
    side: Side = "motor"  # of the encoder, in a log that has one position

    @property
    def reduced_inertia(self) -> float:
        return self.rotor * self.link / (self.rotor + self.link)

    @property
    def resonance(self) -> float:
        """In Hz: motor and link swing against each other."""
        return math.sqrt(self.stiffness / self.reduced_inertia) / math.tau

    @property
    def antiresonance(self) -> float:
        """In Hz: the link swings against a motor that stands still."""
        return math.sqrt(self.stiffness / self.link) / math.tau

    @property
    def damping_ratio(self) -> float:
        """Of the resonance, by the gear alone."""
        return self.damping / (2 * math.sqrt(self.stiffness * self.reduced_inertia))

    def tuned_to(self, resonance: float, damping_ratio: float) -> "TwoMass":
        omega, inertia = math.tau * resonance, self.reduced_inertia
        return replace(
            self, stiffness=inertia * omega**2, damping=2 * damping_ratio * inertia * omega
        )

    def compliance(self, s: Array) -> Array:
        """The gear's twist for a unit of effort through it."""
        return 0 * s if math.isinf(self.stiffness) else 1 / (self.stiffness + self.damping * s)


class Comparison:
    """One joint's `response`, and the `efforts` that the links of `robot` need for its motion."""

    def __init__(self, robot: Robot, response: Response, efforts: Array) -> None:
        self.response = response
        log, i = response.log, response.joint
        self._mass = link_inertias(robot, response.pose)
        self._efforts = response.spectrum(efforts)
        self.link = float(self._mass[i, i])
        self._needed, self._inertia = self._efforts[:, i], np.full(len(response.s), self.link)
        self._springs: dict[int, tuple[float, float]] = {}
        self._play: Array | float = 0.0
        self._lag = robot.driven[i].lag if log.effort is None else 0.0
        self._measured = response.in_bands(response.effort)
        pairs = zip(response.coherences, response.trusted, strict=True)
        lines = np.diff(response.edges)
        scatter = np.concatenate([((1 / c.clip(1e-9) - 1) / (2 * lines))[m] for c, m in pairs])
        self.weights = _MODEL_ERROR / np.sqrt(scatter.clip(0) + _MODEL_ERROR**2)

    def allow_for_play(self, play: Array) -> None:
        """`play` (rows,) is where the motor stands within its backlash."""
        self._play = self.response.acceleration(play)

    def allow_for_gears(self, gears: Mapping[int, TwoMass]) -> None:
        """Of joints that are logged at their motors, whose links are not where the log says."""
        i, s = self.response.joint, self.response.s
        springs = {k: (gear.stiffness, gear.damping) for k, gear in gears.items() if k != i}
        if springs == self._springs:
            return
        self._springs, hidden = springs, list(springs)
        self._needed, self._inertia = self._efforts[:, i], np.full(len(s), self.link)
        if hidden:
            give = np.column_stack([s**2 * gears[k].compliance(s) for k in hidden])
            system = np.eye(len(hidden)) + self._mass[np.ix_(hidden, hidden)] * give[:, None]
            coupling = self._mass[i, hidden]
            loads = np.stack(np.broadcast_arrays(self._efforts[:, hidden], coupling), axis=2)
            relief = np.einsum("lk,lkc->cl", coupling * give, np.linalg.solve(system, loads))
            self._needed, self._inertia = self._needed - relief[0], self._inertia - relief[1]

    def coupling(self, joint: int) -> float:
        """With another joint, through the links' inertia: from 0 to 1."""
        mutual = abs(self._mass[self.response.joint, joint])
        return float(mutual / math.sqrt(self.link * self._mass[joint, joint] + 1e-300))

    def sides(self, model: TwoMass) -> list[Side]:
        return ["motor", "link"] if len(self.response.positions) == 2 else [model.side]

    def ratios(self, model: TwoMass) -> list[Array]:
        """For each side that is logged, the predicted effort over the measured one, in bands."""
        pairs = zip(self.sides(model), self.response.accelerations, strict=True)
        efforts = (self._effort(model, side, acceleration) for side, acceleration in pairs)
        return [self.response.in_bands(effort) / self._measured for effort in efforts]

    def misfits(self, model: TwoMass) -> Array:
        """The complex logarithms of the ratios that are trusted, weighted."""
        pairs = zip(self.ratios(model), self.response.trusted, strict=True)
        return self.weights * np.log(np.concatenate([ratio[m] for ratio, m in pairs]) + 1e-12)

    def best_lead(self, misfits: Array) -> tuple[float, Array]:
        """The lead (s) that best explains the phases of a model's `misfits`, and what it leaves."""
        leads, turns = self._leads
        ratios = np.exp(misfits / self.weights)
        best = (turns @ (self.weights * np.exp(1j * np.angle(ratios)))).real.argmax()
        return float(leads[best]), self.weights * np.log(ratios * turns[best])

    @cached_property
    def _leads(self) -> tuple[Array, Array]:
        """Some leads, and how each turns the phase of each band."""
        response = self.response
        hertz = np.concatenate([response.hertz[mask] for mask in response.trusted])
        leads = np.arange(-2 * response.log.period, _LONGEST_LEAD, 0.02 / response.span[1])
        return leads, np.exp(2j * np.pi * np.outer(leads, hertz))

    def _effort(self, model: TwoMass, side: Side, acceleration: Array) -> Array:
        """The spectrum of the effort that gives one side this `acceleration`."""
        s, logged = self.response.s, self.response.accelerations
        give = s**2 * model.compliance(s)
        inertia = self._inertia + (model.link - self.link)
        others = self._needed - self._inertia * logged[-1]
        if side == "motor":
            motor = acceleration
            through_gear = (others + inertia * (motor - self._play)) / (1 + inertia * give)
        else:
            through_gear = others + inertia * acceleration
            motor = acceleration + give * through_gear + self._play
        direction = self.response.direction * np.exp(1j * np.angle(motor * logged[0].conj()))
        effort = (
            through_gear + (model.rotor + model.viscous / s) * motor + model.coulomb * direction
        )
        return effort * np.exp(model.lead * s) * (1 + self._lag * s)


def as_two_mass(joint: Joint, link: float, side: Side) -> TwoMass:
    friction = (joint.friction + joint.reverse_friction) / 2
    return TwoMass(
        rotor=joint.rotor_inertia,
        link=link,
        stiffness=joint.gear_stiffness,
        damping=joint.gear_damping,
        viscous=joint.damping,
        coulomb=friction,
        side=side,
    )


def link_inertias(robot: Robot, pose: Array) -> Array:
    """The mass matrix without the rotors."""
    return mass_matrices(_links_alone(robot), pose[None])[0]


def _links_alone(robot: Robot) -> Robot:
    """With no rotors and no friction."""
    return robot.with_joints(
        replace(joint.with_losses_scaled(0), rotor_inertia=0.0) for joint in robot.moving
    )


def link_efforts(robot: Robot, log: Log, gravity: bool) -> Array:
    """(rows, driven), from the raw positions: only what is later filtered out of it is noise."""
    links, qd = _links_alone(robot), np.gradient(log.q, log.period, axis=0)
    efforts = inverse_dynamics(links, log.q, qd, second_difference(log.q, log.period))
    return efforts if gravity else efforts - inverse_dynamics(links, log.q, 0 * qd, 0 * qd)

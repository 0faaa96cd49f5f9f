"""The ways in which one machine differs from its model."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_non_negative, require_positive, unknown
from workbench.robot.model import Robot

Range = tuple[float, float]

PUSH_LASTS = 0.05  # s
PUSH_EVERY = 1.0  # s


def _imperfection(ideal: float, unit: str, meaning: str) -> Any:
    return field(default=ideal, metadata={"unit": unit, "meaning": meaning})


@dataclass(frozen=True)
class Conditions:
    """One value for each imperfection. The defaults are the ideal machine."""

    payload: float = _imperfection(0.0, "kg", "a point mass at the tool")
    mass_scale: float = _imperfection(1.0, "", "scales every link's mass and inertia")
    friction_scale: float = _imperfection(1.0, "", "scales viscous and Coulomb friction")
    delay: float = _imperfection(0.0, "s", "from the controller's output to the drive")
    encoder_step: float = _imperfection(0.0, "rad or m", "the resolution of measured positions")
    encoder_noise: float = _imperfection(0.0, "rad or m", "their standard deviation")
    velocity_filter: float = _imperfection(0.002, "s", "smooths velocity from a real encoder")
    control_rate: float = _imperfection(0.0, "Hz", "the controller's rate; 0 for the physics rate")
    push: float = _imperfection(0.0, "N", "a shove at the tool, once a second")
    rotor_scale: float = _imperfection(1.0, "", "scales every rotor's inertia")
    #: Quantities of the drives, each with its place from 0 to 1 in the range that a joint gives it.
    drives: tuple[tuple[str, float], ...] = ()
    loop_gain: float = 1.0  # scales the feedback, to measure a gain margin
    seed: int = 0  # of the noise and the pushes

    def __post_init__(self) -> None:
        object.__setattr__(self, "drives", tuple(map(tuple, self.drives)))  # JSON gives lists
        require_positive(mass_scale=self.mass_scale)
        require_non_negative(**{name: getattr(self, name) for name in IMPERFECTIONS})

    @property
    def has_encoder(self) -> bool:
        """Whether the controller sees measurements rather than the true state."""
        return self.encoder_step > 0 or self.encoder_noise > 0

    def applied_to(self, robot: Robot) -> Robot:
        """The robot with this plant's drives. Its links' masses are left as they are."""
        if not self.drives and self.rotor_scale == 1:
            return robot
        return _with_drives(robot, self.drives, self.rotor_scale)

    def steps_per_update(self, timestep: float) -> int:
        """How many steps of physics, of `timestep` at the most, make one control period."""
        if self.control_rate * timestep > 1 + 1e-9:
            raise WorkbenchError(
                f"control_rate is {self.control_rate:g} Hz, above the physics rate of "
                f"{1 / timestep:g} Hz. Lower it, or shorten the timestep."
            )
        return math.ceil(1 / (self.control_rate * timestep) - 1e-9) if self.control_rate else 1

    def physics_step(self, timestep: float) -> float:
        """`timestep`, or a shorter step where that does not fit the control period exactly."""
        if not self.control_rate:
            return timestep
        fitting = 1 / (self.control_rate * self.steps_per_update(timestep))
        return timestep if math.isclose(fitting, timestep) else fitting

    def pushes(self, steps: int, timestep: float) -> Array:
        """The force on the tool at each step, (steps, 3): random in moment and direction."""
        forces = np.zeros((steps, 3))
        if self.push:
            rng = np.random.default_rng([self.seed, 1])
            window = min(steps, math.ceil(PUSH_EVERY / timestep))
            for start in range(0, steps, window):
                first = start + int(rng.uniform(0.1, 0.7) * window)
                direction = rng.normal(size=3)
                force = self.push * direction / np.linalg.norm(direction)
                forces[first : first + max(1, round(PUSH_LASTS / timestep))] = force
        return forces


@functools.lru_cache(maxsize=64)  # what is worked out from a robot is kept by its identity
def _with_drives(robot: Robot, places: tuple[tuple[str, float], ...], rotor_scale: float) -> Robot:
    joints = (joint.within_ranges(dict(places)) for joint in robot.moving)
    return robot.with_joints(
        replace(joint, rotor_inertia=rotor_scale * joint.rotor_inertia) for joint in joints
    )


IMPERFECTIONS = {each.name: each for each in fields(Conditions) if each.metadata}


def as_ranges(imperfections: Mapping[str, Any]) -> dict[str, Range]:
    """Checked (low, high) pairs from numbers, pairs, or the texts "0.002" and "0:0.004"."""
    ranges = {}
    for name, value in imperfections.items():
        if name not in IMPERFECTIONS:
            raise unknown("imperfection", name, IMPERFECTIONS)
        ends = value.replace("..", ":").split(":") if isinstance(value, str) else np.ravel(value)
        try:
            low, high = map(float, ends if len(ends) != 1 else [*ends, *ends])
        except (TypeError, ValueError):
            raise WorkbenchError(
                f"{name} takes a number or a range LOW:HIGH, not {value!r}."
            ) from None
        for end in (low, high):
            Conditions(**dict[str, Any]({name: end}))
        if low > high:
            raise WorkbenchError(f"The range of {name} is reversed: write {high:g}:{low:g}.")
        if name == "control_rate" and low == 0 < high:
            raise WorkbenchError("A range of control_rate must start above 0 Hz.")
        ranges[name] = low, high
    return ranges
